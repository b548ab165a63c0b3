"""Which sheet or file is which table: by the user's word, by its title, or by its headers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import Sheet
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.answers import Answers, flag
from teamhire_cp.io.tables.grid import header_of
from teamhire_cp.io.tables.table import header_score
from teamhire_cp.io.tables.vocabulary import PERSON, WORK

USUAL_TITLES = {
    "experts": "experts?|people|staff|employees|candidates|freelancers",
    "projects": "projects?|jobs|tasks|postings",
    "rules": "rules",
    "preferences": "preferences",
}
_SKILLS = r"(skills?|competenc\w+)( (matrix|inventory|list|levels|map|mapping))?"
_LIST = "( (list|master|data|pool|roster))?"
_NEEDS = "(skill )?requirements|roles|demand|needs|positions"
_ABSENCES = "bookings|allocations|assignments|absences|leaves?|holidays|vacations?|time off|pto"
_TITLES = {
    "experts": f"{PERSON}s?{_LIST}|team|workforce|roster|bench|externals",
    "projects": f"{WORK}s?{_LIST}|projekte|opportunities|pipeline",
    "skills": f"(({PERSON}|people)s? )?({_SKILLS}|rates|costs|salaries)",
    "project-skills": f"(({WORK}|required|role) )?({_SKILLS}|{_NEEDS})",
    "bookings": rf"(\w+ )?({_ABSENCES})",
    "rules": "constraints",
}


def kinds_titled(title: str) -> list[str]:
    """Return the kinds of table that a title suggests."""
    words = headers.normal(title)
    found = (
        kind
        for titles in (USUAL_TITLES, _TITLES)
        for kind, p in titles.items()
        if re.fullmatch(p, words)
    )
    return list(dict.fromkeys(found))


def has_usual_title(sheet: Sheet, kind: str) -> bool:
    return bool(re.fullmatch(USUAL_TITLES[kind], headers.normal(sheet.title)))


def is_called(sheet: Sheet, title: str) -> bool:
    return skill_key(title) in (skill_key(sheet.title), skill_key(sheet.label))


def fields_of(sheet: Sheet, side: str, answers: Answers) -> dict[str, list[int]]:
    """Return a sheet's columns by what their headers would mean on one side."""
    found: dict[str, list[int]] = {}
    named = {skill_key(h): field for field, given in answers.named(side).items() for h in given}
    for column, cell in enumerate(header_cells(sheet, side, answers)):
        meaning = headers.meaning(cell, side)
        fields = [named.get(skill_key(str(cell))), meaning.field if meaning else None]
        fields += ["id"] * headers.identifies(cell, side)
        for field in filter(None, fields):
            found.setdefault(field, []).append(column)
    return found


def header_cells(sheet: Sheet, side: str, answers: Answers) -> list[Any]:
    return (
        header_of(sheet, lambda cells: header_score(cells, side, answers)).cells
        if sheet.rows
        else []
    )


def main_sheet(side: str, pool: Sequence[Sheet], answers: Answers, place: str) -> Sheet:
    """Choose the sheet that lists a side's records."""
    if len(pool) == 1:
        return pool[0]
    ranks = [_rank(sheet, side, answers) for sheet in pool]
    best = [sheet for sheet, rank in zip(pool, ranks, strict=True) if rank == max(ranks)]
    if not best:
        raise InputError(
            f"{place}: it has no table of {side}; that needs a sheet or a file of its own"
        )
    may_add_others = side == "experts" and max(ranks) >= 4
    if max(ranks) and (len(best) == 1 or may_add_others):
        return best[0]
    titles = ", ".join(sheet.title for sheet in pool)
    advice = " or ".join(flag("sheet", side, sheet.title) for sheet in best[:3])
    raise InputError(
        f"{place}: cannot tell which of its tables ({titles}) holds the {side}; give {advice}"
    )


def lists_more_people(sheet: Sheet, first: Sheet, answers: Answers) -> bool:
    """Whether a sheet such as Contractors has other people, with their skills."""
    found = fields_of(sheet, "experts", answers)
    if "experts" not in kinds_titled(sheet.title) or not {"id", "skills"} <= found.keys():
        return False
    theirs = fields_of(first, "experts", answers)
    return ("cost" in found) == ("cost" in theirs) and _keys(sheet, found).isdisjoint(
        _keys(first, theirs)
    )


def holds(sheet: Sheet, kind: str) -> bool:
    """Whether a sheet is one of rules or of preferences."""
    has_rules = any("rule" in map(headers.normal, row.cells) for row in sheet.rows[:5])
    return has_usual_title(sheet, kind) or (kind in kinds_titled(sheet.title) and has_rules)


def _keys(sheet: Sheet, found: dict[str, list[int]]) -> set[str]:
    cells = (str(row.at(column)) for row in sheet.rows for column in found.get("id", ()))
    return {cell for cell in cells if cell != "None" and not headers.identifies(cell, "experts")}


def names_records(sheet: Sheet, side: str, answers: Answers) -> bool:
    """Whether a header says whose ids it has, unlike a plain `ID` or `Name`."""
    pattern = rf"({PERSON if side == 'experts' else WORK})\b(?! title)"
    cells = (c for c in header_cells(sheet, side, answers) if headers.identifies(c, side))
    return any(re.match(pattern, headers.normal(cell)) for cell in cells)


def _rank(sheet: Sheet, side: str, answers: Answers) -> int:
    if has_usual_title(sheet, side):
        return 5
    kinds, found = kinds_titled(sheet.title), fields_of(sheet, side, answers)
    if "id" not in found and "skills" not in found:
        return 0
    if side in kinds:
        return 4
    if kinds:
        return int(("skills" if side == "experts" else "project-skills") in kinds)
    is_priced = {"id", "cost"} <= fields_of(sheet, "experts", answers).keys()
    people, work = (names_records(sheet, other, answers) for other in headers.SIDES)
    if side == "experts":
        return 3 if is_priced else 2 * (people or not work)
    return 3 if work and not people and not is_priced else 2 * (not is_priced and not people)
