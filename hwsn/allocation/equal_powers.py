"""Algorithms 3-a and 4-a: one tier has equal powers, and a search finds that tier's share."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hwsn._checks import Booleans, Floats, Integers
from hwsn.allocation.problem import Problem, Solution
from hwsn.allocation.refilling import refill
from hwsn.allocation.search import shrink_interval
from hwsn.allocation.split import marginal_values
from hwsn.allocation.water_filling import fill_heads, pour
from hwsn.estimation.fusion import all_mode_sums, held_information
from hwsn.estimation.links import Links
from hwsn.model.network import Network

_MAX_INNER_STEPS = 20_000

# Maps the network, links, P and δ to better P, ΣF before, and a ΣF that they are sure to reach.
_Step = Callable[[Network, Links, Floats, Floats], tuple[Floats, Floats, Floats]]


def _search_share(
    problem: Problem, spend: Callable[[Floats, Floats], tuple[Floats, Floats, Floats]]
) -> Solution:
    """Search the equal tier's share; `spend` maps its powers and the rest to P, δ and ΣF."""
    solution = Solution.empty(problem)
    clusters = len(problem.network)

    def objective(share: Floats) -> Floats:
        each = share * problem.budget / clusters
        equal = np.full_like(problem.links.gain, each[:, None], dtype=float)
        sensor_power, head_power, information = spend(equal, (1 - share) * problem.budget)
        rows = np.flatnonzero(information > solution.information)
        solution.store(rows, sensor_power[rows], head_power[rows], information[rows])
        solution.record(problem)
        return information

    lower = np.zeros_like(problem.budget)
    search = shrink_interval(objective, lower, lower + 1, problem.tol, problem.max_iterations)
    solution.iterations[:], solution.converged[:] = search.iterations, search.converged
    del solution.history[:1]  # the first point belongs to no iteration
    return solution


def solve_equal_sensors(problem: Problem) -> Solution:
    """Run Algorithm 3-a: every cluster has the same P, and the heads are water-filled."""
    network, links = problem.network, problem.links

    def spend(sensor_power: Floats, rest: Floats) -> tuple[Floats, Floats, Floats]:
        held = held_information(network, sensor_power)
        head_power = fill_heads(held, links, network.source_var, rest)
        delivered = links.delivered(held, head_power, network.source_var)
        return sensor_power, head_power, delivered.sum(axis=1)

    return _search_share(problem, spend)


def _delivered(network: Network, links: Links, sensor_power: Floats, head_power: Floats) -> Floats:
    held = held_information(network, sensor_power)
    return links.delivered(held, head_power, network.source_var).sum(axis=1)


def _water_filling_step(
    network: Network, links: Links, sensor_power: Floats, head_power: Floats
) -> tuple[Floats, Floats, Floats]:
    """Water-fill the sensors with the direction of the fusion weights frozen.

    Frozen weights give S = cP / (1 + λP), which touches the true S from below. F is then of
    water-filling form in P, so the step needs no step size and cannot lose.
    """
    first, second = all_mode_sums(network, sensor_power, 2)
    strength = first**2 / second
    # λ = (m₁ - m₂) / (m₂ P) is 0/0 at P = 0. The tiny term turns that into the largest eigenvalue,
    # which keeps the curve below S.
    largest = np.array([spectrum.eigenvalues[0] for spectrum in network.spectra])
    tiny = 1e-14 * first
    eigenvalue = largest * (first - second + tiny) / (largest * second * sensor_power + tiny)
    known, unknown = links.gain * head_power, links.error * head_power + links.noise
    passed = strength / (known + unknown)
    slope, curvature = passed * known, eigenvalue + passed * network.source_var * unknown
    proposal = refill(slope, curvature, sensor_power)

    def promised(power: Floats) -> Floats:
        return (slope * power / (1 + curvature * power)).sum(axis=1)

    return proposal, promised(sensor_power), promised(proposal)


def _gradient_step(
    network: Network, links: Links, sensor_power: Floats, head_power: Floats
) -> tuple[Floats, Floats, Floats]:
    """Take a projected gradient step, halving its length until it gains enough (Armijo)."""
    first, second = all_mode_sums(network, sensor_power, 2)
    held, budget = sensor_power * first, sensor_power.sum(axis=1)
    gradient = marginal_values(links, held, head_power, network.source_var)[0] * second
    information = links.delivered(held, head_power, network.source_var).sum(axis=1)
    steepest = gradient.max(axis=1)
    length = budget / np.where(steepest > 0, steepest, np.inf)
    result, reached, rows = sensor_power.copy(), information.copy(), np.arange(len(budget))
    for _ in range(np.finfo(float).nmant):
        # The nearest point that spends the budget is itself a water-filling.
        target = sensor_power[rows] + length[rows, None] * gradient[rows]
        trial = pour(-target, np.ones_like(target), budget[rows])[0]
        promised = (gradient[rows] * (trial - sensor_power[rows])).sum(axis=1)
        value = _delivered(network, links.take(rows), trial, head_power[rows])
        enough = value - information[rows] >= np.maximum(promised, 0) / 2
        result[rows[enough]], reached[rows[enough]] = trial[enough], value[enough]
        rows = rows[~enough]
        if not rows.size:
            break
        length[rows] /= 2
    return result, information, reached


def _take_rows(array: Floats, rows: Integers) -> Floats:
    """Return `array[rows]` in column order."""
    return array.T.take(rows, axis=1).T


def _climb(
    problem: Problem, step: _Step, sensor_power: Floats, head_power: Floats, tol: float
) -> Booleans:
    """Improve `sensor_power` in place until a step gains less than the fraction `tol`."""
    network, links = problem.network, problem.links
    rows, current, reached = np.arange(len(sensor_power)), sensor_power, None
    for _ in range(_MAX_INNER_STEPS):
        current, before, after = step(network, links, current, head_power)
        sensor_power[rows] = current
        moving = np.flatnonzero(after > (before if reached is None else reached) * (1 + tol))
        if len(moving) < len(rows):
            current, head_power = _take_rows(current, moving), _take_rows(head_power, moving)
            links = Links(*(_take_rows(array, moving) for array in links))
        rows, reached = rows[moving], after[moving]
        if not rows.size:
            break
    return ~np.isin(np.arange(len(sensor_power)), rows)


def _solve_equal_heads(problem: Problem, step: _Step, inner_tol: float) -> Solution:
    # In column order, a sum over the clusters is a few long additions, not many short ones.
    problem = replace(problem, links=Links(*map(np.asfortranarray, problem.links)))
    proportions = np.full_like(problem.links.gain, 1 / len(problem.network), dtype=float)
    settled = np.ones(len(problem.budget), dtype=bool)

    def spend(head_power: Floats, rest: Floats) -> tuple[Floats, Floats, Floats]:
        sensor_power = proportions * rest[:, None]  # the last answer is a good start
        settled[:] &= _climb(problem, step, sensor_power, head_power, max(inner_tol, 1e-14))
        np.divide(sensor_power, rest[:, None], out=proportions, where=rest[:, None] > 0)
        information = _delivered(problem.network, problem.links, sensor_power, head_power)
        return sensor_power, head_power, information

    solution = _search_share(problem, spend)
    solution.converged &= settled
    return solution


def solve_equal_heads(problem: Problem) -> Solution:
    """Run Algorithm 4-a, with repeated water-filling in place of its gradient ascent."""
    return _solve_equal_heads(problem, _water_filling_step, problem.tol / 100)


def solve_equal_heads_by_gradient(problem: Problem) -> Solution:
    """Run Algorithm 4-a with the paper's gradient ascent over the sensor powers."""
    return _solve_equal_heads(problem, _gradient_step, problem.tol / 1000)
