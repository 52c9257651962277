"""The contest of lab 6: its networks, and how an entry is scored on them."""

import os
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

import hwsn
from hwsn.labs.calls import Calls, noting_calls
from hwsn.labs.diagnosis import attempt, require
from hwsn.labs.progress import Function
from hwsn.options import Receiver
from hwsn.training.direct import plan_directly

RECEIVER: Receiver = "widely_linear"
SHORTFALL_CHARGE = 3  # dB added for each dB by which a plan is too weak
_SEED_FILE = "contest_seed.txt"
_TRIALS = 4096

# A target, then the heads' observation, sensor-link and head-link SNRs in dB. Each kind has heads
# that are not worth a pilot, and the others need pilots of very different sizes.
_KINDS = (
    (0.26, [-5, -5, 9, -12, 0], [12, 12, 12, 0, 0], [28, 25, 3, 10, -8]),
    (0.26, [-4, 9, -12, -10, 0], [12, 12, 0, 5, 0], [28, 5, 10, 15, -8]),
    (0.30, [3, 3, -12, -10, 0], [3, 3, 0, 5, 0], [22, 14, 10, 12, -8]),
)


@dataclass(frozen=True, eq=False)
class Round:
    """A network and its target, with the seed of the judge's draws."""

    network: hwsn.Network
    target: float
    seed: int


@dataclass(frozen=True)
class Result:
    """An entry's powers in dB, one for each round.

    Attributes
    ----------
    spent_db
        The total power of its plan.
    needed_db
        The total at which a plan of those proportions just meets the target.
    library_db
        The same for the library's direct design.
    """

    spent_db: tuple[float, ...]
    needed_db: tuple[float, ...]
    library_db: tuple[float, ...]

    @property
    def gaps_db(self) -> tuple[float, ...]:
        """The power spent above the library's in each round, with the charge for a weak plan."""
        rounds = zip(self.spent_db, self.needed_db, self.library_db, strict=True)
        return tuple(
            spent + SHORTFALL_CHARGE * max(needed - spent, 0) - library
            for spent, needed, library in rounds
        )

    @property
    def score_db(self) -> float:
        """The mean gap. The lowest wins."""
        return float(np.mean(self.gaps_db))

    def __str__(self) -> str:
        rounds = zip(self.spent_db, self.needed_db, self.library_db, self.gaps_db, strict=True)
        lines = [
            f"{number:5}{spent:8.2f}{needed:8.2f}{library:9.2f}{gap:+7.2f}"
            for number, (spent, needed, library, gap) in enumerate(rounds, start=1)
        ]
        heading = "round   spent  needed  library    gap   (dB)"
        return "\n".join([heading, *lines, f"Contest score: {self.score_db:+.2f} dB"])


@cache
def rounds(seed: int) -> tuple[Round, ...]:
    """Return the three rounds that a seed makes."""
    rng = np.random.default_rng(seed)
    made = []
    for kind in rng.permutation(len(_KINDS)):
        target, *ratios = _KINDS[kind]
        snr_db = rng.permutation(ratios, axis=1) + rng.uniform(-1, 1, (3, 5))
        snr_db[1:] += rng.uniform(-8, 6)  # noisier links need more power, in the same proportions
        network = hwsn.Network.from_snr_db(*snr_db, sensors=5)
        made.append(Round(network, target * rng.uniform(0.95, 1.05), int(rng.integers(2**63))))
    return tuple(made)


@lru_cache(maxsize=1)
def final(design: Function) -> Result:
    """Score an entry on the instructor's own rounds. Several tests ask, so this is remembered."""
    return compete(design, instructors_seed())


def instructors_seed() -> int:
    """Return the seed of the course folder that we are in. Outside a course it is 0."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / _SEED_FILE).is_file():
            text = (folder / _SEED_FILE).read_text(encoding="utf-8-sig", errors="replace").strip()
            if not text.isdecimal():
                raise ValueError(f"{folder / _SEED_FILE} must hold one whole number")
            return int(text)
    if os.environ.get("NBGRADER_EXECUTION") == "autograde":
        raise FileNotFoundError(f"the course has no {_SEED_FILE}; `run.py nbgrader` makes one")
    return 0


def compete(design: Function, seed: int = 0) -> Result:
    """Run ``design(network, target)`` in each round of a seed, and score its plans."""
    spent, needed = [], []
    for one in rounds(seed):
        plan = plan_of(design, one.network, one.target)
        needed.append(needed_db(one, plan))
        spent.append(float(hwsn.to_db(plan.total_power)))
    return Result(tuple(spent), tuple(needed), tuple(map(library_db, rounds(seed))))


def plan_of(design: Function, network: hwsn.Network, target: float) -> hwsn.TrainingPlan:
    """Run a design. Raise `Mistake` unless it returns a plan made without the library's own."""
    calls: Calls = set()
    pilot, data = attempt(noting_calls(design, calls), network, target, results=2)
    require(
        (plan_directly.__module__, plan_directly.__name__) not in calls,
        "The library's direct design is your opponent, so you may not call it.",
    )
    require(
        np.shape(pilot) == (len(network),) and np.ndim(data) == 0,
        f"For {len(network)} clusters, I get shapes {np.shape(pilot)} and {np.shape(data)}. "
        "Return one pilot power for each cluster, and then the data power.",
    )
    powers = np.append(pilot, data)
    require(
        np.isrealobj(powers) and np.all(np.isfinite(powers) & (powers >= 0)),
        f"The powers must be finite and not negative, but I get {powers}.",
    )
    return hwsn.TrainingPlan(np.array(pilot, dtype=float), float(data))


def measure(one: Round, plan: hwsn.TrainingPlan, change_db: float = 0) -> float:
    """Return the mean MSE of a plan whose powers are all raised by ``change_db``."""
    factor = float(hwsn.from_db(change_db))
    return hwsn.average_mse(
        one.network,
        factor * plan.data_power,
        factor * plan.pilot_power,
        trials=_TRIALS,
        rng=one.seed,
        sampling="sobol",
        receiver=RECEIVER,
    ).mean


def needed_db(one: Round, plan: hwsn.TrainingPlan) -> float:
    """Return the total power at which a plan of these proportions meets the round's target."""
    from scipy.optimize import brentq  # here, so that the other labs need no SciPy

    @cache
    def excess(change_db: float) -> float:
        return float(np.log(measure(one, plan, change_db) / one.target))

    end = 40.0 if excess(0.0) > 0 else -40.0
    require(
        excess(0.0) * excess(end) <= 0,
        "Even with 40 dB more or less, the plan does not come to the target.",
    )
    change_db = brentq(excess, 0.0, end, xtol=0.002)
    return float(hwsn.to_db(plan.total_power)) + change_db


@cache
def library_db(one: Round) -> float:
    """Return the power at which the library's direct design meets a round's target."""
    plan = hwsn.plan_equal_pilots(one.network, 1, 0.3)
    # The best proportions depend on the power, so plan where the answer is likely to lie.
    power = float(hwsn.from_db(needed_db(one, plan) - 1.5))
    plan = hwsn.plan_training(one.network, power, method="direct", receiver=RECEIVER, rng=0)
    return needed_db(one, plan)
