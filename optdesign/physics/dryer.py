"""What dryers and filters can pass away from their rating point."""

from typing import Any

import numpy as np

from optdesign.physics.air import ZERO_CELSIUS_K
from optdesign.physics.moisture import humidity_ratio, saturation_pressure_pa, vapour_ratio

RATING_PRESSURE_PAA = 790_801.0
"""100 psig at sea level."""
RATING_TEMPERATURE_K = 310.928
"""100 °F."""
MAX_BED_VELOCITY_M_S = 0.3048
"""60 ft/min through the empty tower. Faster air lifts the desiccant and grinds it to dust."""
MIN_BED_CONTACT_S = 3.0
_BY_ROOM_F = {100: 1.0, 110: 0.87, 115: 0.78, 122: 0.69}
_BY_INLET_F = {100: 1.0, 110: 0.82, 122: 0.68, 130: 0.61, 140: 0.52}
"""An air-cooled refrigerated dryer's factors, from the manual of the ACT 600–5000."""
HOTTEST_ROOM_K, HOTTEST_INLET_K = 323.15, 333.15
"""Where those tables end."""


def dryer_capacity_factor(inlet_paa: Any, inlet_k: float, intake_humidity_ratio: float) -> Any:
    """The share of its rated flow that a dryer can treat: inversely with the water in its inlet air.

    Dry or cool air earns no credit above what `vessel_capacity_factor` allows.

    >>> round(float(dryer_capacity_factor(RATING_PRESSURE_PAA, 322.04, 1.0)), 2)
    0.56
    """
    vapour_pa = saturation_pressure_pa(inlet_k)
    water = np.minimum(intake_humidity_ratio, vapour_ratio(np.maximum(inlet_paa, vapour_pa + 1), vapour_pa))
    rated_water = humidity_ratio(RATING_PRESSURE_PAA, RATING_TEMPERATURE_K)
    return np.minimum(vessel_capacity_factor(inlet_paa), rated_water / np.maximum(water, 1e-12))


def dryer_duty(flow_m3_s: Any, full_duty_m3_s: Any) -> Any:
    """The share of its full purge and heating that a dryer takes. With no dew point control, `full_duty_m3_s` is 0."""
    return np.minimum(flow_m3_s / full_duty_m3_s, 1.0) if np.any(full_duty_m3_s) else (flow_m3_s > 0) * 1.0


def vessel_capacity_factor(inlet_paa: Any) -> Any:
    """The share of its rated flow that a filter or dryer passes within its rated velocity and drop."""
    return np.minimum(1.0, inlet_paa / RATING_PRESSURE_PAA)


def refrigerated_capacity_factor(inlet_paa: Any, inlet_k: float, intake_humidity_ratio: float, room_k: float) -> Any:
    """A refrigerated dryer must also cool the air, however dry, and shed that heat to the room.

    Beyond the maker's tables each factor goes on falling at the same rate, to no less than 0.1.

    >>> round(float(refrigerated_capacity_factor(RATING_PRESSURE_PAA, 330.37, 0.005, 319.26)), 2)
    0.44
    """
    by_heat = vessel_capacity_factor(inlet_paa) * _looked_up(_BY_INLET_F, inlet_k)
    by_water = dryer_capacity_factor(inlet_paa, inlet_k, intake_humidity_ratio)
    return np.minimum(by_heat, by_water) * _looked_up(_BY_ROOM_F, room_k)


def _looked_up(table: dict[int, float], temperature_k: float) -> float:
    fahrenheit, (*_, (before, earlier), (last, latest)) = (temperature_k - ZERO_CELSIUS_K) * 1.8 + 32, table.items()
    beyond = max(fahrenheit - last, 0) * (latest - earlier) / (last - before)
    return max(float(np.interp(fahrenheit, [*table], [*table.values()])) + beyond, 0.1)
