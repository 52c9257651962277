"""One rule for readings that cannot be true: a logger's code, or a sensor that stands alone.

A large value proves nothing, as it may be a storm. It is sound if most of its row agrees with it,
unless it is one exact number, far from all the rest, that keeps coming back.
"""

import warnings
from collections.abc import Hashable, Sequence

import numpy as np

from hwsn._checks import Booleans, Floats
from hwsn.progress import blocks
from hwsn.results import ReadingsWarning

_FAR, _ABSURD = 5, 30  # standard deviations
_RELATIVE_ERROR = 0.1  # what a sound sensor's deviation may be, as a share of a large signal


def _commonest(column: Floats) -> float:
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    return values[counts.argmax()]


def _codes(table: Floats, centre: Floats, deviation: Floats) -> Booleans:
    """Mark the codes in a table whose columns should have these centres and deviations."""
    isolated = np.zeros(table.shape, dtype=bool)
    for k, column in enumerate(table.T):
        values = np.unique(np.append(column[~np.isnan(column)], centre[k]))
        away = np.abs(values - centre[k])
        # Cut the sorted values at each wide gap. The piece that holds the centre is the signal.
        wide = np.maximum(2 * deviation[k], np.maximum(away[1:], away[:-1]) / 2)
        piece = np.append(0, np.cumsum(np.diff(values) > wide))
        apart = (piece != piece[away.argmin()]) & (away > 4 * deviation[k])
        isolated[:, k] = np.isin(column, values[apart])
    values, counts = np.unique(table[isolated], return_counts=True)
    repeated = counts > max(1, table.shape[1] / 2)  # often enough to outvote the rest of a row
    at_rest = (values == 0) & (counts > np.isfinite(table).sum() / 2)  # a gauge in dry weather
    isolated[isolated] = np.isin(table[isolated], values[repeated & ~at_rest])
    return isolated


def _distance(centred: Floats, source_var: float, noise_var: Floats) -> Floats:
    """Return how many deviations each reading is from its row's median, or 0 if it is near."""
    heard = ~np.isnan(centred)
    from_mean = np.abs(centred) / np.sqrt(source_var + noise_var)
    usual = from_mean <= _FAR
    storm = (heard & ~usual).sum(axis=1) > np.maximum(1, heard.sum(axis=1) / 2)
    voters = usual | (heard & storm[:, None])
    median = np.ma.median(np.ma.array(centred, mask=~voters), axis=1).filled(np.nan)[:, None]
    median_var = (voters @ noise_var / voters.sum(axis=1).clip(1))[:, None]  # at the most
    allowed = np.maximum(np.sqrt(noise_var + median_var), _RELATIVE_ERROR * np.abs(median))
    distance = np.where(np.isnan(median), from_mean, np.abs(centred - median) / allowed)
    return np.where(distance > _FAR, distance, 0).astype(np.float32)


def _warn_of_outliers(
    table: Floats,
    codes: Booleans,
    centre: Floats,
    source_var: float,
    noise_var: Floats,
    names: Sequence[Hashable],
) -> bool:
    """Name any codes, and lone readings that are absurd or outweigh the noise. Say if any were."""
    noise_var = noise_var + 1e-9 * source_var
    distance = np.empty(table.shape, dtype=np.float32)
    for rows in blocks(*table.shape):
        centred = np.where(codes[rows], np.nan, table[rows] - centre)
        distance[rows] = _distance(centred, source_var, noise_var)
    matter = ((distance**2).sum(axis=0) > len(table) + 100) | (distance.max(axis=0) > _ABSURD)
    outliers = codes | ((distance > 0) & matter)
    places = []
    for k in np.flatnonzero(outliers.any(axis=0)).tolist():
        at = np.flatnonzero(outliers[:, k])
        value = _commonest(table[at, k])
        reading = f", reading {value:g}" if np.mean(table[at, k] == value) > 0.5 else ""
        places.append(f"column {names[k]} ({len(at)} of rows {at[0]} to {at[-1]}{reading})")
    if places:
        named = ", ".join(places[:10]) + (" and more" if len(places) > 10 else "")
        message = (
            f"readings in {len(places)} of {len(names)} columns look like a logger's code, or "
            f"disagree with the rest of their row, so a predicted MSE may be far out: {named}. "
            "If a sensor has failed, set those values to NaN, which makes them gaps."
        )
        warnings.warn(message, ReadingsWarning, stacklevel=4)
    return bool(places)


def check_record(table: Floats, true: Floats, names: Sequence[Hashable]) -> None:
    """Judge a record that has no model yet. Its reference is one more column, the first."""
    table = np.column_stack([true, table])
    # Among distinct values a code counts once, however common it is. So does a dry day's zero.
    low, middle, high = np.transpose(
        [np.nanquantile(np.unique(column), [0.25, 0.5, 0.75]) for column in table.T]
    )
    deviation = (high - low) / 1.35  # the quartiles of a Gaussian are 1.35 deviations apart
    codes = _codes(table, middle, deviation)
    true = np.where(codes[:, 0], np.nan, true)
    # A code within the source's range is still its column's commonest value, so that has no say.
    trusted = np.where(true == _commonest(true), np.nan, true)
    bias, noise = np.zeros((2, table.shape[1]))
    for k, column in enumerate(table.T):
        errors = (column - trusted)[~codes[:, k] & (column != _commonest(column))]
        if np.isfinite(errors).any():
            bias[k] = np.nanmedian(errors)
            noise[k] = np.nanmedian(np.abs(errors - bias[k])) * 2 / 1.35
    source_var = min(deviation[0] ** 2, float(np.nanvar(true)))
    # Rounding can make most errors zero, and the fitted variance allows for small ones anyway.
    noise_var = np.maximum(noise**2, source_var / 50)
    centre = np.nanmedian(true) + bias
    _warn_of_outliers(table, codes, centre, source_var, noise_var, ["reference", *names])


def check_readings(
    table: Floats, centre: Floats, source_var: float, noise_var: Floats, names: Sequence[Hashable]
) -> None:
    """Judge readings by a model. If they are sound, say whether the source has left its range."""
    deviation = np.sqrt(source_var + noise_var)
    codes = _codes(table, centre, deviation)
    if _warn_of_outliers(table, codes, centre, source_var, noise_var, names):
        return
    squares = ((table - centre) / deviation) ** 2
    # A source with the model's variance, however stormy, has squares whose mean is 1.
    if squares.sum(axis=0, where=squares > _FAR**2).max() > 4 * len(table) + 100:
        message = (
            "the readings agree with each other, but are far outside the range that the model "
            "expects, so the MSE and the power may be far above their predictions. Check the "
            "unit. Pass a calibration that is recent, to take off the mean."
        )
        warnings.warn(message, ReadingsWarning, stacklevel=3)
