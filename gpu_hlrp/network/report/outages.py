"""The table and the page of an outage study."""

from collections.abc import Sequence
from itertools import compress

from ...errors import counted, listing
from ...io.tables.sheets import Sheet, records, tidied
from ...report.charts import axis, bars, height_for, named_rows, plain
from ...report.drawing import PALETTE
from ...report.page import Chart, Listing, Section, page_bytes
from ...report.words import in_unit, in_words, money, scenario_in_words
from ..formats.results.analysis_tables import moves
from ..model.instance import Instance
from ..model.plan import Plan, hubs_of
from ..model.plan.outage import Outage
from ..model.plan.stated import design_of

_COLUMNS = "hub", "customers", "cost", "extra_cost", "extra_percent", "fixed_cost", "moved", "unserved_count"
_METHOD = (
    "Each open hub is shut in turn, and no other opens. The rest are given the best allocation and routes. "
    "A cost leaves out the lost hub's own fixed cost: add that if it must still be paid."
)
_WITH_CLOSING = " It includes the closing costs of all hubs that are not open, the lost one's too."
_WITH_SIZES = " The other hubs keep their sizes."
_WITH_SOURCES = " Sources and trunks are chosen anew."
_WITH_LEAST_LOADS = " No min_load holds."
_WITH_COVERAGE = " The other hubs keep as much of the coverage as they can."


def outage_table(instance: Instance, plan: Plan, outages: Sequence[Outage]) -> Sheet:
    """The gravest is first."""
    load = dict(zip(instance.customer_ids, instance.mean_load.sum(axis=0).tolist(), strict=True))
    served_by, rows = list(hubs_of(plan).values()), []
    hubs = instance.hubs.sized(design_of(plan, instance).echelon.sizes)
    is_shown = hubs.closing_cost is not None, instance.coverage is not None
    for hub, without, unserved, cause in sorted(
        outages, key=lambda one: (one.plan is not None, -(one.plan.cost.total if one.plan else len(one.unserved)))
    ):
        extra = without.cost.total - plan.cost.total if without else None
        share = None if extra is None else 100 * extra / (plan.cost.total or 1)
        rent = float(hubs.fixed_cost[place := instance.hub_ids.index(hub)])
        further = compress((hubs.values("closing_cost")[place], without and without.covered), is_shown)
        change = without and without.cost.total, extra, share, rent, without and len(moves(plan, without))
        loss = len(unserved), float(sum(map(load.__getitem__, unserved))), ", ".join(unserved), cause
        rows.append((hub, served_by.count(hub), *change, *loss, *further))
    headings = *_COLUMNS, "unserved_load", "unserved", "cause", *compress(("closing_cost", "covered"), is_shown)
    return tidied((headings, rows))


def outage_listing(instance: Instance, table: Sheet, outages: Sequence[Outage]) -> Listing:
    amounts = "Cost", "Extra cost", "Its fixed cost", "Its closing cost"
    cost, extra, rent, closing = (in_unit(heading, instance.units.currency) for heading in amounts)
    headings = "Lost hub", "Customers", cost, extra, "Extra %", rent, closing, "Customers moved", "Covered"
    unserved, rows = {one.hub: one.unserved for one in outages}, []
    for row in records(table):
        own, covered = unserved[row["hub"]], row.get("covered")
        figures = *map(row.get, _COLUMNS[:6]), row.get("closing_cost") or None, row["moved"]
        loss = f"{len(own):,}: {listing(own, 8)}" if own else "no plan" * (row["cost"] is None)
        rows.append((*figures, None if covered is None else in_words("covered", covered), loss))
    return Listing("If a hub is lost", (*headings, "Cannot be served"), rows, _method(instance), is_whole=True)


def _method(instance: Instance) -> str:
    hubs = instance.hubs
    remarks = {
        _WITH_CLOSING: hubs.closing_cost is not None,
        _WITH_SIZES: hubs.sizes,
        _WITH_SOURCES: instance.sources,
        _WITH_LEAST_LOADS: hubs.by_size("min_load").any(),
        _WITH_COVERAGE: instance.coverage,
    }
    return _METHOD + "".join(compress(remarks, remarks.values()))


def outage_facts(table: Sheet, plan: Plan, currency: str | None) -> dict[str, str]:
    rows = records(table)
    facts = {"Cost with all hubs": money(plan.cost.total, currency) + " (infeasible)" * (not plan.feasible)}
    facts |= {} if plan.covered is None else {"Covered with all hubs": in_words("covered", plan.covered)}
    facts["Hubs that cannot be spared"] = listing((row["hub"] for row in rows if row["cost"] is None), 10) or "none"
    for row in [row for row in rows if row["cost"] is not None][:1]:
        facts["Dearest loss"] = f"{row['hub']}: {money(row['extra_cost'], currency)} ({row['extra_percent']:+.1f}%)"
    return facts


def outage_page(instance: Instance, plan: Plan, outages: Sequence[Outage], notes: Sequence[str]) -> bytes:
    table, currency = outage_table(instance, plan, outages), instance.units.currency
    sections: list[Section] = [outage_listing(instance, table, outages)]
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
