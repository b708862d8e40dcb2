import json

import openpyxl
import pytest

from tests.browser import shows
from tests.evaluation.simulation.plants import STUDIES

PHARMA = STUDIES / "pharma-plant"
AS_BUILT = PHARMA / "as-built.toml"


def test_the_plant_as_built_runs_but_does_not_survive_a_trip(cli):
    running, tripped = cli("simulate", PHARMA, AS_BUILT), cli("simulate", PHARMA, AS_BUILT, "--trip")
    assert running.status == 0 and "passes the simulation" in running.out
    assert tripped.status == 1 and "no compressor is left" in " ".join(tripped.out.split())
    assert max(map(len, (running.out + tripped.out).splitlines())) <= 80


def test_a_missing_design_is_bad_input(cli, tmp_path):
    run = cli("simulate", PHARMA, tmp_path / "design.toml", "--json")
    assert (run.status, run.out) == (2, "") and "design.toml" in run.err


def test_a_design_without_storage_still_gets_its_reports(cli, tmp_path):
    (tmp_path / "users.csv").write_text("name,flow (m3/min),pressure (barg)\nPress,1,6\n")
    (tmp_path / "study.toml").write_text(
        'format = 1\n[economics]\nelectricity_price = "0.1 /kWh"\n[demand]\nconsumers = "users.csv"\n'
    )
    (tmp_path / "design.toml").write_text('format = 1\nset_pressure = "7 barg"\n[compressors]\n"screw-11-8" = 1\n')
    run = cli("simulate", tmp_path, tmp_path / "design.toml", "--json", "--out", tmp_path / "out")
    assert run.status == 1 and "no storage" in run.json["reasons"][0]
    assert "no storage" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_the_report_shows_the_figures_of_the_json(cli, open_report, tmp_path):
    result = cli("simulate", PHARMA, AS_BUILT, "--json", "--out", tmp_path).json
    assert result == json.loads((tmp_path / "result.json").read_text())
    assert openpyxl.load_workbook(tmp_path / "report.xlsx")["Traces"].max_row > 100
    report = open_report(tmp_path / "report.html")
    assert report.faults() == [] and "Production: pressure" in report.charts()
    rows = {row["Load"]: row for row in report.table("Loads")}
    for run in result["runs"]:
        assert shows(rows[run["name"]]["Power (kW)"], run["power_kw"])
        assert shows(rows[run["name"]]["Steady state (kW)"], run["steady_power_kw"])
    assert shows(rows["Year"]["Power (kW)"], result["power"]["mean_kw"])


@pytest.mark.parametrize("trip", [["--trip"], []])
def test_the_report_shows_each_consumer_s_dip(cli, open_report, tmp_path, trip):
    events = tmp_path / "events.csv"
    events.write_text("name,start (s),duration (s),flow (m3/min),repeat period (min)\n<b>Blow</b>,60,20,5,5\n")
    result = cli("simulate", PHARMA, AS_BUILT, *trip, "--set", f"demand.events={events}", "--json", "--out", tmp_path)
    report = open_report(tmp_path / "report.html")
    assert result.status == 1 and report.faults() == []
    rows = {row["Consumer"]: row for row in report.table("Consumers")}
    for user in result.json["consumers"]:
        row = rows[user["name"]]
        assert user["dips"] and shows(row["Lowest (barg)"], user["lowest_pressure_barg"])
        assert row["Longest dip (s)"] == "permanent" if trip else shows(row["Longest dip (s)"], user["longest_dip_s"])


def test_a_passed_run_does_not_hide_the_rules_that_the_design_breaks(cli):
    text = " ".join(cli("simulate", PHARMA, AS_BUILT).out.split())
    assert "passes the simulation, but fails on air velocity, firm capacity, capacity margin, storage hold" in text
    assert "106 /h at the worst load" in text


def test_the_fall_has_as_many_figures_as_its_limit(cli):
    assert "cut-in 6.21 bar 0.552 bar allowed" in " ".join(cli("simulate", PHARMA, AS_BUILT, "--trip").out.split())
