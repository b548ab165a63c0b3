"""Bytes to text: by the file's own mark, as UTF-8, or in a code page that clearly fits."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable

from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.io.questions import choice, unsettled

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"),
    *("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"),
)
# The accented letters of some languages that each Latin code page serves.
ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "æøåäöé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľô", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıi̇öşüâ",),
}
ALPHABETS["mac_roman"] = ALPHABETS["cp850"] = ALPHABETS["cp1252"]
LIKELIEST_FIRST = (("cp1252",), ("cp1250", "cp1254"), ("mac_roman", "cp850"))
SHOWN_FIRST = ("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "mac_roman")
_FOREIGN_WORD = re.compile(r"[A-Za-z]*(?:[^\x00-\x7f][A-Za-z]*)+")
_SIGNS = re.compile("[\u00a0\u2013\u2014\u2018\u2019\u201c\u201d€…•®™°«»·]|[£¥](?![A-Za-z])")
SAMPLE_BYTES = 200_000


def decode(content: bytes, encoding: str | None, warn: Callable[[str], object]) -> str:
    """Return a file's text. A byte-order mark outranks `encoding`, which outranks detection."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if stated := marked or encoding or _unmarked_utf16(content):
        try:
            text = content.decode(stated)
        except LookupError:
            raise InputError(f"there is no encoding {quoted(stated)}") from None
        except UnicodeError as error:
            place = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(f"it is not valid {stated}{place}: damaged or truncated?") from None
    elif b"\0" in content.rstrip(b"\0"):
        line = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise InputError(
            f"line {line} has a NUL byte, so this is no text file, nor an .xlsx workbook"
        )
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError as error:
            text = _legacy_text(content, error, warn)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    # Text pasted from a chat may still be in its code fence; the line numbers stay as they were.
    fenced = re.fullmatch(r"```\w*(\r?\n.*\n)```\s*", text, re.S)
    return fenced[1] if fenced else text


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy_text(content: bytes, error: UnicodeDecodeError, warn: Callable[[str], object]) -> str:
    line = content.count(b"\n", 0, error.start) + 1
    if error.reason == "unexpected end of data" and not content[: error.start].isascii():
        raise InputError(f"line {line}: it ends in the middle of a character: truncated?")
    lenient = content.decode(errors="replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", lenient)) > lenient.count("\ufffd"):
        raise InputError(
            f"line {line}: it is UTF-8 but for stray bytes, the first here; retype or delete them"
        )
    readings = {}
    for page in CODE_PAGES:
        try:
            readings[page] = content.decode(page)
        except UnicodeDecodeError:
            continue
    fitting = [page for page in readings if _spells_words(readings[page], ALPHABETS.get(page, ()))]
    likeliest = ([page for page in tier if page in fitting] for tier in LIKELIEST_FIRST)
    fitting = next((tier for tier in likeliest if tier), []) or _detected(content)
    fitting = [page for page in fitting if page in readings]
    if len({readings[page] for page in fitting}) == 1:
        word = quoted(_first_foreign_word(readings[fitting[0]]))
        warn(f"not UTF-8, so read as {fitting[0]}; if {word} is wrong, give --encoding")
        return readings[fitting[0]]
    shown = dict.fromkeys([*fitting, *(page for page in SHOWN_FIRST if page in readings)])
    words = {page: quoted(_first_foreign_word(readings[page])) for page in list(shown)[:6]}
    raise unsettled(
        f"line {line}: it is not UTF-8, and its code page is ambiguous",
        *(choice("encoding", page, when=f"for {word}") for page, word in words.items()),
    )


def _spells_words(text: str, alphabets: tuple[str, ...]) -> bool:
    """Whether each accented word could belong to one language."""
    for word in set(_FOREIGN_WORD.findall(_SIGNS.sub(" ", text[:SAMPLE_BYTES]))):
        accented = [letter for letter in word.lower() if not letter.isascii()]
        stray_capital = not word.isupper() and any(
            c.isupper() and not c.isascii() for c in word[1:]
        )
        mostly_plain = len(accented) <= max(1, 2 * len(word) // 3) and not stray_capital
        if not mostly_plain or not any(set(accented) <= set(letters) for letters in alphabets):
            return False
    return bool(alphabets)


def _detected(content: bytes) -> list[str]:
    """Return the code pages of other scripts in which the foreign words make most sense."""
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"(?:[\x80-\xff]+[\x40-\x7e]?)+", content[:SAMPLE_BYTES]))
    matches = list(from_bytes(words, cp_isolation=[p for p in CODE_PAGES if p not in ALPHABETS]))
    if not matches or matches[0].coherence < 0.3 or len(words) < 20:
        return []
    return [match.encoding for match in matches if match.coherence > matches[0].coherence - 0.15]


def _first_foreign_word(text: str) -> str:
    found = _FOREIGN_WORD.search(text)
    return found.group()[:16] if found else ""
