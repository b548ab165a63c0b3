"""The sums that every model is built from."""

from __future__ import annotations

from typing import Any

from teamhire_cp.data import values
from teamhire_cp.data.instance import Instance
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.groups import Choice, Vocabulary
from teamhire_cp.language.pairs import assignment_terms, together_terms

PairWeights = Any  # a mapping from pairs of ids, or a DataFrame


class Sums:
    """Makes the expressions of one model. It holds no constraint, and never changes."""

    def __init__(self, instance: Instance, vocabulary: Vocabulary) -> None:
        self.instance, self._vocabulary = instance, vocabulary

    def hired(self, experts: Choice = None) -> Expression:
        """The weighted count of hired experts.

        Args:
            experts: An id, some ids, a mapping from ids to weights, or None for all.

        Returns:
            An expression.

        Raises:
            InputError: An id is unknown, or a weight is no number.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> _ = model.add(model.hired(["G", "H"]) <= 1)
            >>> model.solve().cost
            22.0
        """
        return Expression(self._vocabulary, [(1, self._vocabulary.who(experts), None)])

    def assigned(
        self, experts: Choice = None, projects: Choice = None, *, pairs: PairWeights | None = None
    ) -> Expression:
        """The weighted count of assignments of these experts to these projects.

        Each assignment counts with the product of its weights, whether or not the expert brings the
        project a skill.

        Args:
            experts: An id, some ids, a mapping from ids to weights, or None for all.
            projects: The same for projects.
            pairs: A weight for each assignment: a mapping from `(expert, project)`, or a DataFrame
                of experts by projects. One that is not listed has the weight 0.

        Returns:
            An expression.

        Raises:
            InputError: An id is unknown, or a weight is no number.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.minimize(model.cost + 100 * model.assigned())
            >>> model.solve().status
            'optimal'
        """
        words = self._vocabulary
        who, where = words.who(experts), words.projects.group(projects)
        if pairs is None:
            return Expression(words, [(1, who, where)])
        return Expression(words, assignment_terms(words, pairs, who, where))

    def together(self, weights: PairWeights, projects: Choice = None) -> Expression:
        """The communication cost: each pair's weight, times the projects that the two share.

        Args:
            weights: A mapping from `(expert, expert)`, or a DataFrame of experts by experts. Each
                entry counts, so a pair that is listed in both orders counts twice.
            projects: An id, some ids, a mapping from ids to weights, or None for all.

        Returns:
            An expression.

        Raises:
            InputError: An id is unknown, or a weight is no number.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> friction = model.together({("C", "D"): 5, ("G", "H"): 2})
            >>> model.minimize(model.cost + friction)
            >>> model.evaluate(friction, model.solve())
            0.0
        """
        words = self._vocabulary
        return Expression(
            words, together_terms(words, weights, words.projects.group(projects)), 0, 1
        )

    def staffed(self, projects: Choice = None) -> Expression:
        """The weighted count of projects that are staffed, and not declined.

        Args:
            projects: An id, some ids, a mapping from ids to weights, or None for all.

        Returns:
            An expression.

        Raises:
            InputError: An id is unknown, or a weight is no number.

        Example:
            >>> model = th.pcth(th.read("example:paper"), partial=True)
            >>> _ = model.add(model.staffed() <= 3)
            >>> len(model.solve().declined)
            1
        """
        words, total = self._vocabulary, Expression(self._vocabulary, [])
        for number, weight in words.projects.group(projects).weights.items():
            total += weight * words.switches.get(words.projects.ids[number], 1)
        return total

    def holders(self, skill: str, level: float = 0) -> tuple[str, ...]:
        """Find the experts who hold a skill.

        Args:
            skill: The skill, in any letter case.
            level: The least level that counts.

        Returns:
            Their ids, to give to `hired` or `assigned`.

        Raises:
            InputError: The skill is unknown, or the level is negative.

        Example:
            >>> ana = th.Expert("ana", 5, ["sql"], levels={"sql": 3})
            >>> th.Model(th.Instance([ana, th.Expert("bo", 4, ["sql"])], [])).holders("sql", 2)
            ('ana',)
        """
        return self._vocabulary.holders(skill, values.amount(level, "a level"))

    def tagged(self, tag: str) -> tuple[str, ...]:
        """Find the experts who have a tag. If nobody has it, results carry a warning.

        Args:
            tag: The tag. Letter case is ignored if nobody has it as given.

        Returns:
            Their ids, to give to `hired` or `assigned`.

        Raises:
            InputError: The tag is not text.

        Example:
            >>> ana = th.Expert("ana", 5, ["sql"], tags=["Senior"])
            >>> th.Model(th.Instance([ana], [])).tagged("senior")
            ('ana',)
        """
        return self._vocabulary.tagged(self._vocabulary.tag_as_spelled(tag))

    def _with_tag(self, tag: str) -> tuple[str, ...]:
        """The same for rules, whose tags count letter for letter, as they do in the checker."""
        return self._vocabulary.tagged(tag)

    @property
    def value(self) -> Expression:
        """The total value of the projects that are staffed, as an expression."""
        return self._vocabulary.value

    @property
    def cost(self) -> Expression:
        """The cost of the hires and of their hours, but for the salaried, as an expression."""
        return Expression(self._vocabulary, list(self._vocabulary.cost))

    @property
    def payroll(self) -> Expression:
        """What the salaried people in the team and their hours come to, as an expression."""
        return Expression(self._vocabulary, list(self._vocabulary.payroll))
