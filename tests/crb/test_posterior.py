import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from hwsn import Cluster, Network
from tests.crb.cases import ESTIMATE, SETTING, chain, dense_fused_signal, normal, three_clusters


def simulate(network, sensor_power, head_power, pilot_power, estimate, draws, seed):
    rng = np.random.default_rng(seed)
    weights = hwsn.best_fusion_weights(network, sensor_power, head_power)
    channel = hwsn.draw_channel_given_estimate(network, pilot_power, estimate, draws, rng=rng)
    signals = hwsn.transmit(network, sensor_power, weights, channel, rng=rng)
    widely = hwsn.estimate_source(
        network,
        sensor_power,
        weights,
        pilot_power,
        estimate,
        signals.received,
        receiver="widely_linear",
    )
    return signals, widely


@pytest.mark.parametrize("setting", [SETTING, (30, 30, 0.3, ESTIMATE)])
def test_error_lies_between_the_bound_and_the_widely_linear_error(setting):
    network = three_clusters(2.5)
    signals, widely = simulate(network, *setting, 4000, seed=0)
    best = hwsn.posterior_mean(network, *setting, signals.received)
    # Pairing with the widely linear estimate, whose MSE is known, removes most sampling error.
    saving = (widely - signals.source) ** 2 - (best - signals.source) ** 2
    stderr = saving.std() / np.sqrt(saving.size)
    room = hwsn.mse(network, *setting, receiver="widely_linear") - hwsn.bayesian_crb(
        network, *setting
    )
    assert 2 * stderr < saving.mean() < room
    # Only the posterior mean has an error that is orthogonal to every function of z.
    assert abs(saving.mean() - np.mean((best - widely) ** 2)) < 4 * stderr


@pytest.mark.parametrize("power", [0.01, 1, 1e3, 1e6])
@pytest.mark.parametrize("noise", [chain(2), [[0.4, -0.4], [-0.4, 0.4]]])
def test_is_widely_linear_when_the_channel_is_known(power, noise):
    network = Network([Cluster(noise, 0.3, 1.0, 0.3)] * 3, source_var=0.4)
    setting = power, power, np.inf, ESTIMATE
    signals, widely = simulate(network, *setting, 30, seed=1)
    deviation = np.sqrt(hwsn.mse(network, *setting, receiver="widely_linear"))
    best = hwsn.posterior_mean(network, *setting, signals.received)
    assert_allclose(best, widely, atol=1e-3 * deviation, rtol=0)


@pytest.mark.parametrize(("power", "pilot", "estimate"), [(1, 1, 1j), (30, 0.1, 0.3), (300, 5, -1)])
def test_matches_a_plain_grid(power, pilot, estimate):
    cluster = Cluster(chain(3) / 3, 0.3, 1.0, 0.3)
    network = Network([cluster] * 2)
    signals, _ = simulate(network, power, power, pilot, [estimate] * 2, 12, seed=2)
    gain, variance = dense_fused_signal(Network([cluster]), power, power)
    source, y = np.linspace(-7, 7, 401), np.sqrt(power) * np.linspace(-8, 8, 2001)
    miss = signals.received[..., None] - estimate * y
    each = 0.3 + 0.3 / (0.3 + pilot) * y**2
    likelihood = normal(miss.real, each) * normal(miss.imag, each)
    posterior = (likelihood @ normal(y[:, None] - gain * source, variance)).prod(axis=1)
    posterior *= normal(source, 1)
    found = hwsn.posterior_mean(network, power, power, pilot, [estimate] * 2, signals.received)
    assert_allclose(found, posterior @ source / posterior.sum(axis=1), atol=1e-3)


def test_follows_a_signal_far_outside_the_prior():
    setting = three_clusters(), 100, 100, np.inf, ESTIMATE
    weights = hwsn.best_fusion_weights(*setting[:3])
    received = 300 * np.array(ESTIMATE)
    widely = hwsn.estimate_source(
        *setting[:2], weights, *setting[3:], received, receiver="widely_linear"
    )
    assert widely > 20
    assert hwsn.posterior_mean(*setting, received) == pytest.approx(widely, abs=1e-3)


@pytest.mark.parametrize("blind", [(0, 1, 1, ESTIMATE), (1, 0, 1, ESTIMATE), (9, 9, 0, [0, 0, 0])])
def test_is_zero_when_nothing_reveals_the_sign(blind):
    assert abs(hwsn.posterior_mean(three_clusters(), *blind, [2 + 1j, -3, 4j])) < 1e-4


def test_a_batch_equals_its_samples():
    network = three_clusters()
    received = simulate(network, *SETTING, 6, seed=3)[0].received.reshape(2, 3, 3)
    batch = hwsn.posterior_mean(network, *SETTING, received)
    singles = [[hwsn.posterior_mean(network, *SETTING, z) for z in row] for row in received]
    assert_allclose(batch, singles, atol=1e-12)


@pytest.mark.parametrize("received", [[1, 2], [1, np.inf, 2], np.ones((4, 3))])
def test_bad_received_signal_is_named(received):
    with pytest.raises(ValueError, match="received"):
        hwsn.posterior_mean(three_clusters(), np.ones((2, 3)), *SETTING[1:], received)
