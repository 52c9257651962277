"""Water-filling (Chapter 7): sharing a budget among concave utilities."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Booleans, Floats
from hwsn.allocation.problem import Powers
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
    base: Floats,
    width: Floats,
    budget: Floats,
    cost: Floats | None = None,
    least_water: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """Pour each `budget` over a row of clusters, and return their powers and the level.

    Cluster l gets width · (level - base). Clusters join from the lowest base up, each paying its
    fixed `cost`, until the water no longer reaches the newcomer. Arrays have shape (draws, L).
    A caller who knows that the costs leave `least_water` says so, lest rounding lose it.
    """
    draws, clusters = base.shape
    # Sorted, with a row for each rank and a column for each draw.
    order = (np.argsort(base, axis=1) + clusters * np.arange(draws)[:, None]).T.copy()
    bases, widths = base.take(order), width.take(order)
    costs = np.zeros((clusters, 1)) if cost is None else cost.take(order).cumsum(axis=0)
    water = np.maximum(budget - costs, least_water)
    surface = widths.cumsum(axis=0)
    needed = np.zeros_like(bases)  # the water that brings the level up to each base
    needed[1:] = np.cumsum(surface[:-1] * (bases[1:] - bases[:-1]), axis=0)

    active = needed < water
    active[0] = True
    last = active.sum(axis=0) - 1, np.arange(draws)
    rise = (water[last] - needed[last]) / surface[last]
    # Depths count from the highest active base: level - base would lose a small budget's digits.
    contents = np.empty(base.size)
    contents[order] = active * widths * (bases[last] - bases + rise)
    return np.abs(contents).reshape(base.shape), bases[last] + rise


def _base_and_width(slope: Floats, inverse_scale: Floats) -> tuple[Floats, Floats]:
    """Return the base 1/√m and the width β√m for each utility m x / (1 + x/β)."""
    # Worthless entries get one base, out of reach, and the width 1, so that they are used, in
    # equal parts, only if all are worthless.
    root = np.sqrt(np.maximum(slope, 1e-300))
    return 1 / root, np.divide(root, inverse_scale, out=np.ones_like(root), where=slope > 0)


def fill(slope: Floats, inverse_scale: Floats, budget: Floats) -> Floats:
    """Return the x that maximise Σ m x / (1 + x/β) in each row."""
    return pour(*_base_and_width(slope, inverse_scale), budget)[0]


def refill_heads(links: Links, powers: Powers, budget: Floats) -> Floats:
    """Solve (SP2-2): return the best δ for these sensors, whose P is each cluster's fixed cost."""
    water = powers.head_power.sum(axis=1)
    base, width = _base_and_width(*links.head_utility(powers.held))
    return pour(base, width, budget, cost=powers.sensor_power, least_water=water)[0]


def water_fill(
    slope: ArrayLike, scale: ArrayLike, budget: ArrayLike, *, entry_cost: ArrayLike = 0.0
) -> WaterFilling:
    """Maximise Σ slope · x / (1 + x / scale) over x ≥ 0 that add up to `budget`.

    Parameters
    ----------
    slope : array_like, shape (..., L)
        m, the initial slope of the utility. For a head it is g P τ / N.
    scale : array_like, shape (..., L)
        β, the half-saturation power: the utility reaches half its limit there.
    budget : array_like, shape (...)
        It is always spent, in equal parts if every slope is zero.
    entry_cost : array_like, shape (..., L)
        The fixed cost that an active entry pays before its x: in Algorithm 1, its sensors'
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
    base, width = _base_and_width(slopes, 1 / scales)
    power, level = pour(base, width, np.broadcast_to(total, shape).ravel(), costs)
    return WaterFilling(power.reshape(*shape, entries), level.reshape(shape)[()])
