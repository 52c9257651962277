"""Who spends what: the sensors' amplifiers, the heads' outputs and the total (Chapter 1)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats
from hwsn.model.network import Network, cluster_count


def checked_weights(network: Network, fusion_weights: Sequence[ArrayLike]) -> list[Floats]:
    """Return one real array of shape (..., K_l) per cluster, or raise."""
    given = len(fusion_weights) if hasattr(fusion_weights, "__len__") else repr(fusion_weights)
    if given != cluster_count(network):
        raise ValueError(
            f"fusion_weights must hold one vector per cluster ({len(network)}), got {given}"
        )
    named = {}
    for index, size in enumerate(network.sizes):
        name = f"fusion_weights[{index}]"
        named[name] = weights = _checks.real(name, fusion_weights[index])
        if weights.shape[-1:] != (size,):
            raise ValueError(f"{name} must have shape (..., {size}), got shape {weights.shape}")
    shape = _checks.batch_shape(**named)
    return [np.broadcast_to(weights, (*shape, weights.shape[-1])) for weights in named.values()]


def amplification(network: Network, sensor_power: ArrayLike) -> tuple[Floats, ...]:
    """Return α, the amplifications with which the sensors spend their shares of P.

    Returns
    -------
    tuple of ndarray
        One array of shape (..., K_l) per cluster. A sensor multiplies its reading by √α.
    """
    power = _checks.powers("sensor_power", sensor_power, cluster_count(network))
    factors = []
    for index, cluster in enumerate(network.clusters):
        spent = power[..., index, None] * network.curves.each[index].shares(power[..., index])
        factors.append(spent / (network.source_var + np.diag(cluster.observation_cov)))
    return tuple(factors)


def fused_signal(
    network: Network, sensor_power: ArrayLike, fusion_weights: Sequence[ArrayLike]
) -> tuple[Floats, Floats]:
    """Describe each head's output as y = a θ + noise, for any fusion weights.

    Returns
    -------
    amplitude : ndarray, shape (..., L)
        a = wᵀ √A 1.
    noise_var : ndarray, shape (..., L)
        σ̄² = wᵀ (Σ_q + PΔ) w.
    """
    amplifications = amplification(network, sensor_power)
    all_weights = checked_weights(network, fusion_weights)
    _checks.batch_shape(sensor_power=amplifications[0], fusion_weights=all_weights[0])
    amplitude, noise_var = [], []
    for cluster, alpha, weights in zip(network.clusters, amplifications, all_weights, strict=True):
        through = weights * np.sqrt(alpha)
        observation_noise = ((through @ cluster.noise_factor) ** 2).sum(axis=-1)
        amplitude.append(through.sum(axis=-1))
        noise_var.append(observation_noise + weights**2 @ cluster.sensor_link_var)
    return np.stack(amplitude, axis=-1), np.stack(noise_var, axis=-1)


def head_power_used(
    network: Network, sensor_power: ArrayLike, fusion_weights: Sequence[ArrayLike]
) -> Floats:
    """Return δ = E y² = wᵀ R_t w, the data power of each head, of shape (..., L)."""
    amplitude, noise_var = fused_signal(network, sensor_power, fusion_weights)
    return network.source_var * amplitude**2 + noise_var


def total_power_used(
    network: Network, sensor_power: ArrayLike, head_power: ArrayLike, pilot_power: ArrayLike
) -> Floats:
    """Return Σ (P + δ + ψ), which the budget P_tot must cover, of shape (...)."""
    given = {"sensor_power": sensor_power, "head_power": head_power, "pilot_power": pilot_power}
    parts = {name: _checks.powers(name, given[name], cluster_count(network)) for name in given}
    _checks.batch_shape(**parts)
    return np.sum(np.broadcast_arrays(*parts.values()), axis=(0, -1))
