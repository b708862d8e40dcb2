import json
import re
from pathlib import Path

import pytest

from optdesign.evaluation.result import Result
from optdesign.inputs.bundled import STUDIES
from tests.browser import shows

PHARMA = STUDIES / "pharma-plant"
FILES = {
    "study.toml": """
        [economics]
        electricity_price = "0.12 /kWh"
        [demand]
        consumers = "consumers.csv"
        [catalogs]
        compressors = "compressors.csv"
    """,
    "consumers.csv": "name,flow (m3/min),pressure (barg)\nPress,3,6\n",
    "compressors.csv": """id,control,capacity (m3/min),pressure (barg),power (kW),price
small,load/unload,2,8,14,9000
large,load/unload,4,8,27,15000
drive,vsd,4,8,28,20000
""",
}


@pytest.fixture
def study(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_solve_writes_a_design_that_check_prices_the_same(cli, study):
    out = study / "out"
    solved = cli("solve", study, "--json", "--out", out)
    assert (solved.status, solved.json["status"]) == (0, "optimal")
    assert {path.name for path in out.iterdir()} == {"design.toml", "report.html", "report.xlsx", "result.json"}
    assert json.loads((out / "result.json").read_text()) == solved.json
    checked = cli("check", study, out / "design.toml", "--json", "--out", out)
    assert (checked.status, checked.json["status"]) == (0, "pass")
    assert checked.json["cost"] == pytest.approx(solved.json["cost"])
    assert "gap" not in checked.json


def test_the_terminal_and_the_page_show_the_cost_of_the_json(cli, study, open_report):
    run = cli("solve", study, "--out", study / "out")
    total = json.loads((study / "out" / "result.json").read_text())["cost"]["total"]
    assert all(part in run.out for part in ("optimal", "Equipment and piping", "Design margins", f"{total:,.0f}"))
    report = open_report(study / "out" / "report.html")
    assert report.faults() == []
    assert shows(report.table("Life-cycle cost")[-1]["Present value (USD)"], total)


def test_alternatives_imply_the_explanation(cli, study):
    plain, compared = cli("solve", study, "--json").json, cli("solve", study, "--json", "--alternatives", 1).json
    assert not {"alternatives", "rule_prices"} & set(plain)
    assert len(compared["alternatives"]) == 1
    assert compared["rule_prices"]


def test_no_feasible_design_exits_1_with_reasons(cli, study):
    run = cli("solve", study, "--set", "rules.max_compressors=1", "--out", study / "out")
    assert run.status == 1
    assert "No design" in run.out
    assert json.loads((study / "out" / "result.json").read_text())["reasons"]
    assert not (study / "out" / "design.toml").exists()


@pytest.mark.parametrize("gap", ["0.5%", "0.5 %", "0.005"])
def test_a_timeout_exits_3_and_points_out_a_stale_design(cli, study, monkeypatch, gap):
    asked = []

    def timed_out(study, gap, time_limit, **_):
        asked.append((gap, time_limit))
        return Result(study=study, status="timeout")

    monkeypatch.setattr("optdesign.exploration.diagnosis.optimise", timed_out)
    (study / "design.toml").write_text("")
    run = cli("solve", study, "--gap", gap, "--time-limit", "2", "--json", "--out", study)
    assert (run.status, run.json["design"], asked) == (3, None, [(0.005, 2.0)])
    assert "earlier run" in run.err


def test_a_failed_rule_exits_1(cli):
    run = cli("check", PHARMA, PHARMA / "as-built.toml", "--set", "units=us")
    assert run.status == 1
    assert "90 psig" in run.out


def test_every_key_of_the_json_is_documented(cli, study):
    def keys(value):
        if isinstance(value, list):
            return {key for each in value for key in keys(each)}
        if not isinstance(value, dict):
            return set()
        return set(value) | keys([each for key, each in value.items() if key not in ("design", "change", "wet", "dry")])

    results = [
        cli("solve", study, "--json", "--alternatives", 1).json,
        cli("solve", study, "--json", "--set", "rules.max_compressors=1").json,
        cli("check", PHARMA / "retrofit.toml", PHARMA / "as-built.toml", "--json").json,
    ]
    # The schedule has a page of its own.
    found = keys([{key: value for key, value in result.items() if key != "schedule"} for result in results])
    page = (Path(__file__).parents[2] / "docs" / "reference" / "results.md").read_text(encoding="utf-8")
    assert found - set(re.findall(r"`(\w+)`", page)) == set()
