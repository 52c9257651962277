"""Quadrature grids whose range and size adapt to each integral of a batch.

Every integrand in this package has fine detail near zero, where the channel error
multiplies almost nothing, and broadens in proportion to the distance from zero. The
midpoint rule in ``asinh(x / knee)`` suits both parts, and on smooth, decaying integrands
its error falls exponentially with the number of nodes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hwsn._checks import Floats, Integers

# Arrays of this many numbers stay in the processor's cache.
_CHUNK = 60_000


class Grid(NamedTuple):
    """One grid per integral: even within ``knee`` of zero, and geometric beyond it.

    ``start`` and ``span`` are measured in ``asinh(x / knee)``.
    """

    knee: Floats
    start: Floats
    span: Floats

    @classmethod
    def between(cls, low: Floats, high: Floats, knee: Floats) -> "Grid":
        """Cover the interval from ``low`` to ``high``."""
        start = np.arcsinh(low / knee)
        return cls(knee, start, np.arcsinh(high / knee) - start)

    def rule(self, rows: Integers, size: int) -> tuple[Floats, Floats]:
        """Return the nodes and weights of some rows, each of shape ``(rows, size)``."""
        knee, step = self.knee[rows, None], self.span[rows, None] / size
        position = self.start[rows, None] + step * (np.arange(size) + 0.5)
        return knee * np.sinh(position), (knee * step) * np.cosh(position)


def round_size(needed: Floats, multiple: int) -> Integers:
    """Round node counts up, so that many integrals share a size."""
    return multiple * np.maximum(np.ceil(needed / multiple), 1).astype(np.intp)


def batches(*sizes: Integers) -> Iterator[tuple[Integers, list[int]]]:
    """Yield the rows that need the same grid sizes, a cacheful at a time, with the sizes.

    A row's grid never depends on its neighbours, so neither does its result.
    """
    if sizes[0].size == 0:
        return
    order = np.lexsort(sizes)
    changes = np.diff(np.stack(sizes)[:, order]).any(axis=0)
    for rows in np.split(order, np.flatnonzero(changes) + 1):
        shape = [int(size[rows[0]]) for size in sizes]
        step = max(1, _CHUNK // int(np.prod(shape[:2])))
        for first in range(0, rows.size, step):
            yield rows[first : first + step], shape
