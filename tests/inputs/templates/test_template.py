"""The workbook of `new --workbook`: its units, and each sheet as a user would fill it in."""

import io
import re
from datetime import datetime, timedelta
from functools import cache

import openpyxl
import pytest

from optdesign import InputError, evaluate, load_study
from optdesign.inputs.bundled import STUDIES
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.templates.workbook import named_sections, study_workbook
from optdesign.study.units import CFM_M3_S, KWH_J, PSI_PA

US_UNITS, SI_UNITS = r"cfm|psi[ag]?|ft|ft/s|in|gal|degF|hp", r"m3/\w+|bar[ag]?|kPa[ag]?|mm?|m/s|l|m3|degC"


@cache
def template(example="machine-plant", units=None):
    return study_workbook(STUDIES / example / "study.toml", units)


class Filled:
    def __init__(self, folder, content=None):
        self.book, self.path = openpyxl.load_workbook(io.BytesIO(content or template())), folder / "study.xlsx"

    def add(self, sheet, cells):
        """A row, by the start of each header. One that is not there is added."""
        sheet, row = self.book[sheet], self.book[sheet].max_row + 1
        for key, value in cells.items():
            column = next((each.column for each in sheet[1] if each.value.split(" (")[0] == key), sheet.max_column + 1)
            sheet.cell(1, column).value = sheet.cell(1, column).value or key
            sheet.cell(row, column, value)

    def set(self, sheet, key, value, renamed=None):
        name, cell, *_ = next(row for row in self.book[sheet].iter_rows() if row[0].value == key)
        name.value, cell.value = renamed or key, value

    def clear(self, sheet):
        self.book[sheet].delete_rows(2, 100)

    def study(self):
        self.book.save(self.path)
        return load_study(self.path)


@pytest.fixture
def form(tmp_path):
    return Filled(tmp_path)


def test_it_has_every_table_and_section_with_every_column(form):
    headers = [{str(cell.value).split(" (")[0] for cell in sheet[1]} for sheet in form.book]
    declared = [{*each.specs} for each in TABLE_FORMS.values()]
    declared += [{spec.key for spec in own} for own in named_sections().values()]
    assert all(any(keys <= header for header in headers) for keys in declared)
    assert {"Log", "Existing plant", "Controls", "Design", "Measures", "Scenarios", "Zones"} <= {*form.book.sheetnames}


def test_sheets_that_are_left_empty_change_nothing(form):
    study, original = form.study(), load_study(STUDIES / "machine-plant")
    assert (study.origin.digest, study.warnings) == (original.origin.digest, original.warnings)
    assert study.origin.stated_keys == original.origin.stated_keys


@pytest.mark.parametrize(
    ("example", "units", "foreign"),
    [("sawmill", "si", US_UNITS), ("pharma-plant", "us", SI_UNITS)],
)
def test_in_the_other_units_it_is_the_same_plant(tmp_path, example, units, foreign):
    (tmp_path / "study.xlsx").write_bytes(template(example, units))
    study, original = load_study(tmp_path), load_study(STUDIES / example)
    assert study.units == units

    def figures(each):
        found = [each.site.pressure_paa, each.site.temperature_k, each.rules.control_band_pa]
        found += [figure for user in each.demand.consumers for figure in (user.mean_m3_s, user.pressure_pag)]
        return found + [pipe.length_m for pipe in each.pipes] + [each.rules.max_motor_power_w or 0]

    assert figures(study) == pytest.approx(figures(original), rel=1e-3)
    book = Filled(tmp_path, template(example, units)).book
    typed = [cell.value for sheet in book for cell in sheet[1]] + [cell.value for cell in book["Study"]["B"]]
    assert not [text for text in typed if re.search(rf"^-?[\d.]+ ({foreign})$|\(({foreign})\)", str(text))]


def test_an_audit_in_the_other_units_keeps_its_log_controls_and_measures(tmp_path):
    (tmp_path / "study.xlsx").write_bytes(template("metal-shop", "si"))
    study, original = load_study(tmp_path), load_study(STUDIES / "metal-shop")
    assert study.existing.controls.units[0].cut_in_pag == pytest.approx(105 * PSI_PA, rel=1e-4)
    assert study.measures[0].leak_reduction.value == pytest.approx(90 * CFM_M3_S, rel=1e-3)
    costs = [evaluate(each, each.existing).cost["total"] for each in (study, original)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-3)


def test_every_sheet_is_read_once_it_is_filled_in(form):
    form.add("Events", {"name": "Blast", "start": 10, "duration": 5, "flow": 100})
    form.add("Nodes", {"id": "machine shop", "elevation": 10})
    form.add("Receiver catalog", {"id": "007", "volume": 500, "max pressure": 150, "price": 0})
    form.set("Existing plant", "compressors.ID", 1, "compressors.screw-75-8")
    form.set("Existing plant", "receivers.ID", 1, "receivers.007")
    form.set("Existing plant", "controls.strategy", "cascade")
    form.add("Controls", {"name": "1-2", "compressor": "screw-75-8", "cut_in": 100, "cut_out": "110 psig"})
    form.add("Measures", {"name": "Fix 1.5 in hose", "leak_reduction": 0.4, "pressure_reduction": 5, "cost": 900})
    form.book["Measures"]["B2"].number_format = "0%"
    form.add("Measures", {"name": "Tank", "add.receiver-3000-11": 1})
    form.add("Scenarios", {"name": "Tight", "economics.electricity_price": 0.2, "rules.max_velocity": "15 ft/s"})
    form.set("Study", "uncertainty.economics.electricity_price", "0.1 /kWh; 0.2 /kWh")
    study = form.study()
    assert study.demand.events[0].flow_m3_s == pytest.approx(100 * CFM_M3_S)
    assert max(node.elevation_m for node in study.network.nodes) == pytest.approx(3.048)
    assert study.existing.receivers == {"007": 1}
    assert (study.existing.controls.units[0].name, study.existing.set_pressure_pag) == (
        "1-2",
        pytest.approx(100 * PSI_PA),
    )
    hose, tank = study.measures
    assert (hose.name, hose.leak_reduction.value, hose.cost) == ("Fix 1.5 in hose", 0.4, 900)
    assert hose.pressure_reduction_pa == pytest.approx(5 * PSI_PA)
    assert tank.equipment == {("receivers", "receiver-3000-11"): 1}
    tight = study.with_overrides(study.scenarios["Tight"])
    assert tight.economics.electricity_price_per_j * KWH_J == pytest.approx(0.2)
    assert [*study.uncertainty] == ["economics.electricity_price"]


def test_a_log_takes_the_place_of_the_profile(form):
    for hour in range(168):
        form.add("Log", {"Time": datetime(2026, 3, 2) + timedelta(hours=hour), "Flow": 300 + 100 * (hour % 2)})
    with pytest.raises(InputError, match="#Profile has no times"):
        form.study()
    form.clear("Profile")
    assert form.study().demand.series.flows_m3_s.mean() == pytest.approx(350 * CFM_M3_S)


@pytest.mark.parametrize("sheet", ["Consumers", "Profile", "Pipes"])
def test_an_empty_sheet_that_is_needed_is_refused_by_name(form, sheet):
    form.clear(sheet)
    with pytest.raises(InputError, match=f"#{sheet}"):
        form.study()


@pytest.mark.parametrize(
    ("sheet", "rows", "message"),
    [
        ("Measures", [{"cost": 5}], 'sheet "Measures", row 2 has no name'),
        ("Measures", [{"name": "a"}], 'row 2 has only the name "a"'),
        ("Measures", [{"name": "a", "cost": 5}] * 2, 'row 3 gives "measures.a.cost" a second time'),
        ("Measures", [{"name": "a", "leek_reduction": 1}], 'Did you mean "leak_reduction"'),
        ("Controls", [{"name": "C1", "cut_in": 100, "cut_out": 110}], "#Existing plant"),
    ],
)
def test_a_faulty_row_is_never_passed_over(form, sheet, rows, message):
    for row in rows:
        form.add(sheet, row)
    with pytest.raises(InputError, match=message):
        form.study()


@pytest.mark.parametrize(("units", "motor_w"), [("us", 22_371), ("si", 30_000)])
def test_bare_numbers_are_in_the_units_of_the_trade(tmp_path, units, motor_w):
    form = Filled(tmp_path, template("machine-plant", units))
    ratings = {"control": "load/unload", "capacity": "140 cfm", "pressure": "125 psig", "power": 27, "price": 1}
    form.add("Compressor catalog", {"id": "Own", "motor power": 30, "shutdown timer": 10} | ratings)
    form.add("Measures", {"name": "Timer", "shutdown_timer": 5})
    form.set("Existing plant", "compressors.ID", 1, "compressors.Own")
    form.set("Existing plant", "set_pressure", "100 psig")
    study = form.study()
    own = study.catalogs.compressors["Own"]
    assert (own.motor_power_w, own.shutdown_s, study.measures[0].shutdown_s) == pytest.approx(
        (motor_w, 600, 300), abs=1
    )
    assert "cycle rate (1/min)" in [cell.value for cell in form.book["Consumers"][1]]
