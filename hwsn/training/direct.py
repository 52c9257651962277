"""Pilots chosen for the mean MSE itself, on a fixed sample of the fading."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from hwsn._checks import Floats
from hwsn.allocation.result import Allocation
from hwsn.allocation.schemes import Allocator
from hwsn.allocation.split import marginal_values
from hwsn.estimation.fusion import all_mode_sums
from hwsn.estimation.links import RECEIVERS, links_from_gain
from hwsn.model.channel import channel_error_var, channel_estimate_var
from hwsn.model.network import Network
from hwsn.training.pilots import TrainingPlan

_SCREENING_DRAWS, _FITTING_DRAWS, _JUDGING_DRAWS = 128, 512, 4096
_MAX_MOVES = 4


@dataclass(frozen=True, eq=False)
class _Sample:
    """The cost of a design on fixed draws. A design lists each ψ_l over the data power."""

    network: Network
    total: float
    allocator: Allocator
    fading: Floats  # |ĥ|² / E|ĥ|², of shape (draws, L)

    def powers(self, design: Floats) -> tuple[Floats, Floats]:
        """Return the pilots and the data power, which meet the budget for any design ≥ 0."""
        data_power = self.total / (1 + design.sum(axis=-1))
        return design * data_power[..., None], data_power

    def solve(self, design: Floats) -> tuple[Allocation, Floats]:
        """Allocate for every draw, and return the gains too."""
        pilots, data_power = self.powers(design[..., None, :])
        gain = channel_estimate_var(self.network, pilots) * self.fading
        return self.allocator.for_gains(self.network, data_power, pilots, gain), gain

    def errors(self, result: Allocation) -> tuple[Floats, Floats]:
        """Return the means of D and of σ_θ² - D; the latter without cancellation."""
        removed = self.network.source_var * result.mse * result.information
        return result.mse.mean(axis=-1), np.maximum(removed.mean(axis=-1), 1e-300)

    def cost(self, design: Floats) -> Floats:
        """Return log(D / (σ_θ² - D)) for the mean D, which is well scaled at any power."""
        left, removed = self.errors(self.solve(design)[0])
        return np.log(left / removed)

    def cost_and_gradient(self, design: Floats) -> tuple[float, Floats]:
        """Differentiate with the allocations held still, as the envelope theorem allows."""
        network, source_var = self.network, self.network.source_var
        pilots, data_power = self.powers(design)
        result, gain = self.solve(design)
        links = links_from_gain(network, pilots, gain, self.allocator.receiver)
        sensor_power, head_power = result.sensor_power, result.head_power
        per_power, held_slope = all_mode_sums(network, sensor_power, 2)
        held = sensor_power * per_power

        by_held, by_head = marginal_values(links, held, head_power, source_var)
        price = (by_held * held_slope * sensor_power + by_head * head_power).sum(axis=1)
        noise_var = head_power / (1 + source_var * held)
        common = held * noise_var / links.disturbance(noise_var, head_power) ** 2
        by_gain = common * (links.error * head_power + links.noise)
        by_error = -common * gain * head_power * RECEIVERS[self.allocator.receiver][0]
        # A stronger pilot moves variance from the error to the estimate at this rate.
        rate = channel_error_var(network, pilots) ** 2 / (2 * network.head_link_var)
        by_pilot = rate * (by_gain * self.fading - by_error)

        left, removed = self.errors(result)
        weight = -(1 / left + 1 / removed) * result.mse**2 / len(gain)
        pilot_gradient = weight @ by_pilot
        # Raising one entry of the design scales every other power down.
        dilution = (pilot_gradient @ pilots + weight @ price) / self.total
        return float(np.log(left / removed)), data_power * (pilot_gradient - dilution)

    def polish(self, design: Floats) -> OptimizeResult:
        """Descend to the nearest local minimum."""
        unit = design.max() / 4  # L-BFGS-B's first step has length 1

        def scaled(point: Floats) -> tuple[float, Floats]:
            cost, gradient = self.cost_and_gradient(point * unit)
            return cost, gradient * unit

        options = {"ftol": 1e-5, "gtol": 1e-4, "maxiter": 200, "maxls": 5}
        bounds = [(0, None)] * len(design)
        fit = minimize(scaled, design / unit, jac=True, bounds=bounds, options=options)
        fit.x *= unit
        return fit


def _stratified_fading(draws: int, clusters: int, rng: np.random.Generator) -> Floats:
    """Return quasi-random exponential draws, which a design overfits less than random ones."""
    from scipy.stats import qmc  # slow to import, and needed nowhere else

    return -np.log1p(-qmc.Sobol(clusters, rng=rng).random(draws))


def _best_teams(sample: _Sample, ratio: float) -> Floats:
    """Return designs that give equal pilots to the k most useful clusters, for several k."""
    clusters = len(sample.network)
    sizes = np.unique(np.geomspace(1, clusters, 12).round().astype(int))
    designs = []
    for size in sizes:
        # Rank each cluster by what it would deliver alone with one member's share of the power.
        alone = replace(sample, total=sample.total / size, fading=np.ones((1, clusters)))
        rank = np.argsort(np.argsort(alone.cost(ratio * np.eye(clusters))))
        designs.append((rank < size) * ratio / size)
    return np.array(designs)


def _neighbours(design: Floats) -> Iterator[Floats]:
    """Yield designs with one pilot switched on or off, or the weakest handed to another head.

    A zero pilot is always a local minimum, so descent alone never finds these.
    """
    used = design > 0
    weakest = np.where(used, design, np.inf).argmin()
    for cluster in range(len(design)):
        changed = design.copy()
        changed[cluster] = 0 if used[cluster] else design[weakest]
        if changed.any():
            yield changed * design.sum() / changed.sum()
        if not used[cluster]:
            changed[weakest] = 0
            yield changed


def plan_directly(
    network: Network,
    total: float,
    allocator: Allocator,
    paper: TrainingPlan,
    rng: np.random.Generator,
) -> TrainingPlan:
    """Descend from several starts, then keep whichever plan does best on fresh draws."""
    screening, fitting, judging = (
        _Sample(network, total, allocator, _stratified_fading(draws, len(network), rng))
        for draws in (_SCREENING_DRAWS, _FITTING_DRAWS, _JUDGING_DRAWS)
    )
    baseline = paper.pilot_power / paper.data_power
    teams = _best_teams(screening, baseline.sum())
    starts = [baseline, *teams[np.argsort(screening.cost(teams))[:2]]]
    fits = [fitting.polish(start) for start in starts]
    best = min(fits, key=lambda fit: fit.fun)

    for _ in range(_MAX_MOVES if len(network) > 1 and best.x.any() else 0):
        moves = np.array(list(_neighbours(best.x)))
        fits += [fitting.polish(move) for move in moves[np.argsort(screening.cost(moves))[:2]]]
        previous, best = best, min(fits, key=lambda fit: fit.fun)
        if best.fun > previous.fun - 1e-4:
            break

    iterations = sum(fit.nit for fit in fits)
    found, kept = judging.cost(np.array([best.x, baseline]))
    if kept <= found:
        return replace(paper, iterations=iterations)
    pilots, data_power = fitting.powers(best.x)
    # Status 1 is the iteration limit. A failed line search only means that the cost is flat to
    # within the allocator's tolerance.
    converged = bool(best.status != 1 and fitting.solve(best.x)[0].converged.all())
    return TrainingPlan(pilots, float(data_power), iterations, converged)
