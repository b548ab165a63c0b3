"""One skill under several spellings, and several skills under one."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation.lists import SEPARATOR
from teamhire_cp.io.tables.account import Account
from teamhire_cp.io.tables.answers import Answers, flag
from teamhire_cp.io.tables.entries import Entry
from teamhire_cp.io.tables.table import Table

MOSTLY = 0.8


def separator_of(tables: Sequence[Table], account: Account) -> str | None:
    """Return a space if that is plainly what separates skills, and say so if it only may be.

    In lists, the same words come again in other company; in `machine learning` they do not.
    """
    cells = {
        cell
        for table in tables
        for c in table.columns.get("skills", ())
        for cell in table.grid.filled(c)
        if isinstance(cell, str)
    }
    if any(SEPARATOR.search(cell) or re.search(r"[,(\[{=:]", cell) for cell in cells):
        return None
    bags = {frozenset(skill_key(cell).split()): cell for cell in sorted(cells)}
    times = Counter(word for bag in bags for word in bag)
    long = [bag for bag in bags if len(bag) > 1]
    recurring = [bag for bag in long if all(times[word] > 1 for word in bag)]
    has_lists = any(
        len(set(table.ids.values())) == len(table.grid.rows)
        for table in tables
        if table.side == "experts"
    )
    if not recurring or 2 * len(recurring) < len(long) or not has_lists:
        return None
    example = quoted(bags[longest := max(recurring, key=len)])
    is_plain = len(longest) > 2 and len(recurring) >= MOSTLY * len(long)
    if is_plain and not all(table.has_our_headers for table in tables):
        account.doubts.append(
            f"{example} is read as several skills; if it is one, give --separator ';'"
        )
        return " "
    account.doubts.append(
        f"{example} is read as one skill; if spaces separate them, give --separator space"
    )
    return None


def respell(entries: Sequence[Entry], names: Mapping[str, str]) -> None:
    """Replace each skill whose key is in `names`."""

    def spelled(skill: str) -> str:
        return names.get(skill_key(skill), skill)

    for entry in entries if names else ():
        entry.skills = list(map(spelled, entry.skills))
        entry.levels = [(spelled(skill), level) for skill, level in entry.levels]
        entry.counts = {spelled(skill): count for skill, count in entry.counts.items()}


def merge_alike(
    people: Sequence[Entry], work: Sequence[Entry], answers: Answers, account: Account
) -> None:
    """Merge the skills that the user calls the same, and point out others that look so."""
    entries = (*work, *people)
    respell(entries, {skill_key(one): other.strip() for one, other in answers.same if other})
    needed = {skill_key(skill) for entry in work for skill in entry.skills}
    groups: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for skill in dict.fromkeys(skill for entry in entries for skill in entry.skills):
        bare = skill_key(skill.partition("(")[0])  # as in Python (5 years)
        key = bare if bare in needed else skill_key(skill)
        letters = re.sub(r"[^\w+#]|_", "", key)  # C, C++ and C# are three
        groups[letters or skill].setdefault(skill_key(skill), skill)
    alike = [group for group in groups.values() if len(group) > 1 and needed & group.keys()]
    _point_out_slashes(groups.values(), needed, account)
    if ("alike", "") in answers.same:
        respell(entries, {key: next(iter(group.values())) for group in alike for key in group})
    elif alike:
        shown = listing([" and ".join(map(quoted, group.values())) for group in alike], 2)
        advice = f"to make each the same, give {flag('same', 'alike')}"
        account.doubts.append(
            f"skills that differ only in punctuation or brackets are kept apart: {shown}; {advice}"
        )


def _point_out_slashes(
    groups: Iterable[dict[str, str]], needed: set[str], account: Account
) -> None:
    for key, skill in (item for group in groups for item in group.items()):
        if key not in needed and "/" in key and needed.issuperset(map(str.strip, key.split("/"))):
            advice = "if slashes separate skills, give --separator /"
            account.doubts.append(f"{quoted(skill)} is read as one skill; {advice}")
            return
