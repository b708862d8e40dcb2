"""A compressor's switch settings and shutdown timer, from its power and the pressure."""

from dataclasses import replace

import numpy as np

from optdesign.evaluation.metering.units import LoggedUnit
from optdesign.physics.air import Array
from optdesign.study.controls import UnitControl

_FEWEST_STEPS = 5
_PART_LOAD = 0.05, 0.95
_SHOWS_THE_BAND_S = 15.0
"""The mean pressure of a longer step may reach neither end of the band."""


def with_switch(control: UnitControl, logged: LoggedUnit, usual_band_pa: float, step_s: float) -> UnitControl:
    """The pressure is within a unit's band whenever that unit trims."""
    curve, pressure_pag = logged.unit.curve, logged.discharge_pag
    share, least = logged.flow_m3_s / logged.unit.capacity_m3_s, curve.flows_m3_s[0] / logged.unit.capacity_m3_s
    is_loaded, is_off = share >= _PART_LOAD[1], share <= _PART_LOAD[0]
    is_trimming, is_holding = ~is_loaded & ~is_off, ~is_loaded & (share > least + _PART_LOAD[0])
    band_pa = usual_band_pa
    if is_holding.sum() >= _FEWEST_STEPS and not curve.throttles:
        cut_in_pag = np.median(pressure_pag[is_holding])
    elif is_holding.sum() >= _FEWEST_STEPS:
        turned = (1 - share[is_holding]) / (1 - least)
        if np.ptp(turned) > 0.2 and (slope := np.polyfit(pressure_pag[is_holding], turned, 1)[0]) > 0:
            band_pa = 1 / slope
        cut_in_pag = np.mean(pressure_pag[is_holding] - band_pa * turned)
    elif is_trimming.sum() >= _FEWEST_STEPS and step_s > _SHOWS_THE_BAND_S:
        low_pag, high_pag = np.quantile(pressure_pag[is_trimming], [0.02, 0.98])
        band_pa = max(band_pa, high_pag - low_pag)
        cut_in_pag = (low_pag + high_pag - band_pa) / 2
    elif is_loaded.any() and is_off.any() and (np.diff(share > 0.5) != 0).sum() >= _FEWEST_STEPS:
        switch = np.diff((share > 0.5) * 1)
        cut_in_pag = np.median(np.minimum(pressure_pag[:-1], pressure_pag[1:])[switch > 0])
        band_pa = max(np.median(np.maximum(pressure_pag[:-1], pressure_pag[1:])[switch < 0]) - cut_in_pag, band_pa / 5)
    elif is_loaded.any():  # it never trims, so its band is above any pressure at which it ran
        cut_in_pag = np.quantile(pressure_pag[is_loaded], 0.99) - band_pa / 2
    else:  # nor is it ever called
        cut_in_pag = np.quantile(pressure_pag[pressure_pag > np.median(pressure_pag) / 2], 0.01) - band_pa / 2
    return replace(control, cut_in_pag=round(float(cut_in_pag), -2), cut_out_pag=round(float(cut_in_pag + band_pa), -2))


def timer_s(logged: LoggedUnit, is_plant_on: Array, durations_s: Array) -> float | None:
    """The longest that it was seen to idle, if it ever stands while the plant runs."""
    if not (logged.unit.curve.idle_w and (logged.is_stopped & is_plant_on).sum() >= _FEWEST_STEPS):
        return None
    is_idle = ~logged.is_stopped & (logged.flow_m3_s <= _PART_LOAD[0] * logged.unit.capacity_m3_s)
    idled_s = np.cumsum(durations_s * is_idle)
    longest_s = (idled_s - np.maximum.accumulate(idled_s * ~is_idle)).max()
    return 60.0 * max(round(longest_s / 60), 1)
