"""The `gpu-hlrp` command. Hydra lives only in this package, and nothing heavy is imported until it is needed."""

import gc
import os
import sys
import textwrap
import threading
import time
import warnings
from typing import Any

from .. import __version__
from ..errors import InputWarning, naming_shortages, printable
from . import signals
from .secrets import withheld
from .status import INFEASIBLE, USER_ERRORS, complain

_HELP = """\
Plans a hub network: which hubs to open, whom each serves, and all pickup and delivery routes.
Also routes and schedules the trucks of a cross-dock.

usage: gpu-hlrp [FILE] [KEY=VALUE ...]      solve, and write the plan, its tables and report.html
       gpu-hlrp -m [FILE] [KEY=A,B,C ...]   solve every combination, and compare them
       gpu-hlrp check FILE PLAN             price a plan and list the rules that it breaks
       gpu-hlrp inspect FILE                show how each column is read, with its unit and total
       gpu-hlrp outage FILE PLAN            shut each open hub in turn: what it costs, and what load is lost
       gpu-hlrp roads FILE server=URL output=PATH
                                            write the instance with distances and travel times from an OSRM server
       gpu-hlrp template PATH               write an example to fill in: a folder of CSV files, or PATH.xlsx;
                                            --all adds the optional tables, --crossdock makes it a cross-dock
       gpu-hlrp hardware                    list the devices and versions, and check and time each back end
       gpu-hlrp compile [FILE ...]          build kernels ahead: every solver's, or those that these files need

FILE is a workbook, a folder of CSV files, one CSV or GeoJSON file of sites, our JSON, or a file in the VRPLIB,
Solomon, Cordeau, Prodhon, Akca, Schneider, Australia Post or CAB format.

  instance=sun01         a generated instance in place of FILE: sun01 to sun20, aco01, yang01, lee01, ...
  solver=NAME            {solvers}
  solver.islands=N       populations side by side
  solver.proposals=N     changes to one plan that eea_plus prices side by side
  hardware=auto          or cuda, cpu, numpy; also hardware.threads=N, hardware.device=N
  stop.seconds=S         also stop.iterations=N and stop.stall=N; whichever comes first
  seed=1
  start=PLAN             go on from an earlier plan
  compare=PLAN           report the saving against today's plan, table of customers and hubs, or list of hubs
  currency=EUR           a label for the report; also distance_unit, load_unit, time_unit and emission_unit
  output=FOLDER          by default outputs/DATE/TIME
  server=URL             an OSRM server, whose roads the maps then follow
  report=false           write only plan.json, and plan.sol for a VRPLIB file
  columns.TABLE.KEY=NAME your heading for a column of ours, as in columns.hubs.fixed_cost=Rent
  columns.unread=ignore  plan without the columns and tables that are not read, though they could hold a rule
  tables.NAME=NAME       your name for a table of ours, as in tables.customers=Cities
  settings.KEY=VALUE     a further row for the table of settings, as in settings.periods=yes
  rounding=RULE          of distances: none, nearest, up, down or tenths; by default the format's own
  scenario.KEY=VALUE     what if, as in scenario.force_shut=ID or scenario.full_loads=true; KEY is one of
{scenario}

  launcher=NAME          a sweep's jobs side by side: joblib, slurm, submitit_local or ray
  tuner=optuna           a sweep that searches for the best settings

  --cfg job              show all settings
  --hydra-help           Hydra's own flags
  --version

exit status: 0 a feasible plan; 2 bad input, settings or hardware; 3 no feasible plan\
"""


def main() -> None:
    began = time.perf_counter()
    arguments = sys.argv[1:]
    if "--version" in arguments:
        print(f"gpu-hlrp {__version__}")
    elif {"-h", "--help"} & set(arguments):
        from ..conf_folder import CONF, defaults_of

        solvers = ", ".join(sorted(file.stem for file in (CONF / "solver").glob("*.yaml")))
        scenario = textwrap.fill(", ".join(defaults_of("", "config")["scenario"]), 90)
        print(_HELP.format(solvers=solvers, scenario=textwrap.indent(scenario, " " * 25)))
    else:
        _exit(_dispatch(arguments, began))


def _exit(status: int) -> None:
    """HiGHS may take long to notice that it should stop, and Python would wait for it."""
    if any(thread.name == "HiGHS" for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(status)
    sys.exit(status)


def _dispatch(arguments: list[str], began: float) -> int:
    # BLAS has little to do here, but starts a thread for each core as NumPy loads, long before `threads` is known.
    for name in "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS":
        os.environ.setdefault(name, "1")
    gc.set_threshold(50_000)  # by default, it searches the libraries' objects over and over while they load
    warnings.formatwarning = _plain_input_warnings(warnings.formatwarning)
    try:
        with naming_shortages():
            return _command(list(map(withheld, arguments)), began)
    except USER_ERRORS as error:
        return complain(error)


def _command(arguments: list[str], began: float) -> int:
    if arguments[:1] == ["check"]:
        from .check import check

        return check(arguments[1:])
    if arguments[:1] == ["inspect"] and not _is_a_file(arguments):
        from .inspection import inspect

        return inspect(arguments[1:])
    if arguments[:1] == ["outage"] and not _is_a_file(arguments):
        from .outage import study_outages

        return study_outages(arguments[1:])
    if arguments[:1] == ["roads"] and not _is_a_file(arguments):
        from .roads import fetch_roads

        return fetch_roads(arguments[1:])
    if arguments[:1] == ["template"]:
        from .template import template

        return template(arguments[1:])
    if arguments[:1] == ["hardware"] and not os.path.exists("hardware"):
        from .hardware import hardware

        return hardware(arguments[1:])
    if arguments[:1] == ["compile"] and not os.path.exists("compile"):
        from .compiling import compile_kernels

        return compile_kernels(arguments[1:])
    signals.leave_at_once(INFEASIBLE)
    from .hydra_app import launch

    return launch(arguments, began)


def _is_a_file(arguments: list[str]) -> bool:
    """An instance may have a command's name. The command is followed by a file of its own."""
    return os.path.exists(arguments[0]) and not any(map(os.path.exists, arguments[1:]))


def _plain_input_warnings(usual: Any) -> Any:
    return lambda message, kind, *place: (
        f"warning: {printable(str(message))}\n" if issubclass(kind, InputWarning) else usual(message, kind, *place)
    )
