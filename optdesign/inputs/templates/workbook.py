"""A study as one workbook, with a sheet for all that a study can hold. Sheets, columns and notes are as declared."""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any, get_args, get_type_hints

import xlsxwriter

from optdesign.inputs.bundled import BUILTIN
from optdesign.inputs.cells.documents import DESIGN_SHEET, STUDY_SHEET, read_document
from optdesign.inputs.cells.files import open_file, read_grid, read_text
from optdesign.inputs.cells.key_sheets import EACH
from optdesign.inputs.findings import Findings
from optdesign.inputs.studies.design_file import CONTROL_BAND, SET_PRESSURE
from optdesign.inputs.studies.keys import KEYS, LOGGED_UNITS, RATES, flattened, key_spec
from optdesign.inputs.studies.loading import load_study
from optdesign.inputs.studies.settings import Settings, read_settings
from optdesign.inputs.studies.zone_designs import ZoneHeading
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.tables.profile import is_log
from optdesign.inputs.templates.sheets import Column, Line, Sheets
from optdesign.inputs.templates.unit_systems import Conversion, typed_unit
from optdesign.inputs.text.headers import Form
from optdesign.study.controls import Controls, UnitControl
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.fields import Spec, specs
from optdesign.study.study import Study
from optdesign.study.units import Kind

_HOW_TO = (
    "Type each value with its unit, such as 100 ft. An empty value takes the default. #Consumers means the sheet "
    "Consumers: there, select a header to see what its column means. A sheet with nothing filled in is not used. "
    "If you delete a sheet, delete its name here too."
)
_EXISTING, _CONTROLS = "Existing plant", "controls.units"
_ABOUT_DESIGNS = {
    _EXISTING: "What is already owned, and the baseline for savings. An audit needs it.",
    DESIGN_SHEET: "A design of your own to check: optdesign check study.xlsx study.xlsx.",
}
_SCENARIO_KEYS = "economics.electricity_price", "demand.scale", "demand.leakage"
_RANGE = "low; high, or low; likeliest; high, for `risk`. Add a row for any other number"
_MORE_COLUMNS = {
    "measures": "Add columns such as add.CATALOG ID, remove.CATALOG ID and set.KEY",
    "scenarios": "Add a column for any other key",
}


def _text(key: str, meaning: str, kind: Kind = Kind.TEXT) -> Spec:
    return Spec(key, kind, meaning, None)


_DESIGN_KEYS = {
    SET_PRESSURE.key: SET_PRESSURE,
    CONTROL_BAND.key: CONTROL_BAND,
    "later_compressors": _text("later_compressors", "Catalog ids of those to buy as demand grows, with ; between"),
    **{f"{table}.ID": _text(table, "How many of the catalog's ID", Kind.COUNT) for table in EQUIPMENT_TABLES},
    "local_receivers.CONSUMER": _text("local_receivers", "The catalog id of an intermittent consumer's own receiver"),
    "pipes.ID": _text("pipes", "The size of a pipe, or of a group"),
    **{f"zones.NAME.{spec.key}": spec for spec in (*(spec for _, spec in specs(ZoneHeading)), SET_PRESSURE)},
    **{
        f"zones.NAME.{table}.ID": _text(table, "How many of the catalog's ID the zone has", Kind.COUNT)
        for table in (*EQUIPMENT_TABLES, "regulators")
    },
    **{f"controls.{spec.key}": spec for _, spec in specs(Controls)},
}


def study_workbook(path: Path, units: str | None = None) -> bytes:
    """A built-in study as the content of an xlsx file, in its own units by default.

    Its tables must be clean CSV, with the header first, and one at most for each key.
    """
    study, output = load_study(path), io.BytesIO()
    credit = takewhile(lambda line: line.startswith("#"), read_text(open_file(path)).splitlines())
    about = " ".join(line.lstrip("# ") for line in credit)
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        _Template(book, study, units or study.units).write(read_settings(str(path), [], Findings()), about)
    return output.getvalue()


def named_sections() -> dict[str, list[Spec]]:
    """The keys of each `[section.NAME]`: a field of `Study` that holds any number of one declared type."""
    found = {}
    for name, hint in get_type_hints(Study).items():
        for member in get_args(hint) if type(None) not in get_args(hint) else ():
            if is_dataclass(member) and (declared := [spec for _, spec in specs(member)]):
                found[name] = declared
    return found


class _Template:
    def __init__(self, book: Any, study: Study, units: str) -> None:
        self._study, self._units = study, units
        self._sheets = Sheets(book, units, materials=list(study.catalogs.pipes))
        self._convert = Conversion(units, units != study.units)

    def write(self, settings: Settings, about: str) -> None:
        sheet = self._sheets.add(STUDY_SHEET)
        values = {key: setting.value for key, setting in settings.stated.items() if key != "extends"}
        values |= {"name": self._study.name, "units": self._units}
        for key, form in TABLE_FORMS.items():
            values[key] = self._tables(key, form, values.get(key))
        existing = dict(flattened(read_document(open_file(values["existing"][0]), ""))) if "existing" in values else {}
        values["existing"] = self._design(_EXISTING, existing)
        self._design(DESIGN_SHEET, {})
        for name, keys in settings.scenarios.items():
            values |= {f"scenarios.{name}.{key}": setting.value or "none" for key, setting in keys.items()}
        scenarios = {key: KEYS[key] for key in _SCENARIO_KEYS}
        sections = {name: {spec.key: spec for spec in own} for name, own in named_sections().items()}
        named = [self._named(name, own, values) for name, own in (sections | {"scenarios": scenarios}).items()]

        listed = dict.fromkeys([*KEYS, RATES + "EUR", LOGGED_UNITS + "NAME", *values])
        lines = [self._line(key, values.get(key, ""), key_spec(key)) for key in _by_section(listed)]
        ranges = {_SCENARIO_KEYS[0]: ()} | {key: setting.value for key, setting in settings.uncertainty.items()}
        lines += named + [
            self._line(f"uncertainty.{key}", ends, _text("range", _RANGE)) for key, ends in ranges.items()
        ]
        self._sheets.write_keys(sheet, "Compressed-air study", f"{_HOW_TO}\n{about}".strip(), lines)

    def _line(self, key: str, value: Any, spec: Spec | None) -> Line:
        return Line(key, self._typed(value, spec), spec)

    def _typed(self, value: Any, spec: Spec | None) -> str:
        if isinstance(value, list | tuple):
            return "; ".join(self._typed(each, None) for each in value)
        return str(value).lower() if isinstance(value, bool) else self._convert.quantity(str(value), spec)

    def _tables(self, key: str, form: Form, references: Sequence[str] | None) -> str:
        """Writes the key's sheets, and gives its value."""
        has_builtin = BUILTIN in references if references else KEYS[key].default == BUILTIN
        own = next((reference for reference in references or () if reference != BUILTIN), None)
        logged = own if key == "demand.profile" and own and is_log(open_file(own)) else None
        columns = [*self._read(own, form)] if own and not logged else []
        present = {column.spec.key for column in columns if column.spec}
        columns += [self._column(spec.key, spec, []) for spec in form.specs.values() if spec.key not in present]
        name = form.name.removesuffix("s") + " catalog" if key.startswith("catalogs.") else form.name
        names = [BUILTIN] * has_builtin + [self._sheets.write_table(name.capitalize(), columns)]
        if key == "demand.profile":
            names.append(self._sheets.write_table("Log", [*self._read(logged, None)] if logged else self._empty_log()))
        return names[0] if len(names) == 1 else f"[{', '.join(names)}]"

    def _read(self, reference: str, form: Form | None) -> Iterator[Column]:
        """A log has no form."""
        header, *rows = read_grid(open_file(reference), len).rows()
        for place, text in enumerate(header):
            spec = form.spec(heading.key) if form and (heading := form.heading(text)) else None
            cells = [row[place] if place < len(row) else "" for row in rows]
            yield Column(*self._convert.column(text, cells, spec), spec)

    def _empty_log(self) -> list[Column]:
        paste = "Paste a logger's export over this sheet, header and all, and clear the rows of the sheet Profile"
        readings = _text("Flow", paste, Kind.FLOW), _text("Pressure", paste, Kind.GAUGE_PRESSURE)
        return [Column("Time", [], None), *(self._column(spec.key, spec, []) for spec in readings)]

    def _column(self, key: str, spec: Spec, cells: list[str]) -> Column:
        is_plain = spec.kind in (Kind.RATIO, Kind.HOURS) or spec.other_kind
        unit = "" if is_plain else typed_unit(spec.kind, self._units, spec)
        return Column(f"{key} ({unit})" if unit else key, [cell.removesuffix(f" {unit}") for cell in cells], spec)

    def _named(self, section: str, declared: Mapping[str, Spec], values: dict[str, Any]) -> Line:
        """Moves a section's keys from `values` to a sheet with a row for each name, and gives the key that names it."""
        rows: dict[str, dict[str, Any]] = {}
        for key in [key for key in values if key.startswith(section + ".")]:
            name, _, own = key.removeprefix(section + ".").partition(".")
            rows.setdefault(name, {})[own] = values.pop(key)
        title, more = section.partition(".")[0].capitalize(), _MORE_COLUMNS.get(section)
        meaning = "A row for each, under a name of your choice" + f". {more}" * bool(more)
        columns = [Column("name", list(rows), Spec("name", Kind.TEXT, meaning, ""))]
        for key in dict.fromkeys([*declared, *(key for row in rows.values() for key in row)]):
            spec = declared.get(key) or KEYS.get(key) or _text(key, "As in a study file", Kind.NUMBER)
            columns.append(self._column(key, spec, [self._typed(row.get(key, ""), spec) for row in rows.values()]))
        return Line(section + EACH, self._sheets.write_table(title, columns), _text(section, meaning))

    def _design(self, name: str, values: dict[str, Any]) -> str:
        sheet = self._sheets.add(name, is_filled=bool(values))
        units = {spec.key: spec for _, spec in specs(UnitControl)}
        controls = [self._named(_CONTROLS, units, values)] if name == _EXISTING else []
        keys = _by_section(dict.fromkeys([*values, *_DESIGN_KEYS]), order=_DESIGN_KEYS)
        lines = [self._line(key, values.get(key, ""), _DESIGN_KEYS.get(key)) for key in keys]
        how = "Put your own name in place of the capitals in a key, and add a row for each item."
        self._sheets.write_keys(sheet, name, f"{_ABOUT_DESIGNS[name]} {how}", lines + controls)
        return f"#{name}"


def _by_section(keys: Mapping[str, Any], order: Mapping[str, Any] = KEYS) -> list[str]:
    def section(key: str) -> str:
        return key.partition(".")[0] * ("." in key)

    sections = [*map(section, [*order, *keys])]
    return sorted(keys, key=lambda key: sections.index(section(key)))
