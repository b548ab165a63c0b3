"""Who is paid anyway, and which work is signed. The user says so; we only point out the signs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from teamhire_cp.data.errors import did_you_mean, listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation.own_columns import MARKS
from teamhire_cp.io.questions import Choice, Question, choice, together
from teamhire_cp.io.tables.meaning import headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import candidates
from teamhire_cp.io.tables.meaning.selections import by_header, keys_in, select
from teamhire_cp.io.tables.reading import (
    FILTER,
    UNUSED,
    Evidence,
    Findings,
    Meaning,
    Note,
    Reading,
    Table,
)

SIDE_OF_FLAG = {"salaried": "experts", "signed": "projects"}
MOST_KINDS = 12  # of values in a column that sorts people or work
PAID_IF_USED = "everyone is paid only for the work that they get"


def as_flagged(reading: Reading) -> Reading:
    """Follow `--salaried` and `--signed`, and the columns of those names in our own tables."""
    reading, salaried = _chosen(reading, "salaried")
    reading, signed = _chosen(reading, "signed")
    return replace(reading, salaried=salaried, signed=signed)


def with_advice(reading: Reading) -> Reading:
    """Point out staff beside contractors, and signed work that its value has made optional."""
    people = [table for table in reading.of("experts") if not table.is_own]
    if not reading.answers.salaried and not reading.fields("experts").isdisjoint(("cost", "rate")):
        reading = reading.plus(_staff_sheets(people)).after(["experts"], _kinds_of_people)
    if not reading.answers.signed and "value" in reading.fields("projects"):
        reading = reading.after(["projects"], _kinds_of_work)
    return reading


def _chosen(reading: Reading, flag: str) -> tuple[Reading, frozenset[str]]:
    """A flag names a sheet, a column with its values, or a column of yes and no."""
    tables, pairs = reading.side(SIDE_OF_FLAG[flag]), list[tuple[str, str]]()
    ids: set[str] = set()
    for typed in getattr(reading.answers, flag):
        header, equals, value = typed.partition("=")
        title = value if skill_key(header) == "sheet" else typed
        if called := [table for table in tables if table.grid.sheet.is_called(title)]:
            ids.update(*(table.ids for table in called))
        elif equals or any(table.find(typed) for table in tables):
            pairs.append((header.strip(), value if equals else "yes"))
        else:
            hint = did_you_mean(typed, (table.grid.sheet.title for table in tables))
            absent = f"--{flag}: there is no sheet or column {quoted(typed)}{hint}"
            reading = reading.plus([Question(absent)])
    marked = [t for t in tables if MARKS[4] in t.grid.header.cells and t.grid.find(flag)]
    found = [select(tables, flag, *wanted) for wanted in by_header(pairs).items()]
    found += [select(marked, flag, flag, ["yes"])._replace(doubts=[])] if marked else []
    meanings: dict[Table, list[Meaning]] = {table: [] for table in reading.tables}
    for selection in found:
        for table, column in selection.columns:
            rows = zip(table.ids, keys_in(table, column), strict=True)
            ids.update(key for key, cell in rows if cell in selection.keys)
            if _is_spare(table, column):
                evidence = Evidence.KNOWN if table.is_own else Evidence.USER
                meanings[table].append(Meaning(column, flag, evidence))
    reading = replace(reading, tables=tuple(t.plus(more) for t, more in meanings.items()))
    return reading.plus(doubt for one in found for doubt in one.doubts), frozenset(ids)


def _is_spare(table: Table, column: int) -> bool:
    """Whether a column can be nothing else that matters, such as the unit of a rate."""
    if meaning := table.meanings.get(column):
        return meaning.field in (UNUSED, FILTER)
    return all(column not in found or f == "status" for f, found in candidates(table).items())


def _staff_sheets(tables: Sequence[Table]) -> Iterator[Note]:
    outside = [t for t in tables if headers.says(t.grid.sheet.title, vocabulary.FROM_OUTSIDE)]
    outside = outside or [table for table in tables if not _pays_salaries(table)]
    staff = [table.grid.sheet for table in tables if table not in outside]
    if outside and staff and not tables[0].answers.accepts("paid-if-used"):
        when = f"if those of {listing([sheet.label for sheet in staff])} are paid anyway"
        salaried = together([choice("salaried", sheet.title) for sheet in staff], when)
        yield Note(PAID_IF_USED, [salaried, choice("accept", "paid-if-used", when="if not")])


def _pays_salaries(table: Table) -> bool:
    return any("salary" in headers.normal(c.header) for c in table.columns_of("cost", "rate"))


def _kinds_of_people(table: Table) -> Findings:
    for column, words in _sorting_columns(table):
        staff = [word for word in words if headers.says(word, vocabulary.ON_PAYROLL)]
        if not any(headers.says(word, vocabulary.FROM_OUTSIDE) for word in words):
            staff = _marks_under(table, column, "salaried|permanent|employee|internal", "yes")
            staff += _marks_under(table, column, vocabulary.FROM_OUTSIDE, "no")
        if staff:
            when = f"if those whose {table.grid.shown(column)} is {_either(staff)} are paid anyway"
            yield Note(PAID_IF_USED, _choices(table, column, "salaried", staff, when))
            yield Meaning(column, UNUSED)
            return


def _kinds_of_work(table: Table) -> Findings:
    for column, words in _sorting_columns(table):
        signed = [word for word in words if headers.says(word, vocabulary.SIGNED)]
        signed += _marks_under(table, column, f"(is )?{vocabulary.SIGNED}", "yes")
        if headers.says(table[column].header, r".*\b(probability|likelihood)\b.*"):
            signed += [word for word in ("100%", "100") if word in keys_in(table, column)]
        if signed:
            where = f"{table.grid.shown(column)} is {_either(signed)}"
            choices = _choices(table, column, "signed", signed, "if that cannot be declined")
            yield Note(f"work with a value is optional, even where {where}", choices)
            yield Meaning(column, UNUSED)
            return


def _sorting_columns(table: Table) -> Iterator[tuple[int, list[str]]]:
    """Yield the unused columns with few values, and those values."""
    for column in () if table.is_own else range(len(table.grid.header.cells)):
        meaning = table.meanings.get(column, Meaning(column, UNUSED))
        is_ignored = meaning.field == UNUSED and meaning.evidence == Evidence.USER
        is_unused = meaning.field in (UNUSED, FILTER) and not is_ignored
        if is_unused and 0 < len(table[column].distinct) <= MOST_KINDS:
            yield column, list(dict.fromkeys(filter(None, table.grid.texts([column]))))


def _marks_under(table: Table, column: int, pattern: str, mark: str) -> list[str]:
    is_such = table[column].is_marks and headers.says(table[column].header, pattern)
    return [mark] if is_such and mark in keys_in(table, column) else []


def _either(words: Sequence[str]) -> str:
    return " or ".join(map(quoted, words))


def _choices(table: Table, column: int, flag: str, words: list[str], when: str) -> list[Choice]:
    chosen = choice(flag, table.grid.title(column), ",".join(words), when=when)
    return [chosen, table.ignoring(column, "if not")]
