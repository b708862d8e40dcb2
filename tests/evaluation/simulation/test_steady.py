"""The simulation and the steady model check each other, and both answer to hand calculations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from optdesign.evaluation.simulation import simulate
from optdesign.inputs.studies.design_file import read_design
from optdesign.physics.compressor import Fleet
from optdesign.study.equipment import Dryer
from tests.evaluation.simulation.plants import CONTROLS, STUDIES, loads, plant, seeded_station, station, unit


@pytest.mark.parametrize("volume_m3", [0.5, 2, 10])
@pytest.mark.parametrize("control", CONTROLS)
def test_each_control_agrees_with_the_steady_model_from_10_to_100_percent(control, volume_m3):
    runs = simulate(*station([CONTROLS[control]], 0.1, volume_m3, profile=loads(*np.linspace(0.1, 1, 10)))).runs
    # A unit that throttles lingers near cut-out, where the steady model takes the middle of the band.
    tolerance = 0.01 if len(CONTROLS[control].curve.loading_m3_s) > 1 else 0.002
    assert list(runs.power_kw) == approx(list(runs.steady_power_kw), rel=tolerance)
    assert list(runs.flow_m3_min) == approx(np.linspace(0.6, 6, 10))
    assert set(runs.lowest_barg) == {7} and set(runs.highest_barg) <= {7, 7.5}


@pytest.mark.parametrize("seed", range(15))
def test_mixed_stations_agree_with_the_steady_model(seed):
    simulation = simulate(*seeded_station(seed))
    assert simulation.ok
    assert list(simulation.runs.power_kw) == approx(list(simulation.runs.steady_power_kw), rel=0.005)


def test_the_simulated_power_owes_nothing_to_the_steady_formula(monkeypatch):
    case = station([unit(), unit("vsd")], 0.2, profile=loads(0.05, 0.6))
    before = simulate(*case).to_dict()["power"]
    monkeypatch.setattr(Fleet, "power_w", lambda self, model, flow, volume: 0 * flow)
    after = simulate(*case).to_dict()["power"]
    assert after["mean_kw"] == before["mean_kw"] and after["steady_kw"] < 0.8 * before["steady_kw"]


def test_a_load_cycle_by_hand():
    # 1 m³ of usable air: 20 s to fill and 20 s to drain. Power is 1.0195 of rated at 7.25 barg, and 1.0386 at 7.5.
    simulation = simulate(*station([unit(unloaded_power_w=10e3, blowdown_s=44)], 0.05))
    vented_kj = (40 * 1.0386 - 10) * 10 * (1 - math.exp(-2))
    assert simulation.runs.cycles_per_hour[0] == approx(90)
    assert simulation.runs.power_kw[0] == approx((40 * 1.0195 * 20 + 10 * 20 + vented_kj) / 40, rel=1e-3)
    assert simulation.compressors.unloaded_share[0] == approx(0.5)


def test_the_pharmaceutical_plant_cycles_107_times_an_hour():
    study = plant("pharma-plant")
    runs = simulate(study, read_design(STUDIES / "pharma-plant" / "as-built.toml", study)).runs
    assert runs.cycles_per_hour.max() == approx(107, rel=0.015)


@pytest.mark.parametrize(
    ("control", "share", "states"),
    [
        ("vsd", 0.6, {"modulating"}),
        ("vsd", 0.1, {"modulating", "stopped"}),
        ("start/stop", 0.5, {"loaded", "stopped"}),
        ("load/unload", 0.5, {"loaded", "unloaded"}),
        ("load/unload", 1.0, {"loaded"}),
        ("load/unload", 0.0, {"stopped"}),
        ("blow-off", 0.9, {"modulating"}),
        ("blow-off", 0.5, {"blowing off"}),
    ],
)
def test_states(control, share, states):
    traces = simulate(*station([unit(control, id="unit")], 0.1, profile=loads(share))).traces
    assert set(traces["unit state"]) == states


def test_rows_are_weighted_by_their_hours_and_their_steps_make_no_dip():
    night, day = loads(0.25, 1.0)
    units = [unit("vsd", min_flow_m3_s=0.025, min_flow_power_w=10e3)] * 2
    result = simulate(*station(units, 0.2, 0.1, profile=(replace(night, hours=300), day))).to_dict()
    assert result["power"]["annual_kwh"] == approx(300 * 20 + 100 * 80)
    assert result["pressure"]["fall_bar"] == 0


def test_the_compressors_also_deliver_the_purge():
    dryer = Dryer(id="dryer", kind="heated", capacity_m3_s=0.1, stated_purge=0.1, stated_power_w=2e3, price=1)
    units = [unit("vsd", min_flow_m3_s=0.025, min_flow_power_w=10e3)]
    run = simulate(*station(units, 0.05, dryer=dryer)).runs.iloc[0]
    assert run.delivered_m3 / run.duration_s == approx(0.06)
    assert (run.flow_m3_min, run.power_kw) == approx((3, 24 + 2))


def test_leaks_follow_the_pressure():
    # Only leaks, of 0.02 m³/s at 4 bara. They drain 2 m³ with a time constant of 400 s, toward 20 bara when loaded.
    case = station([unit()], 0.1, leakage=0.2, reference_pressure_pag=3e5, profile=loads(0))
    cycle_s = 400 * (math.log(8.5 / 8) + math.log((20 - 8) / (20 - 8.5)))
    assert simulate(*case).runs.cycles_per_hour[0] == approx(3600 / cycle_s)


def test_leaks_can_balance_a_unit_inside_the_band():
    case = station([unit()], 0.1, leakage=1.0, reference_pressure_pag=7.2e5, profile=loads(0))
    run = simulate(*case).runs.iloc[0]
    assert (run.highest_barg, run.cycles_per_hour) == approx((7.2, 0))


def test_later_compressors_run_only_in_the_trip():
    study, design = station([unit(), unit()], 0.08, 10, growth=0.05)
    design = replace(design, later_compressors=(unit().id,))
    assert len(simulate(study, design).compressors) == 2
    tripped = simulate(study, design, trip=True)
    assert tripped.ok and len(tripped.compressors) == 3
