"""A logger file's rows as arrays of times and readings. It is read as a stream, since it may be very long."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from optdesign.inputs import limits
from optdesign.inputs.cells.files import Grid
from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.logs.headings import TOTALS
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.layout import Column, Layout
from optdesign.inputs.logs.rows import check_width, other_heading
from optdesign.inputs.logs.times import Stamps, counted_seconds
from optdesign.inputs.logs.words import METER_HEADING, OFF, Labels, account_for_words, check_one_meter, is_bad, unsound
from optdesign.inputs.text.headers import unbracketed
from optdesign.inputs.text.names import tidy
from optdesign.inputs.text.numerals import COMMA, NUMBER, POINT, decimal_of, marks_in, number_of, plain
from optdesign.inputs.text.unit_names import Meaning, find_unit
from optdesign.inputs.text.values import RECALCULATE, UNCALCULATED
from optdesign.physics.air import Array
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

_SAMPLE_ROWS = 20_000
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
    notes: list[str]


def read_readings(grid: Grid, layout: Layout, columns: Sequence[Column], logger: Logger) -> Readings:
    decimal = {"point": POINT, "comma": COMMA}.get(logger.decimal_mark or "") or _decimal(grid, layout, columns)
    readers, elapsed = [_Reader(decimal, column) for column in columns], _number_reader(decimal, None)
    stamps, counted = Stamps(layout.stamps), array("d")
    numbers, rows, unread = array("d"), array("i"), []
    first, *rest = layout.times
    status = None if layout.status_column is None else Labels(layout.status_column, layout.status_heading)
    names = [Labels(each.index, each.heading) for each in layout.columns if _may_name_meters(each, columns)]
    labels = [*names, *filter(None, [status])]
    last_used = max(column.index for column in columns)
    width = max(last_used, *layout.times, *(each.index for each in labels)) + 1
    widest = layout.named_columns if grid.delimiter == COMMA else math.inf
    new_header, no_numbers = "", [math.nan] * len(columns)
    for row, cells in enumerate(islice(grid.rows(), layout.first_row, None), layout.first_row + 1):
        if row > limits.LOG_ROWS:
            limits.refuse_above(row, limits.LOG_ROWS, "rows", "Export a shorter time, or longer steps.")
        if len(cells) < width:
            cells = [*cells, *[""] * width][:width]
        try:
            if layout.stamps != "number":
                timed = stamps.add(cells[first], cells[rest[0]] if rest else None)
            elif timed := math.isfinite(time := elapsed(cells[first])):
                counted.append(time)
            if timed:
                if new_header:
                    raise InputError(f"the readings are below {new_header}. Make the parts alike, or keep one.")
                if len(cells) > widest:
                    check_width(cells, layout, last_used)
                for each in labels:
                    each.add(cells[each.index])
                is_void = status and is_bad(cells[status.index])
                numbers.extend(no_numbers if is_void else [reader.read(cells) for reader in readers])
                rows.append(row)
            elif UNCALCULATED in (cells[index] for index in layout.times):
                raise InputError(f"the time's formula was never calculated. {RECALCULATE}")
            elif any(map(tidy, cells)):
                unread.append(row)
                if not new_header and (heading := other_heading(cells, layout, columns)):
                    new_header = f"a second header, in row {row}, which has {heading}"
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
    for each in names:
        check_one_meter(each, times_s)
    table, notes = np.array(numbers).reshape(-1, len(columns)).T, list[str]()
    if status:
        table[:, unsound(status, notes)] = math.nan
    for column, reader in zip(columns, readers, strict=True):
        notes += account_for_words(column.heading, reader.understood, reader.others, len(rows))
    return Readings(times_s, table, np.asarray(rows), unread, notes)


def _may_name_meters(column: Column, used: Sequence[Column]) -> bool:
    is_unused = all(column.index != each.index for each in used)
    return is_unused and (column.kind is Kind.TEXT or bool(METER_HEADING.fullmatch(column.heading)))


class _Reader:
    """Of one column. It counts the words that stand in place of numbers."""

    def __init__(self, decimal: str, column: Column) -> None:
        self._number, self._index, self._unit = _number_reader(decimal, column), column.index, column.unit_column
        self._is_rate = column.kind not in (*TOTALS, Kind.GAUGE_PRESSURE)
        self.understood, self.others = Counter[str](), Counter[str]()

    def read(self, cells: Any) -> float:
        cell = cells[self._index]
        unit = tidy(cells[self._unit]) if self._unit is not None and self._unit < len(cells) else ""
        number = self._number(f"{cell} ({unit})" if unit else cell)
        return self._word(plain(cell), unit) if math.isnan(number) and cell != "" else number

    def _word(self, word: str, unit: str) -> float:
        number = math.nan
        if OFF.fullmatch(word):
            if not self._is_rate:
                # The next reading of a total makes up for it, and a pressure is not known.
                return number
            number = 0.0
        elif self._is_rate and word.startswith(("<", "≤")):
            number = self._number(f"{word.lstrip('<≤= ')} {unit}") / 2
        (self.others if math.isnan(number) else self.understood)[word] += 1
        return number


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


def _number_reader(decimal: str, column: Column | None) -> Callable[[Any], float]:
    """A function from a cell to its number in the column's unit, or NaN for a word. With no column, it is a time."""
    usual = meaning_of(column.measure.unit, column.kind) if column else None

    def scale_of(unit: str) -> float:
        if not (column and usual):
            return math.nan
        meaning = meaning_of(unbracketed(unit), column.kind)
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
