"""Workbooks in the OpenDocument format, as LibreOffice saves them."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from teamhire_cp.data.errors import InputError
from teamhire_cp.io.cells.sheets import (
    ERROR_VALUES,
    MOST_COLUMNS,
    Area,
    Page,
    Unreadable,
    rows_from,
    signed,
)
from teamhire_cp.io.files import MOST_VALUES

OFFICE, TABLE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ERROR = re.compile(rf"{ERROR_VALUES}|Err:\d+")


def pages(archive: zipfile.ZipFile) -> Iterator[Page]:
    """Yield each sheet, holding only one row's XML at a time."""
    hidden_styles, cells = set(), 0
    with archive.open("content.xml") as file:
        events = iterparse(file, ("start", "end"))
        for event, element in events:
            if (event, element.tag) == ("end", f"{STYLE}style"):
                if any(part.get(f"{TABLE}display") == "false" for part in element):
                    hidden_styles.add(element.get(f"{STYLE}name"))
            elif (event, element.tag) == ("start", f"{TABLE}table"):
                hidden = element.get(f"{TABLE}style-name") in hidden_styles
                page = Page(element.get(f"{TABLE}name", ""), hidden)
                page.rows = rows_from(_rows(events, page))
                if (cells := cells + sum(len(row.cells) for row in page.rows)) > MOST_VALUES:
                    raise InputError(f"it is too large: the limit is {MOST_VALUES:,} cells")
                yield page


def _rows(events: Iterator[tuple[str, Any]], page: Page) -> Iterator[tuple[int, list[Any]]]:
    number = 1
    for event, element in events:
        if (event, element.tag) == ("end", f"{TABLE}table"):
            return
        if (event, element.tag) == ("end", f"{TABLE}table-row"):
            times = _count(element, "rows-repeated")
            if cells := _cells(element, number, page):
                page.has_hidden_rows |= element.get(f"{TABLE}visibility", "visible") != "visible"
                yield from ((number + turn, cells) for turn in range(times))
            number += times
            element.clear()


def _cells(row: Element, number: int, page: Page) -> list[Any]:
    cells: list[Any] = []
    column = 0  # blank cells are repeated to the sheet's edge, so they are only counted
    for cell in row:
        times = _count(cell, "columns-repeated")
        page.has_comments |= cell.find(f"{OFFICE}annotation") is not None
        if cell.tag == f"{TABLE}table-cell" and (value := _value(cell)) is not None:
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if column + max(times, across) > MOST_COLUMNS:
                raise ValueError(f"row {number} is too long")
            if down * across > 1:
                page.merged.append(
                    Area(range(number, number + down), range(column, column + across))
                )
            cells += [None] * (column - len(cells)) + [value] * times
        column += times
    return cells


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> Any:
    kind, shown = cell.get(f"{OFFICE}value-type"), "\n".join(map(_text, cell.findall(f"{TEXT}p")))
    # LibreOffice and Excel each mark an error in their own way, and the standard has none.
    if "error" in (kind, cell.get(f"{CALC}value-type")) or _ERROR.fullmatch(shown):
        return Unreadable.error_value(shown)
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{OFFICE}date-value"])
    if kind == "boolean":
        return cell.get(f"{OFFICE}boolean-value") == "true"
    if kind in ("float", "percentage", "currency") and not re.fullmatch(r"0\d+", shown):  # 007
        digits = cell.attrib[f"{OFFICE}value"]
        number = int(digits) if re.fullmatch(r"-?\d+", digits) else float(digits)
        sign = "%" if kind == "percentage" else cell.get(f"{OFFICE}currency")
        return signed(number, sign) if sign else number
    if kind is None and not shown and f"{TABLE}formula" in cell.attrib and not len(cell):
        return Unreadable.uncalculated()
    return shown or None


def _text(element: Element) -> str:
    if element.tag in (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
        return "\n" if element.tag.endswith("break") else " "
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
