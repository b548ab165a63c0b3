"""Readable names for variables and rows, safe in every solver's file format."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from teamhire_cp.compiler.problem import Problem
from teamhire_cp.compiler.program import Block, Program, Variables
from teamhire_cp.data.rules import experts_named, project_named, spans_engagement
from teamhire_cp.language.specification import Specification, Stated

LONGEST_WORD = 40


class Names:
    """Names such as `assign.ana.shop` and `cover.shop.sql`."""

    def __init__(self, spec: Specification, problem: Problem, *, merged: bool) -> None:
        self._problem, words = problem, spec.vocabulary
        self._experts, self._projects = (
            _safe_words(words.experts.ids),
            _safe_words(words.projects.ids),
        )
        self._kinds = ["all"] if merged else self._projects
        self._skills = _safe_words(
            [group.skill or group.label or "group" for group in problem.sources.skills]
        )
        self._variables = _safe_words([variable.name for variable in problem.sources.variables])
        self._words = words
        self._side = _distinct([self._label(stated) for stated in problem.sources.rows], ".")

    def of_columns(self, program: Program) -> list[str]:
        """Return each variable's name."""
        return [name for group in program.variables for name in self._names(group)]

    def of_rows(self, program: Program) -> list[str]:
        """Return each row's name."""
        return [name for block in program.blocks for name in self._names(block)]

    def _names(self, group: Variables | Block) -> list[str]:
        problem, keys, prefix = self._problem, group.keys, group.name
        if prefix == "side":
            return [self._side[row] for row in keys.tolist()]
        if prefix in ("hire", "limit"):
            parts = [(self._experts, keys)]
        elif prefix in ("assign", "hired"):
            parts = list(zip((self._experts, self._kinds), problem.split(keys), strict=True))
        elif prefix == "capacity":
            numbers = [str(group + 1) for group in range(problem.capacities.loads.shape[1])]
            rows = problem.capacities
            parts = [(self._experts, rows.expert[keys]), (numbers, rows.group[keys])]
        elif prefix == "cover":
            parts = [(self._kinds, problem.need_kind), (self._skills, problem.needs.indices)]
        elif prefix == "variable":
            parts = [(self._variables, keys)]
        else:  # the digits of one long row, or their carries
            prefix = re.sub(r"side-(\d+)", lambda row: f"{self._side[int(row[1])]}.digit", prefix)
            parts = [([str(number + 1) for number in range(keys.max(initial=0) + 1)], keys)]
        words = ([known[key] for key in places.tolist()] for known, places in parts)
        return [".".join((prefix.replace("-", "_"), *word)) for word in zip(*words, strict=True)]

    def _label(self, stated: Stated) -> str:
        if not (rule := stated.rule):
            return f"constraint.{_safe_word(stated.name or '')}".rstrip(".")
        named = [self._experts[self._words.experts.number[e]] for e in experts_named(rule)[:2]]
        if project := project_named(rule):
            is_group = spans_engagement(rule)
            number = self._words.projects.number
            named.append(_safe_word(project) if is_group else self._projects[number[project]])
        return ".".join([rule.name.replace("-", "_"), *named])


def _safe_words(ids: Sequence[str]) -> list[str]:
    """Spell ids in ASCII letters, digits and underscores, keeping them distinct."""
    return _distinct([_safe_word(given) or str(n) for n, given in enumerate(ids, start=1)], "_")


def _safe_word(given: str) -> str:
    plain = unicodedata.normalize("NFKD", given.replace("+", "p").replace("#", "sharp"))
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:LONGEST_WORD]


def _distinct(words: Sequence[str], joint: str) -> list[str]:
    found: dict[str, None] = {}
    for number, word in enumerate(words, start=1):
        while word in found:
            word += f"{joint}{number}"
        found[word] = None
    return list(found)
