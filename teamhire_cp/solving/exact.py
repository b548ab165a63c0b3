"""Minimising an objective exactly: by the engine, or by the solver alone."""

from __future__ import annotations

from contextlib import suppress

from teamhire_cp import backends
from teamhire_cp.backends import proofs
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.compiler.arrays import distinct, ints
from teamhire_cp.compiler.copies import add_paths
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.compiler.problem import Plan
from teamhire_cp.engine.bound.notebook import Notebook
from teamhire_cp.engine.bound.warm_start import SavedLp
from teamhire_cp.engine.context import Search, settings_for, solver_gap, solver_threads
from teamhire_cp.engine.hard_rows import warning_about_hard_rows
from teamhire_cp.engine.presolve import merge_only, presolve
from teamhire_cp.engine.scheduler import run_stages
from teamhire_cp.engine.stage import Shared
from teamhire_cp.engine.stages import OPENING, SCHEDULED
from teamhire_cp.engine.stages.branch_and_price import NEEDS_SINGLE_PROJECTS
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options
from teamhire_cp.solving.memory import Memory


def minimize_exactly(
    incumbent: Incumbent, options: Options, clock: Clock, memory: Memory | None = None
) -> None:
    """Improve an incumbent until its goal is met or the clock stops."""
    with suppress(Stopped):
        incumbent.raise_bound(incumbent.problem.span[0], "presolve")
        hint = memory.recall(incumbent, options) if memory else None
        clock.checkpoint()
        if options.certifies:
            _run_engine_for_certificate(incumbent, options, clock, memory, hint)
        elif options.formulation == "tuned":
            _run_engine(incumbent, options, clock, memory, hint)
        else:
            merge = incumbent.referee.spec.problem != "pcth"
            reduction = merge_only(incumbent.problem, merge=merge)
            search = Search(incumbent, reduction, options, clock, "whole model")
            with incumbent.timing(search.stage):
                _solve_at_once(search)
    clock.stop("solver-limit")
    if memory:
        memory.keep(incumbent, options)


def _run_engine_for_certificate(
    incumbent: Incumbent, options: Options, clock: Clock, memory: Memory | None, hint: Plan | None
) -> None:
    """Search with copies of a project grouped, and if the last step needs it, once more without."""
    first = Clock(parent=clock)
    with suppress(Stopped):
        _run_engine(incumbent, options, first, memory, hint)
    if first.reason == NEEDS_SINGLE_PROJECTS:
        _run_engine(incumbent, options, clock, None, None, is_second=True)
    clock.stop(first.reason or "solver-limit")


def _run_engine(
    incumbent: Incumbent,
    options: Options,
    clock: Clock,
    memory: Memory | None,
    hint: Plan | None,
    *,
    is_second: bool = False,
) -> None:
    known = [plan.team for plan in (incumbent.best and incumbent.best.plan, hint) if plan]
    with incumbent.timing("presolve"):
        reduction = presolve(
            incumbent.problem,
            distinct(*known),
            clock.checkpoint,
            drop_twins=not options.certifies,  # a certificate has no rule for dominance
            group_copies=not is_second,
        )
        saved = memory.recall_lp(incumbent, options) if memory else None
        lp_start = saved.carried_to(reduction) if saved else None
    search = Search(incumbent, reduction, options, clock, "presolve")
    notebook = Notebook(search) if options.certifies else None
    shared = Shared(lp_start, hint and reduction.reduce(hint), notebook, is_settled=is_second)
    try:
        run_stages(search, OPENING, SCHEDULED, shared)
    finally:
        if warning := warning_about_hard_rows(search, shared):
            incumbent.warn(warning)
        if memory and shared.root:
            memory.keep_lp(incumbent, options, SavedLp.of(shared.root.master.state, reduction))


def reviewed_settings(options: Options) -> list[str]:
    """Say what the backend will not honour. With nothing unusual, do not even load it."""
    threads = solver_threads(options) if options.formulation == "tuned" else options.threads or 1
    if not (options.parameters or options.solver or threads > 1):
        return []
    settings = settings_for(options, threads if options.threads else 1, options.gap)
    backend = backends.load(options.backend)()
    return proofs.review(backend, settings, has_start=options.start is not None)


def _solve_at_once(search: Search) -> None:
    """Hand all useful pairs to the solver at once."""
    problem, plan, options = search.problem, search.plan, search.options
    pairs = distinct(problem.useful_pairs(), problem.pairs_of(plan) if plan else ints())
    strong, checkpoint = options.formulation == "strong", search.clock.checkpoint
    checkpoint()
    stated = formulate(problem, pairs, strong=strong, checkpoint=checkpoint)
    paths = add_paths(stated)
    best = Minimum(
        stated.objective,
        on_solution=lambda values: search.offer(paths.plan(values)),
        on_bound=search.raise_bound,
        objective_limit=problem.objective_limit,
    )
    settings = settings_for(options, options.cores, solver_gap(problem, options))
    start = paths.values(plan) if plan else None
    warn = search.incumbent.warn
    minimize(options.backend, stated.program, best, settings, search.clock, start, warn)
