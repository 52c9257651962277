"""Self-checks for lab 3: lower bounds and the Cramér-Rao bound."""

import numpy as np

from hwsn import (
    Cluster,
    Network,
    channel_error_var,
    cluster_information,
    delivered_information,
    draw_channel,
    mse,
    mse_centralised,
    mse_clean_sensor_links,
    mse_known_channel,
)
from hwsn._checks import Complexes, Floats
from hwsn.labs.causes import Hints, examine
from hwsn.labs.diagnosis import attempt, hinted, require
from hwsn.labs.lab2 import HALF_NOISE
from hwsn.labs.progress import Function, Lab

_NO_PRIOR = "The prior's information is missing."
_PRIOR_INVERTED = "The prior's information is the reciprocal of its variance."
_UNIT_PRIOR = "In the prior's information, you take the source's variance to be 1."
_CHANNELS = np.array([[1 + 1j, 0.5], [2j, -1], [0.2, 1 - 2j]])
_HEAD_POWER = np.array([4.0, 2.0])


def start() -> Lab:
    """Return a fresh record of progress through lab 3."""
    return Lab(
        "Lab 3",
        {
            "centralised_mse": _centralised_mse,
            "network_mse": _network_mse,
            "ideal_mses": _ideal_mses,
            "fisher_information": _fisher_information,
            "bayesian_bound": _bayesian_bound,
        },
    )


def _prior_mistakes(right: Function, variance: Function) -> dict[str, Function]:
    """Return the suspects that put something else in place of the prior's information."""

    def with_prior(prior: Function) -> Function:
        return lambda *case: 1 / (1 / right(*case) - 1 / variance(*case) + prior(variance(*case)))

    return {
        _NO_PRIOR: with_prior(lambda var: 0),
        _PRIOR_INVERTED: with_prior(lambda var: var),
        _UNIT_PRIOR: with_prior(lambda var: 1),
    }


def _centralised_mse(function: Function) -> None:
    def right(covs: list[Floats], var: float) -> float:
        clusters = [Cluster(cov, 1.0, 1.0, 1.0) for cov in covs]
        return mse_centralised(Network(clusters, source_var=var))

    def with_information(held: Function) -> Function:
        return lambda covs, var: 1 / (1 / var + sum(map(held, covs)))

    pair = np.array([[1.0, 0.5], [0.5, 1.0]])
    five = [cluster.observation_cov for cluster in Network.random(5, rng=5).clusters]
    cases = {
        "For one sensor of noise variance 0.5, and source variance 4": ([np.array([[0.5]])], 4.0),
        "For one cluster with covariance [[1, 0.5], [0.5, 1]], and source variance 1": (
            [pair],
            1.0,
        ),
        "With a second cluster of three independent sensors, each of variance 1": (
            ([pair, np.eye(3)], 1.0)
        ),
        "For five random clusters": (five, 0.4),
    }
    suspects = _prior_mistakes(right, lambda covs, var: var) | {
        "There is only one prior, however many clusters there are.": (
            lambda covs, var: right(covs, var / len(covs))
        ),
        "Only the last cluster counts. The information of all of them adds.": (
            lambda covs, var: right(covs[-1:], var)
        ),
        "Information needs the inverse of the covariance.": with_information(np.sum),
        "You ignore the correlation between the sensors' noises.": with_information(
            lambda cov: np.sum(1 / np.diag(cov))
        ),
        "`1 / matrix` inverts each entry. You need the matrix inverse.": with_information(
            lambda cov: np.sum(1 / cov) if cov.all() else np.nan
        ),
        "Add up every entry of the inverse, not only its diagonal.": with_information(
            lambda cov: np.linalg.inv(cov).trace()
        ),
    }
    examine(
        lambda covs, var: attempt(function, [cov.copy() for cov in covs], var),
        right,
        cases,
        suspects,
    )


def _network_mse(function: Function) -> None:
    def answer(network: Network, power: float, heads: Floats, pilot: float, h: Complexes) -> object:
        error = 0.0 if np.ndim(heads) == 0 else channel_error_var(network, pilot)
        link = np.abs(h) ** 2, error, network.head_link_var
        held = cluster_information(network, power)
        return attempt(function, held, heads, *link, network.source_var)

    def summed(axis: int | None) -> Function:
        return lambda network, *rest: (
            1 / (1 / network.source_var + delivered_information(network, *rest).sum(axis))
        )

    def unit_source(network: Network, power: float, *link: Floats) -> Floats:
        held, var = cluster_information(network, power), network.source_var
        lost = 1 / delivered_information(network, power, *link) - 1 / held
        return 1 / (1 / var + np.sum(1 / (1 / held + lost * (1 + held) / (1 + var * held)), -1))

    cases: dict[str, tuple[object, ...]] = {}
    for var, pilot in (1.0, np.inf), (1.0, 1.0), (3.0, 1.0):
        error = "no" if np.isinf(pilot) else "some"
        case = f"For three draws of two clusters, with source variance {var:g} and {error} error"
        network = Network.from_snr_db(5, 5, [6, 0], source_var=var)
        cases[case] = network, 1.0, _HEAD_POWER, pilot, _CHANNELS
    five = Network.random(5, source_var=0.4, rng=5)
    h = draw_channel(five, 7, rng=1)
    cases["For seven draws of five random clusters"] = five, 2.0, 2.0 * np.arange(5), 0.5, h
    cases["With one head power and one error variance for all"] = five, 2.0, 3.0, np.inf, h
    suspects = _prior_mistakes(mse, lambda network, *_: network.source_var) | {
        HALF_NOISE: lambda *case: mse(*case, receiver="printed"),
        "The channel's error is missing.": lambda net, power, heads, _, h: mse(
            net, power, heads, np.inf, h
        ),
        "Inside F, you take the source's variance to be 1.": unit_source,
        "You add over the draws. The clusters are on the last axis.": summed(0),
        "You add over the draws as well as the clusters. Give the sum an axis.": summed(None),
    }
    examine(answer, mse, cases, suspects)


def _ideal_mses(function: Function) -> None:
    def answer(network: Network) -> object:
        raw = np.array([cluster.observation_information for cluster in network.clusters])
        link = _HEAD_POWER, _CHANNELS, network.head_link_var, network.source_var
        return attempt(function, cluster_information(network, 1.0), raw, *link, results=2)

    def right(network: Network, h: Complexes = _CHANNELS) -> tuple[Floats, Floats]:
        known = mse_known_channel(network, 1.0, _HEAD_POWER, h)
        return known, mse_clean_sensor_links(network, _HEAD_POWER, h)

    examine(
        answer,
        right,
        {
            "For three draws of two clusters": (Network.from_snr_db(5, 5, [6, 0]),),
            "For two random clusters": (Network.random(2, source_var=3.0, rng=3),),
        },
        {
            "The gain is the squared size of the channel, not its size.": (
                lambda network: right(network, np.sqrt(_CHANNELS))
            ),
            HALF_NOISE: lambda network: right(network, np.sqrt(2) * _CHANNELS),
            "The noise's factor of two is counted twice.": (
                lambda network: right(network, _CHANNELS / np.sqrt(2))
            ),
            "Both results are D1. With perfect sensor links, what does a head hold?": (
                lambda network: [right(network)[0]] * 2
            ),
            "Both results are D2. For D1 the sensor links are still noisy.": (
                lambda network: [right(network)[1]] * 2
            ),
        },
        parts=("D1", "D2"),
    )


def _gaussian(value: Floats, mean: float, deviation: float) -> Floats:
    return np.exp(-0.5 * ((value - mean) / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi))


def _fisher_information(function: Function) -> None:
    def integral(integrand: Function) -> Function:
        """Integrate a function of the density, and of its slopes in θ and in z."""

        def suspect(density: Function, source: float, grid: Floats, _: float) -> object:
            f = density(grid, source)
            in_source = (density(grid, source + 1e-7) - f) / 1e-7
            in_z = (density(grid + 1e-7, source) - f) / 1e-7
            return np.trapezoid(integrand(f, in_source, in_z), grid)

        return suspect

    grid = np.linspace(-14, 18, 641)
    cases = {  # each ends with its information
        "For a Gaussian with mean 3θ and standard deviation 2": (
            (lambda value, source: _gaussian(value, 3 * source, 2), 0.5, grid, 2.25)
        ),
        "For a Gaussian with mean 0 and standard deviation θ, at θ = 2": (
            (lambda value, source: _gaussian(value, 0, source), 2.0, grid, 0.5)
        ),
        "For a logistic density with mean 2θ": (
            lambda value, source: 0.25 / np.cosh(value / 2 - source) ** 2,
            0.3,
            np.linspace(-30, 30, 1501),
            4 / 3,
        ),
    }
    suspects: Hints = {
        "A sum becomes an integral when it is multiplied by the grid's spacing.": (
            lambda density, source, grid, right: right / (grid[1] - grid[0])
        ),
        "Your score is twice too large. A central difference spans two steps.": (
            lambda *case: 4 * case[-1]
        ),
        "The score is the slope of the density's logarithm, not of the density.": integral(
            lambda f, in_source, in_z: in_source**2 * f
        ),
        "Weight the squared score by the density.": integral(
            lambda f, in_source, in_z: (in_source / f) ** 2
        ),
        "Differentiate with respect to θ, not z.": integral(lambda f, in_source, in_z: in_z**2 / f),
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

    def with_nodes(deviation: Function, weight: float = 1) -> Function:
        return lambda information, var: 1 / (1 / var + weight * mean(information, deviation(var)))

    cases = {
        "For an information of 2 at every θ, and source variance 4": (lambda source: 2.0, 4.0),
        "For an information of 1 + θ², and source variance 4": (lambda source: 1 + source**2, 4.0),
        "For an information of 3 + 2 cos θ, and source variance 2": (
            (lambda source: 3 + 2 * np.cos(source), 2.0)
        ),
    }
    right = with_nodes(np.sqrt)
    suspects = _prior_mistakes(right, lambda information, var: var) | {
        "Your weights do not add up to 1.": with_nodes(np.sqrt, np.sqrt(2 * np.pi)),
        "You take the information at θ = 0. Average it over the prior.": with_nodes(lambda var: 0),
        "Your values of θ have variance 1, not the source's.": with_nodes(lambda var: 1),
        "Scale θ by the standard deviation, not the variance.": with_nodes(lambda var: var),
        "Your θ has half the source's variance. A unit Gaussian is exp(-x²/2), not exp(-x²).": (
            with_nodes(lambda var: np.sqrt(var / 2))
        ),
        "Average the information first, and invert afterwards.": lambda information, var: mean(
            lambda source: 1 / (1 / var + information(source)), np.sqrt(var)
        ),
    }
    examine(answer, right, cases, suspects, rtol=[2e-3, 2e-3, 5e-3])
