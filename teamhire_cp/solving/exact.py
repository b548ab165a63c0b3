"""The method `exact`: the engine, or a whole model handed to the solver, and then preferences."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from teamhire_cp import backends
from teamhire_cp.backends import proofs
from teamhire_cp.backends.optimize import Minimum, minimize
from teamhire_cp.engine.bound.relaxation import EVERY_PAIR
from teamhire_cp.engine.context import Search, settings_for
from teamhire_cp.engine.presolve import merge_only, presolve
from teamhire_cp.engine.schedule import Engine
from teamhire_cp.modelling.arrays import ints
from teamhire_cp.modelling.copies import add_paths
from teamhire_cp.modelling.formulation import formulate
from teamhire_cp.modelling.problem import Plan
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.tracker import Step, Tracker
from teamhire_cp.solving.preferences import cost_cap, maximize_preferences

SHARE_FOR_COST = 0.6  # of the time limit, when preferences need the rest
UNPROVED_SCORE = "the preference score is not proved to be the highest"


def prepare(tracker: Tracker) -> Step:
    """Share out the time, and return the method."""
    if tracker.instance.preferences:
        tracker.cost_clock = Clock(SHARE_FOR_COST * tracker.clock.remaining, parent=tracker.clock)
    return _solve_exactly


def _solve_exactly(tracker: Tracker) -> None:
    """Minimise the cost, and then maximise the preferences if there are any."""
    instance, options = tracker.instance, tracker.options
    if options.formulation == "tuned":
        # Preferences tell twins apart, and a start may hold any of them.
        everyone = np.arange(len(instance.experts))
        started = tracker.best.plan.experts if tracker.best else None
        reduction = presolve(tracker.problem, everyone if instance.preferences else started)
    else:
        reduction = merge_only(tracker.problem, merge=options.problem == "pfth")
    search = Search(tracker, reduction, tracker.cost_clock)
    engine = Engine(search)
    _review_settings(tracker, engine)

    with suppress(Stopped):
        if not search.problem.needs.nnz:
            _settle_without_skills(tracker)
            return
        tracker.raise_bound(0)
        if options.formulation == "tuned":
            engine.run()
        else:
            _solve_whole(search)
        tracker.cost_clock.stop("solver-limit")
    if instance.preferences:
        _serve_preferences(search, engine)


def _review_settings(tracker: Tracker, engine: Engine) -> None:
    """Report what the backend will not honour. With nothing unusual, do not even load it."""
    options = tracker.options
    tuned = options.formulation == "tuned"
    threads = engine.solver_threads if tuned else options.threads or 1
    if options.parameters or options.solver or threads > 1:
        settings = settings_for(options, threads if options.threads else 1, options.gap)
        backend = backends.load(options.backend)()
        tracker.warnings += proofs.review(backend, settings, has_start=options.start is not None)


def _settle_without_skills(tracker: Tracker) -> None:
    """Where no skill is asked for, the only plan worth trying is the one that the rules force."""
    pins = tracker.problem.rules.pin
    tracker.offer(Plan(ints(expert for expert, _ in pins), ints(project for _, project in pins)))
    tracker.raise_bound(tracker.cost)
    tracker.clock.stop("proved")


def _solve_whole(search: Search) -> None:
    """Hand all useful pairs to the solver at once."""
    problem, plan, tracker = search.problem, search.plan, search.tracker
    options = tracker.options
    stated = formulate(problem, problem.useful_pairs(), strong=options.formulation == "strong")
    search.clock.checkpoint()
    paths, backend = add_paths(stated), backends.load(options.backend)()
    backend.extend(stated.program, search.clock)
    best = Minimum(
        stated.cost,
        on_solution=lambda found: search.offer(paths.plan(found)),
        on_bound=tracker.raise_bound,
        ceiling=problem.rules.budget,
    )
    settings = settings_for(options, options.cores, options.gap)
    start = paths.values(plan) if plan else None
    minimize(backend, stated.program, best, settings, search.clock, start)


def _serve_preferences(search: Search, engine: Engine) -> None:
    tracker = search.tracker
    reason, tracker.cost_clock = search.clock.reason, Clock(parent=tracker.clock)
    tracker.close_to_offers()
    if tracker.best and tracker.cost <= (cap := cost_cap(tracker)):
        tracker.warnings.append(UNPROVED_SCORE)  # first, as the clock may stop at any moment
        tracker.clock.checkpoint()
        if engine.relaxation:
            affordable = engine.relaxation.core(EVERY_PAIR, cap, tracker.clock)[0]
            pairs = search.reduction.restore_pairs(affordable)
        else:
            pairs = tracker.problem.useful_pairs()
        if maximize_preferences(tracker, pairs):
            tracker.warnings.remove(UNPROVED_SCORE)
            reason = "slack" if reason == "proved" and tracker.goal != "proved" else reason
        else:
            reason = "time-limit" if tracker.options.time_limit else "solver-limit"
    tracker.clock.stop(reason or "finished")
