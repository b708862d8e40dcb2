"""The form that bidders fill in, which `optdesign.inputs.bids.form` reads back."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

import xlsxwriter

from optdesign.evaluation.evaluator import Evaluated
from optdesign.inputs.bids import form as layout
from optdesign.reports.display import printable
from optdesign.reports.tender.bid_form_fields import MOTOR_COLUMNS, QUESTIONS, Figure, figures, sheets
from optdesign.reports.tender.spec_docx import AUTHOR
from optdesign.study.study import Study

_MODELS, _MODELS_OF_A_ZONE = 5, 2
_SPARE_LINES = 6
_MOTORS = 16
_HEADING_ROW = 3
_LINE_POINTS = 14
_LONGEST_LIST = 255
_CURRENCIES = ("USD", "EUR", "GBP", "CAD", "AUD", "CHF", "JPY", "CNY", "INR")
_PAPER = {"us": 1, "si": 9}


def form_bytes(reference: Evaluated) -> bytes:
    buffer = BytesIO()
    with xlsxwriter.Workbook(
        buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        book.set_properties({"title": "Bid form", "author": AUTHOR})
        form = _Form(book, reference.study)
        form.cover()
        for name in sheets(reference):
            form.items(name, *figures(name, reference), _MODELS + _MODELS_OF_A_ZONE * len(reference.design.zones))
        form.others()
        form.motors()
        form.questions()
    return buffer.getvalue()


class _Form:
    def __init__(self, book: Any, study: Study) -> None:
        self._book, self._study = book, study
        ruled = {"border": 1, "border_color": "#c5cdd5", "valign": "vcenter", "text_wrap": True}
        self._title = book.add_format({"bold": True, "font_size": 15, "font_color": "#1f5f8b"})
        self._note = book.add_format({"font_color": "#5d6b79", "text_wrap": True, "valign": "top"})
        self._heading = book.add_format(ruled | {"bold": True, "font_color": "white", "bg_color": "#1f5f8b"})
        self._label = book.add_format(ruled)
        self._guide = book.add_format(ruled | {"font_color": "#5d6b79", "font_size": 9})
        self._entry = book.add_format(ruled | {"bg_color": "#fffbe6"})
        # As text, a model such as 1-10 does not turn into a date.
        self._text_entry = book.add_format(ruled | {"bg_color": "#fffbe6", "num_format": "@"})

    def cover(self) -> None:
        study, economics = self._study, self._study.economics
        sheet = self._sheet(layout.COVER, "Bid form for a compressed-air station", study.name, (26, 44, 52))
        stated = [economics.currency, *sorted(economics.exchange_rates)]
        rows = [
            (label, economics.currency * (label == layout.CURRENCY), guide)
            for label, guide in layout.COVER_LINES.items()
        ]
        for row, (label, value, guide) in enumerate(rows, _HEADING_ROW):
            sheet.set_row(row, 1.5 * _LINE_POINTS)
            sheet.write_string(row, 0, label, self._label)
            sheet.write(row, 1, value, self._text_entry)
            sheet.write_string(row, 2, guide, self._guide)
        currencies = list(dict.fromkeys([*stated, *_CURRENCIES]))[:30]
        sheet.data_validation(_HEADING_ROW + 1, 1, _HEADING_ROW + 1, 1, _list(currencies) | {"show_error": False})
        for row, step in enumerate(layout.STEPS, _HEADING_ROW + len(rows) + 1):
            sheet.merge_range(row, 0, row, 2, step, self._note)
            sheet.set_row(row, 1.3 * _LINE_POINTS)

    def items(self, name: str, note: str, rows: Sequence[Figure], count: int) -> None:
        widths = (24, 13, *[14] * count, 62)
        sheet = self._sheet(name, name, note, widths)
        models = [f"Item {number}" for number in range(1, count + 1)]
        sheet.write_row(_HEADING_ROW, 0, [layout.FIGURE, layout.UNIT, *models, layout.GUIDE], self._heading)
        sheet.freeze_panes(_HEADING_ROW + 1, 2)
        for row, figure in enumerate(rows, _HEADING_ROW + 1):
            sheet.set_row(row, _LINE_POINTS * (1.8 if len(figure.guide) > 78 else 1.2))
            sheet.write_string(row, 0, figure.label, self._label)
            sheet.write(
                row, 1, figure.units[0] if figure.units else "", self._entry if figure.units[1:] else self._label
            )
            if figure.units[1:]:
                sheet.data_validation(row, 1, row, 1, _list(figure.units))
            sheet.write_row(row, 2, [""] * count, self._text_entry if figure.is_text else self._entry)
            if figure.choices and _fits_a_list(figure.choices):
                sheet.data_validation(row, 2, row, 1 + count, _list(figure.choices))
            sheet.write_string(row, 2 + count, figure.guide, self._guide)

    def others(self) -> None:
        note = (
            "Everything in your price that is not on the sheets before. Enter a discount as a negative sum, and no "
            'totals. Write "included" or "excluded" where you give no price. List options on the sheet Questions, '
            "since every line here is added to your bid."
        )
        sheet = self._sheet(layout.OTHER_SHEET, "Other prices", note, (32, 14, 14, 13, 30, 62))
        entries = [layout.PRICE, layout.YEARLY, layout.TERM, layout.REMARKS]
        sheet.write_row(_HEADING_ROW, 0, ["Line", *entries, layout.GUIDE], self._heading)
        for row, (label, guide) in enumerate(
            [*layout.OTHER_LINES.items(), *[("", "")] * _SPARE_LINES], _HEADING_ROW + 1
        ):
            sheet.set_row(row, _LINE_POINTS * (2.8 if len(guide) > 78 else 1.3))
            sheet.write(row, 0, label, self._label if label else self._text_entry)
            sheet.write_row(row, 1, [""] * len(entries), self._entry)
            sheet.write_string(row, 1 + len(entries), guide, self._guide)

    def motors(self) -> None:
        note = "Every motor and heater that you offer, fans and blowers included."
        sheet = self._sheet(layout.MOTORS_SHEET, "Motor list", note, (24, 24, *[14] * (len(MOTOR_COLUMNS) - 2)))
        sheet.write_row(_HEADING_ROW, 0, MOTOR_COLUMNS, self._heading)
        sheet.set_row(_HEADING_ROW, 2.2 * _LINE_POINTS)
        for row in range(_HEADING_ROW + 1, _HEADING_ROW + 1 + _MOTORS):
            sheet.write_row(row, 0, [""] * len(MOTOR_COLUMNS), self._entry)

    def questions(self) -> None:
        sheet = self._sheet(
            layout.QUESTIONS_SHEET, "Questions", "Answer here, or name the attachment that does.", (56, 80)
        )
        sheet.write_row(_HEADING_ROW, 0, ["Question", "Answer"], self._heading)
        for row, question in enumerate(QUESTIONS, _HEADING_ROW + 1):
            sheet.set_row(row, 3 * _LINE_POINTS)
            sheet.write_string(row, 0, question, self._label)
            sheet.write(row, 1, "", self._text_entry)

    def _sheet(self, name: str, title: str, note: str, widths: Sequence[int]) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_PAPER[self._study.units])
        sheet.fit_to_pages(1, 1)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.write_string(0, 0, title, self._title)
        sheet.merge_range(1, 0, 1, len(widths) - 1, "", self._note)
        sheet.write_string(1, 0, printable(note), self._note)
        sheet.set_row(1, _LINE_POINTS * (len(note) // sum(widths) + 1) + 2)
        return sheet


def _fits_a_list(choices: Sequence[str]) -> bool:
    """Excel keeps a drop-down as one short text with commas, which a zone's name may not suit."""
    return len(",".join(choices)) <= _LONGEST_LIST and not any({*choice} & {*',"'} for choice in choices)


def _list(choices: Sequence[str]) -> dict[str, Any]:
    return {"validate": "list", "source": list(choices)}
