"""Instances from NumPy, SciPy or pandas skill matrices. What has labels is matched by them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from teamhire_cp.compiler.arrays import entry_rows, row
from teamhire_cp.data.errors import InputError, did_you_mean, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.data.values import skill_key
from teamhire_cp.io import files


def from_matrices(
    expert_skills: Any,
    project_skills: Any,
    costs: Iterable[float] | Mapping[str, float],
    limits: Iterable[float | None] | Mapping[str, float | None] | None = None,
    *,
    expert_ids: Iterable[str] | None = None,
    project_ids: Iterable[str] | None = None,
    skills: Iterable[str] | None = None,
    name: str | None = None,
) -> Instance:
    """Build an instance from two matrices of zeros and ones, with a column for each skill.

    The labels of DataFrames, Series and mappings are matched, whatever their order, and serve as
    ids.

    Args:
        expert_skills: A row for each expert, as a NumPy or SciPy matrix or a DataFrame.
        project_skills: A row for each project.
        costs: Each expert's cost.
        limits: Each expert's limit. None, NaN or infinity is no limit.
        expert_ids: By default the labels, or else e0, e1 and so on.
        project_ids: By default the labels, or else p0, p1 and so on.
        skills: The skills' names; by default the labels, or else s0, s1 and so on.
        name: The instance's name.

    Returns:
        The instance.

    Raises:
        InputError: The shapes or labels do not match, or an entry is not valid.

    Example:
        >>> th.solve(th.from_matrices([[1, 0], [0, 1], [1, 1]], [[1, 1]], costs=[2, 2, 3])).team
        ('e2',)
    """
    holds, needs = _marks(expert_skills, "expert_skills"), _marks(project_skills, "project_skills")
    held, asked = _skill_names(expert_skills, project_skills, holds, needs, skills)
    n_experts, rows = holds.shape[0], _labels(expert_skills, "index")
    ids = _names(expert_ids, rows, n_experts, "expert_ids")
    known = [labels for labels in (rows, ids) if labels is not None]
    if not known:  # then the rows are in the order of the first that has labels
        known = [found for found in map(_keys, (costs, limits)) if found is not None][:1]
    people = zip(
        ids or (known[0] if known else _numbered("e", n_experts)),
        _for_each_expert(costs, known, n_experts, "costs"),
        [None] * n_experts
        if limits is None
        else _for_each_expert(limits, known, n_experts, "limits"),
        strict=True,
    )
    experts, faults = [], list[str]()
    for number, (label, cost, limit) in enumerate(people):
        unlimited = isinstance(limit, float | np.floating) and not limit < math.inf
        try:
            own = [held[skill] for skill in row(holds, number)]
            experts.append(Expert(label, cost, own, None if unlimited else limit))
        except InputError as error:
            faults += error.at(f"expert {number}").faults
    if faults:
        raise InputError(*faults)
    titles = _names(project_ids, _labels(project_skills, "index"), needs.shape[0], "project_ids")
    projects = [
        Project(label, [asked[skill] for skill in row(needs, number)])
        for number, label in enumerate(titles or _numbered("p", needs.shape[0]))
    ]
    return Instance(experts, projects, name=name)


def _marks(given: Any, what: str) -> csr_array:
    if issparse(given) and max(given.shape) > files.MOST_RECORDS:
        raise InputError(
            f"{what} is too large: the limit is {files.MOST_RECORDS:,} rows or columns"
        )
    if hasattr(given, "columns") and hasattr(given, "notna"):  # pivoting leaves gaps for 0
        given = given.astype(object).where(given.notna(), 0)
    try:
        matrix = csr_array(given if issparse(given) else np.asarray(given, dtype=float), copy=True)
    except (TypeError, ValueError):
        matrix = None
    if matrix is None or matrix.ndim != 2:
        raise InputError(f"{what} must be a matrix of numbers, with one column for each skill")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if len(wrong := np.flatnonzero(matrix.data != 1)):
        place = f"row {entry_rows(matrix)[wrong[0]]}, column {matrix.indices[wrong[0]]}"
        raise InputError(f"{what}, {place}: a mark must be 0 or 1, not {matrix.data[wrong[0]]}")
    return matrix


def _skill_names(
    expert_skills: Any, project_skills: Any, holds: csr_array, needs: csr_array, given: Any
) -> tuple[list[str], list[str]]:
    """Return the skill in each column of either matrix."""
    held, asked = _labels(expert_skills, "columns"), _labels(project_skills, "columns")
    if held is None or asked is None:
        if holds.shape[1] != needs.shape[1]:
            raise InputError(
                f"expert_skills has {holds.shape[1]} columns, project_skills {needs.shape[1]}"
            )
        names = _names(given, held or asked, holds.shape[1], "skills")
        return (names or _numbered("s", holds.shape[1]),) * 2
    names = _names(given, held, len(held), "skills") or []
    renamed = {skill_key(label): name for label, name in zip(held, names, strict=True)}
    if asked and renamed.keys().isdisjoint(map(skill_key, asked)):
        raise InputError("expert_skills and project_skills have no column label in common")
    return names, [renamed.get(skill_key(label), label) for label in asked]


def _labels(table: Any, axis: str) -> list[str] | None:
    """Return the labels of a pandas object, unless they only number it from 0."""
    labels: Any = getattr(table, axis, None)
    if not hasattr(labels, "nlevels") or (
        list(labels) == list(range(len(labels))) and not labels.name
    ):
        return None
    if repeated := [label for label, times in Counter(map(str, labels)).items() if times > 1]:
        raise InputError(f"the label {quoted(repeated[0])} appears twice among the {axis}")
    return list(map(str, labels))


def _keys(given: Any) -> list[str] | None:
    return list(map(str, given)) if isinstance(given, Mapping) else _labels(given, "index")


def _names(given: Any, labels: list[str] | None, size: int, what: str) -> list[str] | None:
    """Return the names that are given, which replace any labels in their order."""
    if given is None:
        return labels
    names = list(map(str, _sized(given, size, what)))
    place = {label: number for number, label in enumerate(labels or ())}
    # Labels that merely number the rows, as after sorting a frame, say nothing of the names.
    if not all(label.isdigit() for label in place) or set(names) == set(place):
        for number, name in enumerate(names):
            if place.get(name, number) != number:
                raise InputError(
                    f"{what} has {quoted(name)} in place {number}, but the matrix has it in "
                    f"place {place[name]}; leave out {what}, to use the matrix's labels"
                )
    return names


def _for_each_expert(given: Any, known: list[list[str]], size: int, what: str) -> list[Any]:
    """Return a value for each row: by label if it has labels, which must be among those known."""
    if (keys := _keys(given)) is None:
        is_series = hasattr(given, "index") and hasattr(given, "dtype")
        numbers = [str(number) for number in range(size)]
        if not is_series or not known or set(known[0]) != set(numbers):
            return _sized(given, size, what)
        keys = numbers  # the matrix was sorted, and the Series was not
    values = _sized(given.values() if isinstance(given, Mapping) else given, len(keys), what)
    by_key = dict(zip(keys, values, strict=True))
    for labels in known:
        if len(labels) == size and by_key.keys() >= set(labels):
            return [by_key[label] for label in labels]
    if len(known) == 1 and all(key.isdigit() for key in keys) and not known[0][0].isdigit():
        return _sized(values, size, what)  # a column of a frame that was filtered or sorted
    missing = next((label for label in known[-1] if label not in by_key), None)
    if missing is None:
        raise InputError(f"{what} must have {size} entries, to match the matrix")
    raise InputError(f"{what} has no entry for {quoted(missing)}{did_you_mean(missing, by_key)}")


def _sized(given: Any, size: int, what: str) -> list[Any]:
    if isinstance(given, str | set | frozenset | Mapping) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{what} must be a list in the matrix's order, not {quoted(given)}")
    if hasattr(given, "isna") and hasattr(given, "astype"):
        from teamhire_cp.io.cells.frames import cells_of

        given = cells_of(given)
    if not isinstance(given, Iterable) or len(items := list(given)) != size:
        raise InputError(f"{what} must have {size} entries, to match the matrix")
    return items


def _numbered(prefix: str, size: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(size)]
