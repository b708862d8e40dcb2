import csv
import json
import re

import pytest

from optdesign import evaluate, load_study
from optdesign.inputs.studies.keys import KEYS
from optdesign.reports.svg import PALETTE
from tests.browser import shows
from tests.what_if import DESIGN, write_study

PRICES = "economics.electricity_price=0.05 to 0.25 /kWh step 0.05"
STATION = ["--set", "network=none", "--workers", 1]
WHAT_IFS = """
[scenarios."=1+1 <b>dear</b>"]
economics.electricity_price = "0.3 /kWh"
[scenarios.slow]
rules.max_velocity = "0.5 m/s"
[uncertainty]
economics.electricity_price = ["0.05 /kWh", "0.3 /kWh"]
demand.leakage = ["2 %", "5 %", "30 %"]
"""


@pytest.fixture
def folder(tmp_path):
    return write_study(tmp_path / "plant", WHAT_IFS)


@pytest.fixture
def design(tmp_path):
    path = tmp_path / "design.json"
    path.write_text(json.dumps(DESIGN))
    return path


def test_a_sweeps_reports_agree_with_its_json(cli, folder, tmp_path, open_report):
    run = cli("sweep", folder, "--vary", PRICES, "--vary", "rules.spare_compressors=0,1", *STATION, "--out", tmp_path)
    assert run.status == 0 and "The best design changes with" in run.out
    totals = [each["cost"]["total"] for each in json.loads((tmp_path / "result.json").read_text())["runs"]]
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["Total (USD)"]) for row in rows] == pytest.approx(totals)
    assert [row["economics.electricity_price (/kWh)"] for row in rows[:3]] == ["0.05", "0.05", "0.1"]
    report = open_report(tmp_path / "report.html")
    assert report.faults() == [] and "The best design in each run" in report.charts()
    assert all(shows(row["Life-cycle cost (USD)"], t) for row, t in zip(report.table("Runs"), totals, strict=True))
    assert "Electricity price (USD/kWh)" in report.table("Runs")[0] and "price (/kWh)" not in report.text()
    assert not re.search(r"Run \d|Design [A-Z]\b|\b[A-Z] to [A-Z]\b", report.page_one())


def test_an_advisory_names_its_run_by_its_values(cli, folder, design):
    design.write_text(json.dumps(DESIGN | {"compressors": {"fixed-3": 1, "vsd-3": 1, "fixed-7": 1}}))
    keys = "--set", "rules.hold_time=1 s", "--workers", 1
    run = cli("sweep", folder, "--vary", "economics.electricity_price=0.1,0.2 /kWh", "--design", design, *keys)
    assert "With electricity price 0.1 USD/kWh: It buys 3 different" in " ".join(run.out.split())


def test_a_sweep_opens_with_its_largest_change(cli, folder, design):
    prices = "economics.electricity_price=0.2,0.1 /kWh"
    arguments = "sweep", folder, "--vary", "economics.maintenance=4,5 %", "--vary", prices, "--design", design
    energy = cli(*arguments, "--json", "--workers", 1).json["runs"][1]["cost"]["energy"]  # doubling the price adds this
    opening = " ".join(cli(*arguments, "--workers", 1).out.split())
    assert f"price from 0.1 to 0.2 USD/kWh raises the life-cycle cost by {float(f'{energy:.3g}'):,.0f} USD" in opening
    assert opening.index("Electricity price, 0.1 to") < opening.index("Maintenance cost, 4 to 5 %")


def test_scenarios_names_stay_text(cli, folder, tmp_path, open_report):
    run = cli("sweep", folder, "--workers", 1, "--set", "units=us", "--out", tmp_path)
    assert run.status == 0 and "infeasible" in run.out
    assert ",'=1+1 <b>dear</b>," in (tmp_path / "runs.csv").read_text("utf-8-sig")
    report = open_report(tmp_path / "report.html")
    assert report.faults() == [] and report.table("Runs")[1]["Scenario"] == "=1+1 <b>dear</b>"


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["--vary", "demand.leakage=5,10 %", "--design", "DESIGN"], 0),
        (["--vary", "demand.leakage=5,50 %", "--design", "DESIGN"], 1),
        (["--scenario", "slow"], 1),
        (["--scenario", "base", "--time-limit", "1e-9"], 3),
        (["--vary", "demand.leakage"], 2),
        (["--vary", "demand.leekage=5,10 %"], 2),
    ],
)
def test_exit_status_of_a_sweep(cli, folder, design, tmp_path, arguments, status):
    arguments = [design if argument == "DESIGN" else argument for argument in arguments]
    run = cli("sweep", folder, "--workers", 1, "--out", tmp_path / "out", *arguments)
    assert run.status == status
    assert (tmp_path / "out").exists() == (status != 2)


def test_a_held_designs_failures_are_red_and_in_words(cli, folder, design, tmp_path, open_report):
    cli("sweep", folder, "--vary", "demand.leakage=50,5 %", "--design", design, "--out", tmp_path)
    report = open_report(tmp_path / "report.html")
    assert "Firm capacity: 6.4 m³/min" in report.table("Reasons")[0]["Reason"]
    assert "Lowest" not in report.page_one() and "Cost that passes" in report.page_one()
    points = report.page.eval_on_selector_all("svg[role=img]:visible circle", "all => all.map(c => c.outerHTML)")
    assert [PALETTE[5] in point for point in points] == [False, True]


def test_a_risk_report_agrees_with_its_json(cli, folder, tmp_path, open_report):
    run = cli("risk", folder, "--samples", 12, "--seed", 5, *STATION, "--json", "--out", tmp_path)
    data = run.json
    assert (run.status, data["seed"], len(data["samples"])) == (0, 5, 12)
    safest = evaluate(load_study(folder, {"network": None}), tmp_path / "least-regret.toml")
    assert safest.design.to_dict() == data["least_regret"]["design"]
    report = open_report(tmp_path / "report.html")
    assert report.faults() == [] and len(report.charts()) == 3
    assert "The most robust design is C" in report.page_one() and "all design criteria in every" in report.page_one()
    assert "31.1 °C" in report.text()
    assert shows(report.table("Spread")[0]["Median (USD)"], data["spread"]["p50"])
    for row, bar in zip(report.table("Sensitivity"), data["tornado"], strict=True):
        assert row["Input"] == KEYS[bar["key"]].title and shows(row["Cost at high (USD)"], bar["total_at_high"])


def test_the_risk_of_an_infeasible_study_gives_its_reasons(cli, folder):
    run = cli("risk", folder, "--set", "rules.max_velocity=0.5 m/s")
    assert run.status == 1 and "rules.max_velocity" in run.out
