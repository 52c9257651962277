"""The measurements, all on a random 10-cluster network at 10 dB with a quarter in pilots."""

import platform
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

import hwsn
from hwsn._checks import Floats
from tests import literal

NETWORK = hwsn.Network.random(rng=0)
TOTAL_POWER, PILOT_SHARE = 10.0, 0.25

Solver = Callable[[], Floats]  # returns each draw's MSE


class Row(NamedTuple):
    """One line of the report."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


class Timing(NamedTuple):
    """A solver's seconds per draw in each round, and its MSE for each draw."""

    seconds: Floats
    mse: Floats


def fastest(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """Return the shortest of several timings, in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def problem(network: hwsn.Network, draws: int, total: float = TOTAL_POWER) -> tuple[Any, ...]:
    """Return the arguments of `allocate`. Fewer draws are the first of more."""
    plan = hwsn.plan_equal_pilots(network, total, PILOT_SHARE)
    estimate = hwsn.draw_channel_estimate(network, plan.pilot_power, draws, rng=1)
    return network, plan.data_power, plan.pilot_power, estimate


def batched(
    draws: int, network: hwsn.Network = NETWORK, total: float = TOTAL_POWER, **options: Any
) -> Solver:
    """Return a call of `allocate` on all the draws at once."""
    arguments = problem(network, draws, total)
    return lambda: hwsn.allocate(*arguments, **options).mse


def one_by_one(solve: Callable[..., float], draws: int) -> Solver:
    """Return a loop over the draws, for a solver that takes one at a time."""
    *fixed, estimates = problem(NETWORK, draws)
    return lambda: np.array([solve(*fixed, row) for row in estimates])


def in_turn(rounds: int, *contestants: Solver) -> list[Timing]:
    """Time the solvers one after another, `rounds` times over.

    A machine's speed drifts, so times are compared only within a round.
    """
    runs = [[fastest(solver, repeats=1) for solver in contestants] for _ in range(rounds)]
    return [
        Timing(np.array([seconds / len(mse) for seconds, mse in column]), column[0][1])
        for column in zip(*runs, strict=True)
    ]


def ratio(slower: Timing, faster: Timing, digits: int = 1) -> tuple[float, str]:
    """Return the median ratio of the times, and the same as text with its quartiles."""
    low, median, high = np.percentile(slower.seconds / faster.seconds, [25, 50, 75])
    return median, f"{median:,.{digits}f}x ({low:,.{digits}f}-{high:,.{digits}f})"


def literal_mse(*arguments: Any, **options: Any) -> float:
    """Return the final MSE of the literal Algorithm 1."""
    return literal.algorithm_1(*arguments, **options)[2][-1]


def solvers() -> Iterator[Row]:
    """Time every solver, and give its mean MSE above the global optimum on the same draws."""
    optimum = batched(20_000, method="global", tol=1e-6)()

    def row(work: str, timing: Timing, note: str = "") -> Row:
        excess = timing.mse.mean() / optimum[: len(timing.mse)].mean() - 1
        return Row(work, f"{np.median(timing.seconds) * 1e6:,.1f} us/draw, MSE {excess:+.2%}{note}")

    exact, certified, baseline, joint, small, sensors, heads = in_turn(
        11,
        one_by_one(partial(literal_mse, split_tol=1e-6), 100),
        batched(4000, method="global"),
        one_by_one(literal_mse, 100),
        batched(20_000),
        batched(2000),
        batched(20_000, scheme="equal_sensors"),
        batched(20_000, scheme="equal_heads"),
    )
    slsqp, gradient = in_turn(
        1, one_by_one(literal.slsqp, 10), batched(512, scheme="equal_heads", method="gradient")
    )
    yield row("literal Algorithm 1 (baseline)", baseline)
    yield row("literal, split to 1e-6", exact)
    yield row("SLSQP on the raw problem", slsqp)
    for work, timing, target in ("Algorithm 1", joint, 1500), ("global", certified, 50):
        times, text = ratio(baseline, timing, digits=0)
        line = row(f"batched {work}", timing, f", {text}")
        yield line._replace(target=f"{target:,}x faster", met=times >= target)
    yield row("Algorithm 1, only 2,000 draws", small, f", {ratio(baseline, small, digits=0)[1]}")
    for work, timing in ("equal_sensors", sensors), ("equal_heads", heads):
        times, text = ratio(timing, joint)
        yield row(work, timing, f", {text}")._replace(target="5x Algorithm 1", met=times <= 5)
    yield row("equal_heads by gradient ascent", gradient)


def scaling() -> Iterator[Row]:
    """Time Algorithm 1 on networks ten times the size."""
    many = hwsn.Network.random(100, rng=0)
    large = hwsn.Network.random(rng=0, sensors=10 * np.array(NETWORK.sizes))
    small, wide, deep, rich = in_turn(
        7,
        batched(20_000),
        batched(8000, many),
        batched(20_000, large),
        # More power keeps more clusters active for more iterations: a harder problem per cluster.
        batched(8000, many, 10 * TOTAL_POWER),
    )
    for work, timing in ("10x the clusters", wide), ("10x the sensors", deep):
        times, text = ratio(timing, small)
        yield Row(work, f"{text} the time per draw", "about 15x", times <= 15)
    yield Row("10x the clusters, at 20 dB", f"{ratio(rich, small)[1]} the time per draw")


def long_run(trials: int) -> tuple[float, float]:
    """Return the seconds and the peak resident megabytes of `average_mse` in this process."""
    run = partial(hwsn.average_mse, *problem(NETWORK, 1)[:3], trials=trials, rng=0)
    seconds = fastest(run, repeats=1)[0]
    status = Path("/proc/self/status")
    if status.exists():
        # Linux's getrusage would count the parent's peak too.
        return seconds, int(status.read_text(encoding="utf-8").split("VmHWM:")[1].split()[0]) / 1e3
    if sys.platform == "win32":
        return seconds, np.nan
    import resource

    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def memory() -> Iterator[Row]:
    """Run 10⁵ and 10⁶ draws, each in a fresh process."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        short, long = pool.map(long_run, [10**5, 10**6])
    yield Row("10^5 draws", "{:.1f} s, {:.0f} MB".format(*short))
    met = None if np.isnan(long[1]) else long[1] < min(300, 1.02 * short[1])
    yield Row("10^6 draws", "{:.1f} s, {:.0f} MB".format(*long), "300 MB, +2%", met)


def bounds_and_plans() -> Iterator[Row]:
    """Time the Cramér-Rao bounds and the two planning methods."""
    _, data_power, pilots, estimate = problem(NETWORK, 1)
    each = data_power / 20
    seconds = fastest(partial(hwsn.bayesian_crb, NETWORK, each, each, pilots, estimate))[0]
    yield Row("CRB, 10 active clusters", f"{seconds * 1e3:.1f} ms", "0.5 s", seconds < 0.5)

    def curve() -> list[hwsn.Average]:
        totals = hwsn.from_db(np.linspace(-10, 35, 10))
        settings = (problem(NETWORK, 1, total)[:3] for total in totals)
        return [hwsn.average_crb(*setting, trials=2000, rng=0).paper for setting in settings]

    seconds, points = fastest(curve, repeats=1)
    error = max(point.stderr / point.mean for point in points)
    measured = f"{seconds:.1f} s, standard error up to {error:.1%}"
    yield Row("averaged CRB, 10 points", measured, "20 s", seconds < 20)

    plan = partial(hwsn.plan_training, NETWORK, TOTAL_POWER, rng=0)
    yield Row("the paper's training plan", f"{fastest(plan)[0]:.2f} s")
    seconds = fastest(partial(plan, method="direct"), repeats=2)[0]
    yield Row("direct training plan", f"{seconds:.2f} s", "3 s", seconds <= 3)


def report() -> None:
    """Print the table. A missed target is marked but is no error, as machines differ."""
    print(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}, one core\n{NETWORK}\n"
        "Ratios are medians over rounds, with their quartiles.\n"
    )
    print(f"{'work':32}{'measured':56}target")
    for section in solvers, scaling, memory, bounds_and_plans:
        for work, measured, target, met in section():
            verdict = {True: "met", False: "MISSED", None: ""}[met]
            print(f"{work:32}{measured:56}{target:17}{verdict}".rstrip(), flush=True)
