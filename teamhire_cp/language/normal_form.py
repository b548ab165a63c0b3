"""Any expression in one form: whole coefficients, on groups of positive whole weights and atoms.

Variables are shifted to start at 0, so every term is a whole number. Each operation becomes atoms
by one of the rewrites in `formulas` and `arithmetic`.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator

from teamhire_cp.language import arithmetic, formulas
from teamhire_cp.language.atoms import (
    Inequality,
    Key,
    Linear,
    combined,
    in_whole_numbers,
)
from teamhire_cp.language.expressions import Constraint, Expression
from teamhire_cp.language.pool import Pool
from teamhire_cp.language.terms import (
    COMPARISONS,
    Group,
    Number,
    Operation,
    Term,
    Together,
    Variable,
)

HEAVIEST_PARTNERS = 100_000  # in all; a solver's tolerances would blur a larger big-M

# The projects on which an expert may be of use. Nobody need be on the others.
Places = Callable[[int], Collection[int]]


class Normaliser:
    """Brings expressions to that form. It remembers groups, so that equal ones stay one object."""

    def __init__(self, pool: Pool | None = None, places: Places | None = None) -> None:
        self.pool, self._places = pool or Pool(), places
        self._parts: dict[Group, list[tuple[Number, Group]]] = {}
        self._by_content: dict[frozenset[tuple[int, Number]], Group] = {}
        self._forms: dict[Operation, Linear] = {}
        self._singles: dict[int, Group] = {}

    def inequalities(self, constraint: Constraint) -> list[Inequality]:
        """Return the one or two rows of a comparison."""
        comparison = constraint.operation
        return formulas.inequalities(comparison.name, self._difference(comparison))

    def form(self, expression: Expression) -> Linear:
        return self.linear(expression.terms, expression.constant)

    def linear(self, terms: list[Term], constant: Number) -> Linear:
        """Return a sum of terms in whole numbers with no common divisor."""
        if len(terms) == 1 and terms[0][0] == 1:  # the usual cases, for speed
            _, who, where = terms[0]
            if isinstance(who, Operation):
                form = self._rewritten(who)
                return form._replace(constant=form.constant + constant) if constant else form
            if isinstance(who, Variable) and who.high > who.low:
                return Linear({(who, None): 1}, 1, constant + who.low)
            if isinstance(who, Group) and who.is_plain and where and where.is_plain:
                return Linear({(who, where): 1} if where.weights else {}, 1, constant)
        merged: dict[Key, Number] = {}
        for times, who, where in self._gathered(terms) if len(terms) > 1 else terms:
            if isinstance(who, Variable):
                constant += times * who.low
                if who.high > who.low:
                    merged[who, None] = merged.get((who, None), 0) + times
            elif isinstance(who, Operation):
                whole, unit, more = self._rewritten(who)
                constant += times * more
                for key, multiple in whole.items():
                    merged[key] = merged.get(key, 0) + times * unit * multiple
            elif not where or where.weights:
                for factor, people in self.split(who):
                    for other, projects in self.split(where) if where else ((1, None),):
                        key = people, projects
                        merged[key] = merged.get(key, 0) + times * factor * other
        whole, unit = in_whole_numbers({key: times for key, times in merged.items() if times})
        return Linear(whole, unit, constant)

    def is_zero_or_one(self, expression: Expression) -> bool:
        """Whether an expression can be nothing else."""
        terms, unit, constant = self.form(expression)
        low, high = (constant + unit * end for end in self.pool.range(terms))
        return low in (0, 1) and high in (0, 1) and (low == high or unit == 1)

    def single(self, number: int) -> Group:
        """Return a group of one."""
        if number not in self._singles:
            self._singles[number] = self._interned({number: 1})
        return self._singles[number]

    def _difference(self, comparison: Operation) -> Linear:
        left, right = comparison.operands
        terms = left.terms
        if right.terms:
            terms = terms + [(-times, who, where) for times, who, where in right.terms]
        return self.linear(terms, left.constant - right.constant)

    def _rewritten(self, operation: Operation) -> Linear:
        if (form := self._forms.get(operation)) is not None:
            return form
        name, pool = operation.name, self.pool
        if isinstance(operation, Together):
            form = combined(self._shared_projects(operation))
        elif name in COMPARISONS:
            form = formulas.as_number(formulas.comparison(pool, name, self._difference(operation)))
        else:
            operands = list(map(self.form, operation.operands))
            if name == "*":
                form = arithmetic.product(pool, *operands)
            elif name in ("max", "min", "abs"):
                form = arithmetic.extreme(pool, name, operands)
            else:
                form = formulas.as_number(formulas.connective(pool, name, operands))
        self._forms[operation] = form
        return form

    def _shared_projects(self, together: Together) -> Iterator[tuple[Number, Linear]]:
        """Yield a product for each expert and project: being on it, times the partners there.

        That is far smaller than one for each pair and project. It is left out where the expert,
        or else each partner, is of no use.
        """
        partners: defaultdict[int, dict[int, Number]] = defaultdict(dict)
        for (one, other), weight in together.weights.items():
            partners[one][other] = weight
        for expert, weights in partners.items():
            projects = self._among(together.projects.weights, expert)
            for unit, group in self._light_parts(self._interned(weights)):
                most = Counter[int]()
                for partner, weight in group.weights.items():
                    most.update(dict.fromkeys(self._among(projects, partner), int(weight)))
                for project, high in most.items():
                    place = self.single(project)
                    is_there = formulas.at_least(self.pool, {(self.single(expert), place): 1}, 1)
                    theirs = arithmetic.switched(self.pool, is_there, {(group, place): 1}, 0, high)
                    yield unit * together.projects.weights[project], theirs

    def _among(self, projects: Collection[int], expert: int) -> Collection[int]:
        if self._places is None:
            return projects
        places = self._places(expert)
        return [project for project in projects if project in places]

    def _light_parts(self, group: Group) -> Iterator[tuple[Number, Group]]:
        for unit, part in self.split(group):
            if part.total <= HEAVIEST_PARTNERS:
                yield unit, part
            else:
                yield from ((unit * w, self.single(n)) for n, w in part.weights.items())

    def _gathered(self, terms: list[Term]) -> list[Term]:
        """Make one group of single experts on the same projects, and likewise of single projects.

        So a sum that is written pair by pair has the same shape as one that is written whole.
        """
        for side in (1, 2):
            alike: defaultdict[object, list[Term]] = defaultdict(list)
            others = []
            for term in terms:
                single = term[side]
                if isinstance(single, Group) and len(single.weights) == 1:
                    alike[term[3 - side]].append(term)
                else:
                    others.append(term)
            terms = others + [self._joined(found, side) for found in alike.values()]
        return terms

    def _joined(self, terms: list[Term], side: int) -> Term:
        if len(terms) == 1:
            return terms[0]
        weights: defaultdict[int, Number] = defaultdict(int)
        for term in terms:
            single = term[side]
            assert isinstance(single, Group)
            ((number, weight),) = single.weights.items()
            weights[number] += term[0] * weight
        # A whole Fraction equals an int, so a group with one could be taken for a whole group.
        group = self._interned(
            {n: w.numerator if w.denominator == 1 else w for n, w in weights.items() if w}
        )
        return (1, group, terms[0][2]) if side == 1 else (1, terms[0][1], group)

    def split(self, group: Group) -> list[tuple[Number, Group]]:
        """Return a group as multiples of groups with positive whole weights."""
        if (parts := self._parts.get(group)) is None:
            if group.is_plain:
                parts = [(1, group)]
            else:
                parts = []
                for sign in (1, -1):
                    signed = {n: sign * w for n, w in group.weights.items() if sign * w > 0}
                    whole, unit = in_whole_numbers(signed)
                    parts += [(sign * unit, self._interned(dict(whole)))] if whole else []
            self._parts[group] = parts
        return parts

    def _interned(self, weights: dict[int, Number]) -> Group:
        return self._by_content.setdefault(frozenset(weights.items()), Group(weights))
