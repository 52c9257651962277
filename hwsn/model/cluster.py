"""One cluster: its sensors, their links to the head, and the head's link to the centre."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats

# How far a correlation may stray from symmetric or semidefinite.
_ROUNDING = 1e-10  # and be used as it is
_SINGLE_ROUNDING = 5e-7  # per sensor, and be mended: it may have been computed in float32


def read_only(values: ArrayLike) -> Floats:
    """Return a copy that cannot be written to, so that cached results stay true."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


def _standardise(covariance: Floats) -> tuple[Floats, Floats]:
    """Return standard deviations and correlations, which are free of the sensors' scales."""
    deviation = np.sqrt(np.abs(np.diag(covariance)))
    scale = np.where(deviation > 0, deviation, 1.0)
    return deviation, covariance / np.outer(scale, scale)


def checked_covariance(value: ArrayLike) -> Floats:
    """Return Σ_n from a matrix, from independent sensors' variances, or from one variance."""
    name = "observation_cov"
    matrix = _checks.numbers(name, value, "iuf", "real numbers").astype(float)
    _checks.require(name, matrix, np.isfinite(matrix), "finite (leave out a sensor with no data)")
    if matrix.ndim < 2:
        matrix = np.diag(np.atleast_1d(_checks.nonnegative(name, matrix)))
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise ValueError(
            f"{name} must be a square matrix with a row per sensor, or a vector of variances, "
            f"got shape {matrix.shape}. hwsn.calibrate makes one from readings."
        )
    deviation, correlation = _standardise(matrix)
    slack = _SINGLE_ROUNDING * len(matrix)
    _checks.require(name, matrix, np.abs(correlation - correlation.T) <= slack, "symmetric")
    values, vectors = np.linalg.eigh((correlation + correlation.T) / 2)
    if values[0] < -slack or matrix[deviation == 0].any():
        least = np.linalg.eigvalsh(matrix)[0]
        raise ValueError(
            f"{name} must be positive semidefinite, got an eigenvalue of {least:.3g}. Rounded "
            "entries can cause this, and so can gaps handled pair by pair. Estimate it from the "
            f"readings with hwsn.calibrate, or add {2 * abs(least):.2g} to its diagonal."
        )
    if values[0] < -_ROUNDING:
        # Not zero, which would let a rounding error pass for a reading free of noise.
        matrix = np.outer(deviation, deviation) * ((vectors * np.abs(values)) @ vectors.T)
    return (matrix + matrix.T) / 2


def noise_factor(covariance: Floats) -> Floats:
    """Return the factor of Σ_n from which noise is drawn. See `Cluster.noise_factor`."""
    deviation, correlation = _standardise(covariance)
    values, vectors = np.linalg.eigh(correlation)
    kept = values > 4 * len(covariance) * np.finfo(float).eps * values[-1]
    values, vectors = values[kept], vectors[:, kept]
    # Each LAPACK chooses its own eigenvectors, so turn them to face a fixed frame. With the
    # identity, that gives the symmetric square root. A singular Σ_n needs a frame that is at
    # right angles to none of its directions.
    generic = np.random.default_rng(0)
    frame = np.eye(len(values)) if kept.all() else generic.normal(size=vectors.shape)
    turn, triangle = np.linalg.qr(vectors.T @ frame)
    root = (vectors * np.sqrt(values)) @ (turn * np.sign(np.diag(triangle)))
    return deviation[:, None] * root


@dataclass(frozen=True, init=False, eq=False)
class Cluster:
    """K sensors and their head. Immutable.

    Parameters
    ----------
    observation_cov : float or array_like, shape (K, K) or (K,)
        Σ_n, the covariance of the sensors' observation noise. It may be singular. A vector holds
        the variances of independent sensors, and a single number is that of one sensor.
    sensor_link_var : float or array_like, shape (K,)
        σ_q², the noise variance on each link from a sensor to the head.
    fading_var : float
        σ_h², the variance of the head's fading coefficient per real dimension.
    head_link_var : float
        σ_v², the noise variance on the head's link per real dimension.

    Examples
    --------
    >>> Cluster([[0.3, 0.1], [0.1, 0.3]], 0.2, fading_var=1.0, head_link_var=0.4).size
    2
    """

    observation_cov: Floats
    sensor_link_var: Floats
    fading_var: float
    head_link_var: float

    def __init__(
        self,
        observation_cov: ArrayLike,
        sensor_link_var: ArrayLike,
        fading_var: float,
        head_link_var: float,
    ) -> None:
        covariance = checked_covariance(observation_cov)
        link = _checks.positive("sensor_link_var", sensor_link_var)
        link = _checks.one_each("sensor_link_var", link, len(covariance), "sensor")
        vars(self).update(
            observation_cov=read_only(covariance),
            sensor_link_var=read_only(link),
            fading_var=_checks.positive_number("fading_var", fading_var),
            head_link_var=_checks.positive_number("head_link_var", head_link_var),
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Cluster):
            return NotImplemented
        return self is other or (
            (self.fading_var, self.head_link_var) == (other.fading_var, other.head_link_var)
            and np.array_equal(self.sensor_link_var, other.sensor_link_var)
            and np.array_equal(self.observation_cov, other.observation_cov)
        )

    def __hash__(self) -> int:
        return hash((self.sensor_link_var.tobytes(), self.fading_var, self.head_link_var))

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain pickling would hand back writeable arrays.
        return Cluster, tuple(getattr(self, field.name) for field in fields(self))

    @property
    def size(self) -> int:
        """K, the number of sensors."""
        return len(self.observation_cov)

    @cached_property
    def noise_factor(self) -> Floats:
        """A matrix C of full column rank with C Cᵀ = Σ_n, the same on every machine."""
        return read_only(noise_factor(self.observation_cov))

    @cached_property
    def observation_information(self) -> float:
        """1ᵀ Σ_n⁻¹ 1, the information in the raw readings; infinite if their noise can cancel."""
        deviation, _ = _standardise(self.observation_cov)
        if not deviation.all():
            return np.inf
        factor, signal = self.noise_factor / deviation[:, None], 1 / deviation
        solution = np.linalg.lstsq(factor, signal)[0]
        noise_free = np.linalg.norm(factor @ solution - signal) > 1e-7 * np.linalg.norm(signal)
        return np.inf if noise_free else float(solution @ solution)
