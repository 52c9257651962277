"""One look for every figure, and one colour and dash pattern for each quantity."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from types import MappingProxyType
from typing import Any

WIDTH = 6.4  # inches; any wider and the text is too small on a phone
HEIGHT = 3.8

# Hues from the Okabe-Ito and Tol palettes, which survive colour blindness.
_BLUE, _SKY, _GREEN = "#0072B2", "#56B4E9", "#009E73"
_ORANGE, _VERMILION, _PINK = "#E69F00", "#D55E00", "#CC79A7"
_INDIGO, _WINE, _OLIVE = "#332288", "#882255", "#999933"
_BLACK, _GREY, _PALE = "#1A1A1A", "#707070", "#D9D9D9"
# The greys of the site and the playground. Axes recede, so that the data stand out.
_TEXT, _MUTED, _FAINT, _RULE = "#1D2630", "#55616E", "#AAB2B8", "#E7EBEF"
_DASH_DOT_DOT = (0, (5, 1.5, 1, 1.5, 1, 1.5))
_LONG_DASH = (0, (8, 2))

# Quantities that share a plot differ in dashes too, so they survive a grey printer.
_LINES: dict[str, tuple[str, Any]] = {
    "sensor": (_GREEN, "-"),
    "head": (_VERMILION, "--"),
    "pilot": (_PINK, "-."),
    "cluster_total": (_INDIGO, _LONG_DASH),
    "mse": (_BLUE, "-"),
    "d1": (_ORANGE, "--"),
    "d2": (_GREEN, "-."),
    "d3": (_BLACK, ":"),
    "crb": (_WINE, _DASH_DOT_DOT),
    "posterior_mean": (_OLIVE, _LONG_DASH),
    "linear": (_BLUE, "-"),
    "widely_linear": (_VERMILION, "--"),
    "printed": (_GREY, "-."),
    "simulation": (_BLACK, "none"),
    "joint": (_BLUE, "-"),
    "equal_sensors": (_GREEN, "--"),
    "equal_heads": (_VERMILION, "-."),
    "equal_pilots": (_PINK, _DASH_DOT_DOT),
    "global": (_INDIGO, _LONG_DASH),
    "direct": (_ORANGE, (0, (3, 1))),
    "reference": (_GREY, ":"),
    "neutral": (_GREY, "-"),
    "shade": (_PALE, "-"),
    "water": (_SKY, "-"),
    "highlight": (_ORANGE, "-"),
}

#: The colour of each quantity, for bars, fills and markers. Its keys are the names
#: that :func:`line` takes.
COLOURS: Mapping[str, str] = MappingProxyType(
    {name: colour for name, (colour, _) in _LINES.items()}
)

_CLUSTER_COLOURS = (
    *("#4477AA", "#EE6677", "#228833", "#CCBB44", "#AA3377"),
    *("#66CCEE", "#332288", "#EE7733", "#44AA99", "#555555"),
)
_CLUSTER_DASHES = ("-", "--", "-.")

_RC: dict[str, Any] = {
    "figure.figsize": (WIDTH, HEIGHT),
    # Opaque white keeps a figure readable on a dark page.
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "font.family": "DejaVu Sans",
    "font.size": 11.5,
    "axes.titlesize": 11.5,
    "axes.labelsize": 11.5,
    "figure.titlesize": 12,
    "figure.labelsize": 11.5,
    "xtick.labelsize": 10.5,
    "ytick.labelsize": 10.5,
    "legend.fontsize": 10.5,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "legend.handlelength": 2.4,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": _RULE,
    "text.color": _TEXT,
    "axes.labelcolor": _TEXT,
    "axes.edgecolor": _FAINT,
    "xtick.color": _FAINT,
    "ytick.color": _FAINT,
    "xtick.labelcolor": _MUTED,
    "ytick.labelcolor": _MUTED,
    "lines.linewidth": 2.0,
    "lines.markersize": 5.5,
    "errorbar.capsize": 2.5,
    "image.cmap": "cividis",
    "axes.prop_cycle": f"cycler(color={[_BLUE, _VERMILION, _GREEN, _PINK, _ORANGE, _SKY]})",
}
# From Matplotlib's defaults, so that a reader's matplotlibrc changes nothing.
STYLE: list[Any] = ["default", _RC]


def book_style() -> AbstractContextManager[None]:
    """Return a context in which Matplotlib draws in the book's style."""
    import matplotlib.style

    return matplotlib.style.context(STYLE)


def line(quantity: str, **overrides: Any) -> dict[str, Any]:
    """Return the keywords that draw a quantity in its own colour and dashes.

    Parameters
    ----------
    quantity : str
        A key of :data:`COLOURS`. ``"simulation"`` gives markers without a line.
    **overrides
        Further Matplotlib line properties, by their full names.

    Examples
    --------
    >>> line("d1", label="perfect channel knowledge")["linestyle"]
    '--'
    """
    if quantity not in _LINES:
        raise ValueError(f"quantity is {quantity!r}; expected one of {list(_LINES)}")
    colour, dashes = _LINES[quantity]
    keywords = {"color": colour, "linestyle": dashes}
    if quantity == "simulation":
        keywords |= {"marker": "o", "markerfacecolor": "white", "zorder": 3}
    if quantity == "reference":
        keywords["linewidth"] = 1.4
    return keywords | overrides


def cluster_line(index: int, **overrides: Any) -> dict[str, Any]:
    """Return the keywords that draw one cluster among several.

    Parameters
    ----------
    index : int
        The cluster's position, from 0. The first 30 all look different.
    **overrides
        Further Matplotlib line properties, by their full names.
    """
    return {
        "color": _CLUSTER_COLOURS[index % len(_CLUSTER_COLOURS)],
        "linestyle": _CLUSTER_DASHES[index % len(_CLUSTER_DASHES)],
    } | overrides
