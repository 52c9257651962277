"""Means that rare deep fades carry."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson

import hwsn
from hwsn.model.fades import deepen, sobol_fades

LONE = hwsn.Network.from_snr_db(20, 20, [10], sensors=5)


@cache
def true_mean(power):
    """Integrate over log χ, with no sampling."""
    fade = np.geomspace(1e-14, 40, 2001)
    estimate = np.sqrt(hwsn.channel_estimate_var(LONE, power) * fade[:, None])
    mse = hwsn.allocate(LONE, power, power, estimate).mse
    return simpson(mse * fade * np.exp(-fade), x=np.log(fade))


@pytest.mark.parametrize(
    ("power", "sampling", "seeds"), [(1e3, "random", 200), (1e5, "random", 200), (1e3, "sobol", 60)]
)
def test_the_mean_is_unbiased_and_its_error_bars_cover_the_truth(power, sampling, seeds):
    options = {"trials": 1000, "sampling": sampling}
    runs = [hwsn.average_mse(LONE, power, power, rng=seed, **options) for seed in range(seeds)]
    errors = np.array([run.mean for run in runs]) - true_mean(power)
    assert abs(errors.mean()) < min(3 * errors.std() / np.sqrt(seeds), 0.01 * true_mean(power))
    covered = np.mean(np.abs(errors) < [2 * run.stderr for run in runs])
    assert covered == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / seeds))


def test_the_error_bars_hold_when_one_head_of_many_does_all_the_work():
    network, pilots = hwsn.Network(LONE.clusters * 6), [1e3, 0, 0, 0, 0, 0]
    runs = [hwsn.average_mse(network, 1e3, pilots, trials=1000, rng=seed) for seed in range(100)]
    assert np.mean([abs(run.mean - true_mean(1e3)) < 2 * run.stderr for run in runs]) > 0.88


def test_a_difference_has_the_same_size_either_way_round():
    weak, strong = hwsn.TrainingPlan([1e3], 1e3), hwsn.TrainingPlan([1e4], 1e4)
    gain = hwsn.average_difference(LONE, weak, strong, trials=1000, rng=7)
    loss = hwsn.average_difference(LONE, strong, weak, trials=1000, rng=7)
    assert (gain.mean, gain.stderr) == (-loss.mean, loss.stderr)
    assert abs(gain.mean - (true_mean(1e3) - true_mean(1e4))) < 3 * gain.stderr


@pytest.mark.parametrize("seed", [7, 11, 12])
def test_with_one_seed_more_power_always_gives_less_error(seed):
    powers = hwsn.from_db(np.arange(25, 40, 0.5))  # with 1,000 and 1,122 among them
    means = [hwsn.average_mse(LONE, power, power, trials=1000, rng=seed).mean for power in powers]
    assert np.all(np.diff(means) < 0)


def test_every_kind_of_average_has_the_same_weights_and_keeps_what_every_draw_does():
    options = {"trials": 128, "rng": 6}
    mean = hwsn.average_mse(LONE, 9e3, 1e3, **options).mean
    sweep = hwsn.sweep_power(LONE, [1e4], planning=0.1, **options)
    assert_allclose([sweep.mean[0], sweep.cluster_power[0, 0]], [mean, 9e3])
    assert sweep.active[0, 0] == 1
    assert_allclose(hwsn.average_crb(LONE, 9e3, 1e3, **options).mse.mean, mean)


@pytest.mark.parametrize("clusters", [1, 3, 20])
def test_the_weights_undo_the_deepening(clusters):
    deeper, weight = deepen(sobol_fades(2**14, clusters, np.random.default_rng(0)), 1000)
    assert np.mean(deeper < 1e-4) > 5e-4
    assert_allclose([weight.mean(), np.mean(weight * deeper[:, 0])], 1, rtol=0.01)
    assert_allclose(np.mean(weight * (deeper[:, 0] < 1e-4)), 1e-4, rtol=0.25)


def test_no_fade_or_weight_is_zero():
    assert np.all(np.column_stack(deepen(np.zeros((1, 3)), 1)) > 0)
