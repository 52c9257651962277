"""The inverse question: how little power meets a target MSE?"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import get_args

import numpy as np
import scipy

from hwsn import _checks
from hwsn._checks import Seed
from hwsn.allocation.schemes import Allocator
from hwsn.bounds import mse_centralised
from hwsn.experiments.averages import Protocol, mse_columns
from hwsn.experiments.monte_carlo import Sampler
from hwsn.model.network import Network
from hwsn.model.units import from_db, to_db
from hwsn.options import Method, Planning, Receiver, Sampling, Scheme
from hwsn.progress import progress
from hwsn.results import Average
from hwsn.training.pilots import TrainingPlan
from hwsn.training.planning import plan_training

_RANGE_DB = 300.0
_ACCURACY_DB = 0.005
_MAX_REPLANS = 4


@dataclass(frozen=True, eq=False)
class PowerRequirement:
    """The outcome of `least_power`.

    Attributes
    ----------
    plan : TrainingPlan
        The pilots and data power that meet the target.
    mse : Average
        Their mean MSE on the draws of the search. The mean does not exceed the target.
    stderr_db : float
        The standard error that those draws leave in the total power, in dB.
    """

    plan: TrainingPlan
    mse: Average
    stderr_db: float

    @property
    def converged(self) -> bool:
        """Whether the plan and its allocations met their stopping rules."""
        return self.plan.converged and self.mse.converged

    @property
    def total_power(self) -> float:
        """The least P_tot."""
        return self.plan.total_power

    @property
    def total_power_db(self) -> float:
        """The least P_tot in dB."""
        return float(to_db(self.total_power))


def _rescaled(plan: TrainingPlan, level_db: float) -> TrainingPlan:
    factor = float(from_db(level_db)) / plan.total_power
    return replace(plan, pilot_power=plan.pilot_power * factor, data_power=plan.data_power * factor)


def _lowest_level(
    plan_at: Callable[[float], TrainingPlan],
    excess: Callable[[TrainingPlan], float],
    guess_db: float,
    step_db: float,
) -> float:
    """Return the lowest level tried, in dB, whose plan has no `excess`, or else infinity."""
    met = []

    @cache
    def tracked(level_db: float) -> float:
        if (value := excess(plan_at(level_db))) <= 0:
            met.append(level_db)
        return value

    short = tracked(guess_db) > 0
    near, step = guess_db, step_db if short else -step_db
    while abs(near) < _RANGE_DB:
        far = float(np.clip(near + step, -_RANGE_DB, _RANGE_DB))
        if (tracked(far) > 0) != short:
            scipy.optimize.brentq(tracked, near, far, xtol=_ACCURACY_DB)
            break
        near, step = far, 2 * step
    return min(met, default=np.inf)


def _cheapest_plan(
    planned: Callable[[float, Planning], TrainingPlan],
    excess: Callable[[TrainingPlan], float],
    planning: Planning,
) -> TrainingPlan | None:
    """Return the plan of least power that has no `excess`, if there is one."""
    level = _lowest_level(lambda level_db: planned(level_db, "paper"), excess, 10.0, 10.0)
    if level == np.inf:
        return None
    plan = planned(level, "paper")

    # A direct plan is slow to make and its proportions change little with the power. So scale
    # one plan down to the target, and only then plan again.
    for _ in range(_MAX_REPLANS if planning == "direct" else 0):
        shape = planned(level, "direct")
        lower = _lowest_level(partial(_rescaled, shape), excess, level, 1.0)
        saving = level - lower
        if saving > 0:
            level, plan = lower, _rescaled(shape, lower)
        if saving < 0.2:
            break
    return plan


def least_power(
    network: Network,
    target_mse: float,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    planning: Planning = "paper",
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver = "linear",
    tol: float = 1e-3,
) -> PowerRequirement:
    """Find the least total power whose mean MSE is no more than `target_mse`.

    Every power is judged on the same draws, and the search stops within 0.01 dB. The paper's
    plan jumps where its pilot rule switches, so its MSE can cross a target more than once; the
    result is then one of the crossings.

    Parameters
    ----------
    network : Network
    target_mse : float
        It must exceed D₃. A target of σ_θ² or more needs no power.
    planning : {"paper", "direct"}
        The `method` of `plan_training`.
    trials, rng, executor, sampling, scheme, method, receiver
        See `average_mse`.
    tol : float
        See `allocate`. With very strong links the default lets Algorithm 1 stop on a plateau,
        and the power found is then too high. ``method="global"`` is the surest remedy, since a
        lower `tol` can take many iterations.
    """
    floor = mse_centralised(network)
    target = _checks.positive_number("target_mse", target_mse)
    if target <= floor:
        raise ValueError(
            f"target_mse must exceed D3 = {floor:.6g}, the MSE that remains with unlimited "
            f"power, got {target:g}. Only more or better sensors can lower D3."
        )
    _checks.option("planning", planning, get_args(Planning))
    allocator = Allocator(scheme, method, receiver, tol)
    sampler = Sampler.checked(trials, rng, executor, sampling)

    def measure(plan: TrainingPlan) -> Average:
        protocol = Protocol(network, plan.data_power, plan.pilot_power, allocator)
        means = sampler.average("least_power", partial(mse_columns, [protocol]), len(network))
        advance(1)
        return means.average(0)

    @cache
    def planned(level_db: float, planner: Planning) -> TrainingPlan:
        return plan_training(
            network,
            float(from_db(level_db)),
            scheme=scheme,
            method=planner,
            receiver=receiver,
            rng=sampler.seed,
            tol=tol,
        )

    with progress("least_power", "plan") as advance:
        if target >= network.source_var:
            silent = TrainingPlan(np.zeros(len(network)), 0.0)
            return PowerRequirement(silent, measure(silent), 0.0)
        plan = _cheapest_plan(planned, lambda plan: np.log(measure(plan).mean / target), planning)
        if plan is None:
            raise ValueError(
                f"target_mse must be reachable with {_RANGE_DB:g} dB of power, got {target!r}, "
                f"too close to D3 = {floor!r}"
            )
        achieved = measure(plan)
        louder = measure(_rescaled(plan, float(to_db(plan.total_power)) + 0.1))
    fall_per_db = (achieved.mean - louder.mean) / 0.1
    stderr_db = achieved.stderr / fall_per_db if fall_per_db > 0 else np.inf
    return PowerRequirement(plan, achieved, stderr_db)
