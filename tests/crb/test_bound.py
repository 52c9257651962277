import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import exp1

import hwsn
from hwsn import Cluster, Network
from hwsn.crb._kernel import mean_share
from tests.crb.cases import SETTING, brute_information, chain, dense_fused_signal, three_clusters

ONE = Network([Cluster(chain(3), 0.3, 1.0, 0.3)], source_var=1.5)
NOISELESS = Network([Cluster([[0.4, -0.4], [-0.4, 0.4]], 0.3, 1.0, 0.3)])


@pytest.mark.parametrize(("source_var", "expected"), [(1.0, 0.3648), (2.5, 0.7934)])
def test_matches_values_from_a_plain_grid(source_var, expected):
    bound = hwsn.bayesian_crb(three_clusters(source_var), *SETTING)
    assert bound == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("power_db", [-10, 0, 10, 20, 30, 40, 50])
@pytest.mark.parametrize("link", ["pilot grows", "pilot fixed", "no pilot"])
def test_information_matches_brute_force(power_db, link):
    power = 10 ** (power_db / 10) / 3
    pilot, magnitude = {"pilot grows": (power, 0.9), "pilot fixed": (2, 1.2), "no pilot": (0, 0)}[
        link
    ]
    found = hwsn.fisher_information(ONE, power, power, pilot, [magnitude * np.exp(2j)])
    assert_allclose(found, brute_information(ONE, power, power, pilot, magnitude), rtol=1e-3)


@pytest.mark.parametrize(("power", "pilot"), [(1, 1), (1e3, 1e3), (3e4, 3e4), (3e4, 1)])
def test_singular_noise_matches_brute_force(power, pilot):
    found = hwsn.fisher_information(NOISELESS, power, power, pilot, [0.8])
    assert_allclose(found, brute_information(NOISELESS, power, power, pilot, 0.8), rtol=1e-3)


def test_finer_grids_change_nothing_anywhere():
    rng = np.random.default_rng(0)
    gain, blur, spread = 10 ** rng.uniform([-2, -2, -1.5], [3, 2.5, 2.5], (150, 3)).T
    gain[:15] = 0
    assert_allclose(mean_share(gain, blur, spread), mean_share(gain, blur, spread, 2), rtol=1e-3)


@pytest.mark.parametrize("power", [1e-4, 0.1, 10, 1e3, 1e6])
def test_tends_to_the_closed_form_of_a_known_channel(power):
    gain, variance = dense_fused_signal(ONE, power, power)
    closed = gain**2 * 0.25 / (0.25 * variance + 0.3)
    assert_allclose(hwsn.fisher_information(ONE, power, power, np.inf, [0.5j]), closed, rtol=1e-9)
    assert_allclose(hwsn.fisher_information(ONE, power, power, 1e12, [0.5j]), closed, rtol=2e-4)


def test_bounds_and_errors_are_in_order():
    rng = np.random.default_rng(1)
    for _ in range(25):
        source_var = 10 ** rng.uniform(-1, 1)
        network = Network.random(3, rng=rng, source_var=source_var)
        powers = 10 ** rng.uniform(-1.5, 5, (3, 1, 3)) * rng.uniform(0.2, 1, (3, 4, 3))
        estimate = hwsn.draw_channel_estimate(network, powers[2, 0], 4, rng=rng)
        bound = hwsn.bayesian_crb(network, *powers, estimate)
        widely = hwsn.mse(network, *powers, estimate, receiver="widely_linear")
        linear = hwsn.mse(network, *powers, estimate)
        assert np.all(hwsn.mse_centralised(network) <= bound)
        assert np.all(bound <= widely * (1 + 2e-4))
        assert np.all((widely <= linear) & (linear <= source_var))


@pytest.mark.parametrize(
    "silence", [(0, 1, 1, [1, 1, 1]), (1, 0, 1, [1, 1, 1]), (1, 1, np.inf, [0, 0, 0])]
)
def test_silence_leaves_the_prior(silence):
    assert hwsn.bayesian_crb(three_clusters(2.5), *silence) == pytest.approx(2.5, rel=1e-12)


def test_the_magnitude_informs_when_no_linear_receiver_can():
    setting = three_clusters(), 5, 5, 0, [0, 0, 0]
    assert hwsn.mse(*setting, receiver="widely_linear") == 1
    assert hwsn.bayesian_crb(*setting) < 0.5


@pytest.mark.parametrize("scale", [1e-8, 1e8])
def test_units_do_not_matter(scale):
    network = three_clusters()
    scaled = Network(
        [
            Cluster(c.observation_cov * scale, 0.3 / scale, c.fading_var, c.head_link_var / scale)
            for c in network.clusters
        ],
        source_var=scale,
    )
    bound = hwsn.bayesian_crb(scaled, *np.divide(SETTING[:3], scale), SETTING[3])
    assert bound / scale == pytest.approx(hwsn.bayesian_crb(network, *SETTING), rel=1e-9)


def test_a_head_that_knows_the_source_gives_a_limit():
    found = hwsn.fisher_information(NOISELESS, [[1e8], [1e16], [1e30]], 2, 1, [0.8])
    assert_allclose(found, found[0, 0], rtol=1e-3)


def test_a_batch_equals_its_draws():
    network = three_clusters()
    estimate = hwsn.draw_channel_estimate(network, 1, 6, rng=2).reshape(2, 3, 3)
    heads = np.array([[0.0, 1, 2], [50, 5, 0.1], [1e4, 1e3, 1]])
    batch = hwsn.bayesian_crb(network, 1, heads, [1, np.inf, 0], estimate)
    assert batch.shape == (2, 3)
    for i, j in np.ndindex(2, 3):
        single = hwsn.bayesian_crb(network, 1, heads[j], [1, np.inf, 0], estimate[i, j])
        assert batch[i, j] == pytest.approx(single, rel=1e-12)
    assert hwsn.bayesian_crb(network, 1, 1, 1, np.zeros((0, 3))).shape == (0,)


def test_information_at_each_source_value_averages_to_the_whole():
    network = three_clusters(2.5)
    source = np.linspace(-9, 9, 73)
    each = hwsn.fisher_information(network, *SETTING, source=source)
    average = np.average(each, axis=0, weights=np.exp(-(source**2) / 5))
    assert_allclose(average, hwsn.fisher_information(network, *SETTING), rtol=3e-4)


@pytest.mark.parametrize("power", [0.1, 3, 1e4])
def test_fixed_power_bound_of_a_known_channel_is_an_exponential_integral(power):
    gain, variance = dense_fused_signal(ONE, power, power)
    fade = 0.3 / (variance * 2)
    information = gain**2 / variance * (1 - fade * np.exp(fade) * exp1(fade))
    bound = hwsn.fixed_power_crb(ONE, power, power, np.inf)
    assert 1 / bound - 1 / 1.5 == pytest.approx(information, rel=1e-4)


def test_fixed_power_bound_matches_sampled_estimates():
    network, powers = three_clusters(), SETTING[:3]
    estimate = hwsn.draw_channel_estimate(network, powers[2], 1500, rng=3)
    sampled = 1 / hwsn.bayesian_crb(network, *powers, estimate)
    error = sampled.mean() - 1 / hwsn.fixed_power_crb(network, *powers)
    assert abs(error) < 4 * sampled.std() / np.sqrt(sampled.size)
    assert hwsn.fixed_power_crb(network, np.ones((2, 3)), 1, 0).shape == (2,)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("network", "three"),
        ("sensor_power", -1),
        ("head_power", [1, 1]),
        ("head_power", np.inf),
        ("pilot_power", np.nan),
        ("channel_estimate", [1, np.nan, 1]),
        ("channel_estimate", np.ones((5, 3))),
        ("source", 1j),
    ],
)
def test_bad_input_is_named(name, value):
    good = {
        "network": three_clusters(),
        "sensor_power": np.ones((2, 3)),
        "head_power": 1,
        "pilot_power": 1,
        "channel_estimate": [1, 1, 1],
    }
    with pytest.raises(ValueError, match=name):
        hwsn.fisher_information(**good | {name: value})
