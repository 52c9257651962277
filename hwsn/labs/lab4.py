"""Self-checks for lab 4: water-filling and Algorithm 1."""

import inspect
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

import hwsn
from hwsn import Network, allocate, delivered_information, golden_section, split_power, water_fill
from hwsn._checks import Complexes, Floats
from hwsn.labs.causes import Hints, described, examine, try_repairs, with_names
from hwsn.labs.diagnosis import Mistake, agree, attempt, compare, hinted, require
from hwsn.labs.lab1 import UNIT_SOURCE
from hwsn.labs.lab2 import HALF_NOISE
from hwsn.labs.progress import Function, Lab, lab_of


def start() -> Lab:
    """Return a fresh record of progress through lab 4."""
    return lab_of("Lab 4", _power_at_level, _water_fill, _head_return, _best_split, _algorithm_1)


def _signed_power(slope: Floats, scale: Floats, level: float) -> Floats:
    """Return each power at a level, even if negative. It is a straight line in the level."""
    at_1, at_2 = water_fill(np.maximum(slope, 1e-30)[:, None], scale[:, None], [[1], [2]]).level
    return 1 + (level - at_1) / (at_2 - at_1)


def _power_at_level(function: Function) -> None:
    def right(slope: Floats, scale: Floats, level: float) -> Floats:
        return _signed_power(slope, scale, level).clip(0)

    def suspects(slope: Floats, scale: Floats, level: float) -> Hints:
        signed, no_root = _signed_power(slope, scale, level), right(slope**2, scale, level)
        largest = scale * np.max(signed / scale)
        return {
            "The derivative has a square below, so the slope needs a square root.": no_root,
            "You have found x / β. Multiply by the scale.": signed.clip(0) / scale,
            "You have found x + β.": signed + scale,
            "A power cannot be negative: a cluster with its base above the level gets 0.": signed,
            "`np.max` gives the largest entry. `np.maximum` compares each entry with 0.": largest,
        }

    pair = np.array([4.0, 1.0]), np.array([2.0, 3.0])
    cases = described("For slopes {}, scales {} and the level {}", (*pair, 2.0), (*pair, 0.75))
    slope, scale = np.random.default_rng(4).uniform(0.1, 5, (2, 8))
    cases["For eight random clusters"] = slope, scale, float(water_fill(slope, scale, 3.0).level)
    examine(function, right, cases, suspects)


def _water_fill(function: Function) -> None:
    def right(slope: Floats, scale: Floats, budget: float, fee: Floats) -> Floats:
        return water_fill(slope, scale, budget, entry_cost=fee).power

    def suspects(slope: Floats, scale: Floats, budget: float, fee: Floats) -> Hints:
        at_0, at_1 = (_signed_power(slope, scale, level).sum() for level in (0, 1))
        everyone = _signed_power(slope, scale, (budget - fee.sum() - at_0) / (at_1 - at_0))
        level = float(water_fill(slope, scale, budget, entry_cost=fee).level)
        by_level = _signed_power(slope, scale, level).clip(0)
        left = budget - fee.sum()
        all_pay = right(slope, scale, left, 0 * fee) if left > 0 else np.nan
        # From the weakest up, none is refused for its slope. If the weakest cannot pay, none joins.
        backwards = np.nan if fee.any() else everyone.clip(0)
        if fee[slope.argmin()] > budget:
            backwards = 0 * slope
        return {
            "A newcomer whose power would be negative must stay out.": everyone,
            "The level is that of all clusters, not of the active ones alone.": everyone.clip(0),
            "The fixed costs must come out of the budget.": right(slope, scale, budget, 0 * fee),
            "Only the active clusters pay their fixed costs.": all_pay,
            "A cluster that was refused gets nothing, even if its base is under water.": by_level,
            "You sort the wrong way. Admit the cluster with the largest slope first.": backwards,
        }

    def unsorted(slope: Floats, scale: Floats, budget: float, fee: Floats) -> Floats:
        return np.asarray(function(slope, scale, budget, fee))[np.argsort(-slope).argsort()]

    def presorted(slope: Floats, scale: Floats, budget: float, fee: Floats) -> Floats:
        order = np.argsort(-slope)
        return np.asarray(function(slope[order], scale[order], budget, fee[order]))[order.argsort()]

    cases = {}
    for slopes, scales, budget, fees in (
        ([4, 1], [1, 3], 6.0, [0, 0]),
        ([4, 1], [1, 3], 0.5, [0, 0]),
        ([1, 4], [3, 1], 0.5, [0, 0]),
        ([4, 1], [3, 1], 0.5, [0, 0]),
        ([4, 1], [1, 3], 2.5, [1, 1]),
        ([2, 0, 9, 5], [1, 1, 0.5, 2], 8.0, [0.5, 0, 1, 0.2]),
        ([1, 6, 3], [2, 1, 1], 3.0, [1.5, 0.2, 0.3]),  # the first cannot afford its fixed cost
        ([9, 1], [1, 5], 3.0, [0.2, 3.5]),  # the second cannot, even alone
    ):
        slope, scale, fee = np.array([slopes, scales, fees], dtype=float)
        case = f"For slopes {slopes}, scales {scales}, fixed costs {fees} and budget {budget:g}"
        cases[case] = slope, scale, budget, fee
    rng = np.random.default_rng(5)
    for size, budget in (1, 2.0), (5, 1.1), (7, 4.0), (6, 50.0):
        (slope, scale), fee = rng.uniform(0.1, 5, (2, size)), rng.uniform(0, 1, size)
        slope[3:4] = 0
        cases[f"For L = {size} random clusters and budget {budget:g}"] = slope, scale, budget, fee
    repairs: dict[str, Function] = {
        "Return the powers in the order given, not in sorted order.": unsorted,
        "It is right only if the clusters are given in order of falling slope.": presorted,
    }
    # The level may come from a search, hence the tolerance.
    check = partial(examine, right=right, cases=cases, suspects=suspects, atol=1e-6)
    try_repairs(check, function, repairs)


def _head_return(function: Function) -> None:
    def right(held: Floats, g: Floats, e: Floats, noise: Floats, var: float) -> tuple[Floats, ...]:
        # δ / F is a straight line in δ, and F is the lab's formula.
        at_0, at_1 = ((g * x + (e * x + noise) * (1 + var * held)) / (g * held) for x in (0, 1))
        return 1 / at_0, at_0 / (at_1 - at_0)

    def suspects(held: Floats, g: Floats, e: Floats, noise: Floats, var: float) -> Hints:
        slope, scale = right(held, g, e, noise, var)
        steeper, no_error = slope * (1 + var * held), right(held, g, 0 * e, noise, var)
        return {
            "At δ = 0 the noise is still multiplied by 1 + σ_θ² S.": (steeper, scale),
            "The channel error grows with δ too, so e belongs in the scale.": no_error,
            "`noise` is N, which already counts both parts.": right(held, g, e, 2 * noise, var),
            UNIT_SOURCE: right(held, g, e, noise, 1),
        }

    one = np.array([[1.0], [4.0], [2.0], [4.0]])
    four = Network.random(4, source_var=2.5, rng=4)
    gain = np.abs(hwsn.draw_channel_estimate(four, 0.8, rng=6)) ** 2
    link = gain, hwsn.channel_error_var(four, 0.8), 2 * four.head_link_var
    cases = {
        "For S = 1, g = 4, e = 2, N = 4 and source variance 1": (*one, 1.0),
        "For S = 1, g = 4, e = 2, N = 4 and source variance 3": (*one, 3.0),
        "For four random heads": (hwsn.cluster_information(four, 1.3), *link, 2.5),
    }
    examine(function, right, cases, suspects, parts=("the slope", "the scale"))


def _best_split(function: Function) -> None:
    def right(network: Network, total: Floats, *link: Floats) -> tuple[Floats, Floats]:
        best = split_power(network, total, *link)
        return best.sensor_power, best.head_power

    def suspects(network: Network, total: Floats, *link: Floats) -> Hints:
        return {"Return powers, not shares of V.": right(network, total, *link) / total}

    def with_search(search: Function) -> Function:
        library = SimpleNamespace(**vars(hwsn) | {"golden_section": search})
        return lambda *case: with_names(function, hwsn=library, golden_section=search)(*case)

    def finer(score: Function, lower: Floats, upper: Floats, **_: Any) -> object:
        return golden_section(score, lower, upper, tol=1e-8)

    def upside_down(score: Function, lower: Floats, upper: Floats, **options: Any) -> object:
        return golden_section(lambda x: -score(x), lower, upper, **options)

    def one_by_one(score: Function, lower: Floats, upper: Floats, **options: Any) -> object:
        def best(index: int) -> object:
            def alone(x: Floats) -> float:
                return float(score(np.where(np.arange(len(lower)) == index, x, upper / 2)))

            return golden_section(alone, lower[index], upper[index], **options).point

        return SimpleNamespace(point=np.array([best(index) for index in range(len(lower))]))

    pair = Network.from_snr_db(5, [0, 10], [10, 3])
    three = Network.random(3, source_var=1.5, rng=7)
    cases = {}
    for network, total in (pair, np.array([4.0, 6.0])), (three, np.array([0.3, 0.0, 9.0])):
        pilot = np.linspace(1, 2, len(network))
        link = pilot, hwsn.draw_channel_estimate(network, pilot, rng=8)
        cases[f"For the cluster powers {total.tolist()}"] = network, total, *link

    def check(answer: Function) -> None:
        # With the sum right, an error in P is the same in δ, which may be the smaller.
        examine(answer, right, cases, suspects, parts=("P", "δ"), rtol=[[2e-4], [2e-3]])
        for case, arguments in cases.items():
            powers = attempt(answer, *arguments, results=2)
            compare(np.add(*powers), arguments[1], f"{case}, adding P and δ")

    repairs = {
        "Your score adds up the clusters. The search needs one for each.": with_search(one_by_one),
        "The search stops too early. Give it tol=1e-6.": with_search(finer),
        "Your score is upside down: the search finds a maximum.": with_search(upside_down),
    }
    try_repairs(check, function, repairs)


def _algorithm_1(function: Function) -> None:
    own = getattr(inspect.unwrap(function), "__globals__", {})  # the student's other functions

    def with_link(change: Function) -> Function:
        def changed(held: Floats, gain: Floats, error: Floats, noise: Floats, var: float) -> object:
            return own["head_return"](held, *change(gain, error, noise), var)

        return lambda *case: with_names(function, head_return=changed)(*case)

    def with_steps(*, switch_off: bool = False, pay: bool = False) -> Function:
        def repaired(*case: object) -> object:
            last = SimpleNamespace(active=True)

            def split(network: Network, total: Floats, *link: Floats) -> object:
                kept = total * last.active if switch_off else total
                last.sensors, heads = own["best_split"](network, kept, *link)
                return last.sensors, heads

            def fill(slope: Floats, scale: Floats, budget: float, fee: Floats) -> object:
                heads = own["water_fill"](slope, scale, budget, last.sensors if pay else fee)
                last.active = np.greater(heads, 0)
                return heads

            return with_names(function, best_split=split, water_fill=fill)(*case)

        return repaired

    repairs = {
        HALF_NOISE: with_link(lambda g, e, noise: (g, e, 2 * noise)),
        "The gain g is |ĥ|², not |ĥ|.": with_link(lambda g, e, noise: (g**2, e, noise)),
        "An inactive cluster keeps nothing, not even its P.": with_steps(switch_off=True),
        "A cluster's fixed cost is its sensors' power P.": with_steps(pay=True),
    }
    try_repairs(_check_iterations, function, repairs)


def _check_iterations(function: Function) -> None:
    three = Network.from_snr_db(5, 5, [12, 8, 0], source_var=2.0)
    link = np.array([1.0, 1.0, 0.5]), np.array([3 + 2j, -2j, 0.3])
    six = Network.random(6, source_var=0.7, rng=6)
    _check_run(function, three, 6.0, *link, 1e-2)
    _check_run(function, three, 1.5, *link, 1e-2)
    _check_run(
        function, six, 12.0, np.full(6, 0.6), hwsn.draw_channel_estimate(six, 0.6, rng=9), 3e-3
    )


def _check_run(
    function: Function, network: Network, budget: float, pilot: Floats, h: Complexes, tol: float
) -> None:
    sensors, heads, history = attempt(function, network, budget, pilot, h, tol, results=3)
    library = allocate(network, budget, pilot, h, tol=tol, history=True)
    assert library.history is not None
    expected = 1 / library.history.mse - 1 / network.source_var
    case = f"For {len(network)} clusters and a budget of {budget:g}"
    require(np.ndim(history) == 1 and len(history), "The history needs one number an iteration.")
    whole = split_power(network, budget, pilot, h)
    unshared = delivered_information(network, whole.sensor_power, whole.head_power, pilot, h).sum()
    suspects = {
        "Record the information ΣF, not the MSE.": library.history.mse[0],
        "Every cluster starts with the whole budget. Share it equally.": unshared,
    }
    compare(history[0], expected[0], f"{case}, looking at the first ΣF", suspects, rtol=1e-5)
    compare(np.sum(sensors) + np.sum(heads), budget, f"{case}, adding up the powers", rtol=1e-5)
    compare(history[:2], expected[:2], f"{case}, looking at the history's start", rtol=1e-5)
    if len(history) != len(expected):
        common = min(len(history), len(expected))
        last = delivered_information(network, sensors, heads, pilot, h).sum()
        stop_alone = agree([*history[:common], history[-1]], [*expected[:common], last], 1e-6, 0)
        cause = "Only the stopping rule differs. Stop when ΣF rises by at most the fraction tol."
        seen = (
            f"{case} with tol={tol:g}, I get {len(history)} iterations and expect {len(expected)}."
        )
        raise Mistake(hinted(seen, cause if stop_alone else ""))
    compare(sensors, library.sensor_power, f"{case}, looking at P", rtol=1e-3)
    compare(heads, library.head_power, f"{case}, looking at δ", rtol=1e-3)
