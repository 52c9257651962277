"""Each warning fires on the fault that it names, and on no ordinary input."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import hwsn

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NETWORK = hwsn.Network.from_snr_db(10, 10, [10, 8], sensors=4)
PLAN = hwsn.TrainingPlan([3, 3], 30)
NAMES = list("abcdefgh")
DEVIATION = np.linspace(0.2, 0.8, 8)


def record(rows, seed=0, gaps=0.0, draw=lambda rng, shape: rng.normal(size=shape)):
    rng = np.random.default_rng(seed)
    true = 20 + 2 * draw(rng, rows)
    readings = true[:, None] + np.arange(8) + DEVIATION * draw(rng, (rows, 8))
    return np.where(rng.random(readings.shape) < gaps, np.nan, readings), true


def remembering(memory):
    """Return a way to draw unit-variance rows whose lag-one correlation is `memory`."""

    def draw(rng, shape):
        white = rng.normal(size=shape)
        white[1:] *= np.sqrt(1 - memory**2)
        return lfilter([1], [1, -memory], white, axis=0)

    return draw


CALIBRATION = hwsn.calibrate(*record(2000))


def run(readings, calibration=CALIBRATION):
    return hwsn.run_scheme(NETWORK, PLAN, readings, calibration=calibration, rng=0)


ORDINARY = {
    "gaussian": remembering(0),
    "short memory": remembering(0.7),
    "laplace": lambda rng, shape: rng.laplace(0, 0.5**0.5, shape),
    "uniform": lambda rng, shape: rng.uniform(-(3**0.5), 3**0.5, shape),
}


@pytest.mark.parametrize("kind", ORDINARY)
@pytest.mark.parametrize(("rows", "gaps"), [(120, 0), (400, 0.2), (3000, 0.05)])
def test_ordinary_records_pass_quietly(kind, rows, gaps):
    rows *= 3 if kind == "short memory" else 1  # three such rows are worth one
    for seed in range(5):
        calibration = hwsn.calibrate(*record(rows, seed, gaps, ORDINARY[kind]))
        calibration.apply_to(NETWORK)
        later, true = record(500, 100 + seed, gaps, ORDINARY[kind])
        result = run(later, calibration)
        assert 0.5 < np.mean((result.estimate - true) ** 2) / result.mse.mean() < 2
        run(later[0], calibration)


@pytest.mark.parametrize("first", [0, 700, 999])
def test_a_dying_sensor_is_named_with_its_rows_and_the_remedy_works(first):
    readings, true = record(1000, seed=1)
    readings[first:, 3] = 122.153
    place = (
        rf"1 of 8 columns.*column 3 \({1000 - first} of rows {first} to 999, reading 122.153\).*NaN"
    )
    with pytest.warns(hwsn.ReadingsWarning, match=place):
        run(readings)
    readings[first:, 3] = np.nan
    mended = run(readings)
    assert_allclose(np.mean((mended.estimate - true) ** 2), mended.mse.mean(), rtol=0.25)


@pytest.mark.parametrize("code", [122.153, -999])
def test_a_fault_in_both_halves_of_the_record_is_named_and_the_remedy_works(code):
    readings, true = record(2000)
    true[:10], readings[950:1050, 3] = np.nan, code
    with pytest.warns(hwsn.ReadingsWarning, match=r": column d \(100 of rows 950 to 1049,.*NaN"):
        spoilt = hwsn.calibrate(pd.DataFrame(readings, columns=NAMES), true)
    assert spoilt.holdout_ratio < 1.3  # so held-out time cannot see it
    readings[950:1050, 3] = np.nan
    assert_allclose(hwsn.calibrate(readings, true).bias, np.arange(8), atol=0.06)


def outliers_named(function, *arguments):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments)
    found = [each for each in caught if each.category is hwsn.ReadingsWarning]
    assert all(each.filename == __file__ for each in found)
    return " ".join(str(each.message) for each in found)


@pytest.mark.parametrize("code", [-999, 9999, 85, 0, -1])
@pytest.mark.parametrize("share", [0.001, 0.15, 0.47])
@pytest.mark.parametrize("spoilt", [[0], [4], [1, 2, 3, 4, 5, 6], list(range(9))], ids=str)
def test_any_code_in_any_share_is_named_with_its_columns_and_rows(code, share, spoilt):
    readings, true = record(1000, seed=len(spoilt))
    table = np.column_stack([true, readings]).round(1 + len(spoilt) % 2)
    rows = np.sort(np.random.default_rng(0).permutation(1000)[: round(1000 * share)])
    table[np.ix_(rows, spoilt)] = code
    place = f"({len(rows)} of rows {rows[0]} to {rows[-1]}, reading {code})"
    expected = [f"column {['reference', *range(8)][k]} {place}" for k in spoilt]

    def places(*call):
        return re.findall(r"column \w+ \(.*?\)", outliers_named(*call))

    assert places(hwsn.calibrate, table[:, 1:], table[:, 0]) == expected
    assert places(run, table[:, 1:]) == [text for text in expected if "reference" not in text]


@pytest.mark.parametrize("column", [0, 3])
@pytest.mark.parametrize("share", [0.15, 0.45])
def test_a_code_that_the_source_could_take_is_named(column, share):
    readings, true = record(1000)
    table = np.column_stack([true, readings]) - 17
    table[np.random.default_rng(0).random(1000) < share, column] = 0
    name = ["reference", *range(8)][column]
    message = outliers_named(hwsn.calibrate, table[:, 1:], table[:, 0])
    assert re.search(rf"1 of 9 columns.*column {name} \(.*reading 0\)", message)


def test_a_column_of_nothing_but_a_code_is_named():
    readings, true = record(300)
    readings[:, 2] = -999
    assert "column 2 (300 of rows 0 to 299" in outliers_named(hwsn.calibrate, readings, true)


def rain(seed, dry_noise, digits, rows=2000):
    rng = np.random.default_rng(seed)
    true = rng.exponential(4, rows) * (rng.random(rows) < 0.08)
    readings = true[:, None] * rng.normal(1, 0.1, (rows, 8)) + rng.normal(0, dry_noise, (rows, 8))
    return readings.round(digits), true.round(digits)


@pytest.mark.parametrize("dry_noise", [0, 0.02])
@pytest.mark.parametrize("digits", [1, 9])
def test_rain_is_no_fault_but_a_code_among_it_is(dry_noise, digits):
    for seed in range(3):
        past, true = rain(seed, dry_noise, digits)
        later = rain(seed + 100, dry_noise, digits, rows=500)[0]
        assert not outliers_named(hwsn.calibrate, past, true)
        with warnings.catch_warnings(action="ignore", category=hwsn.CalibrationWarning):
            calibration = hwsn.calibrate(past, true)
        assert not outliers_named(run, later, calibration)
    past[::5], true[::5], later[::5] = -99, -99, -99
    assert outliers_named(hwsn.calibrate, past, true).count("400 of rows 0 to 1995") == 9
    assert outliers_named(run, later, calibration).count("100 of rows 0 to 495") == 8


def test_rounded_and_measured_readings_are_no_outliers():
    true = np.random.default_rng(0).normal(20, 2, 2000)
    rounded = np.round(true[:, None] + np.random.default_rng(1).normal(0, 0.05, (2000, 3)))
    stations = hwsn.load_temperatures()[1]
    with warnings.catch_warnings(action="ignore", category=hwsn.CalibrationWarning):
        warnings.simplefilter("error", hwsn.ReadingsWarning)
        assert np.abs(hwsn.calibrate(rounded, true.round()).bias).max() < 0.05
        assert np.abs(hwsn.calibrate(stations[:, 1:], stations[:, 0]).bias).max() < 3


def test_a_sensor_that_sticks_at_a_plausible_value_is_named():
    readings = record(1000, seed=1)[0]
    readings[500:, 1] = 21
    with pytest.warns(hwsn.ReadingsWarning, match="1 of 8 columns.*column b "):
        run(pd.DataFrame(readings, columns=NAMES))


@pytest.mark.parametrize("first", [0, 45])
def test_another_unit_is_noticed(first):
    readings = record(50, seed=1)[0]
    readings[first:] = 32 + 1.8 * readings[first:]
    assert "Check the unit" in outliers_named(run, readings)


@pytest.mark.parametrize("seed", range(5))
def test_drifting_errors_fail_on_held_out_time(seed):
    rng = np.random.default_rng(seed)
    true = rng.normal(20, 2, 2000)
    readings = true[:, None] + DEVIATION * remembering(0.998)(rng, (2000, 8))
    with pytest.warns(hwsn.CalibrationWarning, match="errors change with time") as caught:
        ratio = hwsn.calibrate(readings, true).holdout_ratio
    assert f"{ratio:.1f} times" in str(caught[0].message)


def test_the_holdout_ratio_is_that_of_the_wired_estimator():
    readings, true = record(4000)
    readings[2000:] += 0.1 * np.arange(8)
    ratios = []
    for fit, test in (slice(2000), slice(2000, None)), (slice(2000, None), slice(2000)):
        errors, prior = readings[fit] - true[fit, None], true[fit].var(ddof=1)
        weights = np.linalg.solve(np.cov(errors.T) + prior, np.full(8, prior))
        estimate = true[fit].mean() + (readings[test] - readings[fit].mean(axis=0)) @ weights
        ratios.append(np.mean((estimate - true[test]) ** 2) / (prior * (1 - weights.sum())))
    assert max(ratios) > 1.5
    with warnings.catch_warnings(action="ignore", category=hwsn.CalibrationWarning):
        assert_allclose(hwsn.calibrate(readings, true).holdout_ratio, max(ratios), rtol=1e-3)
    assert 0.85 < CALIBRATION.holdout_ratio < 1.2


def test_a_reference_made_from_the_readings_is_noticed():
    readings = record(500)[0]
    for reference, what in (readings[:, 5], "column 5"), (readings.mean(axis=1), "the mean"):
        with pytest.warns(hwsn.CalibrationWarning, match=f"reference is {what}"):
            hwsn.calibrate(readings, reference)


def test_named_columns_are_aligned_or_refused():
    past, true = record(500)
    calibration = hwsn.calibrate(pd.DataFrame(past, columns=NAMES), true)
    assert calibration.labels == tuple(NAMES)
    later = pd.DataFrame(record(20, seed=1)[0], columns=NAMES)
    expected = run(later.to_numpy(), calibration).estimate
    for table in later, later[NAMES[::-1]], later.assign(note="dry"):
        assert_allclose(run(table, calibration).estimate, expected)
    one_row = later[NAMES[::-1]].iloc[0]
    assert_allclose(run(one_row, calibration).mse, run(later.to_numpy()[0], calibration).mse)
    assert_allclose(run(one_row, calibration).power, run(later.to_numpy()[0], calibration).power)
    for table in later.rename(columns={"c": "z"}), later[["c", *NAMES]]:
        with pytest.raises(ValueError, match=r"\['c'\] are missing, repeated"):
            run(table, calibration)


def test_a_reference_is_matched_by_its_index_or_refused():
    past, true = record(300)
    frame, series = pd.DataFrame(past), pd.Series(true)
    found = hwsn.calibrate(frame, series.sample(frac=1, random_state=0))
    assert_allclose(found.observation_cov, hwsn.calibrate(past, true).observation_cov)
    with pytest.raises(ValueError, match="^reference must have each label"):
        hwsn.calibrate(frame, series.set_axis(range(1, 301)))


def test_dropped_noise_that_matters_is_reported_with_the_true_floor():
    noise = np.eye(8) + 0.5
    with pytest.warns(hwsn.SharedNoiseWarning, match="plan_fixed") as caught:
        network = hwsn.Calibration(0, 4, 0, noise).apply_to(NETWORK)
    claimed, _, floor = map(float, re.findall(r"\d\.\d+", str(caught[0].message)))
    expected = hwsn.mse_centralised(network), 1 / (1 / 4 + np.linalg.inv(noise).sum())
    assert_allclose([claimed, floor], expected, rtol=2e-3)
    hwsn.Calibration(0, 4, 0, np.eye(8) + 0.01).apply_to(NETWORK)


MAP = np.array([[30, 10], [-20, 25], [410, 15], [380, -40]]), np.array([[0, 0], [400, 0]]), [0, 600]
RADIO = {"frequency_hz": 868e6, "bandwidth_hz": 125e3, "noise_figure_db": 6, "observation_var": 1}
RADIO |= {"sensor_path_exponent": 3, "head_path_exponent": 3}


@pytest.mark.parametrize(
    ("changes", "metre", "origin", "unit"),
    [
        ({"frequency_hz": 868}, 1, 0, "in MHz"),
        ({"frequency_hz": 2.4}, 1, 0, "in GHz"),
        ({"bandwidth_hz": 125}, 1, 0, "in kHz"),
        ({}, 1e-3, 0, "in kilometres"),
        ({}, 9e-6, [51.0, 3.7], "in degrees"),
    ],
)
def test_a_wrong_unit_is_named(changes, metre, origin, unit):
    positions = (np.multiply(points, metre) + origin for points in MAP)
    with pytest.warns(hwsn.UnitWarning, match=unit):
        hwsn.Network.from_link_budget(*positions, **RADIO | changes)


@pytest.mark.parametrize("frequency", [27e6, 433e6, 2.4e9, 60e9])
@pytest.mark.parametrize(("metre", "origin"), [(1, 0), (0.05, 0), (30, 0), (1, [5e5, 5.6e6])])
def test_a_room_a_county_and_a_national_grid_pass_quietly(frequency, metre, origin):
    positions = (np.multiply(points, metre) + origin for points in MAP)
    network = hwsn.Network.from_link_budget(*positions, **RADIO | {"frequency_hz": frequency})
    assert network.fading_var.max() < 1


def test_a_spreadsheets_faults_are_named_by_column_and_the_remedy_works():
    past, true = record(300)
    frame = pd.DataFrame(past, columns=NAMES)
    with pytest.raises(ValueError, match=r"fewer in columns \['Unnamed: 9'\]"):
        hwsn.calibrate(frame.assign(**{"Unnamed: 9": np.nan}), true)
    frame["c"] = ["#DIV/0!", *map(str, past[1:, 2])]
    with pytest.raises(ValueError, match=r"\['c'\].*to_numeric"):
        hwsn.calibrate(frame, true)
    past[0, 2] = np.nan
    mended = hwsn.calibrate(frame.apply(pd.to_numeric, errors="coerce"), true)
    assert_allclose(mended.bias, hwsn.calibrate(past, true).bias)
