import pytest

from optdesign.physics.dryer import dryer_capacity_factor, vessel_capacity_factor

PSI = 6894.757
WET = 1.0


@pytest.mark.parametrize(("fahrenheit", "factor"), [(100, 1.0), (120, 0.56)])
def test_heat_derates_a_dryer_as_the_handbook_says(fahrenheit, factor):
    inlet_k = (fahrenheit + 459.67) / 1.8
    assert dryer_capacity_factor(114.696 * PSI, inlet_k, WET) == pytest.approx(factor, abs=0.005)


def test_low_pressure_derates_in_proportion():
    assert vessel_capacity_factor(74.696 * PSI) == pytest.approx(0.651, abs=1e-3)
    assert dryer_capacity_factor(74.696 * PSI, 310.928, WET) == pytest.approx(0.65, abs=0.005)


def test_no_inlet_earns_more_than_the_rating():
    assert dryer_capacity_factor(14e5, 280, WET) == 1
    assert dryer_capacity_factor(8e5, 330, 0.0) == 1
