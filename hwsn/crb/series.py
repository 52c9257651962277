"""The paper's Lemmas 1 and 2, which describe a head whose fused signal is *complex* Gaussian.

The network's fused signal is real, so nothing else in the library builds on these. They are
here to be held against `received_density`.
"""

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Complexes, Floats, complex_numbers
from hwsn.crb._scaled import scaled_links
from hwsn.model.network import Network, cluster_count
from hwsn.results import warn_unconverged

_MOST_TERMS = 160
_TOLERANCE = 1e-10
_MOST_NODES = 200_000


def _complex_number(name: str, value: ArrayLike) -> complex:
    array = complex_numbers(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, got shape {array.shape}")
    return complex(array)


def product_density(
    product: ArrayLike,
    first_mean: complex,
    first_var: float,
    second_mean: complex,
    second_var: float,
    *,
    terms: int | None = None,
) -> Floats:
    """Return the density of XY for independent complex Gaussians, by the series of Lemma 2.

    Parameters
    ----------
    product : array_like
        Points of the complex plane. The density is infinite at zero.
    first_mean, first_var, second_mean, second_var : complex, float
        E X, E|X - E X|², and the same for Y.
    terms : int, optional
        Stop the outer sum after this many terms, at most 160. By default it runs until it has
        converged, which needs each mean to be within about 5 standard deviations of zero. It
        warns otherwise.

    Examples
    --------
    With zero means only the first term, 2 K₀(2|Z|) / π, is left.

    >>> print(f"{product_density(0.5j, 0, 1, 0, 1):.4f}")
    0.2680
    """
    points = complex_numbers("product", product)
    first_sd = np.sqrt(_checks.positive_number("first_var", first_var))
    second_sd = np.sqrt(_checks.positive_number("second_var", second_var))
    first = _complex_number("first_mean", first_mean) / first_sd
    second = _complex_number("second_mean", second_mean) / second_sd
    if terms is not None and (terms := _checks.count("terms", terms)) > _MOST_TERMS:
        raise ValueError(f"terms must be at most {_MOST_TERMS}, got {terms}")

    away = points != 0
    total = np.full(points.shape, np.inf)
    total[away] = _series(points[away] / (first_sd * second_sd), first, second, terms)
    return 2 * total / (np.pi * (first_sd * second_sd) ** 2)


def _series(points: Complexes, first: complex, second: complex, terms: int | None) -> Floats:
    """Sum Lemma 2 for unit variances, with the paper's indices m, n and p."""
    from scipy import special  # here, so that importing hwsn needs no SciPy

    k_x, k_y = abs(first), abs(second)
    # Only the cosine depends on the angle, so points on one circle share the rest.
    radius, circle = np.unique(np.abs(points), return_inverse=True)
    cosine = np.cos(np.angle(points) - np.angle(first * second))
    # Logarithms throughout: the factorials and the Bessel functions both overflow.
    log_bessel = [np.log(special.k0e(2 * radius)) - 2 * radius]
    ratio = special.k1e(2 * radius) / special.k0e(2 * radius)
    by_cosine_power = np.zeros((_MOST_TERMS, radius.size))
    settled = np.zeros(radius.size, dtype=bool)

    for m in range(terms or _MOST_TERMS):
        n, n_plus_p = np.triu_indices(m + 1)
        p, power = n_plus_p - n, m - n_plus_p
        log_factor = special.xlogy(m + n - p, k_x) + special.xlogy(m - n + p, k_y)
        log_factor += power * np.log(2) - k_x**2 - k_y**2
        log_factor -= sum(special.gammaln(index + 1) for index in (m, n, p, power))
        # Gather the coefficients by the power of the cosine and the order of K.
        table = np.full((m + 1, m + 1), -np.inf)
        np.logaddexp.at(table, (power, np.abs(n - p)), log_factor)
        largest = np.maximum(table.max(axis=0), -1e4)
        radial = np.exp(np.array(log_bessel) + m * np.log(radius) + largest[:, None])
        term = np.exp(table - largest) @ radial
        by_cosine_power[: m + 1] += term
        # The terms rise and then fall; where the density underflows, they start from zero.
        size = by_cosine_power.sum(axis=0)
        settled = (term.sum(axis=0) <= _TOLERANCE * size) & (m > k_x**2 + k_y**2)
        if terms is None and settled.all():
            break
        log_bessel.append(log_bessel[-1] + np.log(ratio))
        ratio = 1 / ratio + (m + 1) / radius

    if terms is None:
        failures = int(np.count_nonzero(~settled[circle]))
        warn_unconverged("Lemma 2's series", failures, points.size, "A mean is too large for it.")
    total = np.zeros(points.size)
    for coefficient in by_cosine_power[m::-1]:
        total = total * cosine + coefficient[circle]
    # Opposite the mean the signs alternate, and rounding can leave a trace below zero.
    return total if terms else np.maximum(total, 0)


def complex_model_density(
    received: ArrayLike,
    *,
    fused_mean: float,
    fused_var: float,
    channel_estimate: complex,
    error_var: float,
    head_link_var: float,
    terms: int | None = None,
) -> Floats:
    """Return the density of z in Lemma 1: `product_density` convolved with the link's noise.

    The arguments are those of `received_density`, but only `received` may be an array, and
    `error_var` must be positive. `terms` is as for `product_density`.
    """
    from scipy import special

    points = complex_numbers("received", received)
    mean = _checks.real_number("fused_mean", fused_mean)
    variance = _checks.positive_number("fused_var", fused_var)
    estimate = _complex_number("channel_estimate", channel_estimate)
    error = _checks.positive_number("error_var", error_var)
    noise = _checks.positive_number("head_link_var", head_link_var)

    # A polar grid over the noiseless product b, as far as it reaches and z can notice.
    spread = np.sqrt(abs(estimate) ** 2 * variance + error * (mean**2 + variance))
    reach = abs(estimate * mean) + 8 * spread
    reach = min(reach, np.abs(points).max(initial=0) + 7 * np.sqrt(noise))
    detail = reach / min(np.sqrt(noise), spread / 2)
    rings, spokes = int(24 + 2 * detail), int(24 + 5 * detail)
    if rings * spokes > _MOST_NODES:
        raise ValueError(
            "head_link_var must be large enough for a grid to resolve the noise, about "
            f"{(reach / 130) ** 2:.2g} or more here, and so must the variance of the product; "
            f"got {noise}"
        )
    root, weight = special.roots_sh_legendre(rings)
    # Crowding the rings towards zero tames the logarithmic peak there.
    radius, ring_weight = reach * root**2, 4 * np.pi * reach**2 * root**3 * weight / spokes
    nodes = np.outer(radius, np.exp(2j * np.pi * np.arange(spokes) / spokes))
    mass = ring_weight[:, None] * product_density(
        nodes, estimate, error, mean, variance, terms=terms
    )

    density = np.zeros(points.shape)
    for ring, ring_mass in zip(nodes, mass, strict=True):
        offset = points[..., None] - ring
        density += np.exp(-(offset.real**2 + offset.imag**2) / (2 * noise)) @ ring_mass
    return density / (2 * np.pi * noise)


def complex_model_information(
    network: Network, sensor_power: ArrayLike, head_power: ArrayLike, channel: ArrayLike
) -> Floats:
    """Return 2a²|h|² / (|h|²σ̄² + 2σ_v²), Lemma 1's Fisher information for a known channel.

    The result has shape (..., L). It exceeds the true `fisher_information`, and at high head
    power it tends to twice the `cluster_information` that the head itself holds.
    """
    channel = _checks.channels("channel", channel, cluster_count(network))
    held, modulus, _ = scaled_links(network, sensor_power, head_power, np.inf, channel)
    return 2 * held * modulus**2 / (1 + modulus**2)
