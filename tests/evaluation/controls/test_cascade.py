"""Cascaded switches: by hand, and against plants that are stepped by other code."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import optdesign
from optdesign.evaluation.evaluator import Evaluation
from optdesign.study.controls import UnitControl
from tests import metered_plant
from tests.evaluation.simulation.plants import station, unit

CASE = Path(__file__).parents[2] / "cases" / "audit" / "cascade"


def bracket(pressure_barg):
    return ((1 + pressure_barg) ** (0.4 / 1.4) - 1) / (8 ** (0.4 / 1.4) - 1)


def cascade(units, flow_m3_s, timer_s=None):
    """Bands of 1 bar, from a cut-in of 7 barg down in steps of 0.5 bar."""
    study, design = station(units, flow_m3_s, volume_m3=10, need_pag=4e5)
    controls = [
        UnitControl(name=f"C{n}", compressor=each.id, cut_in_pag=low, cut_out_pag=low + 1e5, shutdown_s=timer_s)
        for n, each in enumerate(units)
        for low in [7e5 - 5e4 * n]
    ]
    return study, design.on_switches(controls)


def powers_kw(units, flow_m3_s, timer_s=None):
    return Evaluation(*cascade(units, flow_m3_s, timer_s)).operation.unit_power_w[0] / 1e3


DRY = unit(kind="oil-free screw", unloaded_power_w=10e3)


def test_a_modulating_unit_throttles_across_its_band():
    # A quarter of its flow leaves the pressure three quarters of the way up, at 0.65 + 0.35 / 4 of its power.
    assert powers_kw([unit("modulating")], 0.025) == approx([40 * 0.7375 * bracket(7.75)], rel=1e-4)


def test_a_unit_that_is_not_called_idles_unless_it_has_a_timer():
    lead_kw = 0.5 * 40 * bracket(7.5) + 0.5 * 10
    assert powers_kw([DRY, DRY], 0.05) == approx([lead_kw, 10], rel=1e-3)
    assert powers_kw([DRY, DRY], 0.05, timer_s=600) == approx([lead_kw, 0], rel=1e-3)


def test_the_pressure_falls_to_the_band_of_the_unit_that_trims():
    full_kw = 40 * bracket(7.0)
    assert powers_kw([DRY, DRY], 0.15) == approx([full_kw, 0.5 * full_kw + 0.5 * 10], rel=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_cascade_delivers_its_load_and_never_beats_a_sequencer(seed):
    rng = np.random.default_rng(seed)
    controls = rng.choice(["load/unload", "vsd", "modulating", "start/stop", "variable displacement"], 3)
    units = [unit(control, size) for control, size in zip(controls, rng.permutation([0.05, 0.1, 0.16]), strict=True)]
    study, design = cascade(units, 0.1, timer_s=rng.choice([None, 120.0]))
    timers = tuple(replace(each, cut_in_pag=None, cut_out_pag=None) for each in design.controls.units)
    sequenced = replace(
        design, control_band_pa=1e5, controls=replace(design.controls, strategy="sequencer", units=timers)
    )
    flows_m3_s = rng.uniform(0.002, 0.308, 25)
    switched, ideal = (Evaluation(study, each).run_at(flows_m3_s) for each in (design, sequenced))
    assert switched.unit_flow_m3_s.sum(axis=1) == approx(flows_m3_s, rel=2e-3)
    assert (switched.power_w > 0.98 * ideal.power_w).all()


def test_a_trip_in_a_cascade_dips_while_the_stopped_unit_starts():
    # 0.05 m³/s for the 30 s of the start takes 0.15 bar from 10 m³, below that unit's cut-in.
    trip = optdesign.simulate(*cascade([DRY, DRY], 0.05, timer_s=600), trip=True).to_dict()
    assert (trip["trip"]["compressor"], trip["pressure"]["lowest_barg"]) == ("C0", approx(6.5 - 0.15))


def test_the_metal_shop_from_its_true_flow():
    study = optdesign.load_study(CASE, {"demand.profile": "flow.csv"})
    checked, simulated = (
        run(study, CASE / "as-built.toml").to_dict() for run in (optdesign.evaluate, optdesign.simulate)
    )
    assert (checked["indicators"]["annual_kwh"], simulated["power"]["annual_kwh"]) == approx((912e3, 912e3), rel=0.01)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_other_fleets_from_their_true_flow(seed):
    log = metered_plant.logged(plant := metered_plant.random_plant(seed), days=2)
    study = optdesign.load_study(metered_plant.study_keys(plant, log[["Time", "Flow (cfm)"]]))
    checked, simulated = (run(study, study.existing).to_dict() for run in (optdesign.evaluate, optdesign.simulate))
    true_kwh = metered_plant.yearly_kwh(log)
    assert (checked["indicators"]["annual_kwh"], simulated["power"]["annual_kwh"]) == approx((true_kwh,) * 2, rel=0.03)


def test_a_retrofit_pays_for_its_sequencer_and_the_old_plant_keeps_its_switches():
    study = optdesign.load_study(CASE, {"economics.controller_price": 9000})
    result = optdesign.solve(study, gap=0.01, time_limit=300)
    assert result.status == "optimal" and not result.doubts and result.design.controls is None
    assert result.evaluation.cash_by_part["controller"].sum() == 9000
    before = result.savings.baseline
    assert "controller" not in before.cash_by_part and before.yearly(before.operation.power_w)[0] == approx(
        912e3 * 3.6e6, rel=1e-3
    )
