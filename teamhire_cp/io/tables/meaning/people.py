"""The columns about people: their prices, their limits, their dates and their bookings."""

from __future__ import annotations

from datetime import date
from functools import partial

from teamhire_cp.io.notation.lists import as_text
from teamhire_cp.io.notation.numbers import is_money
from teamhire_cp.io.questions import Question, choice, together
from teamhire_cp.io.tables.fields import BOOKED_FOR
from teamhire_cp.io.tables.meaning import formats, headers, vocabulary
from teamhire_cp.io.tables.meaning.candidates import (
    candidates,
    has_dates,
    likeliest,
    near_misses,
    offered,
    one_of,
    optional,
    rank,
    rivals,
)
from teamhire_cp.io.tables.meaning.headers import LIKELY
from teamhire_cp.io.tables.meaning.paces import no_number_of_projects
from teamhire_cp.io.tables.reading import (
    IN_QUESTION,
    UNUSED,
    Evidence,
    Findings,
    Meaning,
    Note,
    Table,
)

FEWEST = "there is no cost, so everyone costs 1, and the cheapest team has the fewest people"


def settled(table: Table, *, timed: bool, first_day: date | None) -> Table:
    """Rates can be used if the projects are `timed` in hours. They begin on `first_day`."""
    return table.after(
        partial(_rate, timed=timed),
        _cost,
        _limit,
        _capacity,
        *(partial(optional, field=field) for field in ("start", "end", "booked", "busy", "tags")),
        partial(_first_days, first_day=first_day),
        _booked_until,
        partial(near_misses, field="limit"),
    )


def without_prices(table: Table) -> Findings:
    """Say that having no costs asks for the fewest people, unless a column looks like them."""
    yield from (missed := list(near_misses(table, "cost")))
    found = candidates(table)
    in_money = [column for column in table.free if any(map(is_money, table[column].sample[:1]))]
    money = found.get("amount") or in_money
    if "cost" in table.named or missed or not (money or "price" in found):
        yield Note(FEWEST, is_minor="cost" in table.named)
    elif prices := found.get("price"):  # what a client pays is no cost
        yield Note(FEWEST, [table.naming("cost", prices[0], "to go by a price instead")])
        yield Meaning(prices[0], UNUSED)
    else:
        taking = table.naming("cost", money[0], f"if {table.grid.shown(money[0])} is the cost")
        yield Question(
            "no cost column", [taking, table.naming("cost", None, "for the fewest people")]
        )
        yield Meaning(money[0], IN_QUESTION)


def bookings(table: Table) -> Findings:
    """Find the columns of a table with a booking in each row."""
    found, dated = candidates(table), [c for c in table.free if has_dates(table[c])]
    found["booked"] = [c for field in ("load", "booked", "capacity") for c in found.get(field, ())]
    for end, words in vocabulary.BOOKING_ENDS.items():
        found[end] = found.get(end) or [c for c in dated if headers.says(table[c].header, words)]
    has_end = found["end"] or "end" in table.named
    found["duration"] = [] if has_end else found.get("duration") or _lengths(table)
    for field in ("start", "end", "duration", "booked"):
        if named := table.named.get(field):
            yield from one_of(table, field, named, Evidence.USER)
        else:
            columns = likeliest(table, found[field])
            yield from one_of(table, field, columns[:1] if field == "duration" else columns)


def booked_projects(table: Table) -> Findings:
    """Find what the bookings are for, as that may be the very work that is being planned."""
    named = (c for c in table.free if headers.says(table[c].header, vocabulary.NAMES_WORK))
    for column, field in zip(named, BOOKED_FOR, strict=False):
        yield Meaning(column, field, read=partial(as_text, what="the project"))


def _lengths(table: Table) -> list[int]:
    """Return the free columns that are in days or weeks."""
    units = {c: table.stated_unit(c) for c in table.free if not has_dates(table[c])}
    return [c for c, unit in units.items() if unit.of in ("day", "week") and not unit.per]


def booking_ends(table: Table) -> Findings:
    """Ask for the dates that bookings lack, as an open end takes someone away for ever."""
    grid, dated = table.grid, [c for c in table.free if has_dates(table[c])]
    if not grid.rows or {"end", "duration"} & table.fields.keys():
        return
    if "start" not in table.fields:
        both = [table.naming(field, c) for field, c in zip(("start", "end"), dated, strict=False)]
        if len(both) == 2:
            yield Question("which are the bookings' dates?", [together(both)])
        else:
            how = "name them with --column start=HEADER and end=HEADER"
            yield Question(f"bookings need a start and an end; {how}")
    elif not table.answers.accepts("open-ended"):
        choices = [table.naming("end", c, f"if it is {grid.shown(c)}") for c in dated[:2]]
        for_ever = choice("accept", "open-ended", when="if they go on for ever")
        yield Question("the bookings have no column for their end", [*choices, for_ever])


def _prices(table: Table) -> tuple[list[int], list[int], list[int]]:
    """Return the columns of prices: all, those for a period, and those that are paid once."""
    prices = [] if "rate" in table.given else rivals(table, "cost")
    words = {column: headers.normal(table[column].header) for column in prices}
    periodic = [c for c in prices if "rate" in words[c] or any(u.period for u in table.units(c))]
    return prices, periodic, [c for c in prices if c not in periodic and "salary" not in words[c]]


def _rate(table: Table, *, timed: bool) -> Findings:
    _, periodic, once = _prices(table)
    if "rate" in table.named or not periodic or not table.uses("rate"):
        return
    if timed or once:
        hourly = [c for c in periodic if {unit.period for unit in table.units(c)} == {"hour"}]
        yield from one_of(table, "rate", hourly or likeliest(table, periodic))
    else:
        yield Note("the projects give no hours, so a rate is paid once, as a cost")


def _cost(table: Table) -> Findings:
    prices, periodic, once = _prices(table)
    chosen = likeliest(table, once if "rate" in table.fields else prices)
    yield from one_of(table, "cost", chosen)
    if not table.uses("rate") and set(periodic).isdisjoint(chosen):
        yield from offered(table, "rate", likeliest(table, periodic))
    if chosen or {"cost", "rate"} & table.fields.keys():
        yield from one_of(table, "period", rivals(table, "period")[:1])
        yield from one_of(table, "currency", rivals(table, "currency")[:1])


def _limit(table: Table) -> Findings:
    yield from one_of(table, "limit", likeliest(table, rivals(table, "limit")))
    for column in table.numbers_of("limit"):  # the user has named it
        if table.units(column) and table.uses("load"):
            yield Meaning(column, "capacity", Evidence.USER)


def _capacity(table: Table) -> Findings:
    found, has_limit = rivals(table, "capacity"), "limit" in table.fields or "limit" in table.named
    if found and rank(table, found[0]) < LIKELY and not has_limit and not table.uses("capacity"):
        yield no_number_of_projects(table, found[0], table.grid.shown(found[0]))
        yield Meaning(found[0], IN_QUESTION)
    else:
        yield from optional(table, "capacity")


def _first_days(table: Table, *, first_day: date | None) -> Findings:
    """The day on which people join matters only if someone joins after the work begins."""
    if first_day is None:
        return
    for field in ("joined", "hired"):
        for column in rivals(table, field):
            if max(formats.days_in(table, column), default=first_day) <= first_day:
                continue
            if field == "joined" and "start" not in table.fields and "start" not in table.named:
                yield Meaning(column, "start")
                return
            text = f"{table.grid.shown(column)} is not used, though work begins before some of it"
            yield Note(text, [table.naming("start", column, "to make it people's first day")])
            yield Meaning(column, UNUSED)


def _booked_until(table: Table) -> Findings:
    if "booked" in table.fields or "busy" not in table.fields:
        yield from optional(table, "booked-until")
