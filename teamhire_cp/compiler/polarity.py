"""Where each expert could be of use, by the signs with which assignments occur in a model.

Taking someone off any other project breaks no constraint and worsens no goal, as all of them then
move the right way or not at all. So the best plans include one without such assignments.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.expressions import Constraint, Expression
from teamhire_cp.language.problems import constraints
from teamhire_cp.language.specification import Specification
from teamhire_cp.language.terms import Group, Operation, Together

RISES, FALLS, EITHER = (1,), (-1,), (1, -1)
# How an operation moves as its first operand rises, and as any other does.
MONOTONY = {
    **dict.fromkeys(("all", "any", "max", "min"), (RISES, RISES)),
    **dict.fromkeys((">=", ">"), (RISES, FALLS)),
    **dict.fromkeys(("<=", "<", "not", "implies"), (FALLS, RISES)),
    **dict.fromkeys(("==", "!=", "xor", "abs"), (EITHER, EITHER)),
    "*": (EITHER, RISES),
}
# A maximum that had better be large is lowered from both sides, so its rows want either change.
PINNED = (("max", 1), ("min", -1))


class UsefulPlaces:
    """Gives the projects where an expert could help. The model is read when that is first asked."""

    def __init__(self, spec: Specification, checkpoint: Checkpoint) -> None:
        self._spec, self._checkpoint = spec, checkpoint
        self._places: dict[int, set[int]] = {}

    def __call__(self, expert: int) -> set[int]:
        if expert not in self._places:
            self._checkpoint()
            self._places[expert] = set().union(
                *(
                    projects
                    for (group, sign), projects in self._helpful.items()
                    if sign * group.weights.get(expert, 0) > 0
                )
            )
        return self._places[expert]

    @cached_property
    def _helpful(self) -> dict[tuple[Group, int], set[int]]:
        """For the members of a group whose weights have a sign, the projects where they help."""
        found: dict[tuple[Group, int], set[int]] = {}
        for people, projects, sign in self._assignments():
            for project, weight in projects.weights.items():
                found.setdefault((people, sign if weight > 0 else -sign), set()).add(project)
        return found

    def _assignments(self) -> Iterator[tuple[Group, Group, int]]:
        """Yield each term of assignments, with 1 if it had better be large, and -1 if small."""
        spec, seen = self._spec, set[tuple[Operation, int]]()
        pending: list[tuple[Expression, int]] = [(goal.loss, -1) for goal in spec.goals]
        stated = constraints(spec, self._checkpoint)
        pending += [(one.claim, 1) for one in stated if isinstance(one.constraint, Constraint)]
        while pending:
            expression, wanted = pending.pop()
            for times, who, where in expression.terms:
                sign = wanted if times > 0 else -wanted
                if isinstance(who, Group) and where:
                    yield who, where, sign
                elif isinstance(who, Operation) and (who, sign) not in seen:
                    seen.add((who, sign))
                    if isinstance(who, Together):
                        yield from ((group, who.projects, sign) for group in _partners(who))
                    for place, operand in enumerate(who.operands):
                        ways = (
                            EITHER if (who.name, sign) in PINNED else MONOTONY[who.name][place > 0]
                        )
                        pending += [(operand, sign * way) for way in ways]


def _partners(together: Together) -> Iterator[Group]:
    """Yield those who are in a pair of positive weight, and those in one of negative weight."""
    for sign in (1, -1):
        pairs = (pair for pair, weight in together.weights.items() if sign * weight > 0)
        yield Group({expert: sign for pair in pairs for expert in pair})
