"""The real part of the linear estimate, by which the book scores its gains."""

import numpy as np
import pytest

import hwsn

REAL = {"receiver": "real_part"}


@pytest.mark.parametrize("seed", range(3))
def test_its_mse_is_what_the_signals_give(seed):
    rng = np.random.default_rng(seed)
    network = hwsn.Network.random(3, rng=rng, source_var=2.0)
    sensors, heads, pilots = rng.uniform(0.5, 4, (3, 3))
    estimate = hwsn.draw_channel_estimate(network, pilots, rng=rng)
    weights = hwsn.best_fusion_weights(network, sensors, heads)
    formula = hwsn.mse(network, sensors, heads, pilots, estimate, **REAL)
    setting = network, sensors, weights, pilots, estimate
    simulated = hwsn.simulate_mse(*setting, trials=100_000, rng=rng, **REAL)

    assert abs(simulated.mean - formula) < 4 * simulated.stderr
    assert hwsn.mse_with_weights(*setting, **REAL) == pytest.approx(formula)
    assert hwsn.mse_with_weights(*setting, receiver="widely_linear") < formula
    assert formula + 10 * simulated.stderr < hwsn.mse_with_weights(*setting)


@pytest.mark.parametrize("planning", ["paper", "direct"])
def test_it_keeps_the_linear_receivers_powers(planning):
    network = hwsn.Network.random(3, rng=0)
    plan = hwsn.plan_training(network, 10, method=planning, rng=0)
    same = hwsn.plan_training(network, 10, method=planning, rng=0, **REAL)
    assert np.array_equal(plan.pilot_power, same.pilot_power)

    link = plan.pilot_power, hwsn.draw_channel_estimate(network, plan.pilot_power, 50, rng=1)
    linear = hwsn.allocate(network, plan.data_power, *link, method="global")
    real = hwsn.allocate(network, plan.data_power, *link, method="global", **REAL)
    assert np.array_equal(real.head_power, linear.head_power)
    assert real.mse == pytest.approx(
        hwsn.mse(network, real.sensor_power, real.head_power, *link, **REAL)
    )
    assert real.mse_bound is None


def test_its_average_is_what_a_run_achieves():
    network = hwsn.Network.random(4, rng=1)
    plan = hwsn.plan_training(network, 30)
    average = hwsn.average_mse(
        network, plan.data_power, plan.pilot_power, trials=4096, rng=0, sampling="sobol", **REAL
    )
    run = hwsn.run_scheme(network, plan, trials=20_000, rng=1)
    errors = (run.estimate - run.source) ** 2
    assert abs(errors.mean() - average.mean) < 4 * errors.std() / np.sqrt(len(errors))


def test_the_bounds_refuse_it_and_say_why():
    with pytest.raises(ValueError, match="real_part.*would be no bound"):
        hwsn.average_bounds(hwsn.Network.random(2, rng=0), 10, trials=10, rng=0, **REAL)
