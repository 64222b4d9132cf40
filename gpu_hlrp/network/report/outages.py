"""The table and the page of an outage study."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

from ...errors import listing
from ...io.labels import with_label
from ...io.tables.sheets import Sheet, records, tidied
from ...report.charts import axis, bars, height_for, named_rows, plain
from ...report.doubts import doubts_about_several
from ...report.drawing import PALETTE
from ...report.page import Chart, Listing, Section, page_bytes, without_zeros
from ...report.words import in_unit, in_words, money, scenario_in_words
from ..formats.results.analysis_tables import moves
from ..model.instance import Instance
from ..model.plan import Plan, hubs_of
from ..model.plan.outage import Outage
from ..model.plan.stated import design_of

_COLUMNS = (
    *("hub", "customers", "cost", "extra_cost", "extra_percent", "fixed_cost", "moved"),
    *("unserved_count", "unserved_load", "unserved", "cause"),
)
_METHOD = (
    "Each open hub is shut in turn, and no other opens. The rest are given the best allocation and routes. "
    "A cost leaves out the lost hub's own fixed cost: add that if it must still be paid."
)
_WITH_CLOSING = " It includes the closing costs of all hubs that are not open, the lost one's too."
_WITH_SIZES = " The other hubs keep their sizes."
_WITH_SOURCES = " Sources and trunks are chosen anew."
_WITH_LEAST_LOADS = " No min_load holds."
_WITH_COVERAGE = " The other hubs keep as much of the coverage as they can."
_LOSS = "The other hubs cannot serve everyone. The cost is that of the customers who remain, with no price on the loss."
_WITH_FLOWS = " A flow is lost if either of its ends is left out."
_WITH_PERIODS = " A customer is left out in all periods or in none. Loads and costs are means."
_CHOICE = (
    " A list marked as one choice keeps as much load as the search could. Other customers could go in their place."
)


def outage_table(instance: Instance, plan: Plan, outages: Sequence[Outage]) -> Sheet:
    """The gravest is first. A `cost` is for all customers, so that it can be compared with the plan's."""
    served_by, rows = list(hubs_of(plan).values()), []
    hubs = instance.hubs.sized(design_of(plan, instance).echelon.sizes)
    is_shown = hubs.closing_cost is not None, instance.coverage is not None
    for one in _gravest_first(outages):
        whole, partial = (None, one.plan) if one.cause else (one.plan, None)
        extra = whole.cost.total - plan.cost.total if whole else None
        share = None if extra is None else 100 * extra / (plan.cost.total or 1)
        rent = float(hubs.fixed_cost[place := instance.hub_ids.index(one.hub)])
        further = compress((hubs.values("closing_cost")[place], whole and whole.covered), is_shown)
        change = whole and whole.cost.total, extra, share, rent, one.plan and len(moves(plan, one.plan))
        loss = len(one.unserved), float(one.lost_load), ", ".join(one.unserved), one.cause
        rest = 100.0 * one.lost_share, partial and partial.cost.total
        rows.append((one.hub, served_by.count(one.hub), *change, *loss, *further, *rest))
    further_columns = compress(("closing_cost", "covered"), is_shown)
    return tidied(((*_COLUMNS, *further_columns, "unserved_percent", "cost_of_the_rest"), rows))


def _gravest_first(outages: Sequence[Outage]) -> list[Outage]:
    return sorted(outages, key=lambda one: (not one.cause, -one.lost_load, -one.plan.cost.total if one.plan else 0))


def outage_listings(instance: Instance, table: Sheet, outages: Sequence[Outage]) -> Iterator[Listing]:
    """The two kinds of loss stand apart, since the cost of serving some customers is no measure of serving all."""
    units, by_hub = instance.units, {one.hub: one for one in outages}
    amounts = "Cost", "Extra cost", "Cost of serving the rest", "Its fixed cost", "Its closing cost"
    cost, extra, of_the_rest, rent, closing = (in_unit(heading, units.currency) for heading in amounts)
    grave, mild = [], []
    for row in records(table):
        one, covered = by_hub[row["hub"]], row.get("covered")
        first, last = (row["hub"], row["customers"]), (row["fixed_cost"], row.get("closing_cost"), row["moved"])
        if one.cause:
            loss = row["unserved_load"], row["unserved_percent"], row["cost_of_the_rest"]
            names = f"{len(one.unserved):,}{', one choice' * one.is_a_choice}: {listing(one.unserved, 8)}"
            grave.append((*first, *loss, *last, names))
        else:
            share = None if covered is None else in_words("covered", covered)
            mild.append((*first, row["cost"], row["extra_cost"], row["extra_percent"], *last, share))
    before, after = ("Lost hub", "Its customers"), (rent, closing, "Customers moved")
    if grave:
        headings = *before, in_unit("Load lost", units.load_unit), "Lost %", of_the_rest, *after, "Left out"
        caption = _LOSS + _WITH_FLOWS * bool(instance.flow_count) + _WITH_PERIODS * bool(instance.periods)
        caption += _CHOICE * any(one.is_a_choice for one in outages)
        yield Listing("Hubs that cannot be spared", headings, without_zeros(grave), caption, is_whole=True)
    if mild:
        headings = *before, cost, extra, "Extra %", *after, "Covered"
        yield Listing("Hubs that the others can stand in for", headings, without_zeros(mild), is_whole=True)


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


def outage_in_words(instance: Instance, one: Outage) -> str:
    """One or more whole sentences."""
    cost = one.plan and money(one.plan.cost.total, instance.units.currency)
    if not one.cause:
        return f"Without {one.hub}, the cost is {cost}."
    if not one.plan:
        return f"Without {one.hub}, {one.cause}." + " No plan was found for the rest either." * (one.lost_share < 1)
    whom = f"{'One choice is to leave' if one.is_a_choice else 'That leaves'} out {listing(one.unserved, 3)}"
    return f"Without {one.hub}, {one.cause}. {whom}, which loses {_loss(instance, one)}. Serving the rest costs {cost}."


def _loss(instance: Instance, one: Outage) -> str:
    return f"{with_label(one.lost_load, instance.units.load_unit, ',.2f')} ({one.lost_share:.1%} of the load)"


def outage_facts(instance: Instance, plan: Plan, outages: Sequence[Outage]) -> dict[str, str]:
    currency, total, ordered = instance.units.currency, plan.cost.total, _gravest_first(outages)
    facts = {"Cost with all hubs": money(total, currency) + " (infeasible)" * (not plan.feasible)}
    facts |= {} if plan.covered is None else {"Covered with all hubs": in_words("covered", plan.covered)}
    grave = [one for one in ordered if one.cause]
    facts["Hubs that cannot be spared"] = listing((one.hub for one in grave), 10) or "none"
    if grave:
        worst = (one.hub for one in grave if math.isclose(one.lost_load, grave[0].lost_load))
        facts["Most load lost"] = f"{listing(worst)}: {_loss(instance, grave[0])}"
    extras = {one.hub: round(one.plan.cost.total - total, 2) for one in ordered if one.plan and not one.cause}
    if extras:
        most = max(extras.values())
        change = f"{money(abs(most), currency)} {'less' if most < 0 else 'more'} ({most / (total or 1):+.1%})"
        dearest = listing(hub for hub, extra in extras.items() if extra == most)
        facts["Dearest of the others" if grave else "Dearest loss"] = f"{dearest}: {change}"
    return facts


def outage_doubts(outages: Sequence[Outage]) -> list[str]:
    return doubts_about_several([one.plan.run for one in outages if one.plan and one.plan.run])


def outage_page(instance: Instance, plan: Plan, outages: Sequence[Outage], notes: Sequence[str]) -> bytes:
    table, currency = outage_table(instance, plan, outages), instance.units.currency
    sections: list[Section] = [*outage_listings(instance, table, outages)]
    if spared := [row for row in records(table) if row["cost"] is not None]:
        trace = bars(
            [row["extra_cost"] for row in spared], PALETTE[0], text=[f"{row['extra_percent']:+.1f}%" for row in spared]
        )
        layout = {
            "xaxis": axis(plain(in_unit("extra cost", currency))),
            "yaxis": named_rows([row["hub"] for row in spared]),
        }
        sections.append(Chart("The extra cost of standing in", [trace], layout, height_for(len(spared)), True))
    facts = outage_facts(instance, plan, outages)
    facts |= {"Scenario": scenario_in_words(instance.scenario)} if instance.scenario else {}
    alerts = outage_doubts(outages) + [outage_in_words(instance, one) for one in _gravest_first(outages) if one.cause]
    return page_bytes(f"Outages in {instance.name}", _method(instance), facts, alerts, sections, notes)
