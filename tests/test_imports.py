"""import-linter's `acyclic_siblings` overlooks a circle through a package's `__init__.py`, so this takes its place."""

from graphlib import CycleError, TopologicalSorter

import grimp


def circle_in(package):
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph(package, cache_dir=None)
    try:
        TopologicalSorter({name: graph.find_modules_directly_imported_by(name) for name in graph.modules}).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    circle = circle_in("gpu_hlrp")
    assert not circle, " imports ".join(circle)


def test_a_hidden_circle_is_found(tmp_path, monkeypatch):
    (package := tmp_path / "circular").mkdir()
    (package / "__init__.py").write_text("def main():\n    from .a import b\n")
    (package / "a.py").write_text("from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from . import main\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert set(circle_in("circular")) == {"circular", "circular.a"}
