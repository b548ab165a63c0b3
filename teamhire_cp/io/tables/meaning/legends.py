"""Sheets that say which skill each code stands for."""

from __future__ import annotations

from teamhire_cp.data.values import skill_key
from teamhire_cp.io.tables.fields import SIDES
from teamhire_cp.io.tables.meaning import headers
from teamhire_cp.io.tables.meaning.titles import Glance
from teamhire_cp.io.tables.reading import Meaning, Table

CODE, NAME = "the code of a skill", "the skill for that code"


def columns(glance: Glance, *, coded: bool) -> list[Meaning]:
    """Return a legend's two columns, or none. A plain ID is a code if other sheets are `coded`."""
    found = glance.fields("experts")
    words = list(map(headers.normal, glance.header("experts").cells))
    is_titled = "skills" in glance.kinds or "skill-code" in found

    def headed(*choices: str) -> list[int]:
        return [column for column, word in enumerate(words) if word in choices]

    plain_id = ["id"] if coded and is_titled else []
    codes = found.get("skill-code") or headed("code", "abbreviation", *plain_id)
    names = found.get("skills") or headed("name", "description") * is_titled
    if not codes or not names or any(map(glance.names_records, SIDES)):
        return []
    return [Meaning(codes[0], CODE), Meaning(names[0], NAME)]


def names_by_code(legend: Table) -> dict[str, str]:
    """Return the skill for the key of each code."""
    codes, names = (legend.grid.texts(legend.fields[field]) for field in (CODE, NAME))
    return {skill_key(code): name for code, name in zip(codes, names, strict=True) if name}
