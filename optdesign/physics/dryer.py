"""What dryers and filters can pass away from their rating point."""

from typing import Any

import numpy as np

from optdesign.physics.moisture import humidity_ratio, saturation_pressure_pa, vapour_ratio

RATING_PRESSURE_PAA = 790_801.0
"""100 psig at sea level."""
RATING_TEMPERATURE_K = 310.928
"""100 °F."""
MAX_BED_VELOCITY_M_S = 0.3048
"""60 ft/min through the empty tower. Faster air lifts the desiccant and grinds it to dust."""
MIN_BED_CONTACT_S = 3.0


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


def vessel_capacity_factor(inlet_paa: Any) -> Any:
    """The share of its rated flow that a filter or dryer passes within its rated velocity and drop."""
    return np.minimum(1.0, inlet_paa / RATING_PRESSURE_PAA)
