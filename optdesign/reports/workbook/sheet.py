"""A workbook and its sheets, which are written from the top down."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from optdesign.reports.display import printable
from optdesign.reports.key_titles import without_keys
from optdesign.study.spreadsheets import looks_like_a_value

INK, ACCENT, MUTED = "#1c2733", "#1f5f8b", "#5d6b79"
TONES = {"good": "#1d7a4d", "warn": "#9a6200", "bad": "#b3261e", "muted": MUTED}
MONEY = '#,##0;-#,##0;"–"'
TOTAL: dict[str, Any] = {"bold": True, "top": 1}
PROSE_WIDTH = 125
"""In digits, as every width is."""

_LINE_POINTS = 15
_MOST_POINTS = 409
_LONGEST_SHEET_NAME = 31
_WIDEST_PORTRAIT = 160
_CHART_ROWS = 17


@dataclass(frozen=True)
class Formula:
    """It is stored with our value, which is all that a preview or a program sees."""

    text: str
    value: float | str


Content = Formula | str | float | None


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._names = {"history"}  # Excel keeps this one for itself.

    def sheet(self, name: str, widths: Sequence[float], title: str = "") -> "Sheet":
        stem = re.sub(r"[\[\]:*?/\\']", " ", printable(name))[:_LONGEST_SHEET_NAME].strip() or "Table"
        unique, copy = stem, 1
        while unique.casefold() in self._names:
            copy += 1
            unique = f"{stem[: _LONGEST_SHEET_NAME - 4]} {copy}"
        self._names.add(unique.casefold())
        return Sheet(self, self.workbook.add_worksheet(unique), widths, title or name)

    def format(self, **style: Any) -> Any:
        key = tuple(sorted(style.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "top", "font_color": INK} | style)
        return self._formats[key]


class Sheet:
    """`row` is the next free one, counted from 0."""

    def __init__(self, book: Book, worksheet: Any, widths: Sequence[float], title: str) -> None:
        self.book, self.worksheet, self.widths, self.name = book, worksheet, widths, worksheet.name
        self.shows_keys = True
        """False on a sheet for a client, which calls each input by its name, as the page does."""
        self._lines: dict[int, int] = {}
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        worksheet.hide_gridlines(2)
        worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if sum(widths) > _WIDEST_PORTRAIT:
            worksheet.set_landscape()
        worksheet.fit_to_pages(1, 0)
        worksheet.set_footer("&L&A&R&P / &N")
        worksheet.write_string(0, 0, printable(title), book.format(bold=True, font_size=14))
        self.row = 1

    def put(self, column: int, content: Content, span: int = 1, **style: Any) -> None:
        """In the current row, which grows to hold it: not every spreadsheet fits a row to its wrapped text."""
        if isinstance(content, str) and not self.shows_keys:
            content = without_keys(content)
        text = content.value if isinstance(content, Formula) else content
        if isinstance(text, str):
            lines = _lines(text, sum(self.widths[column : column + span]))
            style |= {"text_wrap": True} if lines > 1 else {}
            if lines > self._lines.get(self.row, 1):
                self._lines[self.row] = lines
                self.worksheet.set_row(self.row, min(_LINE_POINTS * lines + 2, _MOST_POINTS))
        if isinstance(content, str) and looks_like_a_value(content):
            style["quote_prefix"] = True  # so that it is still text after it is edited
        place, look = (self.row, column), self.book.format(**style)
        if span > 1:
            self.worksheet.merge_range(*place, self.row, column + span - 1, "", look)
        if isinstance(content, Formula):
            self.worksheet.write_formula(*place, "=" + content.text, look, text)
        elif content is None or content == "":
            self.worksheet.write_blank(*place, None, look)
        elif isinstance(content, str):
            self.worksheet.write_string(*place, printable(content), look)
        else:
            self.worksheet.write_number(*place, content, look)

    def span(self, column: int, width: float) -> int:
        """How many columns from this one it takes to make up a width, or all that are left."""
        left = range(1, len(self.widths) - column + 1)
        return next((count for count in left if sum(self.widths[column : column + count]) >= width), len(left))

    def remark(self, column: int, content: Content, **style: Any) -> None:
        """From a column to the right margin."""
        self.put(column, content, self.span(column, PROSE_WIDTH - sum(self.widths[:column])), **style)

    def line(self, content: Content, **style: Any) -> None:
        self.remark(0, content, **style)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.line(text, bold=True, font_size=12, font_color=ACCENT)

    def column_heading(self, column: int, content: Content, is_numeric: bool, span: int = 1) -> None:
        style = {"bold": True, "font_color": "white", "bg_color": ACCENT, "valign": "bottom", "text_wrap": True}
        self.put(column, content, span, **style, **aligned(column, is_numeric))

    def column_headings(self, headings: Sequence[Content], words: Sequence[int] = (0,)) -> None:
        """`words` are the columns that hold text."""
        for column, heading in enumerate(headings):
            self.column_heading(column, heading, column not in words)
        self.row += 1

    def chart(self, chart: Any, description: str) -> None:
        chart.set_size({"width": 860, "height": 20 * _CHART_ROWS - 10})
        self.worksheet.insert_chart(self.row + 1, 0, chart, {"description": description, "object_position": 2})
        self.row += _CHART_ROWS + 1

    def address(self, row: int, column: int, last_row: int | None = None, last_column: int | None = None) -> str:
        """Of a cell or a range, as any sheet can refer to it."""
        cells = xl_range_abs(row, column, last_row or row, last_column or column)
        return f"{quote_sheetname(self.name)}!{cells}"


def aligned(column: int, is_numeric: bool) -> dict[str, Any]:
    """An indent keeps text clear of the number on its left."""
    return {"align": "right"} if is_numeric else {"align": "left", "indent": int(column > 0)}


def _lines(text: str, width: float) -> int:
    """A width counts digits, and prose is a little narrower than they are."""
    room = max(int(1.08 * width) - 3, 6)
    return 1 if len(text) <= room else len(textwrap.wrap(text, room))
