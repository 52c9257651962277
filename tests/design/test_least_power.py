import numpy as np
import pytest

import hwsn
from tests import cases
from tests.design.test_fixed_plan import PAIRS, SHARED

NETWORK = cases.load("three_clusters").network


@pytest.mark.parametrize("target", [0.99, 0.3, 0.062])
def test_the_target_is_met_and_a_little_less_power_misses_it(target):
    need = hwsn.least_power(NETWORK, target, trials=500, rng=0)
    levels = hwsn.from_db(need.total_power_db + np.array([-0.02, 0]))
    short, enough = hwsn.sweep_power(NETWORK, levels, trials=500, rng=0).mean
    assert need.mse.mean <= target < short
    assert enough == pytest.approx(need.mse.mean)


def test_direct_planning_needs_less_and_holds_on_fresh_draws():
    paper, direct = (
        hwsn.least_power(NETWORK, 0.7, trials=2000, rng=0, planning=planning)
        for planning in ("paper", "direct")
    )
    assert direct.total_power < paper.total_power
    plan = direct.plan
    fresh = hwsn.average_mse(NETWORK, plan.data_power, plan.pilot_power, trials=20_000, rng=1)
    assert abs(fresh.mean - 0.7) < 4 * direct.mse.stderr


def test_a_loose_tol_stops_the_allocations_early_and_asks_for_more_power():
    loose, usual = (hwsn.least_power(NETWORK, 0.6, trials=50, rng=0, tol=t) for t in (0.3, 1e-3))
    plan = loose.plan
    again = hwsn.average_mse(NETWORK, plan.data_power, plan.pilot_power, trials=50, rng=0, tol=0.3)
    assert again == loose.mse
    assert loose.total_power > usual.total_power


def test_the_prior_is_free():
    assert hwsn.least_power(NETWORK, 1.5, trials=10, rng=0).total_power == 0


def test_no_power_beats_d3():
    with pytest.raises(ValueError, match=r"target_mse must exceed D3 = 0\.0"):
        hwsn.least_power(NETWORK, hwsn.mse_centralised(NETWORK), trials=10, rng=0)


@pytest.mark.parametrize("planning", ["paper", "direct"])
def test_it_plans_and_judges_for_the_chosen_receiver(planning, monkeypatch):
    asked = []

    def plan_training(*arguments, receiver, **options):
        asked.append(receiver)
        return hwsn.plan_training(*arguments, receiver=receiver, **options)

    monkeypatch.setattr("hwsn.experiments.averages.plan_training", plan_training)
    options = {"trials": 50, "rng": 0, "receiver": "widely_linear"}
    need = hwsn.least_power(PAIRS, 0.5, planning=planning, **options)
    assert set(asked) == {"widely_linear"}
    assert need.mse == hwsn.average_mse(
        PAIRS, need.plan.data_power, need.plan.pilot_power, **options
    )


FIXED = {"planning": "fixed", "trials": 4096, "sampling": "sobol", "rng": 0}


@pytest.mark.parametrize(("cap", "target"), [(np.inf, 0.2405), (8, 0.2747)])
def test_a_fixed_plan_needs_the_power_that_is_known_to_give_the_target(cap, target):
    need = hwsn.least_power(PAIRS, target, calibration=SHARED, max_head_power=cap, **FIXED)
    assert need.converged and need.mse.mean <= target and need.plan.head_power.max() <= cap
    assert need.total_power_db == pytest.approx(20, abs=4 * need.stderr_db + 0.02)
    assert need.stderr_db < 0.1


def test_a_fixed_plan_heeds_tol():
    options = FIXED | {"calibration": SHARED, "trials": 64, "sampling": "random"}
    loose, usual = (hwsn.least_power(PAIRS, 0.5, tol=tol, **options) for tol in (1, 1e-3))
    assert loose.total_power != usual.total_power
    assert loose.total_power == pytest.approx(usual.total_power, rel=0.05)
    with pytest.raises(ValueError, match=r"^tol"):
        hwsn.least_power(PAIRS, 0.5, tol=0, **options)


def test_it_says_when_a_cap_puts_the_target_out_of_reach():
    with pytest.raises(ValueError, match=r"out of reach.*max_head_power=1:.*stays at 0\.5"):
        hwsn.least_power(PAIRS, 0.3, max_head_power=1, **FIXED)


def test_a_fixed_plan_has_the_floor_that_shared_noise_sets():
    floor = 1 / (1 + np.linalg.inv(SHARED.observation_cov).sum())
    assert hwsn.mse_centralised(PAIRS) < 0.99 * floor
    with pytest.raises(ValueError, match=f"must exceed D3 = {floor:.6g}"):
        hwsn.least_power(PAIRS, 0.99 * floor, calibration=SHARED, **FIXED)
    assert hwsn.least_power(PAIRS, 1.01 * floor, calibration=SHARED, **FIXED).converged
    assert hwsn.least_power(PAIRS, 1, calibration=SHARED, **FIXED).total_power == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calibration": SHARED}, 'need planning="fixed"'),
        ({"max_sensor_power": 1}, 'need planning="fixed"'),
        ({"planning": "fixed", "receiver": "linear"}, "must be left out"),
        ({"planning": "fixed", "method": "global"}, "must be left out"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        hwsn.least_power(PAIRS, 0.5, trials=10, rng=0, **options)
