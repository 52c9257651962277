"""The best split of a cluster's power V between its sensors (P) and its head (δ)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Integers
from hwsn.estimation.fusion import mode_sums
from hwsn.estimation.links import Links, links_from_estimate
from hwsn.model.network import Network, cluster_count
from hwsn.results import warn_unconverged

_MAX_STEPS = 100
_LONGEST_STEP = 4.0


class Shares(NamedTuple):
    """P, δ and S(P) for every draw and cluster."""

    sensor_power: Floats
    head_power: Floats
    information: Floats


def _newton_step(
    network: Network, cluster: Integers, total: Floats, snr: Floats, odds: Floats
) -> Floats:
    """Return Newton's change to log(P/δ), where `odds` is P/δ and `snr` is (g + e) V / N.

    With the direction of the fusion weights frozen, 1/F is a constant plus one multiple of 1/P
    and one of 1/δ, so the best P/δ is the square root of their ratio. The true optimum is the
    fixed point of that map, whose slope in log(P/δ) lies in [0, 1).
    """
    head_share = 1 / (1 + odds)
    sensor_share = odds * head_share
    sensor_power = total * sensor_share
    first, second, third = mode_sums(network, cluster, sensor_power, 3)
    elasticity = second / first
    head_weight = 1 - elasticity * head_share + network.source_var * sensor_power * first
    sensor_weight = elasticity * sensor_share * (1 + snr)
    residual = 0.5 * np.log(sensor_weight / (head_weight * odds**2))
    slope = (third / second - elasticity) * head_share * (1 + elasticity * head_share / head_weight)
    return np.clip(residual / np.maximum(1 - slope, 1e-12), -_LONGEST_STEP, _LONGEST_STEP)


def _best_odds(
    network: Network, cluster: Integers, total: Floats, snr: Floats, odds: Floats, tol: float
) -> Floats:
    """Run Newton's method inside a bracket, dropping each entry as it converges."""
    result = np.log(odds)
    todo, guess = np.arange(len(odds)), result.copy()
    below, above = np.full(len(odds), -np.inf), np.full(len(odds), np.inf)
    for _ in range(_MAX_STEPS):
        step = _newton_step(network, cluster, total, snr, np.exp(guess))
        result[todo] = proposal = guess + step
        left = np.flatnonzero((np.abs(step) > tol) & (above - below > tol**2))
        todo, cluster, total, snr = todo[left], cluster[left], total[left], snr[left]
        if not left.size:
            break
        guess, proposal = guess[left], proposal[left]
        rising = proposal > guess
        below, above = np.where(rising, guess, below[left]), np.where(rising, above[left], guess)
        guess = np.where((below < proposal) & (proposal < above), proposal, (below + above) / 2)
    warn_unconverged("The split inside a cluster", len(todo), len(odds))
    return np.exp(result)


def split(
    network: Network, links: Links, total: Floats, near: Shares | None = None, tol: float = 1e-3
) -> Shares:
    """Split totals of shape (draws, L), starting from the proportions of `near`.

    Newton's method stops after a step below `tol`, which leaves an error of about tol² in P
    and tol⁴ in F. Clusters with no power cost no work.
    """
    cluster, draw = np.nonzero(total.T > 0)
    index = draw * len(network) + cluster
    power = total.take(index)
    snr = (links.gain.take(index) + links.error.take(index)) * power / links.noise.take(index)
    if near is None:
        odds = np.ones(len(index))
    else:
        odds = near.sensor_power.take(index) / near.head_power.take(index)
    odds = _best_odds(network, cluster, power, snr, odds, tol)

    head_power = power / (1 + odds)
    sensor_power = odds * head_power
    information = sensor_power * mode_sums(network, cluster, sensor_power, 1)[0]
    shares = np.zeros((3, total.size))
    for row, values in zip(shares, (sensor_power, head_power, information), strict=True):
        row[index] = values
    return Shares(*shares.reshape(3, *total.shape))


def marginal_values(
    links: Links, information: Floats, head_power: Floats, source_var: float
) -> tuple[Floats, Floats]:
    """Return ∂F/∂S and ∂F/∂δ."""
    spread = 1 + source_var * information
    factor = links.gain / (spread * links.disturbance(head_power / spread, head_power)) ** 2
    return (
        factor * head_power * links.disturbance(head_power, head_power),
        factor * information * spread * links.noise,
    )


def balancing_head_power(
    links: Links, information: Floats, information_slope: Floats, source_var: float
) -> Floats:
    """Return the δ at which ∂F/∂P = ∂F/∂δ: the root of (g + e) S′δ² + N S′δ = N S (1 + σ_θ² S)."""
    lead = information * (1 + source_var * information) / information_slope
    return 2 * lead / (1 + np.sqrt(1 + 4 * lead * (links.gain + links.error) / links.noise))


@dataclass(frozen=True, eq=False)
class Split:
    """The outcome of `split_power`. Each array has shape (..., L).

    Attributes
    ----------
    sensor_power, head_power : ndarray
        P and δ, which add up to V.
    information : ndarray
        φ(V), the largest F that V can buy.
    """

    sensor_power: Floats
    head_power: Floats
    information: Floats


def split_power(
    network: Network,
    cluster_power: ArrayLike,
    pilot_power: ArrayLike,
    channel_estimate: ArrayLike,
    *,
    receiver: str = "linear",
) -> Split:
    """Solve (SP2-1): divide each cluster's power between its sensors and its head.

    `cluster_power` is V, of shape (..., L); the other arguments are those of `mse`. The split
    is the unique optimum, because √F is concave in (P, δ).
    """
    total = _checks.powers("cluster_power", cluster_power, cluster_count(network))
    links = links_from_estimate(network, pilot_power, channel_estimate, receiver)
    draws = _checks.batch_shape(cluster_power=total, channel_estimate=links.gain)
    total, links = _checks.as_rows(total, draws), links.as_rows(draws)
    sensor_power, head_power, held = split(network, links, total, tol=1e-6)
    delivered = links.delivered(held, head_power, network.source_var)
    shape = (*draws, len(network))
    return Split(*(array.reshape(shape) for array in (sensor_power, head_power, delivered)))
