"""Each function runs one row on the card and on all of the host's cores, and returns its figures."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from msgspec.structs import replace

import gpu_hlrp
from gpu_hlrp.backends import Hardware

from .. import baseline
from ..evaluator import grid
from .cases import Case
from .kernel_times import KernelTimes

Figures = dict[str, Any]  # its `summary` is printed, and a `failure` counts against the run

_SIDES = "cuda", "cpu"
_THREADS_FOR_A_TEAM = 64  # a multiprocessor holds 2,048 threads, and the back end reckons with 32 teams on it
_PAIRS_IN_A_CELL = 25  # each of which is a thread's


def compiling(case: Case) -> Figures:
    figures = {side: _solved(case.instance(), side, {"iterations": 1, "islands": 1})[1] for side in _SIDES}
    figures = {side: {"compile_seconds": own["compile_seconds"]} for side, own in figures.items()}
    return figures | {"summary": _compiled(figures)}


def agreement(case: Case, settings: dict[str, Any]) -> Figures:
    instance, plans, figures = case.instance(), [], {}
    for side in _SIDES:
        plan, own = _solved(instance, side, settings)
        plans.append(replace(plan, run=None))
        figures[side] = {key: own[key] for key in ("cost", "compile_seconds")}
    if plans[0] != plans[1]:
        return figures | {"failure": "the plans differ"}
    return figures | {"summary": f"the same; {_compiled(figures)}"}


def evaluator(case: Case, seconds: float, side: int | None) -> Figures:
    """By default the torus fills the card. The baseline, which has one thread, gets Sun's 10×10."""
    instance, backend, random = case.instance(), Hardware("cuda").open(), np.random.default_rng(0)
    side = side or math.isqrt(backend.teams * _THREADS_FOR_A_TEAM // _PAIRS_IN_A_CELL)
    genomes, few = grid(instance, side, random), grid(instance, min(side, 10), random)
    with backend.active():
        on_card = backend.upload(genomes)
    card, cores = (gpu_hlrp.Evaluator(instance, name).neighbourhoods for name in _SIDES)
    if not np.allclose(card(*genomes).cost, cores(*genomes).cost, rtol=1e-12):
        return {"failure": "the costs differ"}
    rates = {
        "cuda": _rate(lambda: card(*on_card).cost.size, seconds),
        "cuda with copies": _rate(lambda: card(*genomes).cost.size, seconds),
        "cpu": _rate(lambda: cores(*genomes).cost.size, seconds),
    }
    if baseline.COMPILER:
        plain = baseline.neighbourhoods(instance)
        if not np.allclose(plain(*few), card(*few).cost, rtol=1e-4):
            return {"failure": "the costs differ from those of the C++ baseline"}
        rates["C++"] = _rate(lambda: plain(*few).size, seconds)
    others = (f"{rates['cuda'] / rate:,.2f} × {name}" for name, rate in rates.items() if name != "cuda")
    summary = f"{rates['cuda']:,.0f} evaluations/s on a torus of side {side}: {', '.join(others)}"
    return {
        "side": side,
        "evaluations_a_second": rates,
        "summary": summary + ", no C++ compiler" * ("C++" not in rates),
    }


def generations(case: Case, seconds: float, settings: dict[str, Any]) -> Figures:
    """Of all islands together."""
    figures = _timed(case, {"solver": "eea", "seconds": seconds, **settings})
    for own in figures.values():
        own["generations_a_second"] = settings["islands"] * own["iterations"] / own["seconds"]
    card, cores = (figures[side]["generations_a_second"] for side in _SIDES)
    return figures | {"summary": f"{card:,.1f} generations/s against {cores:,.1f}: {card / cores:,.2f} × cpu"}


def cost_at_equal_time(case: Case, seconds: float, settings: dict[str, Any]) -> Figures:
    figures = _timed(case, {"seconds": seconds, **settings})
    card, cores = (
        f"{own['cost']:,.2f}{' (infeasible)' * (not own['feasible'])} in {own['seconds']:.1f} s"
        for own in figures.values()
    )
    gap = figures["cuda"]["cost"] / figures["cpu"]["cost"] - 1
    return figures | {"gap": gap, "summary": f"{card} against {cores}: {gap:+.2%}"}


def _timed(case: Case, settings: dict[str, Any]) -> Figures:
    instance = case.instance()
    return {side: _solved(instance, side, settings)[1] for side in _SIDES}


def _solved(instance: Any, side: str, settings: dict[str, Any]) -> tuple[Any, Figures]:
    times = KernelTimes()
    with times.watching():
        plan = gpu_hlrp.solve(instance, hardware=side, **settings)
    run = plan.run
    assert run
    return plan, {
        "cost": plan.cost.total,
        "feasible": plan.feasible,
        "iterations": run.iterations,
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "compile_seconds": round(times.compile_seconds, 1),
        "shares": times.shares(),
        "launches": times.launches,
    }


def _compiled(figures: Figures) -> str:
    return "compiling took " + " and ".join(f"{own['compile_seconds']} s for {side}" for side, own in figures.items())


def _rate(work: Callable[[], int], seconds: float) -> float:
    work()
    done, began = 0, time.perf_counter()
    while not done or time.perf_counter() < began + seconds:
        done += work()
    return done / (time.perf_counter() - began)
