"""The audit report, against the JSON, and in a browser."""

import io
import re
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import optdesign
from optdesign.evaluation.result import Result
from optdesign.inputs.bundled import STUDIES
from optdesign.reports.audit import audit_document
from optdesign.reports.page import page_html
from optdesign.reports.terminal import terminal_text
from optdesign.reports.workbook import workbook_bytes
from tests.browser import shows

CASES = Path(__file__).parents[1] / "cases" / "audit"
MORE_MEASURES = """
[measures."Much lower pressure"]
pressure_reduction = "30 psi"
cost = 500
[measures."Nozzles"]
demand_reduction = "5 %"
cost = 3000
rebate = 1000
"""


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    """With CO₂, a rebate, a measure that starves the plant, and a day missing from the log."""
    folder = shutil.copytree(STUDIES / "metal-shop", tmp_path_factory.mktemp("audit") / "shop")
    with (folder / "study.toml").open("a") as study:
        study.write(MORE_MEASURES)
    lines = (folder / "log.csv").read_text().splitlines(keepends=True)
    (folder / "log.csv").write_text("".join(line for line in lines if not line.startswith("03/18")))
    return optdesign.audit(optdesign.load_study(folder, {"economics.co2_intensity": "0.4 kg/kWh"}), gap=0.05)


@pytest.fixture
def opened(open_report, tmp_path):
    def open_audit(audit):
        document = audit_document(audit)
        assert max(map(len, terminal_text(document).splitlines())) <= 80
        assert openpyxl.load_workbook(io.BytesIO(workbook_bytes(document))).sheetnames
        (tmp_path / "report.html").write_text(page_html(document), encoding="utf-8")
        report = open_report(tmp_path / "report.html")
        assert report.faults() == []
        return report

    return open_audit


def test_the_page_shows_the_figures_of_the_json(shop, opened):
    report, keys = opened(shop), shop.to_dict()
    columns = {
        "Energy saved (kWh)": "saved_kwh",
        "Peak saved (kW)": "saved_peak_kw",
        "Saving (USD)": "yearly_saving",
        "Cost (USD)": "cost",
        "Rebate (USD)": "rebate",
        "NPV (USD)": "npv",
    }
    stacked = [*(each["stacked"] for each in keys["measures"] if each["selected"]), keys["package"]]
    for title, savings in (("Each measure alone", keys["measures"]), ("Recommended measures", stacked)):
        for row, saving in zip(report.table(title), savings, strict=True):
            assert all(shows(row[heading], saving[key]) for heading, key in columns.items())
            assert any(heading.startswith("CO₂") for heading in row)
    assert {"Flow", "Header pressure", "Power by compressor", "Flow through the day"} <= set(report.charts())
    assert "Much lower pressure. Consumer pressure would be" in report.text()
    assert "tests the model of the controls" in report.text()


def test_an_assumption_is_warned_of_once(shop):
    assert sum("min flow power of 65 %" in warning for warning in shop.warnings) == 1


def test_design_shortfalls_are_not_the_headline(shop):
    opening, _, findings = terminal_text(audit_document(shop)).partition("Design findings")
    assert "Firm capacity" in findings
    assert "Firm capacity" not in opening


def test_only_a_proven_retrofit_is_called_optimal(shop):
    unproven = replace(shop.retrofit, status="feasible")
    for retrofit in (unproven, *(Result(study=shop.study, status=each) for each in ("infeasible", "timeout"))):
        assert "optimal" not in page_html(audit_document(replace(shop, retrofit=retrofit))).lower()


def test_a_flow_meter_needs_no_caution_on_the_fit(opened):
    text = opened(optdesign.audit(CASES / "metered-power-ignored", gap=0.05)).text()
    assert "Error on days left out" in text
    assert "tests the model of the controls" not in text


def test_a_profile_with_no_meter_and_nothing_worth_doing(opened):
    audit = optdesign.audit(optdesign.load_study(CASES / "leak-repair", {"economics.electricity_price": "0.0001 /kWh"}))
    text = opened(audit).text()
    assert all(each in text for each in ("No measure is recommended", "There is no log", "The cost is indicative"))
    assert "Calibration to the meters" not in text
    assert "None of the usual measures" in opened(replace(audit, judged=())).text()


def test_page_one_names_what_barely_pays_and_has_nothing_on_what_is_left_out(opened):
    measures = {
        "Fix": {"leak_reduction": "80 %", "cost": 55_000},  # its savings are worth 57,500
        "Nothing": {"demand_reduction": "0 %"},
    }
    audit = optdesign.audit(optdesign.load_study(CASES / "leak-repair", {"measures": measures}), time_limit=1e-6)
    report = opened(audit)
    assert "only just repays its cost" in report.page_one()
    assert re.search(r'"Fix" costs 55,000 USD and adds only 2,[45]\d0 USD', report.page_one())
    assert "Nothing" not in report.page_one() and 'does not change with "Nothing"' in report.text()
