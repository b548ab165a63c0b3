"""Tables from pandas, as its users build them: with indexes, arrays and missing values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import as_printed
from teamhire_cp.io.cells.sheets import Sheet, rows_from


def from_frame(name: str, frame: Any, is_id: Callable[[str], bool] | None = None) -> Sheet:
    """Take a DataFrame's cells, or a Series of skills. Rows are numbered by position, from 0.

    If the table needs ids and `is_id` takes none of its headers for them, the index has them.
    """
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("skills")
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a path or a DataFrame, not {type(frame).__name__}")
    headers = [_header(label) for label in frame.columns]
    columns = [cells_of(frame.iloc[:, place]) for place in range(frame.shape[1])]
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        for level in reversed(range(index.nlevels)):
            header, cells = str(index.names[level] or ""), cells_of(index.get_level_values(level))
            if header not in headers or columns[headers.index(header)] != cells:
                headers.insert(0, header)
                columns.insert(0, cells)
        if is_id and index.nlevels == 1 and len(headers) > frame.shape[1]:
            headers[0] = headers[0] if any(map(is_id, headers)) else ""  # as in a matrix's corner
    rows = rows_from(enumerate([headers, *zip(*columns, strict=True)], start=-1))
    return Sheet(name, name, name, rows)


def cells_of(column: Any) -> list[Any]:
    """Return a Series or an Index as plain values: None where missing, and lists for arrays."""
    kind = getattr(getattr(column.dtype, "categories", column), "dtype", None)
    kind = getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind))
    if kind in (np.float32, np.float16):  # pandas would hand them out as Python's wider floats
        return [_plain(cell) for cell in column.to_numpy(dtype=kind, na_value=np.nan)]
    return [_plain(cell) for cell in column.astype(object)]


def _plain(cell: Any) -> Any:
    if isinstance(cell, dict):
        return {key: _plain(item) for key, item in cell.items()}
    if pd.api.types.is_list_like(cell):
        items = sorted(cell, key=str) if isinstance(cell, set | frozenset) else cell
        return [item for item in map(_plain, items) if item is not None]
    if pd.isna(cell):
        return None
    if isinstance(cell, np.floating):
        return as_printed(cell)
    return cell.item() if isinstance(cell, np.integer | np.bool_ | np.str_) else cell


def _header(label: Any) -> str:
    """Of the levels that `agg` and `pivot_table` leave, take the one that names the column."""
    if not isinstance(label, tuple):
        return str(label)
    parts = [str(part) for part in label if str(part)]
    aggregates = ("first", "last", "min", "max", "mean", "median", "unique", "list", "set", "join")
    named = [part for part in parts if part not in aggregates and not part.startswith("<lambda")]
    return (named or parts or [""])[-1]
