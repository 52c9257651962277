"""The playground as a picture, for the PDF and for a notebook with no kernel."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

import hwsn
from hwsn.display import output
from hwsn.display.figures import blank_figure
from hwsn.display.playground import Playground, vineyard
from hwsn.display.playground.assets import DESIGN
from hwsn.display.playground.setting import Setting
from hwsn.display.style import COLOURS, book_style, line


def show_still(playground: Playground, compact: bool) -> None:
    """Show the picture. Outside a build the widget goes with it, and Jupyter prefers that."""
    target = output.build_target()
    for_book: dict[str, Any] = {"playground": {"start": playground.setting, "compact": compact}}
    with book_style():
        figure = draw_still(playground, compact)
        still = output.rasterise(figure)
        if target == "latex":
            for_book["pdf"] = output.pdf(figure)
        elif target:
            for_book["frames"] = [output.webp(still)]
    bundle = None if target else playground.widget._repr_mimebundle_()[0]
    caption = "Sensors (dots) report to their heads (numbered), and the heads to the centre. "
    caption += "Bigger dots and thicker lines spend more, "
    caption += "and grey clusters send no readings tonight."
    alt = "A map of clusters of sensors, some linked to a centre."
    if not compact:
        caption += " The curves are means over many nights, in bands of two standard errors, "
        caption += "and the dot beside them is tonight."
        alt += " Below are bars of each cluster's power, and errors that fall as the budget grows."
    output.publish("Playground", still, output.Description(caption, alt), for_book, bundle)


def draw_still(playground: Playground, compact: bool) -> Figure:
    """Draw the map above the two charts, or alone if `compact`."""
    setting, plan, tonight = Setting(**playground.setting), playground.plan, playground.allocation
    figure = blank_figure(4 if compact else 6.2)
    if compact:
        _draw_map(figure.subplots(), setting, plan, tonight)
    else:
        axes = figure.subplot_mosaic([["map", "map"], ["bars", "curves"]], height_ratios=[1.6, 1])
        _draw_map(axes["map"], setting, plan, tonight)
        _draw_spending(axes["bars"], plan, tonight)
        _draw_curves(axes["curves"], setting, tonight)
    return figure


def _draw_map(
    ax: Axes, setting: Setting, plan: hwsn.TrainingPlan, tonight: hwsn.Allocation
) -> None:
    centre_x, centre_y = setting.centre
    for index, (x, y) in enumerate(setting.heads):
        active = tonight.active[index]
        of_sensors = COLOURS["sensor" if active else "shade"]
        of_head = COLOURS["head" if active else "shade"]
        site, radius = DESIGN["sites"][index], DESIGN["ring"] + 3.5
        ax.add_patch(Circle(site, radius, lw=0, color=of_sensors, alpha=0.15 if active else 0.3))
        size = 3 + 16 * np.sqrt(tonight.sensor_power[index] / setting.sensors / plan.data_power)
        for east, north in vineyard.sensor_positions(index, setting.sensors):
            ax.plot([east, x], [north, y], "o-", color=of_sensors, lw=0.6, ms=size, markevery=[0])
        width = 0.7 + 11 * np.sqrt(tonight.head_power[index] / plan.data_power)
        ax.plot([x, centre_x], [y, centre_y], color=of_head, lw=width, zorder=2 if active else 1)
        ax.plot(x, y, "o", color="white", mec=of_head, mew=2, ms=17, zorder=3)
        ax.text(x, y, str(index + 1), ha="center", va="center_baseline", size=10)
    box = {"boxstyle": "round", "facecolor": "white"}
    ax.text(centre_x, centre_y, "centre", ha="center", va="center", size=10, bbox=box)
    ax.set(xlim=(0, DESIGN["size"][0]), ylim=(0, DESIGN["size"][1]), aspect="equal")
    ax.set_title(
        f"Tonight's MSE is {tonight.mse:#.3g}, "
        f"with {tonight.active.sum()} of {setting.clusters} clusters sending"
    )
    ax.set_axis_off()


def _draw_spending(ax: Axes, plan: hwsn.TrainingPlan, tonight: hwsn.Allocation) -> None:
    numbers = np.arange(len(plan.pilot_power)) + 1
    top = np.zeros(len(numbers))
    for name, label, power, hatch in [
        ("pilot", "pilot", plan.pilot_power, ""),
        ("sensor", "sensors", tonight.sensor_power, "//"),
        ("head", "head", tonight.head_power, ".."),
    ]:
        share = 100 * power / plan.total_power
        ax.bar(numbers, share, bottom=top, label=label, color=COLOURS[name], hatch=hatch, ec="w")
        top = top + share
    ax.set(xlabel="Cluster", ylabel="Share of budget (%)", ylim=(0, 1.3 * top.max()))
    ax.set_xticks(numbers if len(numbers) <= 10 else numbers[::3])
    ax.legend(ncols=3, loc="upper center", handlelength=0.8, columnspacing=0.7, handletextpad=0.3)


def _draw_curves(ax: Axes, setting: Setting, tonight: hwsn.Allocation) -> None:
    network, budgets_db = tonight.network, DESIGN["budgets_db"][::2]
    errors = np.stack(
        [vineyard.nightly_errors(network, replace(setting, budget_db=db)) for db in budgets_db], 1
    )
    for name, label, values in zip(("mse", "d1", "d2"), ("D", "D_1", "D_2"), errors, strict=True):
        mean, margin = values.mean(axis=1), 2 * values.std(axis=1) / np.sqrt(DESIGN["nights"])
        ax.plot(budgets_db, mean, **line(name), label=f"${label}$")
        ax.fill_between(budgets_db, mean - margin, mean + margin, fc=COLOURS[name], alpha=0.2)
    ax.axhline(hwsn.mse_centralised(network), **line("d3"), label="$D_3$")
    ax.plot(setting.budget_db, tonight.mse, "o", color=COLOURS["mse"], mec="white", ms=9)
    ax.set(xlabel="Power budget (dB)", ylabel="Mean MSE", yscale="log")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("")
    ax.legend(loc="upper right", ncols=2, handlelength=1.4, columnspacing=0.7, handletextpad=0.3)
