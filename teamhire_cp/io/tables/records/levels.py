"""Levels, once both sides are read: what they are worth, and whether they matter at all."""

from __future__ import annotations

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import Exact
from teamhire_cp.io.questions import choice, unsettled
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.reading import SKILL, Note, Table
from teamhire_cp.io.tables.records.entries import Entry, Level
from teamhire_cp.io.tables.records.log import Log

Worth = Callable[[Any], float | None]


def split_off_levels(entries: Sequence[Entry], answers: Answers) -> None:
    """Take `Python (Expert)` apart. If each skill is always written alike, it is just a name."""
    listed = list(itertools.chain.from_iterable(entry.skills for entry in entries))
    has_exact = Exact in set(map(type, listed))
    split, forms = {}, defaultdict(set)
    for skill in {skill for skill in listed if type(skill) is str} if has_exact else set(listed):
        parts = marks.split_level(skill)
        if parts and (marks.names_level(parts[1]) or answers.score(parts[1]) is not None):
            split[skill] = parts
        forms[skill_key(split.get(skill, [skill])[0])].add(skill_key(skill))
    if not answers.uses("levels") and all(len(ways) == 1 for ways in forms.values()):
        split = {}
    for entry in entries if split or has_exact else ():
        for number, skill in enumerate(entry.skills):
            name, level = split.get(skill, (skill, None))
            if isinstance(skill, Exact):
                name, level = str(skill), skill.level
            if level is not None:
                entry.levels.append(Level(name, level, entry.place))
                if skill in entry.counts:
                    entry.counts[name] = entry.counts.pop(skill)
            entry.skills[number] = name
        entry.levels = [
            one._replace(skill=split.get(one.skill, [one.skill])[0]) for one in entry.levels
        ]


def settle_levels(
    people: Sequence[Entry], work: Sequence[Entry], answers: Answers, log: Log
) -> None:
    """Set each entry's `levels`, if both sides have some. Level 0 is no skill in any case."""
    held = any(entry.levels for entry in people)
    _settle_numbers(work, answers, log, held=held)
    asked = any(entry.levels for entry in work)
    is_own = any(entry.table.is_own for entry in (*people[:1], *work[:1]))
    is_named = any(key.endswith("level") and header for key, header in answers.column)
    keep = (held and asked) or is_own or is_named or "levels" in answers.use
    graded, worth = [entry for entry in (*people, *work) if entry.levels], _worth_by(answers)
    for entry in graded:
        _score(entry, worth, log, keep=keep)
    if held and asked:
        _require_one_scale(graded, worth, answers, log)
        _point_out_missing(people, work, log)
    elif not keep:
        why = "as no project asks for one" if held else "as the people have none"
        for table, columns in _sources(graded).items():
            shown = f" in {listing(list(map(table.grid.shown, sorted(columns))))}" * bool(columns)
            log.note(Note(f"levels above 0{shown} are not used, {why}", is_minor=held), table)


def _is_in_matrix(level: Level) -> bool:
    table, _, column = level.place
    return column is not None and table.meanings[column].field == SKILL


def _point_out_missing(people: Sequence[Entry], work: Sequence[Entry], log: Log) -> None:
    asked = {skill_key(s) for e in work for s, n in e.fields.get("levels", {}).items() if n > 1}
    if any(e.table.is_own or _is_in_matrix(level) for e in people for level in e.levels[:1]):
        return  # there, 1 looks like a mark, or is left out
    for entry in people:
        levels = entry.fields.get("levels", {})
        for skill in (s for s in entry.skills if s not in levels and skill_key(s) in asked):
            example = f"{quoted(skill)} for the person in row {entry.place.number}"
            log.note(Note(f"a skill with no level has level 1, such as {example}"), entry.table)
            return


def _sources(entries: Sequence[Entry]) -> dict[Table, set[int]]:
    found: defaultdict[Table, set[int]] = defaultdict(set)
    for table, _, column in (level.place for entry in entries for level in entry.levels):
        found[table].update([] if column is None else [column])
    return found


def _settle_numbers(work: Sequence[Entry], answers: Answers, log: Log, *, held: bool) -> None:
    """In the projects' matrix, a number is a level if people have levels, and else a head count."""
    are_counts = answers.numbers == "counts" if answers.numbers else not held
    tables: dict[Table, None] = {}
    for entry in work:
        for level in list(filter(_is_in_matrix, entry.levels)):
            if marks.is_level_word(level.cell):
                continue
            tables[level.place.table] = None
            if are_counts and (number := marks.level_in(level.cell)) is not None:
                if number != int(number):
                    fault = f"a head count must be a whole number, not {number}"
                    log.refuse(InputError(fault), level.place)
                entry.counts[level.skill] = int(number)
                entry.levels.remove(level)
    meant, other = ("head counts", "levels") if are_counts else ("least levels", "counts")
    otherwise = choice("numbers", other, when="if not")
    for table in () if answers.numbers else tables:
        log.note(Note(f"numbers under skills are read as {meant}", [otherwise]), table)


def _score(entry: Entry, worth: Worth, log: Log, *, keep: bool) -> None:
    scores: dict[str, float] = {}
    for skill, cell, place in entry.levels:
        if (score := worth(cell)) is None:
            if keep:
                log.refuse(_unknown_level(cell), place)
        elif scores.setdefault(skill, score) != score and keep:
            log.refuse(
                InputError(f"{quoted(skill)} has two levels: {score} and {scores[skill]}"), place
            )
    if 0 in scores.values() and not entry.table.is_own:  # there, 0 is a level like any other
        entry.skills = [skill for skill in entry.skills if scores.get(skill) != 0]
        scores = {skill: score for skill, score in scores.items() if score}
    if keep and scores:
        entry.fields["levels"] = scores


def _unknown_level(cell: Any) -> InputError:
    if not isinstance(cell, str) or {",", "="} & set(cell):
        return InputError(f"a level is a number or a word, not {quoted(cell)}")
    return unsettled(f"what level is {quoted(cell)}?", *(choice("scale", cell, n) for n in "12345"))


def _worth_by(answers: Answers) -> Worth:
    @functools.lru_cache(maxsize=1000, typed=True)
    def worth(cell: Any) -> float | None:
        is_number = isinstance(cell, int | float) or str(cell).isdecimal()
        score = None if is_number else answers.score(cell)
        score = marks.level_in(cell) if score is None else score
        if score is None and (said := marks.mark(cell)) is not None:
            return int(said)
        return score

    return lambda cell: None if type(cell) in (list, dict) else worth(cell)


def _require_one_scale(entries: Sequence[Entry], worth: Worth, answers: Answers, log: Log) -> None:
    """Expert is 4 among words, but may be 3, 5 or 10 in a firm's numbers."""
    cells = {str(level.cell): level for entry in entries for level in entry.levels}
    scored = {text: level for text, level in cells.items() if worth(level.cell)}
    words = [text for text in scored if marks.is_level_word(text) and answers.score(text) is None]
    if words and len(words) < len(scored):
        scale = choice(
            "scale", marks.usual_scale(words), when="if the words are on the usual scale"
        )
        log.refuse(unsettled("levels are both words and numbers", scale), scored[words[0]].place)
