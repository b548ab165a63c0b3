"""The tables of one instance, found among the sheets and files that were given, and joined."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from teamhire_cp.data.errors import InputError, did_you_mean, listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.cells.sheets import Sheet
from teamhire_cp.io.tables import sorting
from teamhire_cp.io.tables.account import Account, Reading
from teamhire_cp.io.tables.answers import KINDS, Answers
from teamhire_cp.io.tables.grid import MOST_NAMED, UNUSED
from teamhire_cp.io.tables.headers import SIDES
from teamhire_cp.io.tables.identity import Directory, identify, join
from teamhire_cp.io.tables.legends import Legend, has_codes
from teamhire_cp.io.tables.skill_columns import has_skills
from teamhire_cp.io.tables.table import Table

ADDING = {"skills": "experts", "project-skills": "projects", "bookings": "experts"}


@dataclass
class Offered:
    """The sheets that were given: for each kind, a place and those that may be it."""

    pools: Mapping[str, tuple[str, Sequence[Sheet]]]
    unopened: Sequence[str] = ()
    is_folder: bool = False

    @property
    def sheets(self) -> list[Sheet]:
        return list(dict.fromkeys(sheet for _, pool in self.pools.values() for sheet in pool))


@dataclass
class Layout:
    """What each sheet turned out to be."""

    tables: list[Table] = field(default_factory=list)
    extras: dict[str, list[Sheet]] = field(default_factory=dict)  # rules and preferences
    legends: list[Legend] = field(default_factory=list)

    def of(self, side: str, *kinds: str) -> list[Table]:
        return [t for t in self.tables if t.side == side and (not kinds or t.kind in kinds)]

    def fields(self, side: str) -> set[str]:
        """Return the fields of a side that have columns."""
        return {field for table in self.of(side, "main", "details") for field in table.columns}


class Sorter:
    """Takes sheets from those that are left, kind by kind, and names the rest as unused."""

    def __init__(self, offered: Offered, answers: Answers, account: Account) -> None:
        self._offered, self._answers, self._account = offered, answers, account
        self._layout, self._left = Layout(), offered.sheets
        self._chosen = {kind: self._called(kind) for kind in KINDS}
        for sheet in list(self._left):
            needed = any(sorting.has_usual_title(sheet, side) for side in SIDES)
            if not needed and any(sorting.is_called(sheet, title) for title in answers.ignore):
                self._left.remove(sheet)
                account.readings.append(Reading(sheet.label, "", f"{UNUSED}, as you asked"))

    def layout(self) -> Layout:
        for kind in KINDS[2:]:
            self._choose_given(kind)
        for side in reversed(SIDES):
            with self._account.gathering():
                self._find_main(side)
        self._layout.tables.sort(key=lambda table: table.side)
        for kind in ("rules", "preferences"):
            self._layout.extras[kind] = self._chosen[kind] or self._take(
                partial(sorting.holds, kind=kind)
            )
        self._find_legends()
        for kind, side in ADDING.items():
            if self._layout.of(side):
                with self._account.gathering():
                    self._find_details(kind, side)
        self._name_the_rest()
        return self._layout

    def _called(self, kind: str) -> list[Sheet]:
        found = []
        for title in (title for key, title in self._answers.sheet if key == kind):
            if not (called := [s for s in self._offered.sheets if sorting.is_called(s, title)]):
                hint = did_you_mean(title, (sheet.title for sheet in self._offered.sheets))
                raise InputError(f"--sheet: there is no sheet or file {quoted(title)}{hint}")
            found += called[:1]
        self._left = [sheet for sheet in self._left if sheet not in found]
        return found

    def _take(self, fits: Callable[[Sheet], object]) -> list[Sheet]:
        taken = [sheet for sheet in self._left if not sheet.hidden and fits(sheet)]
        self._left = [sheet for sheet in self._left if sheet not in taken]
        return taken

    def _choose_given(self, kind: str) -> None:
        """A file given for a kind is that, or has a sheet of that title."""
        if kind in self._offered.pools and not self._chosen[kind]:
            place, pool = self._offered.pools[kind]
            titled = [
                sheet
                for sheet in pool
                if len(pool) == 1 or kind in sorting.kinds_titled(sheet.title)
            ]
            if not titled:
                raise InputError(f"{place}: it has no sheet named {kind.capitalize()}")
            self._chosen[kind] = titled[:1]
            self._left = [sheet for sheet in self._left if sheet is not titled[0]]

    def _find_main(self, side: str) -> None:
        answers, (place, pool) = self._answers, self._offered.pools[side]
        left = [
            sheet for sheet in pool if (sheet in self._left and not sheet.hidden) or len(pool) == 1
        ]
        left = [sheet for sheet in left if sheet not in self._chosen[side]]
        other = SIDES[side == "experts"]
        left = [s for s in left if len(pool) == 1 or not sorting.has_usual_title(s, other)]
        if self._chosen[side]:
            found = [sheet for sheet in left if side in sorting.kinds_titled(sheet.title)][:1]
        else:
            found = [sorting.main_sheet(side, left, answers, place)]
        if found and side == "experts" and not (self._offered.is_folder and found[0].title == side):
            found += [
                s
                for s in left
                if s is not found[0] and sorting.lists_more_people(s, found[0], answers)
            ]
        self._left = [sheet for sheet in self._left if sheet not in found]
        for sheet in (found := found + self._chosen[side]):
            if identify(table := Table(sheet, side, "main", answers, self._account)):
                self._layout.tables.append(table)
        if len(found) > 1:
            self._account.remarks.append(
                f"the {side} are those of {' and '.join(s.label for s in found)}"
            )

    def _find_legends(self) -> None:
        coded = has_codes(self._offered.sheets, self._answers)
        for sheet in [sheet for sheet in self._left if not sheet.hidden]:
            if legend := Legend.of(sheet, self._answers, self._account, coded=coded):
                self._layout.legends.append(legend)
                self._left.remove(sheet)

    def _find_details(self, kind: str, side: str) -> None:
        answers, mains = self._answers, self._layout.of(side, "main")
        if not self._left and not self._chosen[kind]:
            return
        directory, other = Directory(mains, side, answers), SIDES[side == "experts"]

        def joins(sheet: Sheet) -> bool:
            theirs = sorting.names_records(sheet, other, answers) and kind != "bookings"
            return bool(sheet.rows) and not theirs and directory.link(sheet) is not None

        def is_titled(sheet: Sheet) -> bool:
            return kind in sorting.kinds_titled(sheet.title) and joins(sheet)

        if kind == "bookings" and not answers.uses("bookings"):
            for sheet in self._take(lambda s: is_titled(s) and self._is_dated(s)):
                self._account.offer(sheet.label, "the rows", "bookings")
                self._account.readings.append(
                    Reading(sheet.label, "", f"{UNUSED}; it takes --use bookings")
                )
        found = self._chosen[kind] + self._take(
            lambda s: is_titled(s) and (kind != "bookings" or self._is_dated(s))
        )
        if kind != "bookings" and not found and not any(map(has_skills, mains)):
            listing_skills = [
                s
                for s in self._left
                if "skills" in sorting.fields_of(s, side, answers) and joins(s)
            ]
            found = self._take(lambda sheet: [sheet] == listing_skills)
        for sheet in found:
            table = Table(
                sheet, side, "bookings" if kind == "bookings" else "details", answers, self._account
            )
            if link := directory.link(sheet):
                join(table, link)
                self._layout.tables.append(table)
            else:
                key = "id" if side == "experts" else "project-id"
                table.grid.ask(
                    f"no column has the ids or names of {mains[0].grid.sheet.label}; name both "
                    f"tables' columns of ids, each with --column {key}=HEADER"
                )

    def _is_dated(self, sheet: Sheet) -> bool:
        return bool({"start", "end"} & sorting.fields_of(sheet, "projects", self._answers).keys())

    def _name_the_rest(self) -> None:
        labels = [sheet.label + " (hidden)" * sheet.hidden for sheet in self._left]
        ignored = set(map(skill_key, self._answers.ignore))
        labels += [
            n
            for n in self._offered.unopened
            if not {skill_key(n), skill_key(n.rpartition(".")[0])} & ignored
        ]
        self._account.readings += [Reading(label, "", UNUSED) for label in labels]
        if labels:
            self._account.doubts.append(
                f"not read: {listing(labels, MOST_NAMED)}; to read one, give --sheet KIND=TITLE, "
                f"where KIND is {', '.join(KINDS[:-1])} or {KINDS[-1]}"
            )
