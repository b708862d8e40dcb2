"""Each rule's value, by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from optdesign.evaluation import losses, record
from optdesign.evaluation.result import Result
from optdesign.study.demand import Consumer, Load
from optdesign.study.fields import Amount
from optdesign.study.site import Purity
from optdesign.study.units import Kind
from tests.evaluation.workshop import DESIGN, STUDY, bracket, check, evaluated, network, study

DENSITY = 1e5 / (287.05 * 293.15)


def user(name, node, flow_m3_s, **more):
    return Consumer(name=name, node=node, flow_m3_s=flow_m3_s, pressure_pag=more.pop("pressure_pag", 6e5), **more)


def test_the_station_rules():
    evaluation = evaluated({"compressors": {"vsd": 1, "fixed": 2}})
    assert evaluation.ok
    assert check(evaluation, "redundancy").value == pytest.approx(0.12)
    assert check(evaluation, "hold_time").value == pytest.approx(5 * 0.7 / 0.1)
    assert check(evaluation, "capacity_time").value == pytest.approx(5 / 0.12)
    cycling = check(evaluation, "cycling")
    assert (cycling.where, cycling.value) == ("fixed", pytest.approx(0.06 / (4 * 5 * 0.7)))


def test_a_hold_event_of_its_own():
    rules = {"hold_flow": Amount(0.25, Kind.RATIO), "hold_drop_pa": 5e4}
    assert check(evaluated(rules=rules), "hold_time").value == pytest.approx(5 * 0.5 / 0.025)


@pytest.mark.parametrize(
    ("rule", "design", "sections"),
    [
        ("redundancy", {"compressors": {"vsd": 1, "fixed": 1}}, {}),
        ("consumer_pressure", {"set_pressure_pag": 6.05e5}, {}),
        ("max_pressure", {"set_pressure_pag": 7.4e5}, {}),
        ("compressor_count", {"compressors": {"vsd": 6}, "receivers": {"tank": 2}}, {}),
        ("receiver_count", {"receivers": {"tank": 5}}, {}),
        ("hold_time", {}, {"rules": {"hold_time_s": 36}}),
        ("capacity_time", {}, {"rules": {"capacity_time_s": 51}}),
        ("cycling", {}, {"rules": {"max_cycles_per_hour": 5}}),
        ("motor_power", {}, {"rules": {"max_motor_power_w": 30e3}}),
        ("oil_free", {}, {"air": {"oil_free": True}}),
        ("dew_point", {}, {"air": {"dew_point_k": 276.15}}),
        ("filtration", {}, {"air": {"quality": Purity(3, None, None)}}),
        ("budget", {}, {"economics": {"budget": 25_199}}),
        ("ride_through", {"set_pressure_pag": 6.6e5}, {"rules": {"ride_through": True}}),
    ],
)
def test_one_fault_fails_one_rule(rule, design, sections):
    assert [each.rule for each in evaluated(design, **sections).checks if not each.ok] == [rule]


def test_storage_holds_nothing_below_the_atmosphere_and_no_flow_for_ever():
    assert check(evaluated(rules={"hold_drop_pa": 20e5}), "hold_time").value == pytest.approx(5 * 7 / 0.1)
    assert evaluated(rules={"hold_flow": Amount(0.0, Kind.RATIO), "hold_time_s": 1e6}).ok


def test_a_drop_costs_what_running_that_much_lower_would_save():
    mostly_unloaded = {"profile": (Load(hours=1000, share=0.1),)}
    here, lower = (
        evaluated({"compressors": {"fixed": 3}, "set_pressure_pag": p}, demand=mostly_unloaded) for p in (7e5, 6.9e5)
    )
    saved_w = (here.operation.power_w - lower.operation.power_w)[0]
    assert losses.supplies(here)[0].drop_power_w == pytest.approx(saved_w, rel=0.002)


def test_a_value_on_its_limit_passes():
    assert evaluated({"set_pressure_pag": 6.1e5}, rules={"hold_time_s": 35}, economics={"budget": 25_200}).ok


def test_ride_through_takes_the_fall_from_cut_in():
    # 0.1 m³/s for 30 s from 5 m³ is 0.6 bar, and the filters take 0.1.
    assert check(evaluated(rules={"ride_through": True}), "ride_through").value == pytest.approx(6.3e5)


def test_purge_goes_by_the_rated_flow_unless_the_dew_point_is_controlled():
    design = {"dryers": {"heatless": 1}, "compressors": {"vsd": 3}}
    plain, controlled = evaluated(design), evaluated(design, air={"dew_point_control": True})
    assert plain.header_pag == pytest.approx(6.6e5)
    assert plain.operation.purge_m3_s == pytest.approx([0.03, 0.03])
    assert controlled.operation.purge_m3_s == pytest.approx([0.015, 0.0075])
    assert check(controlled, "redundancy").limit == pytest.approx(0.13)
    assert record.demand(plain)["annual_m3"] == pytest.approx(720_000)


def test_a_hot_day_derates_the_dryer():
    # The inlet is at 120 °F, where saturated air holds 1/0.56 as much water; 7 barg is 1.2 % above the rating.
    hot = evaluated({"dryers": {"heatless": 1}}, site={"max_temperature_k": 310.93})
    assert check(hot, "dryer_capacity").value == pytest.approx(0.2 * 0.557 * 1.012, rel=0.002)


def test_chosen_filters_replace_the_allowance():
    assert evaluated({"filters": {"general": 1}}, air={"quality": Purity(3, None, None)}).header_pag == 6.95e5


def test_leaks_grow_with_the_absolute_pressure():
    demand = {"leakage": 0.2, "reference_pressure_pag": 6.5e5, "profile": (Load(hours=1000, share=0.5),)}
    # The header's mean is 7 − 0.1 + 0.35 barg.
    assert evaluated(demand=demand).operation.flow_m3_s == pytest.approx(0.05 + 0.02 * 8.25 / 7.5)


def test_the_design_flow_is_at_least_the_peak_and_pipes_carry_three_factors():
    factors = {"leakage": 0.1, "omission": 0.1, "expansion": 0.2, "condensation": 0.05, "test_tolerance": 0.05}
    evaluation = evaluated(demand=factors)
    assert evaluation.design_m3_s == pytest.approx(0.16008, rel=1e-4)
    assert evaluation.pipework.draws_kg_s.sum() == pytest.approx(0.1452 * DENSITY)
    assert evaluated(demand={"profile": (Load(hours=10, flow_m3_s=0.3),)}).design_m3_s == pytest.approx(0.3)


def test_each_branch_carries_its_largest_consumer_flat_out():
    users = (user("big", "b", 0.04, load_factor=0.25), user("small", "c", 0.02, count=2, load_factor=0.5))
    pipework = evaluated(demand={"consumers": users}, network=network("sa", "ab", "ac")).pipework
    free_air = pipework.highest_velocity_m_s * math.pi / 400 * 7.9
    assert free_air == pytest.approx([0.04 + 0.02, 0.04, 0.02 + 0.01], rel=1e-3)
    assert pipework.design_state.flow_kg_s / DENSITY == pytest.approx([0.03, 0.01, 0.02])


def test_a_local_receiver_trades_flow_for_pressure():
    burst = {"consumers": (user("blast", "", 0.5, load_factor=0.1, event_s=10, pressure_pag=5e5),)}
    assert evaluated(demand=burst).design_m3_s == pytest.approx(0.5)
    buffered = evaluated({"local_receivers": {"blast": "tank"}}, demand=burst)
    assert (buffered.design_m3_s, buffered.storage_m3) == pytest.approx((0.05, 5))
    assert check(buffered, "consumer_pressure").limit == pytest.approx(5e5 + 0.45 * 10 / 5 * 1e5)


def test_a_ring_with_its_nearest_pipe_shut_is_a_line():
    users = {"consumers": (user("press", "a", 0.1),)}
    ring = check(evaluated(demand=users, network=network("sa", "ab", "bs"), rules={"ring_outage": True}), "ring_outage")
    line = check(evaluated(demand=users, network=network("ab", "bs")), "consumer_pressure")
    assert (ring.where, ring.value) == ("press (a), with sa shut", pytest.approx(line.value))


def test_the_drop_to_a_consumer_adds_up_by_cause():
    evaluation = evaluated(
        {"dryers": {"heatless": 1}},
        demand={"consumers": (user("press", "b", 0.1),)},
        network=network("sa", "ab", "bs", elevations={"b": 10}),
    )
    (supply,) = losses.supplies(evaluation)
    drops = supply.drops_pa
    assert sum(drops.values()) == pytest.approx(7e5 - supply.pressure_pag)
    assert drops["fittings"] == pytest.approx(drops["pipes"] / 2)
    assert drops["elevation"] == pytest.approx(7.6 * DENSITY * 9.81 * 10, rel=2e-3)


def test_surplus_pressure_is_priced_by_the_isentropic_term():
    waste = {each.cause: each.cost for each in losses.wastes(evaluated())}
    saved = {"surplus pressure": 1 - bracket(6.1) / bracket(7), "pressure drop": 1 - bracket(6.9) / bracket(7)}
    assert waste == pytest.approx({cause: 8_000 * share for cause, share in saved.items()})


def test_a_choked_pipe_is_a_failed_rule():
    evaluation = evaluated(demand={"consumers": (user("flood", "a", 50),)}, network=network("sa"))
    assert check(evaluation, "choked_flow").where == "sa"
    assert evaluation.pipework.design_state.pressure_paa.min() == pytest.approx(1e5)


def test_no_storage_at_all_gives_a_result_without_infinities():
    keys = Result.of_check(STUDY, replace(DESIGN, receivers={}, compressors={"fixed": 3})).to_dict()
    cycling = next(rule for rule in keys["rules"] if rule["rule"] == "cycling")
    assert (keys["status"], cycling["value"], keys["operation"][0]["cycles_per_hour"]) == ("fail", None, None)


def test_savings_against_the_existing_plant():
    existing = replace(DESIGN, compressors={"vsd": 2}, set_pressure_pag=7.3e5)
    result = Result.of_check(study(existing=existing), replace(DESIGN, compressors={"vsd": 2, "fixed": 1}))
    # Before, 80,000 kWh at 0.3 bar more. After, 37 kW × 1,000 h + 18.99 kW × 2,000 h, and 200 more upkeep.
    after_kwh = 37_000 + 2_000 * (21 * bracket(7.35) / bracket(7) * 5 / 6 + 1)
    saving = 0.1 * (80_000 * bracket(7.3) / bracket(7) - after_kwh) - 200
    savings = result.savings
    assert (savings.investment, savings.yearly_saving) == pytest.approx((6_000, saving))
    assert savings.npv == pytest.approx(saving * 2.486852 - 6_000)
    assert np.sum(saving / (1 + savings.irr) ** np.arange(1, 4)) == pytest.approx(6_000)
    assert savings.payback_years is None
    actions = {(change.id, change.action): change.count for change in result.changes}
    assert actions == {("vsd", "keep"): 1, ("vsd", "standby"): 1, ("fixed", "add"): 1, ("tank", "keep"): 1}


def test_a_change_of_nothing_saves_nothing():
    savings = Result.of_check(study(existing=DESIGN), DESIGN).savings
    assert (savings.investment, savings.yearly_saving, savings.npv, savings.irr) == (0, 0, 0, None)
