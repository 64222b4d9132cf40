"""What a user is told where CUDA cannot be used, and how the defaults suit the hardware."""

import os
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest
from cases import first
from networks import LEAN, ROOT, network

import gpu_hlrp
from gpu_hlrp.backends import Hardware, cuda
from gpu_hlrp.backends.cpu import CpuBackend
from gpu_hlrp.engine.search import Heuristic, Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network.model.instance.periods import Period


@pytest.mark.parametrize(
    ("driver", "builds", "mend"),
    [
        ((12, 4), [], "; run pip install --upgrade '.[cuda12]'"),
        ((13, 0), [], "; run pip install --upgrade '.[cuda13]'"),
        ((13, 0), ["cupy-cuda12x"], "; run pip install --upgrade '.[cuda12]'"),
        ((12, 4), ["cupy-cuda13x"], "; run pip uninstall -y cupy-cuda13x and then pip install --upgrade '.[cuda12]'"),
        ((11, 8), [], "; update the NVIDIA driver, which runs CUDA 11.8, to 12.1 or later"),
    ],
)
def test_a_user_with_a_driver_is_told_why_the_cpu_runs(monkeypatch, driver, builds, mend):
    for module in (cuda, cuda.driver):
        monkeypatch.setattr(module, "driver_version", lambda: driver)
    monkeypatch.setattr(cuda, "find_spec", lambda name: name == "cupy")
    monkeypatch.setattr(cuda, "installed", lambda _: dict.fromkeys(builds, "13.6"))
    with pytest.warns(gpu_hlrp.InputWarning, match="the GPU goes unused, since numba-cuda is not installed") as caught:
        assert Hardware().open().name == "cpu"
    assert mend in str(caught[0].message)


@pytest.mark.parametrize(
    ("customers", "periods", "settings", "opens_a_card"),
    [
        (700, 0, {}, False),
        (701, 0, {}, True),
        (701, 2, {}, False),
        (12, 0, {"device": 0}, True),
        (12, 0, {"hardware": "cuda"}, True),
        (701, 0, {"hardware": "cpu", "device": 0}, False),
    ],
)
@pytest.mark.slow
def test_a_card_is_taken_only_where_it_pays_or_is_asked_for(monkeypatch, customers, periods, settings, opens_a_card):
    opened, days = [], tuple(Period(f"day {day}", flow_scale=1 - day / 4) for day in range(periods))
    monkeypatch.setattr(cuda, "open_cuda", lambda device: opened.append(device) or CpuBackend(1))
    instance = replace(gpu_hlrp.preset("postal500", customers=customers), periods=days)
    assert gpu_hlrp.solve(instance, iterations=1, **settings).routes
    assert bool(opened) == opens_a_card


@pytest.mark.gpu
@pytest.mark.parametrize(
    ("driver", "major", "cause"), [(12000, 8, "runs CUDA 12.0, and the kernels need 12.1"), (13000, 6, "capability 6")]
)
def test_an_old_card_or_driver_is_refused(monkeypatch, driver, major, cause):
    import cupy

    properties = cupy.cuda.runtime.getDeviceProperties(0) | {"major": major}
    monkeypatch.setattr(cupy.cuda.runtime, "driverGetVersion", lambda: driver)
    monkeypatch.setattr(cupy.cuda.runtime, "getDeviceProperties", lambda _: properties)
    with pytest.raises(gpu_hlrp.HardwareError, match=cause):
        Hardware("cuda").open()


@pytest.mark.gpu
def test_an_evaluator_converts_arrays_on_its_own_device(load, monkeypatch):
    import cupy
    from networks import genomes

    document = network(1)
    evaluator, arrays = gpu_hlrp.Evaluator(load(document), "cuda"), list(map(cupy.asarray, genomes(document, (3, 3))))
    events, active, asarray = [], evaluator._backend.active, cupy.asarray
    monkeypatch.setattr(evaluator._backend, "active", lambda: events.append("device") or active())
    monkeypatch.setattr(cupy, "asarray", lambda *given: events.append("array") or asarray(*given))
    evaluator.neighbourhoods(*arrays)
    assert events[:4] == ["device", "array", "array", "array"]


@pytest.mark.gpu
def test_a_call_on_another_stream_cannot_overwrite_an_evaluators_result(load, monkeypatch):
    import cupy
    from networks import genomes

    document, events = network(1), []
    evaluator, on_cpu = (gpu_hlrp.Evaluator(load(document), name) for name in ("cuda", "cpu"))
    batches = [[genome[::way].copy() for genome in genomes(document, (50,))] for way in (1, -1)]
    results, streams = [], [cupy.cuda.Stream(non_blocking=True) for _ in batches]
    for stream, batch in zip(streams, batches, strict=True):
        with stream:
            results.append(evaluator.evaluate(*map(cupy.asarray, batch)))
    for result, batch in zip(results, batches, strict=True):
        assert result.cost.get() == pytest.approx(on_cpu.evaluate(*batch).cost)

    # A device that is never behind shows no race, so the wait itself is looked for too.
    current, score = cupy.cuda.get_current_stream(), evaluator._score
    watched = SimpleNamespace(ptr=current.ptr, synchronize=lambda: events.append("wait") or current.synchronize())
    monkeypatch.setattr(cupy.cuda, "get_current_stream", lambda: watched)
    monkeypatch.setattr(evaluator, "_score", lambda *given: (score(*given), events.append("queued"))[0])
    evaluator.evaluate(*map(cupy.asarray, batches[0]))
    assert events[-2:] == ["queued", "wait"]


def test_the_gpu_tests_fail_where_they_are_asked_for_in_vain():
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", __file__, "-k", "old_card", "-m"]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | {
        "CUDA_VISIBLE_DEVICES": ""
    }
    asked, unasked = (
        subprocess.run([*command, marks], cwd=ROOT, env=environment, capture_output=True, text=True)
        for marks in ("gpu", "not slow")
    )
    assert asked.returncode == 1 and "the GPU tests were asked for" in asked.stdout
    assert unasked.returncode == 0 and "2 skipped" in unasked.stdout


@pytest.mark.parametrize(("threads", "islands"), [(1, 1), (2, 1), (4, 1), (6, 3), (8, 2), (10, 5), (14, 7), (15, 7)])
def test_trajectories_in_fours_keep_all_threads_busy(threads, islands):
    assert CpuBackend(threads).islands_to_fill(4) == islands


@pytest.mark.parametrize("solver", first(1, ["maco", "eea_plus", "aco_ga", "memetic", "hybrid_ga"]))
def test_short_launches_give_the_plan_of_long_ones(load, monkeypatch, solver):
    instance, settings = load(network(0, customers=40)), {"iterations": 11, "islands": 2, **LEAN.get(solver, {})}
    whole = gpu_hlrp.solve(instance, solver, "cpu", **settings)
    monkeypatch.setattr(CpuBackend, "longest_launch", 30_000)
    assert gpu_hlrp.solve(instance, solver, "cpu", **settings).routes == whole.routes


@pytest.mark.parametrize(("issuing", "running", "most_queued", "polls"), [(0.001, 1, 1, 40), (1, 0, 8, 6)])
def test_iterations_are_queued_only_on_a_device_that_keeps_up(issuing, running, most_queued, polls):
    class Device(Heuristic):
        now, queued, backlogs = 0.0, 0, ()

        def __init__(self):
            backend = CpuBackend(1)
            backend.is_asynchronous = True
            self._task = Task(None, backend, 1, Stop(iterations=40), lambda: self.now, None)

        def advance(self, done, count):
            self.now, self.queued = self.now + count * issuing, self.queued + count

        def best(self):
            self.now, self.backlogs, self.queued = self.now + self.queued * running, (*self.backlogs, self.queued), 0
            return gpu_hlrp.engine.search.Best(0, 0.0, True)

        design = None

    device = Device()
    assert device.run(device._task.stop.reason) == "iterations"
    assert (max(device.backlogs), len(device.backlogs)) == (most_queued, polls)


@pytest.mark.gpu
def test_a_small_card_gets_fewer_steps_in_a_launch_of_many_waves(monkeypatch):
    import cupy

    def steps(multiprocessors, teams):
        properties = real | {"multiProcessorCount": multiprocessors}
        monkeypatch.setattr(cupy.cuda.runtime, "getDeviceProperties", lambda _: properties)
        return Hardware("cuda").open().steps_per_launch(teams, 100_000)

    real = cupy.cuda.runtime.getDeviceProperties(0)
    assert [steps(256, 3072), steps(16, 192), steps(16, 3072), steps(1, 3072)] == [100, 100, 6, 1]
