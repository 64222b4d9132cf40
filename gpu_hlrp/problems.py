"""What the run loop, the commands and the reports need to know of a problem. They hold nothing else about either."""

import os
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from .errors import InputError


class Start(NamedTuple):
    """An earlier plan, fitted to today's instance."""

    design: Any
    plan: Any
    repairs: list[str]


class Problem(NamedTuple):
    """A design is a plan's decisions in index form. A stated plan is what a file says, by id."""

    name: str
    plan_format: str
    solvers: Mapping[str, str]  # "module.Class" by name
    describe: Callable[[Any], str]  # an instance's size
    obstacles: Callable[[Any], Iterable[str]]  # proofs that an instance has no feasible plan
    price: Callable[[Any, Any], Any]  # an instance and a design to a plan
    read_plan: Callable[[str | os.PathLike[str]], Any]  # a stated plan
    design_of: Callable[[Any, Any], Any]  # a stated plan and an instance
    fitted: Callable[[Any, Any], Start]  # an instance and a stated plan
    outline: Callable[[Any], dict[str, str]]  # a plan in a few words
    table_names: tuple[str, ...]
    tables: Callable[[Any, Any], Any]  # these three take an instance and a plan
    drawing: Callable[[Any, Any], Any]
    sections: Callable[[Any, Any], Any]  # of the report


def problem_of(instance: object) -> Problem:
    """Each problem is imported only when one of its instances turns up."""
    if not (home := getattr(instance, "problem_module", None)):
        raise InputError(f"instance: expected what gpu_hlrp.read returns, got {type(instance).__name__}")
    return import_module(home, __package__).PROBLEM
