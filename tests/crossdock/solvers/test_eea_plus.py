import pytest
from docks import dock

from gpu_hlrp.backends import Hardware
from gpu_hlrp.crossdock.model.pricing import price
from gpu_hlrp.crossdock.solvers.eea_plus.loop import EeaPlus
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop


@pytest.mark.parametrize("seed", range(10))
def test_the_running_totals_match_a_fresh_price(load, seed):
    instance = load(dock(seed, 12, 15, 5))
    task = Task(instance, Hardware("cpu").open(), seed, Stop(iterations=400), lambda: 0.0, None)
    search = EeaPlus(task, EeaPlus.Settings(islands=1, symbiosis=True))
    search.advance(0, 400)
    # The linear program may still find better waits, but never needs dearer ones.
    assert 0.97 < price(instance, search.design()).cost.total / search.best().cost < 1 + 1e-5
