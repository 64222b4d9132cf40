from collections import Counter

import numpy as np
import pytest
from docks import dock

from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.crossdock.kernels import evaluation, operators
from gpu_hlrp.crossdock.kernels.scaling import scale
from gpu_hlrp.crossdock.kernels.tables import DOCK, INBOUND, PARTS, SEQUENCE, is_feasible
from gpu_hlrp.crossdock.model.pricing import price
from gpu_hlrp.crossdock.solvers.eea.steps import populate
from gpu_hlrp.crossdock.solvers.eea_plus.loop import EeaPlus
from gpu_hlrp.crossdock.solvers.genes import decoded
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop


def neighbourhood(scaled, hardware):
    """The genes of nine random rows, the scores of their 9⁴ combinations, and those of 200 priced one by one."""
    backend, members = Hardware(hardware).open(), np.random.default_rng(0).integers(0, 9, (200, PARTS), np.int32)
    with backend.active():
        tables, rows = backend.upload(scaled.dock), evaluation.Rows.blank(backend.xp, scaled.dock, 9)
        seats = backend.upload(np.tile(np.arange(9, dtype=np.int32), (1, PARTS, 1)))
        together = evaluation.Combinations.blank(backend.xp, scaled.dock, rows, seats)
        apart = evaluation.WholePlans.blank(backend.xp, scaled.dock, rows, len(members))
        apart.row[:] = backend.upload(members)
        backend.bind(populate, tables, rows.genes)(9, 5)
        backend.bind(evaluation.decode, tables, rows)(18)
        backend.bind(evaluation.ship, tables, together)(9**3)
        backend.bind(evaluation.price_loading, tables, together)(81)
        backend.bind(evaluation.price_whole, tables, apart)(len(members))
        scores = np.moveaxis(backend.download(together.score).reshape(9, 9, 9, 9), 2, 0)
        np.testing.assert_array_equal(scores[tuple(members.T)], backend.download(apart.score))
        return backend.download(rows.genes), scores


@pytest.mark.parametrize("seed", range(5))
def test_a_neighbourhood_is_the_same_on_all_hardware(load, hardware, seed):
    scaled = scale(load(dock(seed, 12, 40, 5)))
    np.testing.assert_array_equal(neighbourhood(scaled, hardware)[1], neighbourhood(scaled, "cpu")[1])


@pytest.mark.parametrize("seed", range(15))
def test_a_combination_costs_what_its_plan_does(load, seed):
    instance = load(dock(seed, 8, 9, 4))
    genes, scores = neighbourhood(scaled := scale(instance), "cpu")
    for members in np.random.default_rng(seed).integers(0, 9, (40, PARTS)):
        plan = price(instance, decoded(instance, scaled, genes[range(PARTS), members], np.zeros(4)))
        score = scores[tuple(members)]
        assert plan.feasible == is_feasible(score)
        assert score / scaled.per_cost == pytest.approx(plan.cost.total, rel=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_the_walkers_books_match_a_fresh_price(load, seed):
    instance = load(dock(seed, 12, 15, 5))
    task = Task(instance, Hardware("cpu").open(), seed, Stop(iterations=400), lambda: 0.0, None)
    search = EeaPlus(task, EeaPlus.Settings(islands=1, symbiosis=True))
    search.advance(0, 400)
    # The linear program may still find better waits, but never needs dearer ones.
    assert 0.97 < price(instance, search.design()).cost.total / search.best().cost < 1 + 1e-5


@pytest.mark.parametrize("key", range(1, 21))
def test_operators_keep_genes_whole(load, key):
    tables = with_python_integers(scale(load(dock(key, 9, 9, 4))).dock)
    for part in range(PARTS):
        mother, father, child = ([0] * tables.length[part] for _ in range(3))
        for number, genes in enumerate((mother, father)):
            operators.random_genes(tables, part, genes, 2 * key + number)
        if part < SEQUENCE:
            operators.cross_routes(tables, mother, father, child, marks := [0] * 19, key)
            assert not any(marks) and child[-1] == DOCK
        else:
            operators.cross_orders(mother, father, child, key)
        overload = operators.transport_of(tables, child)[1]
        operators.mutate(tables, part, child, key)
        assert Counter(child) == Counter(mother) == Counter(father)
        assert part >= SEQUENCE or operators.transport_of(tables, child)[1] <= overload


def test_route_crossover_puts_a_stop_back_where_it_costs_least(load):
    document = dock(0, 4, 4, 4)
    document["vehicle"]["capacity"] = 100
    tables = with_python_integers(scale(load(document)).dock)
    mother, father, child = [3, 1, 4, 2, 0, 0, 0, 0], [1, 0, 2, 0, 3, 0, 4, 0], [0] * tables.length[INBOUND]
    cheapest = {
        min(
            operators.transport_of(tables, [*rest[:place], site, *rest[place:]])
            for rest in [[gene for gene in mother if gene != site]]
            for place in range(len(rest))
        )
        for site in range(1, 5)
    }
    found = set()
    for key in range(30):
        operators.cross_routes(tables, mother, father, child, [0] * 9, key)
        found.add(operators.transport_of(tables, child))
    assert found == cheapest


@pytest.mark.parametrize(
    ("kind", "expected"), [(operators.SWAP, "aecdbf"), (operators.INSERTION, "acdebf"), (operators.INVERSION, "aedcbf")]
)
def test_the_three_mutations(kind, expected):
    operators.rearrange(genes := list("abcdef"), kind, 1, 4)
    assert "".join(genes) == expected
