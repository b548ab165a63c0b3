"""Tables written in a line, with `/` between rows, as files of each kind."""

import csv
import re
import shlex
import zipfile
from collections import defaultdict
from xml.sax.saxutils import escape

import openpyxl

import teamhire_cp as th

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)


def rows_of(text):
    return text if isinstance(text, list) else list(csv.reader(text.split(" / ")))


def folder(path, **tables):
    path.mkdir(exist_ok=True)
    for name, text in tables.items():
        with open(path / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows_of(text))
    return path


def workbook(path, change=None, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in tables.items():
        page = book.create_sheet(name.replace("_", " "))
        for row in rows_of(text):
            page.append([int(cell) if cell.isdecimal() else cell or None for cell in row])
    if change:
        change(book)
    book.save(path := path.with_suffix(".xlsx"))
    return path


def ods(path, styles="", **tables):
    """A cell that begins with `<` is XML."""

    def cell(text):
        plain = f"<table:table-cell><text:p>{escape(text)}</text:p></table:table-cell>"
        return text if text.startswith("<") else plain

    body = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows_of(text)
        )
        + '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
        for name, text in tables.items()
    )
    with zipfile.ZipFile(path := path.with_suffix(".ods"), "w") as archive:
        archive.writestr(
            "content.xml", f"<office:document {NAMESPACES}>{styles}{body}</office:document>"
        )
    return path


def answers(flags):
    """Return flags, as they are typed, as the keyword `answers`."""
    words, found = shlex.split(flags), defaultdict(list)
    for name, value in zip(words[::2], words[1::2], strict=True):
        found[name.removeprefix("--")].append(value)
    single = dict.fromkeys(("dates", "decimal", "numbers", "separator", "encoding", "pay"), str)
    single |= {"week": float, "short-leave": int}
    return {name: single[name](v[0]) if name in single else v for name, v in found.items()}


def read(path, flags=""):
    return th.read(path, answers=answers(flags))


def advice(text):
    """Return each choice of flags that a message offers."""
    value = r"""(?:'[^']*'|[^\s;]*[^\s;,]|,)"""
    return re.findall(rf"--(?!keep)[a-z-]+ {value}(?: --[a-z]+ {value})*", text)
