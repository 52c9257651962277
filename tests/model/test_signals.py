import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from tests import cases

DRAWS = 60_000


def assert_mean(samples, expected):
    stderr = samples.std(axis=0) / np.sqrt(len(samples))
    assert np.all(np.abs(samples.mean(axis=0) - expected) <= 4 * stderr + 1e-12)


def test_channel_estimates_have_the_stated_statistics():
    network, pilots = cases.load("three_clusters").network, [0.6, 0, 30]
    rng = np.random.default_rng(0)
    channel = hwsn.draw_channel(network, DRAWS, rng=rng)
    received = hwsn.send_pilots(network, pilots, channel, rng=rng)
    estimate = hwsn.estimate_channel(network, pilots, received)
    assert_mean(np.abs(channel - estimate) ** 2, hwsn.channel_error_var(network, pilots))
    assert_mean((channel - estimate) * received.conj(), 0)
    for drawn in estimate, hwsn.draw_channel_estimate(network, pilots, DRAWS, rng=rng):
        assert_mean(np.abs(drawn) ** 2, hwsn.channel_estimate_var(network, pilots))


def test_an_infinite_pilot_leaves_no_error():
    network = cases.load("three_clusters").network
    assert_allclose(hwsn.channel_error_var(network, np.inf), 0)
    channel = hwsn.draw_channel_given_estimate(network, np.inf, [1, 2j, 3], 2, rng=0)
    assert_allclose(channel, [[1, 2j, 3]] * 2)


@pytest.mark.parametrize("shape", ["gaussian", "uniform", "laplace", "binary"])
def test_the_power_accounts_match_the_signals(shape):
    case = cases.load("three_clusters", source_var=2.5)
    network, rng = case.network, np.random.default_rng(1)
    weights = [rng.normal(size=size) for size in network.sizes]
    channel = hwsn.draw_channel(network, DRAWS, rng=rng)
    signals = hwsn.transmit(
        network, case.sensor_power, weights, channel, rng=rng, source=shape, noise=shape
    )
    assert_mean(signals.fused**2, hwsn.head_power_used(network, case.sensor_power, weights))
    for index, gain in enumerate(hwsn.amplification(network, case.sensor_power)):
        readings = signals.readings[index]
        assert_mean(gain * readings**2, case.sensor_power[index] / network.sizes[index])
        noise = readings - signals.source[:, None]
        assert_mean(noise[:, :, None] * noise[:, None], network.clusters[index].observation_cov)


def test_total_power_keeps_leading_axes():
    network = cases.load("three_clusters").network
    assert_allclose(hwsn.total_power_used(network, [[1, 2, 3], [0, 0, 0]], [1, 0, 0], 2), [13, 7])


@pytest.mark.parametrize(
    "covariance",
    [
        np.diag([1.0, 2.0, 3.0]),
        0.6 * np.eye(4) + 0.4,  # an eigenvalue three times over
        np.kron(np.eye(2), np.ones((2, 2))),  # singular, and repeated
        np.diag([0.0, 1.0, 1.0]),
        np.zeros((2, 2)),
    ],
)
def test_the_noise_factor_does_not_depend_on_the_choice_of_eigenvectors(covariance, monkeypatch):
    rng, eigh = np.random.default_rng(0), np.linalg.eigh

    def other_eigh(matrix):
        values, vectors = eigh(matrix)
        for value in np.unique(values.round(9)):
            same = values.round(9) == value
            turn = np.linalg.qr(rng.normal(size=(same.sum(), same.sum())))[0]
            vectors[:, same] = vectors[:, same] @ turn * rng.choice([-1, 1], same.sum())
        return values, vectors

    factor = hwsn.Cluster(covariance, 1, 1, 1).noise_factor
    assert factor.shape[1] == np.linalg.matrix_rank(covariance)
    assert_allclose(factor @ factor.T, covariance, atol=1e-12)
    monkeypatch.setattr(np.linalg, "eigh", other_eigh)
    for _ in range(5):
        assert_allclose(hwsn.Cluster(covariance, 1, 1, 1).noise_factor, factor, atol=1e-12)
