"""Questions on a terminal, and nowhere else."""

import json
import os
import subprocess
import sys

import pytest
from spreadsheets import SETTINGS, as_csv, deliveries, with_columns

QUICK = "hardware=numpy", "stop.iterations=1", "report=false", "output=out"
on_a_terminal = pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no pseudo-terminals")


@pytest.fixture
def network(tmp_path):
    tables = with_columns(deliveries(settings=SETTINGS[:2]), window_end=["17:00"] * 3)
    tables["hubs"][0][3] = "Rent"
    return as_csv(tmp_path / "in", with_columns(tables, "hubs", Floors=[1, 2], Doors=[9, 8]))


def typing(folder, keys, *arguments):
    ours, theirs = os.openpty()
    try:
        os.write(ours, keys.encode())
        command = [sys.executable, "-m", "gpu_hlrp", *arguments]
        environment = os.environ | {"TERM": "dumb"}
        return subprocess.run(command, cwd=folder, env=environment, stdin=theirs, stdout=theirs, timeout=120).returncode
    finally:
        os.close(ours)
        os.close(theirs)


@on_a_terminal
def test_answers_are_given_once(network, cli, tmp_path):
    assert typing(tmp_path, "7\n1\n1\n1\n1\n65\ny\n", "in", *QUICK) == 0
    first = json.loads((tmp_path / "out" / "plan.json").read_text())
    assert "settings.speed: '65'" in (tmp_path / "in.answers.yaml").read_text() and first["cost"]["hubs"] >= 450
    assert cli("in", *QUICK).returncode == 0
    assert json.loads((tmp_path / "out" / "plan.json").read_text())["cost"] == first["cost"]


@on_a_terminal
@pytest.mark.slow
@pytest.mark.parametrize(("keys", "flags"), [("1\n0\nn\n", ()), ("\x04", ()), ("", ("-m", "seed=1,2"))])
def test_a_user_may_stop_and_a_sweep_never_waits(network, tmp_path, keys, flags):
    assert typing(tmp_path, keys, "in", *flags, *QUICK) == 2
    assert not (tmp_path / "in.answers.yaml").exists()


@pytest.mark.parametrize("command", [QUICK, ("inspect",)])
def test_each_answer_may_stand_by_itself_in_a_command(network, cli, command):
    given = "columns.hubs.ignore=Floors", "columns.hubs.ignore=Doors", "settings.speed=60"
    done = cli(*command, "in", *given)
    assert done.returncode == (2 if command == QUICK else 0) and "1 question" in done.stderr
    done = cli(*command, "in", *given, "columns.unread=ignore")
    assert done.returncode == 0 and "question" not in done.stderr
