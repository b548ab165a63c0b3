"""A study's figures: the gaps, a trend for each measure, and performance profiles."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from teamhire_cp.studies import drawing, trends
from teamhire_cp.studies.analysis import ALL, is_of_cost, mean_and_margin, pooled, unfinished
from teamhire_cp.studies.drawing import Drawing, Looks, Panels, draw

MOST_PANELS = 6
GAPS_CAPTION = (
    "Mean excess over the optimum, with 95% intervals. A hatched part is open for lack of a proof, "
    "and a bar marked » goes on beyond the axis. Unfinished runs found no team or were cut short."
)
PROFILE_CAPTION = (
    "Performance profiles: the share of runs within a factor of the best run on the same case. "
    "A run without a team never counts, and for time neither does one without a proof."
)


def drawings(runs: pd.DataFrame) -> Iterator[Drawing]:
    """Yield the figures of a study."""
    looks, panels = drawing.looks_of(runs["method"]), panels_of(runs)
    yield draw("gaps", functools.partial(gaps, panels, looks), GAPS_CAPTION)
    for axis in _axes_that_vary(panels):
        for measure in trends.MEASURES:
            name = f"{measure.removesuffix('_low')}-by-{axis}"
            make = functools.partial(trends.trend, panels, looks, measure, axis)
            yield draw(name, make, trends.caption(measure, axis))
    yield draw("profile", functools.partial(profiles, panels, looks), PROFILE_CAPTION)


def panels_of(runs: pd.DataFrame) -> Panels:
    """Give each sampled instance a panel; whole ones are points of one."""
    panels = list(pooled(runs).groupby("instance", sort=False))
    return panels if len(panels) <= MOST_PANELS else [(ALL, runs)]


def _axes_that_vary(panels: Panels) -> list[str]:
    sizes = ("projects", "skills", "experts")
    varying = [size for size in sizes if any(runs[size].nunique() > 1 for _, runs in panels)]
    return ["projects"] if not varying or "projects" in varying else varying


def gaps(panels: Panels, looks: Looks) -> Figure:
    """Draw a bar for each method's mean excess."""
    rows, columns, width = drawing.grid_for(panels)
    figure = Figure((width, rows * (0.7 + 0.27 * len(looks))), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
    towers = drawing.towering(panels, "excess_low")
    for axes, (title, runs) in zip(grid, panels, strict=False):
        _draw_bars(axes, runs, looks, towers)
        axes.set(title=drawing.label(title), xlabel="excess over the optimum")
        axes.set_yticks(range(len(looks)), map(drawing.label, looks))
        axes.set_ylim(len(looks) - 0.5, -0.5)
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(axis="y", visible=False)
    for axes in grid[len(panels) :]:
        axes.set_visible(False)
    return figure


def _draw_bars(axes: Axes, runs: pd.DataFrame, looks: Looks, towers: set[str]) -> None:
    own = {method: runs[runs["method"] == method] for method in looks}
    lows, margins = np.array([mean_and_margin(r, "excess_low") for r in own.values()]).T
    highs = [mean_and_margin(r, "excess_high")[0] for r in own.values()]
    ends = np.nan_to_num([lows, highs, lows + margins], posinf=0).max(axis=0)
    longest = max(ends[[method not in towers for method in looks]].max(initial=0), 0.01)
    for place, (method, look) in enumerate(looks.items()):
        low, high, end = np.minimum([lows[place], highs[place], ends[place]], 1.1 * longest)
        beyond = ends[place] > end
        margin = 0 if beyond else np.nan_to_num(margins[place])
        axes.barh(place, np.nan_to_num(low), 0.7, color=look["color"], xerr=margin)
        if low < high and np.isfinite(highs[place]):
            axes.barh(place, high - low, 0.7, low, fill=False, hatch="////", lw=0.5)
        note = ["» " * int(beyond) + f"{lows[place]:.0%}"] if np.isfinite(lows[place]) else []
        if count := unfinished(own[method]).sum():
            note.append(f"{count} unfinished")
        axes.annotate(
            "\n".join(note), (end, place), (3, 0), textcoords="offset points", va="center", size=7
        )
    axes.set_xlim(0, 1.7 * longest)


def profiles(panels: Panels, looks: Looks) -> Figure:
    """Draw the share of runs that are within each factor of the best."""
    runs = pd.concat([runs for _, runs in panels])
    counts = unfinished(runs).groupby(runs["method"]).sum()
    notes = {method: f" ({count} unfinished)" for method, count in counts.items() if count}
    runs = runs[runs["outcome"] != "infeasible"]
    proof = runs["seconds"].where(runs["status"] == "optimal").clip(lower=1e-4)
    title = "cost over the best cost" if is_of_cost(runs) else "1 + excess over the best plan"
    ratios = {title: runs["excess_low"] + 1}
    if runs["method"][proof.notna()].nunique() > 1:
        shortest = proof.groupby(runs["case"]).transform("min")
        ratios["time to a proof over the shortest"] = proof / shortest
    size = drawing.PAGE_WIDTH if len(ratios) > 1 else 5, 2.6 + 0.1 * len(looks)
    figure = Figure(size, layout="constrained")
    grid = figure.subplots(1, len(ratios), squeeze=False)[0]
    for axes, (title, ratio) in zip(grid, ratios.items(), strict=True):
        end = 1.1 * np.max(ratio[np.isfinite(ratio)].to_numpy(), initial=1.0)
        for method, own in ratio.groupby(runs["method"], sort=False):
            steps = np.r_[1, np.sort(own[np.isfinite(own)]), end]
            share = np.minimum(np.arange(len(steps)), len(steps) - 2) / len(own)
            axes.step(steps, share, where="post", markevery=[len(steps) // 2], **looks[method])
        axes.set(xlabel=title, ylabel="share of runs", ylim=(0, 1.03))
        if end > 4:
            axes.set_xscale("log", base=2)
            axes.xaxis.set(major_formatter="{x:g}", minor_formatter="")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return drawing.add_legend(figure, looks, notes)
