import itertools

import pytest
from spreadsheets import as_csv, as_workbook, read_with_notes


@pytest.fixture(params=[as_csv, as_workbook])
def read_tables(request, tmp_path):
    """Gives the instance, and its warnings as one text."""
    numbers = itertools.count()

    def read(tables):
        (folder := tmp_path / str(next(numbers))).mkdir()
        instance, notes = read_with_notes(request.param(folder / "in", tables))
        return instance, "\n".join(notes)

    return read
