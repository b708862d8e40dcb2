"""What each compressor does at each flow."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optdesign.evaluation.controls.dispatch import least_power, patterns, runs_of
from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet
from optdesign.physics.storage import cycle_rate_hz
from optdesign.study.log import IDLING_M3_S
from optdesign.study.study import Calibration

_SAMPLES = 256


@dataclass(frozen=True)
class Operation:
    """One entry for each flow; the `unit_` arrays have a column for each compressor."""

    flow_m3_s: Array
    """What the plant draws. The compressors deliver this and the purge."""
    purge_m3_s: Array
    dryers_w: Array
    unit_flow_m3_s: Array
    unit_power_w: Array
    unit_trims: Array
    cycle_rate_hz: Array
    overloaded: Array
    """Where all the units flat out cannot meet the flow."""
    standing_w: Any = 0.0
    """What the meters show beyond the model, whenever the plant is on."""

    def calibrated(self, calibration: Calibration | None) -> "Operation":
        if calibration is None:
            return self
        standing_w = calibration.standing_w * (self.flow_m3_s > 0)
        return replace(self, unit_power_w=self.unit_power_w * calibration.scale, standing_w=standing_w)

    def interpolated(self, known_m3_s: Array, flows_m3_s: Array) -> "Operation":
        """At other flows, given the rising flows that this is for."""
        place = np.interp(flows_m3_s, known_m3_s, np.arange(len(known_m3_s)))
        below, above, nearest = (each(place).astype(int) for each in (np.floor, np.ceil, np.round))

        def between(values: Any) -> Any:
            if not np.ndim(values) or values.dtype == bool:
                return values[nearest] if np.ndim(values) else values
            return (values[below].T * (1 - place + below) + np.nan_to_num(values[above].T) * (place - below)).T

        return Operation(*map(between, vars(self).values()))

    @property
    def compressors_w(self) -> Array:
        return self.unit_power_w.sum(axis=1)

    @property
    def power_w(self) -> Array:
        return self.compressors_w + self.dryers_w + self.standing_w


def sample_flows_m3_s(flows_m3_s: Array, capacity_m3_s: float) -> Array:
    """Rising flows that stand for many: all of them, or else their neighbours on a grid that only the station sets."""
    if len(distinct_m3_s := np.unique(flows_m3_s)) <= _SAMPLES / 2:
        return distinct_m3_s
    steps = distinct_m3_s[distinct_m3_s > 0] / (step_m3_s := capacity_m3_s / _SAMPLES)
    return np.union1d(np.maximum(np.r_[np.floor(steps), np.ceil(steps)] * step_m3_s, IDLING_M3_S), [0.0])


def operate(
    fleet: Fleet,
    models: Array,
    ready: Array,
    flow_m3_s: Array,
    purge_m3_s: Array,
    dryers_w: Array,
    volume_m3: float,
) -> Operation:
    """Run one station, whose units are `models` of the fleet, with `ready[flow, unit]` those that are there."""
    load_m3_s = flow_m3_s + purge_m3_s
    (power_w,), (way,) = least_power(fleet, models[None], load_m3_s, np.array([volume_m3]), ready[None])
    ways, overloaded = patterns(runs_of(models)), np.isinf(power_w)
    served = (load_m3_s > 0) & ~overloaded
    base = np.where(overloaded[:, None], ready, ways.base[way] * served[:, None])
    trims = ways.trimming[way] & served[:, None]

    trim_model, sharing = models[ways.first_trim[way]], ways.sharing[way]
    trim_m3_s = (load_m3_s - base @ fleet.capacity_m3_s[models]) / sharing
    cycles = fleet.cycles(trim_model, trim_m3_s) & served
    base_w = base * fleet.full_power_w[models] * np.where(cycles, fleet.mid_band_factor, 1.0)[:, None]
    trim_w = (np.where(served, power_w, 0.0) - base_w.sum(axis=1)) / sharing
    rate_hz = np.where(cycles, np.inf, 0.0)
    if volume_m3:
        usable_m3 = volume_m3 * fleet.usable_share
        rate_hz[cycles] = cycle_rate_hz(fleet.min_flow_m3_s[trim_model[cycles]], trim_m3_s[cycles], usable_m3)
    unit_flow_m3_s = base * fleet.capacity_m3_s[models] + trims * trim_m3_s[:, None]
    unit_power_w = base_w + trims * trim_w[:, None]
    return Operation(flow_m3_s, purge_m3_s, dryers_w, unit_flow_m3_s, unit_power_w, trims, rate_hz, overloaded)
