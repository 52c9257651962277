"""The MSE of powers and weights that are fixed once, and its gradient (Chapter 21)."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from hwsn._checks import Booleans, Floats
from hwsn.field.calibration import Calibration, calibrated
from hwsn.model.network import Network
from hwsn.progress import blocks


class Design(NamedTuple):
    """A fixed design, or a gradient with respect to one."""

    weight: Floats  # w √α, the entries of M: a head's weight on each sensor's reading
    link_noise: Floats  # w² σ_q², the variance that each sensor's link adds to the head's sum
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

    def only(self, heads: list[int]) -> "Statistics":
        """Leave out the other clusters."""
        kept = self.members[heads].any(axis=0)
        noise, members = self.noise_cov[np.ix_(kept, kept)], self.members[heads][:, kept]
        return Statistics(self.source_var, noise, self.link_var[kept], self.quality[heads], members)

    def sums(self, design: Design) -> tuple[Floats, Floats, Floats]:
        """Return the amplitudes a, the noise covariance Q and the powers s of the heads' sums.

        The book scales each head's weights so that s = δ. Here any scale gives the same MSE.
        """
        mixing = self.members * design.weight  # M
        # a = M 1,  Q = M Σ_n Mᵀ + diag(σ_l²),  s_l = σ_θ² a_l² + Q_ll
        signal = mixing.sum(axis=1)
        noise = mixing @ self.noise_cov @ mixing.T + np.diag(self.members @ design.link_noise)
        return signal, noise, self.source_var * signal**2 + np.diag(noise)

    def combine(self, design: Design, fades: Floats) -> tuple[Floats, Floats, Floats]:
        """Return, for each draw, 1/D - 1/σ_θ² = aᵀβ, the centre's weights β, and link noises r."""
        signal, noise, power = self.sums(design)
        # r = s / SNR, where SNR = 2 γ² ψ δ χ / (1 + γ (ψ + δ)) and ψ = δ
        strength = self.quality * design.head_power
        link = power / (2 * strength**2 / (1 + 2 * strength) * fades)
        # β = Σ_u⁻¹ a, where Σ_u = Q + diag(r)
        if np.count_nonzero(noise) == len(noise):  # Q is diagonal, so there is nothing to solve
            combiner = signal / (np.diag(noise) + link)
        else:
            combiner = np.empty_like(link)
            for rows in blocks(len(link), noise.size):
                total = noise + link[rows, :, None] * np.eye(len(noise))
                combiner[rows] = np.linalg.solve(total, signal)
        return combiner @ signal, combiner, link

    def log_odds(self, design: Design, fades: Floats, chance: Floats) -> tuple[float, Design]:
        """Return the loss log(D̄ / (σ_θ² - D̄)), which is well scaled at any power, and its gradient.

        Each draw counts in the mean D̄ with its `chance`. The gradient's last part is by log δ.
        It goes back through the steps above, and `by_x` is the loss's derivative by x.
        """
        signal, _, power = self.sums(design)
        information, combiner, link = self.combine(design, fades)
        # 1/D = 1/σ_θ² + aᵀ Σ_u⁻¹ a, so dD = -D² d(aᵀ Σ_u⁻¹ a)
        mse = 1 / (1 / self.source_var + information)
        left, removed = chance @ mse, chance @ (self.source_var * mse * information)
        by_information = -(1 / left + 1 / removed) * chance * mse**2
        # d(aᵀ Σ_u⁻¹ a) = 2 βᵀ da - βᵀ dΣ_u β, and Σ_u = Q + diag(r)
        by_signal = 2 * by_information @ combiner
        by_noise = -(combiner.T * by_information) @ combiner
        by_log_link = -by_information @ (combiner * link * combiner)
        # log r = log s - log SNR, and SNR = 2 γ² δ² χ / (1 + 2 γ δ)
        strength = self.quality * design.head_power
        by_power = by_log_link / power
        by_log_head = -by_log_link * (2 + 2 * strength) / (1 + 2 * strength)
        # s_l = σ_θ² a_l² + Q_ll
        by_signal += 2 * self.source_var * signal * by_power
        by_noise += np.diag(by_power)
        # a = M 1 and Q = M Σ_n Mᵀ + diag(σ_l²), where σ_l² adds up its cluster's link noises
        mixing = self.members * design.weight
        by_mixing = by_signal[:, None] + 2 * by_noise @ mixing @ self.noise_cov
        by_weight = (by_mixing * self.members).sum(axis=0)
        by_link_noise = np.diag(by_noise) @ self.members
        return float(np.log(left / removed)), Design(by_weight, by_link_noise, by_log_head)
