"""The search over pressure zones, beyond what exhaustive search covers."""

import threading

import pytest

import optdesign
from optdesign.optimisation.zones.layouts import layouts
from tests.zoned_plant import LASER, MAIN, STATION, TOOLS, shop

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
