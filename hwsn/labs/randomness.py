"""Checks of a function that draws random numbers."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from hwsn.labs.diagnosis import hinted, require


def require_fresh_draws(draw: Callable[[np.random.Generator], ArrayLike], what: str) -> None:
    """Raise `Mistake` unless the generator, and nothing else, decides what ``draw`` returns."""
    rng = np.random.default_rng(1)
    first, second, again = draw(rng), draw(rng), draw(np.random.default_rng(1))
    require(
        np.array_equal(first, again),
        hinted(f"The same seed gives different {what}.", "Draw every random number from `rng`."),
    )
    require(
        not np.allclose(first, second),
        hinted(
            f"Two calls with one generator give the same {what}.",
            "Draw from the `rng` that you are given, and do not make or seed another.",
        ),
    )


def require_gaussian(samples: ArrayLike, what: str) -> None:
    """Raise `Mistake` unless some 40,000 samples look Gaussian, with mean zero."""
    ordered = np.sort(samples)
    deviation = ordered.std()
    require(abs(ordered.mean()) < 0.04 * deviation, f"The mean of {what} is not zero.")
    # The Kolmogorov-Smirnov distance. Chance stays below 0.01, and a uniform law gives 0.057.
    levels = np.arange(1, 1000) / 1000
    quantiles = [NormalDist(0, deviation).inv_cdf(level) for level in levels]
    distance = np.abs(np.searchsorted(ordered, quantiles) / ordered.size - levels).max()
    require(distance < 0.02, f"The variance of {what} is right, but the shape is not Gaussian.")
