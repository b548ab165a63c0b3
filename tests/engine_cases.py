"""Small problems with all their plans, on which to test each part of the engine alone."""

import functools

import numpy as np
from enumeration import optimum, price, staffings
from samples import small, with_rules
from shaped_models import shaped_model

import teamhire_cp as th
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.pruning import pruned
from teamhire_cp.compiler.referee import Referee
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.presolve import presolve
from teamhire_cp.engine.stage import Shared
from teamhire_cp.engine.stages.column_generation import ColumnGeneration
from teamhire_cp.language.builder import specification_of
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.incumbent import Incumbent
from teamhire_cp.running.options import Options
from teamhire_cp.running.tuning import Tuning

TUNING = Tuning(small_size=0)  # so that the LP has the cuts of large problems


def do_without(kernel, monkeypatch):
    monkeypatch.setattr(kernel, "_entry", None)
    monkeypatch.setattr(kernel, "failure", "for a test")


def solved_lp(search):
    """Return what the stages share once column generation has ended."""
    stage = ColumnGeneration(search, Shared())
    while stage.applies():
        stage.run()
    return stage.shared


def relax(search):
    return solved_lp(search).relaxation


class Endless(Clock):
    """A clock that reaching the goal does not stop, so that a stage always runs to its end."""

    def stop(self, reason):
        assert reason != "error"


class Case:
    """A feasible instance, ready for the engine, with all its plans and their costs in units."""

    def __init__(self, instance, backend, problem, title="", tuning=TUNING):
        self.instance, self._title = instance, title
        spec = Specification.of(instance, problem)
        options, original = (
            Options(backend=backend, threads=1, tuning=tuning),
            compiled(spec, by_pair=True),
        )
        self.incumbent = Incumbent(Referee(spec, original), options, Endless())
        reduction = presolve(original, keep=np.arange(len(instance.experts)))
        self.search = Search(self.incumbent, reduction, options, Endless(), "test")
        self.problem, self._unit, self._name = self.search.problem, original.unit, problem
        least = optimum(instance, problem)
        self.optimum = None if least is None else least / self._unit

    def __repr__(self):
        return f"<{self._name} case, {self._title}>"

    def offer_worst_plan(self):
        self.search.offer(max(self.plans, key=lambda entry: entry[1])[0])

    @functools.cached_property
    def plans(self):
        numbered, reduce = self.incumbent.referee.plan_of, self.search.reduction.reduce
        return [
            (reduce(numbered(team, staff, {})), price(self.instance, team) / self._unit)
            for team, staff in staffings(self.instance, self._name)
        ]


def search_of(model, tuning=TUNING):
    spec, options = specification_of(model), Options(threads=1, tuning=tuning)
    incumbent = Incumbent(Referee(spec, compiled(spec)), options, Endless())
    return Search(incumbent, presolve(incumbent.problem), options, Endless(), "test")


class ShapedCase:
    """A tiny shaped model, with some of its valid plans as the engine's, the best among them."""

    def __init__(self, seed, tuning=TUNING):
        self.seed, self._model = seed, shaped_model(seed)
        spec, options = specification_of(self._model.model()[0]), Options(threads=1, tuning=tuning)
        self.incumbent = Incumbent(Referee(spec, compiled(spec, by_pair=True)), options, Endless())
        everyone = np.arange(len(spec.instance.experts))
        reduction = presolve(self.incumbent.problem, keep=everyone)
        self.search = Search(self.incumbent, reduction, options, Endless(), "test")
        self.problem = reduction.problem

    def __repr__(self):
        return f"<shaped case {self.seed}>"

    @functools.cached_property
    def compiled_plans(self):
        every, referee, found = self._model.plans, self.incumbent.referee, []
        valid, (loss,) = self._model.outcomes(every, self._model.goals)
        ranked = sorted(np.flatnonzero(valid), key=loss.__getitem__)
        for n in ranked[:10] + ranked[10 :: len(ranked) // 20 + 1]:
            team = [e for e, hired in every.hire.items() if hired[n]]
            projects = self._model.instance.project_by_id
            staff = {p: [e for e in team if every.assign[e, p][n]] for p in projects}
            found.append(pruned(referee.problem, referee.plan_of(team, staff, {})))
        return found

    @functools.cached_property
    def plans(self):
        """Each with its value in units."""
        reduce, value_of = self.search.reduction.reduce, self.incumbent.problem.value_of
        return [(reduce(plan), value_of(plan)) for plan in self.compiled_plans]


def shaped_cases(seeds, tuning=TUNING):
    return (ShapedCase(seed, tuning) for seed in seeds if shaped_model(seed).optimum is not None)


def cases(count, backend="cpsat", problem="pcth", rules=True, tuning=TUNING):
    for seed in range(count):
        instance = with_rules(seed) if rules and seed % 2 else small(seed)
        instance = instance.replace(
            rules=[rule for rule in instance.rules if rule.name != "budget"]
        )
        if optimum(instance, problem) is not None:
            case = Case(instance, backend, problem, f"seed {seed}", tuning)
            if case.problem.needs.nnz:
                yield case


@functools.cache
def shifts(seed):
    """Tasks at fixed times, for people who can each do most of them, one at a time."""
    r = np.random.default_rng(seed)
    starts, names = r.integers(100, size=60).tolist(), [f"t{n}" for n in range(60)]
    tasks = [
        th.Project(name, [name], start=start, end=start + int(r.integers(5, 20)))
        for name, start in zip(names, starts, strict=True)
    ]
    return th.Instance(
        [th.Expert(f"w{n}", 1, r.choice(names, 90).tolist(), 1) for n in range(24)], tasks
    )
