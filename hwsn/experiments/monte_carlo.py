"""Averages over channel draws, in blocks that any executor can share out."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from hwsn import _checks
from hwsn._checks import Floats, Seed
from hwsn.results import Average

BLOCK = 2048  # draws per task; fixed, because each block has its own stream of random numbers
_TASKS_IN_FLIGHT = 256

Statistic = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Moments:
    """The mean of several quantities over the same draws, and their summed squared spread."""

    trials: int
    mean: Floats
    scatter: Floats

    def merge(self, other: "Moments") -> "Moments":
        """Return the moments of both sets of draws together."""
        trials = self.trials + other.trials
        shift = other.mean - self.mean
        between = np.outer(shift, shift) * (self.trials * other.trials / trials)
        mean = self.mean + shift * (other.trials / trials)
        return Moments(trials, mean, self.scatter + other.scatter + between)

    @property
    def covariance(self) -> Floats:
        """The covariance matrix of the means."""
        return self.scatter / (self.trials * (self.trials - 1))

    def average(self, column: int) -> Average:
        """Return one quantity's mean and standard error."""
        stderr = np.sqrt(self.covariance[column, column])
        return Average(float(self.mean[column]), float(stderr), self.trials)

    def propagate(self, value: float, gradient: Floats) -> Average:
        """Return a smooth function of the means, with the standard error that they give it."""
        variance = max(float(gradient @ self.covariance @ gradient), 0.0)
        return Average(float(value), variance**0.5, self.trials)


def fixed_seed(rng: Seed) -> int:
    """Return an integer that replays the same draws each time it is used as `rng`."""
    generator = _checks.generator(rng)
    return int(rng) if isinstance(rng, int | np.integer) else int(generator.integers(2**63))


def _run_block(statistic: Statistic, clusters: int, seed: int, block: int, draws: int) -> Moments:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(block,)))
    values = statistic(rng.standard_exponential((draws, clusters)))
    mean = values.mean(axis=0)
    centred = values - mean
    # Unlike a BLAS product, einsum rounds alike whatever a worker's number of threads.
    return Moments(draws, mean, np.einsum("ni,nj->ij", centred, centred))


def _in_order(executor: Executor, tasks: Iterator[tuple[Any, ...]]) -> Iterator[Moments]:
    pending: deque[Future[Moments]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(_run_block, *task))
            if len(pending) == _TASKS_IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _with_progress(blocks: Iterator[Moments], trials: int) -> Iterator[Moments]:
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    # tqdm's own notebook bar ignores TQDM_DISABLE.
    if os.environ.get("HWSN_BUILD") or os.environ.get("TQDM_DISABLE") or not watched:
        yield from blocks
        return
    from tqdm.auto import tqdm  # here, so that importing hwsn loads no widgets

    with tqdm(total=trials, unit="draw", unit_scale=True, delay=2, leave=False) as bar:
        for block in blocks:
            bar.update(block.trials)
            yield block


def monte_carlo(
    statistic: Statistic, clusters: int, *, trials: int, rng: Seed, executor: Executor | None
) -> Moments:
    """Average `statistic` over `trials` draws of the fading.

    `statistic` maps |ĥ|² / E|ĥ|², which is exponential with mean 1 and has shape (draws, L), to
    an array with a row per draw and a column per quantity. An executor must be able to pickle it.
    """
    trials = _checks.count("trials", trials, least=2)
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            "executor must be a concurrent.futures.Executor, such as a Dask client's "
            f"get_executor(), got {executor!r:.80}"
        )
    seed = fixed_seed(rng)
    tasks = (
        (statistic, clusters, seed, block, min(BLOCK, trials - done))
        for block, done in enumerate(range(0, trials, BLOCK))
    )
    blocks = (
        (_run_block(*task) for task in tasks) if executor is None else _in_order(executor, tasks)
    )
    return reduce(Moments.merge, _with_progress(blocks, trials))
