"""The search for a fixed design: a local descent for each of several teams of heads.

A point holds a weight for each sensor, then an amplitude for each sensor and each head. An
amplitude is the root of a share of the budget, in which the MSE curves about equally for strong
and weak radios. A weight applies to what the head receives, scaled to have unit noise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from hwsn._checks import Floats
from hwsn.design.fixed_error import Design, Statistics
from hwsn.model.fades import deepen, sobol_fades

_SCREENING_DRAWS, _FITTING_DRAWS = 256, 2048
_MAX_STEPS = 1000
_PENALTY = 20.0  # on the square of an overspend

Caps: TypeAlias = tuple[float, float]  # on a sensor's power, and on a head's


class Fit(NamedTuple):
    """Where a descent ended."""

    loss: float
    team: "Team"
    point: Floats
    price: float  # the budget's Lagrange multiplier
    converged: bool


@dataclass(frozen=True, eq=False)
class Team:
    """Some of the heads, with their sensors."""

    heads: list[int]
    model: Statistics  # of these alone
    total: float
    caps: Caps

    @property
    def limits(self) -> Floats:
        """The largest amplitudes. A head's share pays for two symbols."""
        sensor_cap, head_cap = self.caps
        caps = np.array([sensor_cap] * len(self.model.cost) + [2 * head_cap] * len(self.heads))
        return np.sqrt(caps / self.total)

    def design(self, point: Floats) -> tuple[Design, Floats, Floats]:
        """Return the design, p, and each sensor link's share b / (p σ_n² + b) of its noise."""
        weight, sensor, head = np.split(point, [len(self.model.cost), -len(self.heads)])
        power = self.total * sensor**2
        link_share = self.model.cost / (power * np.diag(self.model.noise_cov) + self.model.cost)
        on_reading = weight * np.sqrt(power * link_share / self.model.cost)
        design = Design(on_reading, weight**2 * link_share, self.total * head**2 / 2)
        return design, power, link_share

    def start(self, together: bool) -> Floats:
        """Return equal powers, with the weights that suit each head alone, or all `together`."""
        members, cost = self.model.members, self.model.cost
        shares = np.concatenate([1 / (members.sum(axis=1) @ members), np.ones(len(members))])
        amplitude = np.minimum(np.sqrt(shares / shares.sum()), self.limits)
        noise = self.model.noise_cov + np.diag(cost / (self.total * amplitude[: len(cost)] ** 2))
        if not together:
            noise = np.where(members.T @ members, noise, 0)  # only pairs within a cluster
        weight = np.linalg.solve(noise, np.ones(len(cost))) * np.sqrt(np.diag(noise))
        weight += 1e-6 * np.abs(weight).max()  # so that no head starts with nothing to send
        weight /= np.sqrt(len(members) * members @ weight**2) @ members
        return np.concatenate([weight, amplitude])

    def descend(self, point: Floats, price: float, fades: Floats, tol: float) -> Fit:
        """Minimise the loss plus a charge for the budget: an augmented Lagrangian."""
        from scipy.optimize import minimize  # here, so that importing hwsn needs no SciPy

        sensors, limits = len(self.model.cost), self.limits
        fades, chance = deepen(fades[:, self.heads], len(fades))
        # The optimiser's first step has the length 1, which should be a small move for any radio.
        unit = np.append(np.ones(sensors), np.minimum(1, limits * np.sqrt(len(limits)))) / 10

        def charge(amplitude: Floats) -> float:
            return max(0.0, price + _PENALTY * float(np.log(amplitude @ amplitude)))

        def objective(scaled: Floats) -> tuple[float, Floats]:
            weight, amplitude = np.split(scaled * unit, [sensors])
            design, power, link_share = self.design(scaled * unit)
            loss, by = self.model.log_odds(design, fades, chance / chance.sum())
            # With u the weight and f the link's share, w √α = u √(p f / b) and w² σ_q² = u² f.
            by_weight = by.weight * np.sqrt(power * link_share / self.model.cost)
            by_weight += 2 * by.link_noise * weight * link_share
            # f = b / (p σ_n² + b), so d log f = -(1 - f) d log p.
            by_log_power = by.weight * design.weight * link_share / 2
            by_log_power -= by.link_noise * design.link_noise * (1 - link_share)
            # A power is proportional to its amplitude squared, and their sum is what is charged.
            by_amplitude = 2 * np.append(by_log_power, by.head_power) / amplitude
            by_amplitude += 2 * charge(amplitude) * amplitude / (amplitude @ amplitude)
            loss += (charge(amplitude) ** 2 - price**2) / (2 * _PENALTY)
            return loss, np.append(by_weight, by_amplitude) * unit

        bounds = [(None, None)] * sensors + [(1e-9, top) for top in limits / unit[sensors:]]
        options = {"maxiter": _MAX_STEPS, "maxcor": 20, "ftol": tol, "gtol": 0}
        found = minimize(
            objective, point / unit, method="L-BFGS-B", jac=True, bounds=bounds, options=options
        )
        point = found.x * unit
        return Fit(found.fun, self, point, charge(point[sensors:]), found.nit < _MAX_STEPS)


def search(
    model: Statistics,
    total: float,
    caps: Caps,
    tol: float,
    rng: np.random.Generator,
    advance: Callable[[int], object],
) -> Fit:
    """Try teams of the best heads, change the winner one head at a time, then fit it closely.

    A descent takes many small steps, so each stops at a gain that is far below `tol`.
    """
    clusters = len(model.members)
    fades = sobol_fades(_FITTING_DRAWS, clusters, rng)
    few = fades[:_SCREENING_DRAWS]

    @cache
    def fit(heads: frozenset[int]) -> Fit:
        team = Team(sorted(heads), model.only(sorted(heads)), total, caps)
        starts = [team.start(together=False)]
        if team.model.noise_cov[~(team.model.members.T @ team.model.members)].any():
            starts.append(team.start(together=True))  # as clusters share noise
        fits = [team.descend(start, 0.5, few, tol / 1e4) for start in starts]
        best = min(fits, key=lambda one: one.loss)
        advance(1)
        snr = team.model.quality * team.design(best.point)[0].head_power
        alive = frozenset(np.array(team.heads)[snr >= 1e-3 * min(1, snr.max())].tolist())
        return best if alive == heads else fit(alive)

    def score(heads: frozenset[int]) -> float:
        return fit(heads).loss + 1e-6 * len(heads)  # a tie goes to the smaller team

    @cache
    def ranked(size: int) -> list[int]:
        """Order the heads roughly by what each achieves alone, with one member's budget."""
        alone = [Team([head], model.only([head]), total / size, caps) for head in range(clusters)]
        fits = [one.descend(one.start(together=False), 0.5, few, 1e-2) for one in alone]
        return np.argsort([one.loss for one in fits], kind="stable").tolist()

    # A silent head is always a local minimum, so descent alone cannot choose the team.
    sizes = {min(2**exponent, clusters) for exponent in range(clusters.bit_length() + 1)}
    team, previous = min((frozenset(ranked(size)[:size]) for size in sizes), key=score), None
    while team != previous:
        previous = team = frozenset(fit(team).team.heads)
        order = ranked(min(size for size in sizes if size >= len(team)))
        leaving = [head for head in order if head in team][-3:]
        joining = [head for head in order if head not in team][:4]
        rivals = [team - {head} for head in leaving if len(team) > 1]
        rivals += [team | {head} for head in joining]
        rivals += [(team - {leaving[-1]}) | {head} for head in joining[:2]]
        team = min([team, *rivals], key=score)

    best = fit(team)
    for _ in range(3):  # each round corrects the price, and so the amount spent
        best = best.team.descend(best.point, best.price, fades, tol / 1e8)
    return best
