"""The tables that explain a plan. Nothing reads them back."""

import numpy as np

from ....io.tables.sheets import Sheet, Sheets, sheet_of
from ...model.instance import Instance
from ...model.plan import Design, Plan, hubs_of
from ...model.plan.cost_to_serve import Shares, cost_to_serve
from ...model.plan.stated import design_of
from .choice_tables import CHOICE_NAMES, choice_tables

ANALYSIS_NAMES = "customer_costs", "hub_costs", *CHOICE_NAMES, "moves"
NO_HUB, _NO_CANDIDATE = "(unserved)", "(forced shut)"


def analysis_tables(instance: Instance, plan: Plan, today: Plan | None) -> Sheets:
    tables = _cost_tables(instance, plan, design_of(plan, instance)) | choice_tables(instance, plan)
    if today:
        tables["moves"] = ("customer", "today", "proposal"), moves(today, plan)
    return tables


def moves(today: Plan, plan: Plan) -> list[tuple[str, str, str]]:
    before, after = (hubs_of(one) | dict.fromkeys(one.unserved, NO_HUB) for one in (today, plan))
    return [(customer, before[customer], hub) for customer, hub in after.items() if before.get(customer, hub) != hub]


def _cost_tables(instance: Instance, plan: Plan, design: Design) -> Sheets:
    by_customer, by_hub = cost_to_serve(instance, design)
    hub_of, names = hubs_of(plan) | dict.fromkeys(plan.unserved, NO_HUB), [*instance.hub_ids, _NO_CANDIDATE, NO_HUB]
    customers = np.array(instance.customer_ids, object)
    hubs = np.array([hub_of.get(customer) for customer in customers], object)
    is_in_use = np.isin(names, [*plan.open_hubs, *{*hub_of.values()}]) | np.any(list(by_hub.values()), axis=0)
    hub_index = {hub: place for place, hub in enumerate(instance.hub_ids)}
    load = instance.mean_load.sum(axis=0)
    hub_load = np.bincount([hub_index.get(hub, len(names) - 1) for hub in hubs], load, len(names))
    used = {part: cost[is_in_use] for part, cost in by_hub.items()}
    return {
        "customer_costs": _cost_table({"customer": customers, "hub": hubs}, by_customer, load),
        "hub_costs": _cost_table({"hub": np.array(names, object)[is_in_use]}, used, hub_load[is_in_use]),
    }


def _cost_table(names: dict[str, np.ndarray], shares: Shares, load: np.ndarray) -> Sheet:
    total = np.sum(list(shares.values()), axis=0, dtype=float)
    paid = {part: cost for part, cost in shares.items() if cost.any()}
    columns = names | {"total": total, **paid, "load": load, "cost_per_unit": total / np.where(load, load, np.nan)}
    return sheet_of(list(columns), list(columns.values()))
