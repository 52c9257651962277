"""The whole scheme in one call: pilots, allocation, both tiers of links, and the estimate."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Booleans, Complexes, Floats, Seed
from hwsn.allocation.schemes import Allocator
from hwsn.design.fixed_plan import FixedPlan
from hwsn.estimation.estimator import estimator_weights
from hwsn.field.calibration import Calibration, calibrated
from hwsn.field.outliers import check_readings
from hwsn.field.tables import column_labels, sensor_table
from hwsn.model.channel import (
    channel_error_var,
    complex_normal,
    draw_channel,
    estimate_channel,
    send_pilots,
)
from hwsn.model.cluster import Cluster, noise_factor
from hwsn.model.network import Network
from hwsn.model.power import amplification, head_power_used
from hwsn.options import Method, Receiver, Scheme
from hwsn.progress import blocks, progress
from hwsn.results import warn_unconverged
from hwsn.training.pilots import TrainingPlan


@dataclass(frozen=True, eq=False)
class SchemeRun:
    """The outcome of `run_scheme`. Each array has one entry per row.

    Attributes
    ----------
    estimate : ndarray
        A real number, in the readings' own units.
    mse : ndarray
        The predicted MSE of that number, given the row's channel estimates and gaps.
    power : ndarray
        The squares of all that was sent, pilots included. The budget bounds only its mean.
    source : ndarray or None
        The true values, if the readings were simulated.
    """

    estimate: Floats
    mse: Floats
    power: Floats
    source: Floats | None = None


def _by_head(network: Network, of_sensor: Floats) -> Floats:
    """Sum an array with a column per sensor over each cluster."""
    return np.add.reduceat(of_sensor, np.cumsum((0, *network.sizes[:-1])), axis=1)


def _link_var(network: Network) -> Floats:
    return np.concatenate([cluster.sensor_link_var for cluster in network.clusters])


def _head_weights(
    cluster: Cluster, source_var: float, amplitude: Floats, head_power: Floats
) -> Floats:
    """Return w for any amplitudes √α of shape (rows, K). A silent sensor gets no weight."""
    link_deviation = np.sqrt(cluster.sensor_link_var)
    signal, direction = amplitude / link_deviation, np.empty_like(amplitude)
    for rows in blocks(len(signal), cluster.size**2):
        part = signal[rows, :, None]
        noise = np.eye(cluster.size) + part * cluster.observation_cov * part.mT
        direction[rows] = np.linalg.solve(noise, part)[..., 0]
    held = (signal * direction).sum(axis=1)
    output_var = np.where(held > 0, held * (1 + source_var * held), np.inf)
    return np.sqrt(head_power / output_var)[:, None] * direction / link_deviation


def _with_feedback(
    network: Network,
    plan: TrainingPlan,
    allocator: Allocator,
    heard: Booleans,
    channel_estimate: Complexes,
) -> tuple[Floats, Floats, Floats, Complexes]:
    """Return each row's √α, w, δ and centre's weights, with powers that follow the channel."""
    link, receiver = (plan.pilot_power, channel_estimate), allocator.receiver
    gain = np.abs(channel_estimate) ** 2
    spent = allocator.for_gains(network, plan.data_power, plan.pilot_power, gain)
    failures = int(np.sum(~spent.converged))
    warn_unconverged("run_scheme", failures, len(gain), "Their powers still keep the budget.")
    amplitude = np.where(heard, np.sqrt(np.hstack(amplification(network, spent.sensor_power))), 0)
    parts = np.hsplit(amplitude, np.cumsum(network.sizes[:-1], dtype=int))
    fusion = [
        _head_weights(cluster, network.source_var, own, power)
        for cluster, own, power in zip(network.clusters, parts, spent.head_power.T, strict=True)
    ]
    head_power = head_power_used(network, spent.sensor_power, fusion)
    combiner = estimator_weights(network, spent.sensor_power, fusion, *link, receiver=receiver)
    return amplitude, np.hstack(fusion), head_power, combiner


def _sums(
    network: Network, cov: Floats, amplitude: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Return θ's amplitude in the heads' sums, and their covariance, with shape (rows, L, L)."""
    heads, through = np.eye(len(network)), weights * amplitude
    signal, members = _by_head(network, through), heads.repeat(network.sizes, axis=1) > 0
    shared = [_by_head(network, through[:, own] @ cov[own] * through) for own in members]
    sum_cov = np.stack(shared, axis=1) + network.source_var * signal[:, None] * signal[..., None]
    return signal, sum_cov + heads * _by_head(network, weights**2 * _link_var(network))[:, None]


def _with_fixed_powers(
    network: Network, plan: FixedPlan, cov: Floats, heard: Booleans, channel_estimate: Complexes
) -> tuple[Floats, Floats, Floats, Complexes]:
    """Return the same for a fixed plan's gains. The centre allows for all of Σ_n, `cov`."""
    heads, sensor_gain = np.eye(len(network)), np.sqrt(plan.amplification)
    amplitude, weights = np.where(heard, sensor_gain, 0), np.where(heard, plan.each_weight, 0)
    signal, sum_cov = _sums(network, cov, amplitude, weights)
    # A gap can even raise a sum's variance, so a head scales its sum to spend as with no gap.
    usual = np.diag(_sums(network, cov, sensor_gain[None], plan.each_weight[None])[1][0])
    sum_var = sum_cov.diagonal(axis1=1, axis2=2)
    scale = np.sqrt(usual / np.where(sum_var > 0, sum_var, np.inf))
    head_power = scale**2 * sum_var
    # Turned through the phase of ĥ, the real part of z is `gain` times the sum, plus noise.
    gain = np.abs(channel_estimate) * scale
    noise = channel_error_var(network, plan.pilot_power) / 2 * head_power + network.head_link_var
    received_cov = gain[:, None] * sum_cov * gain[..., None] + heads * noise[:, None]
    turned = np.linalg.solve(received_cov, (network.source_var * gain * signal)[..., None])[..., 0]
    combiner = turned * np.exp(1j * np.angle(channel_estimate))
    return amplitude, weights * scale.repeat(network.sizes, axis=1), head_power, combiner


def run_scheme(
    network: Network,
    plan: TrainingPlan | FixedPlan,
    readings: ArrayLike | None = None,
    *,
    calibration: Calibration | None = None,
    rng: Seed,
    trials: int | None = None,
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver | None = None,
) -> SchemeRun:
    """Send each row of readings over fresh simulated links, and estimate the source.

    A gap is a sensor that stays silent. Power is allocated before anyone knows, so its share goes
    unspent. Its head fuses what it does hear, or sends only its pilot, and the centre knows who
    was heard. A row with no readings gets the source's mean and variance. See Chapter 18.

    Parameters
    ----------
    network : Network
    plan : TrainingPlan or FixedPlan
        The pilots and the data power to allocate for each row, or every gain and weight. Under
        another calibration than its own, a fixed plan's gains stay and the power spent changes.
    readings : array_like, shape (times, sensors), optional
        Columns are in `cluster_order`, and a gap is NaN or masked. A DataFrame's are picked by the
        calibration's `labels`. A `ReadingsWarning` names any that the model cannot explain.
    calibration : Calibration, optional
        Its mean and biases are taken off before sending, and its variances replace the network's.
        Noise shared between clusters counts in the predicted MSE, and in the weights only with a
        fixed plan. Without it, source and noise need mean zero and the network's variances.
    rng : int or numpy.random.Generator
        One seed gives the same fading and link noise to any readings of the same shape.
    trials : int, optional
        In place of `readings`, the number of Gaussian rows to simulate.
    scheme, method
        See `allocate`. A fixed plan has no use for them.
    receiver : {"linear", "real_part", "widely_linear"}, optional
        The estimate is always real, so the first two are the same, and are the default. A fixed
        plan has only the last.

    Examples
    --------
    >>> network = Network.from_snr_db(5, 5, [10, 3])
    >>> run = run_scheme(network, TrainingPlan(np.ones(2), 8.0), trials=20_000, rng=0)
    >>> print(f"{np.mean((run.estimate - run.source) ** 2) / run.mse.mean():.1f}")
    1.0
    """
    (network, model), rng = calibrated(network, calibration), _checks.generator(rng)
    if isinstance(plan, FixedPlan):
        _checks.option("with a FixedPlan, receiver", receiver or "widely_linear", ["widely_linear"])
        if (scheme, method) != ("joint", "paper"):
            raise ValueError("scheme and method must be left out: a FixedPlan allocates nothing")
        if tuple(plan.sizes) != network.sizes:
            raise ValueError(
                f"plan must be for clusters of sizes {network.sizes}, got {plan.sizes}"
            )
        settings = partial(_with_fixed_powers, network, plan, model.observation_cov)
    elif isinstance(plan, TrainingPlan):
        _checks.option("receiver", receiver or "linear", ("linear", "real_part", "widely_linear"))
        allocator = Allocator(scheme, method, receiver or "linear")
        settings = partial(_with_feedback, network, plan, allocator)
    else:
        raise ValueError(f"plan must be a TrainingPlan or a FixedPlan, got {plan!r:.80}")
    pilots = _checks.powers("pilot_power", plan.pilot_power, len(network))

    if (readings is None) == (trials is None):
        raise ValueError("readings or trials must be given, but not both")
    if readings is None:
        trials = _checks.count("trials", trials)
        source = rng.normal(model.source_mean, np.sqrt(model.source_var), trials)
        factor = noise_factor(model.observation_cov)
        table = source[:, None] + model.bias + rng.normal(size=(trials, factor.shape[1])) @ factor.T
    else:
        source, table = None, sensor_table(readings, len(model.bias), model.labels)
        given = column_labels(readings)
        names = (model.labels or given) if given else range(len(model.bias))
        centre, noise_var = model.source_mean + model.bias, np.diag(model.observation_cov)
        check_readings(table, centre, model.source_var, noise_var, names)

    # All is drawn first, so that the result does not depend on the size of a block.
    channel, link_var = draw_channel(network, len(table), rng=rng), _link_var(network)
    estimated = estimate_channel(network, pilots, send_pilots(network, pilots, channel, rng=rng))
    link_noise = rng.normal(0, np.sqrt(link_var), table.shape)
    noise = complex_normal(network.head_link_var, channel.shape, rng)
    estimate, mse, power = np.empty((3, len(table)))
    with progress("run_scheme", "row", len(table)) as advance:
        for rows in blocks(len(table), 4 * table.shape[1] + len(network) ** 2):
            heard = ~np.isnan(table[rows])
            amplitude, weights, head_power, combiner = settings(heard, estimated[rows])
            sent = amplitude * np.where(heard, table[rows] - model.source_mean - model.bias, 0)
            fused = _by_head(network, weights * (sent + link_noise[rows]))
            received = channel[rows] * fused + noise[rows]
            estimate[rows] = model.source_mean + (combiner.conj() * received).sum(axis=1).real
            power[rows] = pilots.sum() + (sent**2).sum(axis=1) + (fused**2).sum(axis=1)

            # The estimate is a weighted sum of the source and of each noise, so variances add.
            of_link = (combiner.conj() * estimated[rows]).real.repeat(network.sizes, 1) * weights
            of_reading = of_link * amplitude
            disturbance = channel_error_var(network, pilots) / 2 * head_power
            mse[rows] = (
                model.source_var * (1 - of_reading.sum(axis=1)) ** 2
                + (of_reading @ model.observation_cov * of_reading).sum(axis=1)
                + of_link**2 @ link_var
                + (np.abs(combiner) ** 2 * (disturbance + network.head_link_var)).sum(axis=1)
            )
            advance(len(heard))
    return SchemeRun(estimate, mse, power, source)
