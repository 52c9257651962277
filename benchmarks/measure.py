"""The measurements, all on a random 10-cluster network at 10 dB with a quarter in pilots."""

import platform
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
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


def ratio(slower: Timing, faster: Timing, digits: int = 1) -> str:
    """Return the median ratio of the times, with its quartiles."""
    low, median, high = np.percentile(slower.seconds / faster.seconds, [25, 50, 75])
    return f"{median:,.{digits}f}x ({low:,.{digits}f}-{high:,.{digits}f})"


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
    for work, timing in (
        ("Algorithm 1", joint),
        ("the same, 2,000 draws", small),
        ("global", certified),
    ):
        yield row(work, timing, f", {ratio(baseline, timing, digits=0)} the baseline's speed")
    yield row("equal_sensors", sensors)
    yield row("equal_heads", heads)
    yield row("equal_heads by gradient ascent", gradient)


def sobol() -> Iterator[Row]:
    """Compare the time that the two ways of sampling need for the same standard error."""
    average = partial(hwsn.average_mse, *problem(NETWORK, 1)[:3])
    seconds, plain = fastest(partial(average, trials=10**6, rng=0), repeats=1)
    yield Row("10^6 random draws", f"{seconds:.1f} s, standard error {plain.stderr:.1e}")
    for trials in 2**12, 2**14, 2**16:
        runs = [
            fastest(partial(average, trials=trials, rng=seed, sampling="sobol"), repeats=1)
            for seed in range(8)
        ]
        spent = np.median([seconds for seconds, _ in runs])
        stderr = np.sqrt(np.mean([result.stderr**2 for _, result in runs]))
        # Random draws need time in proportion to 1 / stderr².
        saving = seconds * (plain.stderr / stderr) ** 2 / spent
        measured = f"{spent:.2f} s, standard error {stderr:.1e}, {saving:,.0f}x less time"
        yield Row(f"{trials:,} Sobol' points", measured)


def sharing() -> Iterator[Row]:
    """Time optimal sharing against equal shares."""
    optimal = NETWORK.with_sharing("optimal")
    for name, solver in {
        "Algorithm 1": partial(batched, 20_000),
        "global": partial(batched, 4000, method="global"),
        "equal_sensors": partial(batched, 20_000, scheme="equal_sensors"),
        "equal_heads": partial(batched, 20_000, scheme="equal_heads"),
    }.items():
        best, equal = in_turn(5, solver(optimal), solver(NETWORK))
        yield Row(f"optimal sharing, {name}", f"{ratio(best, equal)} the time with equal shares")
    large = hwsn.Network.random(1, sensors=200, rng=0)
    seconds = fastest(lambda: large.with_sharing("optimal").curves)[0]
    yield Row("the path of 200 sensors", f"{seconds:.2f} s")


def designs(network: hwsn.Network, total: float) -> dict[str, float]:
    """Return the mean MSE of each step from the paper's scheme to a fixed plan, and of our best."""
    mean = partial(hwsn.average_mse, trials=2048, rng=0, sampling="sobol")
    shared, wide = network.with_sharing("optimal"), partial(mean, receiver="widely_linear")
    paper, replanned = (hwsn.plan_training(each, total) for each in (network, shared))
    fixed = hwsn.plan_fixed(network, total, rng=0)
    direct = hwsn.plan_training(shared, total, method="direct", rng=0, receiver="widely_linear")
    results = {
        "paper": mean(network, paper.data_power, paper.pilot_power, receiver="real_part"),
        "shares": mean(shared, replanned.data_power, replanned.pilot_power, receiver="real_part"),
        "receiver": wide(shared, replanned.data_power, replanned.pilot_power),
        "pilots": wide(shared, total - fixed.pilot_power.sum(), fixed.pilot_power),
        "fixed": fixed.mse,
        "feedback": wide(shared, direct.data_power, direct.pilot_power, method="global"),
    }
    return {name: result.mean for name, result in results.items()}


def gains(count: int = 50) -> Iterator[Row]:
    """Measure the fall in mean MSE from one design to another, on random networks and our own."""
    pairs = [("paper", "fixed"), ("shares", "fixed"), ("paper", "feedback"), ("fixed", "feedback")]
    pairs += pairwise(["paper", "shares", "receiver", "pilots", "fixed"])
    example = hwsn.Network.from_snr_db(5, 5, [14, 8, 2])
    networks = [example, *(hwsn.Network.random(rng=seed) for seed in range(count))]
    resampled = np.random.default_rng(0).integers(count, size=(1000, count))
    for level in 0, 10, 20:
        table = [designs(network, float(hwsn.from_db(level))) for network in networks]
        for before, after in pairs:
            ours, *others = (1 - row[after] / row[before] for row in table)
            fall = np.array(others)
            low, median, high = np.percentile(fall, [25, 50, 75])
            stderr = np.median(fall[resampled], axis=1).std()
            measured = f"{median:.1%} ± {stderr:.1%} ({low:.1%} to {high:.1%})"
            measured += f", {np.sum(fall > 0)} wins; running example {ours:.1%}"
            yield Row(f"{before} to {after}, {level} dB", measured)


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
    yield Row("10x the clusters", f"{ratio(wide, small)} the time per draw")
    yield Row("10x the sensors", f"{ratio(deep, small)} the time per draw")
    yield Row("10x the clusters, at 20 dB", f"{ratio(rich, small)} the time per draw")


def averaging(clusters: int, trials: int) -> None:
    """Average the MSE of a random network."""
    hwsn.average_mse(*problem(hwsn.Network.random(clusters, rng=0), 1)[:3], trials=trials, rng=0)


def simulating(sensors: int, trials: int) -> None:
    """Simulate the signals of ten clusters with this many sensors in all."""
    network = hwsn.Network.random(sensors=sensors // 10, rng=0)
    weights = hwsn.best_fusion_weights(network, 1, 1)
    hwsn.simulate_mse(network, 1, weights, 1, np.ones(10), trials=trials, rng=0)


def long_run(work: Callable[[], None]) -> tuple[float, float]:
    """Return the seconds that the work takes, and this process's peak resident megabytes."""
    seconds = fastest(work, repeats=1)[0]
    status = Path("/proc/self/status")
    if status.exists():
        # Linux's getrusage would count the parent's peak too.
        return seconds, int(status.read_text(encoding="utf-8").split("VmHWM:")[1].split()[0]) / 1e3
    if sys.platform == "win32":
        return seconds, np.nan
    import resource

    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def memory() -> Iterator[Row]:
    """Make long runs, each in a fresh process."""
    runs = {
        "average_mse, 10^5 draws": partial(averaging, 10, 10**5),
        "average_mse, 10^6 draws": partial(averaging, 10, 10**6),
        "2,048 draws, 10,000 clusters": partial(averaging, 10_000, 2048),
        "simulate_mse, 1,000 sensors": partial(simulating, 1000, 50_000),
        "simulate_mse, 2e7 trials": partial(simulating, 10, 2 * 10**7),
    }
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for work, figures in zip(runs, pool.map(long_run, runs.values()), strict=True):
            yield Row(work, "{:.1f} s, {:.0f} MB".format(*figures))


def bounds_and_plans() -> Iterator[Row]:
    """Time the Cramér-Rao bounds and the two planning methods."""
    _, data_power, pilots, estimate = problem(NETWORK, 1)
    each = data_power / 20
    seconds = fastest(partial(hwsn.bayesian_crb, NETWORK, each, each, pilots, estimate))[0]
    yield Row("CRB, 10 active clusters", f"{seconds * 1e3:.1f} ms")

    def curve() -> list[hwsn.Average]:
        totals = hwsn.from_db(np.linspace(-10, 35, 10))
        settings = (problem(NETWORK, 1, total)[:3] for total in totals)
        return [hwsn.average_crb(*setting, trials=2000, rng=0).paper for setting in settings]

    seconds, points = fastest(curve, repeats=1)
    error = max(point.stderr / point.mean for point in points)
    measured = f"{seconds:.1f} s, standard error up to {error:.1%}"
    yield Row("averaged CRB, 10 points", measured)

    plan = partial(hwsn.plan_training, NETWORK, TOTAL_POWER, rng=0)
    yield Row("the paper's training plan", f"{fastest(plan)[0]:.2f} s")
    seconds = fastest(partial(plan, method="direct"), repeats=2)[0]
    yield Row("direct training plan", f"{seconds:.2f} s")


def fixed_plans() -> Iterator[Row]:
    """Time `plan_fixed`, at a budget that keeps many heads of the large networks active."""
    seconds = fastest(partial(hwsn.plan_fixed, NETWORK, TOTAL_POWER, rng=0), repeats=2)[0]
    yield Row("fixed plan", f"{seconds:.2f} s")
    apart = np.abs(np.subtract.outer(np.arange(500), np.arange(500)))
    shared = hwsn.Calibration(0, 1, np.zeros(500), 0.5 * 0.9**apart)
    for clusters in 10, 50:
        large = hwsn.Network.random(clusters, sensors=500 // clusters, rng=0)
        for noise, calibration in ("", None), (", shared noise", shared):
            plan = partial(hwsn.plan_fixed, large, 1000, calibration=calibration, rng=0)
            seconds = fastest(plan, repeats=1)[0]
            yield Row(f"500 sensors, {clusters} heads{noise}", f"{seconds:.0f} s")


def report() -> None:
    """Print the table."""
    print(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}, one core\n{NETWORK}\n"
        "Ratios are medians over rounds, with their quartiles.\n"
    )
    for section in solvers, sobol, sharing, scaling, memory, bounds_and_plans, fixed_plans, gains:
        for work, measured in section():
            print(f"{work:37}{measured}", flush=True)
