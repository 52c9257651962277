"""`allocate`: one entry point for every scheme and method (Chapters 9, 11, 12 and 17)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwsn import _checks
from hwsn._checks import Floats, Seed
from hwsn.allocation.algorithm_1 import algorithm_1
from hwsn.allocation.certified import branch_and_bound
from hwsn.allocation.equal_powers import algorithm_3a, algorithm_4a
from hwsn.allocation.problem import Problem, Solution
from hwsn.allocation.result import Allocation, History
from hwsn.estimation.links import (
    RECEIVERS,
    Links,
    links_from_estimate,
    links_from_gain,
    mse_from_delivered,
)
from hwsn.model.network import Network
from hwsn.options import Method, Receiver, Scheme
from hwsn.results import warn_unconverged

# A block's arrays: long enough to hide Python's overhead, short enough to stay in cache.
_ENTRIES_AT_ONCE = 32_000
_FEWEST_DRAWS = 768  # since each cluster's curve takes its own pass through a Python loop

_SOLVERS: dict[Scheme, dict[Method, Callable[[Problem], Solution]]] = {
    "joint": {"paper": algorithm_1, "global": branch_and_bound},
    "equal_sensors": {"paper": algorithm_3a},
    "equal_heads": {"paper": algorithm_4a, "gradient": partial(algorithm_4a, by_gradient=True)},
}


@dataclass(frozen=True)
class Allocator:
    """The checked options of `allocate`, for callers that solve many batches alike."""

    scheme: Scheme = "joint"
    method: Method = "paper"
    receiver: Receiver = "linear"
    tol: float = 1e-3
    max_iterations: int = 1000

    def __post_init__(self) -> None:
        _checks.option("scheme", self.scheme, _SOLVERS)
        _checks.option(f"method (for scheme={self.scheme!r})", self.method, _SOLVERS[self.scheme])
        _checks.option("receiver", self.receiver, RECEIVERS)
        vars(self).update(
            tol=_checks.positive_number("tol", self.tol),
            max_iterations=_checks.count("max_iterations", self.max_iterations),
        )

    def for_gains(
        self, network: Network, data_power: ArrayLike, pilot_power: ArrayLike, gain: Floats
    ) -> Allocation:
        """Allocate for gains |ĥ|². The caller reports any draw that did not converge."""
        links = links_from_gain(network, pilot_power, gain, self.receiver)
        return self.for_links(network, _checks.nonnegative("data_power", data_power), links)

    def for_links(
        self,
        network: Network,
        budget: Floats,
        links: Links,
        start: Floats | None = None,
        history: bool = False,
    ) -> Allocation:
        """Flatten the draws, solve them block by block, and restore their shape."""
        shape = _checks.batch_shape(data_power=budget[..., None], channel_estimate=links.gain)
        budget = np.broadcast_to(budget, shape).ravel()
        given, links = links, links.as_rows(shape)
        equal = np.full(len(network), 1 / len(network))
        start = _checks.as_rows(equal if start is None else start, shape)

        # The joint solvers set finished draws aside as they go, so they start with more.
        entries = _ENTRIES_AT_ONCE * (3 if self.scheme == "joint" else 1)
        size = max(_FEWEST_DRAWS, entries // max(len(network), *network.sizes))
        size = max(1, len(budget)) if history else size
        solve, solutions = _SOLVERS[self.scheme][self.method], []
        for rows in np.split(np.arange(len(budget)), range(size, len(budget), size)):
            options = self.tol, self.max_iterations, start[rows], history
            problem = Problem(network.curves, links.take(rows, 0), budget[rows], *options)
            solutions.append(solve(problem))
        allocation = _assemble(network, solutions, shape)
        if self.receiver != "real_part":
            return allocation
        held = network.curves.held(allocation.sensor_power)[0]
        real_mse = given.mse(held, allocation.head_power, self.receiver)
        return replace(allocation, mse=real_mse, mse_bound=None)


def _assemble(network: Network, solutions: list[Solution], shape: tuple[int, ...]) -> Allocation:
    def joined(name: str) -> NDArray[Any]:
        array = np.concatenate([getattr(solution, name) for solution in solutions])
        return array.reshape(shape + array.shape[1:])[()]

    history = bound = None
    if steps := solutions[0].history:
        sensor_power, head_power, delivered = (
            np.reshape(column, (len(steps), *shape, *column[0].shape[1:]))
            for column in zip(*steps, strict=True)
        )
        history = History(sensor_power, head_power, mse_from_delivered(network, delivered))
    if solutions[0].delivered_bound is not None:
        bound = mse_from_delivered(network, joined("delivered_bound"))
    delivered = joined("delivered")
    if not np.isfinite(delivered).all():
        raise ValueError(
            "the numbers overflowed. Choose units that keep data_power, pilot_power, "
            "channel_estimate and the network's variances between 1e-30 and 1e30."
        )
    return Allocation(
        network,
        joined("sensor_power"),
        joined("head_power"),
        mse_from_delivered(network, delivered),
        delivered,
        joined("iterations"),
        joined("converged"),
        bound,
        history,
    )


def _start_shares(
    start: ArrayLike | Literal["random"], shape: tuple[int, ...], rng: np.random.Generator
) -> Floats:
    if isinstance(start, str):
        _checks.option("start", start, ("random",))
        return rng.dirichlet(np.ones(shape[-1]), shape[:-1])
    shares = _checks.powers("start", start, shape[-1])
    total = shares.sum(axis=-1, keepdims=True)
    _checks.require("start", total[..., 0], total[..., 0] > 0, "positive in total")
    return shares / total


def allocate(
    network: Network,
    data_power: ArrayLike,
    pilot_power: ArrayLike,
    channel_estimate: ArrayLike,
    *,
    scheme: Scheme = "joint",
    method: Method = "paper",
    receiver: Receiver = "linear",
    tol: float = 1e-3,
    max_iterations: int = 1000,
    start: ArrayLike | Literal["random"] | None = None,
    rng: Seed = None,
    history: bool = False,
) -> Allocation:
    """Share the data power among sensors and heads so as to minimise D.

    Parameters
    ----------
    network : Network
    data_power : array_like, shape (...)
        The budget Σ (P + δ), which is always spent in full.
    pilot_power : array_like, shape (..., L)
        ψ. Infinity stands for a channel that is known exactly.
    channel_estimate : array_like, shape (..., L)
        ĥ. Leading axes are independent draws, and are solved together.
    scheme : {"joint", "equal_sensors", "equal_heads"}
        Algorithm 1, 3-a (every P is the same) or 4-a (every δ is the same). Each is a
        local search, and can miss its scheme's optimum.
    method : {"paper", "global", "gradient"}
        ``"global"`` (joint only) finds the global optimum and proves it with `mse_bound`.
        ``"gradient"`` (equal heads only) runs the paper's inner gradient ascent, where
        ``"paper"`` reaches the same point faster by repeated water-filling.
    receiver : {"linear", "real_part", "widely_linear", "printed"}
        See `mse`. With ``"real_part"`` there is no `mse_bound`, and the history shows D.
    tol : float
        Algorithm 1 stops when an iteration raises ΣF by no more than this fraction; 3-a and 4-a
        when the equal tier's share of the budget is known to within it. The global method stops
        when no allocation can raise ΣF by this fraction, so mse ≤ (1 + tol) · mse_bound.
    max_iterations : int
        A draw that needs more is marked in `converged` and raises a `ConvergenceWarning`.
    start : array_like or "random", optional
        For the joint scheme, the proportions of the first totals V. They are equal by default.
    rng : int or numpy.random.Generator, optional
        For ``start="random"``, which is uniform over all proportions.
    history : bool
        Whether to keep every iteration's powers and MSE.

    Examples
    --------
    >>> network = Network.from_snr_db(5, 5, [10, 3, -10])
    >>> allocate(network, 6, [1, 1, 1], [3 + 1j, -2j, 0.1]).active
    array([ True,  True, False])
    """
    allocator = Allocator(scheme, method, receiver, tol, max_iterations)
    links = links_from_estimate(network, pilot_power, channel_estimate, receiver)
    budget = _checks.nonnegative("data_power", data_power)
    generator, shares = _checks.generator(rng), None
    if start is not None:
        if scheme != "joint":
            raise ValueError(f"start applies to scheme='joint' only, got scheme={scheme!r}")
        given = {"data_power": budget[..., None], "channel_estimate": links.gain}
        shares = _start_shares(start, (*_checks.batch_shape(**given), len(network)), generator)
        budget = np.broadcast_to(budget, _checks.batch_shape(**given, start=shares))
    allocation = allocator.for_links(network, budget, links, shares, history)
    failures, total = int(np.sum(~allocation.converged)), allocation.converged.size
    warn_unconverged("allocate", failures, total, "Raise max_iterations or tol.")
    return allocation
