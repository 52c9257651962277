import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime, minimize

import hwsn
from hwsn.allocation.schemes import Allocator
from hwsn.training.direct import _Sample
from hwsn.training.lookahead import search_ahead
from tests import cases, literal

SCHEMES = ["joint", "equal_sensors", "equal_heads"]


@pytest.mark.parametrize("tol", [2, 0.5, 0.02, 1e-3, 1e-6])
def test_looking_ahead_takes_the_steps_of_golden_section_in_fewer_calls(tol):
    rng, calls = np.random.default_rng(0), []
    lower, upper, pace = rng.uniform([[0], [0.5], [1]], [[0.4], [1], [40]], (3, 200))

    def many_peaks(point):
        calls.append(point)
        return np.sin(pace * point) + point

    points, values, steps = search_ahead(many_peaks, lower, upper, tol)
    assert len(calls) <= steps / 5 + 1
    plain = hwsn.golden_section(many_peaks, lower, upper, tol=tol)
    assert steps == plain.iterations
    assert_allclose([points, values], [plain.point, plain.value], atol=1e-9)


def test_a_plan_is_found_with_a_tolerance_below_rounding():
    network = hwsn.Network.from_snr_db(5, 5, [14, 8, 2])
    fine, usual = (hwsn.plan_training(network, 10, tol=tol) for tol in (1e-20, 1e-6))
    assert fine.converged
    assert fine.data_power == pytest.approx(usual.data_power, rel=1e-3)


def test_the_rule_minimises_the_channel_error_above_its_threshold():
    network = cases.load("three_clusters").network
    threshold = hwsn.pilot_threshold(network)
    assert hwsn.pilot_rule(network, threshold).min() == 0
    fit = minimize(
        lambda pilots: hwsn.channel_error_var(network, np.abs(pilots)).sum(),
        np.ones(3),
        constraints={"type": "eq", "fun": lambda pilots: pilots.sum() - 2 * threshold},
        tol=1e-14,
    )
    assert_allclose(hwsn.pilot_rule(network, 2 * threshold), fit.x, rtol=1e-5)


@pytest.mark.parametrize("index", range(3))
def test_the_papers_plan_matches_the_stored_pilots(index):
    case = cases.load("pilot_designs")
    design = case.pilot_power[index]
    plan = hwsn.plan_training(case.network, hwsn.from_db(design["total_power_db"]))
    # The peak is flat, so two searches stop a little apart.
    assert_allclose(plan.pilot_power, design["paper"], rtol=0.03, atol=1e-4)


def test_the_objective_is_algorithm_1_at_the_mean_gain():
    network = cases.load("three_clusters").network
    pilots = hwsn.pilot_rule(network, 2)
    gain = 2 * network.fading_var - hwsn.channel_error_var(network, pilots)
    expected = literal.algorithm_1(network, 8, pilots, np.sqrt(gain), split_tol=1e-8)[2][-1]
    assert_allclose(1 / (1 + hwsn.training_objective(network, 10, 2)), expected, rtol=1e-6)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("level_db", [5, 25, 35])
def test_the_search_finds_the_higher_peak(scheme, level_db):
    network, total = cases.load("two_peaks").network, hwsn.from_db(level_db)
    plan = hwsn.plan_training(network, total, scheme=scheme)
    grid = hwsn.training_objective(network, total, np.linspace(0, total, 400), scheme=scheme)
    found = hwsn.training_objective(network, total, plan.training_power, scheme=scheme)
    assert found > 0.997 * grid.max()
    assert plan.converged
    assert_allclose(plan.total_power, total)


def test_the_objective_jumps_at_the_threshold():
    case = cases.load("two_peaks")
    around = hwsn.pilot_threshold(case.network) * np.array([1 - 1e-9, 1 + 1e-9])
    below, above = hwsn.training_objective(case.network, hwsn.from_db(case.total_power_db), around)
    assert above < 0.7 * below


def test_a_plan_checks_its_powers_and_takes_a_list():
    assert hwsn.TrainingPlan([1, 2], 3).total_power == 6
    for pilots, data_power, name in ([-1, 2], 3, "pilot_power"), ([1, 2], -3, "data_power"):
        with pytest.raises(ValueError, match=name):
            hwsn.TrainingPlan(pilots, data_power)


def test_without_clusters_equal_powers_give_half_to_the_pilots():
    """The published result of Şenol and Tepedelenlioglu."""
    network = hwsn.Network([hwsn.Cluster(0.3, 1e-12, 1, 0.5)] * 4)
    shares = np.linspace(0.4, 0.6, 21)[:, None]
    pilots, heads = 2 * shares * np.ones(4), 2 * (1 - shares) * np.ones(4)
    estimate = np.sqrt(hwsn.channel_estimate_var(network, pilots))
    assert_allclose(shares[hwsn.mse(network, 1e-3, heads, pilots, estimate).argmin()], 0.5)


def test_equal_pilots():
    plan = hwsn.plan_equal_pilots(cases.load("three_clusters").network, 12, 0.25)
    assert_allclose([*plan.pilot_power, plan.data_power], [1, 1, 1, 9])


@pytest.mark.parametrize("index", range(3))
def test_direct_plans_match_the_stored_designs_and_beat_the_paper(index):
    case = cases.load("pilot_designs")
    network, design = case.network, case.pilot_power[index]
    total = hwsn.from_db(design["total_power_db"])
    plan = hwsn.plan_training(network, total, method="direct", rng=0)
    assert_allclose(plan.total_power, total)
    excess = {}
    for name in "direct", "paper":
        stored = hwsn.TrainingPlan(np.array(design[name]), total - sum(design[name]))
        excess[name] = hwsn.average_difference(
            network, plan, stored, trials=2048, rng=1, sampling="sobol"
        )
    assert excess["direct"].mean < 0.001 * -excess["paper"].mean + 3 * excess["direct"].stderr
    assert excess["paper"].mean < -10 * excess["paper"].stderr


def test_a_direct_plan_switches_off_a_pilot_that_descent_alone_would_keep():
    levels = [8, -4, -4, 7, -5], [3, 1, 5, 9, 5], [7, 38, 14, 7, 20]
    network = hwsn.Network.from_snr_db(*levels, sensors=[2, 4, 5, 4, 5])
    local = np.array([0.297, 0.023, 0.155, 1.411, 0.128])  # a local minimum
    plans = hwsn.plan_training(network, 7, method="direct", rng=0), hwsn.TrainingPlan(local, 4.986)
    excess = hwsn.average_difference(network, *plans, trials=2048, rng=1, sampling="sobol")
    assert plans[0].pilot_power[0] == 0 and excess.mean < -0.001


@pytest.mark.parametrize("seed", range(6))
def test_direct_plans_never_lose_to_the_paper(seed):
    network, total, *_ = cases.random_problem(seed, clusters=1 + seed % 3)
    options = {"scheme": SCHEMES[seed // 2], "receiver": list(literal.RECEIVERS)[seed % 3]}
    direct = hwsn.plan_training(network, total, method="direct", rng=seed, **options)
    paper = hwsn.plan_training(network, total, **options)
    excess = hwsn.average_difference(
        network, direct, paper, trials=4000, rng=99, options=options, other_options=options
    )
    assert excess.mean <= 3 * excess.stderr


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("receiver", ["linear", "widely_linear"])
def test_the_envelope_gradient_matches_finite_differences(scheme, receiver):
    fades = np.random.default_rng(0).exponential(size=(8, 3))
    allocator = Allocator(scheme, "paper", receiver, 1e-11, 10_000)
    network = cases.load("three_clusters", 2.5).network

    def judge(powers):  # three pilots, then the data power
        sample = _Sample(network, powers.sum(), allocator, fades, lambda steps: None)
        return sample.judge(powers[None, :3] / powers[3])

    powers = np.array([0.6, 4, 2.5, 13])
    verdict = judge(powers)
    expected = -approx_fprime(powers, lambda powers: judge(powers).cost[0], 1e-5)
    assert_allclose([*verdict.worth[0], *verdict.data_worth], expected, rtol=5e-3, atol=1e-6)


@pytest.mark.parametrize("method", ["paper", "direct"])
@pytest.mark.parametrize("total", [0, 1e-4, 1e6])
def test_extreme_budgets(method, total):
    plan = hwsn.plan_training(cases.load("three_clusters").network, total, method=method, rng=0)
    assert (plan.pilot_power >= 0).all()
    assert_allclose(plan.total_power, total)
