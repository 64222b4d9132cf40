"""What the cross-dock's heuristics share: genes from a design, and a design from the best genes."""

import numpy as np

from ...engine.search import Heuristic
from ..kernels.genes import Incumbents
from ..kernels.scaling import Scaled
from ..kernels.tables import DOCK, SEQUENCE, is_feasible
from ..model.instance import INBOUND, SIDES, CrossDock
from ..model.plan import Design
from ..model.timetable import scheduled
from ..model.waiting import with_best_waits


class GeneSearch(Heuristic[CrossDock, Design]):
    _scaled: Scaled
    _incumbents: Incumbents
    _is_feasible = staticmethod(is_feasible)

    def design(self) -> Design:
        backend = self._task.backend
        incumbents = self._incumbents
        row = self._best_row()[2]
        genes = np.array([backend.download(part[row]) for part in incumbents.genes])
        design = decoded(self._task.instance, self._scaled, genes, backend.download(incumbents.unloads[row]))
        return with_best_waits(self._task.instance, design)


def decoded(instance: CrossDock, scaled: Scaled, genes: np.ndarray, unloads: np.ndarray) -> Design:
    *tours, sequence, shipment = (
        part[:length].tolist() for part, length in zip(genes, scaled.dock.length, strict=True)
    )
    inbound, outbound = map(_routes_in, tours)
    # The search's own integers settle the order of unloading. Floats could break a tie the other way.
    dock = scaled.dock
    waits = unloads.tolist()
    back = [dock.travel[[DOCK, *stops], [*stops, DOCK]].sum() + dock.service[stops].sum() for stops in inbound]
    turns = [
        (inbound[truck], waits[truck] / scaled.per_time) for truck in np.maximum(back, waits).argsort(kind="stable")
    ]
    loading = [outbound[truck] for truck in sequence]
    return scheduled(instance, turns, loading, list(map(sequence.index, shipment)), is_in_turn=True)


def _routes_in(tour: list[int]) -> list[list[int]]:
    ends = [place for place, site in enumerate(tour) if site == DOCK]
    return [tour[before + 1 : end] for before, end in zip([-1, *ends], ends, strict=False)]


def encoded(scaled: Scaled, design: Design) -> Incumbents:
    """One row. The design must keep to the fleets."""
    dock = scaled.dock
    plan = Incumbents.blank(np, dock, 1)
    for side in SIDES:
        trucks = sorted(
            (one for one in design.trucks if one.side == side and one.stops), key=lambda one: one.dock_start
        )
        tour = [site for truck in trucks for site in (*truck.stops, DOCK)]
        plan.genes[side, 0, : len(tour)] = tour
        if side == INBOUND:
            plan.unloads[0, : len(trucks)] = [min(truck.dock_start * scaled.per_time, 2**29) for truck in trucks]
    plan.genes[SEQUENCE:, 0, : dock.length[SEQUENCE]] = range(dock.length[SEQUENCE])
    return plan
