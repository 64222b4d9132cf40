"""The separated, neighbourhood-based algorithm (Lee, Lim and Ko, 2019): `eea` with no endosymbionts."""

from .eea import Eea


class Sna(Eea):
    _has_endosymbionts = False
