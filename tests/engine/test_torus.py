import pytest

from gpu_hlrp.engine.torus import Generation, cell_of


@pytest.mark.parametrize("side", [3, 5, 10])
def test_tiles_are_disjoint_and_reach_every_cell(side):
    across, reached = side // 3, set()
    for key in range(50):
        generation = Generation(0, key, side, across, 0, 0, 0)
        cells = [cell_of(generation, tile, 0, member) for tile in range(2 * across**2) for member in range(9)]
        assert len(set(cells)) == len(cells) and max(cells[: len(cells) // 2]) < side**2 <= min(
            cells[len(cells) // 2 :]
        )
        reached |= set(cells)
    assert reached == set(range(2 * side**2))
