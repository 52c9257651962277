"""Pilots chosen for the mean MSE itself, on a fixed sample of the fading (Chapter 17).

A design lists each ψ_l as a multiple of the data power, so that any design meets the budget.
Arrays of designs have shape (designs, L), and all are worked on together.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hwsn._checks import Booleans, Floats
from hwsn.allocation.schemes import Allocator
from hwsn.estimation.links import RECEIVERS, links_from_gain
from hwsn.model.channel import channel_error_var, channel_estimate_var
from hwsn.model.fades import sobol_fades
from hwsn.model.network import Network
from hwsn.training.pilots import TrainingPlan

_SCREENING_DRAWS, _FITTING_DRAWS, _JUDGING_DRAWS = 128, 512, 4096
_SCREENING_STEPS, _MAX_STEPS, _MAX_MOVES = 4, 100, 4
_SHORTLIST = 6
_SETTLED = 1e-4  # a fall in the cost that is not worth another step


class _Verdict(NamedTuple):
    """What a sample says of each design."""

    cost: Floats  # log(D / (σ_θ² - D)) for the mean D, which is well scaled at any power
    worth: Floats  # the fall in the cost for one more unit of each ψ_l
    data_worth: Floats  # the same for the data power
    converged: Booleans


@dataclass(frozen=True, eq=False)
class _Sample:
    """Fixed draws on which to judge designs."""

    network: Network
    total: float
    allocator: Allocator
    fades: Floats  # χ, of shape (draws, L)
    advance: Callable[[int], object]  # counts the steps for the progress bar

    def powers(self, designs: Floats) -> tuple[Floats, Floats]:
        """Return the pilots and the data power."""
        data_power = self.total / (1 + designs.sum(axis=-1))
        return designs * data_power[..., None], data_power

    def judge(self, designs: Floats) -> _Verdict:
        """Allocate for every draw, then differentiate with the powers held (envelope theorem)."""
        network, receiver = self.network, self.allocator.receiver
        pilots, data_power = self.powers(designs[:, None, :])
        gain = channel_estimate_var(network, pilots) * self.fades
        links = links_from_gain(network, pilots, gain, receiver)
        best = self.allocator.for_links(network, data_power, links)

        held, held_slope = network.curves.held(best.sensor_power, slopes=1)
        by_held, by_head = links.marginal_values(held, best.head_power)
        by_data = by_held * held_slope * best.sensor_power + by_head * best.head_power
        by_gain, by_error = links.channel_values(held, best.head_power)
        # A stronger pilot moves variance from the error to the estimate at this rate.
        rate = channel_error_var(network, pilots) ** 2 / (2 * network.head_link_var)
        by_pilot = rate * (by_gain * self.fades - by_error * RECEIVERS[receiver][0])

        left = best.mse.mean(axis=1)
        # This is σ_θ² - D, without the cancellation.
        removed = (network.source_var * best.mse * best.information).mean(axis=1).clip(1e-300)
        weight = (1 / left + 1 / removed)[:, None] * best.mse**2
        self.advance(1)
        return _Verdict(
            np.log(left / removed),
            (weight[..., None] * by_pilot).mean(axis=1),
            (weight * by_data.sum(axis=-1) / data_power).mean(axis=1),
            np.asarray(best.converged.all(axis=1)),
        )

    def step(self, designs: Floats, verdict: _Verdict) -> tuple[Floats, Floats]:
        """Multiply each ψ_l by the root of its worth over that of the data power.

        Also returns the fall in the cost that this promises. A step that multiplies suits pilots
        of any size, so it does not matter by how many decibels the links differ.
        """
        data_worth = verdict.data_worth[:, None].clip(1e-300)
        factor = np.where(verdict.worth > 0, np.sqrt(verdict.worth / data_worth).clip(0.01, 10), 0)
        moved = self.powers(designs)[0] * (factor - 1)
        return designs * factor, (moved * (verdict.worth - data_worth)).sum(axis=1) / 2


class _Fit(NamedTuple):
    design: Floats
    cost: float
    steps: int
    converged: bool


def _descend(sample: _Sample, design: Floats) -> _Fit:
    """Step until every pilot in use is worth as much as data power, and return the best met."""
    designs, fits = design[None], []
    for steps in range(1, _MAX_STEPS + 1):
        verdict = sample.judge(designs)
        following, promise = sample.step(designs, verdict)
        fits.append((verdict.cost[0], steps, designs[0]))
        if promise[0] < _SETTLED / 10:
            break
        designs = following
    cost, _, design = min(fits)
    return _Fit(design, cost, steps, bool(promise[0] < _SETTLED and verdict.converged[0]))


def _most_promising(sample: _Sample, designs: Floats) -> Floats:
    """Take a few steps from the best of these designs, and return the one that leads."""
    for _ in range(_SCREENING_STEPS):
        verdict = sample.judge(designs)
        following, promise = sample.step(designs, verdict)
        designs = following[np.argsort(verdict.cost - promise)[:_SHORTLIST]]
    return designs[0]


def _teams(sample: _Sample) -> Iterator[Floats]:
    """Yield designs that give equal pilots to the k most useful clusters, for several k."""
    clusters, training = len(sample.network), 0.5
    for size in np.unique(np.geomspace(1, clusters, 12).round()):
        # Rank each cluster by what it would deliver alone with one member's share of the power.
        alone = replace(sample, total=sample.total / size, fades=np.ones((1, clusters)))
        best = np.argsort(alone.judge(training * np.eye(clusters)).cost)[: int(size)]
        yield np.where(np.isin(range(clusters), best), training / size, 0)


def _neighbours(design: Floats) -> Iterator[Floats]:
    """Yield designs with one pilot switched on or off, or the weakest handed to another head.

    A zero pilot is always a local minimum, so descent alone never finds these.
    """
    used = design > 0
    weakest = np.where(used, design, np.inf).argmin()
    for cluster in range(len(design)):
        changed = design.copy()
        changed[cluster] = 0 if used[cluster] else design[used].mean()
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
    advance: Callable[[int], object],
) -> TrainingPlan:
    """Descend from the best start, try its neighbours, and judge the result on fresh draws."""
    screening, fitting, judging = (
        _Sample(network, total, allocator, sobol_fades(draws, len(network), rng), advance)
        for draws in (_SCREENING_DRAWS, _FITTING_DRAWS, _JUDGING_DRAWS)
    )
    baseline = paper.pilot_power / paper.data_power
    best = _descend(fitting, _most_promising(screening, np.array([baseline, *_teams(screening)])))
    steps = best.steps

    for _ in range(_MAX_MOVES if len(network) > 1 and best.design.any() else 0):
        moves = np.array(list(_neighbours(best.design)))
        rival = _descend(fitting, _most_promising(screening, moves))
        steps += rival.steps
        if rival.cost > best.cost - _SETTLED:
            break
        best = rival

    found, kept = judging.judge(np.array([best.design, baseline])).cost
    if kept <= found:
        return replace(paper, iterations=steps, converged=paper.converged and best.converged)
    pilots, data_power = fitting.powers(best.design)
    return TrainingPlan(pilots, float(data_power), steps, best.converged)
