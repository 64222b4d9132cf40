"""What becomes of a plan if one of its hubs is lost, and no other opens."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace as changed

from ...engine.run import Effort
from ..model.feasibility.reach import reachable
from ..model.instance import NO_FLOWS, Instance
from ..model.instance.coverage import Coverage
from ..model.plan import Plan, hubs_of
from ..model.plan.outage import Outage
from ..model.plan.stated import design_of
from .assigned import NetworkProblem, searched, with_just, without_transfers
from .standing import with_sizes, without_floors

_PENALTY = 10  # for leaving out a customer of the mean load, in whole plans' costs
_PENALTY_WITHOUT_LOAD = 1
_MOST_TRIES = 5  # of how many customers to leave out


def outage(problem: NetworkProblem, instance: Instance, plan: Plan, lost: str, effort: Effort) -> Outage:
    """The others keep their sizes, but may change their sources. A least load or a coverage rules no plan out."""
    standing, needy = without_floors(with_sizes(instance, plan.sizes)), instance.must_be_served
    if not (others := [instance.hub_ids.index(hub) for hub in plan.open_hubs if hub != lost]):
        return _with_loss(Outage(lost, None, "no other hub is open"), instance, np.flatnonzero(instance.served))
    rest = _Rest(problem, with_just(standing, others), instance.coverage, effort)
    if not (cause := next(iter(problem.obstacles(rest.instance)), "")):
        if (found := rest.planned(rest.instance, plan)).feasible:
            return Outage(lost, found)
        cause = f"no feasible plan was found: {found.violations[0]}"
    if problem.price(standing, design_of(plan, standing)).feasible:  # so the other hubs can keep their own customers
        hub_of = hubs_of(plan)
        needy = needy & [hub_of.get(customer) == lost for customer in instance.customer_ids]
    stranded = rest.out_of_reach()
    left_out, partial = rest.for_the_most(plan, stranded, needy & ~stranded)
    if partial and not left_out.size:
        return Outage(lost, partial)
    return _with_loss(Outage(lost, partial, cause, is_a_choice=len(left_out) > int(stranded.sum())), instance, left_out)


def _with_loss(outage: Outage, instance: Instance, left_out: np.ndarray) -> Outage:
    """A flow is lost with either of its ends, and counts once."""
    is_out, whole, lost = np.isin(np.arange(instance.customer_count), left_out), 0.0, 0.0
    for share, one in zip(instance.period_shares.tolist(), instance.each_period(), strict=True):
        own, flows = np.nan_to_num(one.local_load).sum(axis=0), one.flows
        whole += share * float(own.sum() + flows.amount.sum())
        lost += share * float(own[is_out].sum() + flows.amount[is_out[flows.origin] | is_out[flows.destination]].sum())
    names = [instance.customer_ids[customer] for customer in np.flatnonzero(is_out)]
    return outage._replace(unserved=names, lost_load=lost, lost_share=lost / (whole or 1))


class _Rest(NamedTuple):
    """The hubs that are left."""

    problem: NetworkProblem
    instance: Instance
    coverage: Coverage | None
    effort: Effort

    def planned(self, instance: Instance, start: Plan) -> Plan:
        """For these of the customers, which must have no obstacle."""
        # With no coverage at all, the loss of a hub that is there for it would seem to save much of the cost.
        problem, coverage = self.problem, self.coverage
        keen = [_covering(instance, coverage)] if coverage and coverage.share else []
        for own in (*(one for one in keen if not any(problem.obstacles(one))), instance):
            result = searched(problem, own, self.effort, start)
            found = changed(problem.price(instance, design_of(result, instance)), run=result.run)
            if found.feasible:
                break
        return found

    def out_of_reach(self) -> np.ndarray:
        instance, reach = self.instance, reachable(self.instance)
        usable = instance.allowed if reach is None else instance.allowed & reach
        return np.asarray(instance.must_be_served & ~usable.any(axis=1))

    def for_the_most(self, plan: Plan, stranded: np.ndarray, at_risk: np.ndarray) -> tuple[np.ndarray, Plan | None]:
        """Whom to leave out, and the plan for the rest. Both masks are of customers."""
        certain = np.flatnonzero(stranded)
        if certain.size and (found := self._plan_without(certain, plan)):
            return certain, found
        is_out, start = self._dispensable(plan, stranded, at_risk)
        load = self.instance.mean_load.sum(axis=0)
        chosen, spare = np.flatnonzero(is_out & at_risk), np.flatnonzero(~is_out & at_risk)
        order = np.concatenate([certain, chosen[np.argsort(-load[chosen])], spare[np.argsort(load[spare])]])
        # The first so many are left out. Without flows, the search above was exact, and fewer will not do.
        fewest, enough, best = int(is_out.sum()), len(order), None
        if self.instance.flow_count:
            counts = range(len(certain), fewest)
            fewest = counts.start + bisect_left(counts, True, key=lambda count: self._may_do_without(order[:count]))
        guesses = [fewest, int(is_out.sum())]
        for _ in range(_MOST_TRIES):
            if fewest >= enough:
                break
            count = next((count for count in guesses if fewest <= count < enough), (fewest + enough) // 2)
            if found := self._plan_without(order[:count], best or start):
                enough, best = count, found
            else:
                fewest = count + 1
        return order[:enough], best or self._plan_without(order, plan)

    def _dispensable(self, plan: Plan, is_out: np.ndarray, at_risk: np.ndarray) -> tuple[np.ndarray, Plan]:
        """Whom a search leaves out if it may do so at a high price for their load, and its plan.

        Such a customer can have no flows, so these become demands and supplies. That overstates the others' loads,
        which keep what they exchanged with it. It would also load the sources, which get a search of their own.
        """
        instance, load, start = self.instance, self.instance.mean_load.sum(axis=0), plan
        penalty = max(plan.cost.total, 1) * (_PENALTY_WITHOUT_LOAD + _PENALTY * load / (load.mean() or 1))
        costs = np.where(at_risk, penalty, np.inf if instance.unserved_cost is None else instance.unserved_cost)
        models = [instance]
        if instance.flow_count:
            models = [_without_flows(instance)] if instance.sources else []
            models.append(replace(without_transfers(instance), sources=None))
        for model in models:
            lenient = self._without(np.flatnonzero(is_out), replace(model, unserved_cost=costs))
            if lenient and any(self.problem.obstacles(lenient)):
                return is_out | at_risk, plan
            if lenient:
                start = searched(self.problem, lenient, self.effort, plan)
                is_out = is_out | at_risk & np.isin(instance.customer_ids, start.unserved)
        return is_out, start

    @staticmethod
    def _without(left_out: np.ndarray, whole: Instance) -> Instance | None:
        """None if nobody is left to serve."""
        kept = np.setdiff1d(np.arange(whole.customer_count), left_out)
        return own if kept.size and (own := whole.subset(kept)).served.any() else None

    def _may_do_without(self, left_out: np.ndarray) -> bool:
        return not ((own := self._without(left_out, self.instance)) and any(self.problem.obstacles(own)))

    def _plan_without(self, left_out: np.ndarray, start: Plan) -> Plan | None:
        if not (own := self._without(left_out, self.instance)) or any(self.problem.obstacles(own)):
            return None
        return found if (found := self.planned(own, start)).feasible else None


def _without_flows(instance: Instance) -> Instance:
    return replace(instance, flows=NO_FLOWS, periods=tuple(one._replace(flows=NO_FLOWS) for one in instance.periods))


def _covering(instance: Instance, coverage: Coverage) -> Instance:
    """With as much of the coverage as its hubs can reach."""
    sites, is_near = instance.hub_count + np.arange(instance.customer_count), np.zeros(instance.customer_count, bool)
    for hub in range(instance.hub_count):
        is_near |= coverage.is_near(instance.geometry.distance(np.array(hub), sites)) & instance.allowed[:, hub]
    most = max(0.0, 1 - float(instance.coverage_shares[~is_near].sum()))
    return replace(instance, coverage=coverage._replace(share=min(coverage.share, most)))
