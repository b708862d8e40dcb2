"""The idling that follows a fall in demand, until a shutdown timer runs out. No steady load shows it."""

import numpy as np

from optdesign.evaluation.controls.machine import Room
from optdesign.physics.air import Array
from optdesign.physics.storage import usable_air_m3


def run_on_w(room: Room, unit_flow_m3_s: Array, durations_s: Array) -> Array:
    """`[step, unit]`, for units on their own switches, given what each would deliver were each step's load to last."""
    ends_s, power_w = np.cumsum(durations_s), np.zeros(unit_flow_m3_s.shape)
    is_on = unit_flow_m3_s.any(axis=1)
    for unit, (machine, (cut_in_pag, _)) in enumerate(zip(room.machines, room.switches_pag, strict=True)):
        if np.isinf(machine.curve.shutdown_s):
            continue
        # A peak calls it only once the storage has fallen from the cut-in above to its own.
        above_pag = min((low for low, _ in room.switches_pag if low > cut_in_pag), default=cut_in_pag)
        air_m3, is_spare = np.cumsum(unit_flow_m3_s[:, unit] * durations_s), unit_flow_m3_s[:, unit] == 0
        peak_m3 = air_m3 - np.maximum.accumulate(air_m3 * is_spare)
        is_called = peak_m3 > usable_air_m3(room.volume_m3, above_pag - cut_in_pag, room.ambient_paa)
        stop_s = np.maximum.accumulate(np.where(is_called, ends_s, -np.inf)) + machine.curve.shutdown_s
        share = np.clip((stop_s - ends_s) / durations_s + 1, 0, 1)
        power_w[:, unit] = machine.curve.idle_w * share * (is_spare & is_on)
    return power_w
