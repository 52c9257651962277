"""Algorithms 3-a and 4-a (Chapters 11 and 12): one tier has the same power in every cluster."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from hwsn._checks import Booleans, Floats
from hwsn.allocation.problem import Powers, Problem, Solution
from hwsn.allocation.search import shrink_interval
from hwsn.allocation.water_filling import fill, pour
from hwsn.estimation.links import Links
from hwsn.model.curves import Curves

_MAX_INNER_STEPS = 20_000

# Maps the curves, links, P and δ to a better P, and the fraction of ΣF that it is sure to add.
Step: TypeAlias = Callable[[Curves, Links, Floats, Floats], tuple[Floats, Floats]]


def _search_share(problem: Problem, spend: Callable[[Floats, Floats], Powers]) -> Solution:
    """Search the share of the budget that one tier divides equally.

    `spend` takes that tier's powers and the rest of the budget, and does its best with the rest.
    """
    solution = Solution.empty(problem)
    clusters = problem.links.gain.shape[1]

    def score(share: Floats) -> Floats:
        each = (share * problem.budget / clusters)[:, None].repeat(clusters, axis=1)
        powers = spend(each, (1 - share) * problem.budget)
        delivered = problem.links.delivered(powers.held, powers.head_power).sum(axis=1)
        better = np.flatnonzero(delivered > solution.delivered)
        solution.store(better, powers.take(better), delivered[better])
        solution.record(problem)
        return delivered

    lower = np.zeros_like(problem.budget)
    search = shrink_interval(score, lower, lower + 1, problem.tol, problem.max_iterations)
    solution.iterations[:], solution.converged[:] = search.iterations, search.converged
    del solution.history[:1]  # the first point belongs to no iteration
    return solution


def algorithm_3a(problem: Problem) -> Solution:
    """Search the sensors' share, and water-fill the heads with the rest."""

    def spend(sensor_power: Floats, rest: Floats) -> Powers:
        (held,) = problem.curves.held(sensor_power)
        return Powers(sensor_power, fill(*problem.links.head_utility(held), rest), held)

    return _search_share(problem, spend)


def _rise(before: Floats, after: Floats) -> Floats:
    return (after - before) / np.where(before > 0, before, np.inf)


def _water_filling_step(
    curves: Curves, links: Links, sensor_power: Floats, head_power: Floats
) -> tuple[Floats, Floats]:
    """Water-fill the sensors, with the direction of the fusion weights frozen.

    Frozen weights give a single mode c P / (1 + λP), which touches S from below. F then has the
    water-filling form in P, so the step needs no step size and cannot lose.
    """
    slope, inverse_scale = links.sensor_utility(*curves.touching_mode(sensor_power), head_power)
    proposal = fill(slope, inverse_scale, sensor_power.sum(axis=1))

    def promised(power: Floats) -> Floats:
        return np.sum(slope * power / (1 + inverse_scale * power), axis=1)

    return proposal, _rise(promised(sensor_power), promised(proposal))


def _gradient_step(
    curves: Curves, links: Links, sensor_power: Floats, head_power: Floats
) -> tuple[Floats, Floats]:
    """Take a projected gradient step, halving its length until it rises enough (Armijo)."""
    held, held_slope = curves.held(sensor_power, slopes=1)
    gradient = links.marginal_values(held, head_power)[0] * held_slope
    before, budget = links.delivered(held, head_power).sum(axis=1), sensor_power.sum(axis=1)
    steepest = gradient.max(axis=1)
    length = budget / np.where(steepest > 0, steepest, np.inf)
    proposal, after, draws = sensor_power.copy(), before.copy(), np.arange(len(budget))
    for _ in range(np.finfo(float).nmant):
        # The nearest point that spends the budget is itself a water-filling.
        target = sensor_power[draws] + length[draws, None] * gradient[draws]
        trial = pour(-target, np.ones_like(target), budget[draws])[0]
        promised = (gradient[draws] * (trial - sensor_power[draws])).sum(axis=1)
        held = curves.held(trial)[0]
        reached = links.take(draws, 0).delivered(held, head_power[draws]).sum(axis=1)
        enough = reached - before[draws] >= np.maximum(promised, 0) / 2
        proposal[draws[enough]], after[draws[enough]] = trial[enough], reached[enough]
        draws = draws[~enough]
        if not draws.size:
            break
        length[draws] /= 2
    return proposal, _rise(before, after)


def _climb(
    problem: Problem, step: Step, sensor_power: Floats, head_power: Floats, tol: float
) -> Booleans:
    """Improve `sensor_power` in place until a step adds under `tol`. Tell which draws got there."""
    rising = np.ones(len(sensor_power), dtype=bool)
    for _ in range(_MAX_INNER_STEPS):
        draws = np.flatnonzero(rising)
        if not draws.size:
            break
        links = problem.links.take(draws, axis=0)
        powers = sensor_power.take(draws, axis=0), head_power.take(draws, axis=0)
        sensor_power[draws], rise = step(problem.curves, links, *powers)
        rising[draws] = rise > tol
    return ~rising


def algorithm_4a(problem: Problem, by_gradient: bool = False) -> Solution:
    """Search the heads' share. The sensors use the rest by water-filling, or as the paper does."""
    step = _gradient_step if by_gradient else _water_filling_step
    inner_tol = problem.tol / (1000 if by_gradient else 100)
    proportions = np.full(problem.start.shape, 1 / problem.start.shape[1])
    settled = np.ones(len(problem.budget), dtype=bool)

    def spend(head_power: Floats, rest: Floats) -> Powers:
        sensor_power = proportions * rest[:, None]  # the last answer is a good start
        settled[:] &= _climb(problem, step, sensor_power, head_power, max(inner_tol, 1e-14))
        np.divide(sensor_power, rest[:, None], out=proportions, where=rest[:, None] > 0)
        return Powers(sensor_power, head_power, problem.curves.held(sensor_power)[0])

    solution = _search_share(problem, spend)
    solution.converged &= settled
    return solution
