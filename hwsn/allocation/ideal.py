"""The smallest values of the bounds D₁ and D₂ that a budget allows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats
from hwsn.allocation.result import Allocation
from hwsn.allocation.schemes import Allocator
from hwsn.allocation.water_filling import fill
from hwsn.bounds import held_at_most, known_links, mse_clean_sensor_links
from hwsn.estimation.links import links_from_estimate
from hwsn.model.network import Network, cluster_count
from hwsn.options import Method, Receiver
from hwsn.results import warn_unconverged


@dataclass(frozen=True, eq=False)
class HeadAllocation:
    """The outcome of `allocate_clean_sensor_links`.

    Attributes
    ----------
    head_power : ndarray, shape (..., L)
        δ, each head's data power.
    mse : ndarray, shape (...)
        D₂, the MSE with a known channel and clean sensor links.
    """

    head_power: Floats
    mse: Floats


def allocate_known_channel(
    network: Network,
    total_power: ArrayLike,
    channel: ArrayLike,
    *,
    method: Method = "paper",
    receiver: Receiver = "linear",
    tol: float = 1e-3,
) -> Allocation:
    """Solve (P3): minimise D₁. The true `channel` is known, so no power goes to pilots.

    The options are those of `allocate`.
    """
    channel = _checks.channels("channel", channel, cluster_count(network))
    budget = _checks.nonnegative("total_power", total_power)
    _checks.batch_shape(total_power=budget[..., None], channel=channel)
    links = links_from_estimate(network, np.inf, channel, receiver)
    allocation = Allocator("joint", method, receiver, tol).for_links(network, budget, links)
    failures = int(np.sum(~allocation.converged))
    warn_unconverged("allocate_known_channel", failures, allocation.converged.size, "Raise tol.")
    return allocation


def allocate_clean_sensor_links(
    network: Network, total_power: ArrayLike, channel: ArrayLike, *, receiver: Receiver = "linear"
) -> HeadAllocation:
    """Solve (P4): minimise D₂. Only the heads spend, so one water-filling is exact."""
    links = known_links(network, channel, receiver)
    budget = _checks.nonnegative("total_power", total_power)
    draws = _checks.batch_shape(total_power=budget[..., None], channel=links.gain)
    budget = np.broadcast_to(budget, draws).ravel()
    power = fill(*links.as_rows(draws).head_utility(held_at_most(network)), budget)
    power = power.reshape(*draws, len(network))
    return HeadAllocation(power, mse_clean_sensor_links(network, power, channel, receiver=receiver))
