"""What each compressor does at each flow."""

from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.controls.dispatch import least_power, patterns, runs_of
from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet
from optdesign.physics.storage import cycle_rate_hz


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

    @property
    def compressors_w(self) -> Array:
        return self.unit_power_w.sum(axis=1)

    @property
    def power_w(self) -> Array:
        return self.compressors_w + self.dryers_w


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
