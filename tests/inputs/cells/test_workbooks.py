import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from optdesign.inputs import limits
from optdesign.inputs.bundled import STUDIES
from optdesign.inputs.studies.loading import load_study
from optdesign.inputs.templates.examples import write_example
from optdesign.study.errors import InputError

HEADER = ["name", "flow (l/s)", "pressure (barg)", "load factor (%)"]
SAVED = Path(__file__).parent / "saved"


def book(path, **sheets):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_a_study_saved_again_by_libreoffice(suffix):
    study, original = load_study(SAVED / f"machine-plant.{suffix}"), load_study(STUDIES / "machine-plant")
    assert (study.demand, study.network) == (original.demand, original.network)
    rules = study.rules
    assert (rules.max_velocity_m_s, rules.hold_time_s, rules.hold_drop_pa) == pytest.approx((6, 120, 68_947.57))


def test_an_ods_file_keeps_its_percentages_and_errors(load, refusal):
    assert load({"demand.consumers": f"{SAVED / 'marks.ods'}#Percent"}).demand.consumers[0].load_factor == 0.5
    assert "formula gives #DIV/0!" in refusal({"demand.consumers": f"{SAVED / 'marks.ods'}#Error"})


def test_the_sheet_is_named_or_evident(load, refusal, tmp_path):
    rows = [[], ["Title"], HEADER, [2, 1.234, 6, 50]]
    several = book(tmp_path / "several.xlsx", Notes=[["x"]], Tools=rows)
    for reference in (
        f"{several}#tools",
        book(tmp_path / "one.xlsx", Tools=rows),
        book(tmp_path / "named.xlsx", Notes=[["x"]], Consumers=rows),
    ):
        (user,) = load({"demand.consumers": reference}).demand.consumers
        assert (user.name, user.flow_m3_s, user.load_factor) == ("2", 0.001234, 0.5)
    assert "several.xlsx#Notes" in refusal({"demand.consumers": several})
    assert 'Did you mean "Tools"' in refusal({"demand.consumers": f"{several}#Tols"})


def test_percent_formats_and_merged_cells_mean_what_they_show(load, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate([HEADER, ["A", 1], ["B", 1, None, 60]]):
            sheet.write_row(number, 0, row)
        sheet.write(1, 3, 0.85, workbook.add_format({"num_format": "0.0%"}))
        sheet.merge_range(1, 2, 2, 2, 6)
    users = load({"demand.consumers": tmp_path / "book.xlsx"}).demand.consumers
    assert [(user.load_factor, user.pressure_pag) for user in users] == [(0.85, 6e5), (0.6, 6e5)]


@pytest.mark.parametrize(("cell", "words"), [("#REF!", "gives #REF!"), ("=25*2", "never calculated")])
def test_a_formula_with_no_value_is_not_taken_for_an_empty_cell(refusal, tmp_path, cell, words):
    path = book(tmp_path / "book.xlsx", Consumers=[HEADER, ["A", 1, 6, cell]])
    message = refusal({"demand.consumers": path})
    assert 'row 2, "load factor"' in message and words in message


def test_a_size_that_became_a_date_names_its_cell(refusal, tmp_path):
    path = book(
        tmp_path / "b.xlsx",
        Pipes=[["id", "from", "to", "length (m)", "size"], ["p", "a", "b", 5, datetime(2025, 1, 2)]],
    )
    message = refusal({"network": {"source": "a", "material": "copper", "pipes": f"{path}#Pipes"}})
    assert message.startswith('b.xlsx#Pipes, row 2, "size": "2025-01-02" is a date')


def test_a_log_on_a_sheet(load, tmp_path):
    times = [datetime(2025, 3, 3) + timedelta(hours=n) for n in range(48)]
    whole = [["Time", "Flow (l/s)"], *([time, 5.0] for time in times)]
    apart = [["Date", "Time", "Flow (l/s)"], *([time.date(), time.time(), 5.0] for time in times)]
    for number, rows in enumerate((whole, apart)):
        series = load({"demand.profile": book(tmp_path / f"{number}.xlsx", Export=rows)}).demand.series
        assert series.durations_s.tolist() == [3600] * 48 and set(series.flows_m3_s) == {0.005}


def test_a_hand_made_study_workbook(tmp_path):
    path = book(
        tmp_path / "Mill.xlsx",
        Study=[
            ["Key", "Value", "Unit"],
            ["economics.electricity_price", 0.36, "/kWh"],
            ["air.oil_free", True],
            ["existing", "#Design"],
            ["catalogs.compressors", "#Own"],
            ["scenarios.leaky.demand.leakage", "30 %"],
            ["uncertainty.demand.leakage", "2 %; 20 %"],
        ],
        Consumers=[HEADER, ["A", 1, 6, 50]],
        Own=[["id", "control", "FAD (l/s)", "pressure (barg)", "power (kW)", "price"], ["c 7.5", "vsd", 20, 7, 9, 1]],
        Design=[["key", "value"], ["set_pressure", "7 barg"], ["compressors.c 7.5", 2]],
    )
    study = load_study(path)
    assert (study.name, study.air.oil_free, study.existing.compressors) == ("Mill", True, {"c 7.5": 2})
    assert study.economics.electricity_price_per_j == pytest.approx(1e-7)
    assert study.scenarios == {"leaky": {"demand.leakage": "30 %"}}
    assert study.uncertainty == {"demand.leakage": ("2 %", "20 %")}


def test_damaged_and_oversized_workbooks_are_refused(refusal, tmp_path, monkeypatch):
    (path,) = write_example(tmp_path, workbook=True)
    (tmp_path / "cut.xlsx").write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="cannot be read"):
        load_study(tmp_path / "cut.xlsx")
    with xlsxwriter.Workbook(tmp_path / "stray.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write("XFD1048576", 1)
    assert "stray cell" in refusal({"demand.consumers": tmp_path / "stray.xlsx"})
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 0)
    assert "when unpacked" in refusal({"demand.consumers": path})


def written(path, rows, then=lambda sheet: None):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        then(sheet)
    return path


def test_a_stored_zero_is_believed_only_where_formulas_were_calculated(load, refusal, tmp_path):
    rows = [[*HEADER, "count"], ["A", 1, 6, 50, "=2*3"], ["B", 1, 6, 50, "=1-1"]]
    assert refusal({"demand.consumers": written(tmp_path / "a.xlsx", rows)}).count("never calculated") == 2
    path = written(tmp_path / "b.xlsx", rows, lambda sheet: sheet.write_formula(1, 4, "=2*3", None, 6))
    message = refusal({"demand.consumers": path})
    assert message.count("never calculated") == 1 and 'row 3, "count"' in message
    # A spreadsheet that has calculated a workbook no longer asks for that on opening.
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).replace(b' fullCalcOnLoad="1"', b"") for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    study = load({"demand.consumers": path})
    assert [user.count for user in study.demand.consumers] == [6]
    assert study.warnings == ('b.xlsx: left out, as their count is 0: "B".',)


@pytest.mark.parametrize("row", [["=A2+1/24", 5], ["2025-03-03 09:00", "=B2*2"]])
def test_a_log_of_formulas_that_were_never_calculated(refusal, tmp_path, row):
    rows = [["Time", "Flow (l/s)"], *([f"2025-03-03 0{hour}:00", 5] for hour in range(3)), row]
    for start in (1, 3):
        path = written(tmp_path / f"{start}.xlsx", [rows[0], *rows[start:]])
        assert "never calculated" in refusal({"demand.profile": path})


def test_hidden_rows_and_columns_are_read_with_a_notice(load, tmp_path):
    def hide(sheet):
        for row in (2, 9):
            sheet.set_row(row, options={"hidden": True})
        sheet.set_column("D:XFD", options={"hidden": True})

    path = written(tmp_path / "hidden.xlsx", [HEADER, ["A", 1, 6, 50], ["B", 1, 6, 50]], hide)
    for each in (path, SAVED / "hidden.ods"):
        study = load({"demand.consumers": each})
        assert [user.load_factor for user in study.demand.consumers] == [0.5, 0.5]
        assert study.warnings == tuple(
            f"{each.name}: hidden {what} are read like the rest: {which}. Delete any that should not count."
            for what, which in (("rows", 3), ("columns", "D"))
        )
    rows = [["Time", "Flow (l/s)"], *([f"2025-03-03 0{hour}:00", 5] for hour in range(4))]
    assert "hidden rows" in load({"demand.profile": written(tmp_path / "log.xlsx", rows, hide)}).warnings[0]
    keys = [["key", "value"], ["demand.consumers", "hidden.xlsx"], ["economics.electricity_price", "0.1 /kWh"]]
    assert load_study(written(tmp_path / "study.xlsx", keys, hide)).warnings[0].startswith("study.xlsx: hidden rows")
