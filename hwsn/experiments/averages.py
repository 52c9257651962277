"""The MSE of a plan, and of the bounds, averaged over the fading."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Seed
from hwsn.allocation.ideal import allocate_clean_sensor_links
from hwsn.allocation.result import Allocation
from hwsn.allocation.schemes import Allocator
from hwsn.crb.bound import bayesian_crb
from hwsn.experiments.monte_carlo import Outcomes, Sampler
from hwsn.model.channel import channel_estimate_var
from hwsn.model.network import Network, cluster_count
from hwsn.options import Method, Planning, Receiver, Sampling, Scheme
from hwsn.results import Average
from hwsn.training.pilots import TrainingPlan, plan_equal_pilots
from hwsn.training.planning import plan_training


def plan_for(
    network: Network, total: float, planning: Planning | float, allocator: Allocator, seed: int
) -> TrainingPlan:
    """Plan the pilots by a method of `plan_training`, or as equal parts of a fixed share."""
    if not isinstance(planning, str):
        return plan_equal_pilots(network, total, planning)
    _checks.option("planning", planning, get_args(Planning))
    scheme, receiver, tol = allocator.scheme, allocator.receiver, allocator.tol
    return plan_training(
        network, total, scheme=scheme, method=planning, receiver=receiver, rng=seed, tol=tol
    )


@dataclass(frozen=True, eq=False)
class Policy:
    """A network with its plan, and the way that it spends the data power."""

    network: Network
    plan: TrainingPlan
    allocator: Allocator

    @classmethod
    def checked(
        cls, network: Network, data_power: float, pilot_power: ArrayLike, allocator: Allocator
    ) -> "Policy":
        """Build a policy from a user's arguments."""
        pilots = _checks.nonnegative("pilot_power", pilot_power, infinite=True)
        pilots = _checks.one_each("pilot_power", pilots, cluster_count(network), "cluster")
        return cls(network, TrainingPlan(pilots, data_power), allocator)

    def gain(self, fades: Floats) -> Floats:
        """Return |ĥ|² for the fades χ."""
        return channel_estimate_var(self.network, self.plan.pilot_power) * fades

    def run(self, fades: Floats) -> Allocation:
        """Allocate for each draw."""
        powers = self.plan.data_power, self.plan.pilot_power
        return self.allocator.for_gains(self.network, *powers, self.gain(fades))

    def errors(self, fades: Floats) -> Outcomes:
        """Return D for each draw."""
        result = self.run(fades)
        return Outcomes({"mse": result.mse}, result.converged)


def average_mse(
    network: Network,
    data_power: float,
    pilot_power: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver = "linear",
    tol: float = 1e-3,
    max_iterations: int = 1000,
) -> Average:
    """Return the mean of D over the fading, with `allocate` run afresh for every draw.

    Memory does not grow with `trials`. A run longer than two seconds shows a progress bar in a
    terminal or a notebook. Rare deep fades can carry the mean, so they are drawn more often than
    they occur, and weighted back.

    Parameters
    ----------
    network : Network
    data_power : float
    pilot_power : array_like, shape (L,)
        ψ. Infinity stands for a channel that is known exactly.
    trials : int
        The number of channel draws, at least 2.
    rng : int or numpy.random.Generator
        The same integer gives the same fades and weights for any powers, scheme or receiver, so
        that differences between them are far more accurate than the means.
    executor : concurrent.futures.Executor, optional
        Shares the draws among workers. It does not change the result.
    sampling : {"random", "sobol"}
        Independent draws, or scrambled Sobol' points, which need far fewer trials for the same
        standard error. That error then comes from 16 to 32 independent scramblings.
    scheme, method, receiver, tol, max_iterations
        See `allocate`.

    Examples
    --------
    >>> network = Network.from_snr_db(5, 5, [14, 8, 2])
    >>> print(f"{average_mse(network, 8, [1, 0.5, 0.5], trials=20_000, rng=0):.2f}")
    0.20 ± 0.00
    """
    allocator = Allocator(scheme, method, receiver, tol, max_iterations)
    policy = Policy.checked(network, data_power, pilot_power, allocator)
    sampler = Sampler.checked(trials, rng, executor, sampling)
    remedy = "Raise max_iterations or tol."
    return sampler.average("average_mse", policy.errors, len(network), remedy)["mse"].average()


def _differences(policy: Policy, other: Policy, fades: Floats) -> Outcomes:
    first, second = policy.run(fades), other.run(fades)
    return Outcomes({"difference": first.mse - second.mse}, first.converged & second.converged)


def average_difference(
    network: Network,
    plan: TrainingPlan,
    other_plan: TrainingPlan,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    options: dict[str, Any] | None = None,
    other_options: dict[str, Any] | None = None,
) -> Average:
    """Return the mean MSE of `plan` minus that of `other_plan`, with its own standard error.

    Both see the same fading. `options` and `other_options` hold each side's `scheme`, `method`
    and `receiver` for `allocate`; the other arguments are those of `average_mse`.
    """
    policies = []
    for prefix, side, chosen in ("", plan, options), ("other_", other_plan, other_options):
        if not isinstance(side, TrainingPlan):
            raise ValueError(f"{prefix}plan must be a TrainingPlan, got {side!r:.80}")
        for key in chosen or {}:
            _checks.option(f"each key of {prefix}options", key, ("scheme", "method", "receiver"))
        allocator = Allocator(**(chosen or {}))
        policies.append(Policy.checked(network, side.data_power, side.pilot_power, allocator))
    sampler = Sampler.checked(trials, rng, executor, sampling)
    remedy = "Call average_mse for each plan, with one rng and a higher tol."
    statistic = partial(_differences, policies[0], policies[1])
    means = sampler.average("average_difference", statistic, len(network), remedy)
    return means["difference"].average()


@dataclass(frozen=True)
class AverageBounds:
    """The outcome of `average_bounds`.

    Attributes
    ----------
    known_channel, clean_sensor_links : Average
        The means of the minimised D₁ and D₂.
    """

    known_channel: Average
    clean_sensor_links: Average

    @property
    def converged(self) -> bool:
        """Whether every allocation met its stopping rule."""
        return self.known_channel.converged


def _bound_errors(policy: Policy, fades: Floats) -> Outcomes:
    known = policy.run(fades)
    channel, receiver = np.sqrt(policy.gain(fades)), policy.allocator.receiver
    network, total = policy.network, policy.plan.data_power
    clean = allocate_clean_sensor_links(network, total, channel, receiver=receiver)
    return Outcomes({"known": known.mse, "clean": clean.mse}, known.converged)


def average_bounds(
    network: Network,
    total_power: float,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    method: Method = "paper",
    receiver: Receiver = "linear",
) -> AverageBounds:
    """Return the means of D₁ and D₂, each minimised for every draw of the true channel.

    The arguments are those of `average_mse`.
    """
    total = _checks.nonnegative_number("total_power", total_power)
    policy = Policy.checked(network, total, np.inf, Allocator("joint", method, receiver))
    sampler = Sampler.checked(trials, rng, executor, sampling)
    remedy = "For D1, call average_mse with pilot_power=np.inf and a higher tol."
    means = sampler.average("average_bounds", partial(_bound_errors, policy), len(network), remedy)
    return AverageBounds(means["known"].average(), means["clean"].average())


@dataclass(frozen=True)
class AverageCRB:
    """The outcome of `average_crb`. Always ``paper.mean <= tight.mean``.

    Attributes
    ----------
    paper : Average
        The paper's 1/G: the information is averaged over ĥ, and then inverted.
    tight : Average
        The mean of `bayesian_crb`: the information is inverted for each ĥ, and then averaged.
    mse : Average
        What `average_mse` gives on the same draws.
    """

    paper: Average
    tight: Average
    mse: Average

    @property
    def converged(self) -> bool:
        """Whether every allocation met its stopping rule."""
        return self.mse.converged


def crb_outcomes(policy: Policy, fades: Floats) -> Outcomes:
    """Return the information, the bound and D for each draw."""
    result, channel = policy.run(fades), np.sqrt(policy.gain(fades))
    powers = result.sensor_power, result.head_power, policy.plan.pilot_power
    bound = bayesian_crb(policy.network, *powers, channel)
    return Outcomes({"information": 1 / bound, "bound": bound, "mse": result.mse}, result.converged)


def average_crb(
    network: Network,
    data_power: float,
    pilot_power: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver = "linear",
    tol: float = 1e-3,
    max_iterations: int = 1000,
) -> AverageCRB:
    """Return two lower bounds on the mean MSE of any estimator that uses `allocate`'s powers.

    The arguments are those of `average_mse`, and the same `rng` gives the same draws. The
    options only choose the powers: the bounds hold for every receiver. Other powers can have a
    lower bound, because `allocate` minimises D and not the CRB.

    Examples
    --------
    >>> network = Network.from_snr_db(5, 5, [14, 8, 2])
    >>> bounds = average_crb(network, 8, [1, 0.5, 0.5], trials=200, rng=0)
    >>> bounds.paper.mean < bounds.tight.mean < bounds.mse.mean
    True
    """
    allocator = Allocator(scheme, method, receiver, tol, max_iterations)
    statistic = partial(crb_outcomes, Policy.checked(network, data_power, pilot_power, allocator))
    sampler = Sampler.checked(trials, rng, executor, sampling)
    means = sampler.average("average_crb", statistic, len(network), "Raise max_iterations or tol.")
    paper = means["information"].reciprocal()
    return AverageCRB(paper.average(), means["bound"].average(), means["mse"].average())
