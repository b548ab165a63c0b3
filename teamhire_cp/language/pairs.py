"""Weights for pairs of ids, from a mapping or a table."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.language.groups import Roster, Vocabulary, weight_of
from teamhire_cp.language.terms import Group, Number, Term, Together, shown


def assignment_terms(words: Vocabulary, given: Any, experts: Group, projects: Group) -> list[Term]:
    """Return a weight for each assignment as terms: one for each project, or for each expert."""
    by_project: defaultdict[int, dict[int, Number]] = defaultdict(dict)
    by_expert: defaultdict[int, dict[int, Number]] = defaultdict(dict)
    for expert, project, weight in _entries(given, words.experts, words.projects):
        if weight := weight * experts.weights.get(expert, 0) * projects.weights.get(project, 0):
            by_project[project][expert] = by_expert[expert][project] = _plain(weight)
    who, where = words.experts.of_weights, words.projects.of_weights
    if len(by_project) <= len(by_expert):
        return [(1, who(weights), where({project: 1})) for project, weights in by_project.items()]
    return [(1, who({expert: 1}), where(weights)) for expert, weights in by_expert.items()]


def together_terms(words: Vocabulary, given: Any, projects: Group) -> list[Term]:
    """Return the terms of `together`. Someone shares each of their projects with themselves."""
    totals: defaultdict[tuple[int, int], Number] = defaultdict(int)
    for one, other, weight in _entries(given, words.experts, words.experts):
        totals[min(one, other), max(one, other)] += weight
    alone = {one: weight for (one, other), weight in totals.items() if one == other and weight}
    pairs = {(a, b): _plain(weight) for (a, b), weight in totals.items() if a != b and weight}
    ids, first = words.experts.ids, itertools.islice(pairs.items(), 1)
    entries = [f"{(ids[a], ids[b])}: {shown(weight)}" for (a, b), weight in first]
    label = f"{{{', '.join(entries + [f'... {len(pairs):,} in all'] * (len(pairs) > 1))}}}"
    terms: list[Term] = [(1, Together("together", (), pairs, projects, label), None)]
    return [*terms, (1, words.experts.of_weights(alone), projects)] if alone else terms


def _entries(given: Any, rows: Roster, columns: Roster) -> Iterator[tuple[int, int, Number]]:
    """Yield both numbers and the weight of each pair."""
    seen = set()
    for pair, weight in _items(given):
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"a weight's key must be a pair of ids, not {quoted(pair)}")
        if (numbers := (rows.number_of(pair[0]), columns.number_of(pair[1]))) in seen:
            raise InputError(f"the pair {quoted(pair)} is given a weight twice")
        seen.add(numbers)
        try:
            yield *numbers, weight_of(pair, weight)
        except InputError as error:
            if isinstance(given, Mapping):
                raise
            raise InputError(f"{error}; if blanks mean no weight, give table.fillna(0)") from None


def _items(given: Any) -> Iterator[tuple[Any, Any]]:
    dimensions = getattr(given, "ndim", None) if hasattr(given, "items") else None
    if isinstance(given, Mapping):
        yield from given.items()
    elif dimensions == 1:
        yield from zip(given.keys(), given.array, strict=True)
    elif dimensions == 2:
        for column, series in given.items():
            yield from (((row, column), weight) for row, weight in _items(series))
    else:
        raise InputError(
            "the weights must be a mapping from pairs of ids, or a DataFrame with ids as its index "
            f"and columns, not {quoted(given)}"
        )


def _plain(weight: Number) -> Number:
    return weight.numerator if weight.denominator == 1 else weight
