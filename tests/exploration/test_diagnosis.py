"""The reasons for infeasibility, on the workshop, where the smallest change can be worked out by hand."""

from dataclasses import replace
from pathlib import Path

import pytest

import optdesign
from optdesign.study.site import Purity
from tests import zoned_plant
from tests.evaluation import workshop

USER = workshop.STUDY.demand.consumers[0]


def conflicts(**sections):
    result = optdesign.solve(workshop.study(**sections), time_limit=300)
    assert (result.status, result.to_dict()["design"]) == ("infeasible", None)
    return {conflict.rule: conflict for conflict in result.conflicts}


def number(conflict):
    (value,) = conflict.change.values()
    return float(str(value).split()[0])


def test_each_rule_that_would_do_alone_is_named_with_its_smallest_change():
    # Four tanks hold 20 m³ × 0.7 bar, which is 233 s of the smaller compressor; 300 s takes 25.7 m³.
    found = conflicts(rules={"hold_time_s": 300})
    assert set(found) == {"hold_time", "receiver_count"}
    assert found["hold_time"].change == {"rules.hold_time": "233 s"}
    assert found["receiver_count"].change == {"rules.max_receivers": 6}


def test_the_velocity_and_its_place():
    # 0.1 m³/s of free air at 8.2 bara, the highest header, in a 100 mm bore is 1.55 m/s.
    users = {"consumers": (replace(USER, node="a"),)}
    found = conflicts(network=workshop.network("sa"), demand=users, rules={"max_velocity_m_s": 1})
    assert (found["velocity"].where, number(found["velocity"])) == ("sa", pytest.approx(1.56, abs=0.021))


def test_two_faults_are_both_named():
    found = conflicts(economics={"budget": 10_000}, air={"dew_point_k": 200.0})
    assert set(found) == {"budget", "dew_point"}
    assert all("Together" in conflict.text for conflict in found.values())


def test_a_dew_point_that_no_dryer_reaches():
    assert conflicts(air={"dew_point_k": 200.0})["dew_point"].change == {"air.dew_point": "-40 degC"}


def test_a_pressure_beyond_every_compressor():
    found = conflicts(demand={"consumers": (replace(USER, pressure_pag=10e5),)})
    assert "to 7.2 barg" in found["consumer_pressure"].text or "to 7.1" in found["consumer_pressure"].text


def test_what_no_rule_can_mend():
    assert "largest compressor" in conflicts(demand={"consumers": (replace(USER, flow_m3_s=9),)})["redundancy"].text
    assert "coalescing" in conflicts(air={"quality": Purity(1, None, None)})["filtration"].text


def test_the_change_offered_can_be_typed_as_it_is_and_works():
    path, overrides = Path(__file__).parents[2] / "studies" / "pharma-plant", {"rules.max_compressors": 1}
    result = optdesign.solve(optdesign.load_study(path, overrides), time_limit=300)
    assert [reason.split(":")[0] for reason in result.reasons] == ["redundancy", "compressor_count"]
    assert result.conflicts[0].cost < result.conflicts[1].cost
    for conflict in result.conflicts:
        assert optdesign.solve(optdesign.load_study(path, overrides | conflict.change), gap=0.1).ok


def test_a_pipe_that_chokes_at_its_widest_is_named_with_the_bore_that_it_needs():
    # 31.5 m³/min with leaks is 0.0759 m³/s at 7.01 bara, which takes a bore of 127 mm at 6 m/s.
    (conflict,) = optdesign.solve(Path(__file__).parents[1] / "cases" / "search" / "unnamed-choke").conflicts
    assert (conflict.rule, conflict.where) == ("choked_flow", "feed")
    assert '"feed" needs a bore of about 127 mm' in conflict.text


def test_one_model_is_allowed_but_none_is_large_enough():
    shop = {"demand.consumers": [{"name": "line", "flow": "10 m3/min", "pressure": "6 barg"}]}
    fixed = {"control": "load/unload", "pressure": "7 barg", "max pressure": "8 barg", "price": 20000}
    shop["catalogs.compressors"] = [{"id": "small", "capacity": "4.5 m3/min", "power": "28 kW", **fixed}]
    shop |= {"economics.electricity_price": "0.1 /kWh", "rules.max_compressor_models": 1, "rules.max_compressors": 3}
    result = optdesign.solve(optdesign.load_study(shop))
    assert result.status == "infeasible"
    assert [conflict.change for conflict in result.conflicts] == [
        {"rules.spare_compressors": 0},
        {"rules.max_compressors": 4},
    ]
    assert "add larger compressors to the catalog" in result.reasons[0]


def test_a_pipe_that_cannot_stand_the_pressure_is_named_before_a_lower_need_is_offered():
    laser = zoned_plant.LASER | {"node": "cell"}
    weak = {"material": "steel-sch40", "size": "2", "inner diameter": "50 mm", "roughness": "0 mm", "price": "50 /m"}
    pipes = [weak | {"max pressure": "10 barg"}]
    study = zoned_plant.shop([laser, zoned_plant.TOOLS | {"flow": "1 m3/min"}], ["room-cell"], catalogs__pipes=pipes)
    first, *others = optdesign.solve(study, time_limit=300).conflicts
    assert 'Pipe "room-cell" is rated for 10 barg' in first.text and others[0].rule == "consumer_pressure"
