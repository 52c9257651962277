"""From readings taken beside a trusted reference to the means and variances of the model."""

import warnings
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats
from hwsn.field.gaps import fill_gaps, fit_gaussian, gap_patterns
from hwsn.field.outliers import check_record
from hwsn.field.tables import column_labels, paired_tables
from hwsn.model.cluster import checked_covariance, read_only
from hwsn.model.network import Network, cluster_count
from hwsn.progress import progress
from hwsn.results import CalibrationWarning, SharedNoiseWarning, warn_unconverged


@dataclass(frozen=True, eq=False)
class Calibration:
    """Sensor k reads `source_mean` + θ + ``bias[k]`` + n_k, where θ and n have mean zero.

    Attributes
    ----------
    source_mean, source_var : float
        The mean of the true value, and its variance σ_θ².
    bias : ndarray, shape (sensors,)
        Each sensor's mean error.
    observation_cov : ndarray, shape (sensors, sensors)
        The covariance of n, between clusters as well as within them.
    labels : tuple
        The sensors' names, if the readings had any. `run_scheme` picks its columns by them.
    holdout_ratio : float
        Achieved over predicted MSE, on half of the record after fitting the other half, with
        perfect links. It is the worse of the two ways round, and NaN if it was not measured.
    rows : float
        The fewest rows that any two sensors had in common. Infinity stands for an exact model.
    """

    source_mean: float
    source_var: float
    bias: Floats
    observation_cov: Floats
    labels: tuple[Hashable, ...] = ()
    holdout_ratio: float = np.nan
    rows: float = np.inf

    def __post_init__(self) -> None:
        covariance = checked_covariance(self.observation_cov)
        bias = _checks.one_each("bias", _checks.real("bias", self.bias), len(covariance), "sensor")
        labels = self.labels.tolist() if isinstance(self.labels, np.ndarray) else self.labels
        if len(labels) not in (0, len(bias)):
            raise ValueError(f"labels must name the {len(bias)} sensors, got {len(labels)}")
        vars(self).update(
            source_mean=_checks.real_number("source_mean", self.source_mean),
            source_var=_checks.positive_number("source_var", self.source_var),
            bias=read_only(bias),
            observation_cov=read_only(covariance),
            labels=tuple(labels),
            holdout_ratio=float(self.holdout_ratio),
            rows=float(self.rows),
        )

    def apply_to(self, network: Network) -> Network:
        """Return `network` with the measured σ_θ² and Σ_n in place of its own, and the same links.

        The sensors must be in `cluster_order`. A `Network` has no place for noise that is shared
        between clusters, so that part is dropped, with a `SharedNoiseWarning` if it matters.
        """
        network = calibrated(network, self)[0]
        within = calibrated(network, None)[1]
        claimed, achieved = wired_mse(within, within), wired_mse(self, within)
        # Chance alone moves their ratio by about √(2 / rows).
        margin = max(0.2, 4 * np.sqrt(2 / max(self.rows, 1)))
        if achieved > (1 + margin) * claimed + 1e-9 * self.source_var:
            message = (
                "noise shared between clusters was dropped, and it matters: with unlimited power "
                f"this network predicts an MSE of {claimed:.3g} but achieves {achieved:.3g}, and "
                f"the true error floor is {wired_mse(self, self):.3g}. To allow for that noise, "
                'give the calibration to plan_fixed, or to least_power with planning="fixed".'
            )
            warnings.warn(message, SharedNoiseWarning, stacklevel=2)
        return network


def wired_mse(truth: Calibration, belief: Calibration) -> float:
    """Return the MSE, with perfect links, of the estimator that is best under `belief`."""
    with_source = np.full(len(truth.bias), truth.source_var)
    weights = np.linalg.lstsq(belief.observation_cov + truth.source_var, with_source)[0]
    return truth.source_var * (1 - weights.sum()) ** 2 + weights @ truth.observation_cov @ weights


def calibrated(network: Network, calibration: Calibration | None) -> tuple[Network, Calibration]:
    """Return the network with the measured variances, and the calibration: by default its own."""
    cluster_count(network)
    members = np.split(np.arange(sum(network.sizes)), np.cumsum(network.sizes)[:-1])
    if calibration is None:
        blocks = np.zeros((sum(network.sizes),) * 2)
        for cluster, own in zip(network.clusters, members, strict=True):
            blocks[np.ix_(own, own)] = cluster.observation_cov
        return network, Calibration(0.0, network.source_var, np.zeros(len(blocks)), blocks)
    if not isinstance(calibration, Calibration):
        raise ValueError(f"calibration must be a Calibration, got {calibration!r:.80}")
    if sum(network.sizes) != len(calibration.bias):
        raise ValueError(
            f"calibration must cover the network's {sum(network.sizes)} sensors, got "
            f"{len(calibration.bias)}. Calibrate on one column per sensor, with no time column."
        )
    clusters = tuple(
        replace(cluster, observation_cov=calibration.observation_cov[np.ix_(own, own)])
        for cluster, own in zip(network.clusters, members, strict=True)
    )
    return replace(network, clusters=clusters, source_var=calibration.source_var), calibration


def _holdout_ratio(errors: Floats, true: Floats, advance: Callable[[int], object]) -> float:
    """Fit each half of the record, and judge it on the other. Return the worse ratio."""
    halves = slice(len(true) // 2), slice(len(true) // 2, None)
    counts = np.array([np.isfinite(errors[half]).sum(axis=0) for half in halves])
    # A sensor that was there for only one half cannot be judged.
    judged = counts.min(axis=0) >= np.maximum(10, counts.max(axis=0) / 4)
    if not judged.any() or min(np.ptp(true[half]) for half in halves) == 0:
        return np.nan
    ratios = []
    for fitted, held_out in halves, halves[::-1]:
        bias, noise_cov, _ = fit_gaussian(errors[fitted, judged], 0.3, advance)
        source, source_var = true[held_out] - true[fitted].mean(), true[fitted].var(ddof=1)
        # θ is one more column, always missing. To fill that gap is to estimate it.
        covariance = np.pad(noise_cov, (0, 1)) + source_var * (1 + 1e-12 * np.eye(len(bias) + 1))
        centred = np.pad(errors[held_out, judged] - bias, ((0, 0), (0, 1)), constant_values=np.nan)
        gaps = np.isnan(centred)
        centred += source[:, None]
        centred[gaps] = 0
        predicted = fill_gaps(centred, np.linalg.inv(covariance), list(gap_patterns(gaps)))[-1, -1]
        ratios.append(np.sum((centred[:, -1] - source) ** 2) / predicted)
    return float(max(ratios))


def _doubts(errors: Floats, true: Floats, shared: int, holdout_ratio: float) -> Iterator[str]:
    """Yield each reason not to trust a calibration on this record."""
    size = errors.shape[1]
    if shared < (enough := max(30, 10 * size)):
        yield (
            f"too few rows to trust the calibration: {size} sensors need {enough} in common, and "
            f"some have {shared}. The predicted MSE may be far too low. Record for longer, or "
            "leave out the sensors with the most gaps."
        )
    # The logarithm of the ratio has a sampling error of about √(8 / rows).
    elif holdout_ratio > 2 * np.exp(3 * np.sqrt(8 / shared)):
        yield (
            f"the errors change with time: fitted to one half of the record, the MSE on the other "
            f"half is {holdout_ratio:.1f} times its prediction. Later periods may be as bad, or "
            "worse. Look for a sensor that drifts or fails, record for longer, and calibrate often."
        )
    rising = (np.diff(errors, axis=0) > -np.diff(true)[:, None]).all(axis=0)
    if len(true) >= 30 and rising.any() and np.any(np.diff(true) < 0):
        yield f"column {rising.argmax()} of readings always rises. If it is the time, drop it."
    spread = np.append(np.nanstd(errors, axis=0), np.nanmean(errors, axis=1).std())
    if spread.min() < 1e-5 * true.std():
        what = f"column {spread.argmin()}" if spread.argmin() < size else "the mean of the columns"
        yield (
            f"reference is {what} of readings, so the error floor comes out near 0. Leave the "
            "sensors that make up the reference out of readings."
        )


def calibrate(readings: ArrayLike, reference: ArrayLike) -> Calibration:
    """Measure the source's mean and variance, and the sensors' biases and noise covariance.

    The covariance is valid whatever the gaps. A `CalibrationWarning` says when the rows are too
    few, when one half of the record predicts the other badly (see `Calibration`), or when the
    reference is made from the readings. A `ReadingsWarning` names any outliers. See Chapter 18.

    Parameters
    ----------
    readings : array_like, shape (times, sensors)
        Rows are in order of time. A gap is NaN or masked, and its cause must not be the value
        that is missing. A DataFrame's column labels are kept.
    reference : array_like, shape (times,)
        The true values, row for row or, if both have one, by pandas index. A row with a gap here
        is not used.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> true = rng.normal(15, 2, 5000)
    >>> calibrate(true[:, None] + rng.normal([1, -2], 0.5, (5000, 2)), true).bias.round(1)
    array([ 1., -2.])
    """
    table, true = paired_tables(readings, reference)
    known = true[~np.isnan(true)]
    if len(np.unique(known)) < 2:
        raise ValueError("reference must hold two or more different values, to give source_var")
    used = ~np.isnan(true) & ~np.isnan(table).all(axis=1)
    errors = table[used] - true[used, None]
    present = np.isfinite(errors).astype(np.float32)
    shared = int((present.T @ present).min())  # the fewest rows that any pair has in common
    labels = column_labels(readings)
    if scarce := [labels[k] if labels else k for k, n in enumerate(present.sum(axis=0)) if n < 2]:
        raise ValueError(
            "readings must have two or more values beside the reference in each column, got fewer "
            f"in columns {scarce}. Leave those sensors out."
        )
    check_record(table, true, labels or range(table.shape[1]))
    with progress("calibrate", "step") as advance:
        bias, covariance, converged = fit_gaussian(errors, 0.01, advance)
        ratio = _holdout_ratio(errors, true[used], advance)
    warn_unconverged("calibrate", int(not converged), 1, "Leave out the sensors with most gaps.")
    for message in _doubts(errors, true[used], shared, ratio):
        warnings.warn(message, CalibrationWarning, stacklevel=2)
    return Calibration(known.mean(), known.var(ddof=1), bias, covariance, labels, ratio, shared)
