"""What a proposal says that it costs, and distances without a table, as plain Python."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from networks import long_day, network
from ruled_networks import dayed, fleeted, ruled
from searches import savings_for

import gpu_hlrp
from gpu_hlrp.backends.kernel import NEVER
from gpu_hlrp.backends.rng import mix
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels import scaling
from gpu_hlrp.network.kernels.fleet import Fleet, is_shared
from gpu_hlrp.network.kernels.routes import repricing, stretches
from gpu_hlrp.network.kernels.routes.booking import sum_up_stale_routes
from gpu_hlrp.network.kernels.routes.commit import commit_hubs, commit_routes
from gpu_hlrp.network.kernels.routes.exchanges import best_exchange
from gpu_hlrp.network.kernels.routes.linked_plan import broken_routes, linked_plans, ring_of, routes_in
from gpu_hlrp.network.kernels.routes.moves import commit_move
from gpu_hlrp.network.kernels.routes.pricing import UNIT_WEIGHT, cost_of, fleet_penalty, price
from gpu_hlrp.network.kernels.routes.proposal import proposals
from gpu_hlrp.network.kernels.routes.reallocation import hub_penalty
from gpu_hlrp.network.kernels.routes.segments import closed, merged, of_stop
from gpu_hlrp.network.kernels.routes.slack import slack_penalty
from gpu_hlrp.network.kernels.routes.soft_capacity import soft_penalty
from gpu_hlrp.network.kernels.routes.step import propose_move, propose_ruin, side_for
from gpu_hlrp.network.kernels.routes.unpacking import unpack
from gpu_hlrp.network.kernels.rules import (
    AllowedTypes,
    Capacity,
    MaxDistance,
    MaxDuration,
    MaxStops,
    MissingRoads,
    MixedLoad,
    Timing,
    Volume,
)
from gpu_hlrp.network.kernels.rules.protocol import WHOLE
from gpu_hlrp.network.kernels.rules.timing import PaidTiming
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.kernels.tables import distance, is_allowed, overload
from gpu_hlrp.network.solvers.eea_plus.annealing.arena import Arena, Review
from gpu_hlrp.network.solvers.eea_plus.annealing.calibration import calibrate
from gpu_hlrp.network.solvers.eea_plus.annealing.capacity import FULL_PACE, soften
from gpu_hlrp.network.solvers.eea_plus.annealing.claims import needs_room
from gpu_hlrp.network.solvers.eea_plus.annealing.review import review
from gpu_hlrp.network.solvers.eea_plus.hubs.choice import Allocation
from gpu_hlrp.network.solvers.routes import drafted


def tables_and_draft(instance, hubs):
    tables = search_tables(scaling.scale(instance, for_eea_plus=True).network)
    allocation = Allocation(list(range(hubs)), np.arange(tables.net.customers) % hubs)
    return tables, drafted(tables.net, savings_for(instance, "numpy").routed(allocation))


def under_search(instance, hubs, is_soft=False):
    """A hot plan with light penalties, so that proposals break rules and mend them."""
    tables, draft = tables_and_draft(instance, hubs)
    arrays = tables, draft, linked_plans(np, tables.net, 1), proposals(np, tables.net, 1)
    tables, plans, (plan,), (proposal,) = map(with_python_integers, arrays)
    plans.is_open[0][:hubs] = np.ones(hubs, bool)
    unpack(tables, plans, 0, plan)
    calibrate(tables, plan, True)
    plan.typical_move *= 4
    for rule, penalty in enumerate(plan.penalties.routes):
        penalty.weight = UNIT_WEIGHT // 4 + rule
    if is_soft:
        soften(tables, plan, WHOLE // 4, 0, 0, 0)
    plan.slack_weight = plan.penalties.surcharge = 0 if is_soft else WHOLE
    return tables, plan, proposal


def penalised_cost(tables, plan):
    """Each route is summed up anew from its links, stop by stop."""
    net, penalties, total, in_use = tables.net, plan.penalties, plan.cost, Counter()
    for number in range(2 * max(plan.ring_count) + 8):  # a new route's ring may have had a price
        side, vehicle, ring = number % 2, plan.routes[number].vehicle, plan.nodes[ring_of(net, number)]
        stops, node = [], ring
        while node.after != ring_of(net, number):
            stops.append(node.after - side * net.customers)
            following = plan.nodes[node.after]
            assert (plan.nodes[following.before].after, following.leg_in, following.route) == (
                node.after,
                node.leg_out,
                number,
            )
            node = following
        total += soft_penalty(net, penalties.soft, plan.routes[number].load_price, plan.routes[number].segment)
        total += slack_penalty(net, plan, side, plan.routes[number].segment)
        if stops:
            segment = of_stop(net, side, stops[0])
            for origin, destination in pairwise(stops):
                stop, reload = of_stop(net, side, destination), plan.nodes[side * net.customers + origin].reload
                segment = merged(net, side, vehicle, segment, origin, destination, stop, reload)
            route = closed(net, side, vehicle, ring.hub, stops[0], segment, stops[-1])
            assert route == plan.routes[number].segment
            total += price(net, penalties, side, vehicle, route) - cost_of(net, side, vehicle, route)
            if net.fleet:
                spare = net.fleet.per_hub[ring.hub, vehicle] - in_use[side, ring.hub, vehicle]
                total += fleet_penalty(net, penalties, spare)
                in_use[side, ring.hub, vehicle] += 1
            if is_shared(net):
                total += fleet_penalty(net, penalties, net.fleet.in_all[vehicle] - in_use[side, vehicle])
                in_use[side, vehicle] += 1
    weight = penalties.hubs.weight
    for hub in range(net.hubs):
        total += hub_penalty(tables.mean_need, weight, overload(net, plan.hub_room[0, hub], plan.hub_room[1, hub]))
    served = [customer for customer in tables.served if plan.hub_of[customer] < net.hubs]
    misplaced = sum(not is_allowed(net, customer, plan.hub_of[customer]) for customer in served)
    return total + misplaced * weight * net.vehicle_capacity


PLAIN = [network(seed, customers=30, hubs=[3, 9][seed // 4], fixed_count=False, slack=1.2) for seed in range(8)]
RULED = [ruled(seed, customers=20) | {"open_hubs": None} for seed in (0, 1, 2, 4, 5, 9, 13, 16, 17, 21, 25, 28)]
LIMITED = [one | {"vehicle": one["vehicle"] | {"max_duration": 135, "max_distance": 140}} for one in PLAIN[:4]]
FLEETED = [fleeted(seed, customers=20) | {"open_hubs": None} for seed in (0, 1, 2, 3, 8, 9, 10, 11)]


@pytest.mark.parametrize(
    ("documents", "kinds"),
    [
        (PLAIN, {Capacity}),
        pytest.param(RULED, {Capacity, MaxStops, Timing, MaxDistance, MissingRoads, Fleet}, marks=pytest.mark.slow),
        (LIMITED, {MaxDuration, MaxDistance}),
        pytest.param(FLEETED, {Volume, AllowedTypes, PaidTiming, MixedLoad, Fleet}, marks=pytest.mark.slow),
    ],
)
def test_a_ruin_and_recreate_costs_what_it_says(load, documents, kinds):
    movers, broken = 0, Counter()
    for number, document in enumerate(documents):
        tables, plan, proposal = under_search(load(document), 3, is_soft=kinds == {Capacity} and number % 2)
        rules, before = (
            [*tables.net.sum_rules, *tables.net.order_rules, tables.net.fleet],
            penalised_cost(tables, plan),
        )
        for key in range(25):
            if propose_ruin(tables, plan, proposal, tables.served[key % len(tables.served)], 0, key):
                commit_routes(tables.net, plan, proposal)
                commit_hubs(tables.net, plan, proposal)
                before, change = (after := penalised_cost(tables, plan)), after - before
                assert change == proposal.change
                movers = max(movers, proposal.mover_count)
                broken.update(type(rule) for rule, one in zip(rules, plan.penalties.routes, strict=True) if one.broken)
    assert movers > 1
    assert set(broken) >= kinds


def test_trades_of_trips_and_ruins_of_whole_days_cost_what_they_say(load):
    trades = Counter()
    for seed in range(3):
        tables, plan, proposal = under_search(load(dayed(seed, 16, 2) | {"open_hubs": None}), 2)
        before = penalised_cost(tables, plan)
        for key in range(48):
            is_trade, centre = key % 4, tables.served[key % len(tables.served)]
            if (propose_move if is_trade else propose_ruin)(tables, plan, proposal, centre, 0, key):
                if is_trade:
                    commit_move(tables.net, plan, proposal.move)
                    trades["gift" if proposal.move.cut == proposal.move.end else "swap"] += 1
                else:
                    commit_routes(tables.net, plan, proposal)
                    commit_hubs(tables.net, plan, proposal)
                before, change = (after := penalised_cost(tables, plan)), after - before
                assert change == proposal.change
    assert trades["gift"] and trades["swap"]


@pytest.mark.parametrize(("seed", "margin"), [(0, 1), (1, 3)])
def test_a_long_route_is_driven_only_around_its_changes_and_still_costs_what_it_says(load, monkeypatch, seed, margin):
    monkeypatch.setattr(repricing, "_WHOLE_ROUTE", 0)
    monkeypatch.setattr(repricing, "_MARGIN", margin)
    tables, plan, proposal = under_search(load(long_day(seed, 90)), 1)
    plan.penalties.routes[1].weight = 1
    before, spared, was_broken = penalised_cost(tables, plan), [], False
    for key in range(40):
        if propose_ruin(tables, plan, proposal, tables.served[key], 0, key):
            copies = [proposal.routes[1, number] for number in range(proposal.route_count[1])]
            spared.append(sum(copy.original.size for copy in copies) - proposal.row_count)
            commit_routes(tables.net, plan, proposal)
            before, change = (after := penalised_cost(tables, plan)), after - before
            assert change == proposal.change
            was_broken |= broken_routes(plan) > 0
    assert was_broken and max(spared) > 20


on_either_map = pytest.mark.parametrize("distances", ["plane", "matrix"])
under_each_limit = pytest.mark.parametrize(
    "limits",
    [
        {},
        {"max_stops": 14},
        {"max_duration": 300, "max_distance": 290},
        {"max_duration": 260, "max_distance": 250, "per_hub": 2},
        {"max_distance": 200, "one_way": True},
        {"one_way": True, "time_cost": 1},
    ],
)


def one_hub(distances, limits):
    document = network(4, customers=50, hubs=1, flows="none", distances=distances, slack=99)
    document["vehicle"] |= {"capacity": 75, **limits}
    return document


@on_either_map
@under_each_limit
def test_a_move_of_stretches_costs_what_it_says(load, distances, limits):
    tables, plan, proposal = under_search(load(one_hub(distances, limits)), 1)
    net, seen, before, was_broken = tables.net, set(), penalised_cost(tables, plan), False
    for key in range(300):
        centre = key % 50
        if stretches.propose_stretches(tables, plan, proposal, side_for(net, centre, key), centre, before // 9, key):
            commit_move(net, plan, proposal.move)
            sum_up_stale_routes(net, plan, 0, 1)
            before, change = (after := penalised_cost(tables, plan)), after - before
            assert change == proposal.change
            seen.add((proposal.move.kind, len(set(proposal.moved_routes))))
            was_broken |= broken_routes(plan) > 0
    assert was_broken and len(seen) == 5  # both exchanges, within a route and between two, and 2-opt


@on_either_map
@under_each_limit
def test_an_exchange_costs_what_it_says(load, distances, limits):
    tables, plan, _ = under_search(load(one_hub(distances, limits)), 1, is_soft=not limits and distances == "plane")
    net, seen, before, was_broken = tables.net, set(), penalised_cost(tables, plan), False
    for key in range(200):
        change, move, *_ = best_exchange(tables, plan, side_for(net, key % 50, key), key % 50, before // 9, mix(key, 0))
        if change != NEVER:
            seen.add((move.kind, move.cut == move.end, plan.nodes[move.cut].route == plan.nodes[move.first].route))
            commit_move(net, plan, move)
            before, old = penalised_cost(tables, plan), before
            assert before - old == change
            was_broken |= broken_routes(plan) > 0
    may_turn = distances == "plane" and "one_way" not in limits
    assert was_broken and len(seen) == (8 if may_turn else 4)  # moved and traded, within a route and between two


@pytest.mark.parametrize(("other", "are_sums"), [({"capacity": 40}, True), ({"speed": 2}, False)])
def test_a_range_and_a_shift_are_sums_where_all_types_drive_alike(load, other, are_sums):
    document = one_hub("plane", {"max_duration": 600, "max_distance": 600})
    van = document.pop("vehicle")
    instance = load(document | {"vehicles": [van | {"id": "van"}, van | {"id": "other"} | other]})
    net = scaling.scale(instance, for_eea_plus=True).network
    assert {MaxDuration, MaxDistance} <= set(map(type, net.sum_rules if are_sums else net.order_rules))
    assert bool(net.order_rules) != are_sums


@pytest.mark.parametrize(("distance", "has_table"), [(7.0, False), (7.1, True)])
def test_whole_distances_need_no_second_table_of_lengths(distance, has_table):
    matrix = np.array([[0, 3, 5], [3, 0, distance], [5, distance, 0]])
    limits = {"vehicle_capacity": 2, "max_distance": 8 + distance}
    instance = gpu_hlrp.build({"id": ["H"]}, {"demand": [1, 1]}, distances=matrix, **limits)
    net = with_python_integers(scaling.scale(instance, for_eea_plus=True).network)
    both = merged(net, 1, 0, of_stop(net, 1, 0), 0, 1, of_stop(net, 1, 1))
    spare = net.sum_rules[1].longest[0] - closed(net, 1, 0, 0, 0, both, 1).sums[1]
    assert bool(len(net.sum_rules[1].lengths.table)) == has_table and 0 <= spare < 1e-9 * net.sum_rules[1].longest[0]


@pytest.mark.parametrize(("longest", "claims"), [(10_000, False), (300, True)])
def test_a_longer_route_is_claimed_only_near_its_range(load, longest, claims):
    tables, plan, _ = under_search(load(one_hub("plane", {"max_distance": longest})), 1)
    route = plan.routes[1].segment
    longer, heavier = route._replace(sums=(0, route.sums[1] // 2)), route._replace(sums=(1, 0))
    assert needs_room(tables.net, route, longer) == claims and needs_room(tables.net, route, heavier)


def test_a_plan_goes_back_after_a_repair_that_added_a_route(load):
    tables, drafts = tables_and_draft(load(one_hub("plane", {"capacity": 60})), 1)
    arena = with_python_integers(Arena.blank(np, tables.net, 1, 1, 1))
    tables, plan, proposal = with_python_integers(tables), arena.linked[0], arena.proposals[0]
    unpack(tables, with_python_integers(drafts), 0, plan)
    calibrate(tables, plan, True)
    plan.typical_move *= 50
    step, keys = (
        Review(*[0] * len(Review._fields))._replace(is_soft=1, may_save=1, softness=WHOLE // 4),
        iter(range(3000)),
    )

    def ruin_until(weight, is_done):
        plan.penalties.routes[0].weight = weight
        while not is_done():
            if propose_ruin(tables, plan, proposal, (key := next(keys)) % 50, 0, key):
                commit_routes(tables.net, plan, proposal)

    review(0, tables, arena, step)
    ruin_until(1, lambda: broken_routes(plan) and routes_in(plan) >= tables.net.fewest_routes)
    routes, cost = routes_in(plan), plan.cost
    review(0, tables, arena, step._replace(begins_repair=1))
    arena.plans.score[0] = NEVER
    ruin_until(1 << 20, lambda: not broken_routes(plan) and routes_in(plan) > routes)
    repaired = plan.cost
    review(0, tables, arena, step._replace(may_save=0))
    assert (routes_in(plan), plan.cost, arena.plans.score[0]) == (routes, cost, repaired)


@pytest.mark.parametrize(("pace", "reviews"), [(FULL_PACE // 10, 1), (FULL_PACE // 10**6, 400)], ids=["fast", "slow"])
def test_a_routes_price_for_load_follows_its_overload_at_any_pace(load, pace, reviews):
    tables, plan, _ = under_search(load(one_hub("plane", {})), 1, is_soft=True)
    full, light = plan.routes[1], plan.routes[3]
    for route, share in (full, 1.1), (light, 0.5):
        route.segment = route.segment._replace(sums=(int(share * tables.net.vehicle_capacity),))
    full.load_price = light.load_price = WHOLE // 2
    tables, plan.penalties.soft.margin = tables._replace(temperature=[0]), 0
    for key in range(reviews):
        soften(tables, plan, WHOLE // 4, pace, 0, key)
    per_overload = 4 * WHOLE * reviews * pace / FULL_PACE
    assert full.load_price - WHOLE // 2 == pytest.approx(0.1 * per_overload, rel=0.4)
    assert light.load_price - WHOLE // 2 == pytest.approx(-0.5 * per_overload, rel=0.4)


@pytest.mark.parametrize(
    ("measure", "tolerance"),
    [
        ({}, 1e-3),
        ({"metric": "sphere"}, 1),
        *(({"rounding": rounding}, 0) for rounding in ("nearest", "up", "down", "tenths")),
        ({"rounding": "nearest", "detour": 1.3}, 0),
        ({"rounding": "up", "scale": 100}, 1),
    ],
)
def test_distances_without_a_table_are_the_users(monkeypatch, measure, tolerance):
    monkeypatch.setattr(scaling, "MOST_TABULATED", 0)
    points = np.random.default_rng(0).integers(-40, 40, (41, 2))
    points[7:9] = points[6]
    instance = gpu_hlrp.build(
        points[40:], {"x": points[:40, 0], "y": points[:40, 1], "demand": [1] * 40}, vehicle_capacity=5
    )
    object.__setattr__(instance, "geometry", instance.geometry._replace(**measure))
    scaled = scaling.scale(instance, for_eea_plus=True)
    net, sites = scaled.network, np.roll(np.arange(41), -1)
    plain = with_python_integers(net)
    ours = np.array([[distance(plain, one, other) for other in range(41)] for one in range(41)])
    assert not net.distance.size and not net.service.size
    theirs = instance.geometry.distance(sites[:, None], sites)
    np.testing.assert_allclose(ours * int(net.rate[1]) / scaled.per_cost, theirs, atol=tolerance + 1e-9)
    tables = search_tables(net)
    assert (tables.near[:, 0] == np.arange(40)).all() and (np.sort(tables.near) == np.arange(40)).all()
    assert (tables.near_distance == np.take_along_axis(ours[:40], tables.near, axis=1)).all()


@pytest.mark.parametrize(("noise", "is_metric"), [(0, True), (1e-4, True), (0.3, True), (1, False)])
def test_a_matrix_counts_as_metric_unless_stops_are_often_short_cuts(noise, is_metric):
    random = np.random.default_rng(0)
    points = random.uniform(0, 50, (41, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2) * (1 + noise * random.random((41, 41)))
    instance = gpu_hlrp.build({"id": ["H"]}, {"demand": [1] * 40}, distances=matrix, vehicle_capacity=5)
    assert search_tables(scaling.scale(instance, for_eea_plus=True).network).is_metric == is_metric
