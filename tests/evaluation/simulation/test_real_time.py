"""Logs, timed events and intermittent consumers."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from optdesign.evaluation.simulation import runs, simulate
from optdesign.study.demand import Consumer, Event
from optdesign.study.equipment import Receiver
from tests.evaluation.simulation.plants import CONTROLS, loads, log, seeded_design, station, unit, week


def fall_bar(case):
    return simulate(*case).to_dict()["pressure"]["fall_bar"]


@pytest.fixture(scope="module")
def logged_week():
    return simulate(*station([unit(), unit(), unit("vsd", 0.12)], 0.2, 6, series=week(0.2)))


def test_a_week_draws_the_logged_air_at_about_the_steady_power(logged_week):
    run = logged_week.runs.iloc[0]
    assert run.duration_s == 7 * 86_400
    assert run.drawn_m3 == approx(week(0.2).flows_m3_s.sum() * 60, rel=1e-12)
    assert run.delivered_m3 == approx(run.drawn_m3 + run.stored_m3, rel=1e-12)
    assert run.power_kw == approx(run.steady_power_kw, rel=0.02)


def test_a_long_trace_is_thinned_and_keeps_its_extremes(logged_week):
    result = logged_week.to_dict()
    (trace,), pressure = result["traces"], result["pressure"]
    assert len(json.dumps(result)) < 150_000 and trace["time_s"] == sorted(trace["time_s"])
    assert pressure["lowest_barg"] < 7
    assert min(trace["pressure_barg"]) == approx(pressure["lowest_barg"], abs=1e-6)
    assert max(trace["pressure_barg"]) == approx(pressure["highest_barg"], abs=1e-6)


def test_an_unforeseen_step_waits_for_the_start_delay():
    # The running unit covers 0.1 of the 0.16 m³/s, and 6 m³ of storage the rest for 30 s.
    assert fall_bar(station([unit("vsd")] * 2, 0.2, 6, series=log([0.05, 0.16, 0.16]))) == approx(0.3)


@pytest.mark.parametrize("series", [log([0.05, 0.16], 3600), log([0.05, 0, 0, 0, 0.16]), log([0.16, 0.05, 0.16], 30)])
def test_no_dip_after_a_coarse_reading_a_stop_or_a_brief_lull(series):
    assert fall_bar(station([unit("vsd")] * 2, 0.2, 6, series=series)) == 0


def test_a_unit_that_is_no_longer_needed_idles_and_then_stops():
    traces = simulate(*station([unit(id="a")] * 2, 0.2, 6, series=log([0.2, 0.1, 0.1, 0.1]))).traces
    idle = traces[traces["a #2 state"] == "unloaded"]
    assert (idle.time_s.min(), idle.time_s.max()) == (60, 120)
    assert (idle["a #2 power_kw"].iloc[0], idle["a #2 power_kw"].iloc[-1]) == approx((40, 10.4), abs=0.05)
    assert set(traces["a #2 state"][traces.time_s > 120]) == {"stopped"}


def test_the_sequencer_does_not_hunt_between_two_near_equals():
    small, large = unit("vsd", 0.1, id="small"), unit("vsd", 0.15, id="large", power_w=59e3)
    simulation = simulate(*station([small, large], 0.1, 6, series=log([0.101, 0.099] * 20)))
    assert list(simulation.compressors.stopped_share) == [0, 1]


def test_an_event_comes_on_top_of_the_highest_load():
    events = (Event(start_s=100, duration_s=20, flow_m3_s=0.08),)
    simulation = simulate(*station([unit("vsd")], 0.06, 2, profile=loads(0.6, 1.0), events=events))
    assert list(simulation.runs.lowest_barg) == approx([7, 7, 7 - 0.04 * 20 / 2])
    assert simulation.to_dict()["power"]["mean_kw"] == approx(simulation.runs.power_kw[:2].mean())


def test_repeated_events_that_the_station_cannot_make_up_fail():
    events = (Event(start_s=0, duration_s=5, flow_m3_s=0.09, period_s=10),)
    simulation = simulate(*station([unit("vsd")], 0.06, 20, events=events))
    assert list(simulation.rules.rule[~simulation.rules.ok]) == ["capacity"]


def test_events_are_added_to_a_log():
    events = (
        Event(start_s=30, duration_s=10, flow_m3_s=0.02, period_s=60),
        Event(start_s=900, duration_s=1, flow_m3_s=1),
    )
    simulation = simulate(*station([unit("vsd")], 0.05, series=log([0.05] * 5), events=events))
    assert simulation.runs.drawn_m3[0] == approx(15 + 1)
    assert any("log ends before" in warning for warning in simulation.warnings)


@pytest.mark.parametrize("count", [1, 40])
def test_an_event_at_a_node_lowers_the_pressure_there(count):
    study, design = seeded_design(1)
    design = replace(design, pipes={**design.pipes, "drop coating 1": "1/2"})

    def lowest_barg(node):
        events = [Event(start_s=900 * n, duration_s=1, flow_m3_s=0.01 - n * 1e-5, node=node) for n in range(count)]
        consumers = simulate(replace(study, demand=replace(study.demand, events=events)), design).consumers
        return consumers.set_index("name").lowest_pressure_barg

    lost_bar = lowest_barg("") - lowest_barg("coating 1")
    assert lost_bar["Coating machine 1"] > 0.05 > lost_bar["Coating machine 2"] > 0


def press(need_pag, flow_m3_s=0.1):
    """A steady 0.05 m³/s, and a press that draws for 10 s in every 100."""
    steady = Consumer(name="steady", flow_m3_s=0.05, pressure_pag=5e5)
    return steady, Consumer(name="press", flow_m3_s=flow_m3_s, pressure_pag=need_pag, load_factor=0.1, event_s=10)


def test_storage_rides_a_burst_where_the_consumers_have_pressure_to_spare():
    simulation = simulate(*station([unit("vsd")] * 2, 0, 2, consumers=press(6e5), profile=loads(1.0)))
    assert simulation.runs.lowest_barg[0] == approx(7 - 0.05 * 10 / 2)
    assert simulation.runs.flow_m3_min[0] == approx(0.06 * 60)
    assert simulation.compressors.stopped_share[1] == 1


def test_a_unit_stands_ready_for_a_burst_where_they_have_none():
    simulation = simulate(*station([unit()] * 2, 0, 2, consumers=press(7e5), profile=loads(1.0)))
    assert simulation.runs.lowest_barg[0] == 7 and not simulation.compressors.stopped_share.any()
    assert any("above the steady model" in warning for warning in simulation.warnings)


@pytest.mark.parametrize("share", [1.0, 0.7])
def test_a_local_receiver_hides_the_burst_from_the_station(share):
    study, design = station([unit("vsd")], 0, 2, consumers=press(5e5, 0.3), profile=loads(share))
    assert not simulate(study, design).ok
    receivers = {**study.catalogs.receivers, "local": Receiver(id="local", volume_m3=1.5, price=1)}
    study = replace(study, catalogs=replace(study.catalogs, receivers=receivers))
    simulation = simulate(study, replace(design, local_receivers={"press": "local"}))
    assert simulation.ok and simulation.runs.lowest_barg[0] == 7
    assert simulation.runs.flow_m3_min[0] == approx(share * 0.08 * 60)
    assert simulation.consumers.needed_barg[1] == approx(5 + 0.27 * 10 / 1.5)


def test_a_log_beyond_the_limit_is_run_around_its_peak(monkeypatch):
    monkeypatch.setattr(runs, "MOST_CHANGES", 10)
    simulation = simulate(*station([unit("vsd")], 0.1, series=log([0.05] * 50 + [0.09] + [0.05] * 50)))
    assert simulation.runs.drawn_m3[0] == approx((9 * 0.05 + 0.09) * 60)
    assert any("around the log's peak" in warning for warning in simulation.warnings)


@pytest.mark.parametrize("seed", range(40))
def test_any_station_conserves_air_and_keeps_within_empty_and_cut_out(seed):
    random = np.random.default_rng(seed)
    kinds = list(CONTROLS.values())
    units = [kinds[index] for index in random.integers(len(kinds), size=random.integers(1, 5))]
    flows_m3_s = random.choice([0, 0.03, 0.1, 0.2, *random.uniform(0, 0.12 * len(units), 8)], 60)
    demand = {"series": log(flows_m3_s, random.choice([1, 20, 60, 900]))} if seed % 2 else {"profile": loads(0.3, 1.7)}
    demand["events"] = (Event(start_s=7.0, duration_s=9, flow_m3_s=random.uniform(0, 0.1), period_s=31),)
    demand["reference_pressure_pag"] = [None, 6e5][seed // 2 % 2]
    rules = {"start_delay_s": random.choice([0, 30, 200])}
    case = station(units, 0, random.uniform(0.3, 8), rules, consumers=press(6.8e5), leakage=0.3, **demand)
    result = simulate(*case).to_dict()
    assert result["runs"] and json.dumps(result, allow_nan=False)
    for run in result["runs"]:
        assert run["delivered_m3"] == approx(run["drawn_m3"] + run["stored_m3"], rel=1e-8)
        assert 0 <= run["lowest_barg"] <= run["highest_barg"] <= 7.5
