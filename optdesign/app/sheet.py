"""A table as the cells of its file. Rows that are not edited are written back as they were."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from optdesign.inputs import limits
from optdesign.inputs.cells.files import File, read_grid
from optdesign.inputs.templates.unit_systems import typed_unit
from optdesign.inputs.text.headers import Form
from optdesign.inputs.text.numerals import NUMBER, Percent
from optdesign.study.errors import InputError
from optdesign.study.fields import Spec
from optdesign.study.units import Kind

Row = tuple[str, ...]
_BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True)
class Sheet:
    """Rows and columns count from 0, so row `n` is the one that a message calls row `n + 1`."""

    form: Form
    rows: tuple[Row, ...]
    delimiter: str = ","
    encoding: str = "utf-8"
    newline: str = "\n"
    as_written: Mapping[Row, str] = field(default_factory=dict, compare=False)

    @classmethod
    def blank(cls, form: Form, columns: Iterable[str], units: str) -> "Sheet":
        return cls(form, (tuple(heading_text(form.spec(key), units) for key in columns),))

    @classmethod
    def read(cls, file: File, form: Form) -> "Sheet":
        grid = read_grid(file, form.score, [form.name])
        if file.is_workbook:
            return cls(form, tuple(tuple(map(_text, cells)) for cells in grid.rows()) or ((),))
        content, encoding = file.path.read_bytes(), grid.encoding
        if encoding == "utf-8-sig" and not content.startswith(_BYTE_ORDER_MARK.encode()):
            encoding = "utf-8"
        text = content.decode(encoding, "replace")
        records = list(_records(text, grid.delimiter))
        rows = tuple(row for row, _ in records) or ((),)
        return cls(form, rows, grid.delimiter, encoding, "\r\n" if "\r\n" in text else "\n", dict(records))

    @cached_property
    def top(self) -> int:
        """The header's row."""
        scores = [self.form.score(row) for row in self.rows[: limits.TITLE_ROWS + 1]]
        return scores.index(max(scores))

    @cached_property
    def keys(self) -> list[str | None]:
        """The declared column that each of the header's cells names."""
        return [heading.key if (heading := self.form.heading(cell)) else None for cell in self.rows[self.top]]

    def cell(self, row: int, column: int) -> str:
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else ""

    def column(self, key: str) -> list[str]:
        """Its cells below the header."""
        below = range(self.top + 1, len(self.rows))
        return [self.cell(row, self.keys.index(key)).strip() if key in self.keys else "" for row in below]

    def with_cells(self, row: int, column: int, block: Sequence[Sequence[str]]) -> "Sheet":
        limits.refuse_above(row + len(block), limits.TABLE_ROWS, "rows", "Split or shorten the table.")
        width = len(self.rows[self.top])
        rows = [*self.rows, *[()] * (row + len(block) - len(self.rows))]
        for number, cells in enumerate(block, row):
            padded = [*rows[number], *[""] * (max(column, width) - len(rows[number]))]
            padded[column : column + len(cells)] = cells
            rows[number] = tuple(padded)
        while len(rows) > self.top + 1 and not any(rows[-1]):
            rows.pop()
        return replace(self, rows=tuple(rows))

    def with_column(self, heading: str) -> "Sheet":
        return self.with_cells(self.top, max(map(len, self.rows[self.top :])), [[heading]])

    def without_row(self, row: int) -> "Sheet":
        return self if row <= self.top else replace(self, rows=self.rows[:row] + self.rows[row + 1 :])

    def pasted(self, row: int, column: int, text: str) -> "Sheet":
        """Cells copied from a spreadsheet. With a header of their own they replace the table, as a file would."""
        block = tuple(cells for cells, _ in _records(text, "\t"))
        # A row of data may hold a "Machine" in a "Room". But a header has no figures, and the rows below it have some.
        titles = (cells for cells in block[: limits.TITLE_ROWS] if not _has_figures(cells))
        header = next((cells for cells in titles if self.form.score(cells) > 1), ())
        there = self.rows[self.top][column : column + len(header)]
        # Some of the table's own columns, pasted over themselves, leave the others alone.
        is_part = (
            row == self.top and len(header) < len(self.rows[self.top]) and header == there and self.rows[row + 1 :]
        )
        if header and any(map(_has_figures, block)) and not (is_part and block[0] == header):
            sheet = replace(self, rows=self.rows[: self.top] + block)
        elif row > self.top and column + max(map(len, block), default=0) > max(map(len, self.rows[self.top :])):
            raise InputError("These cells run past the last column. Copy their header too, or add columns first.")
        else:
            sheet = self.with_cells(row, column, block)
        # Between commas the reader takes 1,200 for 1200. A spreadsheet may have meant 1.2, so it must ask.
        if sheet.delimiter == "," and any(re.match(r"\s*-?\d+,\d", cell) for cells in block for cell in cells):
            return replace(sheet, delimiter=";", as_written={})
        return sheet

    def to_bytes(self) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self.delimiter, lineterminator=self.newline)
        for row in self.rows:
            if row in self.as_written:
                text.write(self.as_written[row] + self.newline)
            else:
                writer.writerow(row)
        try:
            return text.getvalue().encode(self.encoding)
        except UnicodeEncodeError:
            return text.getvalue().encode("utf-8-sig")


def heading_text(spec: Spec, units: str) -> str:
    """A share has no unit in its header, so that its cells may hold 0.5 or 50 %."""
    unit = "" if spec.kind in (Kind.RATIO, Kind.HOURS) else typed_unit(spec.kind, units, spec)
    return f"{spec.key} ({unit})" if unit else spec.key


def _has_figures(cells: Row) -> bool:
    """With or without a unit."""
    return any(NUMBER.match(cell.strip()) for cell in cells)


def _records(text: str, delimiter: str) -> Iterator[tuple[Row, str]]:
    """Each row's cells, and its text."""
    lines = io.StringIO(text, newline="").readlines()
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    try:
        for cells in reader:
            yield tuple(cells), "".join(lines[start : reader.line_num]).rstrip("\r\n")
            start = reader.line_num
    except csv.Error:
        raise InputError(f"line {start + 1} has a quotation mark that is not closed. Close it.") from None


def _text(cell: object) -> str:
    if isinstance(cell, Percent):
        return f"{100 * cell:.15g} %"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
