"""Small studies after situations that engineers report, each with the value that it should give."""

from pathlib import Path

import pytest
from pytest import approx

import optdesign
from benchmarks import field_plants

CASES = Path(__file__).parent / "cases" / "sizing"
CFM = 0.0283168


def study(case, overrides=None):
    return optdesign.load_study(CASES / case, overrides or {})


def rules(result):
    return {rule["rule"]: rule for rule in result.to_dict()["rules"]}


def advised(result):
    return {each["rule"]: each for each in result.to_dict()["advisories"]}


@pytest.fixture
def field(tmp_path):
    return lambda name, overrides=None: optdesign.load_study(field_plants.write(name, tmp_path), overrides or {})


def test_tools_draw_more_free_air_at_altitude():
    assert optdesign.solve(study("altitude-tools")).to_dict()["demand"]["design_m3_min"] / CFM == approx(298, abs=1.5)


@pytest.mark.parametrize(("flow", "is_doubtful"), [("45 cfm", True), ("45 scfm", False)])
def test_a_plain_flow_at_altitude_gets_a_warning(flow, is_doubtful):
    typed = study("altitude-tools", {"demand.consumers": [{"name": "grinder", "flow": flow, "pressure": "90 psig"}]})
    assert any("34 % more here" in warning for warning in typed.warnings) == is_doubtful


def test_compressors_are_sized_for_the_hottest_day():
    design = CASES / "hot-humid-intake" / "design.toml"
    firm = rules(optdesign.evaluate(study("hot-humid-intake"), design))["redundancy"]
    assert (firm["ok"], firm["value"] / CFM, firm["limit"] / CFM) == (False, approx(400, abs=0.1), approx(442, abs=1))
    assert rules(optdesign.evaluate(study("hot-humid-intake", {"site.max_temperature": "none"}), design))["redundancy"][
        "ok"
    ]


def test_a_refrigerated_dryer_is_derated_in_a_hot_dry_room():
    result = optdesign.solve(hot := study("hot-dry-dryer"))
    rated_m3_min = sum(60 * hot.catalogs.dryers[name].capacity_m3_s * n for name, n in result.design.dryers.items())
    assert rules(result)["dryer_capacity"]["value"] / rated_m3_min == approx(0.44, abs=0.005)


def test_a_large_tool_that_is_sized_for_its_mean_gets_an_advisory():
    cabinet, design = study("big-tool-mean"), CASES / "big-tool-mean" / "design.toml"
    checked, simulated = optdesign.evaluate(cabinet, design), optdesign.simulate(cabinet, design)
    assert advised(checked)["tool_run_time"]["value"] == approx(12, abs=0.5)
    assert not [warning for warning in checked.warnings if "sized for its mean" in warning]  # the advisory has said it
    assert advised(simulated)["tool_run_time"] == advised(checked)["tool_run_time"]
    solved = optdesign.solve(cabinet)
    assert solved.status == "optimal" and "Grit cabinet" in advised(solved)["tool_run_time"]["text"]
    assert (
        rules(optdesign.solve(cabinet.with_overrides({"rules.tool_run_time": "60 s"})))["tool_run_time"]["value"] >= 60
    )


def test_a_piston_is_loaded_for_at_most_70_percent():
    result = optdesign.solve(mill := study("piston-duty"))
    units = [unit for load in result.to_dict()["operation"] for unit in load["compressors"]]
    shares = [unit["flow_m3_min"] / 60 / mill.catalogs.compressors[unit["id"]].capacity_m3_s for unit in units]
    assert all("piston" in unit["id"] for unit in units) and 0.3 < max(shares) <= 0.7 + 1e-9


def test_a_hospital_can_ask_for_duplex_treatment():
    single = optdesign.solve(study("hospital-one-dryer"))
    assert {"spare_dryers", "spare_filters"} <= set(advised(single))
    duplex = optdesign.solve(study("hospital-one-dryer", {"rules.spare_dryers": 1, "rules.spare_filters": 1}))
    assert duplex.status == "optimal" and not {"spare_dryers", "spare_filters"} & set(advised(duplex))
    assert min(*duplex.design.dryers.values(), *duplex.design.filters.values()) >= 2


def test_an_owned_tank_is_kept_but_not_bought_for_nothing():
    assert optdesign.solve(study("free-owned-tank")).design.receivers["old tank"] == 1


def test_the_station_tank_serves_a_burst_at_its_own_node():
    assert optdesign.evaluate(study("burst-on-station-tank"), CASES / "burst-on-station-tank" / "d.toml").ok


def test_a_garage_gets_tank_mounted_pistons_and_the_price_of_its_spare(cli):
    run = cli("solve", CASES / "home-garage", "--json")
    assert all(name.startswith("tank-piston") for name in run.json["design"]["compressors"])
    assert "spare" in cli("solve", CASES / "home-garage").out


def test_the_verdict_prices_a_pressure_that_is_raised_to_slow_one_pipe():
    result = optdesign.solve(study("pressure-to-beat-velocity"))
    reason = result.to_dict()["pressure"]
    assert (reason["rule"], reason["where"]) == ("velocity", "feed")
    assert reason["cost"] / (result.cost["total"] - reason["cost"]) == approx(0.18, abs=0.02)
    assert "larger pipe" in reason["text"]


def test_a_pipe_that_serves_as_storage_is_explained_and_can_be_forbidden(field):
    def stores(result):
        return [pipe["id"] for pipe in result.to_dict()["pipes"] if "is storage" in (pipe["why_wider"] or "")]

    widened = optdesign.solve(shop := field("tyre-shop-10bar", {"rules.hold_time": "120 s"}))
    assert stores(widened) and any("serve as a receiver" in warning for warning in widened.warnings)
    forbidden = optdesign.solve(shop.with_overrides({"rules.count_pipe_storage": False}))
    assert forbidden.design.receivers and not stores(forbidden)


def test_a_station_of_many_models_gets_an_advisory(field):
    assert advised(optdesign.solve(field("laser-12bar")))["compressor_models"]["value"] == 3


def test_a_trip_tells_of_dips_and_of_a_slow_recovery(field):
    cement = field("cement-bursts")
    trip = optdesign.simulate(cement, optdesign.solve(cement).design, trip=True)
    assert "capacity_margin" in advised(trip)
    assert trip.consumers["longest_dip_s"].max() / 3600 == approx(8.75, abs=0.05)


@pytest.mark.parametrize("name", ["paper-250", "car-plant-400", "steelworks-1000"])
def test_the_largest_plants_solve(field, name):
    assert optdesign.solve(field(name), time_limit=300).status == "optimal"
