"""Estimates and rules of thumb from the handbooks. They are shown beside an answer, and never decide one."""

import math

RELIEF_MARGIN = 1.2
"""A relief valve passes this much of the greatest delivery."""
WET_STORAGE_SHARE = 1 / 3
"""The usual share of the receivers' volume ahead of the dryer."""

_INTAKE_DN_BY_L_S = ((25, 65), (55, 80), (105, 100), (200, 125), (400, 150))
_LARGER_DN = (200, 250, 300, 350, 400, 450, 500, 600)
_GALLON_PER_CFM_S = 60 * 231 / 1728
_GALLON_PER_HP_M3_W = 3.785412e-3 / 745.6999


def estimated_drop_pa(flow_m3_s: float, length_m: float, diameter_m: float, inlet_paa: float) -> float:
    """Δp[bar] = 450·Q[l/s]^1.85·L[m] / (d[mm]⁵·p[bara]), for free air in steel pipe.

    >>> round(estimated_drop_pa(0.08, 100, 0.0525, 8e5) / 1e5, 4)
    0.0468
    """
    return 1e5 * 450 * (flow_m3_s * 1e3) ** 1.85 * length_m / ((diameter_m * 1e3) ** 5 * inlet_paa / 1e5)


def intake_pipe_dn(capacity_m3_s: float) -> int:
    """The least nominal size of a compressor's intake pipe.

    The handbook's table ends at 400 l/s in DN150. Larger pipes keep that velocity, 23 m/s.

    >>> intake_pipe_dn(0.055), intake_pipe_dn(0.056), intake_pipe_dn(0.8)
    (80, 100, 250)
    """
    for most_l_s, size in _INTAKE_DN_BY_L_S:
        if capacity_m3_s * 1e3 <= most_l_s * (1 + 1e-9):
            return size
    needed = size * math.sqrt(capacity_m3_s * 1e3 / most_l_s)
    return next((size for size in _LARGER_DN if size >= needed), 100 * math.ceil(needed / 100))


def receiver_rules_m3(
    capacity_m3_s: float, motor_w: float, pressure_pag: float, ambient_paa: float
) -> dict[str, float]:
    """The storage that each rule of thumb gives compressors of this capacity and motor power."""
    return {
        "10 s of capacity, for a steady load": 10 * capacity_m3_s,
        "20 s of capacity, for a fluctuating load": 20 * capacity_m3_s,
        "One minute's delivery, held at pressure": 60 * capacity_m3_s / (1 + pressure_pag / ambient_paa),
        "20 l per kW": 20e-6 * motor_w,
        "1 gal per cfm": _GALLON_PER_CFM_S * capacity_m3_s,
        "4 gal per hp": 4 * _GALLON_PER_HP_M3_W * motor_w,
    }
