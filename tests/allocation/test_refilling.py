"""Water-filling without a sort, against the paper's rule in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hwsn.allocation.refilling import refill, refill_listed


def exact_fill(root, curvature, contents, entry_cost):
    """Drop the weakest vessel until all are wet. `root` is √slope."""
    root, curvature, contents, entry_cost = (
        np.array([Fraction(value) for value in row])
        for row in (root, curvature, contents, entry_cost)
    )
    wet = list(np.argsort(-root))
    while True:
        spare = (contents + entry_cost).sum() + (1 / curvature - entry_cost)[wet].sum()
        power = (root * spare / (root / curvature)[wet].sum() - 1) / curvature
        if power[wet[-1]] > 0:
            return [float(power[i]) if i in wet else 0 for i in range(len(root))]
        wet.pop()


@pytest.mark.parametrize("decades", [0.5, 8])
@pytest.mark.parametrize("seed", range(4))
def test_any_guess_of_the_wet_vessels_gives_the_answer(seed, decades):
    rng = np.random.default_rng(seed)
    root, curvature, contents = 10 ** rng.uniform(-decades, decades, (3, 40, 6))
    contents[:, 1:] *= rng.random((40, 5)) < 0.6
    rows = zip(root, curvature, contents, 0 * contents, strict=True)
    expected = np.array([exact_fill(*row) for row in rows])
    for guess in contents, expected:
        assert_allclose(refill(root**2, curvature, guess), expected, rtol=1e-9)


def test_an_empty_budget_and_worthless_vessels():
    slope = np.array([[1.0, 2], [0, 0], [0, 3]])
    contents = np.array([[0.0, 0], [4, 0], [1, 1]])
    assert_allclose(refill(slope, slope, contents), [[0, 0], [2, 2], [0, 2]])


@pytest.mark.parametrize("decades", [0.5, 8])
@pytest.mark.parametrize("seed", range(4))
def test_listed_vessels_leave_by_the_papers_rule(seed, decades):
    rng = np.random.default_rng(seed)
    draw = rng.permutation(np.repeat(np.arange(40), rng.integers(1, 9, 40)))
    vessels = root, curvature, contents, cost = 10 ** rng.uniform(-decades, decades, (4, len(draw)))
    before = vessels.copy()
    result = refill_listed(draw, root**2, curvature, contents, cost)
    assert (vessels == before).all()
    assert np.bincount(draw, result == 0).max() > 1  # so the loop runs more than once
    for index in range(40):
        assert_allclose(result[draw == index], exact_fill(*vessels[:, draw == index]), rtol=1e-9)


def test_tied_vessels_leave_one_at_a_time():
    slope, ones = np.array([4.0, 1, 1, 1]), np.ones(4)
    # Lifting the first vessel to the others' floor takes 1, so one fee of 1 must come back.
    result = refill_listed(np.zeros(4, dtype=int), slope, ones, ones / 10, ones)
    assert_allclose(np.sort(result), [0, 0.1, 0.1, 1.2])
