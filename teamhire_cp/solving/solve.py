"""The one entry point: choose the method, run it under the clock, and check the answer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from teamhire_cp.data.choices import (
    BackendName,
    FormulationName,
    MethodName,
    ObjectiveName,
    ProblemName,
    SimilarityName,
)
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.recognising.plans import kept_plan
from teamhire_cp.data.result import Result
from teamhire_cp.io import files
from teamhire_cp.language.specification import Specification
from teamhire_cp.paper import methods
from teamhire_cp.paper.state import DeadEnd
from teamhire_cp.running.clock import Clock, Event
from teamhire_cp.running.interrupts import delivered, despite_ctrl_c
from teamhire_cp.running.options import PFTH_ONLY, Callback, Options, Start
from teamhire_cp.solving.certifying import require_certifiable, with_certificate
from teamhire_cp.solving.exact import reviewed_settings
from teamhire_cp.solving.goals import pursue_goals, share_for, with_all_goals
from teamhire_cp.solving.memory import Memory
from teamhire_cp.solving.run import Run
from teamhire_cp.solving.start import take_start


def solve(
    instance: Instance,
    *,
    backend: BackendName = "cpsat",
    problem: ProblemName | None = None,
    objective: ObjectiveName | None = None,
    partial: bool = False,
    method: MethodName = "exact",
    similarity: SimilarityName = "jaccard",
    formulation: FormulationName = "tuned",
    time_limit: float | None = None,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    slack: float = 0,
    solver: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    start: Start | None = None,
    keep: Result | None = None,
    change_cost: float | None = None,
    callback: Callback | None = None,
    cancel: Event | None = None,
    certificate: files.AnyPath | None = None,
) -> Result:
    """Find the cheapest team for an instance. Ctrl-C returns the best team so far.

    Args:
        instance: The experts, projects and rules.
        backend: `cpsat`, `scip` or `cvxpy`.
        problem: `pcth`, or `pfth` to ignore limits. The default is `pcth`, except for the
            methods that only solve `pfth`.
        objective: `cost` staffs every project. `profit` seeks the most value less cost, and is the
            default if some project has a value. `value` seeks the most value, and then a low cost.
        partial: Make every engagement optional, worth 1 unless it has a value, and seek `value`.
        method: `exact`, or one of the paper's algorithms.
        similarity: For the greedies, `jaccard`, `cosine` or `overlap`: how to read their Eq 5.
        formulation: `tuned` is the engine; `strong` and `textbook` hand over one whole model.
        time_limit: Seconds for the whole solve, building included.
        gap: Stop once (cost - bound) / cost is this or less.
        threads: How many to use; by default the machine's cores, up to eight.
        seed: For every random choice.
        slack: The fraction by which the cost may exceed the least, to meet more preferences.
        solver: With `cvxpy`, the name of an installed integer solver; by default HiGHS.
        parameters: The solver's own parameters, by name.
        start: An earlier result, a list of expert ids, or a mapping from projects to expert ids.
        keep: An earlier result to change as little as can be, without declining work for that. The
            objective then only breaks ties.
        change_cost: With `keep`, charge this for each change instead.
        callback: Given the result so far at each improvement; a true return value stops the search.
        cancel: An event; setting it, from any thread, ends the search as Ctrl-C does.
        certificate: A file to write the team and a proof of the bound to, which `verify` checks.
            It covers plain `pcth` and `pfth`. The search then uses only steps that it can carry.

    Returns:
        The best plan found, checked against the instance, with its bound and status. An instance
        without a team is no error: the status is then `infeasible`.

    Raises:
        InputError: An option is not valid, or the method cannot honour the instance.
        Interrupted: Ctrl-C was pressed twice.

    Example:
        >>> result = th.solve(th.read("example:agency"), backend="scip", time_limit=60)
        >>> result.status, result.cost
        ('optimal', 61900.5)
    """
    require_instance(instance)
    options = Options(
        backend=backend,
        problem=problem or ("pfth" if method in PFTH_ONLY else "pcth"),
        method=method,
        similarity=similarity,
        formulation=formulation,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        slack=slack,
        solver=solver,
        parameters=parameters,
        start=start,
        keep=keep,
        change_cost=change_cost,
        callback=callback,
        cancel=cancel,
        certificate=certificate,
    )
    root = Clock(cancel=options.cancel)
    spec = Specification.of(instance, options.problem, objective, partial)
    return delivered(root, solve_with(spec, options, root))


def solve_with(
    spec: Specification, options: Options, root: Clock, memory: Memory | None = None
) -> Result:
    """Solve a specification with options that are already validated, perhaps as part of more."""
    if options.certificate is not None:
        require_certifiable(spec, options)
        files.require_writable(Path(options.certificate))
    if options.method != "exact":
        return _by_the_paper(Run(spec, options, root))
    notes: list[str] = []
    if options.keep:
        kept, notes = kept_plan(options.keep, spec.instance)
        start = kept if options.start is None else options.start
        options = replace(options, keep=kept, start=start)
    spec = with_all_goals(spec, options)
    run = Run(spec, options, root, share=share_for(spec, 0), memory=memory)
    run.warn(*notes)
    result = run.carry_out(_solve_exactly, first=None if options.start is None else take_start)
    if options.certifies:
        return despite_ctrl_c(root, lambda: with_certificate(run, result))
    return result


def _solve_exactly(run: Run) -> None:
    run.warn(*reviewed_settings(run.options))
    if run.options.has_idle_similarity:
        run.warn("exact does not use: similarity")
    pursue_goals(run)


def _by_the_paper(run: Run) -> Result:
    def work(run: Run) -> None:
        try:
            with run.incumbent.timing(run.options.method):
                methods.carry_out(run.incumbent, run.options, run.clock)
        except DeadEnd:
            run.give_reason(f"{run.options.method} ran out of experts; a team may still exist")
            run.clock.stop("dead-end")

    run.warn(*methods.review(run.spec, run.options))
    return run.carry_out(work)
