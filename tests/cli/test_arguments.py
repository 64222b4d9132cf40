import json
import re

import pytest
from spreadsheets import as_csv, plain_tables

from gpu_hlrp import InputError
from gpu_hlrp.cli.arguments import split


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("--output x", "write output=x"),
        ("--seconds 5", "write stop.seconds=5"),
        ("--time-limit=5", "write stop.seconds=5"),
        ("-o x", "write output=x"),
        ("--solver.islands 4", "write solver.islands=4"),
        ("--verbose", "KEY=VALUE"),
    ],
)
def test_a_flag_gets_our_spelling_as_a_hint(words, hint):
    with pytest.raises(InputError, match=re.escape(hint)):
        split(["network.xlsx", *words.split()])


def test_hydras_own_flags_pass():
    flags = ["--multi", "--cfg", "job", "--resolve", "--config-name=config", "-cjob"]
    assert split(flags) == (None, flags, [])


def test_a_column_is_named_as_it_is_written(cli, tmp_path):
    tables = plain_tables()
    tables["hubs"][0][3] = "Miete, kalt (€)"
    folder, mapping = as_csv(tmp_path / "in", tables), "columns.hubs.fixed_cost=Miete, kalt (€)"
    search = "solver=sna", "solver.side=3", "hardware=numpy", "stop.iterations=1", "scenario.open_hubs=2"
    done = cli(folder, mapping, *search, "report=false", "output=out")
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "out/plan.json").read_text())["cost"]["hubs"] == 1550.5
    assert "1,550.50" in cli("check", folder, "out/plan.json", mapping).stdout
