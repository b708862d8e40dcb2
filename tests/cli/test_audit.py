"""`audit`, and what the other commands say of meters and controls."""

import inspect
from pathlib import Path

import pytest

import optdesign
from optdesign.cli.audit import command
from optdesign.inputs.bundled import STUDIES

SHOP, CASES = STUDIES / "metal-shop", Path(__file__).parents[1] / "cases" / "audit"


def words(run):
    return " ".join(run.out.split())


def test_the_defaults_are_those_of_the_function():
    own, api = (inspect.signature(each).parameters for each in (command, optdesign.audit))
    assert all(own[name].default == api[name].default for name in ("gap", "time_limit"))


def test_a_study_with_no_existing_plant_is_bad_input(cli):
    run = cli("audit", STUDIES / "sawmill")
    assert run.status == 2
    assert "existing" in run.err


def test_check_and_solve_give_the_calibration_only_with_a_meter(cli):
    folder = CASES / "metered-power-ignored"
    for arguments in (("check", folder, folder / "plant.toml"), ("solve", folder, "--gap", "5%")):
        calibration = cli(*arguments, "--json").json["calibration"]
        assert set(calibration) == {"scale", "standing_kw", "metered_kwh", "model_kwh"}
        assert calibration["metered_kwh"] == pytest.approx((8 * 52 + 16 * 14) * 365)
        assert "Metered 233,600 kWh" in words(cli(*arguments))
    assert "calibration" not in cli("check", CASES / "leak-repair", CASES / "leak-repair/design.toml", "--json").json


@pytest.mark.parametrize(("name", "said"), [("check", "are calibrated"), ("simulate", "is not calibrated")])
def test_a_cascade_shows_its_switches_and_no_sequencer(cli, tmp_path, name, said):
    text = words(cli(name, SHOP, SHOP / "as-built.toml", "--out", tmp_path))
    assert "C1 105.0 115.0 none C2 100.0 110.0 30" in text
    assert said in text
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "sequencer" not in page
    assert "Control band" not in page.partition("Appendix")[0]


@pytest.mark.parametrize("name", ["check", "simulate", "solve", "audit"])
def test_an_assumed_sequencer_stands_beside_the_headline_figures(cli, tmp_path, monkeypatch, name):
    design = tmp_path / "plant.toml"
    design.write_text((CASES / "leak-repair/design.toml").read_text().replace('"unit A" = 1', '"unit A" = 2'))
    monkeypatch.setenv("COLUMNS", "200")
    run = cli(name, CASES / "leak-repair", *[design] * (name in ("check", "simulate")), "--set", f"existing={design}")
    assert "assumes an ideal sequencer" in run.out.split("\n\n")[1]
