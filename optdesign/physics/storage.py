"""Receivers and pipes as storage. Isothermal, which holds for events of more than a few seconds."""

from typing import Any

import numpy as np


def storage_for_event(shortfall_m3_s: Any, duration_s: float, fall_pa: Any, ambient_paa: float) -> Any:
    """Volume in m³ that covers a free-air shortfall while its pressure falls by `fall_pa`.

    >>> round(storage_for_event(0.015, 600, 138e3, 101e3), 2)
    6.59
    """
    return shortfall_m3_s * duration_s * ambient_paa / fall_pa


def usable_air_m3(volume_m3: Any, fall_pa: float, ambient_paa: float) -> Any:
    """Free air that a volume gives up while its pressure falls by `fall_pa`."""
    return volume_m3 * fall_pa / ambient_paa


def pressure_fall_pa(drawn_m3: Any, volume_m3: Any, ambient_paa: float) -> Any:
    """How far the pressure in a volume falls when free air is drawn from it."""
    return drawn_m3 * ambient_paa / volume_m3


def cycle_rate_hz(capacity_m3_s: Any, flow_m3_s: Any, usable_m3: Any) -> Any:
    """Cycles a second of a compressor that fills `usable_m3` of free air while `flow_m3_s` is drawn.

    >>> round(cycle_rate_hz(0.05, 0.0135, usable_air_m3(0.61, 55.2e3, 101_325)) * 3600)
    107
    """
    return flow_m3_s * (1 - flow_m3_s / capacity_m3_s) / usable_m3


def fastest_cycle_rate_hz(capacity_m3_s: Any, usable_m3: Any, most_flow_m3_s: Any = np.inf) -> Any:
    """The rate at the worst load: half the capacity, or the most that is ever drawn if that is less."""
    return cycle_rate_hz(capacity_m3_s, np.minimum(capacity_m3_s / 2, most_flow_m3_s), usable_m3)
