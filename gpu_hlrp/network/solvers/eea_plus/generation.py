"""What the schedule asks of one generation."""

from typing import NamedTuple

# Where its plans come from:
FOUND = 0  # the first hub choice, and a plan that the user gave
RESTART = 1  # further hub choices
TRIAL = 2  # good plans with other hubs, a step from their own
RACE = 3  # good plans as they are
CROSS = 4  # good plans of which one region is renewed, with another's routes where there are symbionts
RIVAL = 5  # the best plan, with one hub changed


class Generation(NamedTuple):
    task: int
    length: float  # in iterations; infinite for all that remain
    turn: int = 0  # rotates the walkers through the contenders
    contenders: int = 1  # the most plans that take part
    margin: float = 0  # how far they may be behind the best, as a share of its running cost
    copies: int = 1  # how many endosymbionts may share a hub set
    keeps_field: bool = False  # the contenders are those of the generation before
    is_long: bool = False  # it is the one cooling that takes most of the budget
    began: int = 0  # iterations before it
    foreseen: float = 1  # its length, as far as the budget reaches
    key: int = 0
    is_hot: bool = True  # or only warm
