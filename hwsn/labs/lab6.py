"""Self-checks and the judge for lab 6: meet a target MSE with the least power."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from hwsn import Average, Network, TrainingPlan, allocate, average_mse, draw_channel_estimate, to_db
from hwsn._checks import Floats
from hwsn.labs import contest
from hwsn.labs.causes import Hints, examine, try_repairs
from hwsn.labs.contest import RECEIVER, compete, final, rounds  # noqa: F401  # for the notebook
from hwsn.labs.diagnosis import attempt, difference, hinted, require
from hwsn.labs.progress import Function, Lab, lab_of
from hwsn.options import Receiver

TARGET = 0.3
_JUDGE_TRIALS = 8000
_JUDGE_SEED = 60_000  # far from the small seeds on which entries are likely to be tuned
_PATIENCE = 2000  # calls; far above any bisection, and below a scan in steps of 0.01 dB


def start() -> Lab:
    """Return a fresh record of progress through lab 6."""
    return lab_of("Lab 6", _mean_mse, _least_level, _design)


def contest_network() -> Network:
    """Return the five clusters of the lab's field, whose best link has the worst sensors."""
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


def judge(design: Function, network: Network, target: float, trials: int = _JUDGE_TRIALS) -> Entry:
    """Run ``design(network, target)``, and measure its plan on draws that anyone can repeat.

    Raises `Mistake` if the result is not a plan, or comes from the library's direct design.
    """
    plan = contest.plan_of(design, network, target)
    powers = plan.data_power, plan.pilot_power
    mse = average_mse(network, *powers, trials=trials, rng=_JUDGE_SEED, receiver=RECEIVER)
    return Entry(plan, mse, mse.mean <= target + 2 * mse.stderr)


@cache
def library_best_db() -> float:
    """Return the power in dB at which the library's direct design meets the field's target."""
    return contest.library_db(contest.Round(contest_network(), TARGET, _JUDGE_SEED))


def _mean_mse(function: Function) -> None:
    def errors(case: Sequence[Any], receiver: Receiver = RECEIVER) -> Floats:
        network, pilot, data, trials, seed = case
        estimates = draw_channel_estimate(network, pilot, trials, rng=seed)
        return allocate(network, data, pilot, estimates, receiver=receiver).mse

    def summary(each: Floats) -> tuple[float, float]:
        return each.mean(), each.std() / np.sqrt(each.size)

    def suspects(*case: Any) -> Hints:
        each, linear = errors(case), errors(case, "linear")
        mean, stderr = summary(each)
        return {
            "That is the linear receiver. Use the widely linear receiver.": summary(linear),
            "Average the MSE itself, not its inverse.": (1 / np.mean(1 / each), stderr),
            "That is the spread of one draw. Their mean varies less.": (mean, each.std()),
            "Divide by the square root of the number of draws.": (mean, each.std() / each.size),
        }

    two = Network.from_snr_db(5, 5, [10, 4]), np.array([1.0, 0.5])
    four = Network.random(4, rng=4), np.linspace(0, 2, 4)
    cases = {
        "For 2 clusters, data power 4, 100 draws and seed 1": (*two, 4.0, 100, 1),
        "For 4 clusters, data power 30, 300 draws and seed 2": (*four, 30.0, 300, 2),
    }
    parts, rtol = ("the mean", "the standard error"), [[1e-6], [0.01]]  # n or n - 1 may be used
    examine(function, lambda *case: summary(errors(case)), cases, suspects, parts=parts, rtol=rtol)


def _least_level(function: Function) -> None:
    def check(answer: Function) -> None:
        _check_level(answer, 13.37, 0.3, -10.0, 30.0)
        _check_level(answer, -4.2, 0.3, -10.0, 30.0)
        _check_level(answer, -17.83, 0.07, -20.0, 25.0)

    def mirrored(error_at: Function, target: float, *ends: float) -> object:
        return function(lambda level: 2 * target - error_at(level), target, *ends)

    cause = "It keeps the wrong half. If the error is above the target, the answer lies higher up."
    try_repairs(check, function, {cause: mirrored})


def _check_level(
    function: Function, crossing: float, target: float, low: float, high: float
) -> None:
    calls = []

    def falling(level: float) -> float:
        calls.append(level)
        require(len(calls) <= _PATIENCE, f"The search has not stopped after {_PATIENCE} calls.")
        return 2 * target / (1 + 10 ** ((level - crossing) / 10))

    found = attempt(function, falling, target, low, high)
    case = f"For an error that falls to the target at {crossing:g} dB"
    seen = difference(found, crossing, case, 0, 0.0101)
    tried = np.hstack([low, high, *calls])
    width = tried[tried >= crossing].min() - tried[tried < crossing].max()
    # After n steps of a sound bisection, the interval has been halved n times.
    early = len(calls) > 0 and width > 0.01 and np.isclose(width, (high - low) / 2 ** len(calls))
    cause = f"It stops with an interval of {width:.2g} dB. Go on until that is at most 0.01 dB."
    require(not seen, hinted(seen, cause if early else ""))
    require(
        falling(found) <= target,
        f"{case}, I get {found:.4f}, which just misses it. I expect a level that meets it.",
    )


def _design(function: Function) -> None:
    for links_db, target in ([10, 4], 0.4), ([2], 0.2), ([3, 12, 7], 0.15):
        one = contest.Round(Network.from_snr_db(5, 5, links_db), target, _JUDGE_SEED)
        mean = contest.measure(one, contest.plan_of(function, one.network, target))
        require(
            0.75 * target < mean <= 1.05 * target,
            f"For head links of {links_db} dB and a target of {target:g}, your plan's mean MSE "
            f"is {mean:.3f}, and I expect {0.75 * target:.3f} to {1.05 * target:.3f}. So it spends "
            f"too {'little' if mean > target else 'much'} for its proportions.",
        )
