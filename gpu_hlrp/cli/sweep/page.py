"""report.html for a sweep. It compares scenarios where those vary, and otherwise ranks what does."""

import math

from ...errors import listing
from ...report.doubts import doubts_about_several
from ...report.page import Section, page_bytes
from .comparison import Groups, outcomes_in
from .ranking import ranking_facts, ranking_sections
from .scenarios import by_instance, scenario_facts, scenario_sections


def findings(groups: Groups) -> dict[str, str]:
    """The headlines of the page and of the terminal."""
    outcomes = outcomes_in(groups)
    failed, instances = sum(one.cost == math.inf for one in outcomes), [*by_instance(groups).values()]
    facts = {"Runs": f"{len(outcomes):,}"}
    if failed == len(outcomes):
        return facts | {"Result": "no run found a feasible plan"}
    facts["Runs"] += f", of which {failed:,} found no feasible plan" * bool(failed)
    return facts | (scenario_facts(instances[0]) if len(instances) == 1 else {}) | ranking_facts(groups)


def doubts(groups: Groups) -> list[str]:
    return doubts_about_several([one.result.run for one in outcomes_in(groups) if one.result])


def comparison_page(groups: Groups) -> bytes:
    outcomes = outcomes_in(groups)
    instances = by_instance(groups)
    sections: list[Section] = []
    for instance, scenarios in instances.items():
        sections += scenario_sections(scenarios, f": {instance}" * (len(instances) > 1))
    if len(outcomes) > len(groups) or not instances:
        sections += ranking_sections(groups)
    failures = [
        f"{' '.join(filter(None, (problem, setting)))}: {own[0].error}"
        for problem, settings in groups.items()
        for setting, own in settings.items()
        if all(one.status for one in own)
    ]
    sources = listing(dict.fromkeys(outcome.file for outcome in outcomes if outcome.file))
    notes = list(dict.fromkeys(note for one in outcomes if one.result for note in one.result.warnings))
    remark = "Each run's results are in the folder with its number."
    return page_bytes(f"Comparison {sources}", remark, findings(groups), doubts(groups) + failures, sections, notes)
