"""SCIP, through PySCIPOpt."""

from __future__ import annotations

import itertools
import math
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE
from pyscipopt.scip import Expr, ExprCons, Term

from teamhire_cp.backends import base
from teamhire_cp.backends.base import Backend, Listener, Matrices, Outcome, Settings
from teamhire_cp.compiler.arrays import Floats, Ints, row
from teamhire_cp.compiler.program import Program
from teamhire_cp.data.errors import InputError, SolverError, did_you_mean, quoted
from teamhire_cp.running.clock import Clock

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
        self._others: list[Any] = []  # the user's
        self._last_values: dict[int, float] = {}  # of those, by address
        self._stated: tuple[Expr, object] | None = None
        self._shown = False  # to a user, who may then set parameters on it
        self._relay = _Relay(weakref.WeakMethod(self._read))
        self._model.includeEventhdlr(self._relay, "relay", "reports solutions and bounds")

    @property
    def model(self) -> pyscipopt.Model:
        self._shown = True
        return self._model

    def solver_name(self, settings: Settings) -> str:
        return "SCIP"

    def presets(self) -> Mapping[str, Any]:
        if not self._shown:
            return {}
        usual = pyscipopt.Model().getParams()
        changed = {k: v for k, v in self._model.getParams().items() if usual.get(k, v) != v}
        limit = self._model.getObjlimit()
        return changed if self._model.isInfinity(abs(limit)) else changed | {"setObjlimit": limit}

    def review(self, settings: Settings, *, has_start: bool) -> list[str]:
        _set_parameters(pyscipopt.Model(), settings)
        return [f"SCIP runs on one thread, not {settings.threads}"] if settings.threads > 1 else []

    def extend(self, program: Program, clock: Clock, names: Sequence[str] = ()) -> None:
        for upper, name in base.bounds_of(program, clock, names):
            self._variables.append(self._model.addVar(name, "B" if upper == 1 else "I", ub=upper))
        for columns, coefficients, least in base.rows_of(program, clock):
            self._model.addCons(self._sum(columns, coefficients) >= least)

    def load(self, given: Matrices, clock: Clock) -> None:
        """Take a whole problem, in place of programs."""
        model, numbers = self._model, itertools.count()
        columns = [
            model.addVar(
                str(next(numbers)), vtype="I" if integer else "C", lb=low, ub=high, obj=cost
            )
            for integer, low, high, cost in zip(
                given.integer, given.lower, given.upper, given.cost, strict=True
            )
        ]
        self._variables += [columns[column] for column in given.ours]
        model.addObjoffset(given.offset)

        def linear(rows: Any, number: int) -> Expr:
            clock.checkpoint()
            weights = rows.data[rows.indptr[number] : rows.indptr[number + 1]].tolist()
            return Expr(
                dict(zip((Term(columns[c]) for c in row(rows, number)), weights, strict=True))
            )

        for number, (least, most) in enumerate(zip(given.least, given.most, strict=True)):
            model.addCons(ExprCons(linear(given.rows, number), least, most))
        for rows, sides in given.cones:
            radius, *parts = (model.addVar(lb=None if n else 0) for n in range(len(sides)))
            for number, part in enumerate([radius, *parts]):
                model.addCons(part + linear(rows, number) == sides[number])
            model.addCons(pyscipopt.quicksum(part * part for part in parts) <= radius * radius)

    def minimize(self, columns: Ints, weights: Sequence[float]) -> None:
        self._model.setObjective(self._sum(columns.tolist(), weights), "minimize")

    def solve(
        self, settings: Settings, clock: Clock, start: Ints | None, listener: Listener
    ) -> Outcome:
        model = self._model
        users_parameters = model.getParams() if self._shown else {}
        if not self._shown:
            model.resetParams()
        try:
            self._configure(settings, clock)
            self._relay.listener, self._others = listener, []
            if model.getNVars() > len(self._variables):
                ours = {variable.ptr() for variable in self._variables}
                self._others = [v for v in model.getVars() if v.ptr() not in ours]
            if start is not None:
                self._suggest(start)
            with clock.cancelling(self._interrupt):
                model.optimizeNogil()
            return self._outcome()
        finally:
            self._relay.listener = Listener()
            model.freeTransform()
            now = model.getParams() if self._shown else {}
            model.setParams({k: v for k, v in users_parameters.items() if now.get(k, v) != v})

    def variable(self, column: int) -> Any:
        return self._variables[column]

    def add(self, constraint: Any) -> Any:
        if isinstance(constraint, bool):
            constraint = Expr() >= int(not constraint)
        if not isinstance(constraint, ExprCons):
            raise InputError(f"expected a PySCIPOpt constraint, not {quoted(constraint)}")
        return self._model.addCons(_lifted(constraint))

    def set_objective(self, expression: Any, *, maximize: bool) -> None:
        self._model.setObjective(expression, "maximize" if maximize else "minimize")
        self._stated = Expr() + expression, self.objective_signature()

    def objective_signature(self) -> object:
        model = self._model
        weights = {v.getIndex(): v.getObj() for v in model.getVars() if v.getObj()}
        return model.getObjectiveSense(), model.getObjoffset(), weights

    def objective_terms(self) -> tuple[Floats | None, bool]:
        weights = np.array(
            [weight for term, weight in self._objective().terms.items() if len(term)]
        )
        return weights, self._model.getObjectiveSense() == "maximize"

    def minimize_multiple(self, factor: float) -> None:
        self._model.setObjective(factor * self._objective(), "minimize")

    def hold_objective(self, value: float) -> None:
        self._model.addCons(self._objective() - value <= base.leeway(value))

    @contextmanager
    def scratch(self) -> Iterator[None]:
        # Undone in place, because a copy would lose the plug-ins that a user wrote in Python.
        model = self._model
        objective, sense = self._objective(), model.getObjectiveSense()
        rows, n_columns = set(model.getConss()), len(self._variables)
        try:
            yield
        finally:
            for added in [one for one in model.getConss() if one not in rows]:
                model.delCons(added)
            model.setObjective(objective, sense)
            while len(self._variables) > n_columns:
                model.delVar(self._variables.pop())

    def _objective(self) -> Expr:
        """Return the objective as it was stated, if we can: SCIP drops its tiny weights."""
        if self._stated and self._stated[1] == self.objective_signature():
            return self._stated[0]
        return self._model.getObjective() + self._model.getObjoffset()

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
        if settings.cutoff is None:  # or it would measure the gap from there, as from a solution
            model.setParam("limits/gap", max(settings.gap, model.getParam("limits/gap")))
        model.setParam("randomization/randomseedshift", settings.seed % 2**30)
        model.setParam("misc/catchctrlc", False)
        if settings.effort is not None:
            model.setParam("limits/totalnodes", base.nodes_for(settings.effort))
        _set_parameters(model, settings)

    def _suggest(self, start: Ints) -> None:
        model = self._model
        # SCIP stores ten partial starts at most, so the user's variables keep their last values.
        complete = len(start) == model.getNVars() or bool(self._last_values)
        solution = model.createSol() if complete else model.createPartialSol()
        for variable in self._others:
            if (value := self._last_values.get(variable.ptr())) is not None:
                model.setSolVal(solution, variable, value)
        for variable, value in zip(self._variables, start.tolist(), strict=False):
            model.setSolVal(solution, variable, value)
        model.addSol(solution)

    def _interrupt(self) -> None:
        # Unlike interruptSolve, which prints an error in some stages, this is safe in all.
        self._model.setParam("limits/time", 0)

    def _read(self, solution: Any) -> Ints:
        model = self._model
        found = [(v, _value(v, model.getSolVal(solution, v))) for v in self._others]
        self.extras = {variable.name: value for variable, value in found}
        self._last_values = {variable.ptr(): value for variable, value in found}
        return base.whole([model.getSolVal(solution, variable) for variable in self._variables])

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
        return Outcome(
            self._read(best), model.getSolObjVal(best), _dual_bound(model), status in FINISHED
        )


class _Relay(pyscipopt.Eventhdlr):
    def __init__(self, read: Any) -> None:
        self.listener, self._read = Listener(), read  # weakly, or no model would ever be freed

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED, self)

    def eventexec(self, event: Any) -> None:
        model = self.model
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            best = model.getBestSol()
            self.listener.solution(self._read()(best), model.getSolObjVal(best))
        else:
            self.listener.bound(_dual_bound(model))


def _value(variable: Any, found: float) -> float:
    return found if variable.vtype() == "CONTINUOUS" else round(found)


def _lifted(constraint: Any) -> Any:
    """Scale up a constraint of tiny coefficients, which would hold within tolerance anyway."""
    terms = getattr(getattr(constraint, "expr", None), "terms", {})
    if not 0 < (largest := max(map(abs, terms.values()), default=0)) < 1e-3:
        return constraint
    lift = 2.0 ** -math.frexp(largest)[1]
    sides = (None if side is None else lift * side for side in (constraint._lhs, constraint._rhs))
    return ExprCons(lift * constraint.expr, *sides)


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
