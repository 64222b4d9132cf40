"""Repeats each paper's comparisons: at its own stopping rule where it states one, and at equal time."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from gpu_hlrp.report.terminal import Terminal

from .laboratory import Laboratory, Plan, Plans, presets
from .verdicts import LEVEL, compare

Measure = Callable[[Plan], float]

_TWENTY = range(1, 21)
_YANGS_RULE = "solver=memetic", "stop.iterations=200", "stop.stall=100"
_POOR_START = "solver.warm_up=1"  # the papers' MILPs get no plan from a heuristic


def _cost(plan: Plan) -> float:
    """A run that found no feasible plan must lose, and a t-test needs a number."""
    return plan["cost"]["total"] * (1 if plan["feasible"] else 2)


def _seconds(plan: Plan) -> float:
    return plan["run"]["seconds"]


def _bound(plan: Plan) -> float:
    return plan["run"]["lower_bound"] or 0


def _routes(plan: Plan) -> float:
    return plan["cost"]["pickup"] + plan["cost"]["delivery"]


def _transfer(plan: Plan) -> float:
    return plan["cost"]["transfer"]


def _hubs(plan: Plan) -> float:
    return len({route["hub"] for route in plan["routes"]})


def _measured(plans: Plans, measure: Measure) -> np.ndarray:
    """[problem, seed]"""
    return np.array([[measure(plan) for plan in plans[problem]] for problem in sorted(plans)], float)


def _judge(
    title: str, results: dict[str, Plans], claims: list[tuple[str, str]], measure: Measure = _cost, less: bool = True
) -> None:
    """Prints the means, and a verdict for each claim that a method is better than a baseline."""
    terminal = Terminal()
    values = {name: _measured(plans, measure) for name, plans in results.items()}
    problems = sorted(next(iter(results.values())))
    means = (own.mean(axis=1).tolist() for own in values.values())
    terminal.tabulate([title, *values], list(zip(problems, *means, strict=True)))
    rows = []
    for method, baseline in claims:
        gains, wins, losses, p = comparison = compare(values[method], values[baseline], less)
        spread = gains.min(), gains.mean(), gains.max()
        rows.append((method, baseline, str(wins), str(losses), *spread, f"{p:.1g}", comparison.verdict))
    headings = ["Method", "Baseline", "Better on", "Worse on", "Least %", "Mean %", "Most %", "p", "Verdict"]
    terminal.tabulate(headings, rows)


def _against_maco(laboratory: Laboratory, prefix: str, method: str) -> None:
    """Neither of Sun's papers says when its runs stop."""
    variants = {name: [f"solver={name}"] for name in (method, "maco", "eea_plus")}
    variants["maco_2opt"] = ["solver=maco", "solver.local_search=false"]
    results = {
        name: laboratory.sweep(f"{prefix}/{name}", 1, presets(prefix, _TWENTY), *own) for name, own in variants.items()
    }
    _judge("Cost at equal time", results, [(method, "maco"), (method, "maco_2opt"), ("eea_plus", "maco")])


def sun(laboratory: Laboratory) -> None:
    _against_maco(laboratory, "sun", "eea")


def aco(laboratory: Laboratory) -> None:
    _against_maco(laboratory, "aco", "aco_ga")


def yang(laboratory: Laboratory) -> None:
    """Their Tables 8 and 9, on the five sizes of the first."""
    instances = presets("yang", (1, 10, 14, 24, 27))
    variants = {"MA-1": "solver.variant=ma1", "MA-2": "solver.variant=ma2"}
    ruled = {
        name: laboratory.sweep(f"yang/8/{name}", None, instances, *_YANGS_RULE, own) for name, own in variants.items()
    }
    _judge("Table 8: cost", ruled, [("MA-1", "MA-2")])
    _judge("Table 8: seconds", ruled, [("MA-2", "MA-1")], _seconds)
    solvers = {name: ["solver=memetic", own] for name, own in variants.items()} | {"milp": ["solver=milp", _POOR_START]}
    timed = {name: laboratory.sweep(f"yang/9/{name}", 4, instances, *own) for name, own in solvers.items()}
    _judge("Cost at equal time", timed, [("MA-2", "MA-1"), ("MA-2", "milp")])


def inequalities(laboratory: Laboratory) -> None:
    """Yang et al.'s Table 7. With less time, the larger problems have no bound yet."""
    overrides = presets("yang", range(4, 12)), "solver=milp", _POOR_START
    results = {
        name: laboratory.sweep(f"inequalities/{name}", 10, *overrides, f"solver.valid_inequalities={switch}")
        for name, switch in (("with", "true"), ("without", "false"))
    }
    _judge("Table 7: lower bound", results, [("with", "without")], _bound, less=False)
    _judge("Table 7: cost", results, [("with", "without")])


def stability(laboratory: Laboratory) -> None:
    """Yang et al.'s relative standard deviation of MA-2's costs, which they find to be below 1% on most problems."""
    costs = _measured(laboratory.sweep("stability", None, presets("yang", range(1, 28)), *_YANGS_RULE), _cost)
    deviations = 100 * costs.std(axis=1) / costs.mean(axis=1)
    stable = int((deviations < 1).sum())
    p = stats.binomtest(stable, len(deviations), alternative="greater").pvalue
    spread = deviations.min(), deviations.mean(), deviations.max()
    row = f"{stable} of {len(deviations)}", *spread, f"{p:.1g}", "holds" if p < LEVEL else "fails"
    Terminal().tabulate(["Deviation below 1% on", "Least %", "Mean %", "Most %", "p", "Verdict"], [row])


def fixed_cost(laboratory: Laboratory) -> None:
    """The two sizes of Yang et al.'s Table 11, with hubs that could each take everything."""
    overrides = presets("yang", (8, 18)), "instance.hubs_needed=1", *_YANGS_RULE
    results = {}
    for cost in ("1000", "500", "200", "100", "0"):
        plans = laboratory.sweep(f"fixed_cost/{cost}", None, *overrides, f"scenario.hub_fixed_cost={cost}")
        results[cost] = {problem.split()[0]: own for problem, own in plans.items()}
    _judge("Hubs in use", results, [("0", "1000")], _hubs, less=False)
    _judge("Cost of routes", results, [("0", "1000")], _routes)
    _judge("Cost of transfer", results, [("0", "1000")], _transfer, less=False)


def lee(laboratory: Laboratory) -> None:
    """Their Tables 3, 4 and 2. As there, a generation is one neighbourhood."""
    one_neighbourhood = "solver.schedule=one", "solver.islands=1"
    overrides = presets("lee", _TWENTY), *one_neighbourhood, "stop.iterations=5000"
    counted = {
        name: laboratory.sweep(f"lee/3/{name}", None, f"solver={name}", *overrides) for name in ("eea", "sna", "spa")
    }
    _judge("Table 3: cost", counted, [("eea", "sna"), ("sna", "spa")])
    _judge("Table 3: seconds", counted, [("sna", "eea")], _seconds)

    timed: dict[str, Plans] = {"sna": counted["sna"], "eea": {}, "eea_plus": {}}
    for problem, seconds in zip(sorted(counted["sna"]), _measured(counted["sna"], _seconds).mean(axis=1), strict=True):
        for name, own in (("eea", one_neighbourhood), ("eea_plus", ())):
            job = f"instance={problem}", f"solver={name}", *own
            timed[name] |= laboratory._replace(time=1).sweep(f"lee/4/{name}/{problem}", seconds, *job)
    _judge("Table 4: cost", timed, [("eea", "sna"), ("eea_plus", "eea")])

    few = presets("lee", range(1, 11))
    exact = {
        name: laboratory.sweep(f"lee/2/{name}", 20, f"solver={name}", _POOR_START, few)
        for name in ("milp", "sweep_milp")
    }
    exact["eea"] = {problem: counted["eea"][problem] for problem in exact["milp"]}
    _judge("Table 2: cost", exact, [("eea", "milp"), ("eea", "sweep_milp")])


COMPARISONS: dict[str, Callable[[Laboratory], None]] = {
    one.__name__: one for one in (sun, aco, yang, inequalities, stability, fixed_cost, lee)
}
