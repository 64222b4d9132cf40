"""Runs `gpu-hlrp` in a process of its own, which is forked from one that has loaded the libraries.

That saves a second a run. The tests of signals, pipes and start-up begin a new interpreter instead, and so does
a launcher, since a forked process would wait five minutes for joblib's idle workers.
"""

import gc
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from gpu_hlrp import backends
from gpu_hlrp.backends.machine import usable_cores
from gpu_hlrp.cli import main

_CAN_FORK = sys.platform == "linux"
if _CAN_FORK:
    _SERVER = multiprocessing.get_context("forkserver")
    _SERVER.set_forkserver_preload(
        [
            *("gpu_hlrp.cli.hydra_app", "gpu_hlrp.cli.check", "gpu_hlrp.backends.cpu"),
            *("matplotlib.figure", "openpyxl", "pandas", "plotly.graph_objects", "scipy.linalg", "scipy.spatial"),
        ]
    )


def share_of_cores():
    return max(1, usable_cores() // int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)))


def gpu_hlrp_in(folder, *arguments):
    arguments = list(map(str, arguments))
    if not _CAN_FORK or any(argument.startswith("launcher=") for argument in arguments):
        command = [sys.executable, "-m", "gpu_hlrp", *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        process = _SERVER.Process(target=_run, args=(folder, arguments, dict(os.environ), outputs))
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, *(one.read_text("utf-8") for one in outputs))


def _run(folder, arguments, environment, outputs):
    gc.freeze()  # or a collection would copy every page of the libraries
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, output in enumerate(outputs, 1):
        os.dup2(os.open(output, os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["gpu-hlrp", *arguments]
    backends.usable_cores = share_of_cores
    main()
