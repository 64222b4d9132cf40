import numpy as np
import pytest
from docks import dock

from gpu_hlrp.backends import Hardware
from gpu_hlrp.crossdock.kernels import evaluation
from gpu_hlrp.crossdock.kernels.scaling import scale
from gpu_hlrp.crossdock.kernels.tables import INBOUND, PARTS, is_feasible
from gpu_hlrp.crossdock.model.pricing import price
from gpu_hlrp.crossdock.model.waiting import with_best_waits
from gpu_hlrp.crossdock.solvers.eea.steps import populate
from gpu_hlrp.crossdock.solvers.genes import decoded


def neighbourhood(scaled, hardware):
    """Nine random rows' genes, 9⁴ scores and times of unloading. It checks 200 scores against plans priced alone."""
    backend, members = Hardware(hardware).open(), np.random.default_rng(0).integers(0, 9, (200, PARTS), np.int32)
    with backend.active():
        tables, rows = backend.upload(scaled.dock), evaluation.Rows.blank(backend.xp, scaled.dock, 9)
        tile_rows = backend.upload(np.tile(np.arange(9, dtype=np.int32), (1, PARTS, 1)))
        together = evaluation.Combinations.blank(backend.xp, scaled.dock, rows, tile_rows)
        apart = evaluation.WholePlans.blank(backend.xp, scaled.dock, rows, len(members))
        apart.row[:] = backend.upload(members)
        backend.bind(populate, tables, rows.genes)(9, 5)
        backend.bind(evaluation.decode, tables, rows)(18)
        backend.bind(evaluation.ship, tables, together)(9**3)
        backend.bind(evaluation.price_loading, tables, together)(81)
        backend.bind(evaluation.price_whole, tables, apart)(len(members))
        scores = np.moveaxis(backend.download(together.score).reshape(9, 9, 9, 9), 2, 0)
        np.testing.assert_array_equal(scores[tuple(members.T)], backend.download(apart.score))
        return backend.download(rows.genes), scores, backend.download(rows.start)


@pytest.mark.parametrize("seed", range(5))
def test_a_neighbourhood_is_the_same_on_all_hardware(load, hardware, seed):
    scaled = scale(load(dock(seed, 12, 40, 5)))
    np.testing.assert_array_equal(neighbourhood(scaled, hardware)[1], neighbourhood(scaled, "cpu")[1])


@pytest.mark.parametrize("seed", range(15))
def test_a_combination_costs_what_its_plan_does_with_the_best_waits(load, seed):
    """A linear program may also hurry an inbound truck, which gains nothing where no supplier has a window."""
    document = dock(seed, 8, 9, 4)
    for supplier in document["suppliers"] if seed % 2 else ():
        supplier.pop("window", None)
    instance = load(document)
    genes, scores, starts = neighbourhood(scaled := scale(instance), "cpu")
    for members in np.random.default_rng(seed).integers(0, 9, (20, PARTS)):
        design = decoded(instance, scaled, genes[range(PARTS), members], starts[members[INBOUND]])
        plan, score = price(instance, with_best_waits(instance, design)), scores[tuple(members)]
        assert plan.feasible == is_feasible(score)
        cost = score / scaled.per_cost
        assert cost == pytest.approx(plan.cost.total, rel=1e-5) or (seed % 2 == 0 and cost > plan.cost.total)


@pytest.mark.parametrize("seed", range(15))
def test_an_inbound_truck_waits_as_suits_its_suppliers_best(load, seed):
    document = dock(seed, 8, 9, 4)
    for customer in document["customers"]:
        customer.pop("window", None)
    instance = load(document)
    genes, scores, starts = neighbourhood(scaled := scale(instance), "cpu")
    for row in range(9):
        design = with_best_waits(instance, decoded(instance, scaled, genes[:, row], starts[row]))
        assert scores[(row,) * PARTS] / scaled.per_cost == pytest.approx(price(instance, design).cost.total, rel=1e-5)
