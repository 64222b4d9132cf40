import numpy as np
from examples import deliveries

from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels.ants import VISIBILITY, AntRound
from gpu_hlrp.network.kernels.routes.plans import FIRST
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.solvers.maco import steps


def test_trails_are_laid_on_the_legs_within_routes(load):
    tables = search_tables(scale(load(deliveries([0], [1, 2, 4, 8]))).network)
    assert tables.near.tolist() == [[0, 1, 2, 3], [1, 0, 2, 3], [2, 1, 0, 3], [3, 2, 1, 0]]
    trail = np.full((4, 4), 256)  # [stop, the next stop's place in `near`]
    a_quarter = AntRound(0, 0, 1, 0, evaporation=VISIBILITY // 4)
    steps._lay_legs(with_python_integers(tables), trail, [FIRST | 0, 2, FIRST | 3, 1], 1024, a_quarter)
    assert trail.tolist() == [[256, 256, 448, 256], [256] * 4, [256] * 4, [256, 256, 448, 256]]
