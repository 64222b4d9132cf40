"""What becomes of a plan if one of its hubs is lost, and no other opens."""

from dataclasses import replace

import numpy as np

from ...engine.run import Effort
from ..model.instance import Instance
from ..model.instance.coverage import Coverage
from ..model.plan import Plan
from ..model.plan.outage import Outage
from ..model.plan.stated import design_of
from .assigned import NetworkProblem, searched, with_just, without_transfers
from .standing import with_sizes, without_floors

_PENALTY = 10  # for leaving a customer out, in whole plans' costs


def outage(problem: NetworkProblem, instance: Instance, plan: Plan, lost: str, effort: Effort) -> Outage:
    """The others keep their sizes, but may change their sources. A least load or a coverage rules no plan out."""
    others = [instance.hub_ids.index(hub) for hub in plan.open_hubs if hub != lost]
    needy = [instance.customer_ids[customer] for customer in np.flatnonzero(instance.must_be_served)]
    if not others:
        return Outage(lost, None, needy, "no other hub is open")
    rest = with_just(without_floors(with_sizes(instance, plan.sizes)), others)
    if not (cause := next(iter(problem.obstacles(rest)), "")):
        # With no coverage at all, the loss of a hub that is there for it would seem to save much of the cost.
        keen = [_covering(rest, instance.coverage)] if instance.coverage and instance.coverage.share else []
        for own in (*(one for one in keen if not any(problem.obstacles(one))), rest):
            if (found := problem.price(rest, design_of(searched(problem, own, effort, plan), rest))).feasible:
                return Outage(lost, found)
        cause = f"no feasible plan was found: {found.violations[0]}"
    left_out = {*_left_out(problem, rest, plan, effort)}
    return Outage(lost, None, [name for name in needy if name in left_out], cause)


def _covering(instance: Instance, coverage: Coverage) -> Instance:
    """With as much of the coverage as its hubs can reach."""
    sites, is_near = instance.hub_count + np.arange(instance.customer_count), np.zeros(instance.customer_count, bool)
    for hub in range(instance.hub_count):
        is_near |= coverage.is_near(instance.geometry.distance(np.array(hub), sites)) & instance.allowed[:, hub]
    most = max(0.0, 1 - float(instance.coverage_shares[~is_near].sum()))
    return replace(instance, coverage=coverage._replace(share=min(coverage.share, most)))


def _left_out(problem: NetworkProblem, instance: Instance, plan: Plan, effort: Effort) -> list[str]:
    """As few customers and as little load as the search can make it, so that all others are served."""
    load = instance.mean_load.sum(axis=0)
    penalty = _PENALTY * max(plan.cost.total, 1) * (1 + load / (load.mean() or 1))
    costs = (
        penalty if instance.unserved_cost is None else np.where(instance.is_optional, instance.unserved_cost, penalty)
    )
    sources = None if instance.flow_count else instance.sources  # flows become demands, which no source has to send
    lenient = replace(without_transfers(instance), unserved_cost=costs, sources=sources)
    return [] if any(problem.obstacles(lenient)) else searched(problem, lenient, effort).unserved
