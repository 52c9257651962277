"""The inverse question: how little power meets a target MSE?"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, TypeAlias, get_args

import numpy as np

from hwsn import _checks
from hwsn._checks import Seed
from hwsn.allocation.schemes import Allocator
from hwsn.bounds import mse_centralised
from hwsn.design.fixed_error import Statistics
from hwsn.design.fixed_plan import FixedPlan, checked_caps, fixed_plan
from hwsn.design.fixed_search import Caps
from hwsn.experiments.averages import Policy, plan_for
from hwsn.experiments.monte_carlo import Sampler
from hwsn.field.calibration import Calibration, calibrated, wired_mse
from hwsn.model.network import Network
from hwsn.model.units import from_db, to_db
from hwsn.options import Method, Planning, Receiver, Sampling, Scheme
from hwsn.progress import progress
from hwsn.results import Average
from hwsn.training.pilots import TrainingPlan

_RANGE_DB = 300.0
_ACCURACY_DB = 0.005
_MAX_REPLANS = 4

AnyPlanning: TypeAlias = Literal[Planning, "fixed"]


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


def _lowest_level(
    mse_at: Callable[[float], Average], target: float, guess_db: float = 10, step_db: float = 10
) -> float:
    """Return the lowest level tried, in dB, whose MSE meets the target, or else infinity."""
    from scipy.optimize import brentq  # here, so that importing hwsn needs no SciPy

    tried: dict[float, float] = {}

    def excess(level_db: float) -> float:
        if level_db not in tried:
            tried[level_db] = np.log(mse_at(level_db).mean / target)
        return tried[level_db]

    short = excess(guess_db) > 0
    near, step = guess_db, step_db if short else -step_db
    while abs(near) < _RANGE_DB:
        far = float(np.clip(near + step, -_RANGE_DB, _RANGE_DB))
        if (excess(far) > 0) != short:
            brentq(excess, near, far, xtol=_ACCURACY_DB)
            break
        near, step = far, 2 * step
    return min((level for level in tried if tried[level] <= 0), default=np.inf)


def _requirement(plan: TrainingPlan | FixedPlan, mse: Average, louder: Average) -> PowerRequirement:
    """Turn the error in the MSE into one in power, given the MSE with 0.1 dB more."""
    fall_per_db = (mse.mean - louder.mean) / 0.1
    return PowerRequirement(plan, mse, mse.stderr / fall_per_db if fall_per_db > 0 else np.inf)


def _require_above(floor: float, target: float) -> None:
    if target <= floor:
        raise ValueError(
            f"target_mse must exceed D3 = {floor:.6g}, the MSE that remains with unlimited "
            f"power, got {target:g}. Only more or better sensors can lower D3."
        )


def _least_fixed_power(
    network: Network, sensors: Calibration, target: float, caps: Caps, sampler: Sampler, tol: float
) -> PowerRequirement:
    """Make a fixed plan afresh at each power."""
    model, floor = Statistics.of(network, sensors), wired_mse(sensors, sensors)
    _require_above(floor, target)
    if target >= model.source_var:
        silent = fixed_plan(model, 0.0, caps, sampler)
        return PowerRequirement(silent, silent.mse, 0.0)

    @cache
    def planned(level_db: float) -> FixedPlan:
        return fixed_plan(model, float(from_db(level_db)), caps, sampler, tol)

    level = _lowest_level(lambda level_db: planned(level_db).mse, target)
    if level == np.inf:
        least = planned(_RANGE_DB).mse.mean
        raise ValueError(
            f"target_mse is out of reach with max_sensor_power={caps[0]:g} and max_head_power="
            f"{caps[1]:g}: whatever the budget, the MSE stays at {least:.3g}, above "
            f"{target:g}. Without caps it could approach {floor:.3g}."
        )
    return _requirement(planned(level), planned(level).mse, planned(level + 0.1).mse)


def _rescaled(plan: TrainingPlan, level_db: float) -> TrainingPlan:
    factor = float(from_db(level_db)) / plan.total_power
    return replace(plan, pilot_power=plan.pilot_power * factor, data_power=plan.data_power * factor)


def _least_power_with_feedback(
    network: Network, target: float, planning: Planning, allocator: Allocator, sampler: Sampler
) -> PowerRequirement:
    """Find the power that the paper's plans need, and then lower it with direct plans if asked."""
    _require_above(mse_centralised(network), target)
    if target >= network.source_var:
        silent = TrainingPlan(np.zeros(len(network)), 0.0)
        return PowerRequirement(silent, Average(network.source_var, 0.0, sampler.trials), 0.0)

    @cache
    def planned(level_db: float, method: Planning) -> TrainingPlan:
        return plan_for(network, float(from_db(level_db)), method, allocator, sampler.seed)

    @cache
    def measure(plan: TrainingPlan) -> Average:
        policy = Policy(network, plan, allocator)
        advance(1)
        return sampler.average("least_power", policy.errors, len(network))["mse"].average()

    def scaled_level(shape: TrainingPlan, guess_db: float) -> float:
        return _lowest_level(lambda db: measure(_rescaled(shape, db)), target, guess_db, step_db=1)

    with progress("least_power", "plan") as advance:
        level = _lowest_level(lambda level_db: measure(planned(level_db, "paper")), target)
        if level == np.inf:
            raise ValueError(
                f"target_mse must be reachable with {_RANGE_DB:g} dB of power, got {target!r}, "
                f"too close to D3 = {mse_centralised(network)!r}"
            )
        plan = planned(level, "paper")
        # A direct plan is slow to make and its proportions change little with the power. So scale
        # one plan down to the target, and only then plan again.
        for _ in range(_MAX_REPLANS if planning == "direct" else 0):
            shape = planned(level, "direct")
            lower = scaled_level(shape, level)
            saving = level - lower
            if saving > 0:
                level, plan = lower, _rescaled(shape, lower)
            if saving < 0.2:
                break
        return _requirement(plan, measure(plan), measure(_rescaled(plan, level + 0.1)))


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
        lower `tol` can take many iterations. For a fixed plan it scales the tolerances of the
        descents.
    calibration, max_sensor_power, max_head_power
        See `plan_fixed`. Only a fixed plan can use them.
    """
    _checks.option("planning", planning, get_args(AnyPlanning))
    target = _checks.positive_number("target_mse", target_mse)
    caps = checked_caps(max_sensor_power, max_head_power)
    sampler = Sampler.checked(trials, rng, executor, sampling)
    if planning == "fixed":
        if (scheme, method, receiver or "widely_linear") != ("joint", "paper", "widely_linear"):
            raise ValueError(
                'scheme, method and receiver must be left out with planning="fixed", which '
                "allocates nothing and has the widely linear receiver"
            )
        sensors, tol = calibrated(network, calibration)[1], _checks.positive_number("tol", tol)
        return _least_fixed_power(network, sensors, target, caps, sampler, tol)
    if calibration is not None or min(caps) < np.inf:
        raise ValueError(
            'calibration, max_sensor_power and max_head_power need planning="fixed". A plan with '
            "feedback has no caps, and takes measured variances from calibration.apply_to(network)."
        )
    allocator = Allocator(scheme, method, receiver or "linear", tol)
    return _least_power_with_feedback(network, target, planning, allocator, sampler)
