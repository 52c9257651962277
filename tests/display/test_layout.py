"""A borrowed layout must look like the one that Matplotlib would have worked out."""

import numpy as np
import pytest
from matplotlib.layout_engine import ConstrainedLayoutEngine

from hwsn.display import output
from hwsn.display.figures import blank_figure
from hwsn.display.layout import Layouts
from hwsn.display.style import book_style


def panels(slope=1, top=1, title="", note="", square=False):
    figure = blank_figure(2)
    left, right = figure.subplots(1, 2)
    left.set(xlabel="across", ylabel="up", title=title)
    right.plot([0, 1], [0, slope])
    right.set(ylim=(0, top), ylabel="height", aspect=1 if square else "auto")
    right.text(1, 0.5, note)
    return figure


@pytest.mark.parametrize(
    ("first", "second", "layouts"),
    [
        ({}, {"slope": 0.5}, 1),
        ({}, {"top": 50000}, 2),
        ({}, {"title": "Two\nlines"}, 2),
        ({}, {"note": "past the edge"}, 2),
        ({"square": True}, {"square": True, "top": 2}, 2),
    ],
)
@book_style()
def test_a_layout_is_borrowed_only_where_it_fits(monkeypatch, first, second, layouts):
    expected = np.asarray(output.rasterise(panels(**second)), float)
    calls, execute = [], ConstrainedLayoutEngine.execute
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *a: calls.append(execute(*a)))
    drawer = Layouts()
    drawer.rasterise(lambda: panels(**first))
    _, image = drawer.rasterise(lambda: panels(**second))
    assert len(calls) == layouts
    np.testing.assert_allclose(np.asarray(image, float), expected, atol=2)
