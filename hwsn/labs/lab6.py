"""Self-checks and the judge for lab 6: meet a target MSE with the least power."""

from dataclasses import dataclass
from functools import cache
from unittest import mock

import numpy as np
from scipy.optimize import brentq

from hwsn._checks import Complexes, Floats
from hwsn.allocation.schemes import allocate
from hwsn.experiments.averages import average_mse
from hwsn.labs.diagnosis import Mistake, attempt, compare, require
from hwsn.labs.progress import Function, Lab
from hwsn.model.channel import draw_channel_estimate
from hwsn.model.network import Network
from hwsn.model.units import from_db, to_db
from hwsn.results import Average
from hwsn.training import planning
from hwsn.training.pilots import TrainingPlan, plan_equal_pilots

RECEIVER = "widely_linear"
TARGET = 0.3
_JUDGE_TRIALS = 8000
_JUDGE_SEED = 60_000  # far from the small seeds on which entries are likely to be tuned
_CHECK_TRIALS = 2000


def start() -> Lab:
    """Return a fresh record of progress through lab 6."""
    return Lab("Lab 6", {"mean_mse": _mean_mse, "least_level": _least_level, "design": _design})


def contest_network() -> Network:
    """Return the five plots of the contest, whose best link has the worst sensors."""
    return Network.from_snr_db(
        [-8, 6, 9, 3, 0], [5, 8, 6, 0, 10], [15, 9, 4, 6, -1], sensors=[4, 6, 8, 3, 5]
    )


@dataclass(frozen=True, eq=False)
class Entry:
    """A design, as the judge measured it.

    Attributes
    ----------
    plan : TrainingPlan
    mse : Average
        Its mean MSE on the judge's draws.
    valid : bool
        Whether that mean is below the target, or within two standard errors of it.
    """

    plan: TrainingPlan
    mse: Average
    valid: bool

    @property
    def power_db(self) -> float:
        """The total power in dB."""
        return float(to_db(self.plan.total_power))


def _measure(network: Network, plan: TrainingPlan, trials: int) -> Average:
    powers = plan.data_power, plan.pilot_power
    return average_mse(network, *powers, trials=trials, rng=_JUDGE_SEED, receiver=RECEIVER)


def judge(design: Function, network: Network, target: float, trials: int = _JUDGE_TRIALS) -> Entry:
    """Run ``design(network, target)``, and measure the plan that it returns.

    Raises `Mistake` if the result is not a plan, or comes from the library's direct design.
    """
    refusal = Mistake("The library's direct design is your opponent, so you may not call it.")
    with mock.patch.object(planning, "plan_directly", side_effect=refusal):
        pilot, data = attempt(design, network, target, results=2)
    require(
        np.shape(pilot) == (len(network),) and np.ndim(data) == 0,
        f"For {len(network)} clusters, I get shapes {np.shape(pilot)} and {np.shape(data)}. "
        "Return one pilot power for each cluster, and then the data power.",
    )
    powers = np.append(pilot, data)
    require(
        np.isrealobj(powers) and np.all(np.isfinite(powers) & (powers >= 0)),
        f"The powers must be finite and not negative, but I get {powers}. Are they in dB?",
    )
    plan = TrainingPlan(np.array(pilot, dtype=float), float(data))
    mse = _measure(network, plan, trials)
    return Entry(plan, mse, mse.mean <= target + 2 * mse.stderr)


def _to_target(network: Network, plan: TrainingPlan, target: float, trials: int) -> TrainingPlan:
    def scaled(change_db: float) -> TrainingPlan:
        factor = float(from_db(change_db))
        return TrainingPlan(factor * plan.pilot_power, factor * plan.data_power)

    def excess(change_db: float) -> float:
        return float(np.log(_measure(network, scaled(change_db), trials).mean / target))

    return scaled(brentq(excess, -30, 30, xtol=0.005))


@cache
def library_best_db() -> float:
    """Return the power in dB at which the library's direct design meets the contest's target.

    The plan is made near that power, and then scaled to the target on the judge's draws.
    """
    network = contest_network()
    rough = _to_target(network, plan_equal_pilots(network, 1, 0.3), TARGET, 200)
    plan = planning.plan_training(
        network, rough.total_power, method="direct", receiver=RECEIVER, rng=0
    )
    return float(to_db(_to_target(network, plan, TARGET, _JUDGE_TRIALS).total_power))


def _mean_mse(function: Function) -> None:
    network, pilot = Network.from_snr_db(5, 5, [10, 4]), np.array([1.0, 0.5])
    for data, seed in (4.0, 1), (9.0, 2):
        mean, stderr = attempt(function, network, pilot, data, 100, seed, results=2)
        estimate = draw_channel_estimate(network, pilot, 100, rng=seed)

        def errors(receiver: str, data: float = data, estimate: Complexes = estimate) -> Floats:
            return allocate(network, data, pilot, estimate, receiver=receiver).mse

        right = errors(RECEIVER)
        case = f"For two clusters, data power {data:g}, 100 draws and seed {seed}"
        compare(
            mean,
            right.mean(),
            f"{case}, looking at the mean",
            {
                "The contest uses the widely linear receiver.": errors("linear").mean(),
                "Average the MSE itself, not its inverse.": 1 / np.mean(1 / right),
            },
            otherwise="Draw all the estimates in one call, with rng=seed.",
        )
        compare(
            stderr,
            right.std() / 10,
            f"{case}, looking at the standard error",
            {
                "That is the spread of one draw. A mean of many is surer.": right.std(),
                "Divide by the square root of the number of draws.": right.std() / 100,
            },
            rtol=0.01,  # either n or n - 1 may be used
        )


def _least_level(function: Function) -> None:
    for crossing in 13.37, -4.2:
        calls: list[float] = []

        def falling(level: float, crossing: float = crossing, calls: list[float] = calls) -> float:
            calls.append(level)
            require(len(calls) <= 20, "It needs more than 20 calls. Halve the interval each time.")
            return 0.3 * 10 ** ((crossing - level) / 20)

        found = attempt(function, falling, 0.3, -10.0, 30.0)
        case = f"For an error that falls to the target at {crossing:g} dB"
        compare(
            found,
            crossing,
            case,
            {
                "If the error is above the target, the answer lies higher up.": (
                    -10.0 if crossing > 10 else 30.0
                )
            },
            otherwise="Go on until the interval is no longer than 0.01 dB.",
            rtol=0,
            atol=0.011,
        )
        require(
            found >= crossing,
            f"{case}, I get {found:.4f}, which just misses it. Return the end that is enough.",
        )


def _design(function: Function) -> None:
    for links_db, target in ([10, 4], 0.4), ([2], 0.2):
        network = Network.from_snr_db(5, 5, links_db)
        entry = judge(function, network, target, _CHECK_TRIALS)
        case = (
            f"For head links of {links_db} dB and a target of {target:g}, your plan's mean MSE "
            f"is {entry.mse:.3f}"
        )
        require(
            entry.valid,
            f"{case}, which misses the target. Scale the pilots and the data power together, on "
            "draws that played no part in choosing them, and leave a margin.",
        )
        require(
            entry.mse.mean > 0.75 * target,
            f"{case}, so it spends far more power than it needs. Scale it down to the target.",
        )
