"""The air that cylinders and banks of outlets use."""

import math

from optdesign.physics.air import SEA_LEVEL_PA

_OUTLET_USE_FACTORS = ((2, 1.0), (5, 0.8), (10, 0.66), (20, 0.4), (50, 0.3), (math.inf, 0.2))


def cylinder_swept_m3(bore_m: float, stroke_m: float, rod_m: float, double_acting: bool) -> float:
    """Volume filled with compressed air in one cycle.

    >>> round(cylinder_swept_m3(0.1, 0.2, 0.02, True) * 1e3, 3)
    3.079
    """
    return math.pi / 4 * stroke_m * (bore_m**2 + (bore_m**2 - rod_m**2 if double_acting else 0))


def free_air(line_volume: float, pressure_pag: float, ambient_paa: float) -> float:
    """A volume, or volume flow, at line pressure as free air at the same temperature."""
    return line_volume * (pressure_pag + ambient_paa) / ambient_paa


def altitude_factor(pressure_pag: float, ambient_paa: float) -> float:
    """A tool's free air at a site over its sea-level rating, since it draws a fixed volume at line pressure.

    >>> round(altitude_factor(620_528, 72_428), 2)  # 90 psig at 9,000 ft
    1.34
    """
    return free_air(1.0, pressure_pag, ambient_paa) / free_air(1.0, pressure_pag, SEA_LEVEL_PA)


def outlets_in_use(outlets: int) -> float:
    """How many of a laboratory's outlets draw at once.

    The handbook's factor falls in steps, so that 11 outlets would draw less than 10. Here more outlets
    never draw less.

    >>> outlets_in_use(4), round(outlets_in_use(11), 1), outlets_in_use(100)
    (3.2, 6.6, 20.0)
    """
    in_use, fewest = 0.0, 1.0
    for most, factor in _OUTLET_USE_FACTORS:
        if outlets >= fewest:
            in_use = max(in_use, min(outlets, most) * factor)
        fewest = most + 1
    return in_use
