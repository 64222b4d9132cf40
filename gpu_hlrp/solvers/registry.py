"""The solvers by name. Each has one file here, and one YAML in conf/solver that holds its defaults."""

from importlib import import_module
from typing import Any, NamedTuple

from ..conf_folder import defaults_of
from ..errors import InputError, suggestion
from ..schema import Record, validated
from .search import Search

SOLVERS = {  # module and class
    "eea_plus": "EeaPlus",
    "eea": "Eea",
    "sna": "Sna",
    "spa": "Spa",
    "aco_ga": "AcoGa",
    "maco": "Maco",
    "memetic": "Memetic",
    "hybrid_ga": "HybridGa",
    "milp": "Milp",
}
DEFAULT_SOLVER = "eea_plus"


class Solver(NamedTuple):
    name: str
    search: type[Search]
    settings: Record


def solver_named(name: str, settings: dict[str, Any]) -> Solver:
    if not isinstance(name, str) or name not in SOLVERS:
        raise InputError(f"unknown solver {name!r}{suggestion(str(name), SOLVERS)}")
    search = getattr(import_module(f"{__package__}.{name}"), SOLVERS[name])
    defaults = defaults_of("solver", name)
    del defaults["name"]
    return Solver(name, search, validated(defaults | settings, search.Settings, "solver"))
