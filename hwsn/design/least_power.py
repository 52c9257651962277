"""The inverse question: how little power meets a target MSE?"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal, TypeAlias, TypeVar, get_args

import numpy as np

from hwsn import _checks
from hwsn._checks import Seed
from hwsn.allocation.schemes import Allocator
from hwsn.bounds import mse_centralised
from hwsn.design.fixed_error import Statistics
from hwsn.design.fixed_plan import FixedPlan, checked_caps, fixed_plan
from hwsn.experiments.averages import Policy
from hwsn.experiments.monte_carlo import Sampler
from hwsn.field.calibration import Calibration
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

AnyPlanning: TypeAlias = Literal[Planning, "fixed"]
Plan = TypeVar("Plan")


@dataclass(frozen=True, eq=False)
class PowerRequirement:
    """The outcome of `least_power`.

    Attributes
    ----------
    plan : TrainingPlan or FixedPlan
        The powers that meet the target.
    mse : Average
        Their mean MSE on the draws of the search. The mean does not exceed the target.
    stderr_db : float
        The standard error that those draws leave in the total power, in dB.
    """

    plan: TrainingPlan | FixedPlan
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
    plan_at: Callable[[float], Plan],
    excess: Callable[[Plan], float],
    guess_db: float,
    step_db: float,
) -> float:
    """Return the lowest level tried, in dB, whose plan has no `excess`, or else infinity."""
    from scipy.optimize import brentq  # here, so that importing hwsn needs no SciPy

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
            brentq(tracked, near, far, xtol=_ACCURACY_DB)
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


def _requirement(plan: TrainingPlan | FixedPlan, mse: Average, louder: Average) -> PowerRequirement:
    """Turn the error in the MSE into one in power, given the MSE with 0.1 dB more."""
    fall_per_db = (mse.mean - louder.mean) / 0.1
    return PowerRequirement(plan, mse, mse.stderr / fall_per_db if fall_per_db > 0 else np.inf)


def _least_fixed_power(
    model: Statistics, target: float, caps: tuple[float, float], sampler: Sampler
) -> PowerRequirement:
    if target >= model.source_var:
        silent = fixed_plan(model, 0.0, caps, sampler)
        return PowerRequirement(silent, silent.mse, 0.0)
    planned = cache(lambda level_db: fixed_plan(model, float(from_db(level_db)), caps, sampler))
    level = _lowest_level(planned, lambda plan: np.log(plan.mse.mean / target), 10.0, 10.0)
    if level == np.inf:
        least = planned(_RANGE_DB).mse.mean
        raise ValueError(
            f"target_mse is out of reach with max_sensor_power={caps[0]:g} and max_head_power="
            f"{caps[1]:g}: whatever the budget, the MSE stays at {least:.3g}, above "
            f"{target:g}. Without caps it could approach {model.error_floor:.3g}."
        )
    return _requirement(planned(level), planned(level).mse, planned(level + 0.1).mse)


def least_power(
    network: Network,
    target_mse: float,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    planning: AnyPlanning = "paper",
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver | None = None,
    tol: float = 1e-3,
    calibration: Calibration | None = None,
    max_sensor_power: float = np.inf,
    max_head_power: float = np.inf,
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
    planning : {"paper", "direct", "fixed"}
        The `method` of `plan_training`, or "fixed" for `plan_fixed`.
    trials, rng, executor, sampling, scheme, method, receiver
        See `average_mse`. The receiver is linear by default, and widely linear for a fixed plan.
    tol : float
        See `allocate`. With very strong links the default lets Algorithm 1 stop on a plateau,
        and the power found is then too high. ``method="global"`` is the surest remedy, since a
        lower `tol` can take many iterations.
    calibration, max_sensor_power, max_head_power
        See `plan_fixed`. Only a fixed plan can use them.
    """
    _checks.option("planning", planning, get_args(AnyPlanning))
    caps = checked_caps(max_sensor_power, max_head_power)
    if planning == "fixed":
        if (scheme, method, receiver or "widely_linear") != ("joint", "paper", "widely_linear"):
            raise ValueError(
                'scheme, method and receiver must be left out with planning="fixed", which '
                "allocates nothing and has the widely linear receiver"
            )
        model = Statistics.of(network, calibration)
    elif calibration is not None or min(caps) < np.inf:
        raise ValueError(
            'calibration, max_sensor_power and max_head_power need planning="fixed". A plan with '
            "feedback has no caps, and takes measured variances from calibration.apply_to(network)."
        )
    floor = model.error_floor if planning == "fixed" else mse_centralised(network)
    target = _checks.positive_number("target_mse", target_mse)
    if target <= floor:
        raise ValueError(
            f"target_mse must exceed D3 = {floor:.6g}, the MSE that remains with unlimited "
            f"power, got {target:g}. Only more or better sensors can lower D3."
        )
    sampler = Sampler.checked(trials, rng, executor, sampling)
    if planning == "fixed":
        return _least_fixed_power(model, target, caps, sampler)
    allocator = Allocator(scheme, method, receiver or "linear", tol)

    def measure(plan: TrainingPlan) -> Average:
        policy = Policy(network, plan.data_power, plan.pilot_power, allocator)
        means = sampler.average("least_power", policy.errors, len(network))
        advance(1)
        return means["mse"].average()

    @cache
    def planned(level_db: float, planner: Planning) -> TrainingPlan:
        return plan_training(
            network,
            float(from_db(level_db)),
            scheme=scheme,
            method=planner,
            receiver=allocator.receiver,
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
        louder = _rescaled(plan, float(to_db(plan.total_power)) + 0.1)
        return _requirement(plan, measure(plan), measure(louder))
