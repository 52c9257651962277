from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from tests import cases, literal


def random_setting(seed):
    network, budget, pilots, estimate = cases.random_problem(seed)
    rng = np.random.default_rng(seed)
    weights = [rng.normal(size=size) for size in network.sizes]
    return network, budget * rng.random(len(network)), weights, pilots, estimate


@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize("receiver", literal.RECEIVERS)
def test_reference_values(index, receiver):
    expected = cases.load("three_clusters").cases[index]
    case = cases.load("three_clusters", expected["source_var"])
    powers = case.sensor_power, case.head_power, case.pilot_power
    value = hwsn.mse(case.network, *powers, case.channel_estimate, receiver=receiver)
    assert value == pytest.approx(expected["mse"][receiver], abs=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_the_linear_estimator_solves_the_normal_equations(seed):
    setting = random_setting(seed)
    cross, covariance, _ = literal.moments(*setting)
    weights = np.linalg.solve(covariance, cross)
    assert_allclose(hwsn.estimator_weights(*setting), weights, rtol=1e-8)
    assert_allclose(hwsn.mse_with_weights(*setting), setting[0].source_var - cross.conj() @ weights)


@pytest.mark.parametrize("seed", range(10))
def test_the_widely_linear_estimator_solves_the_augmented_equations(seed):
    setting = random_setting(seed)
    cross, covariance, pseudo = literal.moments(*setting)
    cross = np.concatenate([cross, cross.conj()])
    weights = np.linalg.solve(
        np.block([[covariance, pseudo], [pseudo.conj(), covariance.conj()]]), cross
    )
    received = hwsn.draw_channel(setting[0], rng=seed)
    assert_allclose(
        hwsn.estimate_source(*setting, received, receiver="widely_linear"),
        weights.conj() @ np.concatenate([received, received.conj()]),
    )
    assert_allclose(
        hwsn.mse_with_weights(*setting, receiver="widely_linear"),
        setting[0].source_var - cross.conj() @ weights,
    )


@pytest.mark.parametrize("receiver", ["linear", "widely_linear"])
@pytest.mark.parametrize(
    ("source", "noise"), [("gaussian", "gaussian"), ("binary", "laplace"), ("laplace", "uniform")]
)
def test_simulation_agrees_and_rules_out_the_printed_form(receiver, source, noise):
    case = cases.load("three_clusters", source_var=2.5)
    weights = hwsn.best_fusion_weights(case.network, case.sensor_power, case.head_power)
    setting = case.network, case.sensor_power, weights, case.pilot_power, case.channel_estimate
    measured = hwsn.simulate_mse(
        *setting, trials=120_000, rng=0, receiver=receiver, source=source, noise=noise
    )
    expected = case.cases[1]["mse"]
    assert abs(measured.mean - expected[receiver]) < 3 * measured.stderr
    assert abs(measured.mean - expected["printed"]) > 10 * measured.stderr


@pytest.mark.parametrize("seed", range(10))
def test_proposition_1_spends_the_head_power_and_beats_other_weights(seed):
    network, power, others, pilots, estimate = random_setting(seed)
    head_power = hwsn.head_power_used(network, power, others)
    best = hwsn.best_fusion_weights(network, power, head_power)
    for index, part in enumerate(literal.dense_clusters(network, pilots, estimate)):
        assert_allclose(best[index], part.best_weights(power[index], head_power[index]), rtol=1e-7)
    assert_allclose(hwsn.head_power_used(network, power, best), head_power)
    value = hwsn.mse(network, power, head_power, pilots, estimate)
    assert_allclose(hwsn.mse_with_weights(network, power, best, pilots, estimate), value)
    assert value <= hwsn.mse_with_weights(network, power, others, pilots, estimate) * (1 + 1e-12)


def exact_information(part, power):
    """S by Gaussian elimination in rational numbers, where conditioning cannot matter."""
    exact = np.vectorize(Fraction, otypes=[object])
    matrix, rho = exact(part.sigma_q) + Fraction(power) * exact(part.delta), exact(part.rho)
    total = 0
    while len(rho):
        total += rho[0] ** 2 / matrix[0, 0]
        column = matrix[1:, 0] / matrix[0, 0]
        matrix, rho = matrix[1:, 1:] - np.outer(column, matrix[0, 1:]), rho[1:] - column * rho[0]
    return float(power * total)


@pytest.mark.parametrize("seed", range(40))
def test_information_is_accurate_at_extreme_scales(seed):
    network, power, pilots, estimate = cases.wild_problem(seed)
    parts = literal.dense_clusters(network, pilots, estimate)
    expected = [exact_information(part, float(power)) for part in parts]
    assert_allclose(hwsn.cluster_information(network, power), expected, rtol=1e-7)


def test_the_slope_is_the_derivative():
    network, power, *_ = random_setting(3)
    above, below = (hwsn.cluster_information(network, power * f) for f in (1 + 1e-5, 1 - 1e-5))
    slope = hwsn.cluster_information_slope(network, power)
    assert_allclose(slope, (above - below) / (2e-5 * power), rtol=1e-6)


@pytest.mark.parametrize(
    "covariance", [np.zeros((2, 2)), np.ones((3, 3)), [[1, -1], [-1, 1]], [[0, 0], [0, 1]]]
)
def test_singular_noise(covariance):
    network = hwsn.Network([hwsn.Cluster(covariance, 0.3, 1, 0.2)])
    (part,) = literal.dense_clusters(network, [1], [1j])
    expected = literal.to_mse(network, part.best_value(2, 3))
    assert_allclose(hwsn.mse(network, [2], [3], [1], [1j]), expected)


@pytest.mark.parametrize("silent", [0, 1, 3])
def test_a_zero_anywhere_in_the_chain_leaves_the_prior(silent):
    arguments = [np.ones(3) for _ in range(4)]
    arguments[silent] *= 0
    assert hwsn.mse(cases.load("three_clusters", 2.5).network, *arguments) == 2.5


def test_leading_axes_broadcast():
    network, _, pilots, estimate = cases.random_problem(0, clusters=3, draws=4)
    power = np.arange(1.0, 7).reshape(2, 1, 3)
    batch = hwsn.mse(network, power, 1, pilots, estimate)
    assert batch.shape == (2, 4)
    assert_allclose(batch[1, 2], hwsn.mse(network, power[1, 0], 1, pilots, estimate[2]))
