"""Water vapour in air, before and after compression."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import psychrolib

from optdesign.physics.air import ZERO_CELSIUS_K, Values

_MOLAR_MASS_RATIO = 0.621945
_COLDEST_C, _HOTTEST_C = -100.0, 200.0


@contextmanager
def _in_si() -> Iterator[None]:
    # The unit system is a global of psychrolib's, which the calling program may be using too.
    system = psychrolib.GetUnitSystem()
    psychrolib.SetUnitSystem(psychrolib.SI)
    try:
        yield
    finally:
        if system is not None:
            psychrolib.SetUnitSystem(system)


@lru_cache(maxsize=256)
def saturation_pressure_pa(temperature_k: float) -> float:
    """Vapour pressure over water, or over ice below freezing (ASHRAE; −100 to 200 °C).

    >>> round(saturation_pressure_pa(293.15))
    2339
    """
    with _in_si():
        return psychrolib.GetSatVapPres(temperature_k - ZERO_CELSIUS_K)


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
    """Where air of a humidity ratio starts to shed water, or frost, at a pressure. Never below −100 °C.

    >>> round(dew_point_k(101_325, humidity_ratio(101_325, 293.15, 0.5)) - ZERO_CELSIUS_K, 1)
    9.3
    """
    vapour_pa = pressure_paa * water_ratio / (_MOLAR_MASS_RATIO + water_ratio)
    with _in_si():
        least_pa, most_pa = psychrolib.GetSatVapPres(_COLDEST_C), psychrolib.GetSatVapPres(_HOTTEST_C)
        vapour_pa = min(max(vapour_pa, least_pa), most_pa)
        return psychrolib.GetTDewPointFromVapPres(_HOTTEST_C, vapour_pa) + ZERO_CELSIUS_K
