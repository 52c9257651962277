"""Water-filling: sharing a budget among returns that diminish."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Booleans, Floats
from hwsn.estimation.links import Links


@dataclass(frozen=True, eq=False)
class WaterFilling:
    """The outcome of `water_fill`.

    Attributes
    ----------
    power : ndarray, shape (..., L)
        x = scale · max(level · √slope - 1, 0) for the active entries, and zero for the others.
    level : ndarray, shape (...)
        The water level 1/√λ, where λ is the value of one more unit of budget.
    """

    power: Floats
    level: Floats

    @property
    def active(self) -> Booleans:
        """Which entries receive power."""
        return self.power > 0


def pour(
    floor: Floats, width: Floats, budget: Floats, entry_cost: Floats | None = None
) -> tuple[Floats, Floats]:
    """Pour each `budget` into a row of vessels, and return their contents and the level.

    Vessel l holds width · (level - floor) once the level passes its floor. Each vessel in use
    first takes its `entry_cost` from the budget. Arrays have shape (draws, L).
    """
    draws, vessels = floor.shape
    # Sorted and transposed, so that each step of a running sum covers all draws at once.
    order = (np.argsort(floor, axis=1) + vessels * np.arange(draws)[:, None]).T.copy()
    floors, widths = floor.take(order), width.take(order)
    needed = np.zeros((vessels, draws)) if entry_cost is None else entry_cost.take(order)
    surface = widths.copy()
    for rank in range(1, vessels):
        needed[rank] += needed[rank - 1] + surface[rank - 1] * (floors[rank] - floors[rank - 1])
        surface[rank] += surface[rank - 1]

    wet = needed < budget
    wet[0] = True
    last = wet.sum(axis=0) - 1, np.arange(draws)
    rise = np.maximum(budget - needed[last], 0) / surface[last]
    # Depths count from the highest wet floor: level - floor would lose a small budget's digits.
    contents = np.empty(floor.size)
    contents[order] = wet * widths * (floors[last] - floors + rise)
    return np.abs(contents).reshape(floor.shape), floors[last] + rise


def vessels_for(slope: Floats, curvature: Floats) -> tuple[Floats, Floats]:
    """Return the floor and width of the vessel for each return slope · x / (1 + curvature · x)."""
    useful = slope > 0
    if useful.all():
        root = np.sqrt(slope)
        return 1 / root, root / curvature
    # Worthless entries get a level floor out of reach, and are used only if all are worthless.
    root = np.sqrt(np.where(useful, slope, 1e-300))
    return 1 / root, np.where(useful, root, 1) / np.where(useful, curvature, 1)


def fill(
    slope: Floats, curvature: Floats, budget: Floats, entry_cost: Floats | None = None
) -> tuple[Floats, Floats]:
    """Maximise Σ slope · x / (1 + curvature · x) in each row; return x and the level."""
    return pour(*vessels_for(slope, curvature), budget, entry_cost)


def head_curve(
    information: Floats, gain: Floats, error: Floats, source_var: float
) -> tuple[Floats, Floats]:
    """Return the slope and curvature in F = slope · δ / (1 + curvature · δ).

    `information` is S, `gain` is g / N and `error` is e / N. The paper's β is 1 / curvature.
    """
    kept = gain / (1 + source_var * information)
    return kept * information, kept + error


def fill_heads(
    information: Floats,
    links: Links,
    source_var: float,
    budget: Floats,
    entry_cost: Floats | None = None,
) -> Floats:
    """Return the best head powers δ for heads that hold the given information S."""
    gain, error = links.gain / links.noise, links.error / links.noise
    return fill(*head_curve(information, gain, error, source_var), budget, entry_cost)[0]


def water_fill(
    slope: ArrayLike, scale: ArrayLike, budget: ArrayLike, *, entry_cost: ArrayLike = 0.0
) -> WaterFilling:
    """Maximise Σ slope · x / (1 + x / scale) over x ≥ 0 that add up to `budget`.

    Parameters
    ----------
    slope : array_like, shape (..., L)
        The return on the first unit of power. For a head it is g P τ / N.
    scale : array_like, shape (..., L)
        β, the power at which the return reaches half its limit.
    budget : array_like, shape (...)
        It is always spent, in equal parts if every slope is zero.
    entry_cost : array_like, shape (..., L)
        What an active entry takes from the budget before its x: in Algorithm 1, its sensors'
        power. Entries join in order of slope for as long as the newcomer's x is positive.

    Examples
    --------
    >>> water_fill([4, 1, 0.1], [1, 1, 1], 4).power
    array([3., 1., 0.])
    """
    arrays = {
        "slope": _checks.nonnegative("slope", slope),
        "scale": _checks.positive("scale", scale),
        "entry_cost": _checks.nonnegative("entry_cost", entry_cost),
    }
    if not (entries := arrays["slope"].shape[-1] if arrays["slope"].ndim else 0):
        raise ValueError(f"slope must have shape (..., L), got shape {arrays['slope'].shape}")
    arrays = {name: _checks.powers(name, array, entries) for name, array in arrays.items()}
    total = _checks.nonnegative("budget", budget)
    shape = _checks.batch_shape(**arrays, budget=total[..., None])
    slopes, scales, costs = (_checks.as_rows(array, shape) for array in arrays.values())
    power, level = fill(slopes, 1 / scales, np.broadcast_to(total, shape).ravel(), costs)
    return WaterFilling(power.reshape(*shape, entries), level.reshape(shape)[()])
