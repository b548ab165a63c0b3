"""Workbooks in the .xlsx format, through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from teamhire_cp.data.errors import InputError
from teamhire_cp.io import files
from teamhire_cp.io.sheets import Sheet, Unreadable, rows_from

ZIP_MARK, OLD_EXCEL_MARK = b"PK", b"\xd0\xcf\x11\xe0"
MOST_UNPACKED_BYTES = 300_000_000
MOST_ROWS = 1_048_576  # Excel's own limits
LONGEST_CELL = 32_767
WIDEST_COLUMN = 60
UNCALCULATED = Unreadable("a formula without a saved value; open the workbook and save it again")
ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # how a workbook stores, say, a return


def is_workbook(content: bytes) -> bool:
    """Whether the bytes are a workbook's, of any age."""
    return content.startswith((ZIP_MARK + b"\x03\x04", OLD_EXCEL_MARK))


def read_sheets(name: str, content: bytes) -> tuple[dict[str, Sheet], str | None]:
    """Return the visible sheets by title, and the workbook's own title."""
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError("it is an old .xls workbook, or has a password; save it as a plain .xlsx")
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"it is too large unpacked: the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            saved, typed = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
                for values in (True, False)
            )
            sheets = {
                page.title: Sheet(
                    f"{name}, sheet {page.title}", rows_from(_cells(page, typed[page.title]))
                )
                for page in saved.worksheets
                if page.sheet_state == "visible"
            }
            return sheets, saved.properties.title
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail in any layer
        raise InputError(
            f"it is not a readable .xlsx workbook: damaged or truncated? ({error})"
        ) from None


def write_sheets(
    path: files.AnyPath, tables: Mapping[str, Sequence[Sequence[Any]]], title: str | None
) -> None:
    """Write tables, whose first rows are their headers. Text is never a formula."""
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
    with files.replacing(path) as scratch:
        book.save(scratch)


def _cells(saved: Any, typed: Any) -> Iterator[tuple[int, list[Any]]]:
    for page in (saved, typed):
        page.reset_dimensions()  # the size that a file claims may be wrong, or huge
    for number, (cells, formulas) in enumerate(zip(saved.rows, typed.values, strict=True), start=1):
        if number > MOST_ROWS:
            raise InputError(f"a sheet is too long: the limit is {MOST_ROWS:,} rows")
        yield number, [_value(cell, formula) for cell, formula in zip(cells, formulas, strict=True)]


def _value(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        return UNCALCULATED if formula is not None and cell.data_type == "n" else None
    if cell.data_type == "e":
        return Unreadable.error_value(cell.value)
    if isinstance(cell.value, str):
        return ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), cell.value)
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # an id shown as 007
    return cell.value


def _put(cell: Any, value: Any) -> None:
    if isinstance(value, int | float) and type(value)(float(f"{value:.16g}")) != value:
        value = repr(value)  # a workbook's numbers would drop a digit
    cell.value = value
    if isinstance(value, str):
        cell.data_type = "s"
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
