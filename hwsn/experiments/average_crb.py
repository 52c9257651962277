"""The Bayesian CRB averaged over the fading, with the powers allocated for each draw."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hwsn._checks import Floats, Seed
from hwsn.allocation.schemes import Allocator
from hwsn.crb.bound import bayesian_crb
from hwsn.experiments.averages import Protocol, warn_failures
from hwsn.experiments.monte_carlo import monte_carlo
from hwsn.model.network import Network
from hwsn.results import Average


@dataclass(frozen=True)
class AverageCRB:
    """The outcome of `average_crb`. Always ``paper.mean <= tight.mean``.

    Attributes
    ----------
    paper : Average
        The paper's 1/G: the information is averaged over ĥ, and then inverted.
    tight : Average
        The mean of `bayesian_crb`: the information is inverted for each ĥ, and then averaged.
    mse : Average
        What `average_mse` gives on the same draws.
    """

    paper: Average
    tight: Average
    mse: Average


def crb_columns(protocol: Protocol, fading: Floats) -> Floats:
    """Return the information, the bound and D for each draw, then a flag for failure."""
    result = protocol.run(fading)
    bound = bayesian_crb(
        protocol.network,
        result.sensor_power,
        result.head_power,
        protocol.pilot_power,
        np.sqrt(protocol.gain(fading)),
    )
    return np.column_stack([1 / bound, bound, result.mse, ~result.converged])


def average_crb(
    network: Network,
    data_power: float,
    pilot_power: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    scheme: str = "joint",
    method: str = "paper",
    receiver: str = "linear",
    tol: float = 1e-3,
    max_iterations: int = 1000,
) -> AverageCRB:
    """Return two lower bounds on the mean MSE of any estimator that uses `allocate`'s powers.

    The arguments are those of `average_mse`, and the same `rng` gives the same draws. The
    options only choose the powers: the bounds hold for every receiver. Other powers can have a
    lower bound, because `allocate` minimises D and not the CRB.

    Examples
    --------
    >>> network = Network.from_snr_db(5, 5, [14, 8, 2])
    >>> bounds = average_crb(network, 8, [1, 0.5, 0.5], trials=200, rng=0)
    >>> bounds.paper.mean < bounds.tight.mean < bounds.mse.mean
    True
    """
    allocator = Allocator(scheme, method, receiver, tol, max_iterations)
    statistic = partial(crb_columns, Protocol.checked(network, data_power, pilot_power, allocator))
    moments = monte_carlo(statistic, len(network), trials=trials, rng=rng, executor=executor)
    warn_failures("average_crb", moments)
    information = moments.average(0)
    # To first order, G and 1/G have the same relative error.
    paper = Average(1 / information.mean, information.stderr / information.mean**2, moments.trials)
    return AverageCRB(paper, moments.average(1), moments.average(2))
