import random

import psychrolib
import pytest
from fluids.compressible import isentropic_T_rise_compression

from optdesign.physics import condensate
from optdesign.physics.condensate import Intake, cool


def test_saturated_air_holds_the_steam_table_density_of_vapour():
    assert Intake(101_325, 303.15, 1.0).water_kg_m3 == pytest.approx(0.0304, rel=3e-3)


def test_water_is_conserved_and_never_negative_in_any_train():
    draw = random.Random(2)
    for _ in range(200):
        intake = Intake(draw.uniform(7e4, 1.05e5), draw.uniform(255, 320), draw.random())
        sheds = cool(intake, [(draw.uniform(2e5, 14e5), draw.uniform(230, 400)) for _ in range(4)])
        liquid = [shed.water_kg_m3 for shed in sheds]
        assert min(liquid) >= 0
        assert sum(liquid) + sheds[-1].water_ratio * intake.dry_air_kg_m3 == pytest.approx(intake.water_kg_m3)


def test_drained_air_takes_no_water_back_when_it_warms():
    cold, warm = cool(Intake(1e5, 300, 0.8), [(8e5, 276), (8e5, 320)])
    assert (warm.water_kg_m3, warm.water_ratio) == (0, cold.water_ratio)


def test_cooling_duty_is_the_fall_in_enthalpy():
    intake = Intake(101_325, 303.15, 0.8)
    (shed,) = cool(intake, [(8e5, 313.15)])
    psychrolib.SetUnitSystem(psychrolib.SI)
    hot = psychrolib.GetMoistAirEnthalpy(90, intake.water_ratio)
    cold = psychrolib.GetMoistAirEnthalpy(40, shed.water_ratio)
    expected = intake.dry_air_kg_m3 * (hot - cold) - shed.water_kg_m3 * 4186 * 40
    assert condensate.cooling_duty_j_m3(intake, 50, shed.water_kg_m3) == pytest.approx(expected, rel=5e-3)


def test_stage_outlet_agrees_with_fluids():
    expected_k = isentropic_T_rise_compression(T1=300, P1=1e5, P2=3e5, k=1.4, eta=0.8)
    assert condensate.stage_outlet_k(300, 3, 0.8) == pytest.approx(expected_k)


def test_carry_over_is_the_handbook_ounces():
    ounces = [kg_m3 * 28.3168 / 0.0283495 for kg_m3 in condensate.OIL_CARRY_OVER_KG_M3]
    assert ounces == pytest.approx([0.002, 0.005], rel=1e-3)
