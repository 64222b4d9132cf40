"""A column's cells. Making a Python object of each is most of what a long CSV file would cost, so its ids are kept as
a pandas Categorical, and its numbers as packed bytes. Both hold the text as typed."""

import io
from typing import Any

import numpy as np

Cells = Any  # an array of objects, or one of those two

_EXACT_DIGITS = 15  # with more, or with an exponent, pandas may be off in the last bit


def _is_packed(cells: Cells) -> bool:
    return cells.dtype.kind == "S"


def unpacked(cells: Cells) -> np.ndarray:
    return np.asarray([cell.decode() for cell in cells.tolist()] if _is_packed(cells) else cells, object)


def coded(cells: Cells) -> tuple[np.ndarray, Cells]:
    """Each cell's place among the distinct cells, and those."""
    import pandas

    return pandas.factorize(unpacked(cells) if _is_packed(cells) else cells)


def distinct(cells: Cells) -> np.ndarray:
    """It may hold cells of rows that were dropped."""
    return unpacked(cells.categories if hasattr(cells, "categories") else coded(cells)[1])


def filled(cells: Cells) -> np.ndarray:
    return cells != (b"" if _is_packed(cells) else "")


def may_be_cut_short(cells: Cells) -> bool:
    return _is_packed(cells) and _has_longer(cells, cells.itemsize - 1)


def lines_of(cells: np.ndarray) -> bytes:
    """Of cells that hold text. Packed ones have a byte to spare, which becomes the line's end."""
    if not _is_packed(cells):
        return "\n".join([*cells, ""]).encode()
    padded = _bytes_of(cells).copy()
    padded[:, -1] = ord("\n")
    return padded.tobytes().translate(None, b"\0")


def floats_of(lines: bytes, cells: np.ndarray) -> np.ndarray:
    """`lines` are the cells as plain decimals. Raises ValueError unless each is one number."""
    import pandas

    if _is_packed(cells) and not _has_longer(cells, _EXACT_DIGITS) and b"e" not in lines and b"E" not in lines:
        frame = pandas.read_csv(io.BytesIO(lines), header=None, dtype=float, na_filter=False, skip_blank_lines=False)
        return frame[0].to_numpy(copy=True).reshape(cells.shape)
    return np.array(lines.split(b"\n")[:-1], object).astype(float).reshape(cells.shape)


def _has_longer(cells: np.ndarray, length: int) -> bool:
    return bool(_bytes_of(cells)[:, length : length + 1].any())


def _bytes_of(cells: np.ndarray) -> np.ndarray:
    return cells.view(np.uint8).reshape(len(cells), cells.itemsize)
