"""Which columns hold skills: lists in cells, or a matrix of marks and levels."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from teamhire_cp.data.errors import listing
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation import marks
from teamhire_cp.io.notation.lists import mentioned_in
from teamhire_cp.io.tables import headers
from teamhire_cp.io.tables.headers import LIKELY
from teamhire_cp.io.tables.meanings import are_marks, meanings, rank, sample
from teamhire_cp.io.tables.table import Table

FLAGS = ("remote", "billable", "urgent", "confirmed", "approved", "internal", "on bench")


def mentioned(tables: Sequence[Table]) -> set[str]:
    """Return the keys of all that may be skills in some tables, before they are understood."""
    keys: set[str] = set()
    for table in tables:
        grid, found = table.grid, meanings(table)
        fields = ("skills", "skill-code", "tools", "role")
        listed = table.named.get("skills") or next((found[f] for f in fields if f in found), [])
        for column in listed:
            keys.update(
                key for cell in set(map(str, grid.filled(column))) for key in mentioned_in(cell)
            )
        if "skills" not in found:
            unknown = set(grid.free()).difference(*found.values())
            keys.update(skill_key(str(grid.header.cells[column])) for column in unknown)
        if not listed:  # any column of words may yet be named
            texts = (cells for c in grid.free() if not marks.are_graded(cells := sample(table, c)))
            keys.update(skill_key(str(cell)) for cells in texts for cell in cells)
    return keys


def has_skills(table: Table) -> bool:
    """Whether a table seems to say what skills its records have."""
    found = meanings(table)
    unknown = set(table.grid.free()).difference(*found.values())
    graded = [c for c in unknown if (cells := sample(table, c)) and marks.are_graded(cells)]
    return bool(table.named.get("skills") or {"skills", "tools"} & found.keys() or len(graded) > 1)


def take_skills(table: Table, found: dict[str, list[int]], wanted: Collection[str]) -> None:
    """Take the columns of skills. `wanted` is what the other side may have for skills."""
    grid = table.grid
    unknown = sorted(set(grid.free()).difference(*found.values(), *table.named.values()))
    if "skills" in table.named:
        named = table.named["skills"]
        _take_matrix(table, [c for c in named if _is_graded_skill(table, c, wanted, named=True)])
        listed = [column for column in named if column not in table.matrix]
    else:
        listed = _listing_columns(table, found, wanted)
    if listed:
        table.take("skills", *listed, *_spilled(table, listed, wanted))
        if "skills" not in table.named:
            others = [
                c for field in ("skills", "tools", "other-skills") for c in found.get(field, ())
            ]
            others += [c for c in unknown if _is_graded_skill(table, c, wanted)]
            _point_out(table, [c for c in others if c not in grid.readings and sample(table, c)])
    elif not table.named.get("skills"):
        _find_matrix(table, unknown, wanted)


def ask_for_skills(table: Table, wanted: Collection[str]) -> None:
    """Ask which column has the skills, suggesting the one that has most of the other side's."""
    grid = table.grid
    seen = listing([grid.shown(column) for column in grid.free()], 8)
    option = "skills" if table.side == "experts" else "project-skills"
    texts = [column for column in grid.free() if not marks.are_graded(sample(table, column))]
    likely = max(texts, key=lambda column: _share_wanted(table, column, wanted), default=None)
    advice = f"name a table of skills with --{option} FILE or --sheet {option}=TITLE"
    if likely is not None:
        advice = f"if it is {grid.shown(likely)}, give {table.flag('skills', likely)}"
    grid.ask(f"no skills column{f' among {seen}' * bool(seen)}, and no matrix of marks; {advice}")


def _listing_columns(
    table: Table, found: dict[str, list[int]], wanted: Collection[str]
) -> list[int]:
    listed, tools = found.get("skills", []), found.get("tools", [])
    plain = [c for c in listed if "skill" in headers.normal(table.grid.header.cells[c])]
    if any(rank(table, column) < LIKELY for column in plain):  # then Requirements may be prose
        listed = [c for c in listed if c in plain or rank(table, c) >= LIKELY]
    if table.side == "projects" and len(listed) > 1:  # there, it may well mean optional
        listed = [
            c for c in listed if "secondary" not in headers.normal(table.grid.header.cells[c])
        ]
    matching = [column for column in tools if _share_wanted(table, column, wanted)]
    if listed:
        return listed + matching * (table.side == "experts")
    roles = [column for column in found.get("role", ()) if _share_wanted(table, column, wanted)]
    return (
        found.get("skill-code")
        or matching
        or (tools if _has_no_matrix(table, wanted) else [])
        or roles
    )


def _has_no_matrix(table: Table, wanted: Collection[str]) -> bool:
    return not any(_is_graded_skill(table, column, wanted) for column in table.grid.free())


def _share_wanted(table: Table, column: int, wanted: Collection[str]) -> float:
    keys = [key for cell in sample(table, column) for key in mentioned_in(cell) if key]
    return sum(key in wanted for key in keys) / max(len(keys), 1)


def _is_graded_skill(
    table: Table, column: int, wanted: Collection[str], *, named: bool = False
) -> bool:
    cells = sample(table, column)
    is_wanted = skill_key(str(table.grid.header.at(column))) in wanted
    if named and not is_wanted:
        return bool(cells) and are_marks(cells) and not _share_wanted(table, column, wanted)
    return is_wanted and bool(cells) and marks.are_graded(cells)


def _spilled(table: Table, listed: list[int], wanted: Collection[str]) -> list[int]:
    """Return the columns without a header into which lists run on."""
    grid, spilled = table.grid, []
    for column in listed:
        while (column := column + 1) < grid.width and grid.header.at(column) is None:
            if grid.filled(column) and column not in grid.readings:
                spilled.append(column)
    if any(_share_wanted(table, column, wanted) >= 0.5 for column in spilled):
        return spilled
    _point_out(table, spilled, listed)
    return []


def _point_out(table: Table, columns: list[int], listed: Sequence[int] = ()) -> None:
    if columns:
        flags = (table.flag("skills", c) for c in (*(listed or table.columns["skills"]), *columns))
        shown = listing(list(map(table.grid.shown, columns)), 8)
        table.grid.doubt(
            f"not read as skills: {shown}; to add them, give {' '.join(flags)}", *columns
        )


def _find_matrix(table: Table, unknown: list[int], wanted: Collection[str]) -> None:
    """A column of marks is a skill. One of numbers may be an age, so it must be vouched for."""
    cells = {column: sample(table, column) for column in unknown}
    keys = {column: skill_key(str(table.grid.header.cells[column])) for column in unknown}
    asked = {column for column in unknown if keys[column] in wanted and cells[column]}
    graded = {
        c for c in unknown if marks.are_graded(cells[c]) and (c in asked or keys[c] not in FLAGS)
    }
    taken = {c for c in graded if 2 * sum(marks.mark(x) is None for x in cells[c]) <= len(cells[c])}
    if scored := {column for column in asked - taken if _are_levels(cells[column])}:
        taken |= scored | (graded if table.side == "experts" else set())
    is_lone = len(graded) < len(unknown) and sum(bool(cells[column]) for column in taken) < 2
    if is_lone and not asked & taken:  # such as a yes or no beside a column that was not understood
        return
    _take_matrix(table, sorted(taken))
    if taken and (doubtful := sorted(graded - taken)):
        shown = listing(list(map(table.grid.shown, doubtful)), 8)
        table.grid.doubt(f"not read as skills, as the other table has no such: {shown}", *doubtful)


def _are_levels(cells: list[object]) -> bool:
    return 2 * sum(marks.level_in(cell) is not None for cell in cells) >= len(cells)


def _take_matrix(table: Table, columns: list[int]) -> None:
    table.matrix = columns
    table.grid.readings |= dict.fromkeys(columns, "a skill")
