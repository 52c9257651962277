"""The LMMSE estimator at the fusion centre, for any fusion weights."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Complexes, Floats, Seed
from hwsn.estimation.links import links_from_estimate, mse_from_delivered
from hwsn.model.network import Network
from hwsn.model.power import fused_signal
from hwsn.model.simulation import draw_channel_given_estimate, transmit
from hwsn.options import Distribution, Receiver
from hwsn.results import Average

_TRIALS_AT_ONCE = 50_000
_NUMBERS_AT_ONCE = 20_000_000


def _error_and_trust(
    network: Network,
    sensor_power: ArrayLike,
    fusion_weights: Sequence[ArrayLike],
    pilot_power: ArrayLike,
    channel_estimate: ArrayLike,
    receiver: Receiver,
) -> tuple[Floats, Floats]:
    """Return the MSE, and b / ĥ: D times each link's signal amplitude over its disturbance."""
    amplitude, noise_var = fused_signal(network, sensor_power, fusion_weights)
    links = links_from_estimate(network, pilot_power, channel_estimate, receiver)
    _checks.batch_shape(
        **{"sensor_power with fusion_weights": amplitude}, channel_estimate=links.gain
    )
    head_power = network.source_var * amplitude**2 + noise_var
    trust = amplitude / links.disturbance(noise_var, head_power)
    error = mse_from_delivered(network, (links.gain * amplitude * trust).sum(axis=-1))
    trust = error[..., None] * trust
    if receiver == "real_part":
        error = error - links.imaginary_error(np.sqrt(links.gain) * trust, head_power)
    return error, trust


def mse_with_weights(
    network: Network,
    sensor_power: ArrayLike,
    fusion_weights: Sequence[ArrayLike],
    pilot_power: ArrayLike,
    channel_estimate: ArrayLike,
    *,
    receiver: Receiver = "linear",
) -> Floats:
    """Return D for any fusion weights, with shape (...).

    `fusion_weights` holds one array of shape (..., K_l) per cluster, and sets the heads'
    powers. The other arguments are those of `mse`.
    """
    setting = network, sensor_power, fusion_weights, pilot_power, channel_estimate
    return _error_and_trust(*setting, receiver)[0]


def estimator_weights(
    network: Network,
    sensor_power: ArrayLike,
    fusion_weights: Sequence[ArrayLike],
    pilot_power: ArrayLike,
    channel_estimate: ArrayLike,
    *,
    receiver: Receiver = "linear",
) -> Complexes:
    """Return the vector b that the centre applies to z, with shape (..., L).

    The estimate is bᴴz for ``receiver="linear"`` and Re(bᴴz) for the others. No
    estimator has the ``"printed"`` MSE, so that option is refused. The other arguments are
    those of `mse_with_weights`.
    """
    if receiver == "printed":
        raise ValueError(
            "receiver must be 'linear', 'real_part' or 'widely_linear' here, got 'printed': "
            "no estimator has the MSE that the paper prints"
        )
    setting = network, sensor_power, fusion_weights, pilot_power, channel_estimate
    _, trust = _error_and_trust(*setting, receiver)
    return trust * np.asarray(channel_estimate, dtype=complex)


def estimate_source(
    network: Network,
    sensor_power: ArrayLike,
    fusion_weights: Sequence[ArrayLike],
    pilot_power: ArrayLike,
    channel_estimate: ArrayLike,
    received: ArrayLike,
    *,
    receiver: Receiver = "linear",
) -> Floats | Complexes:
    """Return the estimate of θ from the received signals z, with shape (...).

    The linear receiver's estimate is complex, and its MSE is the mean squared modulus of the
    error. The other receivers' are real. `received` has shape (..., L); the other
    arguments are those of `estimator_weights`.
    """
    weights = estimator_weights(
        network, sensor_power, fusion_weights, pilot_power, channel_estimate, receiver=receiver
    )
    signal = _checks.channels("received", received, len(network))
    _checks.batch_shape(channel_estimate=weights, received=signal)
    estimate = (weights.conj() * signal).sum(axis=-1)
    return estimate if receiver == "linear" else estimate.real


def simulate_mse(
    network: Network,
    sensor_power: ArrayLike,
    fusion_weights: Sequence[ArrayLike],
    pilot_power: ArrayLike,
    channel_estimate: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    receiver: Receiver = "linear",
    source: Distribution = "gaussian",
    noise: Distribution = "gaussian",
) -> Average:
    """Measure the estimator's squared error on simulated signals, for one channel estimate.

    Each trial draws a true channel behind ĥ, calls `transmit` (see it for `source` and
    `noise`) and then `estimate_source` (see it for the rest). No argument has leading axes.
    """
    trials = _checks.count("trials", trials, least=2)
    rng = _checks.generator(rng)
    shape = fused_signal(network, sensor_power, fusion_weights)[0].shape[:-1]
    if shape:
        raise ValueError(f"sensor_power and fusion_weights must have no leading axes, got {shape}")
    setting = (network, sensor_power, fusion_weights)
    # Roughly how many numbers one trial holds at its peak.
    numbers = 2 * sum(network.sizes) + 5 * max(network.sizes) + 12 * len(network)
    size = min(_TRIALS_AT_ONCE, 1 + _NUMBERS_AT_ONCE // numbers)
    link, mean, mean_square = (pilot_power, channel_estimate), 0.0, 0.0
    for done in range(0, trials, size):
        channel = draw_channel_given_estimate(network, *link, min(size, trials - done), rng=rng)
        signals = transmit(*setting, channel, rng=rng, source=source, noise=noise)
        estimate = estimate_source(*setting, *link, signals.received, receiver=receiver)
        squared = np.abs(estimate - signals.source) ** 2
        del signals  # or two blocks would be in memory at once
        mean += float(squared.sum()) / trials
        mean_square += float(squared @ squared) / trials
    return Average(mean, (max(mean_square - mean**2, 0) / (trials - 1)) ** 0.5, trials)
