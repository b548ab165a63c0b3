"""The writers: a path's ending chooses the format."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from teamhire_cp.data.display import printable
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.values import tidy
from teamhire_cp.io import files, json_format, views, workbooks
from teamhire_cp.io.cells.delimited import guarded
from teamhire_cp.io.cells.sheets import ESCAPED
from teamhire_cp.io.notation import lists
from teamhire_cp.io.notation.marks import is_blank
from teamhire_cp.io.notation.numbers import currency_in, unambiguous
from teamhire_cp.io.views import Rows

TABLES = ("experts", "projects", "rules", "preferences")
DELIMITERS = {".csv": ",", ".tsv": "\t"}
INSTANCE_SUFFIXES = (".json", ".xlsx", *DELIMITERS)


def write(instance: Instance, path: files.AnyPath) -> list[Path]:
    """Write an instance. Either all of its files are replaced, or none is.

    Args:
        instance: The instance.
        path: A `.json` or `.xlsx` file. `data.csv` gives `data-experts.csv`, `data-projects.csv`
            and so on, and likewise `data.tsv`. A path without an ending gives a folder of CSV
            files.

    Returns:
        The files that were written.

    Raises:
        InputError: The ending is unknown, or a file cannot be written.

    Example:
        >>> [path.name for path in th.write(th.read("example:paper"), "paper.csv")]
        ['paper-experts.csv', 'paper-projects.csv']
    """
    require_instance(instance)
    path, targets = Path(path), instance_paths(instance, Path(path))
    if path.suffix.lower() == ".json":
        files.write_text(path, json_format.dumps(json_format.instance_document(instance)))
        return [path]
    with files.blaming(path):
        tables = as_cells(_with_currency(instance), lists.joined, _unchanged)
        if not path.suffix and (
            stale := [k for k in TABLES if k not in tables and (path / f"{k}.csv").exists()]
        ):
            raise InputError(f"it holds {stale[0]}.csv, which would be read with this instance")
    if path.suffix.lower() == ".xlsx":
        _require_fit_for_excel(tables, path)
        workbooks.write_sheets(path, tables, printable(instance.name or "") or None)
    else:
        contents = map(delimited, targets, tables.values())
        with nullcontext() if path.suffix else files.folder_for_writing(path):
            files.write_together(dict(zip(targets, contents, strict=True)))
    return targets


def _with_currency(instance: Instance) -> dict[str, Rows]:
    """Return an instance's tables. A currency is in the cost's header, or else in a column."""
    currency = instance.currency
    in_header = not currency or currency_in(currency) == currency
    tables = views.instance_tables(instance, marked=not in_header)
    header, *rows = tables["experts"]
    if currency and in_header:
        header = [*header[:1], f"{header[1]} ({currency})", *header[2:]]
    elif currency:
        if is_blank(currency):
            raise InputError(f"a table cannot keep the currency {quoted(currency)}; use JSON")
        header = [*header[:-1], "currency", header[-1]]
        rows = [[*cells[:-1], currency, cells[-1]] for cells in rows]
    return tables | {"experts": [header, *rows]}


def instance_paths(instance: Instance, path: Path) -> list[Path]:
    """Return the files that `write` would write."""
    kinds = [kind for kind in TABLES if kind in TABLES[:2] or getattr(instance, kind)]
    if not path.suffix:
        return [path / f"{kind}.csv" for kind in kinds]
    if files.require_suffix(path, INSTANCE_SUFFIXES, "an instance") in DELIMITERS:
        return [path.with_stem(f"{path.stem}-{kind}") for kind in kinds]
    return [path]


def write_delimited(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    """Write CSV or TSV that a spreadsheet opens as plain text and numbers."""
    files.write_together({path: delimited(path, rows)})


def delimited(path: Path, rows: Iterable[Iterable[Any]]) -> bytes:
    """Return what `write_delimited` writes."""

    def typed(cell: Any) -> Any:
        return (
            guarded(cell)
            if isinstance(cell, str)
            else unambiguous(cell)
            if type(cell) is float
            else cell
        )

    text = io.StringIO()
    writer = csv.writer(text, delimiter=DELIMITERS[path.suffix.lower()], lineterminator="\n")
    writer.writerows(map(typed, cells) for cells in rows)
    # Excel takes a file without a byte-order mark to be in the local code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def as_cells(
    tables: dict[str, Rows], join: Callable[[Any], Any], show: Callable[[str], str]
) -> dict[str, Rows]:
    """Return tables with each list of names joined into a cell, and each text shown."""

    def cell(value: Any) -> Any:
        return (
            join(map(show, value))
            if isinstance(value, tuple)
            else show(value)
            if isinstance(value, str)
            else value
        )

    return {name: [list(map(cell, cells)) for cells in rows] for name, rows in tables.items()}


def _unchanged(text: str) -> str:
    if text != tidy(text) or text != printable(text):
        raise InputError(
            f"a table cannot keep the spaces or control characters in {quoted(text)}; use JSON"
        )
    return text


def _require_fit_for_excel(tables: dict[str, Rows], path: Path) -> None:
    for cells in (cells for rows in tables.values() for cells in rows):
        if any(len(str(cell)) > workbooks.LONGEST_CELL for cell in cells):
            raise InputError(
                f"{path}: a cell of {quoted(cells[0])} is too long for Excel; use CSV or JSON"
            )
        if any(ESCAPED.search(str(cell)) for cell in cells):
            raise InputError(
                f"{path}: Excel would take a cell of {quoted(cells[0])} to hold a control "
                "character; use CSV or JSON"
            )
