from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from hwsn.experiments import monte_carlo

NETWORK = hwsn.Network.random(rng=0)
run = partial(hwsn.average_mse, NETWORK, 7.5, 0.25, rng=0, sampling="sobol")


def test_it_finds_the_same_mean_with_a_hundredth_of_the_variance():
    sobol, plain = run(trials=16_384), run(trials=16_384, sampling="random")
    assert abs(sobol.mean - plain.mean) < 3 * plain.stderr
    assert sobol.stderr < plain.stderr / 10


@pytest.mark.parametrize("trials", [2, 3, 17, 33, 1000, 2049, 5000])
def test_any_number_of_trials_uses_that_many_different_fades(trials):
    seen = []

    def statistic(fades):
        seen.append(fades)
        return monte_carlo.Outcomes({"fade": fades[:, 0]}, np.full(len(fades), True))

    mean = monte_carlo.Sampler(trials, 0, None, "sobol").average("a test", statistic, 2)["fade"]
    assert len(np.unique(np.concatenate(seen)[:, 0])) == sum(map(len, seen)) == trials
    assert mean.trials == trials
    assert abs(mean.mean - 1) < 5 * mean.stderr < np.inf


def test_blocks_do_not_change_the_result(monkeypatch):
    alone = run(trials=600)
    monkeypatch.setattr(monte_carlo, "BLOCK", 16)  # now shorter than one scrambling
    pieces = run(trials=600)
    assert_allclose([pieces.mean, pieces.stderr], [alone.mean, alone.stderr], rtol=1e-9)


def test_every_function_sees_the_same_fades():
    network = hwsn.Network.from_snr_db(5, 5, [8, 2], sensors=2)
    options = {"trials": 40, "rng": 4, "sampling": "sobol"}
    need = hwsn.least_power(network, 0.5, **options)
    setting = network, need.plan.data_power, need.plan.pilot_power
    means = [
        need.mse.mean,
        hwsn.average_crb(*setting, **options).mse.mean,
        hwsn.sweep_power(network, [need.total_power], **options).mean[0],
        hwsn.compare_schemes(network, [need.total_power], pilot_shares=[], **options).joint.mean[0],
    ]
    assert_allclose(means, hwsn.average_mse(*setting, **options).mean)
