"""The sums that every model is built from."""

from __future__ import annotations

from teamhire_cp.data import values
from teamhire_cp.data.instance import Instance
from teamhire_cp.language.expressions import Expression
from teamhire_cp.language.groups import Choice, Vocabulary


class Sums:
    """Makes the expressions of one model. It holds no constraint, and never changes."""

    def __init__(self, instance: Instance, vocabulary: Vocabulary) -> None:
        self.instance, self._vocabulary = instance, vocabulary

    def hired(self, experts: Choice = None) -> Expression:
        """How many are hired of: an id, some ids, a mapping from ids to weights, or everyone."""
        return Expression(self._vocabulary, [(1, self._vocabulary.who(experts), None)])

    def assigned(self, experts: Choice = None, projects: Choice = None) -> Expression:
        """How often these experts work on these projects, each time by both weights.

        It counts all those pairs, whether or not they share a skill.
        """
        words = self._vocabulary
        return Expression(words, [(1, words.who(experts), words.projects.group(projects))])

    def staffed(self, projects: Choice = None) -> Expression:
        """How many of these projects are staffed, and not declined."""
        words, total = self._vocabulary, Expression(self._vocabulary, [])
        for number, weight in words.projects.group(projects).weights.items():
            total += weight * words.switches.get(words.projects.ids[number], 1)
        return total

    def holders(self, skill: str, level: float = 0) -> tuple[str, ...]:
        """The ids of those who hold a skill, at this level or above."""
        return self._vocabulary.holders(skill, values.amount(level, "a level"))

    def tagged(self, tag: str) -> tuple[str, ...]:
        """The ids of those who have a tag; in any case of letters, if nobody has it as given."""
        return self._vocabulary.tagged(self._vocabulary.tag_as_spelled(tag))

    def _with_tag(self, tag: str) -> tuple[str, ...]:
        """The same for rules, whose tags count letter for letter, as they do in the checker."""
        return self._vocabulary.tagged(tag)

    @property
    def value(self) -> Expression:
        """What the optional projects that are staffed are worth."""
        return self._vocabulary.value

    @property
    def cost(self) -> Expression:
        """What the hires and their hours cost."""
        return Expression(self._vocabulary, list(self._vocabulary.cost))
