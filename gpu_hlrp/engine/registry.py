"""The solvers by name. Each problem lists its own, and conf/solver holds a YAML of defaults for each name."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic, TypeVar

from ..conf_folder import defaults_of
from ..errors import InputError, suggestion
from ..schema import Record, validated
from .problem import DesignT, InstanceT, Problem
from .search import Search

DEFAULT_SOLVER = "eea_plus"
RecordT = TypeVar("RecordT", bound=Record)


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
    return Solver(name, search, settings_of(name, search.Settings, settings))


def settings_of(name: str, kind: type[RecordT], given: dict[str, Any]) -> RecordT:
    """The problems share a solver's YAML. A key that only the other one has must keep its default."""
    defaults, own = defaults_of("solver", name), kind.__struct_fields__
    changed = {
        key: value for key, value in given.items() if key not in defaults or value != defaults[key] or key in own
    }
    return validated({key: value for key, value in defaults.items() if key in own} | changed, kind, "solver")
