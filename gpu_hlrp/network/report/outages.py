"""The table and the page of an outage study."""

from collections.abc import Sequence

from ...errors import counted, listing
from ...io.tables.sheets import Sheet, records, tidied
from ...report.charts import axis, bars, height_for, named_rows, plain
from ...report.drawing import PALETTE
from ...report.page import Chart, Listing, Section, page_bytes
from ...report.words import in_unit, money, scenario_in_words
from ..formats.results.analysis_tables import moves
from ..model.instance import Instance
from ..model.plan import Plan, hubs_of
from ..model.plan.outage import Outage

_COLUMNS = "hub", "customers", "cost", "extra_cost", "extra_percent", "fixed_cost", "moved", "unserved_count"
_METHOD = (
    "Each open hub is shut in turn, and no other opens. The rest are given the best allocation and routes. "
    "A cost leaves out the lost hub's own fixed cost: add that if it must still be paid."
)


def outage_table(instance: Instance, plan: Plan, outages: Sequence[Outage]) -> Sheet:
    """The gravest is first."""
    load = dict(zip(instance.customer_ids, instance.mean_load.sum(axis=0).tolist(), strict=True))
    served_by, rows = list(hubs_of(plan).values()), []
    for hub, without, unserved, cause in sorted(
        outages, key=lambda one: (one.plan is not None, -(one.plan.cost.total if one.plan else len(one.unserved)))
    ):
        extra = without.cost.total - plan.cost.total if without else None
        share = None if extra is None else 100 * extra / (plan.cost.total or 1)
        rent = float(instance.hubs.fixed_cost[instance.hub_ids.index(hub)])
        change = without and without.cost.total, extra, share, rent, without and len(moves(plan, without))
        loss = len(unserved), float(sum(map(load.__getitem__, unserved))), ", ".join(unserved), cause
        rows.append((hub, served_by.count(hub), *change, *loss))
    return tidied(((*_COLUMNS, "unserved_load", "unserved", "cause"), rows))


def outage_listing(table: Sheet, outages: Sequence[Outage], currency: str | None) -> Listing:
    cost, extra, rent = (in_unit(heading, currency) for heading in ("Cost", "Extra cost", "Its fixed cost"))
    headings = "Lost hub", "Customers", cost, extra, "Extra %", rent, "Customers moved", "Cannot be served"
    unserved = {one.hub: one.unserved for one in outages}
    rows = [
        (*row[:7], f"{len(own):,}: {listing(own, 8)}" if (own := unserved[row[0]]) else "no plan" * (row[2] is None))
        for row in table[1]
    ]
    return Listing("If a hub is lost", headings, rows, _METHOD, is_whole=True)


def outage_facts(table: Sheet, plan: Plan, currency: str | None) -> dict[str, str]:
    rows = records(table)
    facts = {"Cost with all hubs": money(plan.cost.total, currency) + " (infeasible)" * (not plan.feasible)}
    facts["Hubs that cannot be spared"] = listing((row["hub"] for row in rows if row["cost"] is None), 10) or "none"
    for row in [row for row in rows if row["cost"] is not None][:1]:
        facts["Dearest loss"] = f"{row['hub']}: {money(row['extra_cost'], currency)} ({row['extra_percent']:+.1f}%)"
    return facts


def outage_page(instance: Instance, plan: Plan, outages: Sequence[Outage], notes: Sequence[str]) -> bytes:
    table, currency = outage_table(instance, plan, outages), instance.units.currency
    sections: list[Section] = [outage_listing(table, outages, currency)]
    if spared := [row for row in records(table) if row["cost"] is not None]:
        trace = bars(
            [row["extra_cost"] for row in spared], PALETTE[0], text=[f"{row['extra_percent']:+.1f}%" for row in spared]
        )
        layout = {
            "xaxis": axis(plain(in_unit("extra cost", currency))),
            "yaxis": named_rows([row["hub"] for row in spared]),
        }
        sections.append(Chart("The cost of each loss", [trace], layout, height_for(len(spared)), True))
    facts = outage_facts(table, plan, currency) | (
        {"Scenario": scenario_in_words(instance.scenario)} if instance.scenario else {}
    )
    alerts = [f"Without {one.hub}, {one.cause}." for one in outages if one.cause]
    remark = f"What the loss of each of {counted(len(outages), 'open hub')} would mean."
    return page_bytes(f"Outages in {instance.name}", remark, facts, alerts, sections, notes)
