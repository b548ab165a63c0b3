"""A compiled problem's needs, under the numbers that they have in a certificate."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

import numpy as np

from teamhire_cp.certificates.checking import for_verifier
from teamhire_cp.certificates.derivation import Case, Derivation, Pricing
from teamhire_cp.compiler.arrays import Floats, ints, row
from teamhire_cp.compiler.problem import Problem
from teamhire_cp.data.instance import Instance


class Numbering:
    """The compiler knows a skill only by its holders, so that is how needs are matched."""

    def __init__(self, instance: Instance, compiled: Problem, *, merged: bool) -> None:
        theirs, holders = for_verifier(instance), defaultdict(list)
        assert theirs.cost == compiled.cost.tolist()
        for expert, held in enumerate(theirs.holds):
            for skill in held:
                holders[skill].append(expert)
        groups: dict[tuple[int, ...], int] = {}
        skills = range(compiled.needs.shape[1])
        ours = [groups.setdefault(tuple(row(compiled.holders, n).tolist()), n) for n in skills]
        group_of = {skill: groups[tuple(holders[skill])] for _, skill in theirs.needs(merged=True)}
        needs = theirs.needs(merged)
        numbers = {(project, group_of[skill]): n for n, (project, skill) in enumerate(needs)}
        places = zip(compiled.need_kind.tolist(), compiled.needs.indices.tolist(), strict=True)
        wanted = [(0, skill) for skill in skills] if merged else places
        self.of_need = ints(numbers[project, ours[skill]] for project, skill in wanted)
        self.count = len(needs)

    def prices(self, of_ours: Floats) -> Floats:
        """Return the prices of the problem's needs as those of the certificate's."""
        return np.asarray(np.bincount(self.of_need, of_ours, self.count), dtype=float)


def of_shortage(instance: Instance, compiled: Problem, skill: int) -> Derivation:
    """Return why there is no plan: a skill has more needs than its holders can meet."""
    prices = Numbering(instance, compiled, merged=False).prices(
        1.0 * (compiled.needs.indices == skill)
    )
    reason = Pricing(Fraction(1), of_needs=prices, with_cost=False)
    return Derivation(Case(least=compiled.span[1] + 1, reason=reason))
