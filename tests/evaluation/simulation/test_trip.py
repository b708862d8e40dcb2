from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.simulation import simulate
from optdesign.study.equipment import Dryer
from tests.evaluation.simulation.plants import seeded_design, station, unit


def test_a_trip_by_hand():
    # 0.08 m³/s for 30 s from 6 m³ is 0.4 bar, which the spare's surplus of 0.02 m³/s puts back in 120 s.
    # The consumer is short for the last quarter of the fall and the first quarter of the rise.
    result = simulate(*station([unit(id="a")] * 2, 0.08, 6, need_pag=6.7e5), trip=True).to_dict()
    assert result["status"] == "pass"
    assert result["pressure"]["lowest_barg"] == approx(6.6)
    event = {"compressor": "a #1", "flow_m3_min": 4.8, "start_delay_s": 30, "recovery_s": 150}
    assert result["trip"] == approx(event | {"dipping_consumers": 1, "deepest_dip_bar": 0.1, "longest_dip_s": 37.5})
    (user,) = result["consumers"]
    assert user["dips"] and (user["lowest_pressure_barg"], user["longest_dip_s"]) == approx((6.6, 7.5 + 30))
    assert any("ride_through" in warning for warning in result["warnings"])


def test_the_spare_starts_and_then_delivers():
    traces = simulate(*station([unit(id="a")] * 2, 0.08, 6, {"start_delay_s": 12}), trip=True).traces
    assert set(traces["a #1 state"]) == {"tripped"} and not traces["a #1 power_kw"].any()
    assert set(traces["a #2 state"][traces.time_s < 12]) == {"starting"}
    assert traces.time_s[traces["a #2 state"] == "loaded"].min() == 12


def test_the_running_trim_takes_up_what_it_can():
    # The base unit trips. The other goes flat out, so storage gives 0.13 − 0.06 m³/s for 30 s.
    units = [unit(), unit(), unit("vsd", 0.06)]
    assert simulate(*station(units, 0.13, 6), trip=True).to_dict()["pressure"]["fall_bar"] == approx(0.35)


def test_a_larger_unit_that_stands_still_is_not_the_one_to_trip():
    simulation = simulate(*station([unit(capacity_m3_s=0.5), unit(id="small")], 0.08, 6), trip=True)
    assert simulation.to_dict()["trip"]["compressor"] == "small"


@pytest.mark.parametrize(
    ("units", "flow_m3_s", "rules", "failed"),
    [
        (2, 0.08, {"hold_drop_pa": 0.4e5}, []),
        (2, 0.08, {"hold_drop_pa": 0.39e5}, ["hold_drop"]),
        (2, 0.08, {"ride_through": True}, ["ride_through"]),
        (2, 0.08, {"ride_through": True, "start_delay_s": 0}, []),
        (2, 0.1, {}, ["recovery"]),
        (2, 0.1001, {}, ["hold_drop", "recovery"]),
        (1, 0.05, {}, ["hold_drop", "recovery"]),
        (1, 0.0, {}, []),
    ],
)
def test_what_fails(units, flow_m3_s, rules, failed):
    simulation = simulate(*station([unit()] * units, flow_m3_s, 6, rules, need_pag=6.7e5), trip=True)
    assert list(simulation.rules.rule[~simulation.rules.ok]) == failed
    assert len(simulation.reasons) == len(failed) and simulation.ok == (not failed)


def test_without_a_spare_the_receiver_empties_and_the_dip_has_no_end():
    result = simulate(*station([unit()], 0.05), trip=True).to_dict()
    (trace,) = result["traces"]
    assert min(trace["pressure_barg"]) == 0 and trace["time_s"][trace["pressure_barg"].index(0)] == approx(280)
    assert result["trip"]["recovery_s"] is None
    assert result["consumers"][0]["dips"] and result["consumers"][0]["longest_dip_s"] is None


@pytest.mark.parametrize("seed", range(30))
def test_the_default_hold_rule_and_a_spare_pass_the_trip(seed):
    study, design = seeded_design(seed)
    assert all(check.ok for check in Evaluation(study, design).checks if check.rule in ("hold_time", "redundancy"))
    assert simulate(study, design, trip=True).reasons == []


@pytest.mark.parametrize("seed", range(18))
def test_no_consumer_dips_at_the_lowest_pressure_that_the_ride_through_rule_allows(seed):
    study, design = seeded_design(seed, ride_through=True, start_delay_s=[None, 10, 45][seed // 6])
    failing_pag, passing_pag = 4e5, 12e5
    while passing_pag - failing_pag > 100:
        trial = replace(design, set_pressure_pag=(failing_pag + passing_pag) / 2)
        if next(check for check in Evaluation(study, trial).checks if check.rule == "ride_through").ok:
            passing_pag = trial.set_pressure_pag
        else:
            failing_pag = trial.set_pressure_pag
    assert not simulate(study, replace(design, set_pressure_pag=passing_pag), trip=True).consumers.dips.any()


@pytest.mark.parametrize("seed", range(3))
def test_consumers_see_the_network_solved_at_the_lowest_pressure(seed):
    study, design = seeded_design(seed)
    simulation, evaluation = simulate(study, design, trip=True), Evaluation(study, design)
    fall_pa = simulation.to_dict()["pressure"]["fall_bar"] * 1e5
    state = evaluation.pipework.with_header_at(evaluation.header_pag - fall_pa)
    expected_barg = evaluation.pipework.at_consumers_pag(state.pressure_paa) / 1e5
    assert np.array(simulation.consumers.lowest_pressure_barg) == approx(expected_barg)


def test_an_empty_receiver_fails_whatever_fall_is_allowed():
    # 0.05 m³/s empties 2 m³ at 7 barg in 280 s. The spare has twice the flow, so it is the delay that is slow.
    rules = {"hold_drop_pa": 10e5, "start_delay_s": 600}
    simulation = simulate(*station([unit(id="a")] * 2, 0.05, 2, rules), trip=True)
    assert not simulation.ok and "receiver empties" in simulation.reasons[0]
    assert not any("barely" in warning for warning in simulation.warnings)


def test_what_is_assumed_of_a_dryer_is_said():
    dryer = Dryer(id="d", kind="heatless", capacity_m3_s=0.1, price=1)
    warnings = simulate(*station([unit(id="a")] * 2, 0.05, 6, dryer=dryer), trip=True).warnings
    assert any('"d" is assumed' in warning and "purge of 15 %" in warning for warning in warnings)
