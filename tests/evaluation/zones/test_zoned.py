"""Designs with pressure zones, against hand calculations and against their parts checked apart."""

import pickle

import pytest
from pytest import approx

import optdesign
from optdesign.evaluation.losses import wastes
from tests.zoned_plant import BOOSTER, LASER, MAIN, REGULATOR, STATION, TOOLS, check, shop, zone_of

EXPONENT = 0.4 / 1.4
AT_12_BAR = MAIN | {"set_pressure": "12 barg"}


def rule(result, name, zone=None):
    return next(row for row in result.to_dict()["rules"] if (row["rule"], row.get("zone")) == (name, zone))


def test_a_separate_station_costs_the_sum_of_its_parts_checked_apart():
    keys = {
        "demand__leakage": "12 %",
        "demand__growth": "0.5 %",
        "demand__profile": [{"hours": 3000, "load": "100 %"}, {"hours": 2000, "load": "35 %"}],
        "economics__demand_charge": "9 /kW/month",
        "economics__compressor_life": 10,
        "economics__installation_per_compressor": 1500,
    }
    tools = TOOLS | {"regulated": "no"}
    whole = check(shop([LASER, tools], **keys), laser=STATION)
    own = {key: STATION[key] for key in ("set_pressure", "compressors", "receivers")}
    parts = optdesign.evaluate(shop([tools], **keys), MAIN), optdesign.evaluate(shop([LASER], **keys), own)
    assert whole.ok
    assert whole.cost == approx({line: parts[0].cost[line] + parts[1].cost[line] for line in whole.cost}, abs=0.001)
    assert zone_of(whole, "laser")["cost"] == approx(parts[1].cost, abs=0.001)


@pytest.mark.parametrize("main_barg", [7, 6])
def test_a_boosters_power_and_intake(main_barg):
    result = check(shop(), MAIN | {"set_pressure": f"{main_barg} barg"}, laser=BOOSTER)
    inlet_bara = main_barg + 1
    # Rated: 2 m³/min and 4 kW from 8 to 16 bara. It cycles about the middle of its band, 13.35 bara.
    kw_per_m3_min = 4 / 2 * ((13.35 / inlet_bara) ** EXPONENT - 1) / (2**EXPONENT - 1)
    zone, main = zone_of(result, "laser"), zone_of(result, "main")
    assert zone["inlet_pressure_barg"] == main_barg
    assert rule(result, "redundancy", "laser")["value"] == approx(2 * inlet_bara / 8)
    assert zone["annual_kwh"] == approx(4000 * kw_per_m3_min, rel=1e-6)
    assert zone["annual_intake_m3"] == approx(4000 * 60 * 1)
    assert main["annual_intake_m3"] == approx(4000 * 60 * 11)
    assert main["annual_kwh"] == approx(4000 * 66 * (inlet_bara**EXPONENT - 1) / (8**EXPONENT - 1), rel=1e-6)
    indicators = result.to_dict()["indicators"]
    assert indicators["specific_power_kw_m3_min"] == approx((zone["annual_kwh"] + main["annual_kwh"]) / 4000 / 11)


def test_the_purge_of_a_zones_dryer_loads_the_main_and_does_not_grow():
    study = shop(demand__growth="3 %", economics__life_years=2)
    result = check(study, laser=BOOSTER | {"dryers": {"towers": 1}})
    main, zone = (part.operation for part in result.evaluation.parts)
    assert main.flow_m3_s * 60 == approx([11.3, 11 * 1.03 + 0.3])
    assert zone.unit_flow_m3_s.sum(axis=1) * 60 == approx([1.3, 1.33])
    assert result.to_dict()["demand"]["design_m3_min"] == approx(11 * 1.03 + 0.3)


def test_a_boosters_intake_loads_the_pipes_that_lead_to_it():
    study = shop([LASER | {"node": "cell"}, TOOLS | {"node": "hall"}], ["room-hall", "hall-cell"])
    result = check(study, laser=BOOSTER)
    pipes = {row["id"]: row for row in result.to_dict()["pipes"]}
    kg_s = 1e5 / (287.05 * 293.15) / 60
    assert (pipes["room-hall"]["zone"], pipes["room-hall"]["flow_kg_s"]) == (None, approx(11 * kg_s, rel=1e-3))
    assert (pipes["hall-cell"]["zone"], pipes["hall-cell"]["flow_kg_s"]) == ("laser", approx(kg_s, rel=1e-3))
    assert zone_of(result, "laser")["inlet_pressure_barg"] == approx(6.9)  # the step below 7 barg less the drop


def test_a_booster_counts_only_on_the_pressure_that_outlasts_a_trip():
    result = check(shop(rules__ride_through=True), laser=BOOSTER)
    # 15 m³/min for 30 s out of 12 m³ is a fall of 0.625 bar.
    assert zone_of(result, "laser")["inlet_pressure_barg"] == approx(6.3)
    assert rule(result, "ride_through")["ok"]


def test_a_stated_inlet_that_the_main_cannot_keep_fails_there():
    result = check(shop(), laser=BOOSTER | {"inlet_pressure": "8 barg"})
    assert rule(result, "consumer_pressure")["failing"] == ["inlet of laser"]


def test_a_regulator_lowers_the_artificial_demand_and_the_leaks_behind_it():
    study = shop([LASER, TOOLS | {"regulated": "no"}], demand__leakage="20 %", demand__reference_pressure="12.35 barg")
    before, after = optdesign.evaluate(study, AT_12_BAR), check(study, AT_12_BAR, hall=REGULATOR)
    assert before.operation["flow_m3_min"][0] == approx(13.2)
    assert after.operation["flow_m3_min"].tolist() == approx([1.2 + 12 * 7 / 13.35, 12 * 7 / 13.35])
    assert after.ok
    assert after.cost["capital"] - before.cost["capital"] == approx(500 * 1.2)
    assert zone_of(after, "hall")["annual_kwh"] == 0


def test_a_flow_controller_makes_the_storage_before_it_usable():
    study, main = shop([TOOLS]), MAIN | {"set_pressure": "8.2 barg", "receivers": {"bottle": 2}}
    plain = optdesign.evaluate(study, main)
    controlled = check(study, main, plant=REGULATOR | {"regulators": {"controller": 1}})
    # 4 m³ stand in for 15 m³/min: over the band of 0.7 bar, or from cut-in down to the controller's 6.2 barg.
    assert rule(plain, "hold_time")["value"] == approx(4 * 0.7 / 0.25)
    assert rule(controlled, "hold_time")["value"] == approx(4 * 2.0 / 0.25)


def test_a_regulator_must_pass_the_peak_and_stand_the_mains_pressure():
    surging = TOOLS | {"flow": "25 m3/min", "load factor": "40 %"}
    assert not check(shop([LASER, surging]), AT_12_BAR, hall=REGULATOR).evaluation.part("hall").ok
    weak = {"id": "valve", "capacity": "20 m3/min", "pressure drop": "0.5 bar", "max pressure": "10 barg", "price": 1}
    result = check(shop(catalogs__regulators=[weak]), AT_12_BAR, hall=REGULATOR)
    assert rule(result, "max_pressure", "hall")["failing"] == ["hall: valve"]


def test_the_budget_is_for_the_whole_plant():
    result = check(shop(economics__budget=70_000), laser=STATION)
    budgets = [row for row in result.to_dict()["rules"] if row["rule"] == "budget"]
    assert [(row["value"], row["ok"]) for row in budgets] == [(approx(65_000 * 1.2), False)]


def test_each_zone_has_its_own_spares():
    study = shop([LASER | {"zone": "laser"}, TOOLS], zones__laser__spare_compressors=1)
    assert [check.zone for check in check(study, laser=STATION).evaluation.failures] == ["laser"]
    assert check(study, laser=STATION | {"compressors": {"small": 2}}).ok


def test_a_metered_flow_is_shared_by_the_consumers_mean_flows_and_that_is_said():
    result = check(shop(demand__profile=[{"hours": 4000, "flow": "5.5 m3/min"}]), laser=STATION)
    assert result.operation["flow_m3_min"].tolist() == approx([5.0, 0.5])
    assert any("same share" in warning for warning in result.warnings)


def test_an_existing_zone_is_kept_for_nothing_or_retired():
    study = shop(existing=MAIN | {"zones": {"laser": STATION}})
    assert check(study, laser=STATION).cost["capital"] == 0
    changed = check(study, laser=BOOSTER)
    assert changed.cost["capital"] == approx(7_000 * 1.2)
    assert {(each.id, each.action) for each in changed.changes if each.zone} == {
        ("booster", "add"),
        ("bottle", "add"),
        ("small", "retire"),
        ("bottle", "retire"),
    }


def test_an_evaluation_survives_the_trip_to_a_worker():
    result = check(shop(), laser=BOOSTER)
    assert pickle.loads(pickle.dumps(result)).cost == result.cost


def test_users_behind_an_existing_regulator_draw_more_without_it():
    guns = {"name": "Guns", "flow": "3 m3/min", "pressure": "3 barg", "regulated": "no"}
    zone = REGULATOR | {"consumers": ["Guns"], "set_pressure": "3 barg"}
    study = shop([TOOLS, guns], existing=MAIN | {"zones": {"guns": zone}})
    assert check(study, guns=zone).operation["flow_m3_min"][0] == approx(13)
    assert check(study).operation["flow_m3_min"][0] == approx(10 + 3 * 8.35 / 4)


def test_a_regulator_saves_nothing_on_the_leaks_before_it():
    guns = {"name": "Guns", "flow": "0.01 m3/min", "pressure": "3 barg", "regulated": "no"}
    study = shop([TOOLS, guns], demand__leakage="30 %")
    regulated = check(study, guns=REGULATOR | {"consumers": ["Guns"], "set_pressure": "3 barg"})
    assert regulated.operation["flow_m3_min"][0] == approx(10 + 3 * 8.35 / 7 + 0.013)


def test_a_network_that_stands_apart_is_priced_with_its_dead_ends():
    users = [LASER | {"zone": "hp", "node": "cell"}, TOOLS | {"node": "hall"}]
    study = shop(users, ["room-hall", "shed-cell", "shed-spare"], zones={"hp": {"supply": "station", "source": "shed"}})
    assert sorted(check(study, hp=STATION).pipes["id"]) == ["room-hall", "shed-cell", "shed-spare"]


def test_an_inlet_that_was_not_stated_is_no_reason_for_the_mains_pressure():
    free, stated = (check(shop(), laser=BOOSTER | inlet) for inlet in ({}, {"inlet_pressure": "6 barg"}))
    assert "A lower set pressure would also" in free.pressure.text
    free_loss, stated_loss = (
        next(each.cost for each in wastes(result.evaluation) if each.cause == "surplus pressure")
        for result in (free, stated)
    )
    assert free_loss == approx(stated_loss, rel=0.01)


def test_a_second_station_away_from_the_compressor_room_is_pointed_out():
    study = shop([LASER | {"node": "cell"}, TOOLS | {"node": "hall"}], ["room-hall", "hall-cell"])
    assert any('stand at "hall"' in each for each in check(study, laser=STATION).warnings)
