"""Self-checks for lab 3: lower bounds and the Cramér-Rao bound."""

import numpy as np

import hwsn
from hwsn import Cluster, Network
from hwsn._checks import Complexes, Floats
from hwsn.labs.causes import Hints, examine
from hwsn.labs.diagnosis import attempt, hinted, require
from hwsn.labs.lab1 import NO_CORRELATION
from hwsn.labs.lab2 import DOUBLE_NOISE, HALF_NOISE
from hwsn.labs.progress import Function, Lab, lab_of

_CHANNELS = np.array([[1 + 1j, 0.5], [2j, -1], [0.2, 1 - 2j]])
_HEAD_POWER = np.array([4.0, 2.0])


def start() -> Lab:
    """Return a fresh record of progress through lab 3."""
    return lab_of(
        "Lab 3", _centralised_mse, _network_mse, _ideal_mses, _fisher_information, _bayesian_bound
    )


def _prior_mistakes(right: Floats | float, var: float) -> Hints:
    """Return the errors that come from something else in place of the prior's information."""
    from_data = 1 / right - 1 / var
    return {
        "The prior's information is missing.": 1 / from_data,
        "The prior's information is the reciprocal of its variance.": 1 / (from_data + var),
        "In the prior's information, you take the source's variance to be 1.": 1 / (from_data + 1),
    }


def _centralised_mse(function: Function) -> None:
    def answer(covs: list[Floats], var: float) -> object:
        return attempt(function, [cov.copy() for cov in covs], var)

    def right(covs: list[Floats], var: float) -> float:
        clusters = [Cluster(cov, 1.0, 1.0, 1.0) for cov in covs]
        return hwsn.mse_centralised(Network(clusters, source_var=var))

    def suspects(covs: list[Floats], var: float) -> Hints:
        def adding(held: Function) -> float:
            return 1 / (1 / var + sum(map(held, covs)))

        by_entry = adding(lambda cov: np.sum(1 / cov) if cov.all() else np.nan)
        by_trace = adding(lambda cov: np.linalg.inv(cov).trace())
        return _prior_mistakes(right(covs, var), var) | {
            "There is only one prior for all the clusters.": right(covs, var / len(covs)),
            "Only the last cluster counts. The information of all adds.": right(covs[-1:], var),
            "Information needs the inverse of the covariance.": adding(np.sum),
            "`1 / matrix` inverts each entry. You need the matrix inverse.": by_entry,
            "Add up every entry of the inverse, not only its diagonal.": by_trace,
            NO_CORRELATION: right([np.diag(cov) for cov in covs], var),
        }

    pair = np.array([[1.0, 0.5], [0.5, 1.0]])
    five = [cluster.observation_cov for cluster in Network.random(5, rng=5).clusters]
    cases = {
        "For one sensor of noise variance 0.5, and source variance 4": ([np.array([[0.5]])], 4.0),
        "For the covariance [[1, 0.5], [0.5, 1]], and source variance 1": ([pair], 1.0),
        "With a second cluster, whose covariance is the 3 by 3 identity": ([pair, np.eye(3)], 1.0),
        "For five random clusters": (five, 0.4),
    }
    examine(answer, right, cases, suspects)


def _network_mse(function: Function) -> None:
    def answer(network: Network, power: float, heads: Floats, pilot: float, h: Complexes) -> object:
        error = 0.0 if np.ndim(heads) == 0 else hwsn.channel_error_var(network, pilot)
        link = np.abs(h) ** 2, error, network.head_link_var
        held = hwsn.cluster_information(network, power)
        return attempt(function, held, heads, *link, network.source_var)

    def suspects(network: Network, power: float, heads: Floats, pilot: float, h: Floats) -> Hints:
        case, var = (network, power, heads, pilot, h), network.source_var
        held, sent = hwsn.cluster_information(network, power), hwsn.delivered_information(*case)
        unit = 1 / (1 / held + (1 / sent - 1 / held) * (1 + held) / (1 + var * held))
        return _prior_mistakes(hwsn.mse(*case), var) | {
            "The channel's error is missing.": hwsn.mse(network, power, heads, np.inf, h),
            "Inside F, you take the source's variance to be 1.": 1 / (1 / var + unit.sum(1)),
            "You add over draws. Clusters are on the last axis.": 1 / (1 / var + sent.sum(0)),
            "You add over the draws too. Give the sum an axis.": 1 / (1 / var + sent.sum()),
            HALF_NOISE: hwsn.mse(*case, receiver="printed"),
        }

    cases: dict[str, tuple[object, ...]] = {}
    for var, pilot, error in (1.0, np.inf, "no"), (1.0, 1.0, "some"), (3.0, 1.0, "some"):
        case = f"For three draws of two clusters, with source variance {var:g} and {error} error"
        network = Network.from_snr_db(5, 5, [6, 0], source_var=var)
        cases[case] = network, 1.0, _HEAD_POWER, pilot, _CHANNELS
    five = Network.random(5, source_var=0.4, rng=5)
    h = hwsn.draw_channel(five, 7, rng=1)
    cases["For seven draws of five random clusters"] = five, 2.0, 2.0 * np.arange(5), 0.5, h
    cases["With one head power and one error variance for all"] = five, 2.0, 3.0, np.inf, h
    examine(answer, hwsn.mse, cases, suspects)


def _ideal_mses(function: Function) -> None:
    def answer(network: Network) -> object:
        raw = np.array([cluster.observation_information for cluster in network.clusters])
        link = _HEAD_POWER, _CHANNELS, network.head_link_var, network.source_var
        return attempt(function, hwsn.cluster_information(network, 1.0), raw, *link, results=2)

    def right(network: Network, h: Complexes = _CHANNELS) -> tuple[Floats, Floats]:
        known = hwsn.mse_known_channel(network, 1.0, _HEAD_POWER, h)
        return known, hwsn.mse_clean_sensor_links(network, _HEAD_POWER, h)

    def suspects(network: Network) -> Hints:
        (d1, d2), by_size = right(network), right(network, np.sqrt(_CHANNELS))
        return {
            "Both results are D1. With perfect sensor links, what does a head hold?": (d1, d1),
            "Both results are D2. For D1 the sensor links are still noisy.": (d2, d2),
            "The gain is the squared size of the channel, not its size.": by_size,
            HALF_NOISE: right(network, np.sqrt(2) * _CHANNELS),
            DOUBLE_NOISE: right(network, _CHANNELS / np.sqrt(2)),
        }

    cases = {
        "For three draws of two clusters": (Network.from_snr_db(5, 5, [6, 0]),),
        "For two random clusters": (Network.random(2, source_var=3.0, rng=3),),
    }
    examine(answer, right, cases, suspects, parts=("D1", "D2"))


def _gaussian(value: Floats, mean: float, deviation: float) -> Floats:
    return np.exp(-0.5 * ((value - mean) / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi))


def _fisher_information(function: Function) -> None:
    def suspects(density: Function, source: float, grid: Floats, right: float) -> Hints:
        f, step = density(grid, source), grid[1] - grid[0]
        slope = (density(grid, source + 1e-7) - f) / 1e-7
        slope_in_z = (density(grid + 1e-7, source) - f) / 1e-7
        return {
            "A sum becomes an integral when it is multiplied by the grid's spacing.": right / step,
            "Your score is twice too large. A central difference spans two steps.": 4 * right,
            "The score is the slope of the density's logarithm.": np.trapezoid(slope**2 * f, grid),
            "Weight the squared score by the density.": np.trapezoid((slope / f) ** 2, grid),
            "Differentiate with respect to θ, not z.": np.trapezoid(slope_in_z**2 / f, grid),
        }

    def shifted(value: Floats, source: float) -> Floats:
        return _gaussian(value, 3 * source, 2)

    def scaled(value: Floats, source: float) -> Floats:
        return _gaussian(value, 0, source)

    def logistic(value: Floats, source: float) -> Floats:
        return 0.25 / np.cosh(value / 2 - source) ** 2

    grid = np.linspace(-14, 18, 641)
    cases = {  # each ends with its information
        "For a Gaussian with mean 3θ and standard deviation 2": (shifted, 0.5, grid, 2.25),
        "For a Gaussian with mean 0 and standard deviation θ, at θ = 2": (scaled, 2.0, grid, 0.5),
        "For a logistic density with mean 2θ": (logistic, 0.3, np.linspace(-30, 30, 1501), 4 / 3),
    }
    examine(
        lambda *case: attempt(function, *case[:-1]),
        lambda *case: case[-1],
        cases,
        suspects,
        rtol=[1e-3, 1e-3, 2e-3],
        atol=[1e-5, 1e-9, 1e-9],
    )


def _bayesian_bound(function: Function) -> None:
    def answer(information: Function, var: float) -> object:
        def one_at_a_time(source: float) -> object:  # as the lab's own functions need
            require(
                np.ndim(source) == 0,
                hinted("It passes an array to `information`.", "Pass one number at a time."),
            )
            return information(source)

        return attempt(function, one_at_a_time, var)

    def mean(of: Function, deviation: float) -> float:
        grid = np.linspace(-9, 9, 181)
        return float(np.trapezoid(of(deviation * grid) * _gaussian(grid, 0, 1), grid))

    def right(information: Function, var: float) -> float:
        return 1 / (1 / var + mean(information, np.sqrt(var)))

    def suspects(information: Function, var: float) -> Hints:
        def bound(deviation: float, weight: float = 1) -> float:
            return 1 / (1 / var + weight * mean(information, deviation))

        inverted = mean(lambda source: 1 / (1 / var + information(source)), np.sqrt(var))
        halved = bound(np.sqrt(var / 2))
        return _prior_mistakes(right(information, var), var) | {
            "Your weights do not add up to 1.": bound(np.sqrt(var), np.sqrt(2 * np.pi)),
            "You take the information at θ = 0. Average it over the prior.": bound(0),
            "Your values of θ have variance 1, not the source's.": bound(1),
            "Scale θ by the standard deviation, not the variance.": bound(var),
            "Your θ has half its variance. A unit Gaussian is exp(-x²/2), not exp(-x²).": halved,
            "Average the information first, and invert afterwards.": inverted,
        }

    cases = {
        "For an information of 2 at every θ, and source variance 4": (lambda source: 2.0, 4.0),
        "For an information of 1 + θ², and source variance 4": (lambda source: 1 + source**2, 4.0),
        "For an information of 3 + 2 cos θ, and source variance 2": (
            (lambda source: 3 + 2 * np.cos(source), 2.0)
        ),
    }
    examine(answer, right, cases, suspects, rtol=[2e-3, 2e-3, 5e-3])
