"""Every heuristic's seeded plan, as recorded. A refactoring leaves these as they are.

A commit that improves a search rewrites them on purpose: `python tests/test_recorded_plans.py`.
"""

import json
import tempfile
from pathlib import Path

import pytest
from docks import DOCK_HEURISTICS, dock
from networks import HEURISTICS, LEAN, network
from ruled_networks import ECHELON_KEYS, JOINT_MIXES, dayed, hauled, ruled, sourced

import gpu_hlrp

RECORDS = Path(__file__).with_name("recorded_plans.json")
# Large enough that 60 iterations do not end at the optimum, whatever way they take.
DOCUMENTS = {
    "flows": network(3, 40, 6, flows="dense", distances="matrix", forbidden=True, fixed_count=False),
    "demands": network(4, 80, 8, flows="none", distances="plane", forbidden=False, fixed_count=False),
    "dock": dock(2, 16, 20, 4),
    "rules": ruled(10, 40, 4),
    "roads": ruled(5, 40, 4),
    "days": dayed(1, 40, 4),
    "nights": hauled(2, 40, 6, keys=JOINT_MIXES[0]),  # with trucks, a change of them, and periods
    "plants": sourced(2, 40, 6, ECHELON_KEYS),
}
ROUNDS = "rounds"  # eea_plus, as it searches a large network
SOLVERS = {
    "flows": [*HEURISTICS, ROUNDS],
    "demands": [*HEURISTICS, ROUNDS],
    "dock": DOCK_HEURISTICS,
    "days": [ROUNDS],
    "nights": ["eea_plus"],
    "plants": ["eea_plus"],
}
SLOW = "rules", "days", "roads eea_plus"
CASES = [f"{name} {solver}" for name in DOCUMENTS for solver in SOLVERS.get(name, ["eea_plus", ROUNDS])]


def record_of(case, folder):
    name, solver = case.split()
    path = folder / f"{name}.json"
    path.write_text(json.dumps(DOCUMENTS[name]), encoding="utf-8")
    solver, settings = ("eea_plus", {"proposals": 16}) if solver == ROUNDS else (solver, LEAN.get(solver, {}))
    plan = gpu_hlrp.solve(gpu_hlrp.read(path), solver, "cpu", seed=1, iterations=60, islands=2, **settings)
    record = {"total": round(plan.cost.total, 4), "feasible": plan.feasible}
    if name == "dock":
        return record | {"routes": [f"{one.kind} door {one.door}: {' '.join(one.stops)}" for one in plan.routes]}
    routes = [f"{one.period or ''} {one.kind} {one.hub}: {' '.join(one.stops)}".lstrip() for one in plan.routes]
    via = {"via": [" ".join(way) for way in plan.via]} if plan.via else {}
    return record | {"open_hubs": list(plan.open_hubs), "routes": routes} | via


@pytest.mark.parametrize("case", [pytest.param(one, marks=[pytest.mark.slow] * one.startswith(SLOW)) for one in CASES])
def test_a_seeded_plan_is_as_recorded(case, tmp_path):
    recorded = json.loads(RECORDS.read_text(encoding="utf-8"))[case]
    assert record_of(case, tmp_path) == recorded | {"total": pytest.approx(recorded["total"], abs=1e-3)}


def test_every_record_has_its_case():
    assert sorted(json.loads(RECORDS.read_text(encoding="utf-8"))) == sorted(CASES)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [f"{json.dumps(case)}: {json.dumps(record_of(case, Path(scratch)))}" for case in CASES]
    RECORDS.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
