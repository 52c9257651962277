"""Every standard error that the library reports, against the spread over repeated runs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from hwsn.experiments import monte_carlo

NETWORK = hwsn.Network.from_snr_db([8, 2], [3, 9], [9, 5], sensors=[2, 3], source_var=1.7)
PLAN, OTHER_PLAN = hwsn.TrainingPlan([1, 1], 6), hwsn.TrainingPlan([2.5, 0.5], 5)
RUNS = 80  # these fix a spread to about 8%


def assert_errors_match_the_spread(runs):
    """Each run is a list of (estimate, standard error)."""
    estimates, errors = np.array(runs).T
    assert_allclose(estimates.std(axis=1, ddof=1), np.sqrt(np.mean(errors**2, axis=1)), rtol=0.27)


def pairs(*results):
    return [(average.mean, average.stderr) for average in results]


def of_mse(**options):
    return pairs(hwsn.average_mse(NETWORK, 6, 1, **options))


def of_difference(**options):
    return pairs(hwsn.average_difference(NETWORK, PLAN, OTHER_PLAN, **options))


def of_bounds(**options):
    bounds = hwsn.average_bounds(NETWORK, 8, **options)
    return pairs(bounds.known_channel, bounds.clean_sensor_links)


def of_crb(**options):
    bounds = hwsn.average_crb(NETWORK, 6, np.inf, **options)
    return pairs(bounds.paper, bounds.tight, bounds.mse)


def of_sweep(**options):
    sweep = hwsn.sweep_power(NETWORK, [8], planning=0.25, **options)
    spending = [
        (getattr(sweep, name)[0, 0], getattr(sweep, f"{name}_stderr")[0, 0])
        for name in ("sensor_power", "head_power", "cluster_power")
    ]
    return [(sweep.mean[0], sweep.stderr[0]), *spending]


@pytest.mark.parametrize("sampling", ["random", "sobol"])
@pytest.mark.parametrize(
    "measure",
    [
        of_mse,
        *(
            pytest.param(measure, marks=pytest.mark.slow)
            for measure in (of_difference, of_bounds, of_crb, of_sweep)
        ),
    ],
)
def test_averages_over_the_fading(measure, sampling):
    runs = [measure(trials=270, rng=seed, sampling=sampling) for seed in range(RUNS)]
    assert_errors_match_the_spread(runs)


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_averages_of_many_blocks(sampling, monkeypatch):
    """Blocks that shared their random numbers would claim too small an error."""
    monkeypatch.setattr(monte_carlo, "BLOCK", 8)

    def statistic(fades):
        return monte_carlo.Outcomes({"uniform": np.exp(-fades[:, 0])}, np.full(len(fades), True))

    def fade(seed):
        sampler = monte_carlo.Sampler(270, seed, None, sampling)
        average = sampler.average("a test", statistic, 2)["uniform"].average()
        assert abs(average.mean - 0.5) < 5 * average.stderr
        return pairs(average)

    assert_errors_match_the_spread([fade(seed) for seed in range(RUNS)])


def test_simulated_signals(monkeypatch):
    monkeypatch.setattr("hwsn.estimation.estimator._TRIALS_AT_ONCE", 400)
    setting = NETWORK, 1.5, hwsn.best_fusion_weights(NETWORK, 1.5, 1.5), 1, [2, 1j]
    runs = [pairs(hwsn.simulate_mse(*setting, trials=1000, rng=seed)) for seed in range(RUNS)]
    assert_errors_match_the_spread(runs)


@pytest.mark.slow
def test_the_least_power(monkeypatch):
    # The paper's plans use no random numbers, so quicker ones serve as well.
    monkeypatch.setattr(
        "hwsn.experiments.averages.plan_training",
        lambda network, total, **_: hwsn.plan_equal_pilots(network, total, 0.25),
    )
    needs = [hwsn.least_power(NETWORK, 0.4, trials=100, rng=seed) for seed in range(RUNS)]
    assert_errors_match_the_spread([[(need.total_power_db, need.stderr_db)] for need in needs])
