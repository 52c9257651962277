"""`plan_fixed` against dense algebra, a search from many starts, and signals sent by hand."""

import numpy as np
import pytest
import scipy

import hwsn
from hwsn.design.fixed_error import Design, Statistics

NOISE = np.diag([0.5, 1, 0.5, 2])
NOISE[1, 2] = NOISE[2, 1] = 0.6
SHARED = hwsn.Calibration(0, 1, np.zeros(4), NOISE)
PAIRS = hwsn.Network([hwsn.Cluster([0.5, 1], 0.2, 1, 0.5), hwsn.Cluster([0.5, 2], 0.2, 0.5, 0.5)])


def hard_case(seed, sizes, rank=None, spread_db=10):
    """Return a network, and a calibration in which every sensor shares noise with every other."""
    rng, count = np.random.default_rng(seed), sum(sizes)
    mix = rng.normal(0, 0.5, (count, rank or count + 1))
    gains = hwsn.from_db(np.linspace(spread_db / 2, -spread_db / 2, len(sizes)))
    clusters = [
        hwsn.Cluster(np.ones(size), rng.uniform(0.05, 0.5, size), gain, 0.5)
        for size, gain in zip(sizes, rng.permutation(gains), strict=True)
    ]
    return hwsn.Network(clusters), hwsn.Calibration(0, 1.5, np.zeros(count), mix @ mix.T)


def dense_mse(network, model, fades, weight, power, pilot, data):
    """The mean MSE, from the covariance of what the centre receives. Pilots are free to differ."""
    source_var, noise = model.source_var, model.observation_cov
    link_var = np.concatenate([cluster.sensor_link_var for cluster in network.clusters])
    fusion = np.eye(len(network)).repeat(network.sizes, axis=1) * weight
    mixing = fusion * np.sqrt(power / (source_var + np.diag(noise)))
    sum_cov = mixing @ (noise + source_var) @ mixing.T + fusion * link_var @ fusion.T
    error_var = hwsn.channel_error_var(network, pilot)
    gain = np.sqrt((2 * network.fading_var - error_var) * fades * data / np.diag(sum_cov))
    received_cov = gain[:, :, None] * sum_cov * gain[:, None]
    received_cov += np.diag(error_var * data / 2 + network.head_link_var)
    cross = source_var * gain * mixing.sum(axis=1)
    explained = (np.linalg.solve(received_cov, cross[..., None])[..., 0] * cross).sum(axis=1)
    return source_var - explained.mean()


def sobol_fades(clusters, exponent, seed):
    return -np.log(scipy.stats.qmc.Sobol(clusters, rng=seed).random_base2(exponent))


def dense_mse_of(plan, network, model):
    talking = plan.head_power > 0
    weight = plan.each_weight + ~talking.repeat(network.sizes)  # any sum will do for a silent head
    powers = plan.each_sensor_power, plan.pilot_power, plan.head_power
    return dense_mse(network, model, sobol_fades(len(network), 14, 2), weight, *powers)


def best_of_many_starts(network, model, total, starts=8):
    sensors, heads = sum(network.sizes), len(network)

    def mse(point, fades):
        shares = point[sensors:] ** 2
        powers = np.split(total * shares / shares.sum(), [sensors, sensors + heads])
        return dense_mse(network, model, fades, point[:sensors], *powers)

    few, rng = sobol_fades(heads, 8, 1), np.random.default_rng(1)
    points = [
        scipy.optimize.minimize(lambda x: np.log(mse(x, few)), start, method="SLSQP").x
        for start in rng.normal(size=(starts, 2 * sensors + 2 * heads))
    ]
    return min(mse(point, sobol_fades(heads, 14, 2)) for point in points)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"calibration": SHARED}, 0.2405),
        ({"calibration": SHARED, "max_head_power": 8}, 0.2747),
        ({}, 0.2113),
    ],
)
def test_it_finds_the_values_of_two_other_programs(options, expected):
    plan = hwsn.plan_fixed(PAIRS, 100, rng=0, **options)
    assert plan.converged
    assert plan.mse.mean == pytest.approx(expected, abs=5e-4)
    assert 100 * (1 - 1e-6) < plan.total_power <= 100


@pytest.mark.parametrize(
    ("case", "total"),
    [
        (hard_case(0, [2, 2, 1]), 3),
        (hard_case(1, [2, 1, 2]), 100),
        (hard_case(2, [1, 2, 2], spread_db=70), 30),
        (hard_case(3, [2, 2], rank=1), 50),
        (hard_case(4, [4]), 10),
    ],
    ids=["weak", "strong", "70 dB apart", "singular", "one cluster"],
)
def test_many_starts_do_no_better(case, total):
    network, model = case
    plan = hwsn.plan_fixed(network, total, calibration=model, rng=0)
    own = dense_mse_of(plan, network, model)
    assert own == pytest.approx(plan.mse.mean, rel=3e-3)
    assert own <= 1.002 * best_of_many_starts(network, model, total)


def test_it_swaps_a_head_where_adding_or_dropping_one_does_not_help():
    network, model = hard_case(22, [1, 2, 1, 2, 1, 1], rank=2, spread_db=3)
    plan = hwsn.plan_fixed(network, 10, calibration=model, rng=0)
    assert dense_mse_of(plan, network, model) < 0.475  # 0.484 with no swaps


def test_it_finds_weights_that_cancel_the_noise_of_another_cluster():
    network, model = hard_case(12, [2, 3], rank=3, spread_db=3)
    model = hwsn.Calibration(0, model.source_var, model.bias, 10 * model.observation_cov)
    plan = hwsn.plan_fixed(network, 1000, calibration=model, rng=0)
    assert dense_mse_of(plan, network, model) < 0.01486  # 0.01494 from each head's own weights


@pytest.mark.parametrize("seed", range(3))
def test_radios_loaded_from_the_printed_table_achieve_its_mse_and_power(seed):
    network, model = hard_case(seed, [3, 2, 2])
    plan = hwsn.plan_fixed(network, 60, calibration=model, max_head_power=9, rng=0)
    rows = [line.split() for line in str(plan).splitlines()]
    data, pilot = np.array([row[2:] for row in rows if row[0] == "head"], float).T
    power, gain, weight = np.array([row[2:] for row in rows if row[0] == "sensor"], float).T

    rng, trials = np.random.default_rng(seed), 100_000
    source = rng.normal(0, np.sqrt(model.source_var), trials)
    noise = rng.multivariate_normal(model.bias, model.observation_cov, trials)
    sent = gain * (source[:, None] + noise)
    link_var = np.concatenate([cluster.sensor_link_var for cluster in network.clusters])
    fusion = np.eye(3).repeat(network.sizes, axis=1) * weight
    fused = (sent + rng.normal(0, np.sqrt(link_var), sent.shape)) @ fusion.T
    assert np.mean(sent**2, axis=0) == pytest.approx(power, rel=0.02)
    assert np.mean(fused**2, axis=0) == pytest.approx(data, rel=0.02)

    channel = hwsn.draw_channel(network, trials, rng=rng)
    heard = hwsn.send_pilots(network, pilot, channel, rng=rng)
    estimate = hwsn.estimate_channel(network, pilot, heard)
    received = channel * fused + rng.normal(0, np.sqrt(0.5), (trials, 3, 2)) @ [1, 1j]
    turned, size = (received * np.exp(-1j * np.angle(estimate))).real, np.abs(estimate)
    covariance = size[:, :, None] * np.cov(fused.T) * size[:, None]
    covariance += np.diag(hwsn.channel_error_var(network, pilot) * data / 2 + 0.5)
    combiner = np.linalg.solve(covariance, (size * (source @ fused / trials))[..., None])[..., 0]
    squares = (source - (combiner * turned).sum(axis=1)) ** 2
    assert abs(squares.mean() - plan.mse.mean) < 4 * squares.std() / np.sqrt(trials)


def test_the_gradient_agrees_with_differences():
    model, rng = Statistics.of(*hard_case(0, [2, 3])), np.random.default_rng(0)
    point, fades = rng.uniform(0.5, 2, 12), rng.exponential(size=(20, 2))

    def log_odds(x):
        return model.log_odds(Design(x[:5], x[5:10], np.exp(x[10:])), fades, np.full(20, 0.05))

    numeric = scipy.optimize.approx_fprime(point, lambda x: log_odds(x)[0])
    assert np.concatenate(log_odds(point)[1]) == pytest.approx(numeric, abs=1e-6)


def test_many_draws_at_once_agree_with_a_few_at_a_time():
    model, rng = Statistics.of(*hard_case(0, [1] * 30)), np.random.default_rng(0)
    design, fades = Design(*rng.uniform(0.5, 2, (3, 30))), rng.exponential(size=(5000, 30))
    apart = [model.combine(design, part)[0] for part in np.split(fades, 10)]
    assert model.combine(design, fades)[0] == pytest.approx(np.concatenate(apart))


@pytest.mark.parametrize("unit", [1e-12, 1e-3, 1e9])
def test_the_unit_of_power_does_not_matter(unit):
    clusters = [
        hwsn.Cluster(c.observation_cov, unit * c.sensor_link_var, c.fading_var, unit * 0.5)
        for c in PAIRS.clusters
    ]
    plain = hwsn.plan_fixed(PAIRS, 100, calibration=SHARED, max_head_power=8, rng=0)
    scaled = hwsn.plan_fixed(
        hwsn.Network(clusters), 100 * unit, calibration=SHARED, max_head_power=8 * unit, rng=0
    )
    assert scaled.mse.mean == pytest.approx(plain.mse.mean, rel=1e-4)
    assert scaled.each_sensor_power / unit == pytest.approx(plain.each_sensor_power, rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_every_plan_keeps_its_limits_and_a_cap_never_helps(seed):
    rng = np.random.default_rng(seed)
    network, model = hard_case(seed, rng.integers(1, 4, rng.integers(1, 5)), spread_db=30)
    total = hwsn.from_db(rng.uniform(-10, 40))
    sensor, head = total * 10 ** rng.uniform(-2, 0, 2)
    caps = {"max_sensor_power": sensor, "max_head_power": head}
    plan = hwsn.plan_fixed(network, total, calibration=model, rng=0, **caps)
    assert plan.converged and plan.total_power <= total
    assert plan.each_sensor_power.max() <= sensor and plan.head_power.max() <= head
    assert np.array_equal(plan.pilot_power, plan.head_power)
    assert [len(weights) for weights in plan.fusion_weights] == list(network.sizes)
    free = hwsn.plan_fixed(network, total, calibration=model, rng=0)
    assert free.mse.mean <= 1.002 * plan.mse.mean


def test_a_budget_that_the_caps_make_useless_stays_unspent():
    plan = hwsn.plan_fixed(PAIRS, 1000, max_sensor_power=1, max_head_power=2, rng=0)
    assert plan.total_power == pytest.approx(4 * 1 + 2 * 2 * 2)


@pytest.mark.parametrize("zero", ["total_power", "max_sensor_power", "max_head_power"])
def test_no_power_leaves_the_prior(zero):
    plan = hwsn.plan_fixed(PAIRS, **{"total_power": 10, zero: 0}, rng=0)
    assert (plan.total_power, plan.mse.mean) == (0, 1)


@pytest.mark.parametrize("name", ["total_power", "max_sensor_power", "max_head_power"])
@pytest.mark.parametrize("value", [-1, np.nan, [1, 2], "1"])
def test_a_bad_power_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        hwsn.plan_fixed(PAIRS, **{"total_power": 10, name: value}, rng=0)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("hwsn.design.fixed_search._MAX_STEPS", 1)
    with pytest.warns(hwsn.ConvergenceWarning):
        assert not hwsn.plan_fixed(PAIRS, 100, rng=0).converged


def test_a_plan_survives_a_numpy_file(tmp_path):
    plan = hwsn.plan_fixed(PAIRS, 100, rng=0)
    np.savez(tmp_path / "plan.npz", **{k: v for k, v in vars(plan).items() if k != "mse"})
    loaded = hwsn.FixedPlan(**np.load(tmp_path / "plan.npz"))
    assert str(loaded) == str(plan).partition(", mean MSE")[0] != str(plan)


def test_a_plan_that_version_0_3_saved_still_opens(tmp_path):
    arrays = {"sizes": [1], "each_sensor_power": [2.0], "amplification": [4.0], "converged": True}
    np.savez(tmp_path / "plan.npz", **arrays, each_weight=[0.5], head_power=[3], pilot_power=[3])
    lines = str(hwsn.FixedPlan(**np.load(tmp_path / "plan.npz"))).splitlines()
    assert [line.split() for line in lines[1:]] == [
        ["head", "0", "3", "3"],
        ["sensor", "0", "2", "2", "0.5"],
        ["total", "power", "8"],
    ]
