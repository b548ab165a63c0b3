"""The frontier of cost and team size: in words, as plain data, and as a page with a plot."""

from __future__ import annotations

import base64
import io
from typing import Any, NamedTuple

from teamhire_cp.data.display import money, percent
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.explaining.frontier import Frontier
from teamhire_cp.io.json_format import result_document
from teamhire_cp.reports.pages import render

BLUE = "#1565a8"


class Row(NamedTuple):
    """One team of the frontier, as text."""

    people: str
    cost: str
    extra: str  # over the cheapest
    proof: str
    team: list[str]


def verdict(frontier: Frontier) -> str:
    """Say what is proved."""
    if not frontier.complete:
        found = "a better team, or another size, may exist" if frontier else "no team was found"
        return f"Not proved complete: {found}."
    if not frontier:
        return "Proved: no team can staff these projects."
    return "Proved: any other team is no smaller and no cheaper than one of these."


def rows(instance: Instance, frontier: Frontier) -> list[Row]:
    """Return the teams, cheapest first."""
    person, found = names_of(instance.experts), []
    for result in frontier:
        extra = (result.cost or 0) - (frontier[0].cost or 0)
        proof = "not proved" + (f", gap {percent(result.gap)}" if result.gap else "")
        found.append(
            Row(
                f"{len(result.team):,}",
                money(result.cost),
                f"+{money(round(extra, 9))}" if extra else "",
                "proved" if result.status == "optimal" else proof,
                [person[member] for member in result.team],
            )
        )
    return found


def document(frontier: Frontier) -> dict[str, Any]:
    """Return the frontier as plain data."""
    points = [
        {
            "cost": result.cost,
            "team_size": len(result.team),
            "proved": result.status == "optimal",
            "result": result_document(result),
        }
        for result in frontier
    ]
    return {"version": 1, "complete": frontier.complete, "points": points, "notes": frontier.notes}


def page(instance: Instance, frontier: Frontier) -> str:
    """Return the HTML page."""
    return render(
        "frontier.html",
        name=instance.name,
        verdict=verdict(frontier),
        rows=rows(instance, frontier),
        plot=base64.b64encode(_plot(frontier)).decode() if frontier else None,
        notes=[*frontier.notes, *instance.warnings],
    )


def _plot(frontier: Frontier) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes = figure.subplots()
    sizes, costs = [len(r.team) for r in frontier], [float(r.cost or 0) for r in frontier]
    axes.step(sizes, costs, where="pre", color=BLUE, linewidth=1, alpha=0.4)
    for proved, label, face in ((True, "proved", BLUE), (False, "not proved", "white")):
        if chosen := [n for n, r in enumerate(frontier) if (r.status == "optimal") == proved]:
            xs, ys = [sizes[n] for n in chosen], [costs[n] for n in chosen]
            axes.plot(xs, ys, "o", color=BLUE, markerfacecolor=face, label=label)
    axes.set(xlabel="people hired", ylabel="cost")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(drawing := io.BytesIO(), format="svg", metadata={"Date": None})
    return drawing.getvalue()
