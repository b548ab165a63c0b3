"""Which sheet is which table: by the user's word, by its title, or by its headers."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

from teamhire_cp.data.errors import InputError, did_you_mean, listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.questions import Question, choice
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.fields import DETAILS, RULE_COLUMNS, SIDE_OF, SIDES
from teamhire_cp.io.tables.meaning import legends, skills
from teamhire_cp.io.tables.meaning.identity import identified
from teamhire_cp.io.tables.meaning.joins import Directory, joined
from teamhire_cp.io.tables.meaning.titles import TITLED, Glance
from teamhire_cp.io.tables.reading import (
    MOST_NAMED,
    UNUSED,
    Evidence,
    Meaning,
    Note,
    Offer,
    Reading,
    Table,
    Unread,
)
from teamhire_cp.io.tables.sources import Offered, Pool


class Sorter:
    """Takes sheets from those that are left, kind by kind, and names the rest as unread."""

    def __init__(self, offered: Offered, answers: Answers) -> None:
        self._offered, self._answers = offered, answers
        pools = (*offered.pools.values(), *offered.added.values())
        self._glances = {s: Glance(s, answers) for pool in pools for s in pool.sheets}
        self._left = list(self._glances.values())
        self._tables: list[Table] = []
        self._found: list[Note | Question | Offer] = []
        self._called = {kind: self._take_called(kind) for kind in SIDE_OF}
        self._ignored = self._take(self._is_ignored, hidden=True)
        self._unread = [Unread(glance.sheet.label, Evidence.USER) for glance in self._ignored]
        self._directory = functools.cache(lambda side: Directory(self._of(side), side))

    def reading(self) -> Reading:
        """Return the tables, each with its ids."""
        given = {kind: self._take_given(kind) for kind in SIDE_OF if kind not in SIDES}
        for side in reversed(SIDES):
            self._add_main(side)
        for kind in RULE_COLUMNS:
            self._add_extras(kind, given[kind])
        self._add_legends()
        for kind in (*DETAILS.values(), "bookings"):
            if self._of(SIDE_OF[kind]):
                self._add_details(kind, given[kind])
        spare = [table for side in SIDES for table in self._spare(side)]
        self._name_the_rest()
        tables = sorted(self._tables, key=lambda table: [*SIDE_OF, "legend"].index(table.kind))
        return Reading(
            self._answers, tuple(tables), tuple(spare), tuple(self._unread), tuple(self._found)
        )

    def _of(self, kind: str) -> list[Table]:
        return [table for table in self._tables if table.kind == kind]

    def _table(self, glance: Glance, kind: str, evidence: Evidence) -> Table:
        table = Table(glance.grid(kind), kind, evidence, self._answers)
        ignored = (column for title in self._answers.ignore for column in table.find(title))
        return table.plus(Meaning(column, UNUSED, Evidence.USER) for column in ignored)

    def _take(self, fits: Callable[[Glance], object], *, hidden: bool = False) -> list[Glance]:
        taken = [g for g in self._left if (hidden or not g.sheet.hidden) and fits(g)]
        self._left = [glance for glance in self._left if glance not in taken]
        return taken

    def _take_called(self, kind: str) -> list[Glance]:
        found = []
        for title in (title for key, title in self._answers.sheet if key == kind):
            if not (called := [g for g in self._glances.values() if g.sheet.is_called(title)]):
                hint = did_you_mean(title, (sheet.title for sheet in self._glances))
                raise InputError(f"--sheet: there is no sheet or file {quoted(title)}{hint}")
            found += called[:1]
        self._take(found.__contains__, hidden=True)
        return found

    def _is_ignored(self, glance: Glance) -> bool:
        """`--ignore Projects` means a column, unless another sheet has the projects."""
        is_needed = any(glance.has_usual_title(s) and not self._called[s] for s in SIDES)
        return not is_needed and any(map(glance.sheet.is_called, self._answers.ignore))

    def _take_given(self, kind: str) -> list[Glance]:
        """A file that is given for a kind is that, or has a sheet of that title."""
        found = list(self._called[kind])
        for pool in (
            None if found else self._offered.pools.get(kind),
            self._offered.added.get(kind),
        ):
            if pool:
                glances = self._in(pool)
                if not (titled := [g for g in glances if len(glances) == 1 or kind in g.kinds]):
                    raise InputError(f"{pool.place}: it has no sheet named {kind.capitalize()}")
                found += titled[:1]
        self._take(found.__contains__, hidden=True)
        return found

    def _in(self, pool: Pool) -> list[Glance]:
        return [self._glances[sheet] for sheet in pool.sheets]

    def _add_main(self, side: str) -> None:
        pool, called = self._offered.pools[side], self._called[side]
        left = [g for g in self._in(pool) if g not in called and g not in self._ignored]
        if len(pool.sheets) > 1:
            other = SIDES[side == "experts"]
            left = [
                g
                for g in left
                if g in self._left and not g.sheet.hidden and not g.has_usual_title(other)
            ]
        found = [g for g in left if side in g.kinds][:1] if called else self._best(side, left, pool)
        is_ours = found and self._offered.is_folder and found[0].sheet.title == side
        if found and side == "experts" and not is_ours:
            found += [g for g in left if g is not found[0] and g.lists_other_people_than(found[0])]
        self._take(found.__contains__, hidden=True)
        for glance in (found := found + called):
            is_said = glance in called or (len(pool.sheets) == 1 and not self._offered.is_folder)
            evidence = Evidence.KNOWN if side in glance.kinds else Evidence.GUESS
            self._tables.append(
                identified(self._table(glance, side, Evidence.USER if is_said else evidence))
            )
        if len(found) > 1:
            labels = " and ".join(glance.sheet.label for glance in found)
            self._found.append(Note(f"the {side} are those of {labels}", is_minor=True))

    def _best(self, side: str, left: Sequence[Glance], pool: Pool) -> list[Glance]:
        """Return the sheet that lists a side's records, or else ask for it."""
        if len(left) == 1:
            return list(left)
        top = max((glance.rank(side) for glance in left), default=0)
        best = [glance for glance in left if glance.rank(side) == top]
        if top and (len(best) == 1 or (side == "experts" and top >= TITLED)):
            return best[:1]
        titles = ", ".join(glance.sheet.title for glance in left)
        text = f"cannot tell which of its tables ({titles}) holds the {side}"
        text = (
            text if left else f"it has no table of {side}; that needs a sheet or a file of its own"
        )
        choices = [choice("sheet", side, glance.sheet.title) for glance in best[:3]]
        self._found.append(Question(text, choices).at(pool.place))
        return []

    def _add_extras(self, kind: str, given: Sequence[Glance]) -> None:
        self._tables += [self._table(glance, kind, Evidence.USER) for glance in given]
        if not self._called[kind] and kind not in self._offered.pools:
            titled = self._take(lambda glance: glance.holds(kind))
            self._tables += [self._table(glance, kind, Evidence.KNOWN) for glance in titled]

    def _add_legends(self) -> None:
        coded = any("skill-code" in glance.fields("experts") for glance in self._glances.values())
        for glance in self._take(lambda glance: legends.columns(glance, coded=coded)):
            table = Table(glance.grid("experts"), "legend", Evidence.GUESS, self._answers)
            self._tables.append(table.plus(legends.columns(glance, coded=coded)))

    def _joins(self, glance: Glance, kind: str) -> bool:
        side = SIDE_OF[kind]
        is_theirs = kind != "bookings" and glance.names_records(SIDES[side == "experts"])
        return bool(glance.sheet.rows and not is_theirs and self._directory(side).link(glance))

    def _add_details(self, kind: str, given: Sequence[Glance]) -> None:
        side, is_bookings = SIDE_OF[kind], kind == "bookings"
        titled = self._take(
            lambda g: kind in g.kinds and (g.is_dated or not is_bookings) and self._joins(g, kind)
        )
        if is_bookings and not self._answers.uses("bookings"):
            for label in (glance.sheet.label for glance in titled):
                self._found.append(Offer(f"the rows in {label}", "busy"))
                self._unread.append(Unread(label, Evidence.KNOWN, "it takes --use bookings"))
            titled = []
        found = dict.fromkeys(given, Evidence.USER) | dict.fromkeys(titled, Evidence.KNOWN)
        if not is_bookings and not found and not any(map(skills.seem_given, self._of(side))):
            fitting = [g for g in self._left if "skills" in g.fields(side) and self._joins(g, kind)]
            found = dict.fromkeys(self._take(lambda glance: [glance] == fitting), Evidence.GUESS)
        for glance, evidence in found.items():
            table = self._table(glance, kind, evidence)
            if link := self._directory(side).link(glance):
                self._tables = [
                    t.plus(link.keys_in(t)) if t.kind == side else t for t in self._tables
                ]
                self._tables.append(joined(table, link))
            elif table.grid.rows:
                main, key = self._of(side)[0].grid.sheet.label, "project-" * (side == "projects")
                text = f"no column has the ids or names of {main}; name both tables' columns of ids"
                self._found.append(
                    Question(f"{text}, each with --column {key}id=HEADER").at(glance.sheet.name)
                )

    def _spare(self, side: str) -> list[Table]:
        """Return the unread sheets that could have a side's skills, if no table seems to."""
        kind = DETAILS[side]
        if not self._of(side) or any(map(skills.seem_given, self._of(side) + self._of(kind))):
            return []
        return [self._table(g, kind, Evidence.GUESS) for g in self._left if self._joins(g, kind)]

    def _name_the_rest(self) -> None:
        ignored = set(map(skill_key, self._answers.ignore))
        labels: dict[bool, list[str]] = {False: [], True: []}  # by whether they are minor
        for glance in self._left:
            is_table = glance.kinds or any("id" in glance.fields(side) for side in SIDES)
            labels[not is_table].append(glance.sheet.label + " (hidden)" * glance.sheet.hidden)
        for name in self._offered.unopened:
            if {skill_key(name), skill_key(name.rpartition(".")[0])} & ignored:
                self._unread.append(Unread(name, Evidence.USER))
            else:
                labels[False].append(name)
        self._unread += map(Unread, labels[False] + labels[True])
        *kinds, last = SIDE_OF
        how = f"; --sheet KIND=TITLE reads one, where KIND is {', '.join(kinds)} or {last}"
        for is_minor, some in labels.items():
            if some:
                text = f"not read: {listing(some, MOST_NAMED)}{how * (not is_minor)}"
                self._found.append(Note(text, is_minor=is_minor))
