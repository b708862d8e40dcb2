"""The report of solve and check, against the JSON, and in a browser."""

import io
from dataclasses import replace

import openpyxl
import pytest

import optdesign
from optdesign.evaluation.comparison import Comparison, Rival
from optdesign.evaluation.result import Conflict, Result
from optdesign.inputs.bundled import STUDIES
from optdesign.reports.design import result_document
from optdesign.reports.page import page_html
from optdesign.reports.terminal import terminal_text
from optdesign.reports.workbook import workbook_bytes
from tests.browser import shows

PHARMA = STUDIES / "pharma-plant"
CFM_PER_M3_MIN, PSI_PER_BAR, FT_PER_M = 35.314667, 14.503774, 3.2808399


def checked(name, size, overrides=None, **design):
    study = optdesign.load_study(STUDIES / name, overrides)
    station = {
        "set_pressure": "7 barg",
        "compressors": {"screw-75-8": 3, "vsd-55-8": 1},
        "dryers": {"heated-2500": 1},
        "receivers": {"receiver-6000-11": 2},
        "pipes": {pipe.id: size for pipe in study.pipes},
    }
    return optdesign.evaluate(study, station | design)


def as_built(overrides=None):
    return optdesign.evaluate(optdesign.load_study(PHARMA, overrides), PHARMA / "as-built.toml")


def retrofit():
    existing = as_built().design
    design = replace(
        existing,
        compressors={"installed 22 kW": 1, "scroll-7.5-8": 1},
        receivers={"receiver-3000-11": 1},
        pipes=existing.pipes | {"drop coating 1": "1", "drop coating 2": "1"},
    )
    result = optdesign.evaluate(PHARMA / "retrofit.toml", design)
    return replace(result, status="optimal", lower_bound=0.9995 * result.cost["total"])


def explained():
    result, other = checked("machine-plant", "4"), checked("machine-plant", "6").evaluation
    rival = Rival("velocity", other, -1234.0, "Its pipes are narrower.", proven=False)
    comparison = Comparison((replace(rival, extra_cost=987.0),), (rival,), replace(rival, extra_cost=4321.0), (rival,))
    return replace(result, status="feasible", lower_bound=0.9 * result.cost["total"], comparison=comparison)


def with_every_cost():
    economics = {"demand_charge": "12 /kW/month", "heat_recovery": "50 %", "heat_price": "0.03 /kWh"}
    economics |= {"co2_intensity": "0.4 kg/kWh", "carbon_price": "80 /t", "compressor_life": 12, "life_years": 40}
    overrides = {"economics": economics, "demand.growth": "1 %", "air.quality": "pharmaceutical"}
    filters = {f"{kind}-100": 2 for kind in ("general", "coalescing", "dust", "carbon")}
    return checked("sawmill", "6", overrides, filters=filters, later_compressors=["screw-75-8"] * 2)


def infeasible():
    conflict = Conflict("redundancy", "station", "One compressor leaves no spare.", {"rules.max_compressors": 2})
    return Result(study=optdesign.load_study(PHARMA), status="infeasible", conflicts=(conflict,))


CASES = {
    "machine plant": lambda: checked("machine-plant", "4"),
    "sawmill": lambda: checked("sawmill", "5"),
    "as built": as_built,
    "retrofit": retrofit,
    "explained": explained,
    "every cost": with_every_cost,
    "choked, without storage": lambda: checked("sawmill", "1/2", receivers={}, compressors={"screw-4-8": 1}),
    "station only": lambda: checked("machine-plant", "", {"network": None}, pipes={}, receivers={}),
    "infeasible": infeasible,
    "timeout": lambda: replace(infeasible(), status="timeout", conflicts=()),
}


@pytest.fixture
def opened(open_report, tmp_path):
    def open_result(result):
        (tmp_path / "report.html").write_text(page_html(result_document(result)), encoding="utf-8")
        return open_report(tmp_path / "report.html")

    return open_result


def words(result):
    return " ".join(terminal_text(result_document(result)).split())


@pytest.mark.parametrize("case", CASES)
def test_the_page_is_sound_on_a_desktop_a_phone_and_paper(case, opened):
    result = CASES[case]()
    report = opened(result)
    assert report.faults() == []
    assert result.study.origin.digest in report.text()
    assert not {"nan", "inf", "None"} & set(report.text().split())
    if result.design:
        assert {"Cost by component", "Schematic of the station", "Part-load curves"} <= set(report.charts())
        assert ("The network" in report.charts()) == bool(result.study.pipes)


@pytest.mark.parametrize("case", CASES)
def test_the_terminal_fits_80_columns_and_the_workbook_opens(case):
    document = result_document(CASES[case]())
    text = terminal_text(document)
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text
    assert "Assumptions" in openpyxl.load_workbook(io.BytesIO(workbook_bytes(document))).sheetnames


@pytest.mark.parametrize("case", ["machine plant", "retrofit", "every cost"])
def test_the_page_has_the_figures_of_the_json(case, opened):
    result = CASES[case]()
    data, report = result.to_dict(), opened(result)
    is_us = result.study.units == "us"
    flow, per_m3_min = ("cfm", CFM_PER_M3_MIN) if is_us else ("m³/min", 1)
    speed, per_m_s = ("ft/s", FT_PER_M) if is_us else ("m/s", 1)
    level, per_bar = ("psig", PSI_PER_BAR) if is_us else ("barg", 1)

    lines = {
        row["Cost item"].lower().replace(" ", "_").partition(",")[0]: row for row in report.table("Life-cycle cost")
    }
    assert set(lines) == {line for line, value in data["cost"].items() if value}
    assert all(shows(row["Present value (USD)"], data["cost"][line]) for line, row in lines.items())
    *items, total = (row["Price (USD)"] for row in report.table("Equipment and piping"))
    assert shows(total, data["indicators"]["investment"])
    prices = [float(price.replace(",", "")) for price in items if price != "–"]
    assert sum(prices) == pytest.approx(data["indicators"]["investment"], abs=len(prices) / 2)
    for row, year in zip(report.table("Cash flow")[:-1], data["cash_flow"], strict=True):
        assert shows(row["Present value (USD)"], year["present_value"])
    for row, pipe in zip(report.table("Pipes"), data["pipes"], strict=True):
        assert (row["Pipe"], row["Size"]) == (pipe["id"], pipe["size"] + " in")
        assert shows(row[f"Velocity ({speed})"], pipe["velocity_m_s"] * per_m_s)
    loads = {load["name"]: load for load in data["operation"]}
    for row in report.table("Operation"):
        assert shows(row[f"Flow ({flow})"], loads[row["Load"]]["flow_m3_min"] * per_m3_min)
        assert shows(row["Power (kW)"], loads[row["Load"]]["power_kw"])
    critical = min(data["consumers"], key=lambda user: user["lowest_pressure_barg"] - user["needed_barg"])
    assert shows(report.table("Drop to each consumer")[0][f"Supplied ({level})"], critical["pressure_barg"] * per_bar)
    verdicts = [row["Result"] for row in report.table("Design margins")]
    assert sorted(verdict != "fails" for verdict in verdicts) == sorted(rule["ok"] for rule in data["rules"])


def test_defaults_and_indicative_prices_are_marked(opened):
    report = opened(as_built({"rules.max_velocity": "9 m/s"}))
    rows = {row["Input"]: (row["Value"], row["Source"]) for row in report.table("Assumptions")}
    assert rows["Electricity price"] == ("0.12 USD/kWh", "stated")
    assert rows["Storage hold time"] == ("30 s", "default")
    assert rows["Maximum air velocity"] == ("9 m/s", "override")
    items = [row["Item"] for row in report.table("Equipment and piping")]
    assert {"installed 22 kW", "Pipe, 2 in *"} <= set(items)


def test_check_explains_what_fails_and_what_is_wasted():
    text = words(as_built())
    assert "fails 5 design criteria: air velocity, firm capacity, capacity margin, storage hold time and" in text
    # 3 m³/min for 30 s within 55.2 kPa, at 101.325 kPa: 1.5 × 101.325 / 55.2.
    assert "That needs 2.75 m³ of storage" in text
    assert all(part in text for part in ("Part load", "Fittings", "Coating machine 1"))


def test_a_rule_that_is_barely_broken_is_seen_to_be():
    fastest = max(pipe["highest_velocity_m_s"] for pipe in as_built().to_dict()["pipes"])
    text = words(as_built({"rules.max_velocity": f"{fastest - 0.001:.3f} m/s"}))
    assert f"{fastest:.3f} m/s at drop coating 2, where at most {fastest - 0.001:.3f} m/s" in text


def test_a_retrofit_says_what_becomes_of_each_item():
    text = words(retrofit())
    for part in ("add 1 scroll-7.5-8", "standby 1 installed 22 kW", "retire 1 installed 400 l", "keep 35 pipes"):
        assert part in text
    assert all(part in text for part in ("from 1/2 in to 1", "Yearly saving", "Net present value", "IRR", "Payback"))


def test_a_design_that_is_not_proven_is_not_called_optimal():
    text = words(explained())
    assert "optimal" not in text
    assert "a gap of 10 %" in text
    assert "Air velocity † 1,234" in text
    assert "costs 4,320 USD more" in text


def test_an_infeasible_study_gives_its_reasons_and_the_change_to_try():
    assert 'One compressor leaves no spare. To try it: --set "rules.max_compressors=2"' in words(infeasible())


def test_a_choked_pipe_is_named_without_a_count():
    text = words(checked("sawmill", "1/2"))
    assert "Choked flow: header." in text and "at most 0 is allowed" not in text


def test_the_water_of_a_year_is_given_to_three_figures():
    result = checked("sawmill", "6")
    gallons = result.to_dict()["schedule"]["drains"][0]["annual_water_kg"] / 3.785412
    assert gallons > 10_000 and f">{round(gallons, -2):,.0f} gal<" in page_html(result_document(result))


@pytest.mark.parametrize(("units", "large", "small"), [("si", "75 kW", "55 kW"), ("us", "101 hp", "74 hp")])
def test_a_recommendation_gives_the_motors_power(units, large, small):
    document = result_document(replace(checked("machine-plant", "4", {"units": units}), status="optimal"))
    assert f"The compressors are 3 × load/unload ({large}) and 1 × variable-speed ({small})." in document.verdict
    assert f"Load/unload screw compressor, {large}, " in page_html(document)
