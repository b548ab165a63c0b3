"""A study's figures, drawn by Matplotlib without touching its global state."""

from __future__ import annotations

import functools
import io
import itertools
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from teamhire_cp.io.views import printable
from teamhire_cp.studies.analysis import mean_and_margin

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#222222", "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9")
MARKERS = "os^DvP*Xh<"
STYLE = {
    "text.parse_math": False,  # a label may hold a dollar sign
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,
    "svg.hashsalt": "teamhire-cp",
}
MEASURES = {
    "excess_low": "excess over the best team",
    "cost": "cost",
    "team_size": "team size",
    "skill_utilization": "skill utilisation",
    "participation_rate": "participation rate",
    "seconds": "seconds",
}
MOST_PANELS = 6
GAPS_CAPTION = (
    "Mean excess over the optimum, with 95% confidence intervals. A hatched part is the range "
    "that is open for lack of a proof. Runs without a team are counted beside the bar."
)
TREND_CAPTION = (
    "Mean {title} against the number of {axis}, over the runs that found a team, with 95% "
    "confidence intervals."
)
PROFILE_CAPTION = (
    "Performance profiles: the share of runs within a factor of the best run on the same case. "
    "A run without a team never counts, and for time neither does one without a proof."
)


class Drawing(NamedTuple):
    """A figure in each file format, with its caption."""

    name: str
    caption: str
    files: dict[str, bytes]


def drawings(runs: pd.DataFrame) -> Iterator[Drawing]:
    """Yield the figures of a study."""
    artist = _Artist(runs)
    yield _draw("gaps", artist.gaps, GAPS_CAPTION)
    for axis in artist.axes_that_vary():
        for measure, title in MEASURES.items():
            name = f"{measure.removesuffix('_low')}-by-{axis}"
            caption = TREND_CAPTION.format(title=title, axis=axis)
            yield _draw(name, functools.partial(artist.trend, measure, axis), caption)
    yield _draw("profile", artist.profiles, PROFILE_CAPTION)


def _draw(name: str, make: Callable[[], Figure], caption: str) -> Drawing:
    files = {}
    with mpl.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph|constrained_layout|Data has no positive")
        figure = make()
        for form, undated in (("svg", {"Date": None}), ("pdf", {"CreationDate": None})):
            figure.savefig(buffer := io.BytesIO(), format=form, metadata=undated)
            files[form] = buffer.getvalue()
            figure.set_layout_engine(None)  # it is laid out now, which takes as long as drawing
    return Drawing(name, caption, files)


class _Artist:
    def __init__(self, runs: pd.DataFrame) -> None:
        self._runs = runs[runs["outcome"] != "infeasible"] if runs["cost"].notna().any() else runs
        looks = zip(itertools.cycle(COLOURS), itertools.cycle(MARKERS))
        self._looks: dict[str, dict[str, Any]] = {
            m: {"color": c, "marker": k}
            for m, (c, k) in zip(runs["method"].unique(), looks, strict=False)
        }
        # Sampled instances each get a panel; whole ones are points of one.
        sampled = (runs.groupby("instance")["case"].nunique() > 1).any()
        apart = sampled and runs["instance"].nunique() <= MOST_PANELS
        self._panels = (
            list(self._runs.groupby("instance", sort=False))
            if apart
            else [("all instances", self._runs)]
        )

    def axes_that_vary(self) -> list[str]:
        """Return the sizes that the study sweeps."""
        varying = [
            a
            for a in ("projects", "skills", "experts")
            if any(p[a].nunique() > 1 for _, p in self._panels)
        ]
        return ["projects"] if not varying or "projects" in varying else varying

    def gaps(self) -> Figure:
        height = 0.9 + 0.32 * len(self._looks)
        figure, panels = self._figure(height, share_y=True)
        for axes, runs in panels:
            for place, (method, look) in enumerate(self._looks.items()):
                own = runs[runs["method"] == method]
                teams = own[own["outcome"] == "team"]
                (low, margin), (high, _) = (
                    mean_and_margin(teams, c) for c in ("excess_low", "excess_high")
                )
                ends = np.nan_to_num([low, high, low + margin], posinf=0)
                axes.barh(
                    place, ends[0], color=look["color"], xerr=np.nan_to_num(margin), capsize=2
                )
                if ends[1] > ends[0]:
                    axes.barh(
                        place,
                        ends[1] - ends[0],
                        left=ends[0],
                        fill=False,
                        hatch="////",
                        edgecolor=look["color"],
                    )
                note = [f"{low:.0%}"] * bool(len(teams)) + [
                    f"({len(own) - len(teams)} no team)"
                ] * (len(teams) < len(own))
                axes.annotate(
                    " ".join(note),
                    (ends.max(), place),
                    (4, 0),
                    textcoords="offset points",
                    va="center",
                    size=8,
                )
            axes.set_yticks(range(len(self._looks)), map(_label, self._looks))
            axes.set(xlabel="excess over the optimum", ylim=(len(self._looks) - 0.5, -0.5))
            axes.set_xlim(0, max(1.35 * axes.get_xlim()[1], 0.01))
            axes.xaxis.set_major_locator(MaxNLocator(4))
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        return figure

    def trend(self, measure: str, axis: str) -> Figure:
        figure, panels = self._figure(2.7, share_y=False)
        for axes, runs in panels:
            for method, teams in runs[runs["outcome"] == "team"].groupby("method", sort=False):
                points = np.array(
                    [(size, *mean_and_margin(part, measure)) for size, part in teams.groupby(axis)]
                )
                points[np.isinf(points)] = np.nan
                size, mean, margin = points.T
                axes.errorbar(
                    size,
                    mean,
                    np.nan_to_num(margin),
                    capsize=2,
                    markersize=4,
                    linewidth=1.2,
                    **self._looks[method],
                )
            axes.set_xlabel(axis)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            if measure == "seconds":
                axes.set_yscale("log")
                axes.yaxis.set(major_formatter="{x:g}", minor_formatter="")
            else:
                axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
            if measure == "excess_low":
                axes.yaxis.set_major_formatter(PercentFormatter(1))
        panels[0][0].set_ylabel(MEASURES[measure])
        return self._with_legend(figure)

    def profiles(self) -> Figure:
        runs = self._runs
        proof = runs["seconds"].where(runs["status"] == "optimal").clip(lower=1e-4)
        ratios = {"cost over the best cost": runs["excess_low"] + 1}
        if runs["method"][proof.notna()].nunique() > 1:
            ratios["time to a proof over the shortest"] = proof / proof.groupby(
                runs["case"]
            ).transform("min")
        figure = Figure((4.2 * len(ratios) + 1.5, 3.2), layout="constrained")
        for axes, (title, ratio) in zip(
            figure.subplots(1, len(ratios), squeeze=False)[0], ratios.items(), strict=True
        ):
            end = 1.1 * np.max(ratio[np.isfinite(ratio)].to_numpy(), initial=1.0)
            for method, own in ratio.groupby(runs["method"], sort=False):
                steps = np.r_[1, np.sort(own[np.isfinite(own)]), end]
                share = np.minimum(np.arange(len(steps)), len(steps) - 2) / len(own)
                axes.step(
                    steps, share, where="post", markevery=[-1], markersize=4, **self._looks[method]
                )
            axes.set(xlabel=title, ylabel="share of runs", ylim=(0, 1.03))
            if end > 4:
                axes.set_xscale("log", base=2)
                axes.xaxis.set(major_formatter="{x:g}", minor_formatter="")
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        return self._with_legend(figure)

    def _figure(
        self, height: float, *, share_y: bool
    ) -> tuple[Figure, list[tuple[Any, pd.DataFrame]]]:
        columns = min(len(self._panels), 3) if len(self._panels) != 4 else 2
        rows = -(-len(self._panels) // columns)
        figure = Figure((max(3.0 * columns + 0.8, 5.7), height * rows), layout="constrained")
        grid = figure.subplots(rows, columns, squeeze=False, sharey=share_y).ravel()
        for axes, panel in itertools.zip_longest(grid, self._panels):
            axes.set_title(_label(panel[0]), size=10) if panel else axes.set_visible(False)
        return figure, [(axes, runs) for axes, (_, runs) in zip(grid, self._panels, strict=False)]

    def _with_legend(self, figure: Figure) -> Figure:
        handles = [Line2D([], [], markersize=4, **look) for look in self._looks.values()]
        columns = max(1, int(figure.get_figwidth() // 1.8))
        figure.legend(
            handles,
            map(_label, self._looks),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
        )
        return figure


def _label(text: object) -> str:
    label = printable(str(text))
    return label if len(label) <= 40 else f"{label[:39]}…"
