"""The search over pressure zones, beyond what exhaustive search covers."""

import math
import threading

import pytest

import optdesign
from optdesign.optimisation.solve import optimise
from optdesign.optimisation.zones.layouts import layouts
from tests.zoned_plant import CATALOGS, LASER, MAIN, STATION, TOOLS, shop

GUNS = {"name": "Guns", "flow": "3 m3/min", "pressure": "3 barg", "regulated": "no"}
QUICK = {"rules__pressure_step": "0.5 bar", "rules__max_compressors": 2, "rules__max_receivers": 1}


def described(study):
    return {tuple((zone.supply, *sorted(zone.consumers)) for zone in each.values()) for each in layouts(study)}


def test_the_layouts_divide_the_consumers_by_pressure():
    assert described(shop([LASER, TOOLS, GUNS], rules__max_pressure_zones=2)) == {
        (),
        *(((supply, *names),) for supply in ("station", "booster") for names in (["Laser"], ["Laser", "Tools"])),
        *((("regulator", *names),) for names in (["Guns"], ["Guns", "Tools"], ["Guns", "Laser", "Tools"])),
    }


def test_two_lasers_on_different_branches_take_a_zone_each():
    users = [LASER | {"node": "a"}, LASER | {"name": "Laser 2", "node": "c"}, TOOLS | {"node": "b"}]
    pipes, both = ["room-a", "room-b", "b-c"], (("booster", "Laser"), ("booster", "Laser 2"))
    assert not any(
        zone[0] == "booster" for each in described(shop(users, pipes, rules__max_pressure_zones=2)) for zone in each
    )
    assert both in described(shop(users, pipes, rules__max_pressure_zones=3))


def test_each_further_zone_costs_no_more_and_the_design_checks_to_the_same_cost():
    studies = [
        shop([LASER, TOOLS, GUNS], demand__reference_pressure="7 barg", rules__max_pressure_zones=most, **QUICK)
        for most in (1, 2, 3)
    ]
    results = [optdesign.solve(study) for study in studies]
    assert [result.status for result in results] == ["optimal"] * 3
    assert results[0].cost["total"] > results[1].cost["total"] > results[2].cost["total"]
    assert {zone.supply for zone in results[2].design.zones.values()} == {"booster", "regulator"}
    assert optdesign.evaluate(studies[0], results[2].design.to_dict()).cost == pytest.approx(results[2].cost)
    (advisory,) = (each for each in results[0].to_dict()["advisories"] if each["rule"] == "pressure_zones")
    assert (advisory["where"], advisory["value"], advisory["limit"]) == ("Laser", 12, 6)


def test_an_existing_zone_is_a_candidate_by_default():
    result = optdesign.solve(shop(existing=MAIN | {"zones": {"laser": STATION}}, economics__budget=0, **QUICK))
    assert (result.status, result.design.zones["laser"].compressors) == ("optimal", {"small": 1})


def test_a_cancelled_search_keeps_its_design_and_claims_no_more_than_is_true():
    study, cancel = shop(rules__max_pressure_zones=2, **QUICK), threading.Event()
    best = optdesign.solve(study).cost["total"]
    stopped = optdesign.solve(study, cancel=cancel, progress=lambda told: told.best_cost and cancel.set())
    assert (stopped.status, stopped.stopped_by) == ("feasible", "interrupt")
    assert stopped.lower_bound <= best < stopped.cost["total"]


def test_a_sweep_compares_the_supplies_and_resumes_them(tmp_path):
    study = shop([LASER | {"zone": "laser"}, TOOLS], zones={"laser": {}}, **QUICK)
    vary = {"zones.laser.supply": ["station", "booster"]}
    first = optdesign.sweep(study, vary, workers=1, out=tmp_path)
    assert [run.design.zones["laser"].supply for run in first.runs] == ["station", "booster"]
    cheaper_first = optdesign.sweep(study, {"zones.laser.supply": ["booster", "station", "main"]}, workers=1)
    assert "not among those allowed" in cheaper_first.switches[0].why and not cheaper_first.runs[2].design.zones
    again = optdesign.sweep(study, vary, workers=1, out=tmp_path)
    assert [run.design for run in again.runs] == [run.design for run in first.runs]
    assert again.solved == 0


def test_a_held_design_fails_in_the_zone_that_runs_short():
    design = MAIN | {"zones": {"laser": STATION}}
    runs = optdesign.sweep(
        shop([LASER, TOOLS | {"flow": "5 m3/min"}]), {"demand.scale": ["100 %", "160 %"]}, design=design
    ).runs
    assert [run.status for run in runs] == ["pass", "fail"]
    assert "laser: station" in runs[1].reasons[0]


def test_a_zones_dryer_with_a_lower_peak_purge_can_spare_the_main_a_compressor():
    towers, (main, _, booster) = CATALOGS["dryers"][1], CATALOGS["compressors"]
    dryers = [
        towers | {"id": "big", "capacity": "30 m3/min"},
        towers | {"id": "little", "price": 2500, "purge": "16 %"},
        towers | {"id": "thrifty", "capacity": "20 m3/min", "purge": "1 %", "price": 60_000},
    ]
    study = shop(
        [LASER | {"zone": "laser"}, TOOLS | {"flow": "8 m3/min"}],
        zones={"laser": {"supply": "booster"}},
        catalogs__dryers=dryers,
        catalogs__compressors=[main, booster | {"capacity": "12 m3/min", "power": "24 kW"}],
        air__dew_point="-40 degC",
        air__dew_point_control=True,
        **QUICK,
    )
    design = optdesign.solve(study).design
    assert (design.compressors, design.zones["laser"].dryers) == ({"main": 1}, {"little": 1})


def test_a_regulated_zone_under_growth_and_bursts_reads_back():
    blast = {"name": "Blast", "flow": "3 m3/min", "pressure": "3 barg", "duration": "5 s", "repeat rate": "12 /h"}
    valve = CATALOGS["regulators"][0] | {"capacity": "10 m3/min"}
    users = [TOOLS | {"flow": "2 m3/min"}, GUNS | {"zone": "low", "flow": "1.5 m3/min"}, blast | {"zone": "low"}]
    study = shop(
        users, zones={"low": {"supply": "regulator"}}, catalogs__regulators=[valve], demand__growth="4 %", **QUICK
    )
    result = optdesign.solve(study)
    assert optdesign.evaluate(study, result.design.to_dict()).cost == pytest.approx(result.cost)


def test_the_existing_plant_is_no_candidate_if_its_zones_are_not_allowed():
    existing, zones = MAIN | {"set_pressure": "12 barg"}, {"laser": {"supply": "station"}}
    study = shop([LASER | {"zone": "laser"}, TOOLS], existing=existing, zones=zones, economics__budget=0, **QUICK)
    assert optimise(study).status == "infeasible"


def test_the_advisory_weighs_a_booster_and_heeds_a_zone_that_must_stay_on_the_main():
    def advised(study):
        return any("second pressure zone" in each for each in optdesign.solve(study).advisories)

    assert advised(shop(catalogs__compressors=CATALOGS["compressors"][::2], **QUICK))
    assert not advised(
        shop([LASER | {"zone": "z"}, TOOLS], zones={"z": {"supply": "main"}}, rules__max_pressure_zones=1, **QUICK)
    )


def test_the_advisory_weighs_every_range_of_pressure():
    study = shop([LASER, TOOLS, GUNS], **QUICK)
    one, two = (optdesign.solve(study.with_overrides({"rules.max_pressure_zones": count})) for count in (1, 2))
    assert [(zone.supply, zone.consumers) for zone in two.design.zones.values()] == [("booster", ("Laser",))]
    (advice,) = (each for each in one.advisories if "second pressure zone" in each)
    assert (
        "for it, fed by a booster" in advice and f"{100 - 100 * two.cost['total'] / one.cost['total']:.0f} %" in advice
    )


def test_three_zones_are_tried_only_after_two():
    study, cancel = shop([LASER, TOOLS, GUNS], demand__reference_pressure="7 barg", **QUICK), threading.Event()
    two = optimise(study.with_overrides({"rules.max_pressure_zones": 2}))
    costs = []

    def note(progress):
        costs.append(progress.best_cost or math.inf)
        if costs[-1] < two.cost["total"] * 0.999:
            cancel.set()

    optimise(study.with_overrides({"rules.max_pressure_zones": 3}), progress=note, cancel=cancel)
    assert cancel.is_set() and sorted({*costs})[1] == pytest.approx(two.cost["total"], rel=1e-3)
