"""Averages over the fading, in blocks that any executor can share out."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias, get_args

import numpy as np

from hwsn import _checks
from hwsn._checks import Booleans, Floats, Seed
from hwsn.model.fades import deepen, sobol_fades
from hwsn.options import Sampling
from hwsn.progress import progress
from hwsn.results import Average, warn_unconverged

BLOCK = 2048  # the most draws in a task; fixed, as each block has its own stream of random numbers
_TASKS_IN_FLIGHT = 256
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


def _in_order(
    executor: Executor, task: Callable[[range], tuple[Outcomes, Floats]], blocks: list[range]
) -> Iterator[tuple[Outcomes, Floats]]:
    """As `Executor.map`, but with only so many tasks waiting at once."""
    pending: deque[Future[tuple[Outcomes, Floats]]] = deque()
    try:
        for rows in blocks:
            pending.append(executor.submit(task, rows))
            if len(pending) == _TASKS_IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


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
        self, statistic: Statistic, clusters: int, rows: range
    ) -> tuple[Outcomes, Floats]:
        """Return the outcomes of one block of draws, and their weights."""
        if self.sampling == "random":
            fades = _stream(self.seed, rows.start).standard_exponential((len(rows), clusters))
        else:
            parts = []
            for start in rows[:: self.group_size]:
                group, skip = divmod(start, self.group_size)
                count = min(self.group_size, rows.stop - start)
                parts.append(sobol_fades(count, clusters, _stream(self.seed, group), skip))
            fades = np.concatenate(parts)
        fades, weight = deepen(fades, self.trials)
        return statistic(fades), weight

    def average(
        self, what: str, statistic: Statistic, clusters: int, remedy: str = "Raise tol."
    ) -> dict[str, Estimate]:
        """Return each quantity's weighted mean. Warn, as `what`, if a draw did not converge."""
        size = min(BLOCK, _power_of_two(1_000_000 // clusters))
        blocks = [range(self.trials)[first : first + size] for first in range(0, self.trials, size)]
        # An executor cannot send itself to its workers.
        task = partial(replace(self, executor=None)._evaluate, statistic, clusters)
        results = _in_order(self.executor, task, blocks) if self.executor else map(task, blocks)

        weights, failures = np.zeros(math.ceil(self.trials / self.group_size)), 0
        sums: dict[str, Floats] = {}  # of weight × value, in each group
        with progress(what, "draw", self.trials) as advance:
            for rows, (outcomes, weight) in zip(blocks, results, strict=True):
                group = np.arange(rows.start, rows.stop) // self.group_size
                np.add.at(weights, group, weight)
                for name, values in outcomes.values.items():
                    sums.setdefault(name, np.zeros((len(weights), *values.shape[1:])))
                    np.add.at(sums[name], group, np.einsum("n,n...->n...", weight, values))
                failures += np.count_nonzero(~outcomes.converged)
                advance(len(rows))
        warn_unconverged(what, failures, self.trials, remedy)

        # Dividing by the weights' sum, not by the trials, keeps what holds in every draw true of
        # the means, such as a budget or an inequality. Python's sum rounds every shape alike.
        estimates, total = {}, sum(weights)
        for name, in_group in sums.items():
            mean = sum(in_group) / total
            errors = (in_group - np.multiply.outer(weights, mean)) / total
            estimates[name] = Estimate(mean, errors, self.trials, not failures)
        return estimates
