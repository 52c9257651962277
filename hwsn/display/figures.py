"""Static figures with a caption and alt text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hwsn.display import output
from hwsn.display.style import HEIGHT, STYLE, WIDTH

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def blank_figure(height: float) -> Figure:
    """Return an empty figure of the book's width, unknown to pyplot."""
    from matplotlib.figure import Figure

    if not 0 < height <= 9:
        raise ValueError(f"height is {height!r}; expected inches, above 0 and at most 9")
    return Figure(figsize=(WIDTH, height), dpi=output.DPI, layout="constrained")


def subplots(
    rows: int = 1, columns: int = 1, *, height: float = HEIGHT, **options: Any
) -> tuple[Figure, Any]:
    """Start a figure, and switch Matplotlib to the book's style.

    Parameters
    ----------
    rows, columns : int
        The grid of panels.
    height : float
        In inches. The width is always 6.4.
    **options
        Passed to Matplotlib's ``Figure.subplots``, such as ``sharex=True``.

    Returns
    -------
    tuple
        The figure, to give to :func:`show`, and its axes.
    """
    import matplotlib.style

    matplotlib.style.use(STYLE)
    figure = blank_figure(height)
    return figure, figure.subplots(rows, columns, **options)


def show(figure: Figure, *, caption: str, alt: str, name: str | None = None) -> None:
    """Show a figure in a notebook, above its caption.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        Usually from :func:`subplots`.
    caption : str
        What to notice. Markdown, with mathematics between dollar signs.
    alt : str
        What the picture looks like, in plain text, for a reader who cannot see it.
    name : str, optional
        A label by which the book can link to the figure.
    """
    from matplotlib.figure import Figure

    if not isinstance(figure, Figure):
        raise ValueError(f"figure is {figure!r}; expected a Matplotlib Figure")
    description = output.Description(caption, alt, name)
    image = output.rasterise(figure)
    for_book: dict[str, Any] = {}
    if output.build_target() == "latex":
        for_book["pdf"] = output.pdf(figure)
    elif output.build_target():
        for_book["frames"] = [output.webp(image)]
        for_book["heat_map"] = output.has_heat_map(figure)
    output.publish("Figure", image, description, for_book)
