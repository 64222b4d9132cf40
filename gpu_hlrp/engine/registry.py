"""The solvers by name. Each problem lists its own, and conf/solver holds a YAML of defaults for each name."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic

from ..conf_folder import defaults_of
from ..errors import InputError, suggestion
from ..schema import Record, validated
from .problem import DesignT, InstanceT, Problem
from .search import Search

DEFAULT_SOLVER = "eea_plus"


@dataclass(frozen=True)
class Solver(Generic[InstanceT, DesignT]):
    name: str
    search: type[Search[InstanceT, DesignT]]
    settings: Record


def solver_named(
    problem: Problem[InstanceT, DesignT, Any, Any], name: str, settings: dict[str, Any]
) -> Solver[InstanceT, DesignT]:
    if not isinstance(name, str) or name not in problem.solvers:
        raise InputError(f"unknown solver {name!r} for a {problem.name}{suggestion(str(name), problem.solvers)}")
    module, _, kind = problem.solvers[name].rpartition(".")
    search = getattr(import_module(module), kind)
    defaults = defaults_of("solver", name)
    del defaults["name"]
    return Solver(name, search, validated(defaults | settings, search.Settings, "solver"))
