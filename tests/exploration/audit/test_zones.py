"""`audit` with pressure zones, against sums by hand."""

import numpy as np
import pandas
import pytest
from pytest import approx

import optdesign
from tests.zoned_plant import BOOSTER, LASER, MAIN, REGULATOR, STATION, TOOLS, shop

HOURS = 1000
HIGH = MAIN | {"set_pressure": "12 barg"}
CONTROLLER = REGULATOR | {"regulators": {"controller": 1}}


def work(inlet_bara, discharge_bara):
    return (discharge_bara / inlet_bara) ** (2 / 7) - 1


def main_kw(flow_m3_min, barg=7):
    return 6 * flow_m3_min * work(1, barg + 1) / work(1, 8)


def station_kw(flow_m3_min):
    return 10 * flow_m3_min * work(1, 13.25) / work(1, 14)


def booster_kw(flow_m3_min, inlet_barg=7):
    return 2 * flow_m3_min * work(inlet_barg + 1, 13.25) / work(8, 16)


def plant(existing, measures=None, consumers=(LASER, TOOLS), **keys):
    usual = {"rules__control_band": "0.5 bar", "demand__profile": [{"hours": HOURS, "load": "100 %"}]}
    return shop(consumers, existing=existing, **usual | keys | ({"measures": measures} if measures else {}))


def audited(study):
    audit = optdesign.audit(study, time_limit=1e-6).to_dict()
    return audit, {each["name"]: each for each in audit["measures"]}


def log(**columns):
    return pandas.DataFrame({"Time": pandas.date_range("2026-01-05", periods=48, freq="h"), **columns})


@pytest.mark.parametrize(
    ("zone", "power_kw"),
    [
        (STATION, lambda share: main_kw(10 * share) + station_kw(share)),
        (BOOSTER, lambda share: main_kw(11 * share) + booster_kw(share)),
    ],
    ids=["station", "booster"],
)
def test_the_baseline_and_the_measures_cover_every_zone(zone, power_kw):
    measures = {"leaks": {"leak_reduction": "1.1 m3/min"}, "use": {"demand_reduction": "30 %"}}
    audit, found = audited(plant(MAIN | {"zones": {"laser": zone}}, measures, demand__leakage="20 %"))
    baseline = audit["baseline"]
    assert baseline["annual_kwh"] == approx(HOURS * power_kw(1.2), rel=1e-4)
    assert (baseline["annual_m3"], baseline["leak_m3_min"]) == approx((13.2 * 60 * HOURS, 2.2))
    assert [each["zone"] for each in audit["compressors"]] == [None, "laser"]
    for table in ("compressors", "energy_uses"):
        assert sum(each["annual_kwh"] for each in audit[table]) == approx(baseline["annual_kwh"])
    assert found["leaks"]["saved_kwh"] == approx(HOURS * power_kw(0.1), rel=1e-4)
    assert found["use"]["saved_kwh"] == approx(HOURS * power_kw(0.3), rel=1e-4)


@pytest.mark.parametrize("inlet", [{}, {"inlet_pressure": "7 barg"}])
def test_a_lower_main_makes_a_booster_work_harder(inlet):
    existing = MAIN | {"zones": {"laser": BOOSTER | inlet}}
    audit, found = audited(plant(existing, {"lower": {"pressure_reduction": "1 bar"}}))
    saved_kw = main_kw(11) - main_kw(11, 6) + booster_kw(1) - booster_kw(1, 6)
    assert found["lower"]["saved_kwh"] == approx(HOURS * saved_kw, rel=1e-4)
    assert any("The existing zones keep theirs" in each for each in audit["warnings"])
    assert "Lower the main's pressure by 0.5 bar" in audited(plant(existing))[1]


def test_a_booster_or_a_station_for_the_one_high_user():
    lower = {"pressure_reduction": "5 bar"}
    measures = {"alone": lower} | {each["supply"]: lower | {"zones": {"laser": each}} for each in (BOOSTER, STATION)}
    audit, found = audited(plant(HIGH, measures, economics__installation="0 %"))
    assert "Laser" in found["alone"]["rejected"]
    assert found["booster"]["saved_kwh"] == approx(HOURS * (main_kw(11, 12) - main_kw(11) - booster_kw(1)), rel=1e-4)
    assert found["station"]["saved_kwh"] == approx(HOURS * (main_kw(11, 12) - main_kw(10) - station_kw(1)), rel=1e-4)
    assert (found["booster"]["cost"], found["station"]["cost"]) == approx((6_000 + 1_000, 9_000 + 1_000))
    assert [each["name"] for each in audit["measures"] if each["selected"]] == ["booster"]
    assert found["station"]["rejected"].startswith("Not with the package.")


def test_a_flow_controller_cuts_leaks_and_artificial_demand():
    measures = {
        "at 6": {"zones": {"shop": CONTROLLER}},
        "at 5": {"zones": {"shop": CONTROLLER | {"set_pressure": "5 barg"}}},
    }
    users = [TOOLS | {"regulated": False}]
    _, found = audited(plant(MAIN, measures, users, demand__leakage="20 %", economics__installation="0 %"))
    # All 12 m³/min pass open orifices, at 7 bara in place of 8.25.
    assert found["at 6"]["saved_kwh"] == approx(HOURS * main_kw(12 * (1 - 7 / 8.25)), rel=1e-4)
    assert found["at 6"]["cost"] == approx(4_000)
    assert "Tools" in found["at 5"]["rejected"]


def test_a_measure_resets_an_existing_zone_and_buys_nothing():
    existing = MAIN | {"zones": {"shop": CONTROLLER | {"set_pressure": "6.5 barg"}}}
    measures = {"reset": {"zones": {"shop": CONTROLLER}}, "other": {"set": {"rules.hold_time": "5 s"}}}
    _, found = audited(plant(existing, measures, [TOOLS], demand__leakage="20 %"))
    assert (found["reset"]["saved_kwh"], found["reset"]["cost"]) == approx(
        (HOURS * main_kw(2 * 0.5 / 7.5), 0), rel=1e-4
    )
    assert found["other"]["saved_kwh"] == approx(0, abs=1e-6)


def test_a_regulator_that_another_measure_starves_is_not_combined():
    measures = {"valve": {"zones": {"shop": CONTROLLER}, "cost": 1}, "lower": {"pressure_reduction": "1 bar"}}
    _, found = audited(plant(MAIN, measures, [TOOLS], demand__leakage="20 %"))
    assert found["lower"]["selected"]
    assert "inlet of shop" in found["valve"]["rejected"]


@pytest.mark.parametrize(("zones", "supplies"), [(1, []), (2, ["booster"])])
def test_the_retrofit_has_zones_if_the_study_allows_them(zones, supplies):
    study = plant(HIGH, rules__max_pressure_zones=zones, demand__profile=[{"hours": 8000, "load": "100 %"}])
    audit = optdesign.audit(study)
    assert [zone.supply for zone in audit.retrofit.design.zones.values()] == supplies
    new_kwh = audit.retrofit.to_dict()["indicators"]["annual_kwh"]
    assert audit.to_dict()["retrofit"]["saved_kwh"] == approx(8000 * main_kw(11, 12) - new_kwh, abs=1)


def test_power_is_read_where_the_zones_take_none():
    flows = np.tile([4.0, 10.0], 24)
    study = plant(
        MAIN | {"zones": {"shop": CONTROLLER}}, None, [TOOLS], demand__profile=log(**{"main (kW)": 6 * flows})
    )
    baseline = audited(study)[0]["baseline"]
    assert (baseline["annual_kwh"], baseline["metered_kwh"]) == approx((42 * 8760, 42 * 8760))
    assert baseline["annual_m3"] == approx(7 * 60 * 8760, rel=0.02)


def test_a_logged_header_is_not_the_reference_pressure_of_a_zone():
    switch = {"compressor": "main", "cut_in": "7 barg", "cut_out": "7.5 barg"}
    existing = MAIN | {"controls": {"strategy": "cascade", "units": {"C1": switch}}, "zones": {"laser": BOOSTER}}
    logged = log(**{"Flow (m3/min)": np.tile([5.5, 11.0], 24), "Header (barg)": np.full(48, 7.0)})
    audit, _ = audited(plant(existing, demand__profile=logged, demand__leakage="20 %"))
    assert audit["baseline"]["annual_m3"] == approx(8.25 * 60 * 8760, rel=1e-3)
    assert audit["compressors"][1]["annual_m3"] == approx(0.75 * 60 * 8760, rel=1e-3)


def test_power_is_not_divided_between_stations():
    existing, power = MAIN | {"zones": {"laser": STATION}}, {"Power (kW)": np.full(48, 70.0)}
    with pytest.raises(optdesign.InputError, match=r'cannot be divided .* zone "laser"'):
        plant(existing, demand__profile=log(**power))
    audit, _ = audited(plant(existing, demand__profile=log(**power, **{"Flow (m3/min)": np.full(48, 11.0)})))
    assert audit["calibration"] is None
    assert audit["baseline"]["annual_kwh"] == approx(8760 * (main_kw(10) + station_kw(1)), rel=1e-3)
    assert any("so it is not used" in each for each in audit["warnings"])


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ({"zones": {"z": REGULATOR | {"set_pressure": "8 barg"}}}, "a regulator cannot raise"),
        ({"zones": {"z": REGULATOR}, "pressure_reduction": "2 bar"}, "a regulator cannot raise"),
        ({"zones": {"z": REGULATOR}, "pressure_reduction": "9 bar"}, "no pressure"),
        ({"zones": {"z": BOOSTER}}, "in two zones"),
        ({"zones": {"z": REGULATOR | {"consumers": []}}}, "empty"),
        ({"zones": {"z": REGULATOR | {"set_presure": "6 barg"}}}, "set_pressure"),
        ({"zones": {"laser": {"supply": "main"}}}, "cannot join a zone to the main"),
        ({"zones": "laser"}, "must be a section"),
        ({"add": {"booster": 1}}, "is a booster"),
        ({"remove": {"small": 1}}, "main station has 0"),
    ],
)
def test_a_faulty_zone_is_refused(measure, words):
    with pytest.raises(optdesign.InputError, match=words):
        plant(MAIN | {"zones": {"laser": STATION}}, {"m": measure})
