import numpy as np
import pytest

import hwsn
from hwsn.results import ConvergenceWarning
from tests.crb.cases import PILOT_POWER, three_clusters


@pytest.mark.parametrize("scheme", ["joint", "equal_heads"])
@pytest.mark.parametrize("power", [0.3, 10, 1e4])
def test_bounds_are_in_order_on_the_draws_of_average_mse(power, scheme):
    network = hwsn.Network.random(4, rng=0, source_var=2)
    options = {"trials": 40, "rng": 1, "scheme": scheme, "receiver": "widely_linear"}
    bounds = hwsn.average_crb(network, power, power / 12, **options)
    error = hwsn.average_mse(network, power, power / 12, **options)
    assert bounds.mse.mean == pytest.approx(error.mean, rel=1e-12)
    assert hwsn.mse_centralised(network) < bounds.paper.mean < bounds.tight.mean < error.mean


def test_tight_bound_of_a_known_channel_is_the_widely_linear_error():
    options = {"trials": 500, "rng": 2, "receiver": "widely_linear"}
    tight = hwsn.average_crb(three_clusters(), 5, np.inf, **options).tight
    error = hwsn.average_mse(three_clusters(), 5, np.inf, **options)
    assert (tight.mean, tight.stderr) == pytest.approx((error.mean, error.stderr), rel=1e-9)


def test_agrees_with_allocating_for_freshly_drawn_estimates():
    network = three_clusters(2.5)
    estimate = hwsn.draw_channel_estimate(network, PILOT_POWER, 800, rng=3)
    powers = hwsn.allocate(network, 5.5, PILOT_POWER, estimate)
    each = hwsn.bayesian_crb(network, powers.sensor_power, powers.head_power, PILOT_POWER, estimate)
    bounds = hwsn.average_crb(network, 5.5, PILOT_POWER, trials=800, rng=4)
    assert abs(bounds.tight.mean - each.mean()) < 5 * bounds.tight.stderr
    assert abs(bounds.paper.mean - 1 / np.mean(1 / each)) < 5 * bounds.paper.stderr


def test_no_power_leaves_the_prior():
    bounds = hwsn.average_crb(three_clusters(2.5), 0, PILOT_POWER, trials=5, rng=0)
    assert (bounds.paper.mean, bounds.tight.mean) == pytest.approx((2.5, 2.5))


def test_failure_to_converge_is_reported():
    with pytest.warns(ConvergenceWarning, match="average_crb"):
        hwsn.average_crb(three_clusters(), 5, 1, trials=5, rng=0, tol=1e-12, max_iterations=1)
