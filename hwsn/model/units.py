"""Decibels."""

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats


def from_db(level_db: ArrayLike) -> Floats:
    """Convert decibels to a linear power or power ratio.

    Examples
    --------
    >>> float(from_db(20))
    100.0
    """
    return 10 ** (_checks.real("level_db", level_db) / 10)


def to_db(power: ArrayLike) -> Floats:
    """Convert a linear power or power ratio to decibels. Zero becomes minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(_checks.nonnegative("power", power, infinite=True))
