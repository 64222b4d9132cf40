"""The separated, population-based algorithm (Lee, Lim and Ko, 2019): `sna` with partners and mates from anywhere."""

from .sna import Sna


class Spa(Sna):
    _has_neighbourhoods = False
