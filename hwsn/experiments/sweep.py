"""The mean MSE, and where the power goes, as the total power rises."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Seed
from hwsn.allocation.schemes import Allocator
from hwsn.experiments.averages import Policy, plan_for
from hwsn.experiments.monte_carlo import Outcomes, Sampler
from hwsn.model.network import Network
from hwsn.options import Method, Planning, Receiver, Sampling, Scheme
from hwsn.progress import progress


@dataclass(frozen=True, eq=False)
class Sweep:
    """The outcome of `sweep_power`, with a row for each total power.

    Attributes
    ----------
    total_power, data_power : ndarray, shape (points,)
    pilot_power : ndarray, shape (points, L)
        The plan at each point.
    mean, stderr : ndarray, shape (points,)
        The mean MSE and its standard error.
    sensor_power, head_power, cluster_power : ndarray, shape (points, L)
        The means of P, δ and V over the draws.
    sensor_power_stderr, head_power_stderr, cluster_power_stderr : ndarray, shape (points, L)
        Their standard errors.
    active : ndarray, shape (points, L)
        The fraction of draws in which each cluster is active.
    converged : bool
        Whether every plan and allocation met its stopping rule.
    """

    total_power: Floats
    data_power: Floats
    pilot_power: Floats
    mean: Floats
    stderr: Floats
    sensor_power: Floats
    head_power: Floats
    cluster_power: Floats
    active: Floats
    sensor_power_stderr: Floats
    head_power_stderr: Floats
    cluster_power_stderr: Floats
    converged: bool = True


def _spending(policy: Policy, fades: Floats) -> Outcomes:
    result = policy.run(fades)
    names = "mse", "sensor_power", "head_power", "cluster_power", "active"
    return Outcomes({name: getattr(result, name) for name in names}, result.converged)


def sweep_power(
    network: Network,
    total_power: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    planning: Planning | float = "paper",
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver = "linear",
    tol: float = 1e-3,
) -> Sweep:
    """Plan the training and average the MSE at each total power, always on the same fading.

    Parameters
    ----------
    network : Network
    total_power : array_like, shape (points,)
    planning : {"paper", "direct"} or float
        The `method` of `plan_training`, or the fixed share of `plan_equal_pilots`.
    trials, rng, executor, sampling, scheme, method, receiver, tol
        See `average_mse`.
    """
    totals = _checks.power_list("total_power", _checks.nonnegative("total_power", total_power))
    if not isinstance(planning, str) and _checks.nonnegative_number("planning", planning) > 1:
        raise ValueError(f"planning must be a method or a share up to 1, got {planning}")
    allocator = Allocator(scheme, method, receiver, tol)
    sampler = Sampler.checked(trials, rng, executor, sampling)

    rows, converged = [], True
    with progress("sweep_power", "point", len(totals)) as advance:
        for total in totals:
            plan = plan_for(network, total, planning, allocator, sampler.seed)
            statistic = partial(_spending, Policy(network, plan, allocator))
            means = sampler.average("sweep_power", statistic, len(network))
            row = {"data_power": plan.data_power, "pilot_power": plan.pilot_power}
            row |= {"mean": means["mse"].mean, "stderr": means["mse"].stderr}
            for name in "sensor_power", "head_power", "cluster_power":
                row |= {name: means[name].mean, f"{name}_stderr": means[name].stderr}
            rows.append(row | {"active": means["active"].mean})
            converged &= plan.converged and means["mse"].converged
            advance(1)
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return Sweep(totals.copy(), **columns, converged=converged)
