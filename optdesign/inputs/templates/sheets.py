"""The two kinds of sheet that users fill in, with their notes and drop-downs: keys and values, and tables."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from optdesign.inputs.templates.reference import allowed_text, default_text
from optdesign.inputs.templates.unit_systems import NUMBER
from optdesign.study.fields import Spec
from optdesign.study.units import Kind

_PREPARED_ROWS = 2000
_LONGEST_NOTE = 255
_DARK, _PALE = "#1F3A5F", "#DDE5EF"
_HEADER = {"bold": True, "bg_color": _DARK, "font_color": "white"}
_BAND = {"bold": True, "bg_color": _PALE}
_TEXT_PLACE = {"align": "left", "indent": 1}
_KEY_WIDTHS = 40, 34, 20, 100


class Line(NamedTuple):
    key: str
    value: str
    spec: Spec | None


class Column(NamedTuple):
    header: str
    cells: list[str]
    spec: Spec | None


class Sheets:
    def __init__(self, book: Any, units: str, materials: Sequence[str]) -> None:
        self._book, self._units, self._materials = book, units, materials
        self._title = book.add_format({"bold": True, "font_size": 14})
        self._header, self._band = book.add_format(_HEADER), book.add_format(_BAND)
        self._number = book.add_format({"align": "right"})
        self._note = book.add_format({"font_color": "#555555", "text_wrap": True, "valign": "top"})
        # As text, so that a size of 1/2 does not become a date, nor 1:4:1 a time.
        self._text = book.add_format({"num_format": "@", "valign": "top"})
        self._text_column = book.add_format({"num_format": "@", **_TEXT_PLACE})
        self._entry = book.add_format(
            {"num_format": "@", "bg_color": "#FFF9E5", "border": 1, "border_color": "#DDDDDD", "valign": "top"}
        )

    def add(self, name: str, is_filled: bool = True) -> Any:
        """The sheets that the example fills have a coloured tab."""
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&L&A")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if is_filled:
            sheet.set_tab_color(_DARK)
        return sheet

    def write_keys(self, sheet: Any, title: str, about: str, lines: Sequence[Line]) -> None:
        for column, width in enumerate(_KEY_WIDTHS):
            sheet.set_column(column, column, width, self._text if column < 2 else None)
        sheet.write_string(0, 0, title, self._title)
        sheet.merge_range(1, 0, 1, 3, "", self._note)
        sheet.write_string(1, 0, about, self._note)
        sheet.set_row(1, 15 * sum(len(line) // sum(_KEY_WIDTHS) + 1 for line in about.splitlines()) + 8)
        sheet.write_row(2, 0, ["key", "value", "default", "meaning"], self._header)
        sheet.freeze_panes(3, 0)
        row, last_section = 3, ""
        for key, value, spec in lines:
            if (section := key.partition(".")[0] if "." in key else "") != last_section:
                sheet.write_row(row, 0, [section.replace("_", " ").capitalize(), "", "", ""], self._band)
                row, last_section = row + 1, section
            sheet.write_string(row, 0, key, self._text)
            sheet.write_string(row, 1, value, self._entry)
            if spec:
                sheet.write_string(row, 2, default_text(spec, self._units), self._note)
                sheet.write_string(row, 3, spec.help, self._note)
                sheet.set_row(row, 15 * (len(spec.meaning) // _KEY_WIDTHS[3] + 1))
                sheet.data_validation(row, 1, row, 1, self._guide(spec) | self._choices(spec))
            row += 1

    def write_table(self, name: str, columns: Sequence[Column]) -> str:
        """Gives the reference to it. The header is dark where a column is required or filled."""
        sheet = self.add(name, any(column.cells for column in columns))
        for place, (header, cells, spec) in enumerate(columns):
            is_text = spec is not None and spec.kind is Kind.TEXT
            look = self._text_column if is_text else self._number
            sheet.set_column(place, place, max(10, *map(len, [header, *cells])) + 3, look)
            is_optional = spec and not spec.required and not any(cells)
            style = (_BAND if is_optional else _HEADER) | (_TEXT_PLACE if is_text else {"align": "right"})
            sheet.write_string(0, place, header, self._book.add_format(style))
            for row, cell in enumerate(cells, 1):
                if not is_text and re.fullmatch(NUMBER, cell):
                    sheet.write_number(row, place, float(cell))
                elif cell:
                    sheet.write_string(row, place, cell)
            if spec:
                sheet.data_validation(0, place, 0, place, self._guide(spec))
                if choices := self._choices(spec):
                    sheet.data_validation(1, place, _PREPARED_ROWS, place, choices)
        sheet.freeze_panes(1, 1)
        return f"#{name}"

    def _guide(self, spec: Spec) -> dict[str, Any]:
        """The note that shows while a cell is selected. Excel limits its length, and that of its title."""
        message = f"{spec.meaning.replace('`', '')}.\nValue: {allowed_text(spec, self._units)}."
        return {"validate": "any", "input_title": spec.key[:32], "input_message": message[:_LONGEST_NOTE]}

    def _choices(self, spec: Spec) -> dict[str, Any]:
        choices = ["yes", "no"] if spec.kind is Kind.FLAG else list(spec.choices)
        if spec.key == "material":
            choices = list(self._materials)
        if not choices or len(",".join(choices)) > _LONGEST_NOTE:
            return {}
        # Only a closed list refuses other entries: a load factor may also be a number.
        return {"validate": "list", "source": choices, "show_error": spec.kind is Kind.TEXT and bool(spec.choices)}
