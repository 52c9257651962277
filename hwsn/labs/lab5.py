"""Self-checks for lab 5: plan the training power, and measure convergence and cost."""

from collections.abc import Callable

import numpy as np

import hwsn
from hwsn import Cluster, Network
from hwsn._checks import Floats
from hwsn.labs.causes import Hints, described, examine, try_repairs
from hwsn.labs.diagnosis import attempt, compare, difference, hinted, require
from hwsn.labs.progress import Function, Lab, lab_of

_PATIENCE = 200  # calls after which a search is taken to be stuck


def start() -> Lab:
    """Return a fresh record of progress through lab 5."""
    return lab_of(
        "Lab 5", _share_pilots, _objective, _golden_search, _best_share, _convergence_rate
    )


def watched(function: Callable[[float], float]) -> tuple[Callable[[float], float], list[float]]:
    """Return a function that notes each point it is called at, and the list that it fills.

    It raises `Mistake` after 200 calls, so that a search with a bug cannot run for ever.
    """
    points: list[float] = []

    def noting(point: float) -> float:
        points.append(point)
        require(len(points) <= _PATIENCE, f"The search has not stopped after {_PATIENCE} calls.")
        return function(point)

    return noting, points


def _share_pilots(function: Function) -> None:
    def right(fading: Floats, noise: Floats, power: float) -> Floats:
        links = zip(fading, noise, strict=True)
        return hwsn.pilot_rule(Network([Cluster([[1.0]], 1.0, *link) for link in links]), power)

    def suspects(fading: Floats, noise: Floats, power: float) -> Hints:
        # Each rule is a straight line in the power, so extend it from where it surely applies.
        high, higher = right(fading, noise, 1e4), right(fading, noise, 2e4)
        first = high + (higher - high) * (power / 1e4 - 1)
        second = right(fading, noise, 1e-9) * power / 1e-9
        by_bases = first if first.min() >= 0 else power / second / np.sum(1 / second)
        filled = hwsn.water_fill(fading**2 / noise, noise / fading, power).power
        return {
            "It never takes the first rule, even above Υ.": second,
            "You still use the first rule below Υ, where it gives a negative pilot.": first,
            "Below Υ the paper gives every head a pilot, by its second rule.": filled,
            "Below Υ the pilots go in inverse proportion to the bases.": by_bases,
            "Use the standard deviation σ_v, not the variance.": right(fading, noise**2, power),
            "`fading_var` is already σ_h², so do not square it.": right(fading**2, noise, power),
        }

    pair, four = (np.array([1.0, 1.0]), np.array([1.0, 4.0])), Network.random(4, rng=0)
    case = "For fading variances 1 and 1 and link variances 1 and 4, where Υ is 1, and training"
    cases = {f"{case} power {power:g}": (*pair, power) for power in (7.0, 0.3)}
    for power in hwsn.pilot_threshold(four) * np.array([0.1, 0.99, 1.01, 8]):
        case = f"For four heads that all differ, and training power {power:.4g}"
        cases[case] = four.fading_var, four.head_link_var, power
    examine(function, right, cases, suspects)


def _objective(function: Function) -> None:
    def right(network: Network, total: float, share: float) -> Floats:
        return hwsn.training_objective(network, total, share * total)

    def suspects(network: Network, total: float, share: float) -> Hints:
        pilot, data = hwsn.pilot_rule(network, share * total), total - share * total
        gain, true_gain = hwsn.channel_estimate_var(network, pilot), 2 * network.fading_var

        def score(power: float, estimate: Floats) -> Floats:
            return hwsn.allocate(network, power, pilot, estimate).information

        error = 1 / (1 / network.source_var + right(network, total, share))
        return {
            "The pilots must be paid for: the data get only what is left.": score(total, gain**0.5),
            "`allocate` takes an estimate ĥ, so pass the gain's square root.": score(data, gain),
            "That is the mean gain of h. That of ĥ is lower, by ζ².": score(data, true_gain**0.5),
            "Return the information, not the MSE.": error,
        }

    pair, four = Network.from_snr_db(5, 5, [10, 4]), Network.random(4, rng=3)
    cases = {
        f"For {len(case[0])} clusters, total power {case[1]:g} and share {case[2]:g}": case
        for case in ((pair, 8.0, 0.25), (pair, 3.0, 0.5), (four, 200.0, 0.4))
    }
    examine(function, right, cases, suspects, rtol=1e-5)


def _golden_search(function: Function) -> None:
    def search(answer: Function, *case: float) -> tuple[object, list[float]]:
        lower, upper, peak, tol = case
        noting, points = watched(lambda point: 10 + peak - abs(point - peak))
        return attempt(answer, noting, lower, upper, tol), points

    def check(answer: Function) -> None:
        examine(
            lambda *case: search(answer, *case)[0],
            lambda lower, upper, peak, tol: peak,
            cases,
            lambda *case: {"That is the function's value. Return the point.": 10 + case[2]},
            rtol=0,
            atol=[tol for *_, tol in cases.values()],
        )

    def upside_down(objective: Function, *rest: float) -> object:
        return function(lambda point: -objective(point), *rest)

    def finer(objective: Function, lower: float, upper: float, tol: float) -> object:
        return function(objective, lower, upper, tol / 1000)

    sentence = "For an interval from {} to {}, a peak at {} and tol={}"
    cases = described(sentence, (0.0, 1.0, 0.3, 1e-3), (2.0, 6.0, 5.1, 1e-6), (-4, 9, 0.5, 0.01))
    repairs: dict[str, Function] = {
        "It finds a minimum. Keep the side with the higher probe.": upside_down,
        "It stops too early. Go on until the interval is no longer than tol.": finer,
    }
    try_repairs(check, function, repairs)
    for case, (lower, upper, peak, tol) in cases.items():
        points = search(function, lower, upper, peak, tol)[1]
        require(
            all(lower < point < upper for point in points),
            f"{case}, it calls the function at or beyond an end. I expect every probe inside.",
        )
        enough = int(np.log(tol / (upper - lower)) / np.log(0.618)) + 5
        distinct = 1 + np.count_nonzero(np.diff(np.sort(points)) > tol / 100)
        cause = "It repeats points. Reuse the surviving probe and its value."
        seen = f"{case}, it calls the function {len(points)} times, where {enough} are enough."
        require(len(points) <= enough, hinted(seen, cause if distinct <= enough else ""))


def _best_share(function: Function) -> None:
    def ridge(switch: float, left: float, right: float) -> Callable[[float], float]:
        return lambda r: left - abs(r - 0.1) if r < switch else right - abs(r - 0.6)

    for left, right, peak, other in (2.0, 1.0, 0.1, 0.6), (1.0, 2.0, 0.6, 0.1):
        noting, points = watched(ridge(0.2, left, right))
        found = attempt(function, noting, 0.2, 1e-3)
        case = f"For peaks of height {left:g} at 0.1 and {right:g} at 0.6, with the switch at 0.2"
        seen, cause = difference(found, peak, case, 0, 2e-3), ""
        if not difference(found, other, case, 0, 2e-3):
            if np.any(np.abs(np.subtract(points, peak)) < 2e-3):
                cause = "It finds both peaks, but returns the lower one. Compare their values."
            elif len({point < 0.2 for point in points}) == 1:
                cause = "It tries only one side of the switch. Search both sides."
        require(not seen, hinted(seen, cause))
    for switch, peak in (0.0, 0.6), (3.0, 0.1):
        noting, points = watched(ridge(switch, 1.0, 1.0))
        found = attempt(function, noting, switch, 1e-3)
        case = f"With the switch at {switch:g}"
        require(all(0 <= r <= 1 for r in points), f"{case}, it tries a share outside 0 to 1.")
        compare(found, peak, case, rtol=0, atol=2e-3)
    cliff = watched(lambda r: r if r < 0.15 else r / 10)[0]
    found = attempt(function, cliff, 0.15, 1e-4)
    case = "For a peak on the very edge of the jump, at 0.15, with tol=0.0001"
    compare(found, 0.15, case, rtol=0, atol=2e-4)
    require(found < 0.15, f"{case}, I get a share just past the jump, where the value is low.")


def _convergence_rate(function: Function) -> None:
    def suspects(errors: Floats, rate: float) -> Hints:
        intercept = np.log(errors / rate ** np.arange(len(errors))).mean()
        from_ends = (errors[-1] / errors[0]) ** (1 / (len(errors) - 1))
        return {
            "That is the slope of the logarithm. Undo the logarithm.": np.log(rate),
            "Take the logarithm and undo it in the same base.": np.exp(np.log10(rate)),
            "That comes from the line's intercept. You want its slope.": np.exp(intercept),
            "That depends on the first and last errors alone. Fit a line to all.": from_ends,
        }

    steps = np.arange(41)
    wobble = np.cos(steps - 20)  # symmetric about the middle step, so it tilts no fitted line
    case = "For errors that start at 3 and are multiplied at each step by"
    cases = {  # each ends with its rate
        f"{case} 0.5": (3 * 0.5 ** steps[:8], 0.5),
        f"{case} 0.9": (3 * 0.9 ** steps[:8], 0.9),
        "For the errors 1, 1/8, 1/8 and 1/32": (2.0 ** -np.array([0, 3, 3, 5]), 2**-1.5),
        "For 41 errors that wobble": (0.95**steps * np.exp(wobble), 0.95),
    }
    examine(lambda errors, _: attempt(function, errors), lambda _, rate: rate, cases, suspects)
