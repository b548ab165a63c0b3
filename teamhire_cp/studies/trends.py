"""The figure of a measure against a size.

A panel is a stack of up to three parts over one horizontal axis: the counts of unfinished runs,
the methods that tower over the rest, and the rest.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from teamhire_cp.studies.analysis import mean_and_margin, unfinished
from teamhire_cp.studies.drawing import Looks, Panels, add_legend, grid_for, label, towering

MEASURES = {
    "excess_low": "excess over the best team",
    "cost": "cost",
    "team_size": "team size",
    "skill_utilization": "skill utilisation",
    "participation_rate": "participation rate",
    "seconds": "seconds",
}
MAIN_HEIGHT, TOWER_HEIGHT, COUNT_HEIGHT = 1.7, 0.55, 0.15  # inches
MOST_TICKS = 7


def caption(measure: str, axis: str) -> str:
    """Say what the figure shows."""
    over = "finished" if measure == "seconds" else "found a team"
    return (
        f"Mean {MEASURES[measure]} against the number of {axis}, over the runs that {over}, with "
        "95% intervals. Any that found no team or were cut short are counted in a grey band."
    )


def trend(panels: Panels, looks: Looks, measure: str, axis: str) -> Figure:
    """Draw a panel for each set of runs."""
    every = pd.concat([runs for _, runs in panels])
    troubled = [method for method in looks if unfinished(every[every["method"] == method]).any()]
    towers = set() if measure == "seconds" else towering(panels, measure)
    parts = {
        "counts": COUNT_HEIGHT * len(troubled),
        "towers": TOWER_HEIGHT * bool(towers),
        "main": MAIN_HEIGHT,
    }
    heights = {part: height for part, height in parts.items() if height}
    rows, columns, width = grid_for(panels)
    height = rows * (sum(heights.values()) + 0.7) + 0.1 * len(looks)
    figure = Figure((width, height), layout="constrained")
    grid = figure.add_gridspec(
        rows * len(heights), columns, height_ratios=[*heights.values()] * rows
    )
    for number, (title, runs) in enumerate(panels):
        row, column = divmod(number, columns)
        stack = {
            part: figure.add_subplot(grid[row * len(heights) + level, column])
            for level, part in enumerate(heights)
        }
        next(iter(stack.values())).set_title(label(title))
        for method, own in runs.groupby("method", sort=False):
            axes = stack["towers" if method in towers else "main"]
            points = [(size, *mean_and_margin(part, measure)) for size, part in own.groupby(axis)]
            size, mean, margin = np.nan_to_num(points, nan=np.nan, posinf=np.nan).T
            axes.errorbar(size, mean, np.nan_to_num(margin), elinewidth=0.7, **looks[method])
        for part, axes in stack.items():
            _set_sizes(axes, sorted(runs[axis].unique()), shown=part == "main")
            if part == "counts":
                _count_unfinished(axes, runs, {method: looks[method] for method in troubled}, axis)
            else:
                _set_scale(axes, measure, ticks=6 if part == "main" else 2)
        stack["main"].set(xlabel=axis, ylabel=MEASURES[measure] * (column == 0))
        if troubled and column == 0:
            stack["counts"].set_ylabel("unfinished", rotation=0, ha="right", va="center", size=7)
    return add_legend(figure, looks)


def _count_unfinished(axes: Axes, runs: pd.DataFrame, looks: Looks, axis: str) -> None:
    for level, (method, look) in enumerate(looks.items()):
        counts = runs[unfinished(runs) & (runs["method"] == method)][axis].value_counts()
        axes.plot(counts.index, [level] * len(counts), **{**look, "linestyle": ""})
        for size, count in counts.items():
            axes.annotate(
                str(count),
                (size, level),
                (4, -0.5),
                textcoords="offset points",
                va="center",
                size=7,
            )
    axes.set(yticks=[], ylim=(len(looks) - 0.5, -0.5), facecolor="#f0f0f0")
    axes.spines[:].set_visible(False)
    axes.grid(visible=False)


def _set_sizes(axes: Axes, sizes: Sequence[int], *, shown: bool) -> None:
    """Mark the sizes themselves if they are few and far apart, and else other whole numbers."""
    places = np.array(sizes or [1], float)
    if logarithmic := places[-1] > 12 * places[0] > 0:
        axes.set_xscale("log")
        axes.xaxis.set(major_formatter="{x:,.0f}", minor_formatter="")
        places = np.log(places)
    span = np.ptp(places) or 1
    ends = np.array([places[0] - 0.06 * span, places[-1] + 0.16 * span])  # room for a count
    axes.set_xlim(*(np.exp(ends) if logarithmic else ends))
    if len(sizes) <= MOST_TICKS and np.diff(places).min(initial=span) > span / 10:
        axes.set_xticks(sizes)
        axes.set_xticks([], minor=True)
    elif not logarithmic:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.tick_params("x", which="both", bottom=shown, labelbottom=shown)
    axes.spines["bottom"].set_visible(shown)


def _set_scale(axes: Axes, measure: str, ticks: int) -> None:
    means = np.concatenate([[], *(line.get_ydata() for line in axes.lines)])
    if measure == "seconds" and (means > 0).any():  # there are none if no run finished
        axes.set_yscale("log")
        axes.set_ylim(bottom=means[means > 0].min() / 2)  # an interval may reach down to 0
        low, high = axes.get_ylim()
        axes.yaxis.set(major_formatter="{x:g}", minor_formatter="")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        return
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    whole = measure == "team_size"
    axes.yaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=whole))
    if measure == "excess_low":
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    elif whole:
        axes.yaxis.set_major_formatter("{x:,.0f}")
