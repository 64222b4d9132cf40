"""Links every kernel that any solver binds, as a card's first run does, and prints what it found. Needs no driver.

The arguments SHARE SHARES let several processes divide the work.
"""

import json
import re
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

from docks import DOCK_HEURISTICS
from networks import EXAMPLE, HEURISTICS
from ruled_networks import ECHELON_KEYS, dayed, fleeted, hauled, sourced

import gpu_hlrp
from gpu_hlrp.backends.arguments import signature_of
from gpu_hlrp.backends.base import Backend
from gpu_hlrp.backends.cuda.driver import OLDEST_CARD
from gpu_hlrp.backends.cuda.imports import prepare
from gpu_hlrp.backends.kernel import TEAM_KERNELS
from gpu_hlrp.backends.numpy import NumpyBackend
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network.evaluator import _Batch
from gpu_hlrp.network.kernels.rules import RULES
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.problems import problem_of
from gpu_hlrp.recipes import preset

prepare()
import numba.cuda.codegen  # noqa: E402
import numba.cuda.dispatcher  # noqa: E402

from gpu_hlrp.backends.cuda.compiler import CudaCompiler, compiled, packed, unpacked  # noqa: E402

# From compute capability 9 on, numba.cuda asks for a card's own target, whose name ends in "a".
TARGETS = [OLDEST_CARD, (9, 0, "a"), (12, 0, "a")]
texts = {}


def name_of(kernel):
    return f"{kernel.__module__}.{kernel.__name__}"


class Recorder(Backend):
    name = "recorder"
    host = NumpyBackend()

    def bind(self, kernel, tables, state, step=0):
        texts[CudaCompiler(0, OLDEST_CARD).translate(kernel, signature_of(tables, state, step))] = kernel
        return lambda *_: None


with tempfile.TemporaryDirectory() as folder:
    instance, under_rules = gpu_hlrp.read(EXAMPLE), []
    for document in (fleeted(10, 40, 4), fleeted(11, 40, 4), dayed(1, 40, 4)):
        Path(folder, "rules.json").write_text(json.dumps(document))
        under_rules.append(gpu_hlrp.read(Path(folder, "rules.json")))
    Path(folder, "joint.json").write_text(json.dumps(sourced(2, keys=ECHELON_KEYS, document=hauled(2, 40, 4))))
    joint = gpu_hlrp.read(Path(folder, "joint.json"))
with_a_shift = instance.what_if(max_duration=1e6)
nets = [scale(own, for_eea_plus=True).network for own in (*under_rules, with_a_shift)]
rules = [getattr(rule, "limit", rule) for net in nets for rule in net.sum_rules + net.order_rules]
assert nets[0].fleet and all(any(isinstance(rule, kind) for rule in rules) for kind in RULES)
_Batch(Recorder(), [scale(instance, ranking=True)], 1, 1, False)
dock = preset("lee01").generate()
for own, name, settings in (
    *((instance, name, {}) for name in HEURISTICS),
    *((dock, name, {}) for name in DOCK_HEURISTICS),
    *((own, "eea_plus", {"proposals": 8}) for own in (with_a_shift, *under_rules[::2])),
    *((own, "eea_plus", {}) for own in (under_rules[1], joint)),
):
    solver = solver_named(problem_of(own), name, settings)
    solver.search(Task(own, Recorder(), 1, Stop(iterations=1), time.perf_counter, None), solver.settings)

numba.cuda.dispatcher.get_current_device = lambda: SimpleNamespace(compute_capability=OLDEST_CARD)
numba.cuda.codegen.CUDACodeLibrary._ensure_cc = lambda _, capability: capability or OLDEST_CARD
numba.cuda.dispatcher._Kernel.bind = lambda _: None  # which would load it onto the card
found = []
share, shares = map(int, sys.argv[1:])
for number, text in enumerate(sorted(texts, key=len)[share::shares]):
    kernel = compiled(text)
    targets = TARGETS if number % 8 == 0 else TARGETS[:1]  # the oldest lacks the most, and each takes minutes
    for capability in targets:
        kernel.library.get_cubin(cc=capability)
    library = unpacked(packed(kernel)).library
    library._link_all = None  # what comes from the cache is not linked again
    for capability in targets:
        ptx, cubin = library.get_asm_str(cc=capability), library.get_cubin(cc=capability)
        parameters = re.search(r"\.entry \w+\((.*?)\)", ptx, re.S)[1]
        found.append(
            {
                "kernel": name_of(texts[text]),
                "target": re.search(r"\.target (\w+)", ptx)[1],
                "is_linked": bytes(cubin.code).startswith(b"\x7fELF") and not library._lto,
                "float64": len(re.findall(r"\.f64\s", ptx)),
                "parameters": parameters.count(".param"),
            }
        )
print(json.dumps({"found": found, "team_kernels": list(map(name_of, TEAM_KERNELS))}))
