import numpy as np
import pytest
from fluids.atmosphere import ATMOSPHERE_1976

from optdesign.physics import air


@pytest.mark.parametrize("elevation_m", [-400, 0, 1609, 3000, 6000])
def test_pressure_density_and_viscosity_agree_with_the_standard_atmosphere(elevation_m):
    reference = ATMOSPHERE_1976(elevation_m)
    assert air.atmosphere_paa(elevation_m) == pytest.approx(reference.P, rel=1e-3)
    assert air.density_kg_m3(reference.P, reference.T) == pytest.approx(reference.rho, rel=1e-4)
    assert air.viscosity_pa_s(reference.T) == pytest.approx(reference.mu, rel=1e-4)


def test_a_normal_cubic_metre_is_more_air_than_a_standard_one():
    assert air.restated_volume(1, air.NORMAL_STATE, air.STANDARD_STATE) == pytest.approx(1.08744, abs=1e-5)


def test_a_short_column_weighs_density_times_height():
    at_foot_paa = 8e5 * np.sqrt(air.column_factor(np.array(10.0), 293.15))
    assert at_foot_paa - 8e5 == pytest.approx(9.507 * 9.807 * 10, rel=1e-3)
