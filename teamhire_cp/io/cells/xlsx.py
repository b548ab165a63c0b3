"""Workbooks in Office Open XML, transitional or strict.

No library gives all that we need. Calamine has neither number formats nor formulas, and openpyxl
reads no strict workbook, and must parse a sheet twice to have both formulas and their values.
"""

from __future__ import annotations

import functools
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from teamhire_cp.data.errors import InputError
from teamhire_cp.io.cells.sheets import (
    ESCAPED,
    MOST_COLUMNS,
    Area,
    Page,
    Unreadable,
    rows_from,
    signed,
)
from teamhire_cp.io.notation.numbers import currency_in

MOST_ROWS = 1_048_576  # Excel's own limit
# The built-in formats of East Asian and Thai dates, from ECMA-376, part 1, section 18.8.30.
LOCAL_DATES = (*range(27, 37), *range(50, 59), *range(71, 82))
TRUE = ("1", "true")


class Workbook:
    """What a workbook's sheets share: texts, number formats and a calendar."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, outer = archive, _links(archive, "")
        path = outer["officeDocument"]
        self._book, self._parts = fromstring(archive.read(path)), _links(archive, path)
        self._space = self._book.tag.removesuffix("workbook")
        self._epoch = MAC_EPOCH if self._is_set("workbookPr", "date1904") else WINDOWS_EPOCH
        # A program that cannot calculate saves each formula as 0, and asks for a calculation.
        self._is_stale = self._is_set("calcPr", "fullCalcOnLoad")
        self._texts = list(map(self._text, self._part("sharedStrings").iter(f"{self._space}si")))
        styles = self._part("styles")
        codes = BUILTIN_FORMATS | dict.fromkeys(LOCAL_DATES, "yyyy-mm-dd")
        for own in styles.iterfind("{*}numFmts/*"):
            codes[int(own.attrib["numFmtId"])] = own.get("formatCode")
        self._formats = {
            str(style): codes.get(int(entry.get("numFmtId", 0))) or ""
            for style, entry in enumerate(styles.iterfind("{*}cellXfs/*"))
        }
        self._shown_as = functools.cache(self._format)
        self.title = None
        if (about := outer.get("core-properties")) in archive.namelist():
            self.title = fromstring(archive.read(about or "")).findtext("{*}title")

    def pages(self) -> Iterator[Page]:
        """Yield each sheet, holding only one row's XML at a time."""
        for sheet in self._book.iterfind("{*}sheets/*"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), "")
            if link in self._parts:  # a module of macros has none
                page = Page(sheet.attrib["name"], hidden=sheet.get("state", "visible") != "visible")
                page.counts_from_1904 = self._epoch == MAC_EPOCH
                with self._archive.open(self._parts[link]) as file:
                    page.rows = rows_from(self._rows(file, page))
                yield page

    def _is_set(self, element: str, attribute: str) -> bool:
        return any(found.get(attribute) in TRUE for found in self._book.iter(self._space + element))

    def _part(self, kind: str) -> Element:
        is_there = self._parts.get(kind) in self._archive.namelist()
        return fromstring(self._archive.read(self._parts[kind])) if is_there else Element(kind)

    def _rows(self, file: IO[bytes], page: Page) -> Iterator[tuple[int, list[Any]]]:
        row, merged, comments = (self._space + tag for tag in ("row", "mergeCell", "legacyDrawing"))
        number = 0
        for _, element in iterparse(file):
            if element.tag == row:
                if (number := int(float(element.get("r", number + 1)))) > MOST_ROWS:
                    raise InputError(f"a sheet is too long: the limit is {MOST_ROWS:,} rows")
                page.has_hidden_rows |= element.get("hidden") in TRUE
                yield number, self._cells(element)
                element.clear()
            elif element.tag == merged:
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                page.merged.append(Area(range(top, bottom + 1), range(left - 1, right)))
            elif element.tag == comments:
                page.has_comments = True

    def _cells(self, row: Element) -> list[Any]:
        cells: list[Any] = []
        column = 0
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if len(cell) and (value := self._value(cell)) is not None:
                if not len(cells) < column <= MOST_COLUMNS:
                    raise ValueError(f"cell {cell.get('r')} is out of place")
                cells += [None] * (column - len(cells) - 1)
                cells.append(value)
        return cells

    def _value(self, cell: Element) -> Any:
        kind, saved = cell.get("t", "n"), cell.findtext(f"{self._space}v")
        if kind == "inlineStr":
            return "".join(map(self._text, cell.findall(f"{self._space}is")))
        is_unsure = not saved or (saved == "0" and self._is_stale)
        if kind == "n" and is_unsure and cell.find(f"{self._space}f") is not None:
            return Unreadable.uncalculated()
        if not saved:
            return None
        if kind == "n":
            number = int(saved) if saved.lstrip("-").isdigit() else float(saved)
            return self._shown_as(cell.get("s", "0"))(number)
        if kind == "s":
            return self._texts[int(saved)]
        if kind == "e":
            return Unreadable.error_value(saved)
        return (
            saved in TRUE if kind == "b" else from_ISO8601(saved) if kind == "d" else _plain(saved)
        )

    def _text(self, string: Element) -> str:
        """Join the runs of a rich text, without the phonetic ones."""
        runs = [string, *string.findall(f"{self._space}r")]
        return _plain("".join([run.findtext(f"{self._space}t", "") for run in runs]))

    def _format(self, style: str) -> Callable[[float], Any]:
        """Return what gives a number the meaning that its format shows."""
        code = self._formats.get(style, "")[:200]
        if is_date_format(code):
            return functools.partial(self._date, is_length=is_timedelta_format(code))
        if re.fullmatch("00+", code):  # an id shown as 007
            return lambda number: str(number).zfill(len(code)) if type(number) is int else number
        shown = re.sub(r"[_*].|\[\$([^\]-]*)[^\]]*\]|\[.*?\]", r" \1 ", code)
        sign = "%" if "%" in re.sub(r'".*?"|\\.', "", shown) else currency_in(shown)
        return functools.partial(signed, sign=sign) if sign else lambda number: number

    def _date(self, number: float, *, is_length: bool) -> Any:
        try:
            return from_excel(number, self._epoch, timedelta=is_length)
        except (OverflowError, ValueError):
            return Unreadable(f"{number} in the format of a date, which it is too large for")


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """Return the parts that one refers to, each under the link's id and under its kind."""
    folder, name = posixpath.split(part)
    found = {}
    for link in fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        found[link.attrib["Id"]] = found[posixpath.basename(link.attrib["Type"])] = target
    return found


def _plain(text: str) -> str:
    return ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
