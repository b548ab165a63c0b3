"""Expressions as text, much as they were written. Long ones are cut short."""

from __future__ import annotations

from typing import TYPE_CHECKING

from teamhire_cp.language.terms import (
    COMPARISONS,
    Group,
    Operation,
    Together,
    Variable,
    shown,
)

if TYPE_CHECKING:
    from teamhire_cp.language.expressions import Expression

ITEMS_SHOWN = (8, 8, 4, 3, 2, 2)  # at each depth; anything deeper is left out
_INFIX = {"all": "&", "any": "|", "xor": "^", "*": "*"} | {sense: sense for sense in COMPARISONS}


def written(expression: Expression, depth: int = 0) -> str:
    """Write an expression that stands so deep within another."""
    if depth == len(ITEMS_SHOWN):
        return "..."
    words, terms, most = [], expression.terms, ITEMS_SHOWN[depth]
    for times, who, where in terms[:most]:
        factor = "" if times in (1, -1) else f"{shown(times).lstrip('-')}*"
        term = _term(who, where, depth)
        term = f"({term})" if _is_infix(who) and not _is_one_term(expression) else term
        words.append(f"{'-' if times < 0 else '+'} {factor}{term}")
    if len(terms) > most:
        words.append(f"+ ... ({len(terms):,} terms)")
    if (constant := expression.constant) or not words:
        words.append(f"{'-' if constant < 0 else '+'} {shown(constant).lstrip('-')}")
    text = " ".join(words)
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _term(who: Group | Variable | Operation, where: Group | None, depth: int) -> str:
    if isinstance(who, Variable):
        return who.name
    if isinstance(who, Operation):
        return _operation(who, depth + 1)
    if where is None:
        return "cost" if who.label == "cost" else f"hired({who.label})"
    if not where.label:
        return f"assigned({who.label})"
    return f"assigned({who.label + ', ' if who.label else 'projects='}{where.label})"


def _operation(operation: Operation, depth: int) -> str:
    if isinstance(operation, Together):
        return f"together({', '.join(filter(None, [operation.label, operation.projects.label]))})"
    name, operands = operation.name, operation.operands
    first = operands[: ITEMS_SHOWN[min(depth, len(ITEMS_SHOWN) - 1)]]
    more = [f"... {len(operands):,} in all"] * (len(operands) > len(first))
    if _is_infix(operation):
        sides = (_operand(one, depth, bare_sum=name in COMPARISONS) for one in first)
        return f" {_INFIX[name]} ".join([*sides, *more])
    if name == "not":
        return f"~{_operand(operands[0], depth)}"
    if name == "implies":
        return f"{_operand(operands[0], depth)}.implies({written(operands[1], depth)})"
    return f"{name}({', '.join([*(written(one, depth) for one in first), *more])})"


def _operand(expression: Expression, depth: int, *, bare_sum: bool = False) -> str:
    """Write an operand, in parentheses if it needs them."""
    if _is_one_term(expression):
        is_bare = not _is_infix(expression.terms[0][1])
    else:
        is_bare = bare_sum or not expression.terms
    return written(expression, depth) if is_bare else f"({written(expression, depth)})"


def _is_one_term(expression: Expression) -> bool:
    return len(expression.terms) == 1 and expression.terms[0][0] == 1 and not expression.constant


def _is_infix(who: object) -> bool:
    return isinstance(who, Operation) and who.name in _INFIX and len(who.operands) > 1
