"""Gaussian rows with gaps: what is likely to be missing, and the mean and covariance of it all."""

from collections.abc import Callable, Iterator

import numpy as np

from hwsn._checks import Booleans, Floats, Integers
from hwsn.progress import blocks

_MAX_ITERATIONS = 500


def gap_patterns(gaps: Booleans) -> Iterator[tuple[Integers, Integers]]:
    """Yield rows and the columns that they lack, shaped (patterns, repeats) and (patterns, gaps).

    Rows with the same gaps share one inverse, and patterns of one shape are inverted together.
    """
    packed = np.packbits(gaps, axis=1)
    _, pattern, counts = np.unique(packed, axis=0, return_inverse=True, return_counts=True)
    pattern = pattern.ravel()  # NumPy 2.0.0 gives a column
    order = np.argsort(pattern)
    shapes = np.column_stack([counts[pattern], gaps.sum(axis=1)])[order]
    for repeats, number in np.unique(shapes[shapes[:, 1] > 0], axis=0):
        rows = order[(shapes == (repeats, number)).all(axis=1)].reshape(-1, repeats)
        for part in blocks(len(rows), number**2):
            yield rows[part], np.nonzero(gaps[rows[part, 0]])[1].reshape(-1, number)


def fill_gaps(
    centred: Floats, precision: Floats, patterns: list[tuple[Integers, Integers]]
) -> Floats:
    """Overwrite the zero in each gap with its mean given the rest of the row.

    Returns the covariance that remains in the gaps, summed over the rows.
    """
    pull, doubt = centred @ precision, np.zeros(precision.size)
    for rows, lost in patterns:
        block = lost[:, :, None] * len(precision) + lost[:, None, :]  # in the flattened matrix
        covariance = np.linalg.inv(precision.ravel()[block])
        entries = rows[:, :, None], lost[:, None, :]
        centred[entries] = -pull[entries] @ covariance
        doubt += rows.shape[1] * np.bincount(block.ravel(), covariance.ravel(), precision.size)
    return doubt.reshape(precision.shape)


def fit_gaussian(
    table: Floats, tol: float, advance: Callable[[int], object]
) -> tuple[Floats, Floats, bool]:
    """Fit a mean and covariance by expectation-maximisation, and say whether it converged.

    Covariances taken pair by pair need not form a valid matrix. This one always does, and some
    imagined rows of independent noise keep it from being singular. `tol` bounds the last step,
    in standard errors.
    """
    (rows, size), gaps = table.shape, np.isnan(table)
    centre, deviation = np.nanmean(table, axis=0), np.nanstd(table, axis=0, ddof=1)
    centred = (table - centre) / np.where(deviation > 0, deviation, 1)
    # The prior weighs as much as the data when rows are as few as columns, and soon fades.
    prior_rows = size**2 / (rows - gaps.sum(axis=0).max())
    mean, covariance, patterns = np.zeros(size), np.eye(size), list(gap_patterns(gaps))
    for _ in range(_MAX_ITERATIONS):
        precision, previous = np.linalg.inv(covariance).astype(float), covariance
        centred[gaps] = 0
        scatter = prior_rows * np.eye(size) + fill_gaps(centred, precision, patterns)
        shift = centred.mean(axis=0)
        mean += shift
        centred -= shift
        scatter += centred.T @ centred
        covariance = (scatter + scatter.T) / (2 * (rows - 1 + prior_rows))
        advance(1)
        # Relative to the covariance itself, since its smallest eigenvalues matter most.
        if converged := np.abs(precision @ (covariance - previous)).max() < tol / np.sqrt(rows):
            break
    return centre + deviation * mean, covariance * np.outer(deviation, deviation), converged
