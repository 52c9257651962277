"""The full scheme against its three special cases, and the paper's factors g_t, g_c and g_d."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Seed
from hwsn.allocation.schemes import Allocator
from hwsn.experiments.averages import Policy, crb_outcomes, plan_for
from hwsn.experiments.monte_carlo import Estimate, Outcomes, Sampler
from hwsn.model.network import Network
from hwsn.options import Planning, Receiver, Sampling, Scheme
from hwsn.progress import progress


@dataclass(frozen=True, eq=False)
class Curve:
    """Monte Carlo estimates with a row for each total power.

    Attributes
    ----------
    mean, stderr : ndarray
        The estimates and their standard errors.
    """

    mean: Floats
    stderr: Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """The outcome of `compare_schemes`. Curves have shape (points,) unless stated.

    Attributes
    ----------
    total_power : ndarray, shape (points,)
    pilot_shares : ndarray, shape (shares,)
    training_share : ndarray, shape (points,)
        The share of the total power that the full scheme spends on pilots.
    joint : Curve
        The mean MSE of the full scheme.
    equal_pilots : Curve, shape (points, shares)
        D_t, the mean MSE with equal pilots.
    equal_sensors, equal_heads : Curve
        D_c and D_d, the mean MSE when every P, or every δ, is the same.
    crb : Curve
        The paper's 1/G for the full scheme's powers. See `average_crb`.
    pilot_factor : Curve, shape (points, shares)
        g_t = (D_t - D) / (σ_θ² - 1/G). It is negative where equal pilots beat the full scheme.
    sensor_factor, head_factor : Curve
        g_c and g_d, the same for D_c and D_d.
    converged : bool
        Whether every plan and allocation met its stopping rule.
    """

    total_power: Floats
    pilot_shares: Floats
    training_share: Floats
    joint: Curve
    equal_pilots: Curve
    equal_sensors: Curve
    equal_heads: Curve
    crb: Curve
    pilot_factor: Curve
    sensor_factor: Curve
    head_factor: Curve
    converged: bool = True


def _outcomes(
    full: Policy, pilots: list[Policy], sensors: Policy, heads: Policy, fades: Floats
) -> Outcomes:
    values, converged = crb_outcomes(full, fades)
    results = [rival.run(fades) for rival in (sensors, heads, *pilots)]
    errors = np.column_stack([result.mse for result in results])
    values["equal_sensors"], values["equal_heads"] = errors[:, 0], errors[:, 1]
    values["equal_pilots"] = errors[:, 2:]
    return Outcomes(values, converged & np.all([result.converged for result in results], axis=0))


def _summarise(means: dict[str, Estimate], source_var: float, total: float) -> dict[str, Estimate]:
    """Return one point of each curve of a `Comparison`."""
    joint, crb = means["mse"], means["information"].reciprocal()
    gap = source_var - crb.mean
    if gap < 1e-12 * source_var:
        raise ValueError(
            "total_power must be large enough to bring the CRB below source_var by more than "
            f"rounding, as the factors divide by the difference, got {total:g}"
        )

    point = {"joint": joint, "crb": crb}
    for part in "pilot", "sensor", "head":
        rival = point[f"equal_{part}s"] = means[f"equal_{part}s"]
        # g = (D_rival - D) / (σ_θ² - 1/G), so dg = (dD_rival - dD + g d(1/G)) / (σ_θ² - 1/G).
        factor = (rival.mean - joint.mean) / gap
        # Transposed, the groups come last, and so broadcast over the shares of equal pilots.
        errors = rival.errors.T - joint.errors + np.multiply.outer(factor, crb.errors)
        point[f"{part}_factor"] = replace(rival, mean=factor, errors=errors.T / gap)
    return point


def compare_schemes(
    network: Network,
    total_power: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    pilot_shares: ArrayLike = (0.05, 0.25, 0.6),
    planning: Planning = "paper",
    receiver: Receiver = "linear",
    tol: float = 1e-3,
) -> Comparison:
    """Measure what equal pilots, equal sensors and equal heads lose against the full scheme.

    Every scheme sees the same fading at every total power, and the standard errors of the
    factors allow for that. The full scheme, equal sensors and equal heads each plan their own
    training.

    Parameters
    ----------
    network : Network
    total_power : array_like, shape (points,)
        Each above zero.
    pilot_shares : array_like, shape (shares,)
        The training shares at which to try `plan_equal_pilots`. It may be empty.
    planning : {"paper", "direct"}
        The `method` of `plan_training`.
    trials, rng, executor, sampling, receiver, tol
        See `average_mse`.

    Examples
    --------
    >>> network = Network.from_snr_db(5, 5, [14, 8, 2])
    >>> comparison = compare_schemes(network, [1, 10], trials=500, rng=0)
    >>> comparison.pilot_factor.mean.shape
    (2, 3)
    >>> comparison.sensor_factor.mean > 0
    array([ True,  True])
    """
    totals = _checks.power_list("total_power", _checks.positive("total_power", total_power))
    shares = _checks.nonnegative("pilot_shares", pilot_shares)
    if shares.ndim != 1:
        raise ValueError(f"pilot_shares must be a list of shares, got shape {shares.shape}")
    _checks.require("pilot_shares", shares, shares <= 1, "at most 1")
    _checks.option("planning", planning, get_args(Planning))
    sampler = Sampler.checked(trials, rng, executor, sampling)

    def policy(total: float, scheme: Scheme, pilots: Planning | float = planning) -> Policy:
        allocator = Allocator(scheme, "paper", receiver, tol)
        return Policy(network, plan_for(network, total, pilots, allocator, sampler.seed), allocator)

    rows, training_share, converged = [], [], True
    with progress("compare_schemes", "point", len(totals)) as advance:
        for total in totals:
            full = policy(total, "joint")
            pilots = [policy(total, "joint", share) for share in shares]
            sensors, heads = policy(total, "equal_sensors"), policy(total, "equal_heads")
            statistic = partial(_outcomes, full, pilots, sensors, heads)
            means = sampler.average("compare_schemes", statistic, len(network))
            rows.append(_summarise(means, network.source_var, total))
            training_share.append(full.plan.training_power / total)
            converged &= all(side.plan.converged for side in (full, sensors, heads))
            converged &= means["mse"].converged
            advance(1)

    def curve(name: str) -> Curve:
        points = [row[name] for row in rows]
        return Curve(np.array([p.mean for p in points]), np.array([p.stderr for p in points]))

    curves = {name: curve(name) for name in rows[0]}
    return Comparison(
        totals.copy(), shares.copy(), np.array(training_share), **curves, converged=converged
    )
