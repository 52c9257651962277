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
from tests import literal

NETWORK = hwsn.Network.random(rng=0)
TOTAL_POWER, PILOT_SHARE = 10.0, 0.25


class Row(NamedTuple):
    """One line of the report."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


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


def batched(arguments: tuple[Any, ...], **options: Any) -> tuple[float, Any]:
    """Return the seconds per draw of `allocate`, and each draw's MSE."""
    seconds, result = fastest(partial(hwsn.allocate, *arguments, **options))
    return seconds / len(result.mse), result.mse


def one_by_one(solver: Callable[..., float], draws: int, repeats: int) -> tuple[float, Any]:
    """Return the seconds per draw of a solver that takes one draw, and each draw's MSE."""
    *fixed, estimates = problem(NETWORK, draws)
    seconds, errors = fastest(lambda: [solver(*fixed, row) for row in estimates], repeats)
    return seconds / draws, np.array(errors)


def literal_mse(*arguments: Any, **options: Any) -> float:
    """Return the final MSE of the literal Algorithm 1."""
    return literal.algorithm_1(*arguments, **options)[2][-1]


def solvers() -> Iterator[Row]:
    """Time every solver, and give its mean MSE above the global optimum on the same draws."""
    optimum = hwsn.allocate(*problem(NETWORK, 20_480), method="global", tol=1e-6).mse

    def row(work: str, timing: tuple[float, Any], note: str = "") -> Row:
        seconds, errors = timing
        excess = errors.mean() / optimum[: len(errors)].mean() - 1
        return Row(work, f"{seconds * 1e6:,.1f} us/draw, MSE {excess:+.2%}{note}")

    baseline = one_by_one(literal_mse, 100, 5)
    yield row("literal Algorithm 1 (baseline)", baseline)
    exact = one_by_one(partial(literal_mse, split_tol=1e-6), 100, 3)
    yield row("literal, split to 1e-6", exact)
    yield row("SLSQP on the raw problem", one_by_one(literal.slsqp, 10, 1))

    joint = batched(problem(NETWORK, 20_480))
    certified = batched(problem(NETWORK, 4096), method="global")
    for work, timing, target in ("Algorithm 1", joint, 1500), ("global", certified, 50):
        ratio = baseline[0] / timing[0]
        line = row(f"batched {work}", timing, f", {ratio:,.0f}x faster")
        yield line._replace(target=f"{target:,}x faster", met=ratio >= target)
    for scheme in "equal_sensors", "equal_heads":
        timing = batched(problem(NETWORK, 20_480), scheme=scheme)
        ratio = timing[0] / joint[0]
        line = row(scheme, timing, f", {ratio:.1f}x Alg. 1")
        yield line._replace(target="5x Algorithm 1", met=ratio <= 5)
    gradient = batched(problem(NETWORK, 512), scheme="equal_heads", method="gradient")
    yield row("equal_heads by gradient ascent", gradient)


def scaling() -> Iterator[Row]:
    """Time Algorithm 1 on networks ten times the size."""
    small = batched(problem(NETWORK, 8192))[0]
    wide = hwsn.Network.random(100, rng=0)
    deep = hwsn.Network.random(rng=0, sensors=10 * np.array(NETWORK.sizes))
    for work, network in ("10x the clusters", wide), ("10x the sensors", deep):
        ratio = batched(problem(network, 8192))[0] / small
        yield Row(work, f"{ratio:.1f}x the time per draw", "about 15x", ratio <= 15)
    # More power keeps more clusters active for more iterations: a harder problem per cluster.
    ratio = batched(problem(wide, 8192, 10 * TOTAL_POWER))[0] / small
    yield Row("10x the clusters, at 20 dB", f"{ratio:.1f}x the time per draw")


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
    )
    print(f"{'work':32}{'measured':44}target")
    for section in solvers, scaling, memory, bounds_and_plans:
        for work, measured, target, met in section():
            verdict = {True: "met", False: "MISSED", None: ""}[met]
            print(f"{work:32}{measured:44}{target:17}{verdict}".rstrip(), flush=True)
