import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from hwsn.display import COLOURS, cluster_line, line, subplots

GROUPS = [
    ("sensor", "head", "pilot", "cluster_total"),
    ("mse", "d1", "d2", "d3", "crb", "posterior_mean"),
    ("linear", "widely_linear", "printed"),
    ("joint", "equal_sensors", "equal_heads", "equal_pilots", "global", "direct"),
]


@pytest.mark.parametrize("group", GROUPS)
def test_quantities_that_share_a_plot_differ_in_colour_and_in_dashes(group):
    for first, second in itertools.combinations(group, 2):
        assert np.linalg.norm(np.subtract(to_rgb(COLOURS[first]), to_rgb(COLOURS[second]))) > 0.2
        assert line(first)["linestyle"] != line(second)["linestyle"]


def test_matplotlib_accepts_every_style():
    _, axes = subplots()
    for name, colour in COLOURS.items():
        assert axes.plot([0, 1], **line(name))[0].get_color() == colour


def test_overrides_win_and_leave_no_trace():
    assert line("mse", linestyle=":")["linestyle"] == ":"
    assert line("mse")["linestyle"] == "-"


def test_thirty_clusters_look_different():
    assert len({tuple(cluster_line(index).values()) for index in range(30)}) == 30


def test_an_unknown_quantity_lists_the_known_ones():
    with pytest.raises(ValueError, match="quantity is 'D1'.*'d1'"):
        line("D1")
