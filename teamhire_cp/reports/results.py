"""A result as a file or as DataFrames."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from teamhire_cp.data.display import printable
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import Result
from teamhire_cp.explaining.explanation import Explanation
from teamhire_cp.io import files, json_format, views, workbooks
from teamhire_cp.io.writing import INSTANCE_SUFFIXES, as_cells, write_delimited

if TYPE_CHECKING:
    import pandas as pd

RESULT_SUFFIXES = (*INSTANCE_SUFFIXES, ".html")


def write_result(instance: Instance, result: Result | Explanation, path: files.AnyPath) -> None:
    """Write a result to a file.

    Args:
        instance: The instance that was solved.
        result: A result, or an explanation. A page shows all of an explanation, and the other
            formats its result.
        path: A `.json`, `.csv`, `.tsv` or `.xlsx` file, or an `.html` page.

    Raises:
        InputError: The result does not fit the instance, the ending is unknown, or the file cannot
            be written.

    Example:
        >>> paper = th.read("example:paper")
        >>> th.write_result(paper, th.solve(paper), "plan.html")
    """
    require_instance(instance)
    explanation = result if isinstance(result, Explanation) else Explanation(result)
    result = explanation.result
    suffix = files.require_suffix(Path(path), RESULT_SUFFIXES, "a result")
    views.require_fit(instance, result)
    if suffix == ".json":
        files.write_text(path, json_format.dumps(json_format.result_document(result)))
    elif suffix == ".html":
        from teamhire_cp.reports.plan_page import plan_page

        files.write_text(path, plan_page(instance, explanation))
    else:
        _write_tables(instance, result, Path(path))


def _write_tables(instance: Instance, result: Result, path: Path) -> None:
    tables = as_cells(views.result_tables(instance, result), "; ".join, printable)
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, tables, printable(instance.name or "") or None)
    else:
        # One table must stand alone, so each row carries the status, and the idle and the declined
        # get a row too.
        header, *rows = tables["assignments"]
        rows += [[None, member[0]] for member in tables["team"][1:] if not member[4]]
        rows += [[project] for project, *_ in tables.get("declined", [])[1:]]
        verdict = [result.status, result.cost, result.gap]
        whole = ([*cells, *[None] * (len(header) - len(cells))] for cells in rows or [[]])
        body = [[*cells[:3], *verdict, *cells[3:]] for cells in whole]
        write_delimited(path, [[*header[:3], "status", "team_cost", "gap", *header[3:]], *body])


def _write_workbook(path: Path, tables: dict[str, views.Rows], title: str | None) -> None:
    """The warnings end the first sheet. They are folded away, under a row that counts them."""
    summary = tables["summary"]
    if count := sum(item == "warning" for item, _ in summary):
        summary.insert(-count, ["notes", f"{count:,}, folded below: press + to see them"])
    workbooks.write_sheets(path, tables, title, folded=count)


def to_frames(instance: Instance, result: Result | None = None) -> dict[str, pd.DataFrame]:
    """Turn a result, or an instance, into pandas tables.

    Args:
        instance: The instance.
        result: A result of it; None for the instance's own tables.

    Returns:
        DataFrames by name: a result's `summary`, `team` and `assignments`, or an instance's
        `experts` and `projects`. Rules, preferences, declined projects, changes, the bench and
        utilisation get tables too.

    Raises:
        InputError: The result does not fit the instance.

    Example:
        >>> paper = th.read("example:paper")
        >>> th.to_frames(paper, th.solve(paper))["team"]["expert"].tolist()
        ['C', 'D', 'F', 'G', 'H']
    """
    import pandas as pd

    require_instance(instance)
    tables = (
        views.instance_tables(instance) if result is None else views.result_tables(instance, result)
    )
    frames = {}
    for name, (header, *rows) in as_cells(tables, list, str).items():
        # Beside a float or a gap, pandas would round a long integer.
        long = any(type(cell) is int and abs(cell) > 2**53 for cells in rows for cell in cells)
        frames[name] = pd.DataFrame(rows, columns=header, dtype=object if long else None)
    return frames
