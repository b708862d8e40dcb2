"""Water vapour in air, before and after compression."""

import math

from optdesign.physics.air import ZERO_CELSIUS_K, Values

_MOLAR_MASS_RATIO = 0.621945
_COLDEST_K, _HOTTEST_K = ZERO_CELSIUS_K - 100, ZERO_CELSIUS_K + 200
_TRIPLE_POINT_K = 273.16
_OVER_ICE = (-5.6745359e3, 6.3925247, -9.677843e-3, 6.2215701e-7, 2.0747825e-9, -9.484024e-13, 4.1635019)
_OVER_WATER = (-5.8002206e3, 1.3914993, -4.8640239e-2, 4.1764768e-5, -1.4452093e-8, 0.0, 6.5459673)
_DEW_POINT_TOLERANCE_K = 1e-9


def saturation_pressure_pa(temperature_k: float) -> float:
    """Vapour pressure over water, or over ice: ln p = c₁/T + c₂ + c₃·T + c₄·T² + c₅·T³ + c₆·T⁴ + c₇·ln T.

    From −100 to 200 °C. Hyland and Wexler, in ASHRAE Handbook, Fundamentals, 2017, chapter 1, equations 5 and 6.
    Ice gives way to water at the triple point, where the two curves meet, and not at 0 °C.

    >>> round(saturation_pressure_pa(293.15))
    2339
    """
    t = temperature_k
    c1, c2, c3, c4, c5, c6, c7 = _OVER_ICE if t <= _TRIPLE_POINT_K else _OVER_WATER
    return math.exp(c1 / t + c2 + c3 * t + c4 * t**2 + c5 * t**3 + c6 * t**4 + c7 * math.log(t))


def humidity_ratio(pressure_paa: float, temperature_k: float, humidity: float = 1.0) -> float:
    """Kilograms of vapour per kilogram of dry air. Infinite where water boils, since nothing condenses."""
    vapour_pa = humidity * saturation_pressure_pa(temperature_k)
    if vapour_pa >= pressure_paa:
        return float("inf")
    return vapour_ratio(pressure_paa, vapour_pa)


def vapour_ratio(pressure_paa: Values, vapour_pa: float) -> Values:
    """The humidity ratio at a partial pressure of vapour: W = 0.622·pv/(p − pv)."""
    return _MOLAR_MASS_RATIO * vapour_pa / (pressure_paa - vapour_pa)


def dew_point_k(pressure_paa: float, water_ratio: float) -> float:
    """Where air of a humidity ratio starts to shed water, or frost, at a pressure.

    The inverse of `saturation_pressure_pa`, by bisection, and kept within its range.

    >>> round(dew_point_k(101_325, humidity_ratio(101_325, 293.15, 0.5)) - ZERO_CELSIUS_K, 1)
    9.3
    """
    vapour_pa = pressure_paa * water_ratio / (_MOLAR_MASS_RATIO + water_ratio)
    low_k, high_k = _COLDEST_K, _HOTTEST_K
    while high_k - low_k > _DEW_POINT_TOLERANCE_K:
        middle_k = (low_k + high_k) / 2
        low_k, high_k = (middle_k, high_k) if saturation_pressure_pa(middle_k) < vapour_pa else (low_k, middle_k)
    return low_k
