"""Where a logger file keeps its times and its readings."""

import re
from dataclasses import dataclass, replace

from optdesign.inputs.cells.files import Cells, Source
from optdesign.inputs.logs.times import parts_of
from optdesign.inputs.text.headers import unbracketed
from optdesign.inputs.text.names import tidy
from optdesign.inputs.text.numerals import NUMBER, plain
from optdesign.inputs.text.unit_names import find_unit
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

OF_AIR = (Kind.FLOW, Kind.AIR_VOLUME)
ELECTRICAL = (Kind.POWER, Kind.ENERGY, Kind.CURRENT)
NO_TIMES = (
    "no times: no two rows have a date and time such as 2025-03-03 06:00. Export the log with its times. "
    'If this is a table of loads, give each its "hours" a year.'
)

_TIME_WORD = re.compile(r"(date|time|elapsed|timestamp|datetime|epoch|unix|zeit|datum)(?![a-z])[^;\t|]*|t ?[(\[].*")
_STATUS_WORD = re.compile(r"status|quality|flags?")


@dataclass(frozen=True)
class Column:
    """One of readings. Its kind is `NUMBER` if it has no unit that is known."""

    file: Source
    index: int
    heading: str
    stem: str
    """Its file's name, where there are several."""
    kind: Kind
    unit: str
    """For the readings that have none of their own."""
    unit_column: int | None

    @property
    def name(self) -> str:
        return f"{self.stem}: {self.heading}" if self.stem else self.heading

    @property
    def place(self) -> tuple[Source, int]:
        return self.file, self.index

    def measuring(self, kind: Kind, unit: str) -> "Column":
        return replace(self, kind=kind, unit=unit)


@dataclass(frozen=True)
class Layout:
    first_row: int
    """Counted from 0."""
    times: tuple[int, ...]
    """The column of the stamps, or those of the date and the time of day."""
    stamps: str
    """Their sort: "dated", "clock" (with no date) or "number"."""
    time_unit_s: float | None
    columns: tuple[Column, ...]
    status_column: int | None
    named_columns: int
    """How many the header has."""


def score(cells: Cells) -> int:
    """How much a row looks like a log's."""
    cells = cells[:50]
    return 2 * (len(cells) > 1 and any(any(parts_of(cell)) for cell in cells)) + any(map(_names_time, cells[:-1]))


def _names_time(cell: object) -> bool:
    return bool(_TIME_WORD.fullmatch(tidy(cell).casefold()))


def _is_reading(cell: object) -> bool:
    return bool(NUMBER.match(plain(cell))) and not any(parts_of(cell))


def find_layout(head: list[Cells], file: Source, is_one_of_many: bool) -> Layout:
    first, times, stamps = _find_times(head)
    rows = [[*row, *[""] * (max(map(len, head[first:])) - len(row))] for row in head[first:]]
    header = _header(head[:first], len(rows[0]))
    words = [name.casefold() for name in header]
    unit_column = next((index for index, word in enumerate(words) if word in ("unit", "units")), None)
    status_column = next((index for index, word in enumerate(words) if _STATUS_WORD.fullmatch(word)), None)

    columns, stem = [], re.sub(r"\.\w{2,4}$", "", re.split(r"[/\\]", file.label)[-1]) if is_one_of_many else ""
    for index in (index for index in range(len(header)) if index not in times):
        row = next((row for row in rows if _is_reading(row[index])), None)
        text = plain(row[index]) if row else ""
        in_cell = text[number.end() :] if (number := NUMBER.match(text)) else ""
        units_in = unit_column if "value" in words[index] else None
        beside = plain(row[units_in]) if row and units_in is not None else ""
        measure = measure_of([in_cell, beside, *_unit_texts(header[index])])
        if measure or (row and not re.fullmatch(r"#|no\.?|nr\.?|index|record|sample|row", words[index])):
            columns.append(Column(file, index, header[index], stem, *measure or (Kind.NUMBER, ""), units_in))
    time_units = (find_unit(text, Kind.TIME) for text in _unit_texts(header[times[0]]))
    time_unit_s = next((meaning.unit.scale for meaning in time_units if meaning), None)
    named = max((index + 1 for index, name in enumerate(header) if name), default=len(header))
    return Layout(first, times, stamps, time_unit_s, tuple(columns), status_column, named)


def _find_times(head: list[Cells]) -> tuple[int, tuple[int, ...], str]:
    """The first row of data, its columns of time, and their sort."""
    parts = [[parts_of(cell) for cell in row[:50]] for row in head]
    filled = [index for index, row in enumerate(head) if any(map(tidy, row))]
    for at, index in enumerate(filled[:-1]):
        # A title may give a start time, but the rows below it do not go on in the same way.
        run = filled[at : at + 3]
        shared = [
            (column, all(parts[row][column][0] for row in run), any(parts[row][column][1] for row in run))
            for column in range(min(len(parts[row]) for row in run))
            if all(any(parts[row][column]) for row in run)
        ]
        if not shared or not any(len(list(filter(tidy, head[row]))) > 1 and _no_label(head[row]) for row in run):
            continue
        dates = [column for column, dated, _ in shared if dated]
        clocks = [column for column, dated, timed in shared if timed and not dated]
        whole = [column for column, dated, timed in shared if dated and timed]
        if dates and clocks:
            return index, (whole[0],) if whole and whole[0] < clocks[0] - 1 else (dates[0], clocks[0]), "dated"
        return index, ((whole or dates or clocks)[0],), "dated" if dates else "clock"
    for index in filled:
        for column in (column for column, cell in enumerate(head[index]) if _names_time(cell)):
            below = (row for row in filled if index < row <= index + 3 and column < len(head[row]))
            if (first := next((row for row in below if _is_reading(head[row][column])), None)) is not None:
                return first, (column,), "number"
    raise InputError(NO_TIMES)


def _no_label(row: Cells) -> bool:
    return not tidy(row[0]).endswith(":")


def _header(above: list[Cells], width: int) -> list[str]:
    """The row above the data; joined to the one above that, if it is a row of units."""
    rows = [[plain(cell) for cell in [*row, *[""] * width][:width]] for row in above if any(map(tidy, row))]
    if not rows:
        return [f"column {index + 1}" for index in range(width)]
    if len(rows) > 1 and any(map(_names_time, rows[-2])) and not any(map(_names_time, rows[-1])):
        return [
            f"{name} ({unbracketed(unit)})" if unit.strip("-") else name for name, unit in zip(*rows[-2:], strict=True)
        ]
    return rows[-1]


def _unit_texts(heading: str) -> list[str]:
    """The parts of a header that could be its unit. A lone letter counts only in brackets or after a comma."""
    bare = re.sub(r"[(\[].*", "", heading).strip()
    tails = [bare[gap.end() :] for gap in re.finditer(r"^|[ _]", bare)]
    words = [word for word in (*tails, *bare.split()) if len(word) > 1]
    return [*re.findall(r"[(\[]([^()\[\]]*)", heading), *bare.split(",")[1:], *words]


def measure_of(texts: list[str]) -> tuple[Kind, str] | None:
    """The first of them that is a unit, with what it measures."""
    kinds = *OF_AIR, *ELECTRICAL, Kind.GAUGE_PRESSURE
    return next(((kind, text.strip()) for text in texts for kind in kinds if find_unit(text, kind)), None)
