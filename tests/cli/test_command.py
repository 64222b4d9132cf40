import json
import os
import signal
import subprocess
import sys

import pytest
from conftest import why_no_gpu
from networks import EXAMPLE, small

import gpu_hlrp

COMMAND = [sys.executable, "-m", "gpu_hlrp"]
QUICK = ["hardware=numpy", "stop.iterations=2"]


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_solves_reports_and_checks(cli, tmp_path):
    done = cli(EXAMPLE, "stop.iterations=20", "seed=3")
    plan_path = next(tmp_path.glob("outputs/*/*/plan.json"))
    plan = read_json(plan_path)
    assert (done.returncode, done.stderr) == (0, "") and "\x1b" not in done.stdout
    assert f"on {plan['run']['hardware']}" in done.stdout and f"{plan['cost']['total']:,.2f}" in done.stdout
    assert (plan["format"], plan["instance"], plan["feasible"]) == ("gpu-hlrp/plan/1", "parcels", True)
    assert plan["run"].keys() >= {"solver", "hardware", "seed", "iterations", "evaluations", "seconds"}
    assert plan["routes"][0].keys() == {"hub", "kind", "stops", "load", "distance"}
    checked = cli("check", EXAMPLE, plan_path)
    assert checked.returncode == 0 and "is feasible" in checked.stdout and "states" not in checked.stdout

    lost = plan["routes"][0]["stops"].pop()
    plan_path.write_text(json.dumps(plan))
    checked = cli("check", EXAMPLE, plan_path)
    assert (
        checked.returncode == 3 and f"customer {lost} has 0" in checked.stdout and "The file states" in checked.stdout
    )
    plan["routes"][1]["stops"].append("nobody")
    plan_path.write_text(json.dumps(plan))
    checked = cli("check", EXAMPLE, plan_path)
    assert checked.returncode == 2 and "plan.json: routes[1].stops: unknown customer 'nobody'" in checked.stderr


@pytest.mark.parametrize("name", ["Köln (1),b.json", "seed=1", "${x} it's [red].json"])
def test_paths_are_taken_literally(cli, saved, tmp_path, name):
    saved(small(), name)
    done = cli(name, *QUICK, "output=it's (new), Köln")
    assert done.returncode == 0 and os.path.splitext(name)[0] in done.stdout
    assert read_json(tmp_path / "it's (new), Köln/plan.json")["feasible"] and not (tmp_path / "outputs").exists()


def test_a_sweep_gives_each_job_its_folder(cli, saved, tmp_path):
    saved(small(), "a.json"), saved(small(), "b(1).json")
    assert cli("-m", "instance.path=a.json,b(1).json", "scenario.open_hubs=1,2", *QUICK, "output=sweep").returncode == 0
    plans = [read_json(tmp_path / f"sweep/{job}/plan.json") for job in range(4)]
    assert [(plan["instance"], len(plan["open_hubs"])) for plan in plans] == [
        ("a", 1),
        ("a", 2),
        ("b(1)", 1),
        ("b(1)", 2),
    ]


def test_a_preset_can_be_changed(cli):
    assert "sun03: 30 customers, 10 candidate hubs" in cli("instance=sun03", "instance.customers=30", *QUICK).stdout


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "no instance given"),
        (["missing.json"], 2, "missing.json: no such file"),
        ([EXAMPLE, "instance=sun01"], 2, "give one instance"),
        ([EXAMPLE, "seconds"], 2, "one FILE at a time"),
        ([EXAMPLE, "stop.second=1"], 2, "unknown setting 'stop.second'; did you mean 'stop.seconds'?"),
        ([EXAMPLE, "+stop.second=1"], 2, "stop: unknown key 'second'"),
        ([EXAMPLE, "solver=eae"], 2, "unknown solver 'eae'; did you mean 'eea'?"),
        ([EXAMPLE, "stop.seconds=soon"], 2, "stop.seconds: expected a number or null, got text"),
        ([EXAMPLE, "stop.seconds=1,5"], 2, "add -m"),
        ([EXAMPLE, "seed=("], 2, "cannot read the setting"),
        ([EXAMPLE, "seed=${nothing}"], 2, "nothing"),
        ([EXAMPLE, "hardware.threads=0"], 2, "hardware.threads: expected a whole number >= 1"),
        ([EXAMPLE, f"output={EXAMPLE}/below"], 2, "not a directory"),
        (["check", EXAMPLE], 2, "usage"),
        (["check", EXAMPLE, EXAMPLE], 2, "format: expected 'gpu-hlrp/plan/1'"),
        ([EXAMPLE, "scenario.vehicle_capacity=5"], 3, "but a vehicle carries at most 5"),
    ],
)
def test_errors_are_one_line(cli, arguments, status, message):
    done = cli(*arguments)
    assert done.returncode == status and message in done.stderr and len(done.stderr.splitlines()) == 1


def test_a_fruitless_search_saves_its_plan_and_exits_3(cli, saved, tmp_path):
    document = small() | {"flows": [], "customers": [{"id": name, "x": 1, "y": 1, "demand": 4} for name in "ABC"]}
    done = cli(saved(document), "scenario.hub_capacity=6", *QUICK, "output=out")
    assert done.returncode == 3 and "over its capacity of 6" in done.stderr
    assert read_json(tmp_path / "out/plan.json")["feasible"] is False


def test_cuda_without_a_gpu_says_what_to_install(cli):
    if not why_no_gpu():
        pytest.skip("there is a GPU")
    done = cli(EXAMPLE, "hardware=cuda")
    assert done.returncode == 2 and "pip install '.[cuda12]'" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="POSIX signals")
@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_plan(tmp_path, kind):
    arguments = [*COMMAND, EXAMPLE, "stop.seconds=600", "output=out"]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if " best " in line)
        process.send_signal(kind)
        assert "Interrupted" in process.stdout.read() and process.wait() == 0
    plan = read_json(tmp_path / "out/plan.json")
    assert plan["feasible"] and plan["run"]["stopped_by"] == "interrupt"


@pytest.mark.skipif(os.name == "nt", reason="POSIX signals")
def test_sigterm_leaves_a_large_network_its_plan_alone(tmp_path):
    settings = "instance=depots10000", "instance.customers=10001", "stop.seconds=600", "output=out"
    with subprocess.Popen([*COMMAND, *settings], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if " best " in line)
        process.terminate()
        assert "too long after SIGTERM" in process.stdout.read() and process.wait() == 0
    assert read_json(tmp_path / "out/plan.json")["feasible"] and not (tmp_path / "out/report.html").exists()


@pytest.mark.parametrize(("flag", "expected"), [("--help", "usage: gpu-hlrp"), ("--version", gpu_hlrp.__version__)])
def test_help_and_version_import_nothing_heavy(flag, expected):
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], flag], capture_output=True, text=True)
    assert (
        done.returncode == 0 and expected in done.stdout and "numpy" not in done.stderr and "hydra" not in done.stderr
    )


def test_a_terminal_gets_a_live_bar(tmp_path):
    environment = os.environ | {"TTY_COMPATIBLE": "1", "FORCE_COLOR": "1", "TERM": "xterm"}
    done = subprocess.run([*COMMAND, EXAMPLE, "stop.iterations=50"], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0 and done.stdout.count(b"\x1b[?25l") == done.stdout.count(b"\x1b[?25h") == 1


def test_the_plan_is_written_though_nobody_reads_the_progress(tmp_path):
    with subprocess.Popen([*COMMAND, EXAMPLE, *QUICK, "output=out"], cwd=tmp_path, stdout=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.wait() == 0
    assert read_json(tmp_path / "out/plan.json")["feasible"]
