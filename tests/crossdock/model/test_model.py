import pytest
from docks import pair

import gpu_hlrp
from gpu_hlrp import InfeasibleError
from gpu_hlrp.crossdock.model.obstacles import obstacles
from gpu_hlrp.crossdock.model.plan import Cost, Design, Transfer, Truck
from gpu_hlrp.crossdock.model.pricing import price
from gpu_hlrp.recipes import preset

GIVER, TAKER = Truck("I", 0, [1], [6], 1, 15), Truck("O", 1, [2], [35], 1, 17)
ALL = Transfer(0, 1, 0, 4)


def test_a_plan_is_priced_part_by_part(load):
    plan = price(load(pair()), Design([GIVER, TAKER], [ALL]))
    assert plan.feasible and plan.cost == Cost(*map(pytest.approx, (240, 36, 200, 1.6, 2.4)))


@pytest.mark.parametrize(
    ("trucks", "transfers", "violation"),
    [
        ([GIVER._replace(service_starts=[4]), TAKER], [ALL], "route I serves supplier S at 4, but arrives at 5"),
        ([GIVER._replace(dock_start=14), TAKER], [ALL], "route I unloads at 14, but is back only at 15"),
        ([GIVER, TAKER._replace(dock_start=16)], [ALL], "route O loads at 16, but route I unloads until 17"),
        ([GIVER, TAKER._replace(service_starts=[31])], [ALL], "serves customer C at 31, but arrives at 32"),
        ([GIVER, TAKER._replace(door=2)], [ALL], "uses door 2, but its side has doors 1 to 1"),
        ([GIVER, TAKER], [ALL._replace(amount=3)], "route I carries 4 of P, but its transfers come to 3"),
        ([GIVER, TAKER], [Transfer(1, 0, 0, 4)], "route O cannot give 4 to route I"),
        ([GIVER], [], "customer C has 0 stops"),
        (
            [GIVER, TAKER, Truck("X", 0, [], [], 1, 26)],
            [ALL],
            "takes door 1 at 26, but after route I it is free only at 27",
        ),
        ([GIVER, TAKER, *(Truck("X", 0, [], [], 1, 50 * n) for n in (1, 2))], [ALL], "3 inbound routes, but only 2"),
    ],
)
def test_each_broken_rule_is_named(load, trucks, transfers, violation):
    assert violation in price(load(pair()), Design(trucks, transfers)).violations[0]


def with_loads(supplies, demands, **vehicle):
    document = pair()
    for key, amounts in (("suppliers", supplies), ("customers", demands)):
        document[key] = [{"id": f"{key[0]}{n}", "x": n, "y": 1, "amounts": {"P": own}} for n, own in enumerate(amounts)]
    return document | {"vehicle": document["vehicle"] | vehicle}


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (with_loads([4], [5]), "product P has a supply of 4 and a demand of 5"),
        (with_loads([31], [15, 16]), "supplier s0 has 31, but a vehicle carries at most 30"),
        (
            with_loads([20, 20], [20, 20], outbound=1),
            "outbound fleet of 1 is too small: it carries 30, and the customers have 40",
        ),
        (with_loads([16] * 3, [24, 24]), "no 2 of the suppliers s0, s1, s2 fit one vehicle of 30"),
    ],
)
def test_impossible_instances_are_explained(load, document, reason):
    with pytest.raises(InfeasibleError, match=reason):
        gpu_hlrp.solve(load(document))


def test_the_presets_have_the_sizes_of_table_1_and_no_obstacle():
    docks = [preset(f"lee{number:02}").generate() for number in range(1, 21)]
    sizes = [
        (len(one.supplier_ids), one.customer_count, len(one.product_ids), *one.fleet, one.capacity, *one.doors)
        for one in docks
    ]
    assert (sizes[0], sizes[10], sizes[19]) == (
        (5, 5, 1, 3, 3, 13, 1, 1),
        (20, 30, 1, 6, 7, 50, 2, 2),
        (50, 50, 4, 12, 12, 90, 3, 3),
    )
    assert all(
        not list(obstacles(one)) and gpu_hlrp.solve(one, hardware="cpu", iterations=200).feasible for one in docks
    )
