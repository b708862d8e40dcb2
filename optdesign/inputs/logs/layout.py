"""Where a logger file keeps its times and its readings."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from optdesign.inputs.cells.files import Cells, Source
from optdesign.inputs.findings import quoted
from optdesign.inputs.logs.headings import Measure, read_heading, unit_texts
from optdesign.inputs.logs.stamps import parts_of, plain_number, split_stamp, time_of_day
from optdesign.inputs.text.headers import unbracketed
from optdesign.inputs.text.names import column_letters, tidy
from optdesign.inputs.text.numerals import NUMBER, plain
from optdesign.inputs.text.unit_names import find_unit
from optdesign.inputs.text.values import RECALCULATE, UNCALCULATED
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

NO_TIMES = (
    "no two rows have a reading with a time, such as 2025-03-03 06:00. Export the log with its times. "
    'An hour meter will do only if it never stopped: then head it "Elapsed (h)". '
    'If this is a table of loads, give each its "hours" a year.'
)

_TIME_WORD = re.compile(r"(date|time|elapsed|timestamp|datetime|epoch|unix|zeit|datum)(?![a-z])[^;\t|]*|t ?[(\[].*")
_CLOCK_WORD = re.compile(
    r"(?:local |log )?(?:time(?: ?of ?day| ?stamp)?|hour|hr|clock|hh\W?mm.*"
    r"|(?:uhr)?zeit|heure|h?ora|tijd|tid|czas|godzina)(?: ?[(\[].*)?"
)
_IN_MINUTES = re.compile(r"(?<![a-z:])(?:mm?|min):s")
_MOST_TIME_COLUMNS = 50
_STATUS_WORD = re.compile(r"(?:(?:opc|data|signal|sensor|meter)[ _]?)?(?:status|quality|qualität|flags?)(?:[ _]?code)?")
_ROW_NUMBER_WORD = re.compile(r"#|no\.?|nr\.?|index|record|sample|row")


@dataclass(frozen=True)
class Column:
    """One beside the times. Its kind is `NUMBER` if it has no unit that is known, and `TEXT` if it has no numbers."""

    file: Source
    index: int
    heading: str
    stem: str
    """Its file's name, where there are several."""
    measure: Measure
    """Its unit is for the readings that have none of their own."""
    unit_column: int | None

    @property
    def kind(self) -> Kind:
        return self.measure.kind

    @property
    def name(self) -> str:
        return f"{self.stem}: {self.heading}" if self.stem else self.heading

    @property
    def words(self) -> str:
        """Its heading as the file has it."""
        return re.sub(r"(?:^|, )column [A-Z]+$", "", self.heading)

    @property
    def place(self) -> tuple[Source, int]:
        return self.file, self.index


@dataclass(frozen=True)
class Layout:
    first_row: int
    """Counted from 0."""
    times: tuple[int, ...]
    """The column of the stamps, or those of the date and the time of day."""
    stamps: str
    """Their sort: "dated", "clock" (with no date), "minutes" (a clock of minutes and seconds) or "number"."""
    time_unit_s: float | None
    columns: tuple[Column, ...]
    status_column: int | None
    named_columns: int
    """How many the header has."""
    time_headings: tuple[str, ...]
    """Of `times`."""
    above: tuple[tuple[str, ...], ...]
    """Each column's cells in the last two rows above the data: its heading, and perhaps its unit."""
    usual_width: int
    """Of a row, with any empty cells at its end."""
    text_columns: tuple[int, ...] | None
    """Those with no number in the first rows that fit the header; `None` if no row does."""
    status_heading: str

    @property
    def unread_time(self) -> str | None:
        """The heading of a column that seems to hold the time of day, but could not be read as that."""
        return next((each.heading for each in self.columns if _CLOCK_WORD.fullmatch(each.heading.casefold())), None)


def score(cells: Cells) -> int:
    """How much a row looks like a log's."""
    cells = cells[:50]
    return 2 * (len(cells) > 1 and any(any(parts_of(cell)) for cell in cells)) + any(map(_names_time, cells[:-1]))


def _names_time(cell: object) -> bool:
    return bool(_TIME_WORD.fullmatch(tidy(cell).casefold()))


def is_reading(cell: object) -> bool:
    return bool(NUMBER.match(plain(cell))) and not any(parts_of(cell))


def find_layout(head: list[Cells], file: Source, is_one_of_many: bool) -> Layout:
    first, counted = _find_start(head)
    rows = [[*row, *[""] * (max(map(len, head[first:])) - len(row))] for row in head[first:]]
    header = _header(head[:first], len(rows[0]))
    words = [name.casefold() for name in header]
    times, stamps = _find_times(rows, words) if counted is None else ((counted,), "number")
    names = _names(header)
    unit_column = next((index for index, word in enumerate(words) if word in ("unit", "units")), None)
    status_column = next((index for index, word in enumerate(words) if _STATUS_WORD.fullmatch(word)), None)

    columns, stem = [], re.sub(r"\.\w{2,4}$", "", re.split(r"[/\\]", file.label)[-1]) if is_one_of_many else ""
    for index in (index for index in range(len(header)) if index not in times):
        row = next((row for row in rows if is_reading(row[index])), None)
        text = plain(row[index]) if row else ""
        in_cell = text[number.end() :] if (number := NUMBER.match(text)) else ""
        units_in = unit_column if "value" in words[index] else None
        beside = plain(row[units_in]) if row and units_in is not None else ""
        measure = read_heading(header[index], (in_cell, beside))
        is_understood = index in (unit_column, status_column) or _ROW_NUMBER_WORD.fullmatch(words[index])
        if measure or (not is_understood and any(tidy(row[index]) for row in rows)):
            measure = measure or Measure(Kind.NUMBER if row else Kind.TEXT, "")
            columns.append(Column(file, index, names[index], stem, measure, units_in))
    time_units = (find_unit(text, Kind.TIME) for text in unit_texts(header[times[-1]]))
    time_unit_s = next((meaning.unit.scale for meaning in time_units if meaning), None)
    named = max((index + 1 for index, name in enumerate(header) if name), default=len(header))
    headings = tuple(names[index] for index in times)
    titles = [row for row in head[:first] if any(map(tidy, row))][-2:]
    data = [row for row in head[first:] if len(row) > times[-1] and _has_digit(row[times[0]])]
    fitting = [row for row in data if not any(map(tidy, row[named:]))]
    numeric = {index for row in fitting for index, cell in enumerate(row) if _has_digit(cell)}
    return Layout(
        first,
        times,
        stamps,
        time_unit_s,
        tuple(columns),
        status_column,
        named,
        headings,
        above=tuple(tuple(plain(row[at]) for row in titles if at < len(row)) for at in range(len(header))),
        usual_width=max(len(titles[-1]) if titles else named, min(map(len, data), default=0)),
        text_columns=tuple(index for index in range(named) if index not in numeric) if fitting else None,
        status_heading="" if status_column is None else header[status_column],
    )


def _has_digit(cell: object) -> bool:
    return any(map(str.isdigit, str(cell)))


def _names(header: list[str]) -> list[str]:
    """A column with no heading of its own goes by its letter.

    >>> _names(["Flow", "", "Flow", "kW"])
    ['Flow, column A', 'column B', 'Flow, column C', 'kW']
    """
    return [
        name if name and header.count(name) == 1 else f"{name}, column {column_letters(index)}".lstrip(", ")
        for index, name in enumerate(header)
    ]


def _find_start(head: list[Cells]) -> tuple[int, int | None]:
    """The first row of data; and the column of the times, if they are plain numbers."""
    timed = [{at for at, cell in enumerate(row[:_MOST_TIME_COLUMNS]) if any(parts_of(cell))} for row in head]
    filled = [index for index, row in enumerate(head) if any(map(tidy, row))]
    for at, index in enumerate(filled[:-1]):
        # A title may give a start time, but the rows below it do not go on in the same way.
        run = filled[at : at + 3]
        has_readings = any(len(list(filter(tidy, head[row]))) > 1 and _no_label(head[row]) for row in run)
        if has_readings and set.intersection(*(timed[row] for row in run)):
            return index, None
    if any(UNCALCULATED in row for row in head):
        raise InputError(f"its formulas were never calculated. {RECALCULATE}")
    for index in filled:
        for column in (column for column, cell in enumerate(head[index]) if _names_time(cell)):
            below = (row for row in filled if index < row <= index + 3 and column < len(head[row]))
            if (first := next((row for row in below if is_reading(head[row][column])), None)) is not None:
                _check_plain(tidy(head[first][column]), first + 1)
                return first, column
    raise InputError(NO_TIMES)


def _check_plain(time: str, row: int) -> None:
    """A time with colons that is no clock must not be taken for a count."""
    if ":" not in time:
        return
    cause = "cannot be read"
    if re.fullmatch(r"\d\d?:\d\d[.,]\d+", time):
        cause = "has only minutes and seconds, as when a spreadsheet shows no more of it"
    elif re.fullmatch(r"\d+(?::\d\d){3}", time):
        cause = "could start with days or end with hundredths of a second"
    raise InputError(
        f'in row {row}, the time {quoted(time)} {cause}. Write it like 2025-03-03 06:00:00, or like "2d 06:00:00" if '
        "it is elapsed time."
    )


def _find_times(rows: list[list[object]], words: list[str]) -> tuple[tuple[int, ...], str]:
    """The columns of time, and their sort. One cell cannot tell 08-10-12 from a date, but its column can."""
    rows = [row for row in rows if any(any(parts_of(cell)) for cell in row[:_MOST_TIME_COLUMNS])]
    columns = [[row[index] for row in rows] for index in range(min(len(words), _MOST_TIME_COLUMNS))]

    def mostly(test: Callable[[object], bool]) -> list[int]:
        return [index for index, cells in enumerate(columns) if 2 * sum(map(test, cells)) >= len(cells)]

    readable = mostly(lambda cell: math.isfinite(time_of_day(cell)[0]) or math.isfinite(plain_number(cell)))
    named = [index for index in readable if _CLOCK_WORD.fullmatch(words[index])]
    clocks = [index for index in (*named, *readable) if (False, True) in map(parts_of, columns[index])]
    dates = [index for index in mostly(lambda cell: parts_of(cell)[0]) if index not in clocks]
    whole = [index for index in dates if len({split_stamp(cell)[1] for cell in columns[index]}) > 1]
    days = [index for index in dates if index not in whole]
    day = next((index for index in days if index not in named), None)
    if day is not None and len(set(columns[day])) < len(rows):
        clocks = [*named, *clocks]
    if days and clocks and not (whole and whole[0] < days[0]):
        return (days[0] if day is None else day, clocks[0]), "dated"
    if dates:
        return ((whole or dates)[0],), "dated"
    if not clocks:
        raise InputError(NO_TIMES)
    return (clocks[0],), "minutes" if _IN_MINUTES.search(words[clocks[0]]) else "clock"


def _no_label(row: Cells) -> bool:
    return not tidy(row[0]).endswith(":")


def _header(above: list[Cells], width: int) -> list[str]:
    """The row above the data; joined to the one above that, if it is a row of units."""
    rows = [[plain(cell) for cell in [*row, *[""] * width][:width]] for row in above if any(map(tidy, row))]
    if not rows:
        return [""] * width
    if len(rows) > 1 and any(map(_names_time, rows[-2])) and not any(map(_names_time, rows[-1])):
        return [
            f"{name} ({unbracketed(unit)})" if unit.strip("-") else name for name, unit in zip(*rows[-2:], strict=True)
        ]
    return rows[-1]
