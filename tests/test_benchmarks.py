import os
import subprocess
import sys
import time
from functools import partial

import pytest
from networks import ROOT

PROGRAM = """
from benchmarks import baseline, speed
speed.SECONDS = 0
print(speed._against_baseline("sun01", "numpy", 1)[1] if baseline.COMPILER else "no compiler")
"""


def test_the_cpp_baseline_prices_what_the_evaluator_does():
    """In a process of its own, since a mismatch in the arguments would crash this one."""
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT / "scripts", capture_output=True, text=True)
    if "no compiler" in done.stdout:
        pytest.skip("needs a C++ compiler")
    assert done.returncode == 0 and float(done.stdout) > 0, done.stderr


def test_the_gpu_benchmark_goes_on_after_an_error_and_a_crash_and_ends_a_hang(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from benchmarks.gpu import Row, measured

    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, ROOT / "scripts")))}
    failing = [Row("error", partial(int, "x")), Row("crash", partial(os._exit, 9))]
    rows = list(measured([failing, [Row("good", partial(dict, summary="fine"))]], environment, 300))
    assert {row["row"]: row.get("failure", "").split(":")[0] for row in rows} == {
        "error": "ValueError",
        "crash": "crashed with status 9",
        "good": "",
    }
    (hung,) = measured([[Row("hang", partial(time.sleep, 600))]], environment, 1)
    assert hung["failure"].startswith("out of time")
