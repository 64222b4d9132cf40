"""What a proposal says that it costs, and distances without a table, as plain Python."""

import numpy as np
import pytest
from networks import network

import gpu_hlrp
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels import scaling
from gpu_hlrp.network.kernels.routes import stretches
from gpu_hlrp.network.kernels.routes.commit import commit_hubs, commit_routes
from gpu_hlrp.network.kernels.routes.proposal import CHANGE, MOVERS, Proposal, proposal_of
from gpu_hlrp.network.kernels.routes.step import propose_ruin, side_for
from gpu_hlrp.network.kernels.routes.trajectory import COST, HEAT, Trajectory, one_of
from gpu_hlrp.network.kernels.routes.unpacking import unpack
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.kernels.tables import distance
from gpu_hlrp.network.solvers.eea_plus.hub_choice import Allocation
from gpu_hlrp.network.solvers.eea_plus.savings import routed
from gpu_hlrp.network.solvers.routes import drafted


def under_search(instance, hubs):
    tables = search_tables(scaling.scale(instance).network)
    net = tables.net
    design = routed(instance, tables, Allocation(list(range(hubs)), np.arange(net.customers) % hubs))
    arrays = tables, drafted(net, design), Trajectory.blank(np, net, 1), Proposal.blank(np, net, 1)
    tables, plans, paths, proposals = map(with_python_integers, arrays)
    unpack(tables, plans, 0, path := one_of(paths, 0))
    return tables, path, proposal_of(proposals, 0)


@pytest.mark.parametrize("seed", range(8))
def test_a_ruin_and_recreate_costs_what_it_says(load, seed):
    document = network(seed, customers=40, hubs=[3, 9][seed // 4], forbidden=False, fixed_count=False, slack=99)
    tables, path, proposal = under_search(load(document), 3)
    path.totals[HEAT] = path.totals[COST] // 40
    movers = 0
    for key in range(40):
        before = path.totals[COST]
        if propose_ruin(tables, path, proposal, key, 0, key):
            commit_routes(tables.net, path, proposal)
            commit_hubs(tables.net, path, proposal)
            assert path.totals[COST] - before == proposal.tally[CHANGE]
            movers = max(movers, proposal.tally[MOVERS])
    assert movers > 1


@pytest.mark.parametrize("distances", ["plane", "matrix"])
def test_a_move_of_stretches_costs_what_it_says(load, distances):
    document = network(4, customers=50, hubs=1, flows="none", distances=distances, slack=99)
    document["vehicle"]["capacity"] = 75
    tables, path, proposal = under_search(load(document), 1)
    seen = set()
    for key in range(600):
        before, seed = path.totals[COST], key % 50
        if stretches.propose_stretches(tables, path, proposal, side_for(tables.net, seed, key), seed, before // 9, key):
            stretches.commit_stretches(tables.net, path, proposal)
            tally = proposal.tally
            assert path.totals[COST] - before == pytest.approx(tally[CHANGE], abs=4 << tables.coarseness)
            seen.add((tally[stretches.KIND], tally[stretches.OURS] == tally[stretches.THEIRS]))
    assert len(seen) == 5  # both exchanges, within a route and between two, and 2-opt


@pytest.mark.parametrize(
    ("metric", "tolerance"),
    [("euclidean", 1e-3), ("sphere", 1), ("rounded", 0), ("rounded up", 0), ("hundredths rounded up", 1)],
)
def test_distances_without_a_table_are_the_users(monkeypatch, metric, tolerance):
    monkeypatch.setattr(scaling, "MOST_TABULATED", 0)
    points = np.random.default_rng(0).integers(-40, 40, (41, 2))
    points[7:9] = points[6]
    instance = gpu_hlrp.build(
        points[40:], {"x": points[:40, 0], "y": points[:40, 1], "demand": [1] * 40}, vehicle_capacity=5
    )
    object.__setattr__(instance, "geometry", instance.geometry._replace(metric=metric))
    scaled = scaling.scale(instance, for_eea_plus=True)
    net, sites = scaled.network, np.roll(np.arange(41), -1)
    plain = with_python_integers(net)
    ours = np.array([[distance(plain, one, other) for other in range(41)] for one in range(41)])
    assert not net.distance.size and not net.service.size
    theirs = instance.geometry.distance(sites[:, None], sites)
    np.testing.assert_allclose(ours * int(net.rate[1]) / scaled.per_cost, theirs, atol=tolerance + 1e-9)
    tables = search_tables(net)
    assert (tables.near[:, 0] == np.arange(40)).all() and (np.sort(tables.near) == np.arange(40)).all()
    assert (tables.gap == np.take_along_axis(ours[:40], tables.near, axis=1)).all()
