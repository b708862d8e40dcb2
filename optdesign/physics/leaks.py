"""Three ways to put a figure on leakage."""

import math

from optdesign.physics.air import GAS_CONSTANT_J_KG_K, HEAT_CAPACITY_RATIO
from optdesign.physics.pipe import area_m2
from optdesign.physics.storage import usable_air_m3

_K = HEAT_CAPACITY_RATIO
CHOKING_PRESSURE_RATIO = ((_K + 1) / 2) ** (_K / (_K - 1))
"""Above this ratio to the atmosphere, a hole's flow is in proportion to the absolute pressure."""


def orifice_flow_kg_s(
    diameter_m: float, coefficient: float, pressure_pag: float, temperature_k: float, ambient_paa: float
) -> float:
    """Flow through a round hole to the atmosphere: an isentropic nozzle, choked or not, times `coefficient`.

    >>> round(orifice_flow_kg_s(0.00635, 1.0, 689_476, 294.3, 101_325), 4)
    0.059
    """
    pressure_paa = pressure_pag + ambient_paa
    throat = max(ambient_paa / pressure_paa, 1 / CHOKING_PRESSURE_RATIO)
    expansion = 2 * _K / (_K - 1) * (throat ** (2 / _K) - throat ** ((_K + 1) / _K))
    flux = pressure_paa * math.sqrt(expansion / (GAS_CONSTANT_J_KG_K * temperature_k))
    return coefficient * area_m2(diameter_m) * flux


def decay_leak_m3_s(volume_m3: float, start_pag: float, end_pag: float, duration_s: float, ambient_paa: float) -> float:
    """Free air lost at the starting pressure by an idle system whose pressure falls through choked leaks.

    The leaks slow as the pressure falls, so this is more than the mean over the test.

    >>> round(decay_leak_m3_s(1.0, 7e5, 3e5, 100, 1e5), 4)
    0.0555
    """
    start_paa = start_pag + ambient_paa
    time_constant_s = duration_s / math.log1p((start_pag - end_pag) / (end_pag + ambient_paa))
    return usable_air_m3(volume_m3, start_paa, ambient_paa) / time_constant_s


def timed_leak_m3_s(capacity_m3_s: float, loaded_s: float, unloaded_s: float) -> float:
    """Free air lost by an idle system, from how long its compressor loads and unloads to hold the pressure.

    >>> timed_leak_m3_s(0.2, 30, 90)
    0.05
    """
    return capacity_m3_s * loaded_s / (loaded_s + unloaded_s)
