"""Self-checks for lab 1: build an LMMSE estimator and test it by simulation."""

import numpy as np
from numpy.typing import ArrayLike

from hwsn import Cluster, Network, amplification, fused_signal
from hwsn._checks import Floats
from hwsn.labs.causes import Hints, described, examine
from hwsn.labs.diagnosis import attempt, require
from hwsn.labs.progress import Function, Lab, lab_of
from hwsn.labs.randomness import require_fresh_draws, require_gaussian
from hwsn.model.layouts import chain_covariance

NO_CORRELATION = "You ignore the correlation between the sensors' noises."
UNIT_SOURCE = "You take the source's variance to be 1."


def start() -> Lab:
    """Return a fresh record of progress through lab 1."""
    return lab_of("Lab 1", _simulate, _lmmse_weights, _predicted_mse, _measured_mse, _at_head)


def reading_mse(weights: ArrayLike, noise_cov: ArrayLike) -> Floats:
    """Return the MSE of weights, of shape (..., K), on raw readings of a unit-variance source."""
    # A head with a noiseless link sees the readings themselves, once their gains are undone.
    network = Network([Cluster(noise_cov, 1e-15, 1.0, 1.0)])
    (gain,) = amplification(network, 1.0)
    amplitude, noise_var = fused_signal(network, 1.0, [np.asarray(weights) / np.sqrt(gain)])
    return ((1 - amplitude) ** 2 + noise_var)[..., 0]


def _simulate(function: Function) -> None:
    gains = np.array([1.0, 2.0]), np.array([1.0, -0.5, 2.0])
    covs = np.array([[2.0, 2.4], [2.4, 4.0]]), chain_covariance(np.full(3, 1.5), 0.7)
    variances = 4.0, 9.0

    def draw(case: int, rng: np.random.Generator, samples: int) -> tuple[Floats, Floats]:
        model, size = (gains[case], covs[case], variances[case]), len(gains[case])
        source, data = attempt(function, *model, samples, rng, results=2)
        require(
            np.shape(source) == (samples,) and np.shape(data) == (samples, size),
            f"For {samples} samples from {size} sensors, I get shapes {np.shape(source)} and "
            f"{np.shape(data)}. I expect one source value, and one row of data, for each sample.",
        )
        return np.asarray(source), data - np.outer(source, gains[case])

    def measuring(what: str) -> dict[str, tuple[int]]:
        return {f"With {len(gains[case])} sensors, measuring {what}": (case,) for case in (0, 1)}

    drawn = [draw(case, np.random.default_rng(1), 40_000) for case in (0, 1)]
    sources, noises = zip(*drawn, strict=True)
    examine(
        lambda case: np.var(sources[case]),
        lambda case: variances[case],
        measuring("the variance of your source"),
        lambda case: {
            "Scale the source by its standard deviation, not its variance.": variances[case] ** 2,
            "The source's variance is always 1. Use `source_var`.": 1.0,
        },
        rtol=0.05,
    )
    for source in sources:
        require_gaussian(source, "your source")
    examine(
        lambda case: gains[case] + sources[case] @ noises[case] / np.sum(sources[case] ** 2),
        lambda case: gains[case],
        measuring("how strongly the source shows in each column"),
        lambda case: {
            "Multiply the source by `gains`.": np.ones_like(gains[case]),
            "The data do not hold the source that you return.": 0 * gains[case],
        },
        atol=0.05,
    )
    examine(
        lambda case: np.cov(noises[case].T),
        lambda case: covs[case],
        measuring("the covariance of your noise"),
        lambda case: _wrongly_mixed(covs[case]),
        rtol=0.05,
        atol=0.05,
    )
    for noise in noises:
        require_gaussian(noise[:, 0], "your noise")
    require_fresh_draws(lambda rng: draw(1, rng, 50)[0], "values of the source")
    require_fresh_draws(lambda rng: draw(1, rng, 50)[1], "noise")


def _wrongly_mixed(cov: Floats) -> Hints:
    factor, roots = np.linalg.cholesky(cov), np.sqrt(cov)
    return {
        "Your sensors' noises are independent.": np.diag(np.diag(cov)),
        "Samples are rows here, so the Cholesky factor needs a transpose.": factor.T @ factor,
        "Mix white noise with a square root of the covariance, not with the covariance.": cov @ cov,
        "`np.sqrt` takes the root of each entry, which is not a root of the matrix.": roots @ roots,
    }


def _lmmse_weights(function: Function) -> None:
    def right(gains: Floats, cov: Floats, var: float) -> Floats:
        # The error is a sum of independent parts, so its least variance is a least-squares fit.
        parts = np.vstack([np.sqrt(var) * gains, np.linalg.cholesky(cov).T])
        return np.linalg.lstsq(parts, np.sqrt(var) * np.eye(len(parts))[0])[0]

    def suspects(gains: Floats, cov: Floats, var: float) -> Hints:
        best = right(gains, cov, var)
        noise_alone = np.linalg.solve(cov, var * gains)
        inner = np.linalg.solve(var * gains @ gains + cov, var * gains)
        return {
            "The data's covariance holds the source's share as well as the noise.": noise_alone,
            "The cross-covariance of data and source grows with `source_var`.": best / var,
            "That estimate is unbiased. The LMMSE one shrinks towards zero.": best / (best @ gains),
            "On vectors, `a @ a.T` is a number. You want `np.outer`.": inner,
            UNIT_SOURCE: right(gains, cov, 1),
            NO_CORRELATION: right(gains, np.diag(np.diag(cov)), var),
        }

    cases = described(
        "For gains {}, noise covariance {} and source variance {}",
        (np.ones(1), np.eye(1), 3.0),
        (np.array([1.0, 2.0]), np.eye(2), 1.0),
        (np.ones(2), np.array([[1.0, 1.5], [1.5, 4.0]]), 1.0),
    )
    rng = np.random.default_rng(6)
    for size, var in (3, 2.5), (6, 0.3):
        gains, mix = rng.normal(size=size), rng.normal(size=(size, size + 2))
        cases[f"For {size} sensors with random gains and noise"] = gains, mix @ mix.T, var
    examine(function, right, cases, suspects)


def _predicted_mse(function: Function) -> None:
    def right(weights: Floats, gains: Floats, cov: Floats, var: float) -> Floats:
        data_cov = var * np.outer(gains, gains) + cov
        return np.sum(np.outer(weights, weights) * data_cov) + var * (1 - 2 * weights @ gains)

    def suspects(weights: Floats, gains: Floats, cov: Floats, var: float) -> Hints:
        short, noise = var * (1 - weights @ gains), right(weights, gains, cov, 0)
        whole = right(weights, gains, cov, var)
        return {
            "The noise that passes through the weights is missing.": whole - noise,
            "That short formula holds only at the best weights.": short,
            "The source's share of the error must be squared.": short + noise,
            UNIT_SOURCE: right(weights, gains, cov, 1),
            NO_CORRELATION: right(weights, gains, np.diag(np.diag(cov)), var),
        }

    model = np.array([1.0, 2.0]), np.array([[1.0, 0.5], [0.5, 2.0]]), 3.0
    sentence = "With weights {}, gains {}, noise covariance {} and source variance {}"
    cases = described(sentence, (np.zeros(2), *model), (np.ones(2), *model))
    rng = np.random.default_rng(7)
    for size, var in (1, 0.3), (6, 7.0):
        (weights, gains), mix = rng.normal(size=(2, size)), rng.normal(size=(size, size))
        cases[f"For random weights, gains and noise, K = {size}"] = weights, gains, mix @ mix.T, var
    examine(function, right, cases, suspects)


def _measured_mse(function: Function) -> None:
    def summary(values: Floats) -> tuple[float, float]:
        return values.mean(), values.std() / np.sqrt(len(values))

    def suspects(source: Floats, estimate: Floats) -> Hints:
        errors = estimate - source
        (mean, stderr), spread = summary(errors**2), np.std(errors**2)
        return {
            "A variance leaves out the bias, which is an error too.": (errors.var(), stderr),
            "Square first, then average.": (errors.mean() ** 2, stderr),
            "That is the spread of one squared error. Their mean varies less.": (mean, spread),
            "Divide by the square root of the number of samples.": (mean, spread / len(errors)),
            "You average squared errors, so take their spread.": (mean, summary(errors)[1]),
        }

    line, steps = np.linspace(-1, 1, 400), np.tile([1.0, -3.0], 200)
    source, errors = np.random.default_rng(8).normal(size=(2, 3000))
    cases = {
        "For 400 errors that alternate between 1 and -3": (line, line + steps),
        "For 400 errors that alternate between 3 and -9": (line, line + 3 * steps),
        "For 3000 random errors": (source, source + errors),
    }
    parts, rtol = ("the MSE", "the standard error"), [[1e-6], [0.005]]  # n or n - 1 may be used
    examine(function, lambda a, b: summary((a - b) ** 2), cases, suspects, parts=parts, rtol=rtol)


def _at_head(function: Function) -> None:
    def sent(gains: Floats, cov: Floats, link: Floats) -> tuple[Floats, Floats]:
        return gains, np.diag(gains) @ cov @ np.diag(gains) + np.diag(link)

    def right(power: float, cov: Floats, link: Floats, var: float) -> tuple[Floats, Floats]:
        network = Network([Cluster(cov, link, 1.0, 1.0)], source_var=var)
        return sent(np.sqrt(amplification(network, power)[0]), cov, link)

    def suspects(power: float, cov: Floats, link: Floats, var: float) -> Hints:
        gains, noise = right(power, cov, link, var)
        squared, unshared = sent(gains**2, cov, link), right(power * len(link), cov, link, var)
        unpaid, links = right(power, 1e-12 * cov, link, var)[0], np.diag(link)
        return {
            "Those are the power gains α. A reading is multiplied by √α.": squared,
            "Each sensor has only its own share of the power.": unshared,
            "A sensor amplifies its noise too, and pays for it.": sent(unpaid, cov, link),
            "The links' noise is missing.": (gains, noise - links),
            "The observation noise is amplified along with the source.": (gains, cov + links),
            "Link noise belongs on the diagonal alone.": (gains, noise - links + link),
            "Entry (j, k) involves the gains of both sensors.": (gains, gains**2 * cov + links),
        }

    pair = np.array([[2.0, 1.0], [1.0, 7.0]]), np.array([0.5, 0.25]), 2.0
    sentence = "For power {}, observation covariance {}, link variances {} and source variance {}"
    cases = described(sentence, (72.0, *pair), (288.0, *pair))
    (five,) = Network.random(1, sensors=5, source_var=1.7, rng=5).clusters
    cases["For five sensors that all differ"] = 0.7, five.observation_cov, five.sensor_link_var, 1.7
    examine(function, right, cases, suspects, parts=("the gains", "the noise covariance"))
