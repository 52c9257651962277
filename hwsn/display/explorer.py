"""A figure with sliders: live in Jupyter, drawn in advance for the site."""

from __future__ import annotations

import inspect
import itertools
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import TYPE_CHECKING, Any

from hwsn.display import output
from hwsn.display.figures import blank_figure
from hwsn.display.layout import Layouts
from hwsn.display.slider import Slider
from hwsn.display.style import HEIGHT, book_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL import Image

Position = tuple[int, ...]


class Explorer:
    """A figure that redraws as its sliders move. Make it a cell's last line.

    In Jupyter each move calls `draw`. When the book is built, `draw` runs for every
    combination of values, so an error at any of them stops the build, as does a
    slider that changes nothing.

    Parameters
    ----------
    draw : callable
        ``draw(figure, **values)`` fills an empty Matplotlib figure. It sees the
        notebook's variables as they were bound when the explorer was made.
    caption, alt, name : str
        As for :func:`show`.
    height : float
        In inches.
    **sliders : Slider
        One for each further argument of `draw`, under that argument's name.

    Examples
    --------
    >>> def draw(figure, slope):
    ...     figure.subplots().plot([0, 1], [0, slope])
    >>> explorer = Explorer(
    ...     draw, slope=Slider("Slope", [1, 2, 3]), caption="A ramp.", alt="A line."
    ... )
    """

    def __init__(
        self,
        draw: Callable[..., object],
        /,
        *,
        caption: str,
        alt: str,
        name: str | None = None,
        height: float = HEIGHT,
        **sliders: Slider,
    ) -> None:
        _check(draw, sliders)
        self._draw = _with_present_globals(draw)
        self._height = height
        self._layouts = Layouts()
        self._description = output.Description(caption, alt, name)
        self._sliders = sliders
        self._start = tuple(slider.start_index for slider in sliders.values())
        self._heat_map = False
        # Drawing here, not in a widget callback, lets an error fail the cell.
        figure, self._still = self._render(self._values(self._start))
        self._for_book: dict[str, Any] = {
            "sliders": [
                {
                    "label": s.label,
                    "readouts": s.readouts,
                    "start": s.start_index,
                    "choice": s.is_choice,
                }
                for s in sliders.values()
            ]
        }
        if output.build_target() == "latex":
            with book_style():
                self._for_book["pdf"] = output.pdf(figure)
        elif output.build_target():
            self._for_book["frames"] = self._every_frame()
            self._for_book["heat_map"] = self._heat_map

    def _values(self, position: Position) -> list[Any]:
        return [s.values[index] for s, index in zip(self._sliders.values(), position, strict=True)]

    def _render(self, setting: Sequence[Any]) -> tuple[Figure, Image.Image]:
        values = dict(zip(self._sliders, setting, strict=True))

        def make_figure() -> Figure:
            figure = blank_figure(self._height)
            self._draw(figure, **values)
            return figure

        with book_style():
            try:
                figure, image = self._layouts.rasterise(make_figure)
            except Exception as error:
                error.add_note(f"The explorer was drawing {values}.")
                raise
        if not figure.axes:
            raise ValueError(
                f"draw left its figure empty at {values}; expected it to draw on figure.subplots()"
            )
        self._heat_map |= output.has_heat_map(figure)
        return figure, image

    def _every_frame(self) -> list[str]:
        """Return the frames, with the last slider varying fastest."""
        ranges = [range(len(slider.values)) for slider in self._sliders.values()]
        frames = {
            position: output.webp(
                self._still if position == self._start else self._render(self._values(position))[1]
            )
            for position in itertools.product(*ranges)
        }
        for axis, argument in enumerate(self._sliders):
            before, after = self._start[:axis], self._start[axis + 1 :]
            if len({frames[(*before, index, *after)] for index in ranges[axis]}) == 1:
                raise ValueError(
                    f"the slider {argument} leaves the figure unchanged; expected it "
                    "to have an effect while the others are at their start"
                )
        return list(frames.values())

    def _ipython_display_(self) -> None:
        bundle = None
        if not output.build_target():
            from hwsn.display.widgets import live_view

            view = live_view(
                list(self._sliders.values()),
                self._still,
                lambda setting: self._render(setting)[1],
            )
            bundle = view._repr_mimebundle_()
        output.publish("Explorer", self._still, self._description, self._for_book, bundle)


def _check(draw: Callable[..., object], sliders: dict[str, Slider]) -> None:
    if not callable(draw):
        raise ValueError(f"draw is {draw!r}; expected a function")
    if not sliders:
        raise ValueError("sliders is empty; expected at least one, as argument=Slider(...)")
    for argument, slider in sliders.items():
        if not isinstance(slider, Slider):
            raise ValueError(f"{argument} is {slider!r}; expected a Slider")
    signature = inspect.signature(draw)
    try:
        signature.bind(None, **sliders)
    except TypeError as error:
        raise ValueError(
            f"draw takes {signature}; expected (figure, {', '.join(sliders)})"
        ) from error


def _with_present_globals(draw: Callable[..., object]) -> Callable[..., object]:
    """Shield `draw`, and the functions beside it, from later cells that reuse a name.

    Otherwise a live explorer would show something other than the site does once the
    rest of the notebook had run.
    """
    if not isinstance(draw, FunctionType):
        return draw
    snapshot = dict(draw.__globals__)

    def rebind(function: FunctionType) -> FunctionType:
        copy = FunctionType(
            function.__code__,
            snapshot,
            function.__name__,
            function.__defaults__,
            function.__closure__,
        )
        copy.__kwdefaults__ = function.__kwdefaults__
        copy.__dict__.update(function.__dict__)
        return copy

    for key, value in list(snapshot.items()):
        if isinstance(value, FunctionType) and value.__globals__ is draw.__globals__:
            snapshot[key] = rebind(value)
    return rebind(draw)
