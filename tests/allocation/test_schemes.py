"""What every scheme and method must do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from tests import cases, literal

SOLVERS = [
    ("joint", "paper"),
    ("joint", "global"),
    ("equal_sensors", "paper"),
    ("equal_heads", "paper"),
    ("equal_heads", "gradient"),
]


@pytest.fixture(params=SOLVERS, ids="-".join)
def options(request):
    return dict(zip(("scheme", "method"), request.param, strict=True))


@pytest.mark.parametrize("index", [0, 1])
def test_reference_optima(options, index):
    values = cases.load("three_clusters").cases[index]
    case = cases.load("three_clusters", values["source_var"])
    expected = values["optimum_for_data_power_5.5"][options["scheme"]]
    result = hwsn.allocate(
        case.network, 5.5, case.pilot_power, case.channel_estimate, tol=1e-9, **options
    )
    assert_allclose(result.mse, expected["mse"], atol=1e-7)
    assert_allclose(result.sensor_power, expected["sensor_power"], atol=1e-3)
    assert_allclose(result.head_power, expected["head_power"], atol=1e-3)


@pytest.mark.parametrize("make", [cases.random_problem, cases.wild_problem])
@pytest.mark.parametrize("seed", range(12))
def test_it_spends_the_budget_reports_its_mse_and_never_worsens(options, make, seed):
    network, budget, pilots, estimate = make(seed, draws=3)
    result = hwsn.allocate(network, budget, pilots, estimate, history=True, **options)
    sensors, heads = result.sensor_power, result.head_power
    assert result.converged.all()
    assert_allclose(result.cluster_power.sum(axis=-1), budget, rtol=1e-12)
    assert_allclose(hwsn.mse(network, sensors, heads, pilots, estimate), result.mse, rtol=1e-10)
    weighted = hwsn.mse_with_weights(network, sensors, result.fusion_weights, pilots, estimate)
    assert_allclose(weighted, result.mse, rtol=1e-6)
    assert (np.diff(result.history.mse, axis=0) <= 1e-12 * result.mse).all()
    assert (result.history.mse[-1] == result.mse).all()
    if options["scheme"] != "joint":
        equal = sensors if options["scheme"] == "equal_sensors" else heads
        assert not np.ptp(equal, axis=-1).any()


def test_a_batch_equals_its_draws(options):
    network, budget, pilots, estimate = cases.random_problem(0, clusters=5, draws=6, level_db=12)
    batch = hwsn.allocate(network, budget, pilots, estimate.reshape(2, 3, 5), **options)
    assert batch.fusion_weights[1].shape == (2, 3, network.sizes[1])
    for index, draw in zip(np.ndindex(2, 3), estimate, strict=True):
        single = hwsn.allocate(network, budget, pilots, draw, **options)
        assert_allclose(single.sensor_power, batch.sensor_power[index], rtol=1e-8)
        assert single.iterations == batch.iterations[index]


def test_blocks_keep_the_order_of_the_draws(monkeypatch):
    monkeypatch.setattr("hwsn.allocation.schemes._ENTRIES_AT_ONCE", 1)
    network, budget, pilots, estimate = cases.random_problem(0, clusters=2, draws=5000)
    batch = hwsn.allocate(network, budget, pilots, estimate)
    assert_allclose(batch.mse[::499], hwsn.allocate(network, budget, pilots, estimate[::499]).mse)


def test_the_order_of_the_clusters_is_irrelevant(options):
    network, budget, pilots, estimate = cases.random_problem(4, clusters=5, draws=4, level_db=15)
    order = [3, 0, 4, 2, 1]
    shuffled = hwsn.Network([network.clusters[i] for i in order], network.source_var)
    first = hwsn.allocate(network, budget, pilots, estimate, **options)
    second = hwsn.allocate(shuffled, budget, pilots[order], estimate[:, order], **options)
    assert_allclose(second.head_power, first.head_power[:, order], rtol=1e-8)


@pytest.mark.parametrize(("budget", "estimate"), [(0, [1, 1j, 2]), (3, [0, 0, 0])])
@pytest.mark.parametrize("pilots", [0, np.inf])
def test_nothing_to_gain(options, budget, estimate, pilots):
    network = cases.load("three_clusters", 2.5).network
    result = hwsn.allocate(network, budget, pilots, estimate, **options)
    assert result.mse == 2.5
    assert result.converged
    assert_allclose(result.cluster_power.sum(), budget)


def test_a_cluster_without_a_pilot_is_not_used(options):
    network, pilots = cases.load("three_clusters").network, [1, 0, 1]
    estimate = hwsn.draw_channel_estimate(network, pilots, 5, rng=0)
    result = hwsn.allocate(network, 50, pilots, estimate, **options)
    assert not result.active[:, 1].any()
    assert (result.mse < 1).all()


@pytest.mark.parametrize("covariance", [[[0.5]], [[0.0]], np.ones((3, 3)), [[1, -1], [-1, 1]]])
def test_one_cluster_reduces_to_the_split(options, covariance):
    problem = hwsn.Network([hwsn.Cluster(covariance, 0.2, 1, 0.3)]), 4, [1], [0.5 + 1j]
    result = hwsn.allocate(*problem, tol=1e-6, **options)
    assert_allclose(result.mse, literal.algorithm_1(*problem, split_tol=1e-8)[2][-1], rtol=1e-9)


def test_an_empty_batch(options):
    network = cases.load("three_clusters").network
    assert hwsn.allocate(network, 1, 1, np.ones((0, 3)), **options).head_power.shape == (0, 3)


def test_failure_to_converge_is_reported(options):
    problem = cases.random_problem(0, clusters=5, draws=2, level_db=20)
    with pytest.warns(hwsn.ConvergenceWarning, match="2 of 2"):
        result = hwsn.allocate(*problem, tol=1e-10, max_iterations=2, **options)
    assert not result.converged.any()
    assert_allclose(result.cluster_power.sum(axis=-1), problem[1])


@pytest.mark.parametrize("scheme", ["equal_sensors", "equal_heads"])
@pytest.mark.parametrize("seed", range(4))
def test_equal_powers_match_brute_force(scheme, seed):
    network, budget, pilots, estimate = problem = cases.random_problem(seed, clusters=3)
    grid, best = np.linspace(0, budget, 151), 0
    tables = [
        literal.grid_values(part, grid, grid)
        for part in literal.dense_clusters(network, pilots, estimate)
    ]
    tables = np.array(tables if scheme == "equal_sensors" else [table.T for table in tables])
    for equal in range(1, 50):
        best = max(best, literal.best_on_grid(tables[:, equal, : 151 - 3 * equal]))
    found = hwsn.allocate(*problem, scheme=scheme, tol=1e-6).information
    assert best * (1 - 1e-9) <= found < best * 1.01
