"""A document as `report.xlsx`, with real numbers, and one table as CSV."""

import csv
import re
import textwrap
from collections.abc import Sequence
from io import BytesIO, StringIO
from typing import Any

import xlsxwriter

from optdesign import __version__
from optdesign.reports.display import NO_VALUE, Display, Shown, printable
from optdesign.reports.document import Bullets, Document, Fact, Facts, Paragraph, Table

_INK, _ACCENT, _MUTED = "#1c2733", "#1f5f8b", "#5d6b79"
_TONES = {"good": "#1d7a4d", "warn": "#9a6200", "bad": "#b3261e", "muted": _MUTED}
_SUMMARY_WIDTHS = (34, 24, 72)
_WIDEST_COLUMN = 60
_LINE_POINTS = 15
_LONGEST_SHEET_NAME = 31
_HEADING_ROW = 2


def workbook_bytes(document: Document) -> bytes:
    """A summary sheet, and a sheet for each table."""
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": printable(f"{document.study.name}: {document.title}")})
        writer = _Writer(book, Display.of(document.study))
        writer.summary(document)
        for section in document.sections:
            for block in section.filled:
                if isinstance(block, Table):
                    writer.table(block, block.title or section.title)
    return buffer.getvalue()


def csv_bytes(table: Table, display: Display) -> bytes:
    """Unrounded, with the byte-order mark that Excel needs. Text that it would run as a formula gets an apostrophe."""
    shown, buffer = display.table(table), StringIO()
    lines = csv.writer(buffer)
    lines.writerow(map(_inert, shown.headings))
    for row in shown.rows:
        lines.writerow(
            _inert(cell.text) if cell.number is None else f"{cell.number:.12g} {cell.unit}".strip() for cell in row
        )
    return buffer.getvalue().encode("utf-8-sig")


def _inert(text: str) -> str:
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else "" if text == NO_VALUE else text


def _lines(text: str, width: int) -> int:
    """Spreadsheets do not all make a row as tall as its wrapped text."""
    return 1 if len(text) <= width - 3 else len(textwrap.wrap(text, max(width - 3, 8)))


class _Writer:
    def __init__(self, book: Any, display: Display) -> None:
        self._book, self._display = book, display
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._names = {"history"}  # Excel keeps this one for itself.

    def summary(self, document: Document) -> None:
        sheet = self._sheet("Summary", document.study.name)
        for column, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(column, column, width)
        row = self._line(sheet, 1, document.title, font_color=_MUTED)
        row = self._line(sheet, row + 1, document.verdict, bold=True, font_color=_TONES.get(document.tone, _INK))
        for advisory in document.advisories:
            row = self._line(sheet, row, f"Advisory: {advisory}", font_color=_TONES["warn"])
        row = self._facts(sheet, row + 1, document.facts)
        parts = [(section.title, section.filled) for section in document.sections]
        stamp = [Fact("Made by", f"optdesign {__version__}"), Fact("Inputs", "SHA-256", document.study.origin.digest)]
        parts += [("Warnings", [Bullets(document.warnings)] if document.warnings else []), ("Record", [Facts(stamp)])]
        for title, blocks in parts:
            if prose := [block for block in blocks if isinstance(block, Paragraph | Bullets | Facts)]:
                row = self._line(sheet, row + 1, title, bold=True, font_color=_ACCENT)
            for block in prose:
                if isinstance(block, Facts):
                    row = self._facts(sheet, row, block.items)
                    continue
                for text in [block.text] if isinstance(block, Paragraph) else filter(None, [block.title, *block.items]):
                    row = self._line(sheet, row, text)

    def table(self, table: Table, title: str) -> None:
        sheet, shown = self._sheet(title, title), self._display.table(table)
        rows = [*shown.rows, *([shown.total] if shown.total else [])]
        widths = []
        for column, heading in enumerate(shown.headings):
            # An indent keeps text clear of the number on its left.
            place: dict[str, Any] = (
                {"align": "right"} if shown.numeric[column] else {"align": "left", "indent": int(column > 0)}
            )
            style = self._format(
                bold=True, font_color="white", bg_color=_ACCENT, text_wrap=True, valign="bottom", **place
            )
            sheet.write_string(_HEADING_ROW, column, heading, style)
            texts = [*(row[column].text for row in rows), shown.titles[column][:18], shown.units[column] + "()"]
            widths.append(min(max(map(len, texts)) + 3, _WIDEST_COLUMN))
            sheet.set_column(column, column, widths[-1])
            for index, row in enumerate(rows, _HEADING_ROW + 1):
                emphasis = {"bold": True, "top": 1} if row is shown.total else {}
                self._cell(sheet, index, column, row[column], **place, **emphasis)
        for index, row in enumerate(rows, _HEADING_ROW + 1):
            if (lines := max(_lines(cell.text, _WIDEST_COLUMN) for cell in row)) > 1:
                sheet.set_row(index, _LINE_POINTS * lines)
        sheet.set_row(_HEADING_ROW, 2 * _LINE_POINTS + 2)
        sheet.freeze_panes(_HEADING_ROW + 1, 0)
        sheet.repeat_rows(_HEADING_ROW)
        if table.note:
            self._line(sheet, _HEADING_ROW + len(rows) + 2, table.note, widths, font_color=_MUTED)

    def _sheet(self, name: str, title: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\']", " ", printable(name))[:_LONGEST_SHEET_NAME].strip() or "Table"
        name, copy = stem, 1
        while name.casefold() in self._names:
            copy += 1
            name = f"{stem[: _LONGEST_SHEET_NAME - 4]} {copy}"
        self._names.add(name.casefold())
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.write_string(0, 0, printable(title), self._format(bold=True, font_size=14))
        return sheet

    def _facts(self, sheet: Any, first_row: int, facts: Sequence[Fact]) -> int:
        for row, fact in enumerate(facts, first_row):
            value = Shown(printable(fact.value)) if isinstance(fact.value, str) else self._display.value(fact.value)
            self._cell(sheet, row, 0, Shown(printable(fact.label)))
            self._cell(sheet, row, 1, value, bold=True, align="right", text_wrap=True)
            note = Shown(printable(fact.note), tone="muted")
            self._cell(sheet, row, 2, note, align="left", indent=1, text_wrap=True)
            sheet.set_row(row, _LINE_POINTS * max(map(_lines, (value.text, note.text), _SUMMARY_WIDTHS[1:])))
        return first_row + len(facts)

    def _line(self, sheet: Any, row: int, text: str, widths: Sequence[int] = _SUMMARY_WIDTHS, **style: Any) -> int:
        wrapped = self._format(text_wrap=True, **style)
        if len(widths) > 1:
            sheet.merge_range(row, 0, row, len(widths) - 1, "", wrapped)
        sheet.write_string(row, 0, printable(text), wrapped)
        sheet.set_row(row, _LINE_POINTS * _lines(text, sum(widths)))
        return row + 1

    def _cell(self, sheet: Any, row: int, column: int, cell: Shown, **style: Any) -> None:
        style["font_color"] = _TONES.get(cell.tone, _INK)
        if cell.number is not None:
            unit = printable(cell.unit).replace('"', "")
            pattern = "#,##0" + ("." + "0" * cell.decimals if cell.decimals else "") + (f'" {unit}"' if unit else "")
            sheet.write_number(row, column, cell.number, self._format(num_format=pattern, **style))
        elif cell.text in ("", NO_VALUE):
            sheet.write_blank(row, column, None, self._format(**style))
        else:
            style.setdefault("text_wrap", _lines(cell.text, _WIDEST_COLUMN) > 1)
            sheet.write_string(row, column, cell.text, self._format(**style))

    def _format(self, **style: Any) -> Any:
        key = tuple(sorted(style.items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "top", "font_color": _INK} | style)
        return self._formats[key]
