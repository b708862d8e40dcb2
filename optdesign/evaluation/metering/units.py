"""What one compressor did, from the power that it drew."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet, pressure_factor
from optdesign.study.compressor import UNLOADED_POWER, Compressor
from optdesign.study.log import UnitSeries, Windows

UNLOADED_POWER_FACTOR = 0.55
_NOISE = 0.03
"""A reading may stray this far beyond the curve. To cut each one off at the ends would bias their mean."""
_STOPPED_BELOW = 0.03


def real_power_w(apparent_va: Array, unit: Compressor, power_factor: float) -> Array:
    """An induction motor's power factor falls as it unloads. A drive's does not.

    A step's mean current lies on the line between those of its loaded and unloaded times, and so does its power.
    """
    if unit.control == "vsd" or (not unit.curve.idle_w and not unit.curve.throttles):
        return apparent_va * power_factor
    idle_w, full_w = unit.curve.idle_w or UNLOADED_POWER * unit.power_w, unit.power_w
    idle_va, full_va = idle_w / min(UNLOADED_POWER_FACTOR, power_factor), full_w / power_factor
    above_w = np.maximum(apparent_va - full_va, 0) * power_factor
    return np.interp(apparent_va, [0, min(idle_va, 0.9 * full_va), full_va], [0, idle_w, full_w]) + above_w


@dataclass(frozen=True, eq=False)
class LoggedUnit:
    """In each step of the log."""

    name: str
    unit: Compressor
    power_w: Array
    discharge_pag: Array
    ambient_paa: float

    @cached_property
    def flow_m3_s(self) -> Array:
        """As if it dropped to its unloaded power at once."""
        return self._read_backwards(self.power_w, self.discharge_pag)

    @property
    def is_stopped(self) -> Array:
        return self.power_w < max(_STOPPED_BELOW * self.unit.power_w, self.unit.curve.idle_w / 2)

    @property
    def overload(self) -> float:
        """The power that it often reaches, over its full power at that pressure."""
        full_w = self.unit.power_w * pressure_factor(self.discharge_pag, self.unit.pressure_pag, self.ambient_paa)
        return float(np.quantile(self.power_w / full_w, 0.99))

    def in_windows(self, windows: Windows, cut_in_pag: float, band_pa: float, storage_m3: float) -> UnitSeries:
        """A window holds a few load cycles, so the power that goes to blow down the sump can be allowed for."""
        curve, capacity_m3_s = self.unit.curve, self.unit.capacity_m3_s
        flow_m3_s = windows.mean(self.flow_m3_s).clip(0, capacity_m3_s)
        if curve.blowdown_s and curve.flows_m3_s[0]:
            fleet, true_m3_s = Fleet([curve], cut_in_pag, band_pa, self.ambient_paa), np.linspace(1e-9, 1, 201)
            true_m3_s = true_m3_s * curve.flows_m3_s[0] * (1 - 1e-6)
            steady_w = fleet.power_w(np.zeros(len(true_m3_s), dtype=int), true_m3_s, storage_m3)
            seen_m3_s = np.maximum.accumulate(self._read_backwards(steady_w, cut_in_pag + band_pa / 2))
            corrected_m3_s = np.interp(flow_m3_s, seen_m3_s, true_m3_s, left=0)
            flow_m3_s = np.where(flow_m3_s < min(seen_m3_s[-1], true_m3_s[-1]), corrected_m3_s, flow_m3_s)
        running = windows.mean(~self.is_stopped)
        loaded = np.minimum(flow_m3_s / curve.flows_m3_s[0], running) if curve.flows_m3_s[0] else running
        return UnitSeries(self.name, windows.mean(self.power_w), flow_m3_s, loaded, running if curve.idle_w else loaded)

    def _read_backwards(self, power_w: Array, discharge_pag: Array | float) -> Array:
        curve = self.unit.curve
        flows_m3_s, rated_w = np.array(curve.flows_m3_s), np.array(curve.powers_w)
        factor = curve.power_factor(discharge_pag, self.ambient_paa)
        # Where the curve is flat, as in blow-off, the highest flow at that power stands for it.
        is_last = np.append(np.diff(rated_w) > 0, True)
        holding_m3_s = np.interp(power_w / factor, rated_w[is_last], flows_m3_s[is_last])
        least_m3_s, lowest_w = flows_m3_s[is_last][0], rated_w[0] * factor
        loaded = np.clip((power_w - curve.idle_w) / np.maximum(lowest_w - curve.idle_w, 1e-9), -_NOISE, 1 + _NOISE)
        is_below = (power_w < lowest_w) | (len(flows_m3_s) == 1)
        return np.where(is_below, loaded * least_m3_s, holding_m3_s) * (power_w >= _STOPPED_BELOW * rated_w[-1])
