"""Checks the genomes that a user gives. A wrong one would send the other kernels outside their arrays."""

from typing import NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import team_kernel
from .tables import Network


class Permutations(NamedTuple):
    given: np.ndarray  # int32 [row, place]
    checked: np.ndarray  # uint16 [row, place]
    is_wrong: np.ndarray  # bool [row]


@team_kernel
def check_permutation(row: int, net: Network, permutations: Permutations, _step: int) -> None:
    given, checked = permutations.given[row], permutations.checked[row]
    team.fill(checked, 0)
    team.sync()
    for place in team.lanes(net.customers):
        if 0 <= given[place] < net.customers:
            checked[given[place]] = 1
    team.sync()
    missing = 0
    for customer in team.lanes(net.customers):
        missing += 1 - checked[customer]
    is_wrong = team.anyone(missing > 0)
    for place in team.lanes(0 if is_wrong else net.customers):
        checked[place] = given[place]
    if team.leader():
        permutations.is_wrong[row] = is_wrong
