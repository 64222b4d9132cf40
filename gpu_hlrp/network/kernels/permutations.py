"""Takes in genomes from a user. A wrong one would send the other kernels outside their arrays."""

from typing import NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import team_kernel
from .tables import Network


class Intake(NamedTuple):
    given: np.ndarray  # int32 [row, place]
    taken: np.ndarray  # uint16 [row, place]
    is_wrong: np.ndarray  # bool [row]


@team_kernel
def take_permutation(row: int, net: Network, intake: Intake, _step: int) -> None:
    given, taken = intake.given[row], intake.taken[row]
    team.fill(taken, 0)
    team.sync()
    for place in team.lanes(net.customers):
        if 0 <= given[place] < net.customers:
            taken[given[place]] = 1
    team.sync()
    missing = 0
    for customer in team.lanes(net.customers):
        missing += 1 - taken[customer]
    is_wrong = team.anyone(missing > 0)
    for place in team.lanes(0 if is_wrong else net.customers):
        taken[place] = given[place]
    if team.leader():
        intake.is_wrong[row] = is_wrong
