"""The global optimum of the joint scheme, with a proof: branch and bound on V (Chapter 17)."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hwsn._checks import Floats, Integers
from hwsn.allocation.algorithm_1 import algorithm_1
from hwsn.allocation.envelope import Relaxation, corners, relax, tangents_at
from hwsn.allocation.problem import Problem, Solution
from hwsn.allocation.split import split

_ROUNDING = 1e-12  # added to every bound on ΣF, relatively, to cover floating-point error
_KNOTS_AT_ONCE = 300_000  # larger sets of boxes are worked on a few draws at a time
_KNOTS_PER_DRAW = 5_000_000  # a draw that needs more is given up, and reported


class _Boxes(NamedTuple):
    """Open regions lower ≤ V ≤ upper, in order of the draw that each belongs to."""

    draw: Integers
    lower: Floats
    upper: Floats
    tangents: Floats

    def take(self, index: Any) -> "_Boxes":
        return _Boxes(self.draw[index], self.lower[index], self.upper[index], self.tangents[index])


def _in_order(tangents: Floats) -> Floats:
    order = np.argsort(tangents[..., 0], axis=-1)
    return np.take_along_axis(tangents, order[..., None], axis=-2)


def _first_boxes(problem: Problem, start: Solution) -> _Boxes:
    """Return one box per draw, with tangents at its ends and around Algorithm 1's answer."""
    curves, links = problem.curves, problem.links
    upper = np.repeat(problem.budget[:, None], len(curves.each), axis=1)
    found = start.sensor_power + start.head_power
    even = upper / np.maximum((found > 0).sum(axis=1, keepdims=True), 1)
    centre = np.where(found > 0, found, even / 2)
    knots = [np.minimum(centre * ratio, upper) for ratio in (0, 0.6, 1, 1.6)] + [upper]
    tangents = [tangents_at(curves, links, split(curves, links, total)) for total in knots]
    draw = np.arange(len(upper))
    return _Boxes(draw, np.zeros_like(upper), upper, _in_order(np.stack(tangents, axis=-2)))


def _try_mixture(
    problem: Problem, solution: Solution, boxes: _Boxes, relaxed: Relaxation
) -> tuple[_Boxes, Floats]:
    """Spend what each relaxation suggests, and keep the best. Return new tangents and each F."""
    curves, links = problem.curves, problem.links.take(boxes.draw, 0)
    scale = problem.budget[boxes.draw] / relaxed.power.sum(axis=1)
    powers = split(curves, links, relaxed.power * scale[:, None])
    delivered = links.delivered(powers.held, powers.head_power)
    total = delivered.sum(axis=1)

    order = np.lexsort((-total, boxes.draw))
    best = order[np.unique(boxes.draw[order], return_index=True)[1]]
    best = best[total[best] > solution.delivered[boxes.draw[best]]]
    solution.store(boxes.draw[best], powers.take(best), total[best])
    added = tangents_at(curves, links, powers)[..., None, :]
    tangents = _in_order(np.concatenate([boxes.tangents, added], axis=-2))
    return boxes._replace(tangents=tangents), delivered


def _branch(problem: Problem, boxes: _Boxes, relaxed: Relaxation, delivered: Floats) -> _Boxes:
    """Cut a box in two where the cluster between two corners causes most of the gap."""
    excess = relaxed.promise - delivered
    cluster = relaxed.jump.argmax(axis=1)
    chosen = np.arange(len(cluster)), cluster
    cut = (relaxed.jump[chosen] > 0) & (excess[chosen] > excess.sum(axis=1) / 2)

    # Interchangeable clusters may as well be in descending order of V, which spares the search
    # from visiting every permutation of one answer.
    kind, links = problem.curves.kinds, problem.links.take(boxes.draw, 0)
    twin = cut[:, None] & (kind == kind[cluster, None])
    for array in links.gain, links.error, links.noise:
        twin &= array == array[chosen][:, None]
    offset, level = np.arange(len(kind)) - cluster[:, None], relaxed.power[chosen][:, None]
    upper = np.where(twin & (offset >= 0), np.minimum(boxes.upper, level), boxes.upper)
    lower = np.where(twin & (offset <= 0), np.maximum(boxes.lower, level), boxes.lower)

    parent = np.repeat(np.arange(len(cut)), np.where(cut, 2, 1))
    second = (np.diff(parent, prepend=-1) == 0)[:, None]
    lower = np.where(second, lower[parent], boxes.lower[parent])
    upper = np.where(second, boxes.upper[parent], upper[parent])
    budget = problem.budget[boxes.draw[parent], None]
    upper = np.minimum(upper, lower + (budget - lower.sum(axis=1, keepdims=True)))
    feasible = (lower <= upper).all(axis=1) & (upper.sum(axis=1) >= budget[:, 0] * (1 - 1e-14))
    return boxes.take(parent[feasible])._replace(lower=lower[feasible], upper=upper[feasible])


def branch_and_bound(problem: Problem) -> Solution:
    """Improve on Algorithm 1 until no box can beat the answer by the fraction `tol`.

    The gap is measured in ΣF, which bounds that in D, and still means something where D ≈ σ_θ².
    """
    solution = algorithm_1(replace(problem, tol=1e-3, max_iterations=50, keep_history=False))
    solution.iterations[:] = 0
    bound = solution.delivered.copy()  # the largest bound among the boxes that are closed
    solution.record(problem)

    hopeful = (problem.budget > 0) & problem.links.gain.any(axis=1)
    stack = [_first_boxes(problem, solution).take(hopeful)]
    while stack:
        boxes = stack.pop()
        if not boxes.draw.size:
            continue
        draws, counts = np.unique(boxes.draw, return_counts=True)
        knots = boxes.tangents[0, ..., 0].size
        if knots * len(boxes.draw) > _KNOTS_AT_ONCE and len(draws) > 1 and not problem.keep_history:
            early = boxes.draw < draws[len(draws) // 2]
            stack += [boxes.take(~early), boxes.take(early)]
            continue

        # Bound each box, and try the allocation that comes with its bound.
        solution.iterations[draws] += 1
        budget = problem.budget[boxes.draw]
        relaxed = relax(*corners(boxes.tangents, boxes.lower, boxes.upper), budget)
        boxes, delivered = _try_mixture(problem, solution, boxes, relaxed)
        solution.record(problem)

        # Close the boxes that cannot beat the best so far, and cut the others.
        upper_bound = relaxed.bound * (1 + _ROUNDING)
        exhausted = solution.iterations[boxes.draw] >= problem.max_iterations
        exhausted |= np.repeat(counts, counts) > _KNOTS_PER_DRAW / 2 / knots
        closed = exhausted | (upper_bound <= solution.delivered[boxes.draw] * (1 + problem.tol))
        np.maximum.at(bound, boxes.draw[closed], upper_bound[closed])
        relaxed = Relaxation(*(array[~closed] for array in relaxed))
        stack.append(_branch(problem, boxes.take(~closed), relaxed, delivered[~closed]))

    solution.delivered_bound = np.maximum(bound, solution.delivered)
    solution.converged = solution.delivered_bound <= solution.delivered * (1 + problem.tol)
    return solution
