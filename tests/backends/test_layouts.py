"""Back ends keep what they have made for a layout, so two layouts are equal only if kernels may mix them up."""

from collections import namedtuple

from gpu_hlrp.backends.records import Record, layout_of


class Piece(Record):
    parts: tuple


def test_parts_of_one_size_and_different_classes_give_different_layouts():
    times, trips = namedtuple("Times", "earliest latest")(0, 0), namedtuple("Trips", "head tail")(0, 0)
    assert layout_of(Piece, parts=(times, 0)) == layout_of(Piece, parts=(times, 0))
    assert layout_of(Piece, parts=(times, 0)) != layout_of(Piece, parts=(trips, 0))
