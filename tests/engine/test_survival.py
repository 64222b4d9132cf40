import numpy as np

from gpu_hlrp.backends.kernel import NEVER
from gpu_hlrp.engine.survival import Breeding, Pools, survive


def test_clones_rank_last_and_a_stalled_run_ends():
    pools, breeding = Pools.blank(np, 1, 6), Breeding(0, 0, 3, 0, 0, run_length=9, run_stall=2)
    pools.age[:], pools.score[0] = 1, [5, 3, 3, NEVER, 9, 3]
    for _ in range(3):
        assert pools.runs[0] == 0
        survive(pools, 0, breeding)
    assert pools.score[0, pools.ranked[0, :3]].tolist() == [3, 5, 9] and (pools.runs[0], pools.age[0]) == (1, 0)
