"""Algorithm 1 (Chapter 9): split each cluster's power, water-fill the heads, and repeat."""

import numpy as np

from hwsn.allocation.problem import Problem, Solution
from hwsn.allocation.split import split
from hwsn.allocation.water_filling import refill_heads


def algorithm_1(problem: Problem) -> Solution:
    """Iterate on each draw until its ΣF rises by no more than the fraction `tol`."""
    solution = Solution.empty(problem)
    draws, links, powers = np.arange(len(problem.budget)), problem.links, None
    cluster_power = problem.budget[:, None] * problem.start

    for iteration in range(1, problem.max_iterations + 1):
        # Split each V into its best P and δ, and add up F.
        powers = split(problem.curves, links, cluster_power, near=powers)
        delivered = links.delivered(powers.held, powers.head_power).sum(axis=1)

        # A draw whose sum has stopped rising leaves the loop.
        rising = (delivered > solution.delivered[draws] * (1 + problem.tol)) & (delivered > 0)
        solution.store(draws, powers, delivered)
        solution.iterations[draws], solution.converged[draws] = iteration, ~rising
        solution.record(problem)
        if not rising.any():
            break
        rest = np.flatnonzero(rising)
        draws, links, powers = draws[rest], links.take(rest, axis=0), powers.take(rest)

        # Fill the heads, with the sensors frozen. An inactive cluster gets V = 0, and stays so.
        head_power = refill_heads(links, powers, problem.budget[draws])
        cluster_power = np.where(head_power > 0, powers.sensor_power + head_power, 0)
    return solution
