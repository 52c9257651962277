"""Three lower bounds on D, each from making one more part of the network perfect."""

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats
from hwsn.estimation.error import mse
from hwsn.estimation.links import Links, links_from_estimate, mse_from_delivered
from hwsn.model.network import Network, cluster_count
from hwsn.options import Receiver


def known_links(network: Network, channel: ArrayLike, receiver: Receiver) -> Links:
    """Return the links when the centre knows the channel exactly."""
    if receiver == "real_part":
        raise ValueError(
            "receiver must not be 'real_part' here: the powers that minimise D₂ need not minimise "
            "the real part's error, so it would be no bound. 'widely_linear' gives one."
        )
    channel = _checks.channels("channel", channel, cluster_count(network))
    return links_from_estimate(network, np.inf, channel, receiver)


def held_at_most(network: Network) -> Floats:
    """Return S_∞ = 1ᵀ Σ_n⁻¹ 1 per cluster, with infinity capped where it no longer changes F."""
    held = [cluster.observation_information for cluster in network.clusters]
    return np.minimum(held, 1e100 / network.source_var)


def mse_known_channel(
    network: Network,
    sensor_power: ArrayLike,
    head_power: ArrayLike,
    channel: ArrayLike,
    *,
    receiver: Receiver = "linear",
) -> Floats:
    """Return D₁, the MSE when the centre knows the true `channel` h, with shape (...).

    The other arguments are those of `mse`. D₁ bounds D on average over the channel; for one
    draw, h can be weaker than its estimate.
    """
    channel = _checks.channels("channel", channel, cluster_count(network))
    return mse(network, sensor_power, head_power, np.inf, channel, receiver=receiver)


def mse_clean_sensor_links(
    network: Network, head_power: ArrayLike, channel: ArrayLike, *, receiver: Receiver = "linear"
) -> Floats:
    """Return D₂: as `mse_known_channel`, but the readings reach the heads free and unharmed."""
    links = known_links(network, channel, receiver)
    heads = _checks.powers("head_power", head_power, len(network))
    _checks.batch_shape(head_power=heads, channel=links.gain)
    delivered = links.delivered(held_at_most(network), heads)
    return mse_from_delivered(network, delivered.sum(axis=-1))


def mse_centralised(network: Network) -> float:
    """Return D₃, the MSE when the centre holds every reading. No power budget beats it.

    Examples
    --------
    >>> round(mse_centralised(Network.from_snr_db(0, 0, 0, sensors=3)), 6)
    0.25
    """
    cluster_count(network)
    held = np.sum([cluster.observation_information for cluster in network.clusters])
    return float(mse_from_delivered(network, held))
