"""`plan_fixed`: every power and weight chosen once, with no feedback (Chapter 21)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from hwsn import _checks
from hwsn._checks import Floats, Integers, Seed
from hwsn.design.fixed_error import Design, Statistics
from hwsn.design.fixed_search import Caps, search
from hwsn.experiments.monte_carlo import Outcomes, Sampler
from hwsn.field.calibration import Calibration
from hwsn.model.network import Network
from hwsn.progress import progress
from hwsn.results import Average, warn_unconverged

_JUDGING_DRAWS = 2**14


@dataclass(frozen=True, eq=False)
class FixedPlan:
    """What to load into the radios. It prints as a table, with zeros for a silent radio.

    Attributes
    ----------
    sizes : ndarray, shape (L,)
        K_l. Arrays with an entry for each sensor are in `cluster_order`.
    each_sensor_power, amplification, each_weight : ndarray, shape (sensors,)
        p, α and w. A sensor sends √α times its reading, less the mean and its bias, and its
        head multiplies what it receives by w.
    head_power, pilot_power : ndarray, shape (L,)
        δ and ψ.
    mse : Average
        The mean MSE of the widely linear receiver, on draws that the search did not use.
        It is NaN in a plan that was loaded from arrays.
    converged : bool
        Whether the last descent met its stopping rule.
    """

    sizes: Integers
    each_sensor_power: Floats
    amplification: Floats
    each_weight: Floats
    head_power: Floats
    pilot_power: Floats
    mse: Average = Average(np.nan, np.nan, 0)  # noqa: RUF009, as it cannot be changed
    converged: bool = True

    @property
    def fusion_weights(self) -> tuple[Floats, ...]:
        """w, one array for each cluster."""
        return tuple(np.split(self.each_weight, np.cumsum(self.sizes)[:-1]))

    @property
    def total_power(self) -> float:
        """P_tot, the mean power that is spent. Caps can leave it below the budget."""
        return float(self.each_sensor_power.sum() + self.head_power.sum() + self.pilot_power.sum())

    def __str__(self) -> str:
        lines = [f"{'radio':12}{'power':>11}{'pilot':>11}{'gain':>11}{'weight':>11}"]
        edges = np.cumsum([0, *self.sizes])
        for head, (data, pilot) in enumerate(zip(self.head_power, self.pilot_power, strict=True)):
            lines.append(f"head {head:<7}{data:11.4g}{pilot:11.4g}")
            for k in range(edges[head], edges[head + 1]):
                power, gain = self.each_sensor_power[k], np.sqrt(self.amplification[k])
                lines.append(f" sensor {k:<4}{power:11.4g}{gain:22.4g}{self.each_weight[k]:11.4g}")
        lines.append(f"total power {self.total_power:.4g}")
        if not np.isnan(self.mse.mean):
            lines[-1] += f", mean MSE {self.mse.mean:.4g} ± {self.mse.stderr:.1g}"
        return "\n".join(lines)


def _errors(model: Statistics, design: Design, fades: Floats) -> Outcomes:
    information = model.combine(design, fades)[0]
    return Outcomes({"mse": 1 / (1 / model.source_var + information)}, np.full(len(fades), True))


def checked_caps(max_sensor_power: float, max_head_power: float) -> Caps:
    """Return the two caps, which may be zero or infinite."""
    sensor = _checks.nonnegative_number("max_sensor_power", max_sensor_power, infinite=True)
    return sensor, _checks.nonnegative_number("max_head_power", max_head_power, infinite=True)


def fixed_plan(
    model: Statistics, total: float, caps: Caps, sampler: Sampler, tol: float = 1e-3
) -> FixedPlan:
    """Search, round the result to a valid plan, and judge it on the sampler's draws."""
    sizes = model.members.sum(axis=1)
    power, alpha, weight = np.zeros((3, sizes.sum()))
    head_power = np.zeros(len(sizes))
    if min(total, *caps) == 0:
        nothing = Average(model.source_var, 0.0, sampler.trials)
        return FixedPlan(sizes, power, alpha, weight, head_power, head_power.copy(), nothing)
    with progress("plan_fixed", "team") as advance:
        fit = search(model, total, caps, tol, np.random.default_rng([sampler.seed, 1]), advance)

    team, members = fit.team, fit.team.model.members
    scaled, amplitude = np.split(fit.point, [members.shape[1]])
    heard = scaled**2 > 1e-8 * (members @ scaled**2) @ members
    scaled = np.where(heard, scaled, 0)
    amplitude[np.flatnonzero(~heard)] = 0  # the sensors' amplitudes come first
    if fit.price > 0:  # the budget binds, and the descent met it only nearly
        amplitude = np.minimum(amplitude / np.linalg.norm(amplitude), team.limits)
    # Rounding must not carry a power over its limit.
    design, spent, _ = team.design(np.append(scaled, amplitude * (1 - 1e-13)))

    sensors = model.members[team.heads].any(axis=0)
    power[sensors], head_power[team.heads] = spent, design.head_power
    alpha = power * model.link_var / model.cost
    signal, _, sum_power = team.model.sums(design)
    # Scale each head's weights so that it spends δ, and so that its sum rises with the source.
    scale = np.where(signal < 0, -1, 1) * np.sqrt(design.head_power / sum_power) @ members
    size = np.sqrt(design.link_noise / team.model.link_var)
    weight[sensors] = np.where(heard, scale * np.sign(scaled) * size, 0)
    means = sampler.average("plan_fixed", partial(_errors, team.model, design), len(members))
    warn_unconverged("plan_fixed", int(not fit.converged), 1, "Its mse is still this plan's own.")
    powers = head_power, head_power.copy()
    return FixedPlan(sizes, power, alpha, weight, *powers, means["mse"].average(), fit.converged)


def plan_fixed(
    network: Network,
    total_power: float,
    *,
    calibration: Calibration | None = None,
    max_sensor_power: float = np.inf,
    max_head_power: float = np.inf,
    rng: Seed,
) -> FixedPlan:
    """Choose every power and fusion weight once, from the statistics, to minimise the mean MSE.

    The centre estimates each channel from its pilot, uses the widely linear receiver, and sends
    nothing back. This is a local search from several starts. Run the plan with `run_scheme`.

    Parameters
    ----------
    network : Network
        Each sensor gets its own power, whatever the network's `sharing`.
    total_power : float
        P_tot, the budget for sensors, pilots and data together.
    calibration : Calibration, optional
        It supplies σ_θ² and Σ_n, with the noise that clusters share.
    max_sensor_power, max_head_power : float
        The most mean power that one radio may spend on one symbol, pilot or data.
    rng : int or numpy.random.Generator

    Examples
    --------
    >>> plan = plan_fixed(Network.from_snr_db(5, 5, [14, 8, -10]), 10, rng=0)
    >>> print(plan.pilot_power.round(1), plan.head_power.round(1), f"{plan.mse.mean:.2f}")
    [1.4 0.8 0. ] [1.4 0.8 0. ] 0.16
    """
    model = Statistics.of(network, calibration)
    total = _checks.nonnegative_number("total_power", total_power)
    caps = checked_caps(max_sensor_power, max_head_power)
    return fixed_plan(model, total, caps, Sampler.checked(_JUDGING_DRAWS, rng, None, "sobol"))
