"""A study as one workbook, with notes and drop-downs from the declarations."""

import io
import re
from itertools import takewhile
from pathlib import Path
from typing import Any

import xlsxwriter

from optdesign.inputs.bundled import BUILTIN
from optdesign.inputs.cells.documents import DESIGN_SHEET, STUDY_SHEET, read_document
from optdesign.inputs.cells.files import open_file, read_grid, read_text
from optdesign.inputs.findings import Findings
from optdesign.inputs.studies.keys import KEYS, RATES, flattened, key_spec
from optdesign.inputs.studies.loading import load_study
from optdesign.inputs.studies.settings import Settings, read_settings
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.templates.reference import allowed_text, default_text
from optdesign.inputs.text.headers import Form
from optdesign.study.fields import Spec
from optdesign.study.study import Study
from optdesign.study.units import Kind, shown_unit

_PREPARED_ROWS = 2000
_HOW_TO = (
    "Type each value with its unit, such as 100 ft. An empty value takes the default. #Consumers means the sheet "
    "Consumers. On those sheets, select a header to see what its column means."
)


def study_workbook(path: Path) -> bytes:
    """A built-in study as the content of an xlsx file. Its tables must be clean CSV, with the header first."""
    settings = read_settings(str(path), [], Findings())
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        writer = _Writer(book, load_study(path))
        sheet = book.add_worksheet(STUDY_SHEET)
        credit = takewhile(lambda line: line.startswith("#"), read_text(open_file(path)).splitlines())
        writer.keys(sheet, writer.values(settings), " ".join(line.lstrip("# ") for line in credit))
    return output.getvalue()


class _Writer:
    def __init__(self, book: Any, study: Study) -> None:
        self.book, self.study = book, study
        self.title = book.add_format({"bold": True, "font_size": 14})
        self.header = book.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "white"})
        self.note = book.add_format({"font_color": "#555555", "text_wrap": True, "valign": "top"})
        self.key = book.add_format({"valign": "top"})
        self.band = book.add_format({"bold": True, "bg_color": "#DDE5EF"})
        # As text, so that a size of 1/2 does not become a date, nor 1:4:1 a time.
        self.text = book.add_format({"num_format": "@"})
        self.entry = book.add_format(
            {"num_format": "@", "bg_color": "#FFF9E5", "border": 1, "border_color": "#DDDDDD", "valign": "top"}
        )

    def values(self, settings: Settings) -> dict[str, Any]:
        """What goes in the value column. The tables that the keys name are written as sheets on the way."""
        values = {key: setting.value for key, setting in settings.stated.items() if key != "extends"}
        values["name"] = self.study.name
        for key, form in TABLE_FORMS.items():
            if key in values:
                names = [name if name == BUILTIN else self._table(key, form, name) for name in values[key]]
                values[key] = names[0] if len(names) == 1 else f"[{', '.join(names)}]"
        if "existing" in values:
            values["existing"] = self._design(values["existing"][0])
        for name, keys in settings.scenarios.items():
            values |= {f"scenarios.{name}.{key}": setting.value or "none" for key, setting in keys.items()}
        return values | {
            f"uncertainty.{key}": "; ".join(map(str, setting.value)) for key, setting in settings.uncertainty.items()
        }

    def keys(self, sheet: Any, values: dict[str, Any], credit: str) -> None:
        for column, width in enumerate((34, 30, 18, 115)):
            sheet.set_column(column, column, width)
        sheet.write_string(0, 0, "Compressed-air study", self.title)
        sheet.merge_range(1, 0, 1, 3, "", self.note)
        sheet.write_string(1, 0, f"{_HOW_TO}\n{credit}".strip(), self.note)
        sheet.set_row(1, 50)
        sheet.write_row(2, 0, ["key", "value", "default", "meaning"], self.header)
        sheet.freeze_panes(3, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        row, last_section = 3, ""
        for key in dict.fromkeys([*KEYS, *values]):
            if (section := key.partition(".")[0] if "." in key else "") != last_section:
                sheet.write_row(row, 0, [section.capitalize(), "", "", ""], self.band)
                row, last_section = row + 1, section
            value = values.get(key, "")
            sheet.write_string(row, 0, key, self.key)
            sheet.write_string(row, 1, str(value).lower() if isinstance(value, bool) else str(value), self.entry)
            if key in KEYS or key.startswith(RATES):
                spec = key_spec(key)
                sheet.write_string(row, 2, default_text(spec, self.study.units), self.note)
                sheet.write_string(row, 3, spec.meaning, self.note)
                sheet.data_validation(row, 1, row, 1, self._guide(spec) | self._choices(spec))
            row += 1

    def _new_sheet(self, name: str) -> Any:
        taken = sum(sheet.name.startswith(name) for sheet in self.book.worksheets())
        return self.book.add_worksheet(f"{name} {taken + 1}" if taken else name)

    def _table(self, key: str, form: Form, reference: str) -> str:
        name = form.name.removesuffix("s") + " catalog" if key.startswith("catalogs.") else form.name
        sheet = self._new_sheet(name.capitalize())
        header, *rows = read_grid(open_file(reference), form.score).rows()
        headings = [form.heading(text) for text in header]
        columns = [(text, heading and form.spec(heading.key)) for text, heading in zip(header, headings, strict=True)]
        present = {heading.key for heading in headings if heading}
        for spec in form.specs.values():
            if spec.key not in present and (key != "demand.profile" or "hours" in present):
                unit = "" if spec.kind in (Kind.RATIO, Kind.HOURS) else shown_unit(spec.kind, self.study.units)
                columns.append((f"{spec.key} ({unit})" if unit else spec.key, spec))
        for column, (text, known) in enumerate(columns):
            is_text = known is not None and known.kind is Kind.TEXT
            cells = [row[column] if column < len(row) else "" for row in rows]
            sheet.set_column(column, column, max(10, *map(len, [text, *cells])) + 2, self.text if is_text else None)
            sheet.write_string(0, column, text, self.header)
            for row, cell in enumerate(cells, 1):
                if not is_text and re.fullmatch(r"-?\d+(\.\d+)?", cell):
                    sheet.write_number(row, column, float(cell))
                elif cell:
                    sheet.write_string(row, column, cell)
            if known:
                sheet.data_validation(0, column, 0, column, self._guide(known))
                if choices := self._choices(known):
                    sheet.data_validation(1, column, _PREPARED_ROWS, column, choices)
        sheet.freeze_panes(1, 1)
        return f"#{sheet.name}"

    def _design(self, reference: str) -> str:
        sheet = self._new_sheet(DESIGN_SHEET)
        sheet.set_column(0, 1, 45, self.text)
        sheet.write_row(0, 0, ["key", "value"], self.header)
        for row, (key, value) in enumerate(flattened(read_document(open_file(reference), DESIGN_SHEET)), 1):
            sheet.write_string(row, 0, key)
            sheet.write_string(row, 1, "; ".join(value) if isinstance(value, list) else str(value))
        return f"#{sheet.name}"

    def _guide(self, spec: Spec) -> dict[str, Any]:
        """The note that shows while a cell is selected. Excel allows 255 characters."""
        message = f"{spec.meaning}.\nValue: {allowed_text(spec, self.study.units)}."
        return {"validate": "any", "input_title": spec.key, "input_message": message[:255]}

    def _choices(self, spec: Spec) -> dict[str, Any]:
        choices = ["yes", "no"] if spec.kind is Kind.FLAG else list(spec.choices)
        if spec.key == "material":
            choices = list(self.study.catalogs.pipes)
        if not choices or len(",".join(choices)) > 255:
            return {}
        # Only a closed list refuses other entries: a load factor may also be a number.
        return {"validate": "list", "source": choices, "show_error": spec.kind is Kind.TEXT and bool(spec.choices)}
