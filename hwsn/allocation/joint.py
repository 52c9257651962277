"""Algorithm 1: split each cluster's power, water-fill the heads, and repeat.

The work is a list with one entry for each cluster of each draw, in order of cluster. An entry
leaves it when its cluster is switched off or its draw has settled.
"""

import numpy as np

from hwsn._checks import Floats
from hwsn.allocation.problem import Problem, Solution
from hwsn.allocation.refilling import refill_listed, renumber
from hwsn.allocation.split import first_bend, split_listed
from hwsn.allocation.water_filling import fill, head_curve


def _first_fill(slope: Floats, curvature: Floats, budget: Floats, sensor_power: Floats) -> Floats:
    """Water-fill the complete list by sorting, which pays while many clusters will be dropped."""
    slopes, curvatures, costs = (
        values.reshape(-1, len(budget)).T for values in (slope, curvature, sensor_power)
    )
    return fill(slopes, curvatures, budget, costs)[0].T.ravel()


def solve_joint(problem: Problem) -> Solution:
    """Run Algorithm 1 until an iteration raises ΣF by no more than the fraction `tol`."""
    network, links, budget = problem.network, problem.links, problem.budget
    solution = Solution.empty(problem)
    rows = np.arange(len(budget))  # the draws that are still moving; `draw` points into it
    cluster, draw = np.indices((len(network), len(rows))).reshape(2, -1)
    gain, error = ((values / links.noise).T.ravel() for values in (links.gain, links.error))
    start = np.full(len(network), 1 / len(network)) if problem.start is None else problem.start
    total = (budget[:, None] * start).T.ravel()
    bend = first_bend(network)[cluster]

    for iteration in range(1, problem.max_iterations + 1):
        # Split, guessing that each bend is what it was.
        reach, load = 1 + (gain + error) * total, 1 + bend * total
        (sensor_power, head_power, held), load = split_listed(network, cluster, total, reach, load)
        slope, curvature = head_curve(held, gain, error, network.source_var)
        information = np.bincount(draw, slope * head_power / (1 + curvature * head_power))

        # Powers are written out only when they are final, unless a history is wanted.
        previous = solution.information[rows]
        settled = (information <= previous * (1 + problem.tol)) | (information == 0)
        solution.information[rows], solution.iterations[rows] = information, iteration
        solution.converged[rows] = settled
        last = iteration == problem.max_iterations or settled.all()
        finished = settled[draw]
        out = np.arange(len(draw)) if last or problem.keep_history else np.flatnonzero(finished)
        if problem.keep_history:
            solution.sensor_power[rows] = solution.head_power[rows] = 0
        solution.store_listed(rows[draw[out]], cluster[out], sensor_power[out], head_power[out])
        solution.record(problem)
        if last:
            break

        # Water-fill. A cluster that stays dry gives its sensors' power back, and so never returns.
        if iteration == 1:
            head_power = _first_fill(slope, curvature, budget, sensor_power)
        else:
            head_power = refill_listed(draw, slope, curvature, head_power, sensor_power)
        keep, moving = np.flatnonzero((head_power > 0) & ~finished), np.flatnonzero(~settled)
        rows, draw = rows[moving], renumber(draw[keep], moving, len(rows))
        cluster, gain, error = cluster[keep], gain[keep], error[keep]
        bend = np.abs(load[keep] - 1) / total[keep]  # abs, as rounding can leave the load below 1
        total = (sensor_power + head_power)[keep]
    return solution
