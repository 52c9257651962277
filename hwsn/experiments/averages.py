"""The MSE of a plan, and of the bounds, averaged over the fading."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Seed
from hwsn.allocation.ideal import allocate_clean_sensor_links
from hwsn.allocation.result import Allocation
from hwsn.allocation.schemes import REMEDY, Allocator
from hwsn.experiments.monte_carlo import Moments, monte_carlo
from hwsn.model.channel import channel_estimate_var
from hwsn.model.network import Network, cluster_count
from hwsn.results import Average, warn_unconverged
from hwsn.training.pilots import TrainingPlan, plan_equal_pilots
from hwsn.training.planning import plan_training


@dataclass(frozen=True, eq=False)
class Protocol:
    """A network with its pilots fixed, and the way that it spends the data power."""

    network: Network
    data_power: float
    pilot_power: Floats
    allocator: Allocator

    @classmethod
    def checked(
        cls, network: Network, data_power: float, pilot_power: ArrayLike, allocator: Allocator
    ) -> "Protocol":
        """Build a protocol from a user's arguments."""
        clusters = cluster_count(network)
        pilots = _checks.nonnegative("pilot_power", pilot_power, infinite=True)
        pilots = _checks.one_each("pilot_power", pilots, clusters, "cluster")
        return cls(network, _checks.nonnegative_number("data_power", data_power), pilots, allocator)

    @classmethod
    def planned(
        cls, network: Network, total: float, planning: str | float, allocator: Allocator, seed: int
    ) -> "Protocol":
        """Plan the pilots by a method of `plan_training`, or as equal parts of a fixed share."""
        if isinstance(planning, str):
            plan = plan_training(
                network,
                total,
                scheme=allocator.scheme,
                method=planning,
                receiver=allocator.receiver,
                rng=seed,
                tol=allocator.tol,
            )
        else:
            plan = plan_equal_pilots(network, total, planning)
        return cls(network, plan.data_power, plan.pilot_power, allocator)

    def gain(self, fading: Floats) -> Floats:
        """Return |ĥ|² for draws of `monte_carlo`."""
        return channel_estimate_var(self.network, self.pilot_power) * fading

    def run(self, fading: Floats) -> Allocation:
        """Allocate for each draw."""
        gain = self.gain(fading)
        return self.allocator.for_gains(self.network, self.data_power, self.pilot_power, gain)


def warn_failures(what: str, moments: Moments) -> None:
    """Report the draws that the last column of a statistic marks as not converged."""
    warn_unconverged(what, round(moments.mean[-1] * moments.trials), moments.trials, REMEDY)


def mse_columns(protocols: Sequence[Protocol], fading: Floats) -> Floats:
    """Return each protocol's D for each draw, then a flag for failure to converge."""
    results = [protocol.run(fading) for protocol in protocols]
    failed = ~np.all([result.converged for result in results], axis=0)
    return np.column_stack([*(result.mse for result in results), failed])


def average_mse(
    network: Network,
    data_power: float,
    pilot_power: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    scheme: str = "joint",
    method: str = "paper",
    receiver: str = "linear",
    tol: float = 1e-3,
    max_iterations: int = 1000,
) -> Average:
    """Return the mean of D over the fading, with `allocate` run afresh for every draw.

    Memory does not grow with `trials`. A run longer than two seconds shows a progress bar in a
    terminal or a notebook.

    Parameters
    ----------
    network : Network
    data_power : float
    pilot_power : array_like, shape (L,)
        ψ. Infinity stands for a channel that is known exactly.
    trials : int
        The number of channel draws, at least 2.
    rng : int or numpy.random.Generator
        The same integer gives the same fading for any powers, scheme or receiver, so that
        differences between them are far more accurate than the means.
    executor : concurrent.futures.Executor, optional
        Shares the draws among workers. It does not change the result.
    scheme, method, receiver, tol, max_iterations
        See `allocate`.

    Examples
    --------
    >>> network = Network.from_snr_db(5, 5, [14, 8, 2])
    >>> print(f"{average_mse(network, 8, [1, 0.5, 0.5], trials=20_000, rng=0):.2f}")
    0.20 ± 0.00
    """
    allocator = Allocator(scheme, method, receiver, tol, max_iterations)
    statistic = partial(
        mse_columns, [Protocol.checked(network, data_power, pilot_power, allocator)]
    )
    moments = monte_carlo(statistic, len(network), trials=trials, rng=rng, executor=executor)
    warn_failures("average_mse", moments)
    return moments.average(0)


def average_difference(
    network: Network,
    plan: TrainingPlan,
    other_plan: TrainingPlan,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    options: dict[str, str] | None = None,
    other_options: dict[str, str] | None = None,
) -> Average:
    """Return the mean MSE of `plan` minus that of `other_plan`, with its own standard error.

    Both see the same fading. `options` and `other_options` hold each side's `scheme`, `method`
    and `receiver` for `allocate`; the other arguments are those of `average_mse`.
    """
    protocols = []
    for prefix, side, chosen in ("", plan, options), ("other_", other_plan, other_options):
        if not isinstance(side, TrainingPlan):
            raise ValueError(f"{prefix}plan must be a TrainingPlan, got {side!r:.80}")
        settings = {"scheme": "joint", "method": "paper", "receiver": "linear"}
        for key in chosen or {}:
            _checks.option(f"each key of {prefix}options", key, settings)
        scheme, method, receiver = (settings | (chosen or {})).values()
        allocator = Allocator(scheme, method, receiver)
        protocols.append(Protocol.checked(network, side.data_power, side.pilot_power, allocator))
    statistic = partial(mse_columns, protocols)
    moments = monte_carlo(statistic, len(network), trials=trials, rng=rng, executor=executor)
    warn_failures("average_difference", moments)
    return moments.propagate(moments.mean[0] - moments.mean[1], np.array([1.0, -1.0, 0.0]))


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


def _bound_errors(protocol: Protocol, fading: Floats) -> Floats:
    known = protocol.run(fading)
    channel, receiver = np.sqrt(protocol.gain(fading)), protocol.allocator.receiver
    clean = allocate_clean_sensor_links(
        protocol.network, protocol.data_power, channel, receiver=receiver
    )
    return np.column_stack([known.mse, clean.mse, ~known.converged])


def average_bounds(
    network: Network,
    total_power: float,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    method: str = "paper",
    receiver: str = "linear",
) -> AverageBounds:
    """Return the means of D₁ and D₂, each minimised for every draw of the true channel.

    The arguments are those of `average_mse`.
    """
    total = _checks.nonnegative_number("total_power", total_power)
    protocol = Protocol.checked(network, total, np.inf, Allocator("joint", method, receiver))
    statistic = partial(_bound_errors, protocol)
    moments = monte_carlo(statistic, len(network), trials=trials, rng=rng, executor=executor)
    warn_failures("average_bounds", moments)
    return AverageBounds(moments.average(0), moments.average(1))
