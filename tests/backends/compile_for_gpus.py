"""Compiles every kernel that any solver binds to PTX, and prints what it found. Needs no driver."""

import json
import re
import time
from types import SimpleNamespace

import numba.cuda.dispatcher
from docks import DOCK_HEURISTICS
from networks import EXAMPLE, HEURISTICS
from numba import cuda
from numba.cuda.typing.typeof import typeof

import gpu_hlrp
from gpu_hlrp.backends.base import Backend
from gpu_hlrp.backends.cuda.entry import WARP, entry
from gpu_hlrp.backends.cuda.warp import register_source
from gpu_hlrp.backends.kernel import TEAM_KERNELS
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network.evaluator import _Batch
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.problems import problem_of
from gpu_hlrp.recipes import preset

signatures = {}


def name_of(kernel):
    return f"{kernel.__module__}.{kernel.__name__}"


class Recorder(Backend):
    name = "recorder"

    def bind(self, kernel, tables, state, step=0):
        signatures[kernel] = tuple(map(typeof, (0, tables, state, step)))
        return lambda *_: None


instance = gpu_hlrp.read(EXAMPLE)
_Batch(Recorder(), [scale(instance, ranking=True)], 1, 1, False)
for own, names in ((instance, HEURISTICS), (preset("lee01").generate(), DOCK_HEURISTICS)):
    cases = [(name, {}) for name in names] + [("eea_plus", {"proposals": 8})] * (own is instance)
    for solver in (solver_named(problem_of(own), *case) for case in cases):
        solver.search(Task(own, Recorder(), 1, Stop(iterations=1), time.perf_counter, None), solver.settings)

register_source()
numba.cuda.dispatcher.get_current_device = lambda: SimpleNamespace(compute_capability=(7, 5))
found = {}
for kernel, signature in signatures.items():
    for capability in ((7, 5), (9, 0)):
        ptx, _ = cuda.compile_ptx(entry(kernel, WARP if kernel in TEAM_KERNELS else 1), signature, cc=capability)
        found.setdefault(name_of(kernel), []).append(
            [re.search(r"\.target (\w+)", ptx)[1], len(re.findall(r"\.f64\s", ptx))]
        )
print(json.dumps({"found": found, "team_kernels": list(map(name_of, TEAM_KERNELS))}))
