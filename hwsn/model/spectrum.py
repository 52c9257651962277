"""The one decomposition per cluster that replaces every later matrix solve."""

from dataclasses import dataclass

import numpy as np

from hwsn._checks import Floats
from hwsn.model.cluster import Cluster, read_only


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A cluster seen as K independent modes, so that S(P) = Σ_k c_k P / (1 + λ_k P).

    Attributes
    ----------
    eigenvalues : ndarray, shape (K,)
        λ_k, the eigenvalues of Σ_q^(-1/2) Δ Σ_q^(-1/2), largest first. u_k are its eigenvectors.
    strengths : ndarray, shape (K,)
        c_k = (u_kᵀ Σ_q^(-1/2) ρ)².
    directions : ndarray, shape (K, K)
        Rows that give (Σ_q + PΔ)⁻¹ρ when row k is divided by 1 + λ_k P and all are added.
    """

    eigenvalues: Floats
    strengths: Floats
    directions: Floats


def unit_amplitude(cluster: Cluster, source_var: float) -> Floats:
    """Return ρ, each sensor's amplitude gain when the sensors share one unit of power."""
    return 1 / np.sqrt(cluster.size * (source_var + np.diag(cluster.observation_cov)))


def decompose(cluster: Cluster, source_var: float) -> Spectrum:
    """Return the cluster's `Spectrum`."""
    link_deviation = np.sqrt(cluster.sensor_link_var)
    whitened = unit_amplitude(cluster, source_var) / link_deviation
    # Singular values of a factor keep small eigenvalues that eigh of the product would lose.
    vectors, singular, _ = np.linalg.svd(whitened[:, None] * cluster.noise_factor)
    eigenvalues = np.pad(singular**2, (0, cluster.size - len(singular)))
    projection = vectors.T @ whitened
    directions = projection[:, None] * vectors.T / link_deviation
    return Spectrum(read_only(eigenvalues), read_only(projection**2), read_only(directions))
