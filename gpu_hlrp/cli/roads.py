"""`gpu-hlrp roads FILE server=URL output=PATH`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

from ..errors import InputError
from ..io.files import kind_of
from ..io.osrm import MAX_SNAP, TIMEOUT
from ..io.osrm.server import Server
from ..network import PROBLEM
from ..network.formats.real_roads import RoadOptions, degrees_of, fitted_offer, too_many_sites, with_roads
from ..network.model.instance import Instance
from ..network.model.refusals import check_capacity
from ..report.terminal import Terminal
from ..schema import Positive
from . import signals
from .inputs import Inputs, parsed
from .status import BAD_INPUT

_USAGE = "usage: gpu-hlrp roads FILE server=URL output=PATH [max_snap=METRES] [timeout=SECONDS] [reuse=true]"
# Sites, whose two matrices stay within the size of file that can be read again:
_MOST_SITES = {"folder": 7000, "json": 5500, "workbook": 2500}


class _Settings(Inputs, frozen=True, kw_only=True):
    server: str | None = None
    output: str | None = None
    max_snap: Positive = MAX_SNAP
    timeout: Positive = TIMEOUT
    cache: str | None = None
    reuse: bool = False


def fetch_roads(arguments: list[str]) -> int:
    (file,), settings = parsed(arguments, _Settings, 1, _USAGE)
    if not settings.server or not (output := settings.output):
        raise InputError(_USAGE)
    signals.leave_at_once(BAD_INPUT)
    server, terminal = Server(settings.server, settings.timeout), Terminal()
    if not isinstance(instance := settings.read(file).what_if(**settings.scenario.changes()), Instance):
        raise InputError(f"{file}: roads are fetched only for a hub network")
    folder = PROBLEM.room_for_instance(output, file)
    terminal.introduce(PROBLEM, instance)
    if (count := len(degrees_of(instance))) > (most := _MOST_SITES[kind := kind_of(output)]):
        larger = "; a folder has room for them" * (count <= _MOST_SITES["folder"])
        terminal.notice(
            limit := too_many_sites(count, most, f"matrices in a {kind.replace('json', 'JSON file')}") + larger
        )
        raise InputError(f"{limit}; or {fitted_offer(instance, server)}")
    check_capacity(instance)
    options = RoadOptions(**{key: getattr(settings, key) for key in RoadOptions.__struct_fields__})
    terminal.notice(f"Fetching the roads between {count:,} sites from {server.url}. A broken run goes on where it was.")
    with _bar(terminal) as progress:
        placed = with_roads(instance, options, progress)
    folder.write(PROBLEM.instance_files(placed, output))
    units = f"distances in {placed.units.distance_unit} and travel times in {placed.units.time_unit}"
    terminal.notice(f"Wrote {output}, with {units}. For maps that follow the roads, solve it with the same server=")
    for line in folder.backups():
        terminal.notice(line)
    return 0


@contextmanager
def _bar(terminal: Terminal) -> Iterator[Callable[[float], None]]:
    """In a log, a line for each tenth."""
    console, tenths = Console(), {0}

    def show(share: float) -> None:
        bars.update(bar, completed=share)
        if not console.is_interactive and int(10 * share) not in tenths:
            tenths.add(int(10 * share))
            terminal.notice(f"{share:4.0%}")

    columns = BarColumn(20), TaskProgressColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_interactive) as bars:
        bar = bars.add_task("", total=1)
        yield show
