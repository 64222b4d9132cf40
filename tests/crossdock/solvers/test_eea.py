from gpu_hlrp import solve
from gpu_hlrp.recipes import preset


def test_defaults_are_those_of_lee_et_al():
    default, stated, other = (
        solve(preset("lee11").generate(), "eea", "cpu", iterations=30, islands=1, **settings)
        for settings in ({}, {"crossover_rate": 0.7, "mutation_rate": 0.01}, {"crossover_rate": 0.8})
    )
    assert default.routes == stated.routes != other.routes
    assert default.run.evaluations == 30 * 9 * (9**4 + 9 * 37)
