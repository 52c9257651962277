"""`compare_schemes` against separate runs of each scheme, and against its own spread."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import hwsn
from hwsn.experiments import averages, monte_carlo
from tests.cases import load

NETWORK = hwsn.Network.from_snr_db([8, 2], [3, 9], [9, 1], sensors=[2, 3], source_var=1.7)


def table(result):
    curves = [value for value in vars(result).values() if isinstance(value, hwsn.Curve)]
    means = np.column_stack([curve.mean for curve in curves])
    return means, np.column_stack([curve.stderr for curve in curves])


@pytest.mark.parametrize(("receiver", "totals"), [("linear", [2, 40]), ("printed", [5])])
def test_agrees_with_each_scheme_run_alone(receiver, totals):
    shares, tuning = [0.1, 0.5], {"receiver": receiver, "tol": 0.03}
    options = {"trials": 200, "rng": 3, **tuning}
    result = hwsn.compare_schemes(NETWORK, totals, pilot_shares=shares, **options)
    for row, total in enumerate(totals):
        plan = hwsn.plan_training(NETWORK, total, **tuning)
        full = hwsn.average_crb(NETWORK, plan.data_power, plan.pilot_power, **options)
        assert result.training_share[row] == pytest.approx(plan.training_power / total)
        expected = [(result.joint, None, row, full.mse), (result.crb, None, row, full.paper)]
        for column, share in enumerate(shares):
            alone = hwsn.average_mse(NETWORK, (1 - share) * total, share * total / 2, **options)
            expected.append((result.equal_pilots, result.pilot_factor, (row, column), alone))
        factors = {"equal_sensors": result.sensor_factor, "equal_heads": result.head_factor}
        for scheme, factor in factors.items():
            plan = hwsn.plan_training(NETWORK, total, scheme=scheme, **tuning)
            alone = hwsn.average_mse(
                NETWORK, plan.data_power, plan.pilot_power, scheme=scheme, **options
            )
            expected.append((getattr(result, scheme), factor, row, alone))

        for curve, factor, index, alone in expected:
            assert curve.mean[index] == pytest.approx(alone.mean, rel=1e-10)
            assert curve.stderr[index] == pytest.approx(alone.stderr, rel=1e-8)
            if factor is not None:
                lost = (alone.mean - full.mse.mean) / (1.7 - full.paper.mean)
                assert factor.mean[index] == pytest.approx(lost, rel=1e-8)


def test_standard_errors_match_the_spread_over_seeds(monkeypatch):
    # The paper's plans use no random numbers, so one of each serves all seeds.
    plan = cache(lambda total, scheme: hwsn.plan_training(NETWORK, total, scheme=scheme, tol=0.05))
    monkeypatch.setattr(
        averages, "plan_training", lambda _, total, scheme, **__: plan(total, scheme)
    )
    options = {"trials": 150, "pilot_shares": [0.1], "tol": 0.05}
    runs = [hwsn.compare_schemes(NETWORK, [0.5], rng=seed, **options) for seed in range(45)]
    means, stderrs = np.swapaxes([table(run) for run in runs], 0, 1)
    ratio = means.std(axis=0, ddof=1) / stderrs.mean(axis=0)
    np.testing.assert_allclose(ratio, 1, atol=0.32)  # 45 runs fix a spread to about 11%


def test_equal_pilots_can_beat_the_full_scheme():
    case = load("equal_pilots_win")
    total = [hwsn.from_db(case.total_power_db)]
    result = hwsn.compare_schemes(
        case.network, total, trials=300, rng=0, pilot_shares=[0.25], tol=0.01
    )
    for curve, known in (result.joint, 0.106), (result.equal_pilots, 0.100):
        assert curve.mean.item() == pytest.approx(known, abs=0.001 + 3 * curve.stderr.item())
    assert result.pilot_factor.mean.item() < -5 * result.pilot_factor.stderr.item()


def test_workers_do_not_change_the_result(monkeypatch):
    class Pickling(ThreadPoolExecutor):
        """Sends each task as a process pool would, without the cost of starting one."""

        tasks = 0

        def submit(self, *task):
            self.tasks += 1
            return super().submit(*pickle.loads(pickle.dumps(task)))

    monkeypatch.setattr(monte_carlo, "BLOCK", 30)
    options = {"trials": 50, "rng": 1, "pilot_shares": [0.3], "tol": 0.05}
    with Pickling(2) as pool:
        shared = hwsn.compare_schemes(NETWORK, [1], executor=pool, **options)
    assert pool.tasks == 2
    np.testing.assert_array_equal(
        table(shared), table(hwsn.compare_schemes(NETWORK, [1], **options))
    )


def test_a_generator_gives_every_power_the_same_fading():
    rng = np.random.default_rng(0)
    result = hwsn.compare_schemes(NETWORK, [3, 3], trials=20, rng=rng, pilot_shares=[], tol=0.1)
    means, _ = table(result)
    np.testing.assert_array_equal(means[0], means[1])
    assert result.pilot_factor.mean.shape == result.equal_pilots.stderr.shape == (2, 0)


def test_no_pilots_or_no_data_leave_the_prior():
    result = hwsn.compare_schemes(NETWORK, [3], trials=20, rng=0, pilot_shares=[0, 1], tol=0.1)
    np.testing.assert_allclose(result.equal_pilots.mean, 1.7)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("network", "vineyard"),
        ("total_power", 3),
        ("total_power", []),
        ("total_power", [0]),
        ("total_power", [np.nan]),
        ("total_power", [1e-12]),
        ("pilot_shares", 0.25),
        ("pilot_shares", [25]),
        ("pilot_shares", [-0.1]),
        ("planning", "best"),
        ("receiver", "matched"),
        ("trials", 1),
        ("rng", -1),
        ("executor", 2),
        ("tol", 0),
    ],
)
def test_bad_input_is_named(name, value):
    arguments = {"network": NETWORK, "total_power": [1], "trials": 10, "rng": 0, "tol": 0.3}
    with pytest.raises(ValueError, match=name):
        hwsn.compare_schemes(**arguments | {name: value})
