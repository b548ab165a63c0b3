"""Readable names for variables and rows, safe in every solver's file format."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from teamhire_cp.modelling.problem import Problem
from teamhire_cp.modelling.program import Block, Program, Variables

LONGEST_WORD = 40
_BY_EXPERT = ("hire", "limit", "must-hire", "never-hire")
_BY_PAIR = ("assign", "hired", "pin", "forbid")


class Names:
    """Names such as `assign.ana.shop` and `cover.shop.sql`."""

    def __init__(
        self, problem: Problem, experts: Sequence[str], kinds: Sequence[str], skills: Sequence[str]
    ) -> None:
        self._problem = problem
        self._experts, self._kinds, self._skills = map(_safe_words, (experts, kinds, skills))

    def of_columns(self, program: Program) -> list[str]:
        """Return each variable's name."""
        return [name for group in program.variables for name in self._names(group)]

    def of_rows(self, program: Program) -> list[str]:
        """Return each row's name."""
        return [name for block in program.blocks for name in self._names(block)]

    def _names(self, group: Variables | Block) -> list[str]:
        problem, keys = self._problem, group.keys
        if group.name in _BY_EXPERT:
            parts = [(self._experts, keys)]
        elif group.name in _BY_PAIR:
            parts = list(zip((self._experts, self._kinds), problem.split(keys), strict=True))
        elif group.name == "cover":
            parts = [(self._kinds, problem.seat_kind), (self._skills, problem.needs.indices)]
        elif group.name == "max-project-size":
            parts = [(self._kinds, keys)]
        else:
            parts = [([str(number) for number in range(1, len(keys) + 1)], keys)]
        words = ([known[key] for key in numbers.tolist()] for known, numbers in parts)
        prefix = group.name.replace("-", "_")
        return [".".join((prefix, *word)) for word in zip(*words, strict=True)]


def _safe_words(ids: Sequence[str]) -> list[str]:
    """Spell ids in ASCII letters, digits and underscores, keeping them distinct."""
    words: dict[str, None] = {}
    for number, given in enumerate(ids, start=1):
        plain = unicodedata.normalize("NFKD", given.replace("+", "p").replace("#", "sharp"))
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
        word = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:LONGEST_WORD] or str(number)
        while word in words:
            word += f"_{number}"
        words[word] = None
    return list(words)
