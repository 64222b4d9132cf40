import csv
import itertools
import json
import os
import shutil
import signal
import statistics
import subprocess
import sys
import time
from importlib.util import find_spec

import pytest
import yaml
from commands import gpu_hlrp_in
from networks import EXAMPLE, network

import gpu_hlrp
from gpu_hlrp import HardwareError
from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.cuda import Card
from gpu_hlrp.cli import inputs, job
from gpu_hlrp.cli.settings import Settings
from gpu_hlrp.cli.sweep import sharing
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.report.terminal import Terminal

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "gpu_hlrp", "-m", "output=out"]
QUICK = ["hardware=numpy", "stop.iterations=1"]


@pytest.fixture
def sweep(tmp_path, saved):
    path = saved(network(0, forbidden=False))

    def run(*arguments, prefix=()):
        words = [*COMMAND, path, *QUICK, *arguments]
        if prefix:
            return subprocess.run([*prefix, *words], cwd=tmp_path, capture_output=True, text=True)
        return gpu_hlrp_in(tmp_path, *words[3:])

    return run


def table(path):
    with open(path, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def costs(folder, jobs):
    return [json.loads((folder / f"{job}/plan.json").read_text())["cost"]["total"] for job in jobs]


def test_a_sweep_ends_with_a_table_and_a_plot_though_jobs_fail(sweep, tmp_path):
    done = sweep("scenario.vehicle_capacity=1,99", "solver=eea,aco_ga", "seed=1,2,3")
    assert done.returncode == 3 and done.stderr.count("but a vehicle carries at most 1") == 6
    rows, found = table(tmp_path / "out/summary.csv"), costs(tmp_path / "out", range(6, 12))
    assert [(row["setting"], row["failed"]) for row in rows] == [
        (f"solver={solver}", failed) for failed in "30" for solver in ("eea", "aco_ga")
    ]
    own = found[3:]
    expected = min(own), statistics.mean(own), statistics.stdev(own), 100 * (statistics.mean(own) / min(found) - 1)
    assert [float(rows[3][key]) for key in ("best", "mean", "deviation", "gap_percent")] == pytest.approx(expected)
    assert f"{expected[1]:,.2f}" in done.stdout and (tmp_path / "out/convergence.png").read_bytes()[1:4] == b"PNG"

    assert sweep("seed=1,2").returncode == 0  # the first sweep's other jobs are still there, but do not count
    assert [row["runs"] for row in table(tmp_path / "out/summary.csv")] == ["2"]


def test_a_fixed_key_need_only_suit_the_swept_choices(sweep, tmp_path):
    assert sweep("solver=eea,sna", "solver.schedule=one").returncode == 0  # the default solver has no schedule
    for number in "01":
        config = yaml.safe_load((tmp_path / f"out/{number}/.hydra/config.yaml").read_text())
        assert config["solver"]["schedule"] == "one"
    assert [row["setting"] for row in table(tmp_path / "out/summary.csv")] == ["solver=eea", "solver=sna"]

    refused = sweep("solver=eea,maco", "solver.schedule=one")
    assert refused.returncode == 2 and "solver.schedule is not a setting of every solver" in refused.stderr
    assert "did you mean 'solver.schedule'" in sweep("solver=eea,sna", "solver.shedule=one").stderr


def test_slow_reading_takes_no_time_from_a_job(tmp_path, monkeypatch):
    clock = time.perf_counter

    def read_for_an_hour(path, *_):
        monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3600)
        return gpu_hlrp.read(path)

    monkeypatch.setattr(inputs, "read_as", read_for_an_hour)
    rules = {"hardware": Hardware("numpy"), "stop": Stop(seconds=3000, iterations=3)}
    settings = Settings(instance={}, solver={"name": "eea"}, **rules, seed=1, start=None, output=None, report=False)
    assert job.run_job(settings, str(EXAMPLE), tmp_path, Terminal(True), began=None).run.stopped_by == "iterations"


def loopback_only():
    """Ray probes outside addresses, so it runs only where there are none."""
    prefix = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    if not (shutil.which("unshare") and subprocess.run([*prefix, "true"], capture_output=True).returncode == 0):
        pytest.skip("needs a network namespace")
    return prefix


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local", "ray"])
def test_each_launcher_gives_the_plans_of_a_plain_sweep(sweep, tmp_path, launcher):
    if not find_spec(f"hydra_plugins.hydra_{launcher.split('_')[0]}_launcher"):
        pytest.skip("needs its extra")
    grid = "scenario.vehicle_capacity=99,1", "seed=1,2"
    done = sweep(f"launcher={launcher}", *grid, prefix=loopback_only() if launcher == "ray" else ())
    assert done.returncode == 3 and [row["failed"] for row in table(tmp_path / "out/summary.csv")] == ["0", "2"]
    parallel = costs(tmp_path / "out", (0, 1))
    sweep(*grid, "output=plain")
    assert parallel == costs(tmp_path / "plain", (0, 1))


def test_the_slurm_config_composes(sweep):
    assert "SlurmLauncher" in sweep("launcher=slurm", "--cfg", "hydra").stdout


def test_optuna_minimises_and_counts_an_infeasible_run_as_worst(sweep, tmp_path):
    done = sweep("tuner=optuna", "scenario.vehicle_capacity=choice(1,50,99)", "hydra.sweeper.n_trials=8")
    jobs, result = (
        table(tmp_path / "out/jobs.csv"),
        yaml.safe_load((tmp_path / "out/optimization_results.yaml").read_text()),
    )
    assert done.returncode == 0 and len(jobs) == 8 and any(job["error"] for job in jobs)
    assert result["best_value"] == min(float(job["cost"]) for job in jobs if job["cost"])


@pytest.mark.skipif(os.name == "nt", reason="POSIX signals")
@pytest.mark.parametrize("launcher", ["null", "joblib"])
def test_a_signal_ends_a_sweep_with_its_table(tmp_path, launcher):
    arguments = [
        *COMMAND,
        EXAMPLE,
        "solver=eea",
        "hardware=numpy",
        "stop.seconds=600",
        "seed=range(1,12)",
        f"launcher={launcher}",
    ]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while not (tmp_path / "out/0/plan.json").exists():
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)
        process.send_signal(signal.SIGTERM)
        assert process.wait(120) == 0
    assert float(table(tmp_path / "out/jobs.csv")[0]["cost"]) == costs(tmp_path / "out", [0])[0]


@pytest.mark.parametrize(
    ("launcher", "at_once", "threads"),
    [
        ({"n_jobs": -1}, 100, 1),
        ({"n_jobs": -1}, 2, 8),
        ({"n_jobs": 5}, 100, 3),
        ({"cpus_per_task": 4}, 9, 4),
        ({"ray": {"remote": {"num_cpus": 2}}}, 9, 2),
    ],
)
def test_jobs_share_out_sixteen_cores(launcher, at_once, threads):
    assert sharing.cores_for_a_job(launcher, at_once, 16) == threads


# Two cards that run NumPy. Each job notes its card, and when it had it.
STAND_INS = """
import os, time
from gpu_hlrp.backends import cuda
from gpu_hlrp.backends.numpy import NumpyBackend

class StandIn(NumpyBackend):
    def __init__(self, device):
        super().__init__()
        self.device, self.began = device, time.time()

    def release(self):
        with open(os.environ["CARD_LOG"], "a") as log:
            print(self.device, self.began, time.time(), file=log)

cuda.cards = lambda: [cuda.Card("stand-in", (8, 0), 1, n) for n in os.environ["CUDA_VISIBLE_DEVICES"].split(",") if n]
cuda.open_cuda = StandIn
"""


@pytest.mark.parametrize("launcher", [["launcher=joblib", "hydra.launcher.n_jobs=3"], ["launcher=submitit_local"]])
def test_a_sweep_uses_both_cards_with_one_job_on_each(tmp_path, launcher):
    (tmp_path / "sitecustomize.py").write_text(STAND_INS)
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    environment = os.environ | {"PYTHONPATH": path, "CUDA_VISIBLE_DEVICES": "4,7", "CARD_LOG": str(tmp_path / "log")}
    arguments = [*COMMAND, EXAMPLE, "solver=eea", "hardware=cuda", "stop.seconds=3", "seed=1,2,3", *launcher]
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    uses = sorted(tuple(map(float, line.split())) for line in (tmp_path / "log").read_text().splitlines())
    assert len(uses) == 3 and {card for card, _, _ in uses} == {0, 1}
    assert all(one[0] != other[0] or one[2] <= other[1] for one, other in itertools.pairwise(uses))


def test_a_job_that_waits_for_a_card_can_be_stopped(monkeypatch, tmp_path):
    monkeypatch.setattr(sharing, "cards", lambda: [Card("stand-in", (8, 0), 1, name) for name in "ab"])
    monkeypatch.setattr(sharing, "open_cuda", lambda _: Hardware("numpy").open())

    def job(is_worth_a_card=True, **hardware):
        return sharing.share_of(Hardware(**hardware), is_worth_a_card, {"n_jobs": 2}, 9, tmp_path, lambda: True)

    with job(device=1) as fixed, job() as free, job(name="cpu") as other, job(False) as small:
        assert (fixed.device, free.device, other.device, small.device) == (1, 0, None, None)
        with pytest.raises(HardwareError, match="waited for a GPU"), job():
            pass


@pytest.mark.parametrize(("hardware", "gpus"), [("cuda", 1), ("cpu", 0)])
def test_ray_is_asked_for_a_gpu_where_jobs_use_one(cli, hardware, gpus):
    if not find_spec("hydra_plugins.hydra_ray_launcher"):
        pytest.skip("needs its extra")
    done = cli("launcher=ray", f"hardware={hardware}", "--cfg", "all", "--resolve", "-p", "hydra.launcher")
    assert f"num_gpus: {gpus}" in done.stdout, done.stderr
