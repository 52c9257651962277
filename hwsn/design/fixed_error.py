"""The MSE of powers and weights that are fixed once, and its gradient (Chapter 21)."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from hwsn._checks import Booleans, Floats
from hwsn.field.calibration import Calibration, calibrated
from hwsn.model.network import Network


class Design(NamedTuple):
    """A fixed design, or a gradient with respect to one."""

    weight: Floats  # c, a head's weight on each sensor's reading
    link_noise: Floats  # c² b / p, the variance that each sensor's link adds to the head's sum
    head_power: Floats  # δ, and ψ too


@dataclass(frozen=True, eq=False)
class Statistics:
    """All that a fixed design may depend on."""

    source_var: float  # σ_θ²
    noise_cov: Floats  # Σ_n, over all K sensors
    link_var: Floats  # σ_q²
    quality: Floats  # γ = σ_h² / σ_v² of each head's link
    members: Booleans  # of shape (L, K): which sensors each head hears

    @classmethod
    def of(cls, network: Network, calibration: Calibration | None) -> Self:
        """Take the links from the network, and the rest from the calibration if there is one."""
        network, model = calibrated(network, calibration)
        # The slight addition keeps a singular covariance positive after rounding.
        noise_cov = model.observation_cov + 1e-13 * np.diag(np.diag(model.observation_cov))
        link_var = np.concatenate([cluster.sensor_link_var for cluster in network.clusters])
        quality = network.fading_var / network.head_link_var
        members = np.repeat(np.eye(len(network), dtype=bool), network.sizes, axis=1)
        return cls(model.source_var, noise_cov, link_var, quality, members)

    @property
    def cost(self) -> Floats:
        """b = σ_q² (σ_θ² + σ_n²)."""
        return self.link_var * (self.source_var + np.diag(self.noise_cov))

    @property
    def error_floor(self) -> float:
        """D₃, the MSE with unlimited power. It allows for noise that clusters share."""
        weights = np.linalg.lstsq(self.noise_cov + self.source_var, np.ones(len(self.cost)))[0]
        return max(0.0, self.source_var * (1 - self.source_var * weights.sum()))

    def only(self, heads: list[int]) -> "Statistics":
        """Leave out the other clusters."""
        kept = self.members[heads].any(axis=0)
        noise, members = self.noise_cov[np.ix_(kept, kept)], self.members[heads][:, kept]
        return Statistics(self.source_var, noise, self.link_var[kept], self.quality[heads], members)

    def sums(self, design: Design) -> tuple[Floats, Floats, Floats]:
        """Return the signal gain a, the noise covariance Q and the power of the heads' sums."""
        mixing = self.members * design.weight  # M
        signal = mixing.sum(axis=1)
        noise = mixing @ self.noise_cov @ mixing.T + np.diag(self.members @ design.link_noise)
        return signal, noise, self.source_var * signal**2 + np.diag(noise)

    def combine(self, design: Design, fades: Floats) -> tuple[Floats, Floats, Floats]:
        """Return 1/D - 1/σ_θ² = aᵀβ for each draw, then β = (Q + diag(r))⁻¹ a, and r.

        r is the noise of a head's link: the power of its sum over the link's SNR.
        """
        signal, noise, power = self.sums(design)
        snr = self.quality * design.head_power
        link = power / (2 * snr**2 / (1 + 2 * snr) * fades)
        if np.count_nonzero(noise) == len(noise):  # no shared noise, so nothing to solve
            combiner = signal / (np.diag(noise) + link)
        else:
            pieces = np.array_split(link, 1 + len(link) * noise.size // 2_000_000)  # saves memory
            totals = (noise + piece[..., None] * np.eye(len(noise)) for piece in pieces)
            combiner = np.concatenate([np.linalg.solve(total, signal) for total in totals])
        return combiner @ signal, combiner, link

    def log_odds(self, design: Design, fades: Floats, chance: Floats) -> tuple[float, Design]:
        """Return log(D / (σ_θ² - D)) for the mean D, which is well scaled at any power.

        Also returns its gradient, whose last part is by log δ. The centre's weights β are optimal,
        so they can be held while differentiating. Each draw counts with its `chance`.
        """
        signal, _, power = self.sums(design)
        information, combiner, link = self.combine(design, fades)
        mse = 1 / (1 / self.source_var + information)
        left, removed = chance @ mse, chance @ (self.source_var * mse * information)
        worth = (1 / left + 1 / removed) * chance * mse**2  # of more information, in each draw

        by_link = worth @ (combiner * link * combiner)  # by log r
        by_noise = combiner.T * worth @ combiner + np.diag(by_link / power)
        by_signal = 2 * (self.source_var * signal * by_link / power - worth @ combiner)
        mixing, snr = self.members * design.weight, self.quality * design.head_power
        by_mixing = by_signal[:, None] + 2 * by_noise @ mixing @ self.noise_cov
        return float(np.log(left / removed)), Design(
            (by_mixing * self.members).sum(axis=0),
            np.diag(by_noise) @ self.members,
            -by_link * (2 + 2 * snr) / (1 + 2 * snr),
        )
