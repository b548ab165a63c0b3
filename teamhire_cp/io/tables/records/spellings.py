"""Whether the two sides speak of the same skills, and in the same spelling."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from teamhire_cp.data.errors import listing, quoted
from teamhire_cp.data.values import skill_key
from teamhire_cp.io.notation.lists import likeness
from teamhire_cp.io.questions import Choice, Question, choice
from teamhire_cp.io.tables.answers import Answers
from teamhire_cp.io.tables.fields import SIDES
from teamhire_cp.io.tables.meaning import headers, legends
from teamhire_cp.io.tables.reading import Note, Reading
from teamhire_cp.io.tables.records.entries import Entry
from teamhire_cp.io.tables.records.log import Log

FEWEST_TO_DOUBT = 3  # skills without a holder, unless that is all of them
MANY_SKILLS = 20
SEPARATORS = {" ": "space", "/": "/", ",": ",", "+": "+", "&": "&"}  # and how each flag spells it


def translate(entries: Sequence[Entry], reading: Reading) -> None:
    """Put each skill's name for its code. Codes that both sides merely share need none."""
    if not reading.of("legend"):
        return
    skills, found = _spellings(entries).keys(), dict[str, str]()
    cells = (cell for table in reading.tables if table.side for cell in table.grid.header.cells)
    headings = (headers.heading(cell, "experts") for cell in cells)
    is_coded = any(heading and heading.field == "skill-code" for heading in headings)
    for names in map(legends.names_by_code, reading.of("legend")):
        if is_coded or not skills.isdisjoint(map(skill_key, names.values())):
            found |= names
    _respell(entries, found)


def merge_alike(people: Sequence[Entry], work: Sequence[Entry], answers: Answers, log: Log) -> None:
    """Merge the skills that the user calls the same, and point out others that look so."""
    entries = (*work, *people)
    _respell(entries, {skill_key(one): other.strip() for one, other in answers.same if other})
    needed, skills = _spellings(work).keys(), _spellings(entries)
    alike = _alike(skills, needed)
    for key in (key for key in skills if "/" in key and key not in needed):
        if needed >= set(map(str.strip, key.split("/"))):
            slashes = choice("separator", "/", when="if slashes separate skills")
            log.note(Note(f"{quoted(skills[key])} is read as one skill", [slashes]))
            break
    if ("alike", "") in answers.same:
        _respell(entries, {key: skills[group[0]] for group in alike for key in group})
    elif alike:
        shown = listing([" and ".join(quoted(skills[key]) for key in group) for group in alike], 2)
        text = f"skills that differ only in punctuation or brackets are kept apart: {shown}"
        log.note(Note(text, [choice("same", "alike", when="to make each the same")]))


def few_holders(
    people: Sequence[Entry], work: Sequence[Entry], reading: Reading
) -> Question | Note | None:
    """If most of the needed skills have no holder, a misreading is likelier than a shortage.

    It is only a note for tables that we wrote, which must open, and where many skills do match,
    as real postings have a long tail of rare ones.
    """
    held, needed = _spellings(people), _spellings(work)
    if _are_enough(held, needed) or reading.answers.accepts("missing-skills"):
        return None
    if any(table.left_out for table in reading.of("experts")):  # the holders may be among those
        known = reading.of("projects")[0].known
        if _are_enough(known, set(map(likeness, needed))):
            return None
    unheld = [quoted(skill) for key, skill in needed.items() if key not in held]
    text = f"nobody has {len(unheld):,} of the {len(needed):,} needed skills ({listing(unheld)})"
    as_it_is = choice("accept", "missing-skills", when="if they really are missing")
    are_many = len(needed) - len(unheld) >= max(MANY_SKILLS, len(needed) / 10)
    if are_many or all(table.has_our_headers for table in reading.of(*SIDES)):
        return Note(text, [as_it_is])
    theirs = listing(list(map(quoted, held.values()))) or "none"
    return Question(f"{text}, whereas people have {theirs}", [*_cures(held, needed), as_it_is])


def _cures(held: Mapping[str, str], needed: Mapping[str, str]) -> Iterable[Choice]:
    merged = {key: group[0] for group in _alike({**needed, **held}, needed.keys()) for key in group}
    if _are_enough(*({merged.get(key, key) for key in keys} for keys in (held, needed))):
        yield choice("same", "alike", when="if only punctuation or brackets differ")
    for sign, name in SEPARATORS.items():
        split = (
            {part.strip() for key in keys for part in key.split(sign)} - {""}
            for keys in (held, needed)
        )
        if _are_enough(*split):
            yield choice("separator", name, when=f"if {quoted(sign)} separates skills")


def _are_enough(held: Collection[str], needed: Collection[str]) -> bool:
    unheld = sum(key not in held for key in needed)
    return 2 * unheld <= len(needed) or unheld < min(FEWEST_TO_DOUBT, len(needed))


def _spellings(entries: Iterable[Entry]) -> dict[str, str]:
    """Return the first spelling of each skill, by its key."""
    skills = dict.fromkeys(itertools.chain.from_iterable(entry.skills for entry in entries))
    found: dict[str, str] = {}
    for skill in skills:
        found.setdefault(skill_key(skill), skill)
    return found


def _alike(skills: Iterable[str], needed: Collection[str]) -> list[list[str]]:
    """Return the groups of keys that look like one needed skill."""
    groups = defaultdict(list)
    for key in skills:
        bare = key.partition("(")[0].strip()  # as in Python (5 years)
        groups[likeness(bare if bare in needed else key)].append(key)
    return [
        group for group in groups.values() if len(group) > 1 and any(key in needed for key in group)
    ]


def _respell(entries: Sequence[Entry], names: Mapping[str, str]) -> None:
    """Replace each skill whose key is in `names`."""

    def spelled(skill: str) -> str:
        return names.get(skill_key(skill), skill)

    for entry in entries if names else ():
        entry.skills = list(map(spelled, entry.skills))
        entry.levels = [level._replace(skill=spelled(level.skill)) for level in entry.levels]
        entry.counts = {spelled(skill): count for skill, count in entry.counts.items()}
