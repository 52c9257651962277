"""Golden-section search for a function that costs as much for one point as for a few dozen.

The points that the next few steps could try are known in advance. One call evaluates them all,
and the search then takes its usual steps through that table.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from hwsn._checks import Floats
from hwsn.allocation.search import GOLDEN_RATIO, shrink_interval

_STEPS_AHEAD = 5


def _reachable(steps: int, lower: float = 0.0, upper: float = 1.0) -> set[float]:
    """Return every point that so many steps can try, whichever way each of them goes."""
    if not steps:
        return set()
    left, right = upper - GOLDEN_RATIO * (upper - lower), lower + GOLDEN_RATIO * (upper - lower)
    beyond = _reachable(steps - 1, lower, right) | _reachable(steps - 1, left, upper)
    return {round(left, 12), round(right, 12)} | beyond


def _look_up(points: Floats, values: Floats, point: Floats) -> Floats:
    return values[np.abs(points - point).argmin(axis=0), np.arange(len(point))]


def search_ahead(
    function: Callable[[Floats], Floats], lower: Floats, upper: Floats, tol: float
) -> tuple[Floats, Floats, int]:
    """Return the best point of each interval, the function there, and the number of steps."""
    fractions = np.array(sorted(_reachable(_STEPS_AHEAD)))[:, None]
    steps = max(0, int(np.ceil(np.log(tol / np.max(upper - lower)) / np.log(GOLDEN_RATIO))))
    for done in range(0, max(steps, 1), _STEPS_AHEAD):
        points = lower + fractions * (upper - lower)
        table = partial(_look_up, points, function(points))
        search = shrink_interval(table, lower, upper, 0, min(_STEPS_AHEAD, steps - done))
        lower, upper = search.intervals[-1]
    return search.point, search.value, steps
