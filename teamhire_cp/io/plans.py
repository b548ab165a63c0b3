"""Plans as tables: our own workbook or CSV, perhaps edited by hand, or a sheet of allocations."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from teamhire_cp.data import checker
from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.instance import MINOR, Instance
from teamhire_cp.data.recognising.mentions import Allocation, Mention
from teamhire_cp.data.recognising.plans import Recognised, recognised
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.data.result import BY_HAND, Result
from teamhire_cp.data.unproved import result_of
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import HEADER_SEARCH_ROWS, Sheet, Unreadable
from teamhire_cp.io.notation.dates import DAY_ZERO, DateStyle
from teamhire_cp.io.notation.marks import is_blank, mark
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.grid import Grid, attempt
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.sources import Opener

TITLES = r"(\w+ )?(assignments|allocations|bookings|plan|staffing)"
MOST_HALF_EDITED = 2  # more such rows suggest that the ids have changed since
OUR_SHEETS = ("summary", "team", "declined")  # which are read beside the assignments
_WORK = f"({vocabulary.WORK}|deal)"
HEADERS = {  # a column takes the first field that it fits
    "project id": rf"{_WORK} ?{vocabulary.NUMBER}",
    "project": _WORK,
    "project name": rf"{_WORK} ?(name|title)",
    "person id": rf"{vocabulary.PERSON} ?{vocabulary.NUMBER}",
    "person": vocabulary.PERSON,
    "person name": rf"(({vocabulary.PERSON}|full) ?)?name|who",
    "role": "(project )?(role|position)( (name|title))?",
    "skills": "skills",
    **vocabulary.BOOKING_ENDS,
}


class _Row(NamedTuple):
    place: str
    person: Mention | None
    project: Mention | None


def read_plan(path: Path, instance: Instance) -> Result:
    """Return the plan that a file's rows give, unchecked, with its figures worked out anew."""
    sheets = Opener(Answers()).file(path, "bookings")
    by_title = {skill_key(sheet.title): sheet for sheet in sheets if len(sheets) > 1}
    is_ours = {"summary", "team", "assignments"} <= by_title.keys()
    grid = _grid(_sheet_of_allocations(sheets, path))
    rows, unused = _rows(grid)
    ours = {title: _records(by_title.get(title) if is_ours else None) for title in OUR_SHEETS}
    team = {_member(cells): cells.get("projects") for cells in ours["team"] if "expert" in cells}
    allocations = [
        Allocation(_as_edited(person, project, team), project)
        for _, person, project in rows
        if person and project
    ]
    _require_one_meaning(rows, allocations, instance, unedited=team)
    idle = [row.person for row in rows if row.person and not row.project]
    idle += [member for member, projects in team.items() if not projects]
    is_firms = not is_ours and "expert" not in grid.header.cells
    found = recognised(allocations, instance, () if is_firms else idle)
    notes = [f"{path.name}: {note}" for note in found.notes]
    notes += (f"{path.name}: {doubt}" for doubt in grid.sheet.doubts)
    halves = [row.place.rpartition(", ")[2] for row in rows if not (row.person and row.project)]
    if halves and is_firms:
        notes.append(f"{path.name}: not used, for lack of a person or a project: {listing(halves)}")
    if unused and is_firms:
        notes.append(f"{MINOR}{path.name}: not used: {listing(unused, 12)}")
    summary = {cells.get("item"): cells.get("value") for cells in ours["summary"]}
    declined = {cells.get("project") for cells in ours["declined"]}
    declined |= {row.project.id for row in rows if row.project and not row.person}
    return _result(instance, found, summary, declined, notes)


def _sheet_of_allocations(sheets: Sequence[Sheet], path: Path) -> Sheet:
    titled = [s for s in sheets if len(sheets) == 1 or headers.says(s.title, TITLES)]
    fitting = [sheet for sheet in titled if sheet.rows and _is_header(_grid(sheet).header.cells)]
    if len(fitting) > 1:
        titles = " and ".join(sheet.title for sheet in fitting)
        raise InputError(f"{path}: both {titles} could be the plan; save one as a file of its own")
    if not fitting:
        where = "no sheet called Assignments or Allocations has" if len(sheets) > 1 else "it lacks"
        raise InputError(f"{path}: {where} a column for the person and one for the project")
    return fitting[0]


def _columns(cells: Sequence[Any]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, cell in enumerate(cells):
        fitting = [field for field, pattern in HEADERS.items() if headers.says(cell, pattern)]
        if fitting:
            found.setdefault(fitting[0], column)
    return found


def _is_header(cells: Sequence[Any]) -> bool:
    return {"person", "project"} <= {field.split()[0] for field in _columns(cells)}


def _grid(sheet: Sheet) -> Grid:
    first = sheet.rows[:HEADER_SEARCH_ROWS]
    return Grid.under(next((row for row in first if _is_header(row.cells)), first[0]), sheet)


def _rows(grid: Grid) -> tuple[list[_Row], list[str]]:
    """Return what each row names, and the headers of the other columns."""
    columns = _columns(grid.header.cells)
    texts = {field: grid.texts([column]) for field, column in columns.items()}
    dated = [grid.columns[columns[end]].distinct for end in ("start", "end") if end in columns]
    style = DateStyle.of((cell for cells in dated for cell in cells), None, DAY_ZERO)
    found = []
    for number, row in enumerate(grid.rows):
        place = f"{grid.sheet.name}, row {row.number}"
        cells = {field: row.at(column) for field, column in columns.items()}
        if bad := next((cell for cell in cells.values() if isinstance(cell, Unreadable)), None):
            raise InputError(f"{place}: it has {bad}")
        said = {f: texts[f][number] for f in columns if texts[f][number] and not is_blank(cells[f])}
        # Dates only tell roles apart, so one that cannot be read does no harm.
        ends = {e: attempt(style.read, cells[e], e) for e in ("start", "end") if cells.get(e)}
        ends = {end: day for end, day in ends.items() if not isinstance(day, InputError)}
        found.append(_Row(place, _mention(said, "person"), _project(said, ends)))
    used = set(columns.values())
    others = (c for c, column in enumerate(grid.columns) if column.filled and c not in used)
    return found, list(map(grid.shown, others))


def _mention(said: Mapping[str, str], what: str, suffix: str = "") -> Mention | None:
    """A column headed Person is the name beside an id, and the id beside a name."""
    fields = f"{what} id", what, f"{what} name"
    texts = [said[field] + suffix for field in fields if field in said]
    return Mention(texts[0], texts[-1] if len(texts) > 1 else None) if texts else None


def _project(said: Mapping[str, str], ends: Mapping[str, Any]) -> Mention | None:
    role = f": {said['role']}" if "role" in said else ""
    skills = tuple(filter(None, map(str.strip, said.get("skills", "").split(";"))))
    mention = _mention(said, "project", role)
    return mention and mention._replace(skills=skills, **ends)


def _records(sheet: Sheet | None) -> list[dict[str, Any]]:
    """Return the rows of one of our own sheets, without their blank cells."""
    header, *rows = [row.cells for row in (sheet.rows if sheet else ())] or [[]]
    return [{h: c for h, c in zip(header, cells, strict=False) if c is not None} for cells in rows]


def _member(cells: Mapping[str, Any]) -> Mention:
    return Mention(str(cells["expert"]), cells.get("name") and str(cells["name"]))


def _as_edited(person: Mention, project: Mention, team: Mapping[Mention, Any]) -> Mention:
    """Where only the id or only the name was changed, the sheet Team shows which one is stale."""
    if not person.name or person in team:
        return person
    before = [member for member, theirs in team.items() if f"; {project.id}; " in f"; {theirs}; "]
    if any(member.name == person.name for member in before):
        return Mention(person.id)
    return Mention(person.name) if any(member.id == person.id for member in before) else person


def _require_one_meaning(
    rows: Sequence[_Row],
    allocations: Sequence[Allocation],
    instance: Instance,
    unedited: Collection[Mention],
) -> None:
    """Among rows whose ids and names agree, the odd one in which they do not is half edited."""
    places = [row.place for row in rows if row.person and row.project]
    sides: list[Mapping[str, Expert | Project]] = [instance.expert_by_id, instance.project_by_id]
    for side, known in enumerate(sides):
        mentions = zip(places, (allocation[side] for allocation in allocations), strict=True)
        both = [(place, m, known[m.id]) for place, m in mentions if m.name and m.id in known]
        names = {record.name for record in known.values()}
        odd = [one for one in both if one[1].name != one[2].name and one[1].name in names]
        odd = [one for one in odd if one[1] not in unedited]
        if 0 < len(odd) <= min(MOST_HALF_EDITED, len(both) / 4):
            raise InputError(*_clashes(odd))


def _clashes(odd: Sequence[tuple[str, Mention, Expert | Project]]) -> Iterator[str]:
    for place, mention, record in odd:
        both = f"{quoted(mention.id)} is {quoted(record.name)}, not {quoted(mention.name)}"
        yield f"{place}: {both}; clear the cell that is wrong"


def _result(
    instance: Instance,
    found: Recognised,
    summary: Mapping[Any, Any],
    listed_as_declined: set[Any],
    notes: Sequence[str],
) -> Result:
    partial, problem = bool(mark(summary.get("partial"))), summary.get("problem")
    problem = "pfth" if problem == "pfth" else "pcth"
    declined: list[str] = []
    for parts in instance.engagements:
        is_empty = not any(found.assignments[project.id] for project in parts)
        is_meant = parts[0].id in listed_as_declined or any(p.skills or p.seats for p in parts)
        if is_empty and is_meant and (partial or not checker.is_required(parts)):
            declined += [project.id for project in parts]
    plan = found.team, found.assignments, declined
    result = result_of(instance, *plan, problem=problem, partial=partial, method=BY_HAND)
    return replace(result, warnings=tuple(notes))
