"""Self-checks for lab 2: pilots and channel error."""

from functools import cache

import numpy as np

from hwsn import Cluster, Network, channel_error_var, estimate_channel, mse
from hwsn._checks import Complexes, Floats
from hwsn.labs.causes import Hints, described, examine
from hwsn.labs.diagnosis import attempt, require
from hwsn.labs.progress import Function, Lab, lab_of
from hwsn.labs.randomness import require_fresh_draws, require_gaussian

HALF_NOISE = "You use σ_v² for the noise's power. The noise is complex, so its power is 2σ_v²."
DOUBLE_NOISE = "The noise's factor of two is counted twice."
_HALF_FADING = "You use σ_h² for the channel's power. It is complex, so its power is 2σ_h²."
_LINKS = (0.3, 2.0, 0.7), (12.0, 0.4, 3.0)  # a pilot's power, a fading and a link variance


def start() -> Lab:
    """Return a fresh record of progress through lab 2."""
    return lab_of(
        "Lab 2", _complex_gaussian, _estimate_fading, _error_variance, _least_pilot, _link_mse
    )


def one_link(fading_var: float, head_link_var: float) -> Network:
    """Return one head that knows the unit-variance source, given any sensor power near 1."""
    return Network([Cluster([[0.0]], 1e-12, fading_var, head_link_var)])


def _complex_gaussian(function: Function) -> None:
    samples, variances = 40_000, (3.0, 0.2)

    @cache
    def draws(variance: float) -> Complexes:
        drawn = attempt(function, variance, samples, np.random.default_rng(1))
        require(
            np.shape(drawn) == (samples,),
            f"For {samples} samples, I get the shape {np.shape(drawn)} and expect ({samples},).",
        )
        require(np.iscomplexobj(drawn), "Your numbers are real, and I expect complex ones.")
        return np.asarray(drawn)

    def moments(var: float) -> tuple[float, Floats]:
        return 2 * var, var * np.eye(2)

    examine(
        lambda var: (np.mean(np.abs(draws(var)) ** 2), np.cov(draws(var).real, draws(var).imag)),
        moments,
        {f"With variance {var:g}": (var,) for var in variances},
        lambda var: {
            "`variance` is that of each part, so do not halve it.": moments(var / 2),
            "Scale the parts by the standard deviation, not the variance.": moments(var**2),
            "The factor of two comes by itself, from the two parts.": moments(2 * var),
            "The parts are equal. Draw each one separately.": (2 * var, np.full((2, 2), var)),
        },
        parts=("your mean squared size", "the covariance of your real and imaginary parts"),
        rtol=[[0.05], [0.0]],
        atol=np.outer([0, 0.05], variances),
    )
    for var in variances:
        require_gaussian(draws(var).real, "your real parts")
        require_gaussian(draws(var).imag, "your imaginary parts")
    require_fresh_draws(lambda rng: np.real(attempt(function, 5.0, 50, rng)), "real parts")
    require_fresh_draws(lambda rng: np.imag(attempt(function, 5.0, 50, rng)), "imaginary parts")


def _estimate_fading(function: Function) -> None:
    def right(received: Complexes, power: float, fading: float, noise: float) -> Complexes:
        return estimate_channel(one_link(fading, noise), power, received[:, None])[:, 0]

    def suspects(received: Complexes, power: float, fading: float, noise: float) -> Hints:
        estimate, naive = right(received, power, fading, noise), received / np.sqrt(power)
        return {
            "That undoes the pilot, but ignores the noise. Trust a noisy pilot less.": naive,
            "The pilot's amplitude is the square root of its power.": estimate * np.sqrt(power),
            "That is the complex conjugate.": estimate.conj(),
            HALF_NOISE: right(received, power, fading, noise / 2),
            _HALF_FADING: right(received, power, fading / 2, noise),
        }

    received, links = np.array([7 + 14j, -3.5j]), [(4.0, 1.5, 1.0), (0.0, 1.5, 1.0), *_LINKS]
    sentence = "For pilots {}, with power {}, fading variance {} and link variance {}"
    examine(function, right, described(sentence, *((received, *link) for link in links)), suspects)


def _error_var(power: float, fading: float, noise: float) -> float:
    return float(channel_error_var(one_link(fading, noise), power)[0])


def _error_variance(function: Function) -> None:
    def suspects(power: float, fading: float, noise: float) -> Hints:
        error = _error_var(power, fading, noise)
        by_amplitude = _error_var(np.sqrt(power), fading, noise)
        return {
            "That is the error of one part. The channel has two.": error / 2,
            "That is the variance of the estimate. The error has the rest.": 2 * fading - error,
            "The error depends on the pilot's power, not its amplitude.": by_amplitude,
            HALF_NOISE: _error_var(power, fading, noise / 2),
            _HALF_FADING: _error_var(power, fading / 2, noise),
            DOUBLE_NOISE: _error_var(power, fading, 2 * noise),
        }

    sentence = "With power {}, fading variance {} and link variance {}"
    cases = described(sentence, (0.0, 1.5, 0.5), (9.0, 1.5, 0.5), *_LINKS)
    examine(function, _error_var, cases, suspects)


def _least_pilot(function: Function) -> None:
    def signed(target: float, fading: float, noise: float) -> float:
        # The reciprocal of the error is a straight line in the power.
        at_0, at_1 = (1 / _error_var(power, fading, noise) for power in (0, 1))
        return (1 / target - at_0) / (at_1 - at_0)

    def right(*case: float) -> float:
        return max(signed(*case), 0)

    def suspects(target: float, fading: float, noise: float) -> Hints:
        negative, no_prior = signed(target, fading, noise), right(target, 1e9, noise)
        return {
            "A power cannot be negative. This target needs no pilot at all.": negative,
            "You forget what the centre knows before any pilot arrives.": no_prior,
            "That meets the target in one part, not in both.": right(2 * target, fading, noise),
            HALF_NOISE: right(target, fading, noise / 2),
            _HALF_FADING: right(target, fading / 2, noise),
        }

    targets = [(_error_var(*link), *link[1:]) for link in _LINKS]
    sentence = "With a target of {}, fading variance {} and link variance {}"
    cases = described(sentence, (0.25, 2.0, 0.5), (5.0, 2.0, 0.5), *targets)
    examine(function, right, cases, suspects, atol=1e-6)  # a search comes only near to zero


def _link_mse(function: Function) -> None:
    def right(power: float, estimate: Complexes, error: float, noise: float) -> Floats:
        # To a linear estimator, the channel's error is more noise on a known channel.
        disturbance = noise + error * power / 2
        return mse(one_link(1.0, disturbance), 1.0, power, np.inf, estimate[:, None])

    def suspects(power: float, h: Complexes, error: float, noise: float) -> Hints:
        ratio = 1 / right(power, np.ones_like(h), error, noise) - 1  # for a gain of 1
        squared, constant = 1 / (1 + h**2 * ratio), right(power, h, 0, noise + error / 2)
        return {
            "You treat the estimate as if it were the true channel.": right(power, h, 0, noise),
            "The channel's error multiplies the signal, so it grows with the power.": constant,
            "`error_var` already counts both parts.": right(power, h, 2 * error, noise),
            "The squared size of a complex `z` is `abs(z) ** 2`, not `z ** 2`.": squared,
            "The gain is the squared size of the estimate, not its size.": 1 / (1 + abs(h) * ratio),
            HALF_NOISE: right(power, h, error, noise / 2),
        }

    three, four = np.array([1 + 1j, 0.6j, 0]), np.array([0.3 - 1j, 2.0, 0.0, -0.1j])
    cases = described(
        "For power {}, estimates {}, error variance {} and link variance {}",
        *[(power, three, error, 0.5) for power, error in ((4.0, 0.0), (4.0, 0.5), (9.0, 0.5))],
        *[(power, four, 2.216, 3.0) for power in (50.0, 0.0)],
    )
    examine(function, right, cases, suspects)
