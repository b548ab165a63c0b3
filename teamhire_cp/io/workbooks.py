"""Writing .xlsx workbooks."""

from __future__ import annotations

import io
import logging
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from teamhire_cp.io import files

LONGEST_CELL = 32_767
CUT = " ... (cut short: the rest is too long for a cell)"
WIDEST_COLUMN = 60

log = logging.getLogger("teamhire_cp")


def write_sheets(
    path: files.AnyPath,
    tables: Mapping[str, Sequence[Sequence[Any]]],
    title: str | None,
    *,
    folded: int = 0,
) -> None:
    """Write tables, whose first rows are their headers. Text is never a formula.

    The first sheet's last rows can be `folded` into a closed group.
    """
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    book.properties.title = title
    for name, rows in tables.items():
        page = book.create_sheet(name.capitalize())
        page.freeze_panes = "A2"
        for number, cells in enumerate(rows, start=1):
            for column, value in enumerate(cells, start=1):
                _put(page.cell(number, column), value)
        for column, header in enumerate(page[1]):
            header.font = Font(bold=True)
            width = max(len(str(cells[column] or "")) for cells in rows[:200]) + 3
            page.column_dimensions[get_column_letter(column + 1)].width = min(
                max(width, 12), WIDEST_COLUMN
            )
    if folded:
        first = book.worksheets[0]
        first.sheet_properties.outlinePr.summaryBelow = False
        first.row_dimensions[first.max_row - folded].collapsed = True
        first.row_dimensions.group(first.max_row - folded + 1, first.max_row, hidden=True)
    files.write_together({Path(path): _saved(book)})


def _saved(book: Any) -> bytes:
    """Return a workbook's file, made in memory.

    openpyxl would write each sheet to a temporary file, and print tracebacks if the disk is full.
    """
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    class InMemory(ExcelWriter):
        def write_worksheet(self, page: Any) -> None:
            page._drawing = None
            (writer := WorksheetWriter(page, xml := io.BytesIO())).write()
            page._rels = writer._rels
            archive.writestr(page.path[1:], xml.getvalue())
            self.manifest.append(page)

    archive = zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED)
    InMemory(book, archive).save()
    return content.getvalue()


def _put(cell: Any, value: Any) -> None:
    if isinstance(value, int | float) and type(value)(float(f"{value:.16g}")) != value:
        value = repr(value)  # a workbook's numbers would drop a digit
    if isinstance(value, str) and len(value) > LONGEST_CELL:
        place = f"sheet {cell.parent.title}, cell {cell.coordinate}"
        log.warning(f"{place} is cut short, as it is too long for Excel; JSON has all of it")
        value = value[: LONGEST_CELL - len(CUT)].rsplit("; ", 1)[0] + CUT
    cell.value = value
    if isinstance(value, str):
        cell.data_type = "s"
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
