"""`simulate` with pressure zones, against sums by hand. At a site of 1 bar, 1 m³ of storage gives 1 m³ of air a bar."""

import numpy as np
import pandas
import pytest
from pytest import approx

import optdesign
from tests.zoned_plant import BOOSTER, CATALOGS, LASER, MAIN, REGULATOR, STATION, TOOLS, shop

GAUGES = {"name": "Gauges", "flow": "1 m3/min", "pressure": "4 barg"}
LOW = REGULATOR | {"consumers": ["Gauges"], "set_pressure": "4 barg"}
KW_PER_M3_MIN = 6
"""Of the main's drive, at 7 barg."""


def simulated(study, main=MAIN, trip=False, **zones):
    design = main | {"zones": zones, "pipes": {pipe.id: "1" for pipe in study.pipes}}
    return optdesign.simulate(study, design, trip).to_dict()


def plant(consumers=(LASER, TOOLS), **keys):
    return shop(consumers, **{"rules__control_band": "0.5 bar"} | keys)


def work(inlet_bara, discharge_bara):
    return (discharge_bara / inlet_bara) ** (2 / 7) - 1


def by_name(rows):
    return {row["name"]: row for row in rows}


def with_main(**keys):
    """The catalog of compressors, with another kind of unit as "main"."""
    size = {"id": "main", "capacity": "15 m3/min", "pressure": "7 barg", "max pressure": "9 barg", "power": "90 kW"}
    return [size | {"price": 1} | keys, *CATALOGS["compressors"][1:]]


ONE_AT_A_TIME = with_main(**{"control": "vsd", "min flow": "1 m3/min", "min flow power": "10 kW"})
"""Two of these never share a load that one can meet."""


@pytest.mark.parametrize(
    ("user", "zone", "main_m3_min", "zone_kw"),
    [
        (LASER, STATION, 10, 15 / 1.5 * work(1, 13.25) / work(1, 14)),
        (LASER, BOOSTER, 11, 4 / 2 * work(8, 13.25) / work(8, 16)),
        (GAUGES | {"regulated": False}, LOW, 10 + 5 / 8, 0),
    ],
    ids=["station", "booster", "regulator"],
)
def test_power_by_hand(user, zone, main_m3_min, zone_kw):
    result = simulated(plant([user, TOOLS], demand__reference_pressure="7 barg"), apart=zone)
    expected_kw = KW_PER_M3_MIN * main_m3_min + zone_kw
    assert result["status"] == "pass"
    assert result["power"]["mean_kw"] == approx(result["runs"][0]["power_kw"]) == approx(expected_kw, rel=1e-3)
    assert result["power"]["steady_kw"] == approx(expected_kw, rel=1e-3)
    assert result["zones"][0]["power"]["mean_kw"] == approx(zone_kw, rel=5e-3)
    assert {row["name"]: row["zone"] for row in result["consumers"]} == {"Tools": None, user["name"]: "apart"}


@pytest.mark.parametrize("control", ["load/unload", "modulating", "vsd"])
@pytest.mark.parametrize("zones", [{"high": STATION}, {"high": BOOSTER}, {"high": BOOSTER, "low": LOW}])
def test_power_is_near_the_steady_figure_at_each_load(control, zones):
    profile = [{"hours": 2000, "load": f"{percent} %"} for percent in (30, 100)]
    keys = {"demand__profile": profile, "demand__leakage": "10 %", "demand__reference_pressure": "7 barg"}
    study = plant([LASER, TOOLS, GAUGES], catalogs__compressors=with_main(control=control), **keys)
    runs = simulated(study, **zones)["runs"]
    assert [run["power_kw"] for run in runs] == approx([run["steady_power_kw"] for run in runs], rel=0.02)


def test_the_main_sees_the_booster_load_and_rest():
    result = simulated(plant(), laser=BOOSTER)
    assert set(result["traces"][0]["demand_m3_min"]) == {10, 12}
    # It fills 2 m³ by half a bar at 1 m³/min, and the laser empties that as fast.
    assert result["zones"][0]["runs"][0]["cycles_per_hour"] == approx(30, rel=0.01)


def test_air_is_conserved_across_zones():
    study = plant(
        [LASER, TOOLS, GAUGES], demand__leakage="10 %", catalogs__compressors=with_main(control="load/unload")
    )
    result = simulated(study, high=BOOSTER | {"dryers": {"towers": 1}}, low=LOW)
    main, high, low = (each["runs"][0] for each in (result, *result["zones"]))
    minutes = main["duration_s"] / 60
    # Each consumer has a tenth more in leaks, and the towers purge 15 % of 2 m³/min.
    assert high["drawn_m3"] == approx((1.1 + 0.3) * minutes)
    assert low["drawn_m3"] == approx(1.1 * minutes)
    stored_m3 = 2 * (result["zones"][0]["traces"][0]["pressure_barg"][-1] - 12)
    assert high["stored_m3"] == approx(stored_m3, abs=1e-5) != 0
    passed_on_m3 = main["delivered_m3"] - main["stored_m3"] - 11 * minutes
    assert passed_on_m3 == approx((1.4 + 1.1) * minutes + stored_m3, abs=1e-4)


def test_a_log_is_shared_between_the_zones():
    flows = np.random.default_rng(1).uniform(2, 11, 180)
    log = pandas.DataFrame({"Time": pandas.date_range("2026-01-05", periods=180, freq="min"), "Flow (m3/min)": flows})
    result = simulated(plant(demand__profile=log), laser=BOOSTER)
    main, zone = result["runs"][0], result["zones"][0]["runs"][0]
    assert zone["drawn_m3"] == approx(flows.sum() / 11)
    assert main["drawn_m3"] == approx(flows.sum() + zone["stored_m3"])
    assert result["power"]["mean_kw"] == approx(result["power"]["steady_kw"], rel=0.02)


def test_a_boosted_burst_reaches_the_main_only_through_the_booster():
    bursting = LASER | {"flow": "6 m3/min", "duration": "10 s", "repeat rate": "60 /h"}
    result = simulated(plant([bursting, TOOLS]), laser=BOOSTER | {"inlet_pressure": "7 barg"})
    assert set(result["zones"][0]["traces"][0]["demand_m3_min"]) == {0, 6}
    assert max(result["traces"][0]["demand_m3_min"]) == 12
    assert result["runs"][0]["flow_m3_min"] == approx(11, rel=1e-3)


def piped(**keys):
    users = [LASER | {"node": "cell"}, TOOLS | {"node": "room"}]
    return plant(users, pipes=["room-hall", "hall-cell"], **keys)


def test_an_event_in_a_zone_is_drawn_once():
    event = {"start": "60 s", "duration": "30 s", "flow": "2 m3/min", "node": "cell"}
    result = simulated(piped(demand__events=[event]), laser=BOOSTER)
    main, zone = (by_name(each["runs"])["Events"] for each in (result, result["zones"][0]))
    assert zone["drawn_m3"] == approx(690 / 60 + 1)
    assert main["drawn_m3"] == approx(11 * 690 / 60 + 1 + zone["stored_m3"])


def test_the_pipes_to_a_booster_carry_its_loaded_flow():
    study = plant([LASER | {"node": "hall"}, TOOLS | {"node": "hall"}], pipes=["room-hall"])
    inlet = simulated(study, laser=BOOSTER | {"inlet_pressure": "7 barg"})["zones"][0]["inlet"]
    # The same pipe with 12 m³/min through it, and no zones.
    loaded = plant([TOOLS | {"node": "hall", "flow": "12 m3/min"}], pipes=["room-hall"])
    assert inlet["lowest_pressure_barg"] == approx(simulated(loaded)["consumers"][0]["lowest_pressure_barg"])


def test_a_dip_of_the_main_reaches_the_consumers_behind_a_regulator():
    # 17 m³/min against 15, for 3 min from 12 m³: down to 6.5 barg at 1/6 bar a minute, and back at 5/12.
    event = {"start": "60 s", "duration": "180 s", "flow": "7 m3/min"}
    study = plant([TOOLS | {"pressure": "6.1 barg"}], demand__events=[event], rules__ride_through=True)
    result = simulated(study, shop=REGULATOR | {"set_pressure": "6.25 barg"})
    (zone,), (tools,) = result["zones"], result["consumers"]
    seconds_per_bar = 60 * (6 + 12 / 5)
    assert (zone["inlet"]["dip_bar"], zone["inlet"]["longest_dip_s"]) == approx((0.25, 0.25 * seconds_per_bar))
    assert (zone["pressure"]["lowest_barg"], zone["pressure"]["highest_barg"]) == approx((6.0, 6.25))
    assert (tools["dip_bar"], tools["longest_dip_s"]) == approx((0.1, 0.1 * seconds_per_bar))
    assert result["status"] == "fail"
    assert '"Tools"' in result["reasons"][0]
    assert 'inlet pressure of zone "shop"' in result["reasons"][0]


def test_storage_rides_a_burst_so_that_no_unit_idles_for_a_booster():
    # 15 m³/min meets the tools and a loaded booster. The press takes 0.8 m³ more, of the 1.08 that can be spared.
    press = {"name": "Press", "flow": "10 m3/min", "pressure": "6.9 barg", "duration": "5 s", "repeat rate": "12 /h"}
    study = plant([LASER, TOOLS, press], catalogs__compressors=with_main(control="load/unload"))
    result = simulated(study, MAIN | {"compressors": {"main": 2}}, laser=BOOSTER | {"inlet_pressure": "6.5 barg"})
    assert result["compressors"][1]["stopped_share"] == approx(1)
    assert not any(each["dips"] for each in result["consumers"])


def test_a_regulated_outlet_falls_at_once_when_the_pipes_take_an_event():
    users = [GAUGES | {"node": "hall"}, TOOLS | {"node": "hall", "flow": "1 m3/min"}]
    event = {"start": "60 s", "duration": "30 s", "flow": "3 m3/min", "node": "hall"}
    study = plant(users, pipes=["room-hall"], demand__events=[event])
    traces = simulated(study, low=LOW | {"set_pressure": "6.2 barg"})["zones"][0]["traces"]
    (trace,) = (each for each in traces if each["run"] == "Events")
    at_the_start = [barg for at_s, barg in zip(trace["time_s"], trace["pressure_barg"], strict=True) if at_s == 60]
    assert at_the_start[0] == 6.2 > at_the_start[-1]


def test_a_regulator_must_pass_each_burst():
    bursting = GAUGES | {"flow": "30 m3/min", "duration": "2 s", "repeat rate": "60 /h"}
    result = simulated(plant([bursting, TOOLS]), low=LOW)
    assert result["reasons"][0].startswith('Zone "low": The regulators pass at most')


def test_a_flow_controller_makes_the_storage_usable():
    # 10 m³/min for a start of 50 s takes 0.69 bar from 12 m³: more than the band, but not down to 6.2 barg.
    study, main = (
        plant([TOOLS], rules__start_delay="50 s", catalogs__compressors=ONE_AT_A_TIME),
        MAIN | {"compressors": {"main": 2}},
    )
    assert simulated(study, main, trip=True)["status"] == "fail"
    result = simulated(study, main, trip=True, all=REGULATOR | {"regulators": {"controller": 1}})
    assert (result["status"], result["trip"]["dipping_consumers"]) == ("pass", 0)
    assert (result["rules"][0]["value"], result["rules"][0]["limit"]) == approx((10 * 50 / 60 / 12, 0.8))
    assert result["zones"][0]["pressure"]["lowest_barg"] == 6


def test_each_station_trips_in_turn():
    study, main = (
        plant(rules__start_delay="30 s", catalogs__compressors=ONE_AT_A_TIME),
        MAIN | {"compressors": {"main": 2}},
    )
    result = simulated(study, main, trip=True, laser=BOOSTER | {"compressors": {"booster": 2}})
    (zone,) = result["zones"]
    # The booster is loaded when the main's unit drops out, and stays so for a minute.
    assert result["pressure"]["fall_bar"] == approx(12 * 0.5 / 12)
    assert result["trip"]["recovery_s"] == approx(30 + 30 + 60 * (6 - 3 * 0.5) / 5)
    assert (zone["pressure"]["fall_bar"], zone["trip"]["recovery_s"]) == approx((0.5 / 2, 30 + 30))
    assert zone["inlet"]["dip_bar"] == approx(0.5)
    feeding = by_name(result["runs"])["Trip in laser"]
    assert feeding["drawn_m3"] == approx(10 * feeding["duration_s"] / 60 + zone["runs"][0]["delivered_m3"])

    alone = simulated(study, main, trip=True, laser=STATION)
    assert alone["pressure"]["fall_bar"] == approx(10 * 0.5 / 12)
    assert alone["status"] == "fail"
    assert all(reason.startswith('Zone "laser": ') for reason in alone["reasons"])


@pytest.mark.parametrize(("volume", "words"), [(None, "no storage"), ("1 l", "would cycle")])
def test_a_zone_that_cannot_run_is_named(volume, words):
    receivers = [CATALOGS["receivers"][0], {"id": "bottle", "volume": volume or "1 l", "price": 1}]
    result = simulated(plant(catalogs__receivers=receivers), laser=BOOSTER | ({} if volume else {"receivers": {}}))
    (reason,) = result["reasons"]
    assert reason.startswith('Zone "laser": ')
    assert words in reason
    assert result["zones"] == result["runs"] == []
