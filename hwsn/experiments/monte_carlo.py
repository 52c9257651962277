"""Averages over the fading, in blocks that any executor can share out."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias, get_args

import numpy as np

from hwsn import _checks
from hwsn._checks import Booleans, Floats, Integers, Seed
from hwsn.model.fades import deepen, sobol_fades
from hwsn.options import Sampling
from hwsn.progress import progress
from hwsn.results import Average, warn_unconverged

BLOCK = 2048  # the most draws in a task; fixed, as each block has its own stream of random numbers
_TASKS_AT_ONCE = 256  # handed to an executor, so that waiting results cannot fill the memory
# The draws fall into independent groups, at least so many, whose spread gives the standard error.
# A group of Sobol' points is one scrambling, and must be long to be even.
_GROUPS = {"random": 512, "sobol": 16}


class Outcomes(NamedTuple):
    """What happened in each draw. Every array has a row for each."""

    values: dict[str, Floats]
    converged: Booleans


# Takes fades χ of shape (draws, L). An executor must be able to pickle it.
Statistic: TypeAlias = Callable[[Floats], Outcomes]


@dataclass(frozen=True, eq=False)
class Estimate:
    """The mean of a quantity of any shape, and what each group of draws adds to its error.

    To first order, a function of several means has the same combination of their `errors` as its
    differential has. That is the delta method, and it allows for the draws that they share.
    """

    mean: Floats
    errors: Floats  # with a row for each group
    trials: int
    converged: bool

    @property
    def stderr(self) -> Floats:
        """The standard error of the mean."""
        groups = len(self.errors)
        return np.sqrt((self.errors**2).sum(axis=0) * groups / (groups - 1))

    def reciprocal(self) -> "Estimate":
        """Return the estimate of 1 / mean."""
        return replace(self, mean=1 / self.mean, errors=-self.errors / self.mean / self.mean)

    def average(self) -> Average:
        """Return a single number's estimate as users see it."""
        return Average(float(self.mean), float(self.stderr), self.trials, self.converged)


def _stream(seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


def _power_of_two(most: int) -> int:
    """Round down to a power of two, in which Sobol' points are most even."""
    return 2 ** max(0, most.bit_length() - 1)


@dataclass(frozen=True)
class Sampler:
    """The checked options of an average. It always replays the same fades and weights."""

    trials: int
    seed: int
    executor: Executor | None
    sampling: Sampling

    @classmethod
    def checked(
        cls, trials: int, rng: Seed, executor: Executor | None, sampling: Sampling
    ) -> "Sampler":
        """Build a sampler from a user's arguments."""
        _checks.option("sampling", sampling, get_args(Sampling))
        if executor is not None and not isinstance(executor, Executor):
            raise ValueError(
                "executor must be a concurrent.futures.Executor, such as a Dask client's "
                f"get_executor(), got {executor!r:.80}"
            )
        generator = _checks.generator(rng)
        seed = int(rng) if isinstance(rng, int | np.integer) else int(generator.integers(2**63))
        return cls(_checks.count("trials", trials, least=2), seed, executor, sampling)

    @property
    def group_size(self) -> int:
        """The number of draws in each group but the last."""
        return _power_of_two(self.trials // _GROUPS[self.sampling])

    def _evaluate(
        self, statistic: Statistic, clusters: int, size: int, first: int
    ) -> tuple[Outcomes, Floats, Integers]:
        """Return the outcome, the weight and the group of each draw in one block."""
        rows = range(first, min(first + size, self.trials))
        if self.sampling == "random":
            fades = _stream(self.seed, first).standard_exponential((len(rows), clusters))
        else:
            parts = []
            for start in rows[:: self.group_size]:
                group, skip = divmod(start, self.group_size)
                count = min(self.group_size, rows.stop - start)
                parts.append(sobol_fades(count, clusters, _stream(self.seed, group), skip))
            fades = np.concatenate(parts)
        fades, weight = deepen(fades, self.trials)
        return statistic(fades), weight, np.arange(first, rows.stop) // self.group_size

    def average(
        self, what: str, statistic: Statistic, clusters: int, remedy: str = "Raise tol."
    ) -> dict[str, Estimate]:
        """Return each quantity's weighted mean. Warn, as `what`, if a draw did not converge."""
        size = min(BLOCK, _power_of_two(1_000_000 // clusters))
        firsts = range(0, self.trials, size)
        batches = (firsts[k : k + _TASKS_AT_ONCE] for k in range(0, len(firsts), _TASKS_AT_ONCE))
        # An executor cannot send itself to its workers.
        task = partial(replace(self, executor=None)._evaluate, statistic, clusters, size)
        run = self.executor.map if self.executor else map

        weights, failures = np.zeros(1 + (self.trials - 1) // self.group_size), 0
        sums: dict[str, Floats] = {}  # of weight × value, in each group
        with progress(what, "draw", self.trials) as advance:
            for outcomes, weight, group in (done for batch in batches for done in run(task, batch)):
                np.add.at(weights, group, weight)
                for name, values in outcomes.values.items():
                    sums.setdefault(name, np.zeros((len(weights), *values.shape[1:])))
                    np.add.at(sums[name], group, np.einsum("n,n...->n...", weight, values))
                failures += int(np.sum(~outcomes.converged))
                advance(len(weight))
        warn_unconverged(what, failures, self.trials, remedy)

        # Dividing by the weights' sum, not by the trials, keeps what holds in every draw true of
        # the means, such as a budget or an inequality. Python's sum rounds every shape alike.
        estimates, total = {}, sum(weights)
        for name, in_group in sums.items():
            mean = np.divide(sum(in_group), total)
            errors = (in_group - np.multiply.outer(weights, mean)) / total
            estimates[name] = Estimate(mean, errors, self.trials, not failures)
        return estimates
