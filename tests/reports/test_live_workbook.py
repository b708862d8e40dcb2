"""LibreOffice recalculates the result's workbook, as written and with its inputs changed, and `evaluate` must agree."""

import io
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from optdesign import Result, evaluate, load_study
from optdesign.reports.design import result_document
from optdesign.reports.document import Document
from optdesign.reports.workbook import workbook_bytes
from optdesign.study.economics import Economics, Extra
from optdesign.study.fields import specs

CENT = 0.005
NAME = "=A1"


def profile(peak="0.21 /kWh"):
    return [
        {"name": "Peak", "hours": 900, "load": "100 %", "electricity price": peak},
        {"name": "Day", "hours": 2500, "load": "70 %", "electricity price": None},
        {"name": "Night", "hours": 2000, "load": "25 %", "electricity price": "0.07 /kWh"},
    ]


def hourly(factor=1.0):
    return [
        {"hours": 200, "load": 0.3 + n / 30, "electricity price (/kWh)": factor * (0.06 + n / 200)} for n in range(20)
    ]


def tanks(price=3000, maintenance=None):
    row = {
        "id": NAME,
        "volume": "2000 l",
        "max pressure": "11 barg",
        "price": price,
        "maintenance": maintenance,
        "warranty": 2,
    }
    return ["builtin", [row]]


PLAIN = {
    "economics.electricity_price": "0.12 /kWh",
    "economics.life_years": 12,
    "demand.growth": "7 %",
    "demand.consumers": [{"name": "Line", "node": "hall", "flow": "3 m3/min", "pressure": "6 barg"}],
    "network.source": "room",
    "network.material": "steel-sch40",
    "network.pipes": [
        {"id": "old", "from": "room", "to": "wall", "length": "40 m"},
        {"id": "new", "from": "wall", "to": "hall", "length": "60 m"},
    ],
    "catalogs.receivers": tanks(),
}
EXISTING = {
    "set_pressure": "8 barg",
    "compressors": {"screw-22-8": 1, "screw-75-8": 1},
    "receivers": {NAME: 1},
    "dryers": {"refrigerated-300": 1},
    "pipes": {"old": "2", "new": "1"},
}
DESIGN = {
    "set_pressure": "6.8 barg",
    "compressors": {"screw-22-8": 2},
    "later_compressors": ["screw-22-8"],
    "dryers": {"refrigerated-300": 1},
    "filters": {"general-350": 1},
    "receivers": {NAME: 2},
    "pipes": {"old": "2", "new": "2"},
}
# Each key: in the study with every feature on; changed; and that as it is typed in its cell.
RATES = {
    "electricity_price": ("0.12 /kWh", "0.17 /kWh", 0.17),
    "discount_rate": ("8 %", "3.5 %", 0.035),
    "electricity_escalation": ("3 %", "-1 %", -0.01),
    "demand_charge": ("9 /kW/month", "14 /kW/month", 14),
    "peak_coincidence": ("80 %", "55 %", 0.55),
    "heat_recovery": ("50 %", "70 %", 0.7),
    "heat_price": ("0.04 /kWh", "0.06 /kWh", 0.06),
    "co2_intensity": ("0.4 kg/kWh", "0.25 kg/kWh", 0.25),
    "carbon_price": ("60 /t", "110 /t", 110),
    "installation": ("20 %", "45 %", 0.45),
    "installation_per_compressor": (2500, 4000, 4000),
    "controller_price": (6000, 9500, 9500),
    "maintenance": ("4 %", "6.5 %", 0.065),
    "compressor_life": (10, 4, 4),
    "dryer_life": (5, 12, 12),
    "receiver_life": (25, 1, 1),
    "pipe_life": (30, 7, 7),
    "existing_age": (6, 11, 11),
}
LIVES = [key for key in RATES if key.endswith("_life")]
RICH = PLAIN | {f"economics.{key}": values[0] for key, values in RATES.items()}
RICH |= {"demand.profile": profile(), "existing": EXISTING}
STUDIES = {"rich": RICH, "plain": PLAIN, "hourly": PLAIN | {"demand.profile": hourly(), "units": "us"}}
STUDIES["zones"] = RICH | {
    "demand.consumers": [
        *PLAIN["demand.consumers"],
        {"name": "Laser", "node": "wall", "flow": "0.3 m3/min", "pressure": "6.5 barg"},
        {"name": "Nozzles", "node": "yard", "flow": "0.5 m3/min", "pressure": "3 barg"},
    ],
    "network.pipes": [*PLAIN["network.pipes"], {"id": "spur", "from": "wall", "to": "yard", "length": "30 m"}],
    "existing": EXISTING | {"pipes": EXISTING["pipes"] | {"spur": "1"}},
}
ZONES = {
    "laser": {"supply": "station", "consumers": ["Laser"], "set_pressure": "7 barg", "compressors": {"screw-4-8": 3}},
    "low": {
        "supply": "regulator",
        "consumers": ["Nozzles"],
        "set_pressure": "4 barg",
        "regulators": {"regulator-2": 1},
    },
}


def design(study):
    return DESIGN | {"zones": ZONES, "pipes": DESIGN["pipes"] | {"spur": "2"}} if study == "zones" else DESIGN


def changing(*keys, study="rich"):
    return study, {f"economics.{key}": RATES[key][1] for key in keys}, {key: RATES[key][2] for key in keys}


# Each case: its study, the keys changed, and the cells changed, by name or by the label and column of their row.
CASES = {
    "electricity price": changing("electricity_price"),
    "discount rate": changing("discount_rate"),
    "age": changing("existing_age"),
    "all": changing(*RATES),
    "all, with zones": changing(*RATES, study="zones"),
    "tariff": ("rich", {"demand.profile": profile("0.3 /kWh")}, {"time_of_use_price_1": 0.3}),
    "quote": ("rich", {"catalogs.receivers": tanks(5200, 75)}, {(NAME, 1): 5200, (NAME, 3): 75}),
    "no lives": ("rich", {f"economics.{key}": None for key in LIVES}, dict.fromkeys(LIVES)),
    "all switched on": changing(*RATES, study="plain"),
    "many tariffs": ("hourly", {"demand.profile": hourly(1.5)}, {"time_of_use_factor": 1.5}),
}


@cache
def result(name):
    if name == "extras":
        study = replace(load_study(PLAIN), extras=(Extra("Freight and service", 1234.5, 678.9),))
        return Result.of_check(study, result("plain").design)
    return evaluate(load_study(STUDIES[name]), design(name))


@cache
def written(name):
    """The formulas need none of the report's sections, so only one study takes the time for them."""
    own = result(name)
    return workbook_bytes(result_document(own) if name == "rich" else Document(study=own.study, result=own, title=name))


def values(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def row(sheet, label):
    return next(cells for cells in sheet if cells[0] == label)


def cell(book, place):
    if isinstance(place, str):
        sheet, address = next(book.defined_names[place].destinations)
        return book[sheet][address]
    return next(cells for cells in book["Inputs"].iter_rows() if cells[0].value == place[0])[place[1]]


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """openpyxl saves a formula without its value, so LibreOffice has to work out every one."""
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice (soffice) is not on PATH, so no workbook was recalculated")
    folder = tmp_path_factory.mktemp("workbooks")
    books = {name: openpyxl.load_workbook(io.BytesIO(written(name))) for name in [*STUDIES, "extras"]}
    for name, book in books.items():
        for title in {*book.sheetnames} - {"Summary", "Inputs", "Cash flow", "Savings"}:
            del book[title]  # it has no formula, and takes time
        book.save(folder / f"{name}.xlsx")
    for name, (study, _, typed) in CASES.items():
        cells = {cell(books[study], place): value for place, value in typed.items()}
        before = {each: each.value for each in cells}
        for each in cells:
            each.value = cells[each]
        books[study].save(folder / f"{name}.xlsx")
        for each in cells:
            each.value = before[each]
    own_profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, own_profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=600)
    return {path.stem: values(path.read_bytes()) for path in (folder / "out").iterdir()}


def assert_agrees(book, ours):
    data, inputs = ours.to_dict(), book["Inputs"]
    assert row(inputs, "Life-cycle cost")[1] == pytest.approx(ours.cost["total"], abs=CENT)
    assert row(book["Summary"], "Life-cycle cost with your inputs")[1] == pytest.approx(ours.cost["total"], abs=CENT)
    assert row(book["Cash flow"], "Present value")[1:10] == pytest.approx([*ours.cost.values()], abs=CENT)
    years = book["Cash flow"][3 : 3 + len(data["cash_flow"])]
    assert [cells[9] for cells in years] == pytest.approx([each["total"] for each in data["cash_flow"]], abs=CENT)
    expected = {
        "Investment": data["indicators"]["investment"],
        "Running cost": data["indicators"]["running_cost"],
        "Equivalent annual cost": data["indicators"]["equivalent_annual_cost"],
    }
    if savings := ours.savings:
        expected |= {"Yearly saving": savings.yearly_saving, "Net present value": savings.npv}
        payback = "not in 12 years" if savings.payback_years is None else pytest.approx(savings.payback_years)
        assert row(inputs, "Payback")[1] == payback
        if savings.irr is not None:
            assert row(inputs, "Rate of return")[1] == pytest.approx(savings.irr)
    assert {label: row(inputs, label)[1] for label in expected} == pytest.approx(expected, abs=CENT)


def test_the_rich_study_has_every_feature():
    rich = result("rich")
    assert all(rich.cost.values())
    assert rich.evaluation.cash_by_part["controller"][0, 1:].any()
    assert rich.savings.irr and rich.savings.payback_years
    assert {spec.key for _, spec in specs(Economics)} - {*RATES} == {"currency", "life_years", "budget"}


@pytest.mark.parametrize("name", [*STUDIES, "extras"])
def test_every_stored_value_is_ours_and_is_what_its_formula_gives(recalculated, name):
    stored = values(written(name))
    assert_agrees(stored, result(name))
    assert_agrees(recalculated[name], result(name))
    for title, sheet in recalculated[name].items():
        for ours, theirs in zip(stored[title], sheet, strict=True):
            expected = [each if isinstance(each, str) else pytest.approx(each, rel=1e-9, abs=1e-6) for each in ours]
            assert theirs == expected, title


@pytest.mark.parametrize("name", CASES)
def test_a_changed_input_gives_what_the_changed_study_does(recalculated, name):
    study, keys, _ = CASES[name]
    changed = evaluate(load_study(STUDIES[study], keys), design(study))
    change = changed.cost["total"] - result(study).cost["total"]
    assert abs(change) > 100
    assert_agrees(recalculated[name], changed)
    assert row(recalculated[name]["Inputs"], "Life-cycle cost")[3] == pytest.approx(change, abs=CENT)


def test_a_cost_is_labelled_while_it_is_net_of_heat_recovery(recalculated):
    for name, is_net in ("rich", True), ("plain", False), ("all switched on", True):
        book = recalculated[name]
        notes = [row(book["Inputs"], label)[4] for label in ("Life-cycle cost", "Running cost")]
        notes += [row(book["Cash flow"], "Year")[9], row(book["Summary"], "Life-cycle cost with your inputs")[2]]
        assert ["net of heat recovery" in note for note in notes] == [is_net] * 4


def test_the_sheets_are_few_and_have_charts_and_limits():
    book = openpyxl.load_workbook(io.BytesIO(written("rich")))
    assert book.sheetnames == ["Summary", "Inputs", "Cash flow", "Savings", "Details", "Assumptions"]
    assert [len(sheet._charts) for sheet in book] == [1, 0, 1, 1, 0, 0]
    assert cell(book, (NAME, 0)).data_type == "s"
    said = {name: str(values(written(name))["Inputs"]) for name in ("rich", "extras")}
    assert "not optimised again" in said["rich"]
    assert ["not itemised" in text for text in said.values()] == [False, True]


def test_a_model_has_one_price_whichever_zones_use_it():
    shared = design("zones") | {"zones": ZONES | {"laser": ZONES["laser"] | {"compressors": {"screw-22-8": 2}}}}
    own = evaluate(result("zones").study, shared)
    book = values(workbook_bytes(Document(study=own.study, result=own, title="shared")))
    assert [cells[0] for cells in book["Inputs"] if "screw-22-8" in str(cells[0])] == ["screw-22-8"]
    assert row(book["Cash flow"], "screw-22-8 (laser)")


def test_the_summary_calls_inputs_by_their_names():
    document = Document(study=result("plain").study, title="x", advisories=['Set rules.capacity_margin = "5 %".'])
    assert row(values(workbook_bytes(document))["Summary"], "Advisory: Set “Capacity margin” to 5 %.")
