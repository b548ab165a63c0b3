"""The model: a specification that can be solved, explained, checked, and handed to a solver."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from teamhire_cp import backends
from teamhire_cp.backends.ranges import FLOATING
from teamhire_cp.data import notebook
from teamhire_cp.data.choices import (
    BackendName,
    FormulationName,
    MethodName,
    ObjectiveName,
    ProblemName,
    SimilarityName,
    WholeFormulationName,
)
from teamhire_cp.data.errors import InputError, require_choice
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import PROBLEMS, Result
from teamhire_cp.data.values import rounded
from teamhire_cp.explaining.frontier import Frontier, frontier_of
from teamhire_cp.language import checking
from teamhire_cp.language.builder import Builder, specification_of
from teamhire_cp.language.expressions import Constraint, Expression
from teamhire_cp.language.noise import warnings_about
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.clock import Clock, Event
from teamhire_cp.running.interrupts import delivered
from teamhire_cp.running.options import BACKENDS, Callback, Options, Start
from teamhire_cp.solving.memory import Memory
from teamhire_cp.solving.solve import solve_with

if TYPE_CHECKING:
    from teamhire_cp.explaining.explanation import Explanation
    from teamhire_cp.solving.native import NativeModel


def pcth(
    instance: Instance,
    *,
    formulation: WholeFormulationName = "strong",
    objective: ObjectiveName | None = None,
    partial: bool = False,
) -> Model:
    """State the problem with limits, as a model that can be added to.

    Args:
        instance: The experts, projects and rules.
        formulation: `strong` or `textbook`: the rows that `to` and `export` write.
        objective: `cost`, `profit` or `value`, as in `solve`.
        partial: Make every project optional, as in `solve`.

    Returns:
        A model in which every skill of every project is held, and nobody passes their limit.

    Raises:
        InputError: An option is unknown, or does not suit the instance.

    Example:
        >>> th.pcth(th.read("example:paper")).solve().cost
        21.0
    """
    return Model(instance, "pcth", formulation, objective=objective, partial=partial)


def pfth(
    instance: Instance,
    *,
    formulation: WholeFormulationName = "strong",
    objective: ObjectiveName | None = None,
    partial: bool = False,
) -> Model:
    """State the problem without limits, which is weighted set cover, as a model.

    Args:
        instance: The experts, projects and rules.
        formulation: `strong` or `textbook`: the rows that `to` and `export` write.
        objective: `cost`, `profit` or `value`, as in `solve`.
        partial: Make every project optional, as in `solve`.

    Returns:
        A model in which every skill of every project is held.

    Raises:
        InputError: An option is unknown, or does not suit the instance.

    Example:
        >>> th.pfth(th.read("example:paper")).solve().cost
        10.0
    """
    return Model(instance, "pfth", formulation, objective=objective, partial=partial)


class Model(Builder):
    """Constraints and goals on who is hired, who works where, and your variables.

    In every model only the hired work, and the instance's rules hold. `Model(instance)` has no
    other constraint yet; `pcth` and `pfth` return one that has theirs.

    Args:
        instance: The experts, projects and rules.
        problem: `pcth` or `pfth` to start from that problem's constraints, or `custom` for none.
        formulation: `strong` or `textbook`: the rows that `to` and `export` write.
        objective: `cost`, `profit` or `value`, as in `solve`.
        partial: Make every project optional, as in `solve`.

    Raises:
        InputError: An option is unknown, or does not suit the instance.

    Example:
        >>> model = th.Model(th.read("example:paper"))
        >>> _ = model.add(model.hired() >= 2)
        >>> model.solve().team
        ('C', 'G')
    """

    def __init__(
        self,
        instance: Instance,
        problem: Literal[ProblemName, "custom"] = "custom",
        formulation: WholeFormulationName = "strong",
        *,
        objective: ObjectiveName | None = None,
        partial: bool = False,
    ) -> None:
        require_choice("problem", problem, (*PROBLEMS, "custom"))
        require_choice("formulation", formulation, get_args(WholeFormulationName))
        super().__init__(Specification.of(instance, problem, objective, partial))
        self.formulation, self._memory = formulation, Memory()

    def __copy__(self) -> Self:
        twin = super().__copy__()
        twin._memory = Memory()
        return twin

    def __repr__(self) -> str:
        spec = specification_of(self)
        goal = f"{'maximize' if spec.goal.maximizes else 'minimize'} {spec.goal.expression}"
        added = f"{len(spec.variables)} variables and {len(self._added)} constraints added"
        return f"<{self.problem.upper()} model of {self.instance!r}: {goal}, {added}>"

    def _repr_html_(self) -> str:
        spec = specification_of(self)
        goals = (("maximize" if g.maximizes else "minimize", str(g.expression)) for g in spec.goals)
        variables = ((variable.name, variable.low, variable.high) for variable in spec.variables)
        added = (
            (
                s.name,
                str(s.constraint),
                None if s.only_if is None else str(s.only_if),
                None if s.penalty is None else float(s.penalty),
            )
            for s in self._added
        )
        return notebook.view(
            f"{self.problem.upper()} model of {repr(self.instance)[1:-1]}",
            notebook.table(("goal", "expression"), goals, len(spec.goals)),
            notebook.table(("variable", "low", "high"), variables, len(spec.variables)),
            notebook.table(("name", "constraint", "only if", "penalty"), added, len(self._added)),
        )

    def solve(
        self,
        *,
        backend: BackendName = "cpsat",
        problem: Literal[ProblemName, "custom"] | None = None,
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
        certificate: str | PathLike[str] | None = None,
    ) -> Result:
        """Solve the model as it is now. It can then be edited, and solved again.

        A later solve with the same solver and seed starts from what still holds: the plans, the LP,
        and the bound if the model has only got tighter. A `copy` starts afresh.

        The arguments are those of `teamhire_cp.solve`, and `problem` can only be the model's own.

        Returns:
            The best plan found, with its bound and status.

        Raises:
            InputError: An option is not valid, or the method cannot honour the model.
            Interrupted: Ctrl-C was pressed twice.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.solve(backend="scip", time_limit=30).status
            'optimal'
        """
        if problem not in (None, self.problem):
            raise InputError(
                f"this model's problem is {self.problem}; for {problem!r}, make another"
            )
        options = Options(
            backend=backend, method=method, formulation=formulation, time_limit=time_limit, gap=gap,
            threads=threads, seed=seed, slack=slack, solver=solver, parameters=parameters,
            start=start, keep=keep, change_cost=change_cost, callback=callback, cancel=cancel,
            similarity=similarity, certificate=certificate,
        )  # fmt: skip
        root = Clock(cancel=options.cancel)
        return delivered(root, solve_with(specification_of(self), options, root, self._memory))

    def explain(
        self,
        *,
        backend: BackendName = "cpsat",
        time_limit: float | None = 60,
        threads: int | None = None,
        seed: int = 0,
        cancel: Event | None = None,
    ) -> Explanation:
        """Solve the model, and say why the answer is what it is.

        The arguments are those of `teamhire_cp.explain`.

        Returns:
            An explanation, whose conflict and repairs can also name the model's constraints.

        Raises:
            InputError: An option is not valid.
            Interrupted: Ctrl-C was pressed twice.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> _ = model.add(model.hired() <= 0, name="a hiring freeze")
            >>> model.explain().conflict.constraints
            ('a hiring freeze',)
        """
        from teamhire_cp.explaining.explain import explain_with

        options = Options(
            backend=backend, time_limit=time_limit, threads=threads, seed=seed, cancel=cancel
        )
        return explain_with(specification_of(self), options)

    def frontier(
        self,
        a: Expression,
        b: Expression,
        *,
        backend: BackendName = "cpsat",
        formulation: FormulationName = "tuned",
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        solver: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        cancel: Event | None = None,
    ) -> Frontier:
        """Find the best trade-offs between two goals, in place of the model's own.

        Preferences play no part. The other arguments are those of `teamhire_cp.solve`.

        Args:
            a: An expression to minimise. The penalties of soft constraints are added to it.
            b: Another. To maximise either, give it with a minus sign.
            time_limit: Seconds for all the solves together.

        Returns:
            A result for each non-dominated pair of values, by rising `a`.

        Raises:
            InputError: An expression is not of this model, or an option is not valid.
            Interrupted: Ctrl-C was pressed twice.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> for result in model.frontier(model.cost, model.hired("H")):
            ...     print([goal.value for goal in result.goals])
            [21.0, 1.0]
            [22.0, 0.0]
        """
        options = Options(
            backend=backend, formulation=formulation, time_limit=time_limit, threads=threads,
            seed=seed, solver=solver, parameters=parameters, cancel=cancel,
        )  # fmt: skip
        return frontier_of(specification_of(self), self._own(a), self._own(b), options)

    def check(self, result: Result) -> list[str]:
        """Check a result's plan and arithmetic against this model. A bound cannot be checked.

        Args:
            result: The result.

        Returns:
            A sentence for each fault, so an empty list if it is valid.

        Raises:
            InputError: It is not a result.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.check(model.solve())
            []
        """
        return checking.check(specification_of(self), result)

    def evaluate(self, expression: Expression | float, result: Result) -> float:
        """Find what an expression comes to under a result's plan.

        Args:
            expression: Any expression or constraint of this model, added or not.
            result: A result with a team.

        Returns:
            The value, which for a constraint is `True` or `False`.

        Raises:
            InputError: The result has no team, or either is of another model.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> result = model.solve()
            >>> model.evaluate(model.hired(), result), model.evaluate(model.cost < 21, result)
            (5.0, False)
        """
        value = checking.evaluate(self._start, self._own(expression), result)
        return bool(value) if isinstance(expression, Constraint) else rounded(Fraction(value))

    def to(
        self, backend: BackendName = "cpsat", *, pairs: Literal["all", "useful"] = "all"
    ) -> NativeModel:
        """Build the solver's own model, to add what this language cannot say.

        Args:
            backend: `cpsat`, `scip` or `cvxpy`.
            pairs: `all` makes a variable for every expert on every project. `useful` leaves out the
                pairs that help nothing in this model, which most do not.

        Returns:
            A native model, which does not follow later changes to this one.

        Raises:
            InputError: An option is unknown.
            SolverError: The solver cannot be loaded.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> type(model.to("cpsat").model).__name__
            'CpModel'
        """
        from teamhire_cp.solving.native import NativeModel
        from teamhire_cp.solving.whole import PAIRS, Whole

        require_choice("backend", backend, BACKENDS)
        require_choice("choice of pairs", pairs, PAIRS)
        options = Options(backend=backend, formulation=self.formulation)
        within = backends.load(backend).range
        return NativeModel(Whole(specification_of(self), self.formulation, pairs, within), options)

    def export(self, path: str | PathLike[str]) -> None:
        """Write the model for another solver, without the pairs that help nothing.

        Args:
            path: A file that ends in `.mps` or `.lp`.

        Raises:
            InputError: The ending is unknown, or the file cannot be written.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.export("paper.lp")
        """
        from teamhire_cp.io.export import write_program
        from teamhire_cp.solving.whole import Whole

        whole = Whole(specification_of(self), self.formulation, "useful", FLOATING)
        for warning in (*whole.warnings, *warnings_about(whole.spec)):
            logging.getLogger("teamhire_cp").warning(warning)
        write_program(path, whole.stated.program, whole.names, whole.real_objective(), whole.lows())
