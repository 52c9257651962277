"""Lay out an explorer's figure once, since that takes longer than drawing it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, NamedTuple

from hwsn.display import output

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox
    from PIL import Image


class _Place(NamedTuple):
    """Where the layout put one panel and its labels."""

    box: Bbox
    x_label: tuple[float, float]
    y_label: tuple[float, float]

    @classmethod
    def of(cls, axes: Axes) -> _Place:
        box = axes.get_position(original=True)
        return cls(box, axes.xaxis.label.get_position(), axes.yaxis.label.get_position())

    def impose(self, axes: Axes) -> None:
        axes.set_position(self.box)
        for axis, position in ((axes.xaxis, self.x_label), (axes.yaxis, self.y_label)):
            axis.set_label_coords(*position, transform=axis.label.get_transform())


class Layouts:
    """Draws figures, and gives each the layout of an earlier one that needs the same margins."""

    def __init__(self) -> None:
        self._known: dict[Hashable, list[_Place]] = {}

    def rasterise(self, make_figure: Callable[[], Figure]) -> tuple[Figure, Image.Image]:
        """Return a new figure and its pixels."""
        figure = make_figure()
        margins = _margins(figure)
        if margins in self._known:
            figure.set_layout_engine("none")
            for axes, place in zip(figure.axes, self._known[margins], strict=True):
                place.impose(axes)
            image = output.rasterise(figure)
            if not _reaches_edge(figure, image):
                return figure, image
            figure = make_figure()
        image = output.rasterise(figure)
        if not figure.subfigs and not _reaches_edge(figure, image):
            self._known[margins] = [_Place.of(axes) for axes in figure.axes]
        return figure, image


def _margins(figure: Figure) -> Hashable:
    """Sum up a figure's panels, and the room that the text round them takes."""
    panels = [
        (
            axes.get_position(original=True).bounds,
            axes.get_aspect() == "auto" or (axes.get_xlim(), axes.get_ylim()),
            *(_lines(axes.get_title(side)) for side in ("left", "center", "right")),
            *(_room(axis) for axis in (axes.xaxis, axes.yaxis) if axes.axison),
        )
        for axes in figure.axes
    ]
    legends = [len(legend.get_texts()) for legend in figure.legends]
    return *panels, *legends, *(_lines(text.get_text()) for text in figure.texts)


def _room(axis: Axis) -> Hashable:
    low, high = sorted(axis.get_view_interval())
    ticks = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(list(ticks))
    shown = [label for tick, label in zip(ticks, labels, strict=True) if low <= tick <= high]
    return _lines(axis.get_label_text()), max((len(str(label)) for label in shown), default=0)


def _lines(text: str) -> int:
    return len(text.splitlines())


def _reaches_edge(figure: Figure, image: Image.Image) -> bool:
    """Whether something is drawn in the border that the layout leaves blank."""
    width, height = image.size
    # A note can cross the border in the space between two words.
    notes = (text.get_window_extent() for axes in figure.axes for text in axes.texts)
    if any(note.x0 < 0 or note.x1 > width for note in notes):
        return True
    sides = [(0, 0, width, 3), (0, height - 3, width, height)]
    sides += [(0, 0, 3, height), (width - 3, 0, width, height)]
    return any(image.crop(side).getcolors(1) is None for side in sides)
