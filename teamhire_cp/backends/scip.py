"""SCIP, through PySCIPOpt."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE
from pyscipopt.scip import Expr, Term

from teamhire_cp.backends import base
from teamhire_cp.backends.base import Backend, Listener, Outcome, Settings
from teamhire_cp.errors import InputError, SolverError, did_you_mean, quoted
from teamhire_cp.formulations.arrays import Ints
from teamhire_cp.formulations.program import Program
from teamhire_cp.running.clock import Clock

NODES_PER_EFFORT = 30
FINISHED = ("optimal", "gaplimit")
# These LPs are slow to re-solve, so many cheap nodes beat strong branching and rounds of cuts.
ENGINE_PARAMETERS = {
    "separating/maxroundsroot": 5,
    "separating/maxrounds": 0,
    "branching/pscost/priority": 100_000,
    "presolving/maxrestarts": 0,
}


class Scip(Backend):
    """A `pyscipopt.Model`, kept in its problem stage between solves so that it can be changed."""

    def __init__(self) -> None:
        self._model = pyscipopt.Model()
        self._model.hideOutput()
        self._variables: list[Any] = []
        self._largest_side = 1
        self._relay = _Relay(self._variables)
        self._model.includeEventhdlr(self._relay, "relay", "reports solutions and bounds")

    @property
    def model(self) -> pyscipopt.Model:
        return self._model

    @classmethod
    def review(cls, settings: Settings, *, has_start: bool) -> list[str]:
        _set_parameters(pyscipopt.Model(), settings)
        return [f"SCIP runs on one thread, not {settings.threads}"] if settings.threads > 1 else []

    def extend(self, program: Program, clock: Clock, names: Sequence[str] = ()) -> None:
        for upper, name in base.bounds_of(program, clock, names):
            self._variables.append(self._model.addVar(name, "B" if upper == 1 else "I", ub=upper))
        for columns, coefficients, least in base.rows_of(program, clock):
            self._model.addCons(self._sum(columns, coefficients) >= least)
            self._largest_side = max(self._largest_side, abs(least))

    def minimize(self, columns: Ints, weights: Sequence[float]) -> None:
        self._model.setObjective(self._sum(columns.tolist(), weights), "minimize")

    def solve(
        self, settings: Settings, clock: Clock, start: Ints | None, listener: Listener
    ) -> Outcome:
        model = self._model
        users_parameters = model.getParams()
        try:
            self._configure(settings, clock)
            if start is not None:
                self._suggest(start)
            self._relay.listener = listener
            with clock.cancelling(self._interrupt):
                model.optimizeNogil()
            return self._outcome()
        finally:
            self._relay.listener = Listener()
            model.freeTransform()
            now = model.getParams()
            model.setParams({k: v for k, v in users_parameters.items() if now.get(k, v) != v})

    def variable(self, column: int) -> Any:
        return self._variables[column]

    def add(self, constraint: Any) -> Any:
        return self._model.addCons(constraint)

    def set_objective(self, expression: Any, *, maximize: bool) -> None:
        self._model.setObjective(expression, "maximize" if maximize else "minimize")

    def objective_signature(self) -> object:
        model = self._model
        weights = {v.getIndex(): v.getObj() for v in model.getVars() if v.getObj()}
        return model.getObjectiveSense(), model.getObjoffset(), weights

    def hold_objective(self, value: float) -> None:
        model = self._model
        excess = model.getObjective() + model.getObjoffset() - value
        sign = 1 if model.getObjectiveSense() == "minimize" else -1
        model.addCons(sign * excess <= base.leeway(value))

    @contextmanager
    def scratch(self) -> Iterator[None]:
        # Undone in place, because a copy would lose the plug-ins that a user wrote in Python.
        model = self._model
        objective, sense = model.getObjective() + model.getObjoffset(), model.getObjectiveSense()
        rows, n_columns = set(model.getConss()), len(self._variables)
        try:
            yield
        finally:
            for added in [row for row in model.getConss() if row not in rows]:
                model.delCons(added)
            model.setObjective(objective, sense)
            while len(self._variables) > n_columns:
                model.delVar(self._variables.pop())

    def _sum(self, columns: list[int], weights: Sequence[float]) -> Expr:
        terms = (Term(self._variables[column]) for column in columns)
        return Expr(dict(zip(terms, map(float, weights), strict=True)))

    def _configure(self, settings: Settings, clock: Clock) -> None:
        model = self._model
        if settings.purpose != "whole":
            model.setParams(ENGINE_PARAMETERS)
        if settings.purpose == "proof":
            model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        if settings.cutoff is not None:
            model.setObjlimit(settings.cutoff + 0.5)
        model.setParam("limits/time", min(clock.remaining, model.getParam("limits/time")))
        model.setParam("limits/gap", max(settings.gap, model.getParam("limits/gap")))
        model.setParam("randomization/randomseedshift", settings.seed % 2**30)
        model.setParam("misc/catchctrlc", False)
        # The tolerance is relative to a row's side, and must stay below one whole unit.
        tolerance = min(model.getParam("numerics/feastol"), max(1e-9, 0.1 / self._largest_side))
        model.setParam("numerics/feastol", tolerance)
        if settings.effort is not None:
            model.setParam("limits/totalnodes", math.ceil(settings.effort * NODES_PER_EFFORT))
        _set_parameters(model, settings)

    def _suggest(self, start: Ints) -> None:
        model = self._model
        complete = len(start) == model.getNVars()
        solution = model.createSol() if complete else model.createPartialSol()
        for variable, value in zip(self._variables, start.tolist(), strict=False):
            model.setSolVal(solution, variable, value)
        model.addSol(solution)

    def _interrupt(self) -> None:
        # Unlike interruptSolve, which prints an error in some stages, this is safe in all.
        self._model.setParam("limits/time", 0)

    def _outcome(self) -> Outcome:
        model = self._model
        status = model.getStatus()
        if status == "infeasible":
            return base.INFEASIBLE
        if status in ("unbounded", "inforunbd"):
            raise SolverError(f"SCIP ends with the status {status}")
        if not model.getNSols():
            return Outcome(bound=_dual_bound(model))
        best = model.getBestSol()
        values = base.whole([model.getSolVal(best, variable) for variable in self._variables])
        return Outcome(values, model.getSolObjVal(best), _dual_bound(model), status in FINISHED)


class _Relay(pyscipopt.Eventhdlr):
    def __init__(self, variables: list[Any]) -> None:
        self.listener, self._variables = Listener(), variables

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED, self)

    def eventexec(self, event: Any) -> None:
        model = self.model
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            best = model.getBestSol()
            self.listener.solution(base.whole([model.getSolVal(best, v) for v in self._variables]))
        else:
            self.listener.bound(_dual_bound(model))


def _dual_bound(model: pyscipopt.Model) -> float:
    bound: float = model.getDualbound()
    return -math.inf if model.isInfinity(abs(bound)) else bound


def _set_parameters(model: pyscipopt.Model, settings: Settings) -> None:
    known = model.getParams() if settings.parameters else {}
    for name, value in settings.parameters.items():
        if name not in known:
            raise InputError(f"SCIP has no parameter {quoted(name)}{did_you_mean(name, known)}")
        try:
            model.setParam(name, value)
        except (TypeError, ValueError, LookupError, OverflowError) as error:
            raise InputError(f"SCIP's {name} cannot be {quoted(value)}") from error
        if name == "display/verblevel":
            model.hideOutput(False)
