"""`run_scheme` with a plan that has no feedback."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from tests.design.test_fixed_plan import PAIRS, SHARED
from tests.field.test_scheme import assert_mean, assert_predicted

MODEL = dataclasses.replace(SHARED, source_mean=15, bias=[1, -1, 0, 2])


@pytest.fixture(scope="module")
def plan():
    caps = {"max_head_power": 8, "max_sensor_power": 12}
    return hwsn.plan_fixed(PAIRS, 100, calibration=MODEL, **caps, rng=0)


def record(rows, gaps):
    rng = np.random.default_rng(1)
    true = rng.normal(15, 1, rows)
    readings = true[:, None] + rng.multivariate_normal(MODEL.bias, MODEL.observation_cov, rows)
    return np.where(rng.random(readings.shape) < gaps, np.nan, readings), true


def test_it_achieves_the_mse_and_spends_the_power_that_the_plan_states(plan):
    run = hwsn.run_scheme(PAIRS, plan, calibration=MODEL, trials=50_000, rng=0)
    assert_predicted(run, run.source)
    assert_mean(run.mse, plan.mse.mean)
    assert_mean(run.power, plan.total_power)


def test_under_another_calibration_the_radios_keep_their_printed_gains(plan):
    other = dataclasses.replace(MODEL, source_var=3, observation_cov=np.diag([1, 2, 3, 4]))
    run = hwsn.run_scheme(PAIRS, plan, calibration=other, trials=50_000, rng=0)
    assert_predicted(run, run.source)
    gain, spent = np.sqrt(plan.amplification), plan.pilot_power.sum()
    sent_cov = np.outer(gain, gain) * (other.observation_cov + 3)
    for cluster, own in zip(PAIRS.clusters, [slice(2), slice(2, 4)], strict=True):
        received_cov = sent_cov[own, own] + np.diag(cluster.sensor_link_var)
        spent += plan.each_weight[own] @ received_cov @ plan.each_weight[own]
    assert_mean(run.power, spent + np.trace(sent_cov))


def test_with_gaps_the_prediction_holds(plan):
    readings, true = record(50_000, gaps=0.3)
    run = hwsn.run_scheme(PAIRS, plan, readings, calibration=MODEL, rng=0, receiver="widely_linear")
    assert_predicted(run, true)
    assert plan.mse.mean < run.mse.mean() and run.mse.max() <= MODEL.source_var


def test_a_gap_that_uncovers_noise_does_not_carry_a_head_over_its_cap():
    noise = np.array([[4.0, 5.9], [5.9, 9.0]])  # the head subtracts one reading from the other
    network = hwsn.Network([hwsn.Cluster(noise, 0.01, 1, 0.5)])
    plan = hwsn.plan_fixed(network, 100, max_head_power=8, rng=0)
    assert plan.each_weight.prod() < 0 and plan.head_power == pytest.approx(8)
    rng = np.random.default_rng(2)
    true = rng.normal(size=20_000)
    readings = np.column_stack([true + rng.normal(0, 2, len(true)), true * np.nan])
    run = hwsn.run_scheme(network, plan, readings, rng=0)
    assert_mean(run.power, 2 * 8 + plan.each_sensor_power[0])
    assert_predicted(run, true)


def test_a_silent_row_gets_the_prior_and_spends_only_pilots(plan):
    run = hwsn.run_scheme(PAIRS, plan, np.full(4, np.nan), calibration=MODEL, rng=0)
    assert_allclose([run.estimate, run.mse, run.power], [[15], [1], [plan.pilot_power.sum()]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"receiver": "linear"}, "FixedPlan, receiver"),
        ({"method": "global"}, "must be left out"),
        ({"scheme": "equal_heads"}, "must be left out"),
        ({"network": hwsn.Network.from_snr_db(5, 5, [3, 3], sensors=[1, 3])}, "^plan.*sizes"),
    ],
)
def test_what_a_fixed_plan_cannot_do_is_refused(plan, changes, message):
    with pytest.raises(ValueError, match=message):
        hwsn.run_scheme(**{"network": PAIRS, "plan": plan, "trials": 5, "rng": 0} | changes)


@pytest.mark.parametrize("labels", [(), ("north", "east", "south", "west")])
def test_a_calibration_and_a_plan_can_be_kept_in_numpy_files(plan, labels, tmp_path):
    def reloaded(thing):
        arrays = {name: value for name, value in vars(thing).items() if name != "mse"}
        np.savez(tmp_path / "kept.npz", **arrays)
        with np.load(tmp_path / "kept.npz") as kept:
            return type(thing)(**kept)

    model = dataclasses.replace(MODEL, labels=labels)
    assert reloaded(model).labels == labels
    for each in plan, hwsn.plan_equal_pilots(PAIRS, 10, 0.3):
        before = hwsn.run_scheme(PAIRS, each, calibration=model, trials=9, rng=0)
        after = hwsn.run_scheme(PAIRS, reloaded(each), calibration=reloaded(model), trials=9, rng=0)
        assert_allclose([after.estimate, after.mse], [before.estimate, before.mse])
