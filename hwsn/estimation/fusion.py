"""What a head knows about the source, and the fusion weights that pass all of it on."""

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Integers
from hwsn.model.network import Network, cluster_count


def mode_sums(network: Network, cluster: Integers, power: Floats, orders: int) -> Floats:
    """Return m_j = Σ_k c_k / (1 + λ_k P)^j for j = 1 … `orders`, one row for each j.

    S = P m₁ and S′ = m₂. `cluster` names the cluster of each entry of the vector `power`, in
    ascending order, so a solver can list just the clusters and draws that it still needs.
    """
    sums = np.empty((orders, len(power)))
    edges = np.searchsorted(cluster, np.arange(len(network) + 1)).tolist()
    for spectrum, first, last in zip(network.spectra, edges, edges[1:], strict=False):
        if first == last:
            continue
        damping = spectrum.eigenvalues[:, None] * power[first:last]
        damping += 1.0
        term = np.divide(1.0, damping, out=damping)  # faster than np.reciprocal
        for order in range(orders):
            if order:
                term = term * damping
            np.dot(spectrum.strengths, term, out=sums[order, first:last])
    return sums


def all_mode_sums(network: Network, power: Floats, orders: int) -> Floats:
    """Return `mode_sums` for powers of shape (..., L), with shape (orders, ..., L)."""
    by_cluster = np.moveaxis(power, -1, 0)
    cluster = np.repeat(np.arange(len(network)), power.size // len(network))
    sums = mode_sums(network, cluster, by_cluster.ravel(), orders)
    result = np.moveaxis(sums.reshape(orders, *by_cluster.shape), 1, -1)
    # Arithmetic is slow between arrays whose orders in memory differ, so keep that of `power`.
    return np.ascontiguousarray(result) if power.flags.c_contiguous else result


def held_information(network: Network, power: Floats) -> Floats:
    """Return S for powers that are already checked."""
    return power * all_mode_sums(network, power, 1)[0]


def cluster_information(network: Network, sensor_power: ArrayLike) -> Floats:
    """Return S(P) = P ρᵀ(Σ_q + PΔ)⁻¹ρ, the information at each head, of shape (..., L).

    The head's own LMMSE estimate has the error 1 / (1/σ_θ² + S).
    """
    power = _checks.powers("sensor_power", sensor_power, cluster_count(network))
    return held_information(network, power)


def cluster_information_slope(network: Network, sensor_power: ArrayLike) -> Floats:
    """Return S′(P), the derivative of `cluster_information`, of shape (..., L)."""
    power = _checks.powers("sensor_power", sensor_power, cluster_count(network))
    return all_mode_sums(network, power, 2)[1]


def best_fusion_weights(
    network: Network, sensor_power: ArrayLike, head_power: ArrayLike
) -> tuple[Floats, ...]:
    """Return the weights of Proposition 1: each head's LMMSE weights, scaled to spend δ.

    Parameters
    ----------
    network : Network
    sensor_power, head_power : array_like, shape (..., L)
        P and δ.

    Returns
    -------
    tuple of ndarray
        w, one array of shape (..., K_l) per cluster. No channel appears in it.
    """
    sensors = _checks.powers("sensor_power", sensor_power, cluster_count(network))
    heads = _checks.powers("head_power", head_power, len(network))
    _checks.batch_shape(sensor_power=sensors, head_power=heads)
    per_power = all_mode_sums(network, sensors, 1)[0]
    scale = np.sqrt(heads / (per_power * (1 + network.source_var * sensors * per_power)))
    return tuple(
        (scale[..., index, None] / (1 + spectrum.eigenvalues * sensors[..., index, None]))
        @ spectrum.directions
        for index, spectrum in enumerate(network.spectra)
    )
