"""Sums of single entries of a CVXPY vector, restated as products with the whole of it.

CVXPY compiles each `x[i]` in time that grows with the length of `x`, so a few constraints on a
large model would take minutes.
"""

from __future__ import annotations

from typing import Any

import cvxpy as cp
from cvxpy.atoms.affine.add_expr import AddExpression
from cvxpy.atoms.affine.index import index
from cvxpy.atoms.affine.unary_operators import NegExpression
from scipy.sparse import csr_array


def in_bulk(node: Any, vector: Any) -> Any:
    """Return a problem, or any part of one, with the same meaning and few `vector[i]` left."""
    if isinstance(node, cp.Problem):
        return cp.Problem(
            in_bulk(node.objective, vector), [in_bulk(one, vector) for one in node.constraints]
        )
    if _is_sum(node):
        return _gathered(node, vector)
    parts = [in_bulk(part, vector) for part in node.args]
    return node if all(a is b for a, b in zip(parts, node.args, strict=True)) else node.copy(parts)


def _is_sum(node: Any) -> bool:
    return isinstance(node, AddExpression) and node.shape == ()


def _gathered(total: Any, vector: Any) -> Any:
    weights, columns, others = [], [], []
    pending = [(1.0, total)]
    while pending:
        times, term = pending.pop()
        if _is_sum(term):
            pending += ((times, part) for part in term.args)
        elif isinstance(term, NegExpression):
            pending.append((-times, term.args[0]))
        elif isinstance(term, index) and term.args[0] is vector:
            weights.append(times)
            columns.append(term.key[0].start)
        elif isinstance(term, cp.multiply) and any(isinstance(a, cp.Constant) for a in term.args):
            factor, rest = sorted(term.args, key=lambda part: not isinstance(part, cp.Constant))
            pending.append((times * float(factor.value), rest))
        else:
            others.append(times * in_bulk(term, vector))
    if columns:
        row = csr_array((weights, ([0] * len(columns), columns)), shape=(1, vector.size))
        others.append((row @ vector)[0])
    return AddExpression(others)
