"""The readers: each file's format is told from its content, not from its name."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

from teamhire_cp.compiler.collector import collector_paused
from teamhire_cp.data.errors import InputError, quoted, require_choice
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import Result
from teamhire_cp.io import files, json_format, orlib
from teamhire_cp.io.cells import workbooks
from teamhire_cp.io.decoding import decode
from teamhire_cp.io.leave_note import leave_note
from teamhire_cp.io.plans import read_plan
from teamhire_cp.io.tables import report
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.fields import SIDES
from teamhire_cp.io.tables.meaning.steps import interpret
from teamhire_cp.io.tables.records.assembling import assemble
from teamhire_cp.io.tables.sources import SUFFIXES, Offered, Opener, Pool

log = logging.getLogger("teamhire_cp")

EXAMPLE_PREFIX = "example:"
Columns = Mapping[str, str | Sequence[str] | None]


class Read(NamedTuple):
    """An instance, and how each of its sheets and columns was read."""

    instance: Instance
    reading: Sequence[dict[str, Any]] = ()


def read(
    path: files.AnyPath,
    *,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    use: str | Iterable[str] = (),
    answers: Mapping[str, Any] | files.AnyPath | None = None,
) -> Instance:
    """Read an instance from a file or a folder.

    The other arguments are those of `teamhire_cp.read_tables`.

    Args:
        path: JSON, a workbook, a folder of tables, an OR-Library file, or `example:NAME`.

    Returns:
        The instance, whose `warnings` say what was assumed or left out.

    Raises:
        InputError: A file cannot be read, or leaves a doubt. The message names the place, and the
            argument that settles it.

    Example:
        >>> th.read("example:agency")
        <Instance agency: 40 experts, 10 projects, 0 rules>
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"expected a path, not {type(path).__name__}; read_tables takes DataFrames"
        )
    return read_from(path, {}, _answers(answers, columns, encoding, decimal, use)).instance


def read_tables(
    experts: Any,
    projects: Any,
    *,
    rules: Any = None,
    preferences: Any = None,
    skills: Any = None,
    project_skills: Any = None,
    bookings: Any = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    use: str | Iterable[str] = (),
    answers: Mapping[str, Any] | files.AnyPath | None = None,
) -> Instance:
    """Read an instance from tables, each a DataFrame or the path of a CSV, TSV, xlsx or ods file.

    What was assumed or left out is in the instance's `warnings`.

    Args:
        experts: Ids and skills, and perhaps costs, limits and more.
        projects: Ids and skills, and perhaps more.
        rules: One rule a row.
        preferences: Expert, project and score.
        skills: The experts' skills, joined to them by id or name.
        project_skills: Likewise the projects' skills, or their roles.
        bookings: A person, a start, an end and perhaps a load in each row.
        columns: The header, or the headers, of a field such as `cost` or `project-skills`. An
            empty header says that there is no such column.
        encoding: The code page of text files that are not Unicode, such as `cp1250`.
        decimal: `.` or `,`, where the numbers do not tell.
        use: Which columns that change the problem count: `dates`, `values`, `hours`, `loads`,
            `bookings`, `rates`, `levels`, `tags`, `roles` or `all`.
        answers: The command's other flags for reading, as in `{"skip": "Status=Done"}`, or the
            path of a file that `--save-answers` wrote.

    Returns:
        The instance.

    Raises:
        InputError: A file cannot be read, or leaves a doubt. The message names the place, and the
            argument that settles it.

    Example:
        >>> import pandas as pd
        >>> people = pd.DataFrame({"id": ["ana"], "cost": [5], "skills": ["python; sql"]})
        >>> work = pd.DataFrame({"id": ["shop"], "skills": ["sql"]})
        >>> th.read_tables(people, work).experts[0].skills
        ('python', 'sql')
    """
    others = {"rules": rules, "preferences": preferences, "skills": skills}
    others |= {"project-skills": project_skills, "bookings": bookings}
    given = {"experts": experts, "projects": projects}
    given |= {kind: table for kind, table in others.items() if table is not None}
    return read_from(None, given, _answers(answers, columns, encoding, decimal, use)).instance


def read_result(path: files.AnyPath, instance: Instance | None = None) -> Result:
    """Read a result that was saved by this release or an earlier one, or a plan in a table.

    Args:
        path: JSON; or with an instance, a plan's workbook or CSV, which may have been edited, or
            any table with a person and a project in each row.
        instance: What to match a table's rows to. Its figures are then worked out anew, and
            whatever matches nothing is named in the result's `warnings`.

    Returns:
        The result. It has not been checked.

    Raises:
        InputError: The file cannot be read, or is not a result.

    Example:
        >>> paper = th.read("example:paper")
        >>> th.write_result(paper, th.solve(paper), "result.json")
        >>> th.read_result("result.json").cost
        21.0
    """
    if instance is not None:
        require_instance(instance)
    with files.blaming(path):
        content = files.read_bytes(path)
        is_text_table = Path(path).suffix.lower() in SUFFIXES and content.lstrip()[:1] != b"{"
        if not (is_text_table or workbooks.is_workbook(content)):
            return json_format.parse_result(decode(content, None, log.warning))
        if instance is None:
            raise InputError("it is a table, so it needs the instance to match its rows to")
    plan = read_plan(Path(path), instance)
    for warning in plan.warnings:
        log.warning(warning)
    return plan


@collector_paused()
def read_from(source: files.AnyPath | None, tables: Mapping[str, Any], answers: Answers) -> Read:
    """Read a path, a table for each of some kinds, or both, and log the instance's warnings."""
    opener = Opener(answers)
    found = (
        Offered(opener.tables(tables))
        if source is None
        else _opened(source, opener, tables, answers)
    )
    if isinstance(found, Offered):
        if source is not None:
            found = replace(found, added=opener.tables(tables))
        reading = interpret(found, answers)
        instance = assemble(reading, found.name, found.pools["projects"].place)
        read = Read(instance, report.document(reading))
        is_ours = all(table.is_own for table in reading.of("experts", "bookings"))
    elif tables:
        flag = f"--{next(iter(tables))}"
        raise InputError(
            f"{source}: {flag} adds to tables, and this is none; convert it to a workbook"
        )
    else:
        read, is_ours = Read(found), True
    read = read._replace(instance=_with_short_leave(read.instance, answers, is_ours=is_ours))
    for warning in read.instance.warnings:
        log.warning(warning)
    return read


def _with_short_leave(instance: Instance, answers: Answers, *, is_ours: bool) -> Instance:
    """In a firm's own tables, leave on no working day is short. Our files say which leave is."""
    if answers.short_leave is not None:
        return instance.with_short_leave(answers.short_leave)
    if any(booking.short for expert in instance.experts for booking in expert.busy):
        return instance
    instance = instance if is_ours else instance.with_short_leave(0)
    note = leave_note(instance)
    return instance.replace(warnings=(note, *instance.warnings)) if note else instance


def _answers(saved: Any, columns: Any, encoding: Any, decimal: Any, use: Any) -> Answers:
    if columns and not (isinstance(columns, Mapping) and all(isinstance(k, str) for k in columns)):
        raise InputError(f"columns must map fields to headers, not {quoted(columns)}")
    given = {"column": columns or None, "encoding": encoding or None}
    given |= {"decimal": decimal, "use": use}
    return Answers.of(saved) | Answers.of(given)


def _opened(
    source: files.AnyPath, opener: Opener, tables: Mapping[str, Any], answers: Answers
) -> Instance | Offered:
    path, notes = Path(source), list[str]()
    if str(source).startswith(EXAMPLE_PREFIX):
        return _with_notes(_example(str(source).removeprefix(EXAMPLE_PREFIX)), path, [], answers)
    if os.path.isdir(path):
        return opener.folder(path, but=tables.values())
    with files.blaming(path):
        if workbooks.is_workbook(content := files.read_bytes(path)):
            book, title = workbooks.read_sheets(path, content)
            if len(book) < 2:
                raise InputError("a workbook needs two sheets, named Experts and Projects")
            name = (title or "").strip() or path.stem.strip() or None
            return Offered(dict.fromkeys(SIDES, Pool(str(path), book)), name)
        instance = _parsed(decode(content, answers.encoding, notes.append), path)
    return _with_notes(instance, path, notes, answers)


def _with_notes(instance: Instance, path: Path, notes: list[str], answers: Answers) -> Instance:
    """Add the notes on an instance that is not from tables."""
    if answers != Answers(encoding=answers.encoding, short_leave=answers.short_leave):
        notes.append("it is no table, so the flags for tables are not used")
    notes = [f"{path.name}: {note}" for note in notes]
    return instance.replace(warnings=(*notes, *instance.warnings)) if notes else instance


def _parsed(text: str, path: Path) -> Instance:
    if orlib.looks_like(text):
        return orlib.parse(text, path.stem.strip() or "set cover")
    if text.lstrip().startswith(("{", "[")) or path.suffix.lower() == ".json":
        return json_format.parse_instance(text)
    raise InputError("it is no instance; if it is one of two tables, give --experts and --projects")


def _example(name: str) -> Instance:
    folder = resources.files("teamhire_cp") / "examples"  # in a wheel, a copy of instances/
    if not folder.is_dir():
        folder = Path(__file__).parents[2] / "instances"
    examples = {
        f.name.removesuffix(".json"): f for f in folder.iterdir() if f.name.endswith(".json")
    }
    require_choice("example", name, sorted(examples))
    return json_format.parse_instance(examples[name].read_text(encoding="utf-8"))
