from collections import Counter

import pytest
from docks import dock

from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.crossdock.kernels import operators
from gpu_hlrp.crossdock.kernels.scaling import scale
from gpu_hlrp.crossdock.kernels.tables import DOCK, INBOUND, PARTS, SEQUENCE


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
