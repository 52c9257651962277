"""An upper bound on what the clusters can deliver, built from tangents to √φ.

φ(V) is the most that a cluster adds to 1/D for the power V. It is not concave, but √φ is, so
the square of any tangent to √φ lies above φ everywhere. Those squares are convex, so the
lowest of them stays below the chords between the corners where one takes over from the next.
"""

from typing import NamedTuple

import numpy as np

from hwsn._checks import Floats
from hwsn.allocation.problem import Powers
from hwsn.estimation.links import Links
from hwsn.model.curves import Curves

_MAX_PRICE_STEPS = 100


class Relaxation(NamedTuple):
    """The best mixture of corners for each of several boxes."""

    bound: Floats  # no allocation in the box has a larger ΣF; shape (boxes,)
    power: Floats  # the V that the mixture gives each cluster; shape (boxes, L)
    promise: Floats  # the F that it credits to each cluster; shape (boxes, L)
    jump: Floats  # the distance between the two corners that it mixes; shape (boxes, L)


def tangents_at(curves: Curves, links: Links, powers: Powers) -> Floats:
    """Return V, √φ(V) and the slope of √φ for each P in `powers`, with shape (..., L, 3)."""
    held, held_slope = curves.held(powers.sensor_power, slopes=1)
    # δ in closed form puts the point exactly on φ, however roughly P was found.
    head_power = links.balancing_head_power(held, held_slope)
    root = np.sqrt(links.delivered(held, head_power))
    slope = links.initial_root_slope(held_slope)
    marginal = links.marginal_values(held, head_power)[1]
    np.divide(marginal, 2 * root, out=slope, where=marginal > 0)
    return np.stack([powers.sensor_power + head_power, root, slope], axis=-1)


def corners(tangents: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return V and the bound on φ at every corner between `lower` and `upper`.

    `tangents` has shape (boxes, L, knots, 3), in order of V. The results have one more corner
    than there are knots; a corner outside the interval is moved to its end.
    """
    knot, root, slope = np.moveaxis(tangents, -1, 0)
    lower, upper = lower[..., None], upper[..., None]
    at_lower = (root + slope * (lower - knot)).min(axis=-1, keepdims=True)
    at_upper = (root + slope * (upper - knot)).min(axis=-1, keepdims=True)

    span, bend = np.diff(knot), -np.diff(slope)
    overshoot = root[..., 1:] - slope[..., 1:] * span - root[..., :-1]
    offset = np.divide(overshoot, bend, out=np.zeros_like(span), where=bend > 0).clip(0, span)
    power = knot[..., :-1] + offset
    # The higher of the two tangents is safe even if rounding has misplaced their crossing.
    height = np.maximum(
        root[..., :-1] + slope[..., :-1] * offset, root[..., 1:] + slope[..., 1:] * (offset - span)
    )
    height = np.where(power <= lower, at_lower, np.where(power >= upper, at_upper, height))
    return (
        np.concatenate([lower, power.clip(lower, upper), upper], axis=-1),
        np.concatenate([at_lower, height, at_upper], axis=-1) ** 2,
    )


def relax(power: Floats, value: Floats, budget: Floats) -> Relaxation:
    """Bound ΣF by weak duality, given `corners` of shape (boxes, L, corners).

    At any price λ ≥ 0, ΣF ≤ λ · budget + Σ max(value - λ · power). The search holds one choice
    of corners that underspends and one that overspends, and tries the price at which they tie.
    """
    boxes, clusters, count = power.shape
    first = count * np.arange(boxes * clusters).reshape(boxes, clusters)
    under, over = first.copy(), first + count - 1
    bound, rows = np.full(boxes, np.inf), np.arange(boxes)
    for _ in range(_MAX_PRICE_STEPS):
        low, high = under[rows], over[rows]
        extra_power = (power.take(high) - power.take(low)).sum(axis=1)
        extra_value = (value.take(high) - value.take(low)).sum(axis=1).clip(0)
        price = extra_value / np.where(extra_power > 0, extra_power, np.inf)
        choice = first[rows] + (value[rows] - price[:, None, None] * power[rows]).argmax(axis=-1)

        spare = budget[rows] - power.take(choice).sum(axis=1)
        dual = value.take(choice).sum(axis=1) + price * spare
        bound[rows] = np.minimum(bound[rows], dual)
        spare_before = budget[rows] - power.take(low).sum(axis=1)
        news = dual > (value.take(low).sum(axis=1) + price * spare_before) * (1 + 1e-14)
        under[rows[news & (spare >= 0)]] = choice[news & (spare >= 0)]
        over[rows[news & (spare < 0)]] = choice[news & (spare < 0)]
        rows = rows[news]
        if not rows.size:
            break

    # Clusters move to their costlier corner in turn, so that at most one is left between two.
    base, jump = power.take(under), (power.take(over) - power.take(under)).clip(0)
    spare = (budget - base.sum(axis=1))[:, None] - (jump.cumsum(axis=1) - jump)
    part = spare.clip(0, jump) / np.where(jump > 0, jump, 1)
    part[part < 1e-13] = 0  # rounding must not switch a cluster on
    promise = value.take(under) + part * (value.take(over) - value.take(under))
    return Relaxation(
        bound, base + part * jump, promise, np.where((part > 0) & (part < 1), jump, 0)
    )
