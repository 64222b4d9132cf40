import pytest
from docks import pair
from networks import small

from gpu_hlrp import InputError, solve


def test_each_problem_has_its_own_solvers_and_plans(load):
    with pytest.raises(InputError, match="unknown solver 'maco' for a cross-dock"):
        solve(load(pair()), "maco")
    with pytest.raises(InputError, match="not the plan of a cross-dock"):
        solve(load(pair()), start=solve(load(small()), hardware="numpy", iterations=1))
