"""Levels, once both sides are read: what they are worth, and whether they matter at all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import Exact
from teamhire_cp.io.tables.account import UnsettledError
from teamhire_cp.io.tables.answers import Answers, flag
from teamhire_cp.io.tables.entries import Entry, Level
from teamhire_cp.io.tables.grid import Grid


def split_off_levels(entries: Sequence[Entry], answers: Answers) -> None:
    """Take `Python (Expert)` apart. If each skill is always written alike, it is just a name."""
    split, forms = {}, defaultdict(set)
    for skill in {skill for entry in entries for skill in entry.skills if type(skill) is str}:
        parts = marks.split_level(skill)
        if parts and (marks.names_level(parts[1]) or answers.score(parts[1]) is not None):
            split[skill] = parts
        forms[skill_key(split.get(skill, [skill])[0])].add(skill_key(skill))
    if not answers.uses("levels") and all(len(ways) == 1 for ways in forms.values()):
        split = {}
    for entry in entries:
        for number, skill in enumerate(entry.skills):
            name, level = split.get(skill, (skill, None))
            if isinstance(skill, Exact):
                name, level = str(skill), skill.level
            if level is not None:
                entry.levels.append((name, Level(level, entry.place)))
                if skill in entry.counts:
                    entry.counts[name] = entry.counts.pop(skill)
            entry.skills[number] = name
        entry.levels = [(split.get(skill, [skill])[0], level) for skill, level in entry.levels]


def settle_levels(people: Sequence[Entry], work: Sequence[Entry], answers: Answers) -> None:
    """Set each entry's `levels`, if both sides have some. Level 0 is no skill in any case."""
    held = any(entry.levels for entry in people)
    _settle_numbers(work, answers, held=held)
    asked = any(entry.levels for entry in work)
    is_own = any(entry.table.is_own for entry in (*people[:1], *work[:1]))
    is_named = any(key.endswith("level") and header for key, header in answers.column)
    keep = (held and asked) or is_own or is_named or "levels" in answers.use
    for entry in (*people, *work):
        if entry.levels:
            _score(entry, answers, keep=keep)
    if held and asked:
        _require_one_scale((*people, *work), answers)
        _point_out_missing(people, work)
    elif not keep:
        why = "as no project asks for one" if held else "as the people have none"
        for grid, columns in _sources((*people, *work)).items():
            shown = f" in {listing(list(map(grid.shown, sorted(columns))))}" * bool(columns)
            (grid.remark if held else grid.doubt)(f"levels above 0{shown} are not used, {why}")
            for column in columns:
                if grid.readings.get(column) == "level":
                    grid.readings[column] = "not used, but 0 is no skill"


def _point_out_missing(people: Sequence[Entry], work: Sequence[Entry]) -> None:
    asked = {skill_key(s) for e in work for s, n in e.fields.get("levels", {}).items() if n > 1}
    if any(e.table.is_own or level.in_matrix for e in people for _, level in e.levels):
        return  # there, 1 looks like a mark, or is left out
    for entry in people:
        levels = entry.fields.get("levels", {})
        for skill in (s for s in entry.skills if s not in levels and skill_key(s) in asked):
            example = f"{quoted(skill)} for the person in row {entry.row.number}"
            entry.table.grid.doubt(f"a skill with no level has level 1, such as {example}")
            return


def _sources(entries: Sequence[Entry]) -> dict[Grid, set[int]]:
    found: defaultdict[Grid, set[int]] = defaultdict(set)
    for entry in entries:
        for _, level in entry.levels:
            grid, _, column = level.place
            found[grid].update([] if column is None else [column])
    return found


def _settle_numbers(work: Sequence[Entry], answers: Answers, *, held: bool) -> None:
    """In the projects' matrix, a number is a level if people have levels, and else a head count."""
    counts, told = (answers.numbers or ("levels" if held else "counts")) == "counts", set()
    for entry in work:
        for skill, level in list(entry.levels):
            if level.in_matrix and not marks.is_level_word(level.cell):
                number, grid = marks.level_in(level.cell), level.place.grid
                if not answers.numbers and grid not in told:
                    told.add(grid)
                    meant, other = (
                        ("head counts", "levels") if counts else ("least levels", "counts")
                    )
                    grid.doubt(
                        f"numbers under skills are read as {meant}; else give --numbers {other}"
                    )
                if counts and number is not None:
                    with level.place:
                        if number != int(number):
                            raise InputError(f"a head count must be a whole number, not {number}")
                        entry.counts[skill] = int(number)
                    entry.levels.remove((skill, level))


def _score(entry: Entry, answers: Answers, *, keep: bool) -> None:
    scores: dict[str, float] = {}
    for skill, level in entry.levels:
        with level.place:
            score = _worth(level.cell, answers)
            if score is None and keep:
                advice = flag("scale", str(level.cell), "3")
                raise UnsettledError(
                    f"what level is {quoted(level.cell)}? Say so for each word, as in {advice}"
                )
            if score is not None and scores.setdefault(skill, score) != score and keep:
                raise InputError(f"{quoted(skill)} has two levels: {score} and {scores[skill]}")
    if not entry.table.is_own:  # there, 0 is a level like any other
        lacking = {skill for skill, score in scores.items() if not score}
        entry.skills = [skill for skill in entry.skills if skill not in lacking]
        scores = {skill: score for skill, score in scores.items() if score}
    if keep and scores:
        entry.fields["levels"] = scores


def _worth(cell: Any, answers: Answers) -> float | None:
    is_number = isinstance(cell, int | float) or str(cell).isdecimal()
    score = None if is_number else answers.score(cell)
    if score is None and (score := marks.level_in(cell)) is None and marks.mark(cell) is not None:
        return int(bool(marks.mark(cell)))
    return score


def _require_one_scale(entries: Sequence[Entry], answers: Answers) -> None:
    """Expert is 4 among words, but may be 3, 5 or 10 in a firm's numbers."""
    cells = {str(level.cell): level for entry in entries for _, level in entry.levels}
    scored = {text: level for text, level in cells.items() if _worth(level.cell, answers)}
    words = [t for t in scored if marks.is_level_word(t) and answers.score(t) is None]
    if words and len(words) < len(scored):
        scale = flag("scale", marks.usual_scale(words))
        with scored[words[0]].place:
            raise UnsettledError(
                f"levels are both words and numbers; say what the words are, as in {scale}"
            )
