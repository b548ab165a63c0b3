"""A presolved problem's needs, under the numbers that they have in a certificate."""

from __future__ import annotations

import itertools
from collections import defaultdict
from fractions import Fraction

import numpy as np

from teamhire_cp.certificates.checking import for_verifier
from teamhire_cp.certificates.derivation import Case, Derivation, Pricing
from teamhire_cp.compiler.arrays import Floats, Ints, ints, row
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.data.instance import Instance


class Numbering:
    """The compiler knows a skill only by its holders, so that is how needs are matched.

    A need of a kind of project stands for one need of each of its copies, and they share its price.
    """

    def __init__(
        self, instance: Instance, compiled: Problem, presolved: Problem, origin: Ints | None
    ) -> None:
        """`origin` has the projects of each kind in turn. It is None if all were merged."""
        theirs, holders = for_verifier(instance), defaultdict(list)
        assert theirs.cost == compiled.cost.tolist()
        for expert, held in enumerate(theirs.holds):
            for skill in held:
                holders[skill].append(expert)
        groups: dict[tuple[int, ...], int] = {}
        skills = range(compiled.needs.shape[1])
        ours = [groups.setdefault(tuple(row(compiled.holders, n).tolist()), n) for n in skills]
        group_of = {skill: groups[tuple(holders[skill])] for _, skill in theirs.needs(merged=True)}
        needs = theirs.needs(merged=origin is None)
        numbers = {(project, group_of[skill]): n for n, (project, skill) in enumerate(needs)}
        copies = np.split(ints([0]) if origin is None else origin, np.cumsum(presolved.copies))
        places = zip(presolved.need_kind.tolist(), presolved.needs.indices.tolist(), strict=True)
        self.of_need = [[numbers[p, ours[s]] for p in copies[kind].tolist()] for kind, s in places]
        self._all, self._count = ints(itertools.chain(*self.of_need)), len(needs)
        self._copies = presolved.copies[presolved.need_kind]

    def prices(self, of_ours: Floats) -> Floats:
        """Return the prices of the problem's needs as those of the certificate's."""
        return np.bincount(self._all, np.repeat(of_ours, self._copies), self._count).astype(float)


def of_shortage(instance: Instance, compiled: Problem, skill: int) -> Derivation:
    """Return why there is no plan: a skill has more needs than its holders can meet."""
    numbering = Numbering(instance, compiled, compiled, np.arange(compiled.n_kinds))
    prices = numbering.prices(1.0 * (compiled.needs.indices == skill))
    reason = Pricing(Fraction(1), of_needs=prices, with_cost=False)
    return Derivation(Case(least=compiled.span[1] + 1, reason=reason))
