"""`gpu-hlrp outage FILE PLAN`."""

from datetime import datetime
from pathlib import Path

from msgspec.structs import replace

from ..backends import Hardware
from ..backends.threads import limited_to
from ..engine.run import Effort
from ..engine.stopping import Stop, default_seconds
from ..errors import InputError, listing
from ..io.csv_writing import csv_bytes
from ..io.plan_files import plan_bytes
from ..network import PROBLEM
from ..network.model.instance import Instance
from ..network.model.plan import Plan
from ..network.model.plan.outage import Outage
from ..network.report.outages import (
    outage_doubts,
    outage_facts,
    outage_in_words,
    outage_listings,
    outage_page,
    outage_table,
)
from ..network.solvers.outage import outage
from ..report.folder import Folder, Kind
from ..report.terminal import Terminal
from ..schema import Whole
from . import signals
from .inputs import Inputs, parsed
from .status import INFEASIBLE

_USAGE = "usage: gpu-hlrp outage FILE PLAN [stop.seconds=S] [scenario.KEY=VALUE ...] [output=FOLDER]"
_TABLE, _PAGE = "outages.csv", "report.html"


class _Settings(Inputs, frozen=True, kw_only=True):
    hardware: Hardware = Hardware()
    stop: Stop = Stop()
    seed: Whole = 1
    output: str | None = None


def study_outages(arguments: list[str]) -> int:
    (file, path), settings = parsed(arguments, _Settings, 2, _USAGE)
    signals.leave_at_once(INFEASIBLE)
    if not isinstance(instance := settings.read_to_plan(file)[1], Instance):
        raise InputError(f"{file}: a cross-dock has no hubs to lose")
    plan, terminal = PROBLEM.checked(instance, path), Terminal()
    folder = Folder(Path(settings.output or datetime.now().strftime("outputs/%Y-%m-%d/%H-%M-%S-%f")), Kind.OUTAGE)
    names = {hub: f"without-{instance.hub_ids.index(hub) + 1}.json" for hub in plan.open_hubs}
    folder.make_room([_TABLE, _PAGE, *names.values()], file, [path])
    terminal.introduce(PROBLEM, instance)
    doubts = instance.reading.without_summary(instance.warnings)
    doubts += [] if plan.feasible else [f"the plan itself is not feasible: {listing(plan.violations, most=2)}"]
    seconds = max(1, default_seconds(instance.customer_count) / max(1, len(names)))
    effort = Effort(
        settings.hardware, Stop(seconds=seconds) if settings.stop == Stop() else settings.stop, settings.seed
    )
    with folder.held(), limited_to(settings.hardware.threads):
        outages = []
        for hub, name in names.items():
            outages.append(one := outage(PROBLEM, instance, plan, hub, effort))
            terminal.notice(outage_in_words(instance, one) + f" The plan is {name}." * bool(one.plan))
            if one.plan:
                folder.write({name: plan_bytes(plan.format, _for_the_whole(one, one.plan))})
        table = outage_table(instance, plan, outages)
        folder.write({_TABLE: csv_bytes(*table), _PAGE: outage_page(instance, plan, outages, doubts)})
    terminal.notice("")
    for part in outage_listings(instance, table, outages):
        terminal.notice(f"{part.title}:")
        terminal.tabulate(part.headings, part.rows)
    terminal.notice("\n".join(f"{label}: {text}" for label, text in outage_facts(instance, plan, outages).items()))
    for doubt in outage_doubts(outages):
        terminal.notice(doubt)
    terminal.notice(f"Open {folder.path / _PAGE} in a browser. Beside it: {_TABLE} and the plans")
    for line in folder.backups():
        terminal.notice(line)
    terminal.remind(doubts)
    return 0


def _for_the_whole(one: Outage, plan: Plan) -> Plan:
    """A plan for only some of the customers must not pass for a plan of the instance."""
    faults = [f"customer {name} is left out, and the cost is that of the others" for name in one.unserved]
    return replace(plan, feasible=not faults, violations=faults)
