import io
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
import tqdm.auto
from numpy.testing import assert_allclose

import hwsn
from tests import cases

NETWORK = cases.load("three_clusters").network
PILOTS = [0.6, 0.5, 0.4]
run = partial(hwsn.average_mse, NETWORK, 5.5, PILOTS, trials=7000, rng=5)


def test_the_mean_is_the_error_of_the_whole_protocol():
    rng = np.random.default_rng(0)
    channel = hwsn.draw_channel(NETWORK, 40_000, rng=rng)
    received = hwsn.send_pilots(NETWORK, PILOTS, channel, rng=rng)
    estimate = hwsn.estimate_channel(NETWORK, PILOTS, received)
    chosen = hwsn.allocate(NETWORK, 5.5, PILOTS, estimate)
    setting = NETWORK, chosen.sensor_power, chosen.fusion_weights
    signals = hwsn.transmit(*setting, channel, rng=rng)
    guess = hwsn.estimate_source(*setting, PILOTS, estimate, signals.received)
    errors = np.abs(guess - signals.source) ** 2
    average = run()
    assert abs(errors.mean() - average.mean) < 3 * np.hypot(errors.std() / 200, average.stderr)
    assert average.stderr < 1.05 * chosen.mse.std() / np.sqrt(7000)  # the weights cost nothing


@pytest.mark.parametrize(
    "make",
    [
        partial(ThreadPoolExecutor, 3),
        partial(ProcessPoolExecutor, 2, get_context("spawn")),
    ],
)
def test_executors_do_not_change_the_result(make, monkeypatch):
    monkeypatch.setattr("hwsn.experiments.monte_carlo._TASKS_AT_ONCE", 3)
    with make() as executor:
        for sampling in "random", "sobol":
            assert run(executor=executor, sampling=sampling) == run(sampling=sampling)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_a_dask_cluster_does_not_change_the_result(workers):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    with (
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=workers,
            threads_per_worker=1,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert run(executor=client.get_executor()) == run()


def test_seeds_and_generators():
    assert run(rng=6) != run()
    generator = np.random.default_rng(1)
    first = run(rng=generator)
    assert first == run(rng=np.random.default_rng(1))
    assert first != run(rng=generator)


def test_common_draws_make_differences_precise():
    plan, options = hwsn.TrainingPlan(np.array(PILOTS), 5.5), {"scheme": "equal_heads"}
    difference = partial(hwsn.average_difference, NETWORK, plan, plan, options=options)
    paired = difference(trials=7000, rng=5)
    assert_allclose(paired.mean, run(**options).mean - run().mean)
    assert paired.stderr < run().stderr / 3


def test_memory_does_not_grow_with_the_trials():
    peaks = []
    for trials in 5000, 50_000:
        tracemalloc.start()
        run(trials=trials)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_unconverged_draws_are_reported():
    with pytest.warns(hwsn.ConvergenceWarning, match="7000 of 7000"):
        assert not run(max_iterations=1).converged
    assert run().converged


@pytest.mark.parametrize(
    ("terminal", "setting", "shown"),
    [
        (True, "", True),
        (True, "HWSN_BUILD", False),
        (True, "TQDM_DISABLE", False),
        (False, "", False),
    ],
)
def test_progress_shows_only_where_somebody_watches(monkeypatch, terminal, setting, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(tqdm.auto, "tqdm", lambda **options: tqdm.tqdm(**options | {"delay": 0}))
    for name in "HWSN_BUILD", "TQDM_DISABLE":
        monkeypatch.delenv(name, raising=False)
    if setting:
        monkeypatch.setenv(setting, "1")
    run(trials=10)
    hwsn.plan_training(NETWORK, 7)
    assert ("draw" in stream.getvalue()) == ("plan_training" in stream.getvalue()) == shown


def test_average_bounds_match_explicit_channels():
    bounds = hwsn.average_bounds(NETWORK, 7, trials=5000, rng=0)
    channel = hwsn.draw_channel(NETWORK, 5000, rng=1)
    for average, solver in (
        (bounds.known_channel, hwsn.allocate_known_channel),
        (bounds.clean_sensor_links, hwsn.allocate_clean_sensor_links),
    ):
        assert abs(solver(NETWORK, 7, channel).mse.mean() - average.mean) < 5 * average.stderr


@pytest.mark.parametrize("planning", ["paper", 0.25])
def test_a_sweep_is_its_points_on_common_draws(planning):
    sweep = hwsn.sweep_power(NETWORK, [1, 10], trials=500, rng=3, planning=planning)
    point = hwsn.average_mse(NETWORK, sweep.data_power[1], sweep.pilot_power[1], trials=500, rng=3)
    assert_allclose([sweep.mean[1], sweep.stderr[1]], [point.mean, point.stderr])
    spent = hwsn.total_power_used(NETWORK, sweep.sensor_power, sweep.head_power, sweep.pilot_power)
    assert_allclose(spent, [1, 10])
    assert 1 <= sweep.active[0].sum() < sweep.active[1].sum() <= 3
