"""What column headers mean."""

from __future__ import annotations

import difflib
import functools
import re
from collections.abc import Mapping, Sequence

from teamhire_cp.data.errors import InputError, did_you_mean, quoted
from teamhire_cp.data.values import skill_key


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split(", "))


# For ids, the first that is present wins; elsewhere only the first name outranks the others.
IDS = {
    "experts": _names(
        "id, expert id, employee id, staff id, person id, worker id, name, full name, expert, "
        "expert name, employee, employee name, person, worker, freelancer, consultant, candidate, "
        "staff, staff member, team member, member, resource, email"
    ),
    "projects": _names(
        "id, project id, job id, task id, project code, project, project name, name, job, task, "
        "project title, job title, title, posting, code"
    ),
}
MEANINGS = {
    "cost": _names(
        "cost, costs, salary, rate, price, fee, pay, wage, compensation, hourly rate, day rate, "
        "daily rate, monthly rate, annual salary, monthly salary, total cost, hiring cost"
    ),
    "limit": _names(
        "limit, limits, max projects, maximum projects, capacity, project limit, max, maximum, "
        "max project, max jobs, max load, max assignments, participation limit, project capacity, "
        "participation constraint, max number of projects, max no of projects, max of projects, "
        "maximum number of projects, projects max, max concurrent projects"
    ),
    "skills": _names(
        "skills, skill, required skills, skills required, skills needed, needed skills, skill set, "
        "skillset, required skill, needs, requires, requirements, expertise, competencies"
    ),
}
FIELDS = {"experts": ("id", "cost", "limit", "skills"), "projects": ("id", "skills")}
LONGEST_HEADER = 100


def normal(header: object) -> str:
    """Reduce a header to lower-case words, without units: `Rate (EUR)` is `rate`."""
    return _words_of(str(header)[:LONGEST_HEADER])


@functools.lru_cache(maxsize=1000)
def _words_of(header: str) -> str:
    words = skill_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    words = re.sub(r"\(.*?\)|\[.*?\]|(/| per ).*", " ", words)
    words = " ".join(re.findall(r"[^\W_]+", words))
    return re.sub(r"( in)? (usd|eur|gbp|chf|inr|cad|aud|jpy)$", "", words)


def means(header: object, field: str, table: str = "experts") -> bool:
    """Whether a header is a usual name for a field."""
    words = normal(header)
    if field == "skills":
        words = re.sub(r" ?\d+$", "", words)  # Skill 1, Skill 2
    return words in (IDS[table] if field == "id" else MEANINGS.get(field, ()))


def recognised(cells: Sequence[object], table: str, named: Mapping[str, str]) -> set[str]:
    """Return the fields that a row names, if it is a header."""
    return {field for field in FIELDS[table] if _candidates(cells, field, table, named)}


def locate(cells: Sequence[object], table: str, named: Mapping[str, str]) -> dict[str, list[int]]:
    """Return the columns of each field that a header row has. Only skills can have several."""
    texts = [str(cell) for cell in cells if cell is not None]
    columns: dict[str, list[int]] = {}
    for field in sorted(FIELDS[table], key=lambda field: field not in named):
        taken = {column for found in columns.values() for column in found}
        found = [c for c in _candidates(cells, field, table, named) if c not in taken]
        if not found and named.get(field):
            raise InputError(
                f"there is no column {quoted(named[field])}{did_you_mean(named[field], texts)}"
            )
        if found:
            columns[field] = _choose(cells, found, field, table)
    used = {column for found in columns.values() for column in found}
    spare = [str(cell) for c, cell in enumerate(cells) if c not in used and cell is not None]
    for field in FIELDS[table]:
        if field not in columns and field not in named and field != "id":
            _refuse_near_misses(spare, field)
    return columns


def _candidates(
    cells: Sequence[object], field: str, table: str, named: Mapping[str, str]
) -> list[int]:
    present = [(column, cell) for column, cell in enumerate(cells) if cell is not None]
    if field in named:
        return [c for c, cell in present if skill_key(str(cell)) == skill_key(named[field])]
    return [column for column, cell in present if means(cell, field, table)]


def _choose(cells: Sequence[object], found: list[int], field: str, table: str) -> list[int]:
    words = [normal(cells[column]) for column in found]
    if field == "skills" and all(re.search(r"\d$", word) for word in words):
        return found
    ranking = IDS[table] if field == "id" else MEANINGS[field][:1]
    if best := next((name for name in ranking if name in words), None):
        found = [column for column, word in zip(found, words, strict=True) if word == best]
    if len(found) > 1:
        rivals = " and ".join(quoted(cells[column]) for column in found)
        raise InputError(f"both {rivals} could be the {field}; choose with --column {field}=HEADER")
    return found


def _refuse_near_misses(headers: list[str], field: str) -> None:
    """Refuse a header probably meant as this field, as ignoring it would change the answer."""
    for header in headers:
        words = normal(header)
        mistyped = difflib.get_close_matches(words, MEANINGS[field][:4], 1, 0.82)
        if mistyped or (
            field == "limit" and re.search(r"\b(max|maximum|limit|capacity)\b.", words + " ")
        ):
            raise InputError(
                f"is {quoted(header)} the {field}? "
                f"If so, give --column {quoted(f'{field}={header}')}; "
                f"if there is no such column, give --column {field}="
            )
