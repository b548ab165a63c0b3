"""Weighted set cover in OR-Library's two layouts: each column is an expert, each row a skill."""

from __future__ import annotations

import re

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import Expert, Project
from teamhire_cp.io import files

Columns = list[tuple[float, list[int]]]  # the cost and the rows of each


def looks_like(text: str) -> bool:
    """Whether a text starts with nothing but numbers."""
    return bool(re.match(r"\s*\d+\s+\d+(\s|$)", text) and not re.search(r"[^\d\s.-]", text[:1000]))


def parse(text: str, name: str) -> Instance:
    """Read whichever layout accounts for every number in the file."""
    numbers = _numbers(text)
    n_rows, n_columns = int(numbers[0]), int(numbers[1])
    if max(n_rows, n_columns) > min(len(numbers), files.MOST_RECORDS):
        raise InputError(
            f"line 1 claims {n_rows:,} rows and {n_columns:,} columns, but the file holds "
            f"{len(numbers):,} numbers (truncated?); the limit is {files.MOST_RECORDS:,} of each"
        )
    readings, faults = [], list[str]()
    for layout, read in (("scp", _by_rows), ("rail", _by_columns)):
        try:
            readings.append(read(_Stream(numbers), n_rows, n_columns))
        except InputError as error:
            faults += error.at(f"read in OR-Library's {layout} layout").faults
    if not readings:
        raise InputError(*faults)
    if readings[0] != readings[-1]:
        raise InputError("it fits both of OR-Library's layouts, as different instances; use JSON")
    skills = [f"r{row}" for row in range(n_rows + 1)]
    experts = [
        Expert(f"c{number}", cost, [skills[row] for row in rows])
        for number, (cost, rows) in enumerate(readings[0], start=1)
    ]
    return Instance(experts, [Project("all", skills[1:])], name=name)


def _numbers(text: str) -> list[float]:
    words = text.split(maxsplit=files.MOST_VALUES)
    if len(words) > files.MOST_VALUES:
        raise InputError(f"it is too large: the limit is {files.MOST_VALUES:,} numbers")
    try:
        return list(map(int, words))
    except ValueError:
        if wrong := re.search(r"(?<!\S)(?!\d{1,30}(\.\d{0,30})?(?!\S))\S+", text, re.A):
            line = text.count("\n", 0, wrong.start()) + 1
            raise InputError(
                f"line {line}: {wrong.group()[:40]!r} is not a number from 0 up"
            ) from None
        return [float(word) if "." in word else int(word) for word in words]


class _Stream:
    def __init__(self, numbers: list[float]) -> None:
        self._numbers, self._place = numbers, 2

    def costs(self, count: int, owner: str) -> list[float]:
        """Take so many numbers, none of them negative."""
        taken = self._numbers[self._place : self._place + count]
        self._place += count
        if len(taken) < count:
            raise InputError(f"the file ends within {owner}: truncated?")
        if min(taken, default=0) < 0:
            raise InputError(f"there is a negative number in {owner}")
        return taken

    def indices(self, most: int, owner: str) -> list[int]:
        """Take a count, and then so many whole numbers from 1 to `most`."""
        (count,) = self.costs(1, owner)
        taken = self.costs(int(count), owner)
        whole = list(map(int, taken))
        if (
            whole != taken
            or count != len(whole)
            or (whole and not 1 <= min(whole) <= max(whole) <= most)
        ):
            raise InputError(f"{owner} must list whole numbers from 1 to {most}")
        return whole

    def finish(self) -> None:
        if extra := len(self._numbers) - self._place:
            raise InputError(f"{extra:,} numbers are left over")


def _by_rows(stream: _Stream, n_rows: int, n_columns: int) -> Columns:
    columns: Columns = [(cost, []) for cost in stream.costs(n_columns, "the costs")]
    for row in range(1, n_rows + 1):
        for column in stream.indices(n_columns, f"row {row}"):
            columns[column - 1][1].append(row)
    stream.finish()
    return columns


def _by_columns(stream: _Stream, n_rows: int, n_columns: int) -> Columns:
    columns = [
        (stream.costs(1, owner)[0], sorted(stream.indices(n_rows, owner)))
        for owner in (f"column {number}" for number in range(1, n_columns + 1))
    ]
    stream.finish()
    return columns
