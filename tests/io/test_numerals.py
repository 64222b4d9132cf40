import pytest

from gpu_hlrp.io.numerals import readings


@pytest.mark.parametrize(
    ("text", "expected"),
    [("1,234", {1234, 1.234}), ("0,234", {0.234}), ("1.234,5", {1234.5}), ("12,34,567", {1234567}), ("1,2,3", set())],
)
def test_readings_of_a_number(text, expected):
    assert set(readings(text).values()) == expected
