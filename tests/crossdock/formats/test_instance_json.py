import pytest
from docks import pair

from gpu_hlrp import InputError


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"window": [9, 8]}, "the window of customer C ends at 8, before it starts at 9"),
        ({"amounts": {"Q": 4}}, r"customers\[0\].amounts: unknown product 'Q'"),
        ({"amounts": {"P": -4}}, r"customers\[0\].amounts.*>= 0"),
        ({"windows": [1, 2]}, "unknown key 'windows'"),
    ],
)
def test_bad_input_is_named(load, change, message):
    document = pair()
    document["customers"][0] |= change
    with pytest.raises(InputError, match=message):
        load(document)
