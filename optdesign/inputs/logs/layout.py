"""Where a logger file keeps its times and its readings."""

import re
from dataclasses import dataclass

from optdesign.inputs.cells.files import Cells
from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.times import parts_of
from optdesign.inputs.text.headers import unbracketed
from optdesign.inputs.text.names import folded, tidy
from optdesign.inputs.text.numerals import NUMBER, plain
from optdesign.inputs.text.unit_names import find_unit
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

OF_AIR = (Kind.FLOW, Kind.AIR_VOLUME)
ELECTRICAL = (Kind.POWER, Kind.ENERGY, Kind.CURRENT)

_TIME_WORD = re.compile(r"(date|time|elapsed|timestamp|datetime|epoch|unix|zeit|datum)(?![a-z])[^;\t|]*|t ?[(\[].*")
_STATUS_WORD = re.compile(r"status|quality|flags?")


@dataclass(frozen=True)
class Layout:
    first_row: int
    """Counted from 0."""
    header: list[str]
    times: tuple[int, ...]
    """The column of the stamps, or those of the date and the time of day."""
    stamps: str
    """Their sort: "dated", "clock" (with no date) or "number"."""
    time_unit_s: float | None
    column: int
    kind: Kind
    unit: str
    """For the readings that have none of their own."""
    unit_column: int | None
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


def find_layout(head: list[Cells], logger: Logger) -> Layout:
    first, times, stamps = _find_times(head)
    rows = [[*row, *[""] * (max(map(len, head[first:])) - len(row))] for row in head[first:]]
    header = _header(head[:first], len(rows[0]))
    words = [name.casefold() for name in header]
    unit_column = next((index for index, word in enumerate(words) if word in ("unit", "units")), None)
    status_column = next((index for index, word in enumerate(words) if _STATUS_WORD.fullmatch(word)), None)

    found = {}
    for index in (index for index in range(len(header)) if index not in times):
        row = next((row for row in rows if _is_reading(row[index])), None)
        text = plain(row[index]) if row else ""
        in_cell = text[number.end() :] if (number := NUMBER.match(text)) else ""
        beside = plain(row[unit_column]) if row and unit_column is not None and "value" in words[index] else ""
        if measure := _measure([in_cell, beside, *_unit_texts(header[index])]):
            found[index] = measure
        elif row and not re.fullmatch(r"#|no\.?|nr\.?|index|record|sample|row", words[index]):
            found[index] = Kind.NUMBER, ""
    column = _choose(found, header, logger)
    kind, unit = found[column]
    if logger.unit:
        if not (measure := _measure([logger.unit])):
            raise InputError(f"logger.unit, {quoted(logger.unit)}, is no unit of flow, volume, power or current.")
        kind, unit = measure
    if kind is Kind.NUMBER:
        raise InputError(
            f"the column {quoted(header[column])} has no unit of flow, volume, power or current. "
            'Give logger.unit, such as "m3/h".'
        )
    time_units = (find_unit(text, Kind.TIME) for text in _unit_texts(header[times[0]]))
    time_unit_s = next((meaning.unit.scale for meaning in time_units if meaning), None)
    named = max((index + 1 for index, name in enumerate(header) if name), default=len(header))
    unit_column = unit_column if "value" in words[column] else None
    return Layout(first, header, times, stamps, time_unit_s, column, kind, unit, unit_column, status_column, named)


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
    raise InputError(
        'no column "hours", and no two rows with a date and time such as 2025-03-03 06:00. A profile has the '
        'columns "hours" and "load" or "flow"; a logger file has times and readings.'
    )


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


def _measure(texts: list[str]) -> tuple[Kind, str] | None:
    found = ((kind, text.strip()) for text in texts for kind in (*OF_AIR, *ELECTRICAL) if find_unit(text, kind))
    return next(found, None)


def _choose(found: dict[int, tuple[Kind, str]], header: list[str], logger: Logger) -> int:
    if logger.column:
        wanted = folded(plain(logger.column))
        best = [index for index in found if folded(header[index]) == wanted]
        best = best or [index for index in found if wanted in folded(header[index])]
        if not best:
            raise InputError(f"no readings under {quoted(logger.column)}. Choose from {listed(header, 20)}.")
    else:
        kinds = (*ELECTRICAL, *OF_AIR) if logger.compressor else (*OF_AIR, *ELECTRICAL)
        by_kind = ([index for index in found if found[index][0] is kind] for kind in (*kinds, Kind.NUMBER))
        best = next(filter(None, by_kind), [])
        if not best:
            raise InputError("no column of readings beside the times. Export the flow or the power as well.")
    if len(best) > 1:
        raise InputError(f"the readings could be {listed(header[index] for index in best)}. Give logger.column.")
    return best[0]
