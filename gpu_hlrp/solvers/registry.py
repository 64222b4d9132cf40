"""The solvers by name. Each problem lists its own, and conf/solver holds a YAML of defaults for each name."""

from importlib import import_module
from typing import Any, NamedTuple

from ..conf_folder import defaults_of
from ..errors import InputError, suggestion
from ..problems import Problem
from ..schema import Record, validated
from .search import Search

DEFAULT_SOLVER = "eea_plus"


class Solver(NamedTuple):
    name: str
    search: type[Search]
    settings: Record


def solver_named(problem: Problem, name: str, settings: dict[str, Any]) -> Solver:
    if not isinstance(name, str) or name not in problem.solvers:
        raise InputError(f"unknown solver {name!r} for a {problem.name}{suggestion(str(name), problem.solvers)}")
    module, _, kind = problem.solvers[name].rpartition(".")
    search = getattr(import_module(module, "gpu_hlrp"), kind)
    defaults = defaults_of("solver", name)
    del defaults["name"]
    return Solver(name, search, validated(defaults | settings, search.Settings, "solver"))
