import math
import random

import psychrolib
import pytest

from optdesign.physics.moisture import dew_point_k, humidity_ratio, saturation_pressure_pa


@pytest.mark.parametrize(
    ("celsius", "steam_table_pa"), [(-40, 12.84), (0.01, 611.7), (25, 3169.9), (60, 19_946), (100, 101_418)]
)
def test_saturation_pressure(celsius, steam_table_pa):
    assert saturation_pressure_pa(celsius + 273.15) == pytest.approx(steam_table_pa, rel=1e-3)


def test_humidity_ratio_by_hand():
    assert humidity_ratio(101_325, 298.15, 0.5) == pytest.approx(0.622 * 1585 / (101_325 - 1585), rel=1e-3)


def test_nothing_condenses_above_the_boiling_point():
    assert humidity_ratio(101_325, 380) == math.inf


def test_saturated_air_is_at_its_dew_point():
    draw = random.Random(1)
    for _ in range(100):
        pressure_paa, temperature_k = draw.uniform(1e5, 15e5), draw.uniform(200, 360)
        ratio = humidity_ratio(pressure_paa, temperature_k)
        assert dew_point_k(pressure_paa, ratio) == pytest.approx(temperature_k, abs=0.01)


def test_air_without_water_has_the_lowest_dew_point_that_the_tables_reach():
    assert dew_point_k(8e5, 0.0) == pytest.approx(173.15, abs=0.01)


@pytest.mark.parametrize("celsius", [-100, -70, -40, -0.5, 0, 0.005, 0.02, 3, 35, 99, 150, 199])
def test_psychrolib_agrees_over_the_whole_range(celsius):
    psychrolib.SetUnitSystem(psychrolib.SI)
    vapour_pa = psychrolib.GetSatVapPres(celsius)
    assert saturation_pressure_pa(celsius + 273.15) == pytest.approx(vapour_pa, rel=1e-12)
    ratio = 0.621945 * vapour_pa / (20e5 - vapour_pa)
    assert dew_point_k(20e5, ratio) == pytest.approx(celsius + 273.15, abs=1e-6)
