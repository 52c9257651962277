"""Which functions an answer calls, and whether one of them is the library's answer to its task."""

import functools
import inspect
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

import hwsn

# For each task, the parts of the library that do the same job. A public name comes before the
# part that it calls in turn. The library has no answer to the tasks that are not here.
_ANSWERS = {
    "simulate": ["transmit"],
    "lmmse_weights": ["best_fusion_weights", "estimator_weights", "Spectrum.weights"],
    "predicted_mse": ["reading_mse", "mse_with_weights", "fused_signal"],
    "at_head": ["amplification"],
    "complex_gaussian": ["draw_channel", "draw_channel_estimate", "send_pilots", "complex_normal"],
    "estimate_fading": ["estimate_channel"],
    "link_mse": ["mse", "delivered_information", "mse_with_weights", "Links.delivered"],
    "error_variance": ["channel_error_var", "channel_estimate_var"],
    "centralised_mse": ["mse_centralised", "Cluster.observation_information"],
    "network_mse": ["mse", "delivered_information", "Links.delivered"],
    "ideal_mses": ["mse_known_channel", "mse_clean_sensor_links", "mse", "Links.delivered"],
    "power_at_level": ["water_fill"],
    "water_fill": ["water_fill", "pour"],
    "head_return": ["Links.head_utility"],
    "best_split": ["split_power", "allocate", "split"],
    "algorithm_1": ["allocate", "Allocator.for_links"],
    "share_pilots": ["pilot_rule"],
    "objective": ["training_objective"],
    "golden_search": ["golden_section", "shrink_interval"],
    "mean_mse": ["average_mse", "average_bounds"],
    "design": ["least_power"],
}

Calls = set[tuple[str, str]]  # the module and the name of each function


def noting_calls(function: Callable[..., Any], calls: Calls) -> Callable[..., Any]:
    """Return the same function, made to add to `calls` all that it calls, at any depth."""

    @functools.wraps(function)
    def noting(*arguments: Any, **options: Any) -> Any:
        outer = sys.getprofile()

        # Python tells a profiler each function's own name, whatever alias it was called by.
        def note(frame: FrameType, event: str, value: object) -> None:
            if event == "call":
                calls.add((frame.f_globals.get("__name__", ""), frame.f_code.co_qualname))
                if inspect.isfunction(outer):  # the contest's judge is taking notes too
                    outer(frame, event, value)

        sys.setprofile(note)
        try:
            return function(*arguments, **options)
        finally:
            sys.setprofile(None)

    return noting


def borrowed_answer(task: str, calls: Calls) -> str:
    """Return the full name of the library's answer to a task, if it is among the calls."""
    modules = {name: module for module, name in calls if module.startswith("hwsn.")}
    for name in _ANSWERS.get(task, []):
        if name in modules:
            return f"hwsn.{name}" if name in hwsn.__all__ else f"{modules[name]}.{name}"
    return ""
