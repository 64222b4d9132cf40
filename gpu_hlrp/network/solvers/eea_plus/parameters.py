"""The types and ranges of the solver's settings. `conf/solver/eea_plus.yaml` explains them, and has their defaults."""

from typing import Annotated

from msgspec import Meta

from ....schema import Count, Record
from .annealing.claims import MOST_PROPOSALS

_Share = Annotated[float, Meta(ge=0, le=0.9)]
_Length = Annotated[float, Meta(gt=0, le=1)]
_Temperature = Annotated[float, Meta(ge=0.002, le=4)]


class Parameters(Record, frozen=True):
    islands: Count | None
    proposals: Annotated[int, Meta(ge=1, le=MOST_PROPOSALS)] | None
    symbiosis: bool

    hub_choice_share: _Share
    hub_choice_share_if_large: _Share
    restart_share: _Share
    trial_share: _Share
    race_share: _Share
    halving_share: _Share
    rival_share: _Share

    restart_length: _Length
    trial_length: _Length
    race_length: _Length
    crossing_length: _Length
    reheat_length: _Length
    rival_length: _Length

    race_margin: _Share
    hot: _Temperature
    warm: _Temperature
    cold: _Temperature
    hot_in_rounds: _Temperature
    cold_in_rounds: _Temperature
    stages: Annotated[int, Meta(ge=1, le=1000)]
    softness: Annotated[float, Meta(ge=0, le=0.4)]

    def __post_init__(self) -> None:
        if self.restart_share + self.trial_share + max(self.race_share, self.halving_share) + self.rival_share >= 1:
            raise ValueError("the shares of restarts, trials, races or halving, and rivals must add up to less than 1")
