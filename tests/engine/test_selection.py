import numpy as np
from examples import dictate

from gpu_hlrp.backends.rng import key_of
from gpu_hlrp.engine import selection
from gpu_hlrp.engine.selection import remainder_selection


def test_remainder_selection_gives_the_whole_part_and_at_most_one_more():
    copies = []
    for key in range(2000):
        remainder_selection(pool := [0] * 9, key_of(key, 0))
        copies.append(np.bincount(pool, minlength=9))
    expected = 2 * np.arange(9, 0, -1) / 10
    assert (np.min(copies, axis=0) == np.floor(expected)).all() and (np.max(copies, axis=0) == np.ceil(expected)).all()
    np.testing.assert_allclose(np.mean(copies, axis=0), expected, atol=0.1)


def test_remainder_selection_draws_for_the_fractions_without_replacement(monkeypatch):
    # Four ranks expect 1.6, 1.2, 0.8 and 0.4 places, so the first two are certain. A trial is a rank and a fifth.
    fails, wins, repeats, wins_too = (3, 2), (2, 3), (2, 0), (0, 2)
    dictate(monkeypatch, selection, below=[*fails, *wins, *repeats, *wins_too], shuffle=[None])
    remainder_selection(pool := [9] * 4, 0)
    assert pool == [0, 1, 2, 0]


def test_a_binary_tournament_goes_to_the_better_rank(monkeypatch):
    dictate(monkeypatch, selection, below=[3, 1, 0, 2, 2, 2, 3, 2])
    selection.binary_tournaments(pool := [9] * 4, 0)
    assert pool == [1, 0, 2, 2]
