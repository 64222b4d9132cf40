import errno
import json
import os
import tempfile
from pathlib import Path

import openpyxl
import pytest
from cases import first
from networks import small, three_towns
from spreadsheets import as_workbook, network_tables

import gpu_hlrp
from gpu_hlrp import HardwareError, InputError, InputWarning
from gpu_hlrp.engine import run, search
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.report import folder, results

QUICK = "hardware=numpy", "stop.iterations=2"


def solved(instance, iterations=2):
    return gpu_hlrp.solve(instance, "eea", "numpy", iterations=iterations, islands=1, side=3)


def test_a_run_keeps_an_edited_workbook_and_only_that(cli, tmp_path):
    path = as_workbook(tmp_path / "in", network_tables())
    assert [cli(path, *QUICK, "output=out").returncode for _ in range(2)] == [0, 0]
    assert not list(tmp_path.glob("out/edited*"))
    book = openpyxl.load_workbook(tmp_path / "out/plan.xlsx")
    book["assignments"]["B2"] = "Elsewhere"
    book.save(tmp_path / "out/plan.xlsx")
    edited = (tmp_path / "out/plan.xlsx").read_bytes()
    assert "at Elsewhere, but the routes do not" in cli("check", path, "out").stderr
    assert "edited-1" in cli(path, *QUICK, "output=out").stdout
    assert {file.name: file.read_bytes() for file in tmp_path.glob("out/edited*/*")} == {"plan.xlsx": edited}


def test_files_that_an_earlier_release_listed_without_digests_are_kept(load, tmp_path):
    (tmp_path / ".gpu-hlrp-results").write_text("routes.csv\n")
    (tmp_path / "routes.csv").write_text("perhaps edited")
    solved(load(small())).write(tmp_path)
    assert (tmp_path / "edited-1/routes.csv").read_text() == "perhaps edited"


@pytest.mark.parametrize("flags", [[], ["-m"]])
def test_a_second_run_stays_out_of_a_folder_in_use(cli, saved, tmp_path, flags):
    with folder.Folder(tmp_path / "out", folder.Kind.PLAN).held():
        done = cli(*flags, saved(small()), *QUICK, "output=out")
        assert done.returncode == 2 and "another run" in done.stderr and len(os.listdir(tmp_path / "out")) == 1
    assert cli(*flags, saved(small()), *QUICK, "output=out").returncode == 0


def test_an_output_path_means_what_it_does_in_a_shell(cli, saved, tmp_path, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))
    path = saved(small())
    assert cli(path, *QUICK, "output=~/x").returncode == 0
    assert cli("check", path, "home/x", "output=~/y").returncode == 0
    assert sorted(file.parent.name for file in tmp_path.glob("home/*/plan.json")) == ["x", "y"]
    for arguments in [path, "output="], [path, "output=''"], ["check", path, "home/x", "output="]:
        assert "output= is empty" in cli(*arguments).stderr


def test_a_plan_survives_a_full_disk(load, tmp_path, monkeypatch):
    instance = load(small())
    plan = solved(instance)
    saving = results.Results(PROBLEM, instance, tmp_path / "full", None)
    replace = os.replace

    def refuse(draft, path):
        if Path(path).parent.name == "full":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        replace(draft, path)

    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(InputError, match=r"no space left.*the plan is saved as"):
        saving.save_or_rescue(plan)
    assert (
        json.loads(next(tmp_path.glob("gpu-hlrp-rescued-*/plan.json")).read_bytes())["cost"]["total"] == plan.cost.total
    )

    monkeypatch.setattr(run, "_SAVE_GAPS", (0, 0))
    solver = solver_named(PROBLEM, "eea", {"islands": 1, "side": 3})
    job = run.Job(PROBLEM, instance, solver, run.Hardware("numpy"), run.Stop(iterations=5), 1, None, save=saving.save)
    with pytest.warns(InputWarning, match="the search goes on"):
        assert run.run(job, run.Observer(), 0).run.iterations == 5


def test_a_plan_survives_a_lack_of_memory(load, tmp_path, monkeypatch):
    def starve(*_):
        raise MemoryError

    instance = load(small())
    best = search.Heuristic.best
    turns = iter([best, starve, starve])
    monkeypatch.setattr(search.Heuristic, "best", lambda self: next(turns)(self))
    with pytest.warns(InputWarning, match="memory ran out"):
        plan = solved(instance, 50)
    assert plan.feasible and plan.run.stopped_by == "memory"
    with pytest.raises(HardwareError, match="not enough memory"):
        solved(instance)
    monkeypatch.setattr(results, "plan_page", starve)
    with pytest.raises(HardwareError, match="the plan is in"):
        plan.write(tmp_path / "out")
    assert gpu_hlrp.check(instance, tmp_path / "out/plan.json").cost == plan.cost


def test_a_route_over_the_180th_meridian_is_cut_there(tmp_path):
    sites = {"id": ["A"], "lat": [-16], "lon": [179]}, {"id": ["B"], "lat": [-18], "lon": [-177], "demand": [1]}
    solved(gpu_hlrp.build(*sites, vehicle_capacity=1)).write(tmp_path)
    assert json.loads((tmp_path / "plan.geojson").read_bytes())["features"][-1]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -16.5]],
            [[-180, -16.5], [-177, -18], [-180, -16.5]],
            [[180, -16.5], [179, -16]],
        ],
    }


KINDS = {"run": (), "sweep": ("-m", "seed=1,2,3"), "outage": ("outage",)}


@pytest.fixture
def run_into(cli, saved):
    instance = saved(three_towns())
    gpu_hlrp.solve(gpu_hlrp.read(instance), hardware="numpy", iterations=1).write(
        plan := instance.with_name("plan.json")
    )

    def run(kind, *more):
        files = [instance, plan] if kind == "outage" else [instance]
        return cli(*KINDS[kind], *files, "hardware=numpy", "stop.iterations=1", "output=out", *more)

    return run


def files_in(folder):
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("earlier", first(1, KINDS))
def test_no_command_replaces_the_results_of_another(run_into, tmp_path, earlier):
    assert run_into(earlier).returncode == 0
    before = files_in(tmp_path / "out")
    for later in KINDS.keys() - {earlier}:
        done = run_into(later)
        assert done.returncode == 2 and "choose another output" in done.stderr
        assert files_in(tmp_path / "out") == before
    assert run_into(earlier).returncode == 0


@pytest.mark.slow
def test_a_sweep_replaces_an_earlier_one_whole_and_only_once_it_has_a_plan(run_into, cli, saved, tmp_path):
    run_into("sweep")
    before = files_in(tmp_path / "out")
    arguments = "-m", saved(three_towns()), "seed=4,5", "hardware=numpy", "stop.iterations=1", "output=out"
    assert cli(*arguments, "scenario.force_open=Nowhere").returncode == 2 and files_in(tmp_path / "out") == before
    (tmp_path / "out/2/costs.csv").write_text("mine")
    assert cli(*arguments, "report=false").returncode == 0
    left = [name for name in files_in(tmp_path / "out") if "/" in name and "/." not in name]
    assert sorted(left) == ["0/plan.json", "1/plan.json", "2/edited-1/costs.csv"]


def test_a_program_does_not_write_over_a_file_of_another_kind(load, tmp_path):
    plan = gpu_hlrp.solve(instance := load(three_towns()), hardware="numpy", iterations=1)
    for name in "own.json", "own.xlsx":
        instance.write(tmp_path / name)
        instance.write(tmp_path / name)
        with pytest.raises(gpu_hlrp.InputError, match="is in the way, and is not a plan"):
            plan.write(tmp_path / name)
