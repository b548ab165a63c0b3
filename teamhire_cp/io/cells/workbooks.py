"""Workbooks as sheets, whichever their format."""

from __future__ import annotations

import io
import zipfile
from pathlib import Path

from teamhire_cp.data.errors import InputError
from teamhire_cp.io.cells import ods
from teamhire_cp.io.cells.sheets import (
    Sheet,
)

ZIP_MARK, OLD_EXCEL_MARK = b"PK", b"\xd0\xcf\x11\xe0"
MOST_UNPACKED_BYTES = 300_000_000


class _Archive(zipfile.ZipFile):
    """One in memory, which runs no Python when it is collected: a finaliser swallows Ctrl-C."""

    __del__ = object.__sizeof__  # type: ignore[assignment]


def is_workbook(content: bytes) -> bool:
    """Whether the bytes are a workbook's, of any age."""
    return content.startswith((ZIP_MARK + b"\x03\x04", OLD_EXCEL_MARK))


def read_sheets(path: Path, content: bytes) -> tuple[list[Sheet], str | None]:
    """Return the sheets that have content, and the workbook's own title."""
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError("it is an old .xls workbook, or has a password; save it as a plain .xlsx")
    try:
        with _Archive(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"it is too large unpacked: the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
                )
            if "content.xml" in archive.namelist():
                pages, title = list(ods.pages(archive)), None
            else:
                from teamhire_cp.io.cells import xlsx  # openpyxl takes a while to load

                book = xlsx.Workbook(archive)
                pages, title = list(book.pages()), book.title
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail in any layer
        raise InputError(
            f"it is not a readable .xlsx or .ods workbook: damaged or truncated? ({error})"
        ) from None
    return [page.in_book(path) for page in pages if page.rows], title
