"""A table that a program gives, as rows of cells: a pandas data frame or series, or a list of dicts."""

import hashlib
import pickle
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas

_CHUNK_ROWS = 2000


def is_table(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(row, Mapping) for row in value)
    # Whoever holds a data frame has imported pandas, and nobody else need wait for it.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


@dataclass(frozen=True)
class Frame:
    """A private copy of a table. Like a `File`, equal ones hold the same, so it keys the caches."""

    data: "pandas.DataFrame" = field(compare=False, repr=False)
    digest: str
    label: str = ""
    """What messages call it."""

    @classmethod
    def of(cls, table: Any, label: str = "") -> "Frame":
        import pandas

        data = pandas.DataFrame([dict(row) for row in table] if isinstance(table, list | tuple) else table)
        data = _with_index_as_columns(data.copy())
        header = list(data.columns)
        for position, dtype in enumerate(data.dtypes):
            column = data.iloc[:, position]
            if dtype.kind == "m":
                data.isetitem(position, column.dt.total_seconds())
                header[position] = _in_seconds(header[position])
            elif dtype.kind not in "biufM":
                data.isetitem(position, column.astype(object).map(_immutable, na_action="ignore"))
        data.columns = pandas.Index(header)
        return cls(data, hashlib.sha256(pickle.dumps(data)).hexdigest(), label)

    def rows(self) -> Iterator[list[Any]]:
        """As a sheet would hold them: the header first, and "" for what is missing."""
        columns = self.data.columns
        for level in range(columns.nlevels):
            yield [str(name) for name in columns.get_level_values(level)]
        for start in range(0, len(self.data), _CHUNK_ROWS):
            chunk = self.data.iloc[start : start + _CHUNK_ROWS]
            yield from np.where(chunk.isna(), "", chunk.astype(object)).tolist()

    def __str__(self) -> str:
        return f"table {self.digest[:8]}"


def _with_index_as_columns(data: "pandas.DataFrame") -> "pandas.DataFrame":
    """An index is data, unless it only numbers the rows or repeats a column."""
    index = data.index
    if index.name is None and index.dtype.kind in "Mm":
        data = data.rename_axis("time")
    numbers_rows = index.name is None and index.dtype.kind in "iu"
    repeats_column = all(name in data.columns for name in index.names)
    return data.reset_index(drop=numbers_rows or repeats_column or index.empty, allow_duplicates=True)


def _in_seconds(heading: Any) -> Any:
    """
    >>> _in_seconds("duration (min)"), _in_seconds(("duration", "min"))
    ('duration (s)', ('duration', 's'))
    """
    if isinstance(heading, tuple):
        return (*heading[:-1], "s")
    return re.sub(r" *[(\[].*", "", str(heading)) + " (s)"


def _immutable(cell: Any) -> Any:
    if isinstance(cell, np.number | np.bool_):
        cell = cell.item()
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds()} s"
    return cell if isinstance(cell, int | float) else str(cell)
