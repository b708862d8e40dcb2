"""Water vapour in air, before and after compression."""

import psychrolib

from optdesign.physics.air import ZERO_CELSIUS_K

_MOLAR_MASS_RATIO = 0.621945


def saturation_pressure_pa(temperature_k: float) -> float:
    """Vapour pressure over water, or over ice below freezing (ASHRAE; −100 to 200 °C).

    >>> round(saturation_pressure_pa(293.15))
    2339
    """
    # The unit system is a global of psychrolib's, which the calling program may be using too.
    system = psychrolib.GetUnitSystem()
    psychrolib.SetUnitSystem(psychrolib.SI)
    try:
        return psychrolib.GetSatVapPres(temperature_k - ZERO_CELSIUS_K)
    finally:
        if system is not None:
            psychrolib.SetUnitSystem(system)


def humidity_ratio(pressure_paa: float, temperature_k: float, humidity: float = 1.0) -> float:
    """Kilograms of vapour per kilogram of dry air. Infinite where water boils, since nothing condenses."""
    vapour_pa = humidity * saturation_pressure_pa(temperature_k)
    if vapour_pa >= pressure_paa:
        return float("inf")
    return _MOLAR_MASS_RATIO * vapour_pa / (pressure_paa - vapour_pa)
