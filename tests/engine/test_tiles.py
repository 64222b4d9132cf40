import numpy as np
from examples import dictate

from gpu_hlrp.engine import tiles


def test_parents_pair_off_in_turn_and_their_children_replace_the_least_fit(monkeypatch):
    tile = tiles.Tiles.blank(np, 1, 1)
    tile.score[0, 0] = [90, 10, 80, 20, 70, 30, 60, 40, 50]
    tile.pool[0, 0] = [0, 5, 1, 0, 2, 3, 4, 1, 6]  # ranks
    tiles.rank(tile, 0)
    dictate(monkeypatch, tiles, happens=[1, 0, 1, 1, 0, 0, 1, 0, 1])  # the fifth finds no mate
    tiles.pair_parents(tile, 0, 0, 0, 0)
    replaced = {member: pair for member, pair in enumerate(tile.parents[0, 0].tolist()) if pair[0] != tiles.NO_PARENT}
    assert replaced == {2: [1, 3], 0: [3, 1], 6: [1, 8], 4: [8, 1]}
