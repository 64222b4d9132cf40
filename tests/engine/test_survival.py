import numpy as np
from examples import dictate

from gpu_hlrp.backends.kernel import NEVER
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.engine import survival
from gpu_hlrp.engine.survival import Breeding, Pools, survive


def test_clones_rank_last_and_a_stalled_run_ends():
    pools, breeding = Pools.blank(np, 1, 6), Breeding(0, 0, 3, 0, 0, run_length=9, run_stall=2)
    pools.age[:], pools.score[0] = 1, [5, 3, 3, NEVER, 9, 3]
    for _ in range(3):
        assert pools.runs[0] == 0
        survive(pools, 0, breeding)
    assert pools.score[0, pools.ranked[0, :3]].tolist() == [3, 5, 9] and (pools.runs[0], pools.age[0]) == (1, 0)


def test_the_unique_fitness_tournament_is_between_scores_and_not_members(monkeypatch):
    pools = Pools.blank(np, 1, 6)
    pools.age[:] = 1
    pools.score[0] = [5, 3, 3, 3, 9, 3]
    survive(pools, 0, Breeding(0, 0, 5, 0, 0, run_length=9, run_stall=9))
    assert {survival.tournament(with_python_integers(pools), 0, key, 0) for key in range(200)} == {1, 0, 4}
    dictate(monkeypatch, survival, below=[2, 1, 0, 2, 2, 2])
    assert [pools.score[0, survival.tournament(pools, 0, 0, 0)] for _ in range(3)] == [5, 3, 9]
