"""A logger file's rows as arrays of times and readings. It is read as a stream, since it may be very long."""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from optdesign.inputs import limits
from optdesign.inputs.cells.files import Grid
from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.layout import Column, Layout
from optdesign.inputs.logs.times import Stamps, counted_seconds
from optdesign.inputs.text.names import tidy
from optdesign.inputs.text.numerals import COMMA, NUMBER, POINT, decimal_of, marks_in, number_of, plain
from optdesign.inputs.text.unit_names import Meaning, find_unit
from optdesign.inputs.text.values import RECALCULATE, UNCALCULATED
from optdesign.physics.air import Array
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

_SAMPLE_ROWS = 20_000
_BAD_STATUS = ("bad", "fault", "err", "invalid", "fail", "offline", "down", "missing", "no data", "{fault", "{down")
_MOST_UNREAD = 0.2


@dataclass(frozen=True)
class Readings:
    """In the file's order."""

    times_s: Array
    numbers: Array
    """`[column, reading]`, in each column's unit; NaN where there is no number."""
    rows: Array
    """The row of each, counted from 1."""
    unread_rows: list[int]
    """Those with no time in them."""


def read_readings(grid: Grid, layout: Layout, columns: Sequence[Column], logger: Logger) -> Readings:
    decimal = {"point": POINT, "comma": COMMA}.get(logger.decimal_mark or "") or _decimal(grid, layout, columns)
    readers = [(column, _number_reader(decimal, column)) for column in columns]
    stamps, counted = Stamps(layout.stamps), array("d")
    numbers, rows, unread = array("d"), array("i"), []
    first, *rest = layout.times
    width = max(*(column.index for column in columns), *layout.times) + 1
    for row, cells in enumerate(islice(grid.rows(), layout.first_row, None), layout.first_row + 1):
        if row > limits.LOG_ROWS:
            limits.refuse_above(row, limits.LOG_ROWS, "rows", "Export a shorter time, or longer steps.")
        if len(cells) < width:
            cells = [*cells, *[""] * width][:width]
        try:
            if layout.stamps != "number":
                timed = stamps.add(cells[first], cells[rest[0]] if rest else None)
            elif timed := math.isfinite(time := readers[0][1](cells[first])):
                counted.append(time)
            if timed:
                numbers.extend([number(_reading(cells, layout, column, grid.delimiter)) for column, number in readers])
                rows.append(row)
            elif UNCALCULATED in (cells[index] for index in layout.times):
                raise InputError(f"the time's formula was never calculated. {RECALCULATE}")
            elif any(map(tidy, cells)):
                unread.append(row)
        except InputError as error:
            raise InputError(f"in row {row}, {error}") from None
    if not rows or len(unread) > max(_MOST_UNREAD * len(rows), 10):
        raise InputError(
            f"{len(unread):,} rows, from row {unread[0]}, have no time that can be read under "
            f"{listed(layout.time_headings)}. Write it like 2025-03-03 06:00."
        )
    if layout.stamps == "number":
        times_s = counted_seconds(np.asarray(counted), layout.time_unit_s)
    else:
        times_s = stamps.seconds(logger.date_order, layout.time_unit_s)
    return Readings(times_s, np.asarray(numbers).reshape(-1, len(columns)).T, np.asarray(rows), unread)


def _reading(cells: Any, layout: Layout, column: Column, delimiter: str) -> Any:
    cell = cells[column.index]
    if (
        delimiter == COMMA
        and len(cells) > layout.named_columns == column.index + 1
        and cells[layout.named_columns].isdigit()
    ):
        raise InputError("there are more cells than the header has. Is the comma the decimal mark as well?")
    status, unit = layout.status_column, column.unit_column
    if status is not None and status < len(cells) and str(cells[status]).casefold().startswith(_BAD_STATUS):
        return ""
    return f"{cell} {cells[unit]}" if unit is not None and unit < len(cells) else cell


def _decimal(grid: Grid, layout: Layout, columns: Sequence[Column]) -> str:
    sample = list(islice(grid.rows(), layout.first_row, layout.first_row + _SAMPLE_ROWS))
    own = marks_in(cells[column.index] for column in columns for cells in sample if len(cells) > column.index)
    beside = (cell for cells in sample[:200] for index, cell in enumerate(cells) if index not in layout.times)
    return decimal_of(own, marks_in(cell for cell in beside if NUMBER.fullmatch(tidy(cell))), grid.delimiter)


def meaning_of(unit: str, kind: Kind) -> Meaning:
    meaning = find_unit(unit, kind)
    if meaning is None:
        raise InputError(f"{quoted(unit)} is not a unit of {kind.value}. Export one measurement alone.")
    if meaning.name == "acfm":
        raise InputError('acfm may be free air or a volume at line pressure. If free air, set logger.unit to "cfm".')
    return meaning


def _number_reader(decimal: str, column: Column) -> Callable[[Any], float]:
    """A function from a cell to its number in the column's unit, which is NaN for a word such as "n/a"."""
    usual = meaning_of(column.unit, column.kind)

    def scale_of(unit: str) -> float:
        meaning = meaning_of(unit, column.kind)
        if (meaning.kind, meaning.state) != (usual.kind, usual.state):
            raise InputError(f"{meaning.name} is mixed with {usual.name}. Export the readings in one of them.")
        return meaning.unit.scale / usual.unit.scale

    @lru_cache(maxsize=1 << 16)
    def number(cell: Any) -> float:
        if isinstance(cell, int | float):
            return cell
        text = str(cell)
        if decimal in (POINT, COMMA) and text.isascii() and text.replace(decimal, "", 1).isdigit():
            return float(text.replace(decimal, "."))
        text = plain(cell)
        if text.startswith(UNCALCULATED):
            raise InputError(f"a formula was never calculated. {RECALCULATE}")
        match = NUMBER.match(text)
        if not match or match["over"] or text[match.end() :].startswith("#"):
            return math.nan
        scale = scale_of(unit) if (unit := text[match.end() :].strip()) else 1.0
        try:
            return scale * number_of(match, decimal)
        except InputError as error:
            raise InputError(f'{error} Or set logger.decimal_mark to "point" or "comma".') from None

    return number
