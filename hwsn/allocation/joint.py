"""Algorithm 1: split each cluster's power, water-fill the heads, and repeat."""

import numpy as np

from hwsn.allocation.problem import Problem, Solution
from hwsn.allocation.split import Shares, split
from hwsn.allocation.water_filling import fill_heads


def solve_joint(problem: Problem) -> Solution:
    """Run Algorithm 1 until an iteration raises ΣF by no more than the fraction `tol`."""
    network, links, budget = problem.network, problem.links, problem.budget
    solution = Solution.empty(problem)
    rows = np.arange(len(budget))  # the draws that are still moving
    start = np.full(len(network), 1 / len(network)) if problem.start is None else problem.start
    total, shares = budget[:, None] * start, None

    for iteration in range(1, problem.max_iterations + 1):
        shares = split(network, links, total, near=shares)
        sensor_power, head_power, held = shares
        information = links.delivered(held, head_power, network.source_var).sum(axis=1)
        previous = solution.information[rows]
        settled = (information <= previous * (1 + problem.tol)) | (information == 0)
        solution.store(rows, sensor_power, head_power, information)
        solution.iterations[rows], solution.converged[rows] = iteration, settled
        solution.record(problem)

        if settled.all():
            break
        if settled.any():
            moving = np.flatnonzero(~settled)
            rows, links, budget = rows[moving], links.take(moving), budget[moving]
            shares = Shares(*(array.take(moving, axis=0) for array in shares))

        # A cluster that stays dry gives its sensors' power back, and so never returns.
        head_power = fill_heads(
            shares.information, links, network.source_var, budget, entry_cost=shares.sensor_power
        )
        total = (shares.sensor_power + head_power) * (head_power > 0)
    return solution
