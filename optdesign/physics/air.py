"""Dry air as an ideal gas."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = TypeVar("Values", float, Array)

GAS_CONSTANT_J_KG_K = 287.05
HEAT_CAPACITY_RATIO = 1.4
GRAVITY_M_S2 = 9.80665
ZERO_CELSIUS_K = 273.15
SEA_LEVEL_PA = 101_325.0

STANDARD_STATE = (1e5, 293.15)
"""Pressure and temperature of scfm (ISO 1217, CAGI)."""
NORMAL_STATE = (SEA_LEVEL_PA, ZERO_CELSIUS_K)
"""Pressure and temperature of Nm³."""


def density_kg_m3(pressure_paa: Values, temperature_k: float) -> Values:
    """
    >>> round(density_kg_m3(101_325, 288.15), 3)
    1.225
    """
    return pressure_paa / (GAS_CONSTANT_J_KG_K * temperature_k)


def viscosity_pa_s(temperature_k: float) -> float:
    """Sutherland's law. Pressure changes it by under 1 % up to 13 bar.

    >>> round(viscosity_pa_s(293.15) * 1e6, 2)
    18.13
    """
    return 1.458e-6 * temperature_k**1.5 / (temperature_k + 110.4)


def atmosphere_paa(elevation_m: float) -> float:
    """The standard atmosphere, which holds to 11 km.

    >>> round(atmosphere_paa(1609.3))
    83428
    """
    return SEA_LEVEL_PA * (1 - 2.25577e-5 * elevation_m) ** 5.25588


def restated_volume(volume: float, state: tuple[float, float], new_state: tuple[float, float]) -> float:
    """The same air's volume, or volume flow, at another absolute pressure and temperature.

    >>> round(restated_volume(2, (1101e3, 313.15), (101e3, 293.15)), 2)
    20.41
    """
    return volume * density_kg_m3(*state) / density_kg_m3(*new_state)


def column_factor(elevation_m: Array, temperature_k: float) -> Array:
    """What the squared pressure at a height must be multiplied by to give that at the datum, in still air."""
    return np.exp(2 * GRAVITY_M_S2 * elevation_m / (GAS_CONSTANT_J_KG_K * temperature_k))
