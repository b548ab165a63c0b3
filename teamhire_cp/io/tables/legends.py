"""Sheets that say which skill each code stands for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import Sheet
from teamhire_cp.io.tables import headers, sorting
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.grid import Grid
from teamhire_cp.io.tables.identity import text_at
from teamhire_cp.io.tables.table import header_score


class Legend(NamedTuple):
    """A table with its columns of codes and of names."""

    grid: Grid
    code: int
    name: int

    @classmethod
    def of(cls, sheet: Sheet, answers: Answers, account: Account, *, coded: bool) -> Legend | None:
        """Return a sheet as a legend, if it is one. A plain ID is a code if others are `coded`."""
        found = sorting.fields_of(sheet, "experts", answers)
        words = list(map(headers.normal, sorting.header_cells(sheet, "experts", answers)))
        is_titled = "skills" in sorting.kinds_titled(sheet.title) or "skill-code" in found

        def headed(*choices: str) -> list[int]:
            return [column for column, word in enumerate(words) if word in choices]

        codes = found.get("skill-code") or headed(
            "code", "abbreviation", *["id"] * (coded and is_titled)
        )
        names = found.get("skills") or headed("name", "description") * is_titled
        joins_records = any(sorting.names_records(sheet, side, answers) for side in headers.SIDES)
        if not codes or not names or joins_records:
            return None
        grid = Grid(
            sheet, lambda cells: header_score(cells, "experts", answers), "", answers, account
        )
        return cls(grid, codes[0], names[0])


def has_codes(sheets: Sequence[Sheet], answers: Answers) -> bool:
    """Whether some sheet has a header such as Skill ID."""
    return any("skill-code" in sorting.fields_of(sheet, "experts", answers) for sheet in sheets)


def names_by_code(legends: Sequence[Legend], skills: set[str], *, coded: bool) -> dict[str, str]:
    """Return the name for each of these keys. Codes that both sides merely share need none."""
    found: dict[str, str] = {}
    for grid, code, name in legends:
        pairs = {skill_key(text_at(row, [code])): text_at(row, [name]) for row in grid.rows}
        names = {key: text for key, text in pairs.items() if key in skills and text}
        if names and (coded or not skills.isdisjoint(map(skill_key, pairs.values()))):
            found |= names
            grid.readings |= {code: "the code of a skill", name: "the skill for that code"}
    return found
