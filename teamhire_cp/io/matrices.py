"""Instances from NumPy or SciPy skill matrices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from teamhire_cp.errors import InputError
from teamhire_cp.formulations.arrays import entry_rows, row
from teamhire_cp.instance import Expert, Instance, Project
from teamhire_cp.io import files


def from_matrices(
    expert_skills: Any,
    project_skills: Any,
    costs: Iterable[float],
    limits: Iterable[float | None] | None = None,
    *,
    expert_ids: Iterable[str] | None = None,
    project_ids: Iterable[str] | None = None,
    skills: Iterable[str] | None = None,
    name: str | None = None,
) -> Instance:
    """Build an instance from two 0/1 matrices, dense or sparse, with one column for each skill.

    A limit of None, NaN or infinity is no limit. Ids default to e0, p0 and s0 onward.
    """
    holds, needs = _marks(expert_skills, "expert_skills"), _marks(project_skills, "project_skills")
    if holds.shape[1] != needs.shape[1]:
        raise InputError(
            f"expert_skills has {holds.shape[1]} columns, project_skills {needs.shape[1]}"
        )
    n_experts = holds.shape[0]
    words = _labels(skills, holds.shape[1], "skills", "s")
    people = zip(
        _labels(expert_ids, n_experts, "expert_ids", "e"),
        _sized(costs, n_experts, "costs"),
        [None] * n_experts if limits is None else _sized(limits, n_experts, "limits"),
        strict=True,
    )
    experts, faults = [], list[str]()
    for number, (label, cost, limit) in enumerate(people):
        unlimited = isinstance(limit, float | np.floating) and (
            math.isnan(limit) or limit == math.inf
        )
        try:
            held = [words[skill] for skill in row(holds, number)]
            experts.append(Expert(label, cost, held, None if unlimited else limit))
        except InputError as error:
            faults += error.at(f"expert {number}").faults
    if faults:
        raise InputError(*faults)
    projects = [
        Project(label, [words[skill] for skill in row(needs, number)])
        for number, label in enumerate(_labels(project_ids, needs.shape[0], "project_ids", "p"))
    ]
    return Instance(experts, projects, name=name)


def _marks(given: Any, what: str) -> csr_array:
    if issparse(given) and max(given.shape) > files.MOST_RECORDS:
        raise InputError(
            f"{what} is too large: the limit is {files.MOST_RECORDS:,} rows or columns"
        )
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


def _sized(given: Any, size: int, what: str) -> list[Any]:
    if not isinstance(given, Iterable) or len(items := list(given)) != size:
        raise InputError(f"{what} must have {size} entries, to match the matrix")
    return items


def _labels(given: Iterable[str] | None, size: int, what: str, prefix: str) -> list[str]:
    if given is None:
        return [f"{prefix}{number}" for number in range(size)]
    return list(map(str, _sized(given, size, what)))
