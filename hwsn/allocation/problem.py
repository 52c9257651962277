"""What every solver is given, and what it hands back."""

from dataclasses import dataclass, field

import numpy as np

from hwsn._checks import Booleans, Floats, Integers
from hwsn.estimation.links import Links
from hwsn.model.network import Network


@dataclass(frozen=True, eq=False)
class Problem:
    """A block of draws with checked arguments. Arrays have shape (draws,) or (draws, L)."""

    network: Network
    links: Links
    budget: Floats
    tol: float
    max_iterations: int
    start: Floats | None = None  # each cluster's first share of the budget
    keep_history: bool = False


@dataclass(eq=False)
class Solution:
    """The best powers so far for each draw of a `Problem`. Solvers update it in place."""

    sensor_power: Floats
    head_power: Floats
    information: Floats  # ΣF
    iterations: Integers
    converged: Booleans
    information_bound: Floats | None = None
    history: list[tuple[Floats, Floats, Floats]] = field(default_factory=list)

    @classmethod
    def empty(cls, problem: Problem) -> "Solution":
        """Return a solution that any real one replaces."""
        shape, draws = problem.links.gain.shape, len(problem.budget)
        return cls(
            np.zeros(shape),
            np.zeros(shape),
            np.full(draws, -np.inf),
            np.zeros(draws, dtype=np.intp),
            np.zeros(draws, dtype=bool),
        )

    def store(
        self, rows: Integers, sensor_power: Floats, head_power: Floats, information: Floats
    ) -> None:
        """Replace the given draws."""
        self.sensor_power[rows], self.head_power[rows] = sensor_power, head_power
        self.information[rows] = information

    def store_listed(
        self, row: Integers, cluster: Integers, sensor_power: Floats, head_power: Floats
    ) -> None:
        """Set the powers of the listed clusters, each in its own draw."""
        place = row * self.sensor_power.shape[1] + cluster  # faster than a pair of indices
        self.sensor_power.ravel()[place], self.head_power.ravel()[place] = sensor_power, head_power

    def record(self, problem: Problem) -> None:
        """Add the present state to the history, if the problem asks for one."""
        if problem.keep_history:
            state = self.sensor_power.copy(), self.head_power.copy(), self.information.copy()
            self.history.append(state)
