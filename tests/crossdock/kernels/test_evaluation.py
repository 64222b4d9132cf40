import numpy as np
import pytest
from docks import dock

from gpu_hlrp.backends import Hardware
from gpu_hlrp.crossdock.kernels import evaluation
from gpu_hlrp.crossdock.kernels.scaling import scale
from gpu_hlrp.crossdock.kernels.tables import PARTS, is_feasible
from gpu_hlrp.crossdock.model.pricing import price
from gpu_hlrp.crossdock.solvers.eea.steps import populate
from gpu_hlrp.crossdock.solvers.genes import decoded


def neighbourhood(scaled, hardware):
    """The genes of nine random rows, the scores of their 9⁴ combinations, and those of 200 priced one by one."""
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
