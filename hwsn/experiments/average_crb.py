"""The Bayesian CRB averaged over the fading, with the powers allocated for each draw."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hwsn._checks import Floats, Seed
from hwsn.allocation.schemes import Allocator
from hwsn.crb.bound import bayesian_crb
from hwsn.experiments.averages import Policy
from hwsn.experiments.monte_carlo import Outcomes, Sampler
from hwsn.model.network import Network
from hwsn.options import Method, Receiver, Sampling, Scheme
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

    @property
    def converged(self) -> bool:
        """Whether every allocation met its stopping rule."""
        return self.mse.converged


def crb_outcomes(policy: Policy, fades: Floats) -> Outcomes:
    """Return the information, the bound and D for each draw."""
    result, channel = policy.run(fades), np.sqrt(policy.gain(fades))
    powers = result.sensor_power, result.head_power, policy.pilot_power
    bound = bayesian_crb(policy.network, *powers, channel)
    return Outcomes({"information": 1 / bound, "bound": bound, "mse": result.mse}, result.converged)


def average_crb(
    network: Network,
    data_power: float,
    pilot_power: ArrayLike,
    *,
    trials: int,
    rng: Seed,
    executor: Executor | None = None,
    sampling: Sampling = "random",
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver = "linear",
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
    statistic = partial(crb_outcomes, Policy.checked(network, data_power, pilot_power, allocator))
    sampler = Sampler.checked(trials, rng, executor, sampling)
    means = sampler.average("average_crb", statistic, len(network), "Raise max_iterations or tol.")
    paper = means["information"].reciprocal()
    return AverageCRB(paper.average(), means["bound"].average(), means["mse"].average())
