"""Fades χ = |ĥ|² / E|ĥ|² to average over: evenly spread, and with deep ones made common."""

import numpy as np

from hwsn._checks import Floats


def sobol_fades(draws: int, clusters: int, rng: np.random.Generator, skip: int = 0) -> Floats:
    """Return exponential fades of shape (draws, L) from one scrambling of Sobol' points."""
    from scipy.stats import qmc  # slow to import, and needed nowhere else

    if clusters > qmc.Sobol.MAXDIM:
        raise ValueError(
            f"network must have at most {qmc.Sobol.MAXDIM} clusters for Sobol' points, "
            f"got {clusters}"
        )
    points = qmc.Sobol(clusters, rng=rng)
    if skip:
        points.fast_forward(skip)
    # SciPy warns unless its first batch is a power of two, which one point is.
    uniform = np.concatenate([points.random(1), points.random(draws - 1)])
    return -np.log1p(-uniform)


def deepen(fades: Floats, trials: int) -> tuple[Floats, Floats]:
    """Move fades of shape (draws, L) so that deep ones are common. Return them, and their weights.

    At high power rare deep fades carry the mean MSE, and a plain sample that misses them is too
    low. A weighted mean over the new fades estimates the plain mean over the old. The fades may
    be one block of a sample of `trials` draws.
    """
    # Quantiles below the knee are about cubed. Many heads seldom fade together, and uneven weights
    # would cost accuracy. So a large network moves just a few draws, in case one head does it all.
    clusters = fades.shape[1]
    knee = np.clip(8 / trials, 0.5 / clusters**4, 0.5 / clusters**2)
    quantile = np.maximum(-np.expm1(-fades), 1e-12)  # so that no fade or weight is zero
    shrink = (quantile * (1 + knee) / (quantile + knee)) ** 2
    slope = shrink * (quantile + 3 * knee) / (quantile + knee)  # of quantile × shrink
    return -np.log1p(-quantile * shrink), slope.prod(axis=1)
