import subprocess
import sys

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
