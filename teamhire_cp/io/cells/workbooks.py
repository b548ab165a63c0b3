"""Workbooks: .xlsx through openpyxl, and .ods."""

from __future__ import annotations

import functools
import io
import itertools
import re
import sys
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from teamhire_cp.data.errors import InputError
from teamhire_cp.io.cells import ods
from teamhire_cp.io.cells.sheets import (
    Area,
    Page,
    Sheet,
    Unreadable,
    rows_from,
    signed,
)
from teamhire_cp.io.notation.numbers import currency_in

ZIP_MARK, OLD_EXCEL_MARK = b"PK", b"\xd0\xcf\x11\xe0"
MOST_UNPACKED_BYTES = 300_000_000
MOST_ROWS = 1_048_576  # Excel's own limits
ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # how a workbook stores, say, a return
_FORMULA = re.compile(rb"[<:]f[ />]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'<row [^<>]*hidden="(?:1|true)"')


class _Archive(zipfile.ZipFile):
    """One in memory, which runs no Python when it is collected: a finaliser swallows Ctrl-C."""

    __del__ = object.__sizeof__  # type: ignore[assignment]

    def open(self, name: Any, *arguments: Any, **keywords: Any) -> io.BytesIO:
        """Unpack a member at once, as openpyxl leaves its streams to the collector too."""
        with super().open(name, *arguments, **keywords) as stream:
            return io.BytesIO(stream.read())


def is_workbook(content: bytes) -> bool:
    """Whether the bytes are a workbook's, of any age."""
    return content.startswith((ZIP_MARK + b"\x03\x04", OLD_EXCEL_MARK))


def read_sheets(path: Path, content: bytes) -> tuple[list[Sheet], str | None]:
    """Return the sheets that have content, and the workbook's own title."""
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError("it is an old .xls workbook, or has a password; save it as a plain .xlsx")
    handled_before = sys.exception()
    try:
        with _Archive(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"it is too large unpacked: the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
                )
            is_ods = "content.xml" in archive.namelist()
            pages, title = (list(ods.pages(archive)), None) if is_ods else _pages(content)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail in any layer
        # openpyxl turns whatever is raised while it converts a value, Ctrl-C too, into a TypeError.
        cause: BaseException | None = error
        while isinstance(cause, Exception):
            cause = cause.__context__
        if cause is not None and cause is not handled_before:
            raise cause from None
        raise InputError(
            f"it is not a readable .xlsx or .ods workbook: damaged or truncated? ({error})"
        ) from None
    return [page.in_book(path) for page in pages if page.rows], title


def _pages(content: bytes) -> tuple[list[Page], str | None]:
    from openpyxl.reader.excel import ExcelReader

    @functools.cache
    def opened(*, values: bool) -> Any:
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=values)
        reader.archive.__class__ = _Archive
        reader.read()
        return reader

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        saved, pages = opened(values=True), []
        parts = {sheet.name: link.target for sheet, link in saved.parser.find_sheets()}
        for page in saved.wb.worksheets:
            xml = saved.archive.read(parts[page.title])  # a streamed sheet tells nothing but cells
            typed = opened(values=False).wb[page.title] if _FORMULA.search(xml) else None
            hidden = page.sheet_state != "visible"
            pages.append(
                Page(
                    page.title,
                    rows_from(_cells(page, typed)),
                    hidden,
                    merged=[_area(cells.decode()) for cells in _MERGED.findall(xml)],
                    has_hidden_rows=bool(_HIDDEN_ROW.search(xml)),
                    has_comments=b"legacyDrawing " in xml,
                )
            )
        return pages, saved.wb.properties.title


def _area(cells: str) -> Area:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(cells)
    return Area(range(top, bottom + 1), range(left - 1, right))


def _cells(saved: Any, typed: Any) -> Iterator[tuple[int, list[Any]]]:
    for page in filter(None, (saved, typed)):
        page.reset_dimensions()  # the size that a file claims may be wrong, or huge
    formulas = typed.values if typed else itertools.repeat(itertools.repeat(None))
    for number, (cells, theirs) in enumerate(zip(saved.rows, formulas, strict=False), start=1):
        if number > MOST_ROWS:
            raise InputError(f"a sheet is too long: the limit is {MOST_ROWS:,} rows")
        yield number, list(map(_value, cells, theirs))


def _value(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        return Unreadable.uncalculated() if formula is not None and cell.data_type == "n" else None
    if cell.data_type == "e":
        return Unreadable.error_value(cell.value)
    if isinstance(cell.value, str):
        return ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), cell.value)
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # an id shown as 007
    if type(cell.value) in (int, float) and (sign := _sign_in(cell.number_format or "")):
        return signed(cell.value, sign)
    return cell.value


@functools.lru_cache(maxsize=1000)
def _sign_in(number_format: str) -> str | None:
    """Return the currency that a format shows, or the percent sign if it shows hundredths."""
    shown = re.sub(r"[_*].|\[\$([^\]-]*)[^\]]*\]|\[.*?\]", r" \1 ", number_format[:200])
    return "%" if "%" in re.sub(r'".*?"|\\.', "", shown) else currency_in(shown)
