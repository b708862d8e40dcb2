"""Units that turn down and then unload, and shutdown timers."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.simulation import simulate
from optdesign.inputs.studies.design_file import read_design
from optdesign.inputs.studies.loading import load_study
from optdesign.study.errors import InputError
from tests.evaluation.simulation.plants import loads, log, station, unit, week

UNITS = {
    "load/unload": {},
    "modulating": {"min_flow_m3_s": 0.05},
    "variable displacement": {},
    "multi-step": {"kind": "reciprocating"},
    "auto-dual": {"kind": "centrifugal"},
}


@pytest.mark.parametrize("timer_s", [np.inf, 20, 300])
@pytest.mark.parametrize("volume_m3", [1, 10])
@pytest.mark.parametrize("control", UNITS)
def test_one_unit_agrees_with_the_steady_model(control, volume_m3, timer_s):
    model = unit(control, shutdown_s=timer_s, **UNITS[control])
    profile = loads(0.01, 0.05, 0.2, 0.39, 0.45, 0.499, 0.7, 0.79, 1)
    runs = simulate(*station([model], 0.1, volume_m3, profile=profile)).runs
    assert list(runs.power_kw) == approx(list(runs.steady_power_kw), rel=0.015)
    assert set(runs.lowest_barg) == {7}


def mixed(seed):
    rng = np.random.default_rng(seed)
    units = [
        unit(str(control), size, shutdown_s=rng.choice([np.inf, 30, 300]), **UNITS[control])
        for control, size in zip(rng.choice(list(UNITS), 3), (0.12, 0.1, 0.07), strict=True)
    ]
    return units, 0.29, rng.uniform(3, 15)


@pytest.mark.parametrize("seed", range(12))
def test_mixed_stations_agree_with_the_steady_model(seed):
    runs = simulate(*station(*mixed(seed), profile=loads(0.005, *np.linspace(0.03, 1, 20)))).runs
    assert list(runs.power_kw) == approx(list(runs.steady_power_kw), rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_a_week_loses_no_air(seed):
    (run,) = simulate(*station(*mixed(seed), series=week(0.2, seed))).runs.itertuples()
    assert run.delivered_m3 == approx(run.drawn_m3 + run.stored_m3, rel=1e-9)


def test_a_stopped_trim_takes_the_start_delay_when_the_demand_jumps():
    # It stops at 110 s. At 240 s, 4.77 m³ are left above cut-in; 30 s at 0.2 m³/s take 6, so 10 m³ fall 0.123 bar.
    model, series = unit(capacity_m3_s=0.5, shutdown_s=100), log([0.001] * 4 + [0.2] * 2)
    simulation = simulate(*station([model], 0.2, 10, rules={"start_delay_s": 30}, series=series))
    assert simulation.runs.lowest_barg[0] == approx(6.877, abs=1e-3)


def idle_timer(tmp_path, control="load/unload", timer="10 min"):
    folder = shutil.copytree(Path(__file__).parents[2] / "cases/audit/idle-timer", tmp_path / "study")
    header, row = (folder / "compressors.csv").read_text().splitlines()
    (folder / "compressors.csv").write_text(f"{header},shutdown timer\n{row.replace('load/unload', control)},{timer}\n")
    study = load_study(folder)
    return study, read_design(folder / "design.toml", study)


@pytest.mark.parametrize(("timer", "night_kw"), [("", 21), ("10 min", 4.2)])
def test_a_timer_cuts_the_power_at_night(tmp_path, timer, night_kw):
    # Of each hour's rest it idles 10 min at 20.3 kW, which is 3.3 kW. The air takes 0.75 kW, and the blowdown 0.15.
    case = idle_timer(tmp_path, timer=timer)
    assert Evaluation(*case).operation.power_w[1] / 1e3 == approx(night_kw, rel=0.02)
    assert simulate(*case).runs.power_kw[1] == approx(night_kw, rel=0.02)


@pytest.mark.parametrize(
    ("control", "warns"),
    [("start/stop", True), ("modulating", True), ("vsd", True), ("Spiral valve", False), ("3-step", False)],
)
def test_a_timer_that_cannot_run_gets_a_warning(tmp_path, control, warns):
    study, _ = idle_timer(tmp_path, control)
    assert any("shutdown timer has no effect" in warning for warning in study.warnings) == warns


def test_auto_dual_is_refused_for_a_screw(tmp_path):
    with pytest.raises(InputError, match="is for a centrifugal"):
        idle_timer(tmp_path, "auto dual")
