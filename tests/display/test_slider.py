import numpy as np
import pytest

from hwsn.display import Slider


@pytest.mark.parametrize(
    ("values", "readouts"),
    [
        (range(-5, 6, 5), ("−5", "0", "5")),
        (np.arange(0.1, 0.35, 0.1), ("0.1", "0.2", "0.3")),
        (np.logspace(2, 4, 3), ("100", "1000", "10000")),
        ([1.0001, 1.0002], ("1.0001", "1.0002")),
        ([-0.0, np.inf], ("0", "inf")),
        (["low", "high"], ("low", "high")),
        ({"off": None, "on": [1, 2]}, ("off", "on")),
    ],
)
def test_readouts(values, readouts):
    assert Slider("Level", values).readouts == readouts


def test_start_is_a_value_or_a_name():
    assert Slider("Level", np.arange(0.1, 0.35, 0.1), start=0.3).start_index == 2
    assert Slider("Level", [1e-20, 1e-18], start=1e-18).start_index == 1
    assert Slider("Level", np.arange(-0.3, 0.2, 0.1), start=0).start_index == 3
    named = {"widely linear": "widely_linear", "plain": "linear"}
    assert Slider("Receiver", named, start="plain").start_index == 1
    assert Slider("Receiver", named, start="linear").start_index == 1


@pytest.mark.parametrize(
    ("argument", "changes"),
    [
        ("label", {"label": ""}),
        ("label", {"label": r"$\sigma$"}),
        ("values", {"values": 3}),
        ("values", {"values": "abc"}),
        ("values", {"values": [1]}),
        ("values", {"values": [1, 1]}),
        ("values", {"values": [1, np.nan]}),
        ("values", {"values": [[1], [2]]}),
        ("start", {"start": 1.5}),
    ],
)
def test_bad_input_names_the_argument(argument, changes):
    with pytest.raises(ValueError, match=f"^{argument} .*expected"):
        Slider(**{"label": "Level", "values": [1, 2]} | changes)
