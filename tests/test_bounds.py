import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from tests import cases, literal


def clean_link_values(network, channel, head_power):
    """The paper's terms of D₂ with its best weights; one row per cluster."""
    rows = []
    for cluster, gain, power in zip(network.clusters, abs(channel) ** 2, head_power, strict=True):
        noise = cluster.observation_cov
        weights = np.linalg.solve(network.source_var + noise, np.ones(cluster.size))
        scale = gain * power / weights.sum()
        disturbance = 2 * cluster.head_link_var + scale * (weights @ noise @ weights)
        rows.append(scale * weights.sum() ** 2 / disturbance)
    return np.array(rows)


@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_match_dense_algebra_and_are_ordered(seed):
    network, power, pilots, channel = cases.random_problem(seed)
    first = hwsn.mse_known_channel(network, power, power, channel)
    second = hwsn.mse_clean_sensor_links(network, power, channel)
    third = hwsn.mse_centralised(network)
    parts = literal.dense_clusters(network, [1e30] * len(network), channel)
    for value, information in (
        (first, sum(part.best_value(power, power) for part in parts)),
        (second, clean_link_values(network, channel, [power] * len(network)).sum()),
        (third, sum(np.linalg.inv(c.observation_cov).sum() for c in network.clusters)),
    ):
        assert_allclose(value, literal.to_mse(network, information))
    assert third < second < first < hwsn.mse(network, power, power, pilots, channel)


@pytest.mark.parametrize(
    ("covariance", "expected"),
    [
        (np.ones((3, 3)), 0.5),
        ([[1, -1], [-1, 1]], 0),
        ([[1, 2], [2, 4]], 0),
        ([[0, 0], [0, 1]], 0),
        (np.diag([1e-8, 1e8]), 1 / (1 + 1e8 + 1e-8)),
    ],
)
def test_singular_noise_cancels_only_when_it_differs_from_the_signal(covariance, expected):
    network = hwsn.Network([hwsn.Cluster(covariance, 1, 1, 1)])
    assert_allclose(hwsn.mse_centralised(network), expected)
    best = hwsn.allocate_clean_sensor_links(network, 2, [1])
    assert_allclose(best.mse, hwsn.mse_known_channel(network, 1e14, 2, [1]), rtol=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_p3_and_p4_match_brute_force(seed):
    network, total, _, channel = cases.random_problem(seed, clusters=3)
    known = hwsn.allocate_known_channel(network, total, channel, method="global", tol=1e-6)
    clean = hwsn.allocate_clean_sensor_links(network, total, channel)
    values = clean_link_values(network, channel, [np.linspace(0, total, 301)] * 3)
    for found, brute in (
        (known.mse, literal.brute_force(network, total, [1e30] * 3, channel)),
        (clean.mse, literal.to_mse(network, literal.best_on_grid(values))),
    ):
        assert brute * 0.995 < found <= brute * (1 + 1e-6)
    assert_allclose(clean.head_power.sum(), total)
