"""A CVXPY problem as the matrices that it compiles to.

`Problem.solve` can neither give a solver a start, nor report its progress, nor interrupt it. So
for HiGHS and SCIP we take CVXPY's other route: `get_problem_data`, then a call to the solver.
Where each variable and the objective's constant went is not public. This is the one module that
looks, and the reason for the upper bound on CVXPY's version.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.backends.base import Matrices
from teamhire_cp.compiler.arrays import ints
from teamhire_cp.data.errors import SolverError

LARGE = 10_000  # variables; from here on, compiling can outlast a time limit
PACKED = ("symmetric", "diag", "PSD", "NSD", "sparsity")  # only some of their entries are stored

# CVXPY numbers its objects and sets warning filters without regard to threads.
compiling = threading.RLock()


def problem_data(problem: Any, solver: str) -> Any:
    """Have CVXPY compile a problem. Its default way is the quicker, but holds Python's lock."""
    large = sum(variable.size for variable in problem.variables()) > LARGE
    with compiling:
        return problem.get_problem_data(
            solver, canon_backend=cp.COO_CANON_BACKEND if large else None
        )


def compiled(problem: Any, solver: str, vectors: list[Any], others: Sequence[Any] = ()) -> Matrices:
    """Compile a problem for HIGHS or SCIP, noting the columns of our and the user's variables."""
    try:
        data, _, inverse = problem_data(problem, solver)
    except (cp.SolverError, cp.DCPError) as error:
        raise SolverError(f"CVXPY cannot give the model to {solver}: {error}") from error
    try:
        return _translated(data, inverse, vectors, others)
    except (LookupError, AttributeError, TypeError) as error:
        raise SolverError(
            f"CVXPY {cp.__version__} compiles to a form that this release cannot read ({error!r}); "
            "install a version that teamhire-cp asks for, or use another backend"
        ) from error


def with_plain_variables(problem: Any, vectors: list[Any]) -> tuple[Any, list[Any]]:
    """Return an equal problem, and the user's variables, each with a column for every entry."""
    shown, ties = [], []
    for variable in problem.variables():
        if any(variable.attributes[kind] is not False for kind in PACKED):
            shown.append(cp.Variable(variable.shape, variable.name()))
            ties.append(shown[-1] == variable)
        elif all(variable is not ours for ours in vectors):
            shown.append(variable)
    return cp.Problem(problem.objective, problem.constraints + ties) if ties else problem, shown


def entry_names(variable: Any) -> list[str]:
    """Return a name for each entry of a variable, in CVXPY's order, which is by columns."""
    places = (reversed(place) for place in np.ndindex(variable.shape[::-1]))
    return [variable.name() + "".join(f"[{index}]" for index in place) for place in places]


def _translated(
    data: dict[str, Any], inverse: list[Any], vectors: list[Any], others: Sequence[Any]
) -> Matrices:
    """Read CVXPY's `A x <= b`, which has equations first and cones last."""
    size, dims, matrix, sides = len(data["c"]), data["dims"], csr_array(data["A"]), data["b"]
    lower, upper = (
        np.full(size, default) if data[key] is None else data[key].copy()
        for key, default in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binary = ints(data["bool_vars_idx"])
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer = np.zeros(size, dtype=bool)
    integer[binary] = integer[ints(data["int_vars_idx"])] = True
    ends = np.cumsum([dims.zero + dims.nonneg, *dims.soc])
    cones = [(matrix[a:b], sides[a:b]) for a, b in itertools.pairwise(ends)]
    rows, most = matrix[: ends[0]], sides[: ends[0]]
    # A row of tiny coefficients would hold within tolerance, whatever the plan.
    largest = abs(rows).max(axis=1).toarray().ravel() if rows.nnz else np.ones(len(most))
    lift = np.where((largest > 0) & (largest < 1), 2.0 ** -np.frexp(largest)[1], 1)
    first_column = data["param_prob"].var_id_to_col
    return Matrices(
        cost=data["c"],
        offset=float(inverse[-1]["offset"]),
        rows=csr_array(rows.multiply(lift[:, None])),
        least=np.where(np.arange(len(most)) < dims.zero, most * lift, -np.inf),
        most=most * lift,
        cones=cones,
        lower=lower,
        upper=upper,
        integer=integer,
        ours=np.concatenate([ints(), *(first_column[v.id] + np.arange(v.size) for v in vectors)]),
        others={
            name: first_column[variable.id] + place
            for variable in others
            if variable.id in first_column
            for place, name in enumerate(entry_names(variable))
        },
    )
