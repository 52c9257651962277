"""Self-checks for lab 1: build an LMMSE estimator and test it by simulation."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from hwsn import Cluster, Network, amplification, fused_signal
from hwsn._checks import Floats
from hwsn.labs.causes import Hints, examine
from hwsn.labs.diagnosis import attempt, require
from hwsn.labs.progress import Function, Lab
from hwsn.labs.randomness import require_fresh_draws, require_gaussian
from hwsn.model.layouts import chain_covariance


def start() -> Lab:
    """Return a fresh record of progress through lab 1."""
    return Lab(
        "Lab 1",
        {
            "simulate": _simulate,
            "lmmse_weights": _lmmse_weights,
            "predicted_mse": _predicted_mse,
            "measured_mse": _measured_mse,
            "at_head": _at_head,
        },
    )


def reading_mse(weights: ArrayLike, noise_cov: ArrayLike) -> Floats:
    """Return the MSE of weights, of shape (..., K), on raw readings of a unit-variance source."""
    # A head with a noiseless link sees the readings themselves, once their gains are undone.
    network = Network([Cluster(noise_cov, 1e-15, 1.0, 1.0)])
    (gain,) = amplification(network, 1.0)
    amplitude, noise_var = fused_signal(network, 1.0, [np.asarray(weights) / np.sqrt(gain)])
    return ((1 - amplitude) ** 2 + noise_var)[..., 0]


def _uncorrelated(cov: Floats) -> Floats:
    return np.diag(np.diag(cov))


def _simulate(function: Function) -> None:
    gains = np.array([1.0, 2.0]), np.array([1.0, -0.5, 2.0])
    covs = np.array([[2.0, 2.4], [2.4, 4.0]]), chain_covariance(np.full(3, 1.5), 0.7)
    variances = 4.0, 9.0

    def draw(case: int, rng: np.random.Generator, samples: int) -> tuple[Floats, Floats, Floats]:
        model, size = (gains[case], covs[case], variances[case]), len(gains[case])
        source, data = attempt(function, *model, samples, rng, results=2)
        require(
            np.shape(source) == (samples,) and np.shape(data) == (samples, size),
            f"For {samples} samples from {size} sensors, I get shapes {np.shape(source)} and "
            f"{np.shape(data)}. I expect one source value, and one row of data, for each sample.",
        )
        return np.asarray(source), np.asarray(data), data - np.outer(source, gains[case])

    @cache
    def many(case: int) -> tuple[Floats, Floats, Floats]:
        return draw(case, np.random.default_rng(1), 40_000)

    def measuring(what: str) -> dict[str, tuple[int]]:
        return {f"With {len(gains[case])} sensors, measuring {what}": (case,) for case in (0, 1)}

    def mixed(case: int, mix: Function) -> Floats:
        return mix(covs[case]).T @ mix(covs[case])

    examine(
        lambda case: np.var(many(case)[0]),
        lambda case: variances[case],
        measuring("the variance of your source"),
        {
            "The source is scaled by its variance, and should be by its standard deviation.": (
                lambda case: variances[case] ** 2
            ),
            "The source's variance is always 1. Use `source_var`.": lambda case: 1.0,
        },
        rtol=0.05,
    )
    for case in 0, 1:
        require_gaussian(many(case)[0], "your source")
    examine(
        lambda case: np.linalg.lstsq(many(case)[0][:, None], many(case)[1])[0][0],
        lambda case: gains[case],
        measuring("how strongly the source shows in each column"),
        {
            "Multiply the source by `gains`.": lambda case: np.ones_like(gains[case]),
            "The data do not hold the source that you return.": lambda case: 0 * gains[case],
        },
        atol=0.05,
    )
    examine(
        lambda case: np.cov(many(case)[2].T),
        lambda case: covs[case],
        measuring("the covariance of your noise"),
        {
            "Your sensors' noises are independent.": lambda case: _uncorrelated(covs[case]),
            "Samples are rows here, so the Cholesky factor needs a transpose.": (
                lambda case: mixed(case, np.linalg.cholesky)
            ),
            "Mix white noise with a square root of the covariance, not with the covariance.": (
                lambda case: mixed(case, np.asarray)
            ),
            "`np.sqrt` takes the root of each entry, which is not a root of the matrix.": (
                lambda case: mixed(case, np.sqrt)
            ),
        },
        rtol=0.05,
        atol=0.05,
    )
    for case in 0, 1:
        require_gaussian(many(case)[2][:, 0], "your noise")
    require_fresh_draws(lambda rng: draw(1, rng, 50)[0], "values of the source")
    require_fresh_draws(lambda rng: draw(1, rng, 50)[2], "noise")


def _lmmse_weights(function: Function) -> None:
    def right(gains: Floats, cov: Floats, var: float) -> Floats:
        # The error is a sum of independent parts, so its least variance is a least-squares fit.
        parts = np.vstack([np.sqrt(var) * gains, np.linalg.cholesky(cov).T])
        return np.linalg.lstsq(parts, np.sqrt(var) * np.eye(len(parts))[0])[0]

    cases = {
        "For one sensor with gain 1, noise variance 1 and source variance 3": (
            (np.ones(1), np.eye(1), 3.0)
        ),
        "For gains 1 and 2, with white noise and every variance 1": (
            (np.array([1.0, 2.0]), np.eye(2), 1.0)
        ),
        "For gains 1 and 1, noise covariance [[1, 1.5], [1.5, 4]] and source variance 1": (
            (np.ones(2), np.array([[1.0, 1.5], [1.5, 4.0]]), 1.0)
        ),
    }
    rng = np.random.default_rng(6)
    for size, var in (3, 2.5), (6, 0.3):
        gains, mix = rng.normal(size=size), rng.normal(size=(size, size + 2))
        cases[f"For {size} sensors with random gains and correlated noise"] = (
            gains,
            mix @ mix.T,
            var,
        )
    suspects: Hints = {
        "The data's covariance holds the source's share as well as the noise.": (
            lambda a, cov, var: np.linalg.solve(cov, var * a)
        ),
        "The cross-covariance of data and source grows with `source_var`.": (
            lambda a, cov, var: right(a, cov, var) / var
        ),
        "You take the source's variance to be 1.": lambda a, cov, var: right(a, cov, 1),
        "That estimate is unbiased. The LMMSE estimate shrinks towards zero.": (
            lambda a, cov, var: right(a, cov, var) / (right(a, cov, var) @ a)
        ),
        "On vectors, `a @ a.T` is a number. You want `np.outer`.": (
            lambda a, cov, var: np.linalg.solve(var * a @ a + cov, var * a)
        ),
        "You ignore the correlation between the sensors' noises.": (
            lambda a, cov, var: right(a, _uncorrelated(cov), var)
        ),
    }
    examine(function, right, cases, suspects)


def _predicted_mse(function: Function) -> None:
    def right(weights: Floats, gains: Floats, cov: Floats, var: float) -> Floats:
        data_cov = var * np.outer(gains, gains) + cov
        return np.sum(np.outer(weights, weights) * data_cov) + var * (1 - 2 * weights @ gains)

    model = np.array([1.0, 2.0]), np.array([[1.0, 0.5], [0.5, 2.0]]), 3.0
    cases = {
        "With both weights zero and source variance 3": (np.zeros(2), *model),
        "With weights 1 and 1, gains 1 and 2, noise covariance [[1, 0.5], [0.5, 2]] and source "
        "variance 3": (np.ones(2), *model),
    }
    rng = np.random.default_rng(7)
    for size, var in (1, 0.3), (6, 7.0):
        (weights, gains), mix = rng.normal(size=(2, size)), rng.normal(size=(size, size))
        cases[f"For random weights, gains and noise, with K = {size}"] = (
            weights,
            gains,
            mix @ mix.T,
            var,
        )
    suspects: Hints = {
        "You ignore the correlation between the sensors' noises.": (
            lambda w, a, cov, var: right(w, a, _uncorrelated(cov), var)
        ),
        "The noise that passes through the weights is missing.": (
            lambda w, a, cov, var: right(w, a, 0 * cov, var)
        ),
        "You take the source's variance to be 1.": lambda w, a, cov, var: right(w, a, cov, 1),
        "That short formula holds only at the best weights.": (
            lambda w, a, cov, var: var * (1 - w @ a)
        ),
        "The source's share of the error must be squared.": (
            lambda w, a, cov, var: var * (1 - w @ a) + right(w, a, cov, 0)
        ),
    }
    examine(function, right, cases, suspects)


def _measured_mse(function: Function) -> None:
    def summary(values: Floats, power: float = 0.5) -> tuple[float, float]:
        return values.mean(), values.std() / len(values) ** power

    line, steps = np.linspace(-1, 1, 400), np.tile([1.0, -3.0], 200)
    source, errors = np.random.default_rng(8).normal(size=(2, 3000))
    examine(
        lambda source, errors: attempt(function, source, source + errors, results=2),
        lambda _, errors: summary(errors**2),
        {
            "For 400 errors that alternate between 1 and -3": (line, steps),
            "For 400 errors that alternate between 3 and -9": (line, 3 * steps),
            "For 3000 random errors": (source, errors),
        },
        {
            "A variance removes the mean error, but a bias is an error too.": (
                lambda _, errors: (errors.var(), summary(errors**2)[1])
            ),
            "Square first, then average.": (
                lambda _, errors: (errors.mean() ** 2, summary(errors**2)[1])
            ),
            "That is the spread of one squared error. Their mean varies less.": (
                lambda _, errors: summary(errors**2, 0)
            ),
            "Divide by the square root of the number of samples.": (
                lambda _, errors: summary(errors**2, 1)
            ),
            "You average squared errors, so it is their spread that counts.": (
                lambda _, errors: (np.mean(errors**2), summary(errors)[1])
            ),
        },
        parts=("the MSE", "the standard error"),
        rtol=[[1e-6], [0.005]],  # either n or n - 1 may be used
    )


def _at_head(function: Function) -> None:
    def gains(power: float, cov: Floats, link: Floats, var: float) -> Floats:
        network = Network([Cluster(cov, link, 1.0, 1.0)], source_var=var)
        return np.sqrt(amplification(network, power)[0])

    def sent(gains: Floats, cov: Floats, link: Floats) -> tuple[Floats, Floats]:
        return gains, np.diag(gains) @ cov @ np.diag(gains) + np.diag(link)

    def with_gains(wrong: Function) -> Function:
        return lambda power, cov, link, var: sent(wrong(power, cov, link, var), cov, link)

    def with_noise(wrong: Function) -> Function:
        return lambda *case: (gains(*case), wrong(gains(*case), *case[1:3]))

    pair = np.array([[2.0, 1.0], [1.0, 7.0]]), np.array([0.5, 0.25]), 2.0
    (five,) = Network.random(1, sensors=5, source_var=1.7, rng=5).clusters
    cases = {
        "For power 72, observation covariance [[2, 1], [1, 7]], link variances 0.5 and 0.25 and "
        "source variance 2": (72.0, *pair),
        "For the power 288, with two sensors": (288.0, *pair),
        "For five sensors that all differ": (0.7, five.observation_cov, five.sensor_link_var, 1.7),
    }
    suspects = {
        "Those are the power gains α. A reading is multiplied by √α.": with_gains(
            lambda *case: gains(*case) ** 2
        ),
        "Each sensor has only its own share of the power.": with_gains(
            lambda power, cov, link, var: gains(power * len(link), cov, link, var)
        ),
        "A sensor amplifies its noise too, and pays for it.": with_gains(
            lambda power, cov, link, var: gains(power, 1e-12 * cov, link, var)
        ),
        "The links' noise is missing.": with_noise(lambda a, cov, link: sent(a, cov, 0 * link)[1]),
        "The observation noise is amplified along with the source.": with_noise(
            lambda a, cov, link: cov + np.diag(link)
        ),
        "Link noise belongs on the diagonal alone.": with_noise(
            lambda a, cov, link: sent(a, cov, 0 * link)[1] + link
        ),
        "Entry (j, k) involves the gains of both sensors.": with_noise(
            lambda a, cov, link: a**2 * cov + np.diag(link)
        ),
    }
    examine(
        function, with_gains(gains), cases, suspects, parts=("the gains", "the noise covariance")
    )
