"""The one entry point: choose the method, run it under the clock, and check the answer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import Result
from teamhire_cp.modelling import shortage
from teamhire_cp.running.clock import Clock, Event
from teamhire_cp.running.interrupts import delivered
from teamhire_cp.running.options import SEARCHES, Callback, Options, Start
from teamhire_cp.running.tracker import Step, Tracker


def solve(
    instance: Instance,
    *,
    backend: str = "cpsat",
    problem: str | None = None,
    method: str = "exact",
    formulation: str = "tuned",
    time_limit: float | None = None,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    slack: float = 0,
    solver: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    start: Start | None = None,
    callback: Callback | None = None,
    cancel: Event | None = None,
) -> Result:
    """Find the cheapest team for an instance. Ctrl-C returns the best team so far.

    Args:
        instance: The experts, projects and rules.
        backend: `cpsat`, `scip` or `cvxpy`.
        problem: `pcth`, or `pfth` to ignore limits. The default is `pcth`, except for the two
            methods that only solve `pfth`.
        method: `exact`, or one of the paper's algorithms.
        formulation: `tuned` is the engine; `strong` and `textbook` hand over one whole model.
        time_limit: Seconds for the whole solve, building included.
        gap: Stop once (cost - bound) / cost is this or less.
        threads: How many to use; by default the machine's cores, up to eight.
        seed: For every random choice.
        slack: The fraction by which the cost may exceed the least, to meet more preferences.
        solver: With `cvxpy`, the name of an installed integer solver; by default HiGHS.
        parameters: The solver's own parameters, by name.
        start: An earlier result, a list of expert ids, or a mapping from projects to expert ids.
        callback: Given the result so far at each improvement; a true return value stops the search.
        cancel: An event; setting it, from any thread, ends the search as Ctrl-C does.
    """
    require_instance(instance)
    options = Options(
        backend=backend,
        problem=problem or ("pfth" if method in SEARCHES else "pcth"),
        method=method,
        formulation=formulation,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        slack=slack,
        solver=solver,
        parameters=parameters,
        start=start,
        callback=callback,
        cancel=cancel,
    )
    root = Clock(cancel=options.cancel)
    return delivered(root, solve_with(instance, options, root))


def solve_with(instance: Instance, options: Options, root: Clock) -> Result:
    """Solve with options that are already validated, perhaps as part of a larger task."""
    tracker = Tracker(instance, options, Clock(options.time_limit, parent=root))
    if options.method != "exact":
        from teamhire_cp.paper.methods import prepare

        return tracker.run(_unless_short(prepare(tracker)))
    from teamhire_cp.solving.exact import prepare as prepare_exact
    from teamhire_cp.solving.start import take_start

    first = None if options.start is None else _unless_short(take_start)
    return tracker.run(_unless_short(prepare_exact(tracker)), first=first)


def _unless_short(step: Step) -> Step:
    def guarded(tracker: Tracker) -> None:
        if found := shortage.shortages(tracker.problem):
            tracker.reasons = shortage.describe(tracker.instance, found)
            tracker.raise_bound(math.inf)
        else:
            step(tracker)

    return guarded
