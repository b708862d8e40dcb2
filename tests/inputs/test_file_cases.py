"""The studies in tests/cases/files, each of which a user's own files once led astray."""

from pathlib import Path

import pytest

from optdesign import InputError, load_study

CASES = Path(__file__).parents[1] / "cases" / "files"
CFM_M3_S, PSI_PA = 0.3048**3 / 60, 6894.757


def refused(case, overrides=None):
    with pytest.raises(InputError) as caught:
        load_study(CASES / case, overrides)
    (problem,) = caught.value.problems
    return problem


@pytest.mark.parametrize(
    ("case", "days", "peak_m3_h"), [("dashed-time", 7, 360), ("hours-past-24", 14, 360), ("coarse-total", 50 / 24, 40)]
)
def test_logs(case, days, peak_m3_h):
    demand = load_study(CASES / case).demand
    assert demand.series.durations_s.sum() == days * 86400
    assert demand.profile[0].flow_m3_s * 3600 == pytest.approx(peak_m3_h)


@pytest.mark.parametrize(
    "command",
    [
        ["solve"],
        ["check", "plant.toml"],
        ["simulate", "plant.toml"],
        ["audit"],
        ["sweep", "--design", "plant.toml", "--vary", "economics.electricity_price=0.1,0.2 /kWh"],
    ],
    ids=lambda command: command[0],
)
def test_a_command_says_what_it_understood_of_the_log(cli, monkeypatch, command):
    monkeypatch.chdir(CASES / "dashed-time")
    # (8 h × 360 + 16 h × 30) / 24 h = 140
    understood = (
        'log.csv: read as 7 days (2025-06-02 to 2025-06-08) of "Flow (m³/h)", in steps of 1 h: mean flow 140 m³/h, '
        "peak 360 m³/h."
    )
    shown = " ".join(cli(command[0], ".", *command[1:]).out.split())
    assert understood in shown.replace("m3", "m³")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("uncalculated-formula", 'consumers.xlsx, row 2, "count": the cell\'s formula was never calculated'),
        ("log-without-time", "Export the log with its times"),
        ("unnamed-columns", 'could be "column B", "column C", "Reading"'),
        ("two-rooms", "a network has one source, and several compressor rooms on one shared network are not supported"),
    ],
)
def test_refusals(case, words):
    assert words in refused(case)


@pytest.mark.parametrize("rooms", ["east room, west room", "[east room, west room]", "East Room and West Room"])
def test_two_rooms_in_one_text(rooms):
    assert "a network has one source" in refused("two-rooms", {"network.source": rooms})


@pytest.mark.parametrize(("name", "flow_m3_h"), [("column B", 100), ("c", 107), ("column 3", 107), ("Reading", 108)])
def test_an_unnamed_column_is_chosen_by_its_letter(name, flow_m3_h):
    study = load_study(CASES / "unnamed-columns", {"logger.column": name, "logger.unit": "m3/h"})
    assert study.demand.series.flows_m3_s[0] * 3600 == pytest.approx(flow_m3_h)


def test_polish_names():
    study = load_study(CASES / "polish-names")
    assert [user.name for user in study.demand.consumers] == ["Młot", "Szlifierka kątowa", "Wciągnik łańcuchowy"]
    assert "read as cp1250" in study.warnings[0]


def test_datasheet_headers():
    study = load_study(CASES / "datasheet-headers")
    unit = study.catalogs.compressors["Zephyr 40"]
    assert (unit.control, unit.power_w, unit.unloaded_power_w, study.warnings) == ("load/unload", 36_400, 11_500, ())
    rated = unit.capacity_m3_s / CFM_M3_S, unit.pressure_pag / PSI_PA, unit.max_pressure_pag / PSI_PA
    assert rated == pytest.approx((185, 115, 125))


def test_brochure_list(tmp_path):
    problem = refused("brochure-list")
    assert 'no column "price"' in problem and '"power" (of the whole package' in problem
    header, *rows = (CASES / "brochure-list" / "list.csv").read_text().splitlines()
    lines = [header + ",Price,Package power (kW)", *(f"{row},9000,{int(row[-2:]) + 4}" for row in rows)]
    (tmp_path / "list.csv").write_text("\n".join(lines))
    units = load_study(CASES / "brochure-list", {"catalogs.compressors": tmp_path / "list.csv"}).catalogs.compressors
    assert {
        name: (unit.control, round(unit.capacity_m3_s * 60, 2), unit.max_pressure_pag, unit.motor_power_w)
        for name, unit in units.items()
    } == {
        "Gale 22 at 7.5 bar": ("load/unload", 3.63, 8.5e5, 22e3),
        "Gale 22 at 10 bar": ("load/unload", 3.08, 11e5, 22e3),
        "Gale 30 at 7.5 bar": ("load/unload", 4.95, 8.5e5, 30e3),
        "Gale 30 at 10 bar": ("load/unload", 4.2, 11e5, 30e3),
    }


def test_trade_units():
    study = load_study(CASES / "trade-units")
    (pulse,), economics = study.demand.consumers, study.economics
    assert (pulse.event_s, pulse.load_factor) == pytest.approx((0.15, 0.01))
    assert study.demand.leakage * pulse.mean_m3_s == pytest.approx(40 * CFM_M3_S)
    assert economics.heat_price_per_j * 3.6e6 == pytest.approx(0.9 / 29.3071, rel=1e-5)
    assert economics == study.with_overrides({"economics.demand_charge": "144 /kW/year"}).economics
    assert study.pipes[0].material == "aluminium"
