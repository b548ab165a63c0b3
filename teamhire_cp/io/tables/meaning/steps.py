"""The order in which the rules are applied. Each step sees what all those before it have found."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from teamhire_cp.data.errors import did_you_mean, quoted
from teamhire_cp.io.notation.lists import likeness
from teamhire_cp.io.notation.own_columns import MARKS
from teamhire_cp.io.questions import Question
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.fields import COLUMN_KEYS, DETAILS, RULE_COLUMNS, SCOPES, SIDE_OF, SIDES
from teamhire_cp.io.tables.meaning import (
    candidates,
    commitments,
    formats,
    headers,
    identity,
    legends,
    levels,
    matrix,
    money,
    paces,
    people,
    projects,
    rows,
    separators,
    skills,
    summaries,
)
from teamhire_cp.io.tables.meaning.leftovers import leftovers
from teamhire_cp.io.tables.meaning.sheets import Sorter
from teamhire_cp.io.tables.reading import IN_QUESTION, Findings, Meaning, Reading, Table
from teamhire_cp.io.tables.sources import Offered

PEOPLE, WORK = ((side, DETAILS[side]) for side in SIDES)
ALL = (*PEOPLE, *WORK, "bookings")


def interpret(offered: Offered, answers: Answers) -> Reading:
    """Return what the sheets mean. What is still in doubt is among its findings."""
    reading = Sorter(offered, answers).reading()
    reading = reading.plus(_absent_columns(reading, answers))
    for step in (_known_skills, _rows, _skills, _projects, _people, _records, _formats):
        reading = step(reading)
    reading = commitments.with_advice(reading).after(RULE_COLUMNS, _rule_columns)
    return reading.after((*SIDE_OF, "legend"), _our_mark, leftovers)


def _absent_columns(reading: Reading, answers: Answers) -> Iterator[Question]:
    asked = [([COLUMN_KEYS[key][0]], title) for key, title in answers.column if title]
    for sides, title in (*asked, *((list(SIDES), title) for title, _ in answers.unit)):
        tables = [table for table in reading.tables if table.side in sides]
        if tables and not any(table.find(title) for table in tables):
            known = [str(cell) for table in tables for cell in table.grid.header.cells if cell]
            text = f"there is no column {quoted(title)}{did_you_mean(title, known)}"
            yield Question(text).at(tables[0].grid.sheet.name)


def _known_skills(reading: Reading) -> Reading:
    """Tell each side what the other has for skills, also in the rows that will be left out."""
    codes = (legends.names_by_code(legend).items() for legend in reading.of("legend"))
    pairs = itertools.chain(*codes, reading.answers.same)
    aliases = [(likeness(one), likeness(other)) for one, other in pairs if other]
    known = {}
    for side, other in (SIDES, SIDES[::-1]):
        spare = [table for table in reading.spare if table.side == other]
        found = skills.mentioned(reading.side(other) + spare)
        also = (name for pair in aliases if not found.isdisjoint(pair) for name in pair)
        known[side] = frozenset(found.union(also))

    def knowing(table: Table) -> Table:
        return replace(table, known=known[table.side])

    return replace(reading.each(knowing, *PEOPLE, *WORK), spare=tuple(map(knowing, reading.spare)))


def _rows(reading: Reading) -> Reading:
    reading = rows.as_flagged(reading.each(summaries.without_summaries, *SIDES))
    reading = reading.each(rows.without_inactive, *SIDES).each(rows.without_optional_skills, *WORK)
    return commitments.as_flagged(reading.after(ALL, rows.statuses))


def _skills(reading: Reading) -> Reading:
    steps = skills.columns, matrix.twins, matrix.with_marks, candidates.as_named
    reading = separators.with_list_styles(reading.after((*PEOPLE, *WORK), *steps))
    in_words = {side: levels.are_words(reading.side(side)) for side in SIDES}
    for kinds, other in ((PEOPLE, "projects"), (WORK, "experts")):
        rule = partial(levels.columns, others_use_words=in_words[other])
        reading = reading.after(kinds, rule)
    return reading


def _projects(reading: Reading) -> Reading:
    reading = reading.each(partial(projects.settled, main_has_start=False), "projects")
    has_start = any("start" in table.fields for table in reading.of("projects")[:1])
    return reading.each(partial(projects.settled, main_has_start=has_start), "project-skills")


def _people(reading: Reading) -> Reading:
    """They come after the projects, as rates and first days are of use only beside those."""
    found = reading.fields("projects")
    has_span = "start" in found and not found.isdisjoint(("end", "duration"))
    timed = not found.isdisjoint(("hours", "total-hours")) or ("load" in found and has_span)
    first_day = formats.first_day(reading.side("projects"))
    settled = partial(people.settled, timed=timed, first_day=first_day)
    reading = reading.each(settled, "experts")
    given = frozenset(field for table in reading.of("experts")[:1] for field in table.fields)
    reading = reading.each(lambda table: settled(replace(table, given=given)), "skills")
    reading = reading.after(
        ["bookings"], people.bookings, people.booking_ends, people.booked_projects
    )
    if reading.fields("experts").isdisjoint(("cost", "rate")):
        asked = {table: table.after(people.without_prices) for table in reading.of("experts")[:1]}
        reading = reading.each(lambda table: asked.get(table, table), "experts")
    return reading


def _records(reading: Reading) -> Reading:
    """Settle which rows make one record, and that each side has skills."""
    reading = reading.each(identity.continued, *ALL)

    def settled(table: Table) -> Table:
        theirs = reading.of(DETAILS[table.side], *["bookings"] * (table.side == "experts"))
        has_skills = table.lists_or_marks_skills or "skills" in table.named
        if not has_skills and not any(other.lists_or_marks_skills for other in theirs):
            spare = [other for other in (*theirs, *reading.spare) if other.side == table.side]
            is_open = IN_QUESTION in table.fields or "id" not in table.fields or not table.ids
            return table if is_open else table.plus([skills.lacking(table, spare)])
        if table.side == "experts":
            table = table.after(summaries.describing_rows)
        return identity.namesakes_apart(table.after(identity.lookalikes), is_joined=bool(theirs))

    return reading.each(settled, *SIDES)


def _formats(reading: Reading) -> Reading:
    in_hours = paces.are_hours(reading)
    reading = reading.after(PEOPLE, paces.limits_in_hours if in_hours else paces.plain_limits)
    period = money.cost_period(reading.of(*PEOPLE))
    reading = reading.after(ALL, partial(formats.formats, in_hours=in_hours, cost_period=period))
    currency, questions = money.currency_of(reading.of(*PEOPLE, *WORK))
    reading = reading.plus([*questions, *money.unlike_costs(reading.of(*PEOPLE))])
    return replace(reading, in_hours=in_hours, currency=currency)


def _rule_columns(table: Table) -> Findings:
    """The columns of rules and preferences have the names of their keys in JSON."""
    keys = {column: headers.key(table[column].header) for column in table.free}
    known = set(RULE_COLUMNS[table.kind])
    scopes = (cell for c, key in keys.items() if key == "scope" for cell in table[c].distinct)
    if not (words := set(map(headers.normal, scopes))) or not words <= SCOPES.keys():
        known.discard("scope")  # a firm's own column may be called so
    columns = {key: column for column, key in reversed(keys.items()) if key in known}
    yield from (Meaning(column, key) for key, column in columns.items())
    for column, key in keys.items():
        if key not in columns and (hint := did_you_mean(key, known - set(columns))):
            text = f"unknown column {quoted(key)}{hint}; head it so"
            yield Question(text, [table.ignoring(column, "to do without")])


def _our_mark(table: Table) -> Findings:
    for column in table.free:
        if table[column].header in MARKS.values() and not table[column].filled:
            yield Meaning(column, "says that all columns count")
