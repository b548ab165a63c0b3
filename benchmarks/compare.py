"""Time the engine beside a baseline, one run at a time, each in a fresh process.

A contender is BACKEND, BACKEND/FORMULATION or one of the paper's methods. Without instances, some
are generated. Run nothing else meanwhile. It needs Linux or macOS, for the memory figure.
"""

import argparse
import itertools
import multiprocessing
import resource
import sys
import tempfile
from pathlib import Path

import teamhire_cp as th

GENERATED = [
    ("uniform", 1000, 10),
    ("uniform", 1000, 30),
    ("uniform", 1000, 100),
    ("market", 6363, 100),
    ("market", 6363, 1239),
]


def options_of(contender):
    name, _, formulation = contender.partition("/")
    if name in ("cpsat", "scip", "cvxpy"):
        return {"backend": name, "formulation": formulation or "tuned"}
    return {"method": name}


def measure(path, contender, time_limit):
    """Return the result, each (seconds, cost, bound) on the way, and the peak memory in GB."""
    trace = []
    result = th.solve(
        th.read(path),
        time_limit=time_limit,
        callback=lambda now: trace.append((now.seconds, now.cost, now.bound)),
        **options_of(contender),
    )
    trace.append((result.seconds, result.cost, result.bound))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, trace, peak / (1e9 if sys.platform == "darwin" else 1e6)


def table_row(name, contender, result, trace, memory):
    first_team = next((seconds for seconds, cost, _ in trace if cost is not None), None)
    figures = [(result.cost, "g"), (result.bound, "g"), (result.gap, ".2%"), (first_team, ".1f")]
    shown = ["-" if value is None else format(value, form) for value, form in figures]
    cells = [name, contender, result.status, *shown, f"{result.seconds:.2f}", f"{memory:.2f}"]
    return f"| {' | '.join(cells)} |"


def plot(traces, path):
    """Draw cost (solid) and bound (dashed) over time, in a panel for each instance."""
    from matplotlib.figure import Figure

    figure = Figure((3.6 * len(traces), 3.2), layout="constrained")
    panels = figure.subplots(1, len(traces), squeeze=False)[0]
    for axes, (name, runs) in zip(panels, traces.items(), strict=True):
        for number, (contender, trace) in enumerate(runs.items()):
            seconds, costs, bounds = zip(*trace, strict=True)
            style = {"where": "post", "color": f"C{number}"}
            axes.step(seconds, costs, label=f"{contender}: cost", **style)
            axes.step(seconds, bounds, "--", label=f"{contender}: bound", **style)
        best = min((trace[-1][1] for trace in runs.values() if trace[-1][1]), default=1)
        axes.set(title=name, xlabel="seconds", xscale="log", ylim=(0.85 * best, 1.5 * best))
        axes.set_xlim(left=0.05)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=130)


def generate_into(folder):
    for kind, experts, projects in GENERATED:
        instance = th.generate(kind, experts=experts, projects=projects)
        yield from th.write(instance, Path(folder) / f"{kind}-{projects}.json")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", type=Path)
    parser.add_argument("--contenders", default="cpsat,cpsat/textbook")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--plot", type=Path, help="a .png, .svg or .pdf file to draw to")
    arguments = parser.parse_args()

    print("| instance | contender | status | cost | bound | gap | first team s | s | GB |")
    print("| --- " * 9 + "|")
    traces = {}
    with tempfile.TemporaryDirectory() as folder:
        paths = arguments.instances or generate_into(folder)
        for path, contender in itertools.product(paths, arguments.contenders.split(",")):
            with multiprocessing.get_context("spawn").Pool(1) as fresh:
                result, trace, memory = fresh.apply(
                    measure, (path, contender, arguments.time_limit)
                )
            print(table_row(path.stem, contender, result, trace, memory), flush=True)
            traces.setdefault(path.stem, {})[contender] = trace
    if arguments.plot:
        plot(traces, arguments.plot)


if __name__ == "__main__":
    main()
