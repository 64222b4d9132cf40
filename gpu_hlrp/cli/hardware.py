"""`gpu-hlrp hardware`: what this machine has, whether its back ends agree, and how fast each is."""

import platform
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from msgspec.structs import replace

from .. import __version__
from ..backends import Hardware
from ..backends.cuda import cards
from ..backends.cuda.driver import dotted, driver_version
from ..backends.cuda.versions import installed, libraries
from ..backends.machine import usable_cores, usable_memory
from ..errors import HardwareError, InputError, counted
from ..network.evaluator import Evaluator
from ..network.model.instance import Instance
from ..problems import solve
from ..recipes import preset

_SECONDS = 1.0  # of each timing
_SIDE = 10
_LIBRARIES = "numpy", "numba", "llvmlite", "scipy", "highspy", "hydra-core"
_ROW = "{:<16}{:<12}{:>16}{:>16}"
DISAGREEMENT = 1


def hardware(arguments: list[str]) -> int:
    if arguments:
        raise InputError("usage: gpu-hlrp hardware")
    print(*machine(), sep="\n")
    working, status = [Hardware("numpy"), Hardware("cpu")], 0
    for number in range(len(cards())) or [None]:
        try:
            Hardware("cuda", device=number).open()
            working.append(Hardware("cuda", device=number))
        except HardwareError as error:
            print(f"{_label(Hardware('cuda', device=number))} cannot be used: {error}")
    recipe = preset("sun01")
    small, usual = (_network(replace(recipe, customers=count).generate()) for count in (12, 100))
    print(f"\nRates are for {usual.customer_count} customers. The first run also compiles.")
    print(_ROW.format("Back end", "Plans", "Evaluations/s", "Proposals/s"), flush=True)
    expected = _plans(small, working[0])
    for one in working:
        agrees = one is working[0] or _plans(small, one) == expected
        status = status if agrees else DISAGREEMENT
        rates = (f"{rate(usual, one):,.0f}" for rate in (_evaluations_a_second, _proposals_a_second))
        print(_ROW.format(_label(one), "the same" if agrees else "DIFFERENT", *rates), flush=True)
    print("A back end gives other plans than NumPy. Please report this." if status else "All back ends agree.")
    return status


def machine() -> list[str]:
    driver = driver_version()
    versions = installed(_LIBRARIES) | libraries()
    return [
        f"gpu-hlrp {__version__}, Python {platform.python_version()}, {platform.platform()}",
        f"Libraries: {', '.join(f'{name} {version}' for name, version in versions.items())}",
        f"CPU: {platform.processor() or platform.machine()}, {counted(usable_cores(), 'core')}",
        f"Memory: {usable_memory() >> 20:,} MB that this process may take",
        f"NVIDIA driver: {f'for CUDA {dotted(driver)}' if driver else 'none found'}",
        *(
            f"GPU {number}: {card.name}, compute capability {dotted(card.capability)}, {card.memory >> 20:,} MB"
            for number, card in enumerate(cards())
        ),
    ]


def _network(instance: object) -> Instance:
    assert isinstance(instance, Instance)
    return instance


def _label(one: Hardware) -> str:
    return one.name if one.device is None else f"{one.name} device {one.device}"


def _plans(instance: Instance, one: Hardware) -> list[object]:
    """From the evaluator's kernels, from trajectories and from rounds."""
    run = partial(solve, instance, hardware=one.name, device=one.device, iterations=4, islands=1)
    return [plan.routes for plan in (run(solver="eea"), run(), run(proposals=8))]


def _evaluations_a_second(instance: Instance, one: Hardware) -> float:
    random = np.random.default_rng(1)

    def shuffled(count: int) -> np.ndarray:
        return random.permuted(np.tile(np.arange(count), (_SIDE, _SIDE, 1)), axis=-1)

    genomes = shuffled(instance.hub_count) < (instance.open_hubs or 1), *map(shuffled, [instance.customer_count] * 2)
    evaluator = Evaluator(instance, one.name, device=one.device)
    return _rate(lambda: evaluator.neighbourhoods(*genomes).cost.size)


def _rate(work: Callable[[], int]) -> float:
    work()  # which compiles
    done, began = 0, time.perf_counter()
    while (seconds := time.perf_counter() - began) < _SECONDS:
        done += work()
    return done / seconds


def _proposals_a_second(instance: Instance, one: Hardware) -> float:
    run = solve(instance, hardware=one.name, device=one.device, seconds=2 * _SECONDS).run
    return run.evaluations / run.seconds if run else 0
