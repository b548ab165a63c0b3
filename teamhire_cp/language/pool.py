"""The atoms of one model, each made once, and the range of every term.

A range holds in every plan that meets the constraints which the pool has been told of. The narrower
it is, the smaller the big-M of a row that a condition switches off.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import TypeVar, cast

from teamhire_cp.data.errors import InputError
from teamhire_cp.language.atoms import Atom, Formula, Inequality, Key, Terms
from teamhire_cp.language.checkpoints import Checkpoint, no_limit
from teamhire_cp.language.terms import Group, Variable

MOST_ATOMS = 1_000_000  # they take about two gigabytes, with their rows

A = TypeVar("A", bound=Atom)


class Pool:
    """Shares equal atoms, and knows ranges."""

    def __init__(self, checkpoint: Checkpoint = no_limit) -> None:
        self._checkpoint = checkpoint
        self.negations: dict[Formula, Formula | bool] = {}
        self._atoms: dict[Hashable, Atom] = {}
        self._ranges: dict[Key, tuple[int, int]] = {}
        self._limits: Sequence[int] | None = None
        self._weight_by_limit: dict[Group, Counter[int | None]] = {}
        self._heaviest: dict[Group, list[int]] = {}

    def shared(self, content: Hashable, atom: A, low: int = 0, high: int = 1) -> A:
        """Return the atom that has this content: an earlier one, or else this one."""
        if (known := self._atoms.setdefault(content, atom)) is atom:
            self._ranges[atom, None] = low, high
            self._checkpoint()
            if len(self._atoms) > MOST_ATOMS:
                raise InputError(
                    f"the model comes to more than {MOST_ATOMS:,} conditions, extremes and "
                    "products; state them for fewer people or projects, or for groups of them"
                )
        return cast("A", known)

    def learn_limits(self, limits: Sequence[int]) -> None:
        """Note the most projects that each expert joins, before any range is asked for."""
        self._limits = limits

    def learn(self, row: Inequality) -> None:
        """Note an inequality that holds in every plan. Only one on a single term is of use."""
        if len(row.terms) == 1:
            ((key, times),) = row.terms.items()
            low, high = self.range({key: 1})
            if times > 0:
                self._ranges[key] = min(max(low, -(-row.least // times)), high), high
            else:
                self._ranges[key] = low, max(min(high, row.least // times), low)

    def range(self, terms: Terms) -> tuple[int, int]:
        """Return a least and a most that the terms cannot pass."""
        least = most = 0
        for key, times in terms.items():
            if (ends := self._ranges.get(key)) is None:
                ends = self._ranges[key] = 0, self._most(key)
            least += times * ends[times < 0]
            most += times * ends[times > 0]
        return least, most

    def _most(self, key: Key) -> int:
        who, where = key
        if isinstance(who, Variable):
            return who.high - who.low
        assert isinstance(who, Group)
        if who not in self._weight_by_limit:
            self._weight_by_limit[who] = weights = Counter[int | None]()
            for expert, weight in who.weights.items():
                weights[None if self._limits is None else self._limits[expert]] += int(weight)
        if where is None:
            return self._weight_by_limit[who].total()
        if where not in self._heaviest:
            loads = sorted(map(int, where.weights.values()), reverse=True)
            self._heaviest[where] = [0, *itertools.accumulate(loads)]
        heaviest = self._heaviest[where]  # for each number of projects, the most that they weigh
        return sum(
            weight * heaviest[-1 if limit is None else min(limit, len(heaviest) - 1)]
            for limit, weight in self._weight_by_limit[who].items()
        )
