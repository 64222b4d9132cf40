import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import pytest
from docks import dock
from networks import HEURISTICS, LEAN, ROOT, network
from ruled_networks import ruled

import gpu_hlrp


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("numba_cuda"), reason="needs the dev or a cuda extra")
def test_every_kernel_links_for_the_oldest_card_and_some_for_the_newest_with_no_float64():
    program = Path(__file__).with_name("compile_for_gpus.py")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])}
    shares = min(4, os.cpu_count())

    def link(share):
        command = [sys.executable, program, str(share), str(shares)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]
        return json.loads(done.stdout)

    with ThreadPoolExecutor(shares) as pool:
        results = list(pool.map(link, range(shares)))
    found = [one for result in results for one in result["found"]]
    assert {one["kernel"] for one in found} > set(results[0]["team_kernels"])
    assert {one["target"] for one in found} == {"sm_75", "sm_90a", "sm_120a"}
    for one in found:
        assert one["is_linked"] and not one["float64"] and 0 < one["parameters"] <= 16, one


@pytest.mark.slow
@pytest.mark.parametrize(
    ("document", "solver", "settings"),
    [
        *((network(0, customers=8), solver, LEAN.get(solver, {})) for solver in HEURISTICS),
        (ruled(1, customers=6), "eea_plus", {"proposals": 2}),
        (dock(1), "eea_plus", {}),
        (dock(1), "eea", {"side": 3}),
    ],
)
def test_the_simulator_gives_the_plan_of_numpy(saved, tmp_path, document, solver, settings):
    path = saved(document)
    arguments = [path, f"solver={solver}", "hardware=cuda", "stop.iterations=2", "solver.islands=1", "output=out"]
    arguments += [f"solver.{key}={value}" for key, value in settings.items()]
    environment = os.environ | {"NUMBA_ENABLE_CUDASIM": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "gpu_hlrp", *arguments], cwd=tmp_path, env=environment, capture_output=True
    )
    assert b"simulator" in done.stdout, done.stderr
    expected = gpu_hlrp.solve(gpu_hlrp.read(path), solver, "numpy", iterations=2, islands=1, **settings)
    routes = json.loads((tmp_path / "out/plan.json").read_text())["routes"]
    assert [route["stops"] for route in routes] == [route.stops for route in expected.routes]
