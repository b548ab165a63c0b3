"""The readers: each file's format is told from its content, not from its name."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any

from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.io import files, json_format, orlib, sheets, workbooks
from teamhire_cp.io.decoding import decode
from teamhire_cp.io.sheets import Sheet
from teamhire_cp.io.tables import headers, rules
from teamhire_cp.io.tables.entries import Table
from teamhire_cp.io.tables.own_columns import fields_in_use

EXAMPLE_PREFIX = "example:"
TABLES = ("experts", "projects", "rules", "preferences")
SHEET_TITLES = {
    "experts": ("experts", "expert", "people", "staff", "employees", "candidates", "freelancers"),
    "projects": ("projects", "project", "jobs", "tasks", "postings"),
    "rules": ("rules",),
    "preferences": ("preferences",),
}
COLUMN_OPTIONS = ("id", "cost", "limit", "skills", "project-id", "project-skills")


def read(
    path: files.AnyPath,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    use: str | Iterable[str] = (),
) -> Instance:
    """Read an instance: JSON, a workbook, a folder of tables, OR-Library, or `example:NAME`.

    The keywords are those of `read_tables`.
    """
    reader = _Reader(columns or {}, encoding, decimal, fields_in_use(use))
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"expected a path, not {type(path).__name__}; read_tables takes DataFrames"
        )
    if str(path).startswith(EXAMPLE_PREFIX):
        return _example(str(path).removeprefix(EXAMPLE_PREFIX))
    name = Path(path).stem.strip() or None
    if os.path.isdir(path):
        return reader.instance(_tables_in(Path(path)), name)
    with files.blaming(path):
        content = files.read_bytes(path)
        if not workbooks.is_workbook(content):
            text = decode(content, encoding, path)
            if orlib.looks_like(text):
                return orlib.parse(text, name or "set cover")
            if text.lstrip().startswith(("{", "[")) or Path(path).suffix.lower() == ".json":
                return json_format.parse_instance(text)
            raise InputError(
                "it is no instance; if it is one of two tables, give --experts and --projects"
            )
        book, title = workbooks.read_sheets(str(path), content)
        found = {kind: sheet for kind in TABLES if (sheet := reader.pick(book, kind))}
        if found["experts"] is found["projects"]:
            raise InputError("a workbook needs two sheets, named Experts and Projects")
    return reader.instance(found, (title or "").strip() or name)


def read_tables(
    experts: Any,
    projects: Any,
    *,
    rules: Any = None,
    preferences: Any = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    use: str | Iterable[str] = (),
) -> Instance:
    """Read an instance from tables, each a DataFrame or the path of a CSV, TSV or xlsx file.

    Args:
        experts: Ids, costs, skills and perhaps limits.
        projects: Ids and skills.
        rules: One rule a row.
        preferences: Expert, project and score.
        columns: Headers that are not recognised, under the keys id, cost, limit, skills,
            project-id and project-skills. An empty header says that there is no such column.
        encoding: The code page of text files that are not Unicode, such as `cp1250`.
        decimal: `.` or `,`, where the numbers do not tell.
        use: Which further columns count, in a table that we did not write: `dates`, `values`,
            `hours`, `loads`, `bookings`, `rates`, `levels`, `tags`, `roles`, `names` or `all`.
    """
    given = dict(zip(TABLES, (experts, projects, rules, preferences), strict=True))
    tables = {
        kind: table for kind, table in given.items() if table is not None or kind in TABLES[:2]
    }
    return _Reader(columns or {}, encoding, decimal, fields_in_use(use)).instance(tables, None)


def read_result(path: files.AnyPath) -> Result:
    """Read a result from JSON."""
    with files.blaming(path):
        return json_format.parse_result(decode(files.read_bytes(path), None, path))


@dataclass
class _Reader:
    columns: Mapping[str, str]
    encoding: str | None
    decimal: str | None
    use: set[str]
    _known_skills: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if not isinstance(self.columns, Mapping) or not all(
            isinstance(k, str) for k in self.columns
        ):
            raise InputError(f"columns must map fields to headers, not {quoted(self.columns)}")
        self.columns = {
            key.replace("_", "-"): "" if header is None else str(header)
            for key, header in self.columns.items()
        }
        for key in self.columns:
            require_choice("column", key, COLUMN_OPTIONS)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")

    def instance(self, sources: Mapping[str, Any], name: str | None) -> Instance:
        """Build an instance, reporting the faults of both tables together."""

        def table(kind: str) -> Table:
            sheet = self._sheet(sources[kind], kind)
            return Table(sheet, kind, self._named(kind), self.decimal, self._known_skills, self.use)

        def extras(kind: str) -> list[Any]:
            return rules.records(self._sheet(sources[kind], kind), kind, plain, self.decimal)

        tables = _for_each(TABLES[:2], table)
        plain = Instance(name=name, **_for_each(TABLES[:2], lambda kind: tables[kind].records()))
        more = _for_each([kind for kind in TABLES[2:] if kind in sources], extras)
        return plain.replace(**more) if more else plain

    def pick(self, book: Mapping[str, Sheet], kind: str) -> Sheet | None:
        """Choose a workbook's sheet by its title, or else by its header."""
        titled = [
            s for title, s in book.items() if headers.normal(title) in SHEET_TITLES[kind] and s.rows
        ]
        if kind in TABLES[2:]:
            return titled[0] if titled else None
        filled = [sheet for sheet in book.values() if sheet.rows]
        fitting = titled or [sheet for sheet in filled if self._kind_of(sheet) == kind]
        if len(fitting) == 1 or len(filled) == 1:
            return (fitting or filled)[0]
        raise InputError(
            f"cannot tell which of the sheets ({', '.join(book)}) holds the {kind}; "
            f"name it {kind.capitalize()}"
        )

    def _kind_of(self, sheet: Sheet) -> str | None:
        rows = [
            row.cells
            for row in sheet.rows[: sheets.HEADER_SEARCH_ROWS]
            if sum(c is not None for c in row.cells) > 1
        ]
        if any(
            {"id", "cost"} <= headers.recognised(cells, "experts", self._named("experts"))
            for cells in rows
        ):
            return "experts"
        return "projects" if any(self._score(cells, "projects") for cells in rows) else None

    def _sheet(self, source: Any, kind: str) -> Sheet:
        if isinstance(source, Sheet):
            return source
        if not isinstance(source, str | os.PathLike):
            with files.blaming(kind):
                from teamhire_cp.io.frames import from_frame

                def is_id(header: str) -> bool:
                    return "id" in headers.recognised([header], kind, self._named(kind))

                return from_frame(
                    f"the {kind} DataFrame", source, is_id if kind in TABLES[:2] else None
                )
        with files.blaming(source):
            content = files.read_bytes(source)
            if workbooks.is_workbook(content):
                book = workbooks.read_sheets(str(source), content)[0]
                if sheet := self.pick(book, kind) or (len(book) == 1 and next(iter(book.values()))):
                    return sheet
                raise InputError(f"it has no sheet named {kind.capitalize()}")
            text = decode(content, self.encoding, source)
            return sheets.from_text(str(source), text, lambda cells: self._score(cells, kind))

    def _score(self, cells: Sequence[Any], kind: str) -> int:
        if kind in TABLES[2:]:
            return rules.header_score(cells, kind)
        return len(headers.recognised(cells, kind, self._named(kind)))

    def _named(self, kind: str) -> dict[str, str]:
        return {
            key.removeprefix("project-"): header
            for key, header in self.columns.items()
            if key.startswith("project-") == (kind == "projects")
        }


def _for_each(kinds: Sequence[str], build: Callable[[str], Any]) -> dict[str, Any]:
    built, faults = {}, list[str]()
    for kind in kinds:
        try:
            built[kind] = build(kind)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return built


def _tables_in(folder: Path) -> dict[str, Path]:
    tables = {}
    for kind in TABLES:
        paths = [folder / f"{kind}{suffix}" for suffix in (".csv", ".tsv", ".xlsx")]
        present = [path for path in paths if path.exists()]
        if len(present) > 1 or (not present and kind in TABLES[:2]):
            raise InputError(f"{folder}: a folder needs exactly one {kind}.csv, .tsv or .xlsx")
        if present:
            tables[kind] = present[0]
    return tables


def _example(name: str) -> Instance:
    folder = resources.files("teamhire_cp") / "examples"  # in a wheel, a copy of instances/
    if not folder.is_dir():
        folder = Path(__file__).parents[2] / "instances"
    examples = {
        f.name.removesuffix(".json"): f for f in folder.iterdir() if f.name.endswith(".json")
    }
    require_choice("example", name, sorted(examples))
    return json_format.parse_instance(examples[name].read_text(encoding="utf-8"))
