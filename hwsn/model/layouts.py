"""Clusters from a recipe: at random, from signal-to-noise ratios, or from positions."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Integers


def chain_covariance(variances: Floats, correlation: float) -> Floats:
    """Return the covariance of sensors in a row, correlated by `correlation` ** |i - j|."""
    value = _checks.real_number("correlation", correlation)
    if abs(value) > 1:
        raise ValueError(f"correlation must be between -1 and 1, got {value}")
    deviation, place = np.sqrt(variances), np.arange(len(variances))
    return np.outer(deviation, deviation) * value ** np.abs(place[:, None] - place)


def sensor_counts(sensors: ArrayLike, clusters: int) -> list[int]:
    """Return the size of each cluster, from one size or one per cluster."""
    sizes = _checks.one_each("sensors", _checks.real("sensors", sensors), clusters, "cluster")
    return [_checks.count("sensors", size) for size in sizes.tolist()]


def points(name: str, value: ArrayLike, dimensions: int | None = None) -> Floats:
    """Return positions, one to a row."""
    array = _checks.real(name, value)
    if array.ndim != 2 or array.size == 0 or dimensions not in (None, array.shape[1]):
        columns = dimensions or "coordinates"
        raise ValueError(f"{name} must have shape (points, {columns}), got shape {array.shape}")
    return array


def nearest_head(sensor_positions: ArrayLike, head_positions: ArrayLike) -> Integers:
    """Return the index of the head that is closest to each sensor.

    Parameters
    ----------
    sensor_positions, head_positions : array_like
        One point to a row.
    """
    sensors = points("sensor_positions", sensor_positions)
    heads = points("head_positions", head_positions, sensors.shape[1])
    return np.linalg.norm(sensors[:, None] - heads, axis=-1).argmin(axis=1)


def cluster_order(sensor_positions: ArrayLike, head_positions: ArrayLike) -> Integers:
    """Return the sensors' indices in the order in which a network built from this map holds them.

    If `readings` has a column for each row of `sensor_positions`, then `calibrate` and
    `run_scheme` need ``readings.take(order, axis=1)``. The arguments are those of `nearest_head`.
    """
    return np.argsort(nearest_head(sensor_positions, head_positions), kind="stable")


def path_gain(first: Floats, second: Floats, reference: float, exponent: float) -> Floats:
    """Return the power gain from each point to `second`; it is 1 within `reference`."""
    return np.maximum(np.linalg.norm(first - second, axis=-1) / reference, 1) ** -exponent


def spatial_covariance(positions: Floats, variances: Floats, length: float) -> Floats:
    """Return a covariance whose correlation falls as exp(-distance / length)."""
    if length == 0:
        return np.diag(variances)
    deviation, distance = (
        np.sqrt(variances),
        np.linalg.norm(positions[:, None] - positions, axis=-1),
    )
    return np.outer(deviation, deviation) * np.exp(-distance / length)


def unit_doubts(
    sensors: Floats, heads: Floats, centre: Floats, frequency_hz: float, bandwidth_hz: float
) -> Iterator[str]:
    """Yield each reason to think that a link budget is not in metres and hertz."""
    if frequency_hz < 24e6:
        unit = "GHz" if frequency_hz < 100 else "MHz" if frequency_hz < 1e5 else "kHz"
        yield (
            f"frequency_hz={frequency_hz:g} seems to be in {unit}: write 868e6 for 868 MHz. Below "
            "24 MHz this model's first metre would deliver more power than was sent."
        )
    if bandwidth_hz < 1e3:
        yield f"bandwidth_hz={bandwidth_hz:g} seems to be in kHz or MHz: write 125e3 for 125 kHz."
    links = np.vstack([sensors - heads[nearest_head(sensors, heads)], heads - centre])
    lengths = np.linalg.norm(links[links.any(axis=1)], axis=1)
    if np.sum(lengths < 1) >= max(1, len(lengths) / 2):
        unit = "degrees" if 20 * lengths.max() < np.abs(centre).max() <= 360 else "kilometres"
        yield f"positions seem to be in {unit}: half the links or more are under 1. Give metres."
