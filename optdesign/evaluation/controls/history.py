"""The steps of one run, and the power that each compressor drew in them."""

from array import array
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from optdesign.evaluation.controls.machine import Room, State
from optdesign.physics.air import Array
from optdesign.physics.storage import usable_air_m3

_GRID_POINTS = 200


@dataclass(frozen=True)
class Trace:
    """Instants of a run. Where something switches, one time stands twice: just before and just after."""

    time_s: Array
    pressure_pag: Array
    demand_m3_s: Array
    power_w: Array
    """With the dryers."""
    unit_power_w: Array
    unit_state: Array


class History:
    """`time_s` and `pressure_pag` are at the steps' ends, from the start on. The other arrays are by step."""

    def __init__(self, room: Room, numbers: array, states: bytearray, start_pag: float) -> None:
        """Each step's numbers end with the flow of the units at part load: one for all, or one for each."""
        self.room, self.states = room, np.array(states, dtype=np.uint8).reshape(-1, len(room.machines))
        table = np.array(numbers).reshape(len(self.states), -1)
        time_s, pressure_pag, self.drawn_m3_s, self.purge_m3_s, self.dryers_w = table[:, :5].T
        self._part_load_m3_s = np.broadcast_to(table[:, 5:], self.states.shape)
        self.time_s, self.pressure_pag = np.append(0.0, time_s), np.append(start_pag, pressure_pag)
        self.span_s = np.diff(self.time_s)
        self.duration_s = float(time_s[-1])
        self._units = range(len(room.machines))

    @property
    def step_air_m3(self) -> Array:
        """`[step, unit]`, as `step_energy_j` is."""
        return np.column_stack([self._flow_m3_s(unit) * self.span_s for unit in self._units])

    @property
    def delivered_m3_s(self) -> Array:
        """By all the units, in each step."""
        return np.sum([self._flow_m3_s(unit) for unit in self._units], axis=0)

    @property
    def step_energy_j(self) -> Array:
        return np.column_stack([self._energy_j(unit) for unit in self._units])

    @cached_property
    def unit_air_m3(self) -> Array:
        return self.step_air_m3.sum(axis=0)

    @cached_property
    def unit_energy_j(self) -> Array:
        return self.step_energy_j.sum(axis=0)

    @property
    def mean_power_w(self) -> float:
        return float(self.unit_energy_j.sum() + self.dryers_w @ self.span_s) / self.duration_s

    @property
    def mean_flow_m3_s(self) -> float:
        """What the plant got, without the purge."""
        return float(np.maximum(self.drawn_m3_s - self.purge_m3_s, 0) @ self.span_s) / self.duration_s

    @cached_property
    def unit_cycles(self) -> Array:
        """How often each unit came off load."""
        compressing = self.states >= State.LOADED
        return np.count_nonzero(compressing[:-1] & ~compressing[1:], axis=0)

    @property
    def cycle_rate_hz(self) -> float:
        """Of the unit that cycles most."""
        return float(self.unit_cycles.max()) / self.duration_s

    @property
    def stored_m3(self) -> float:
        """The free air that the storage gained."""
        rise_pa = float(self.pressure_pag[-1] - self.pressure_pag[0])
        return usable_air_m3(self.room.volume_m3, rise_pa, self.room.ambient_paa)

    @cached_property
    def unit_state_s(self) -> Array:
        """The time that each unit (row) spent in each state (column)."""
        return np.array([np.bincount(states, self.span_s, len(State)) for states in self.states.T])

    def trace(self, most_points: int, start_s: float = 0.0, end_s: float = np.inf) -> Trace:
        """Every switch in a span of time. If they are too many, the extremes of pressure and power among them."""
        end_s = min(end_s, self.duration_s)
        grid_s = np.linspace(start_s, end_s, min(_GRID_POINTS, most_points // 2))
        inner = np.flatnonzero((self.time_s > start_s) & (self.time_s < end_s))
        on_grid = np.clip(np.searchsorted(self.time_s, grid_s, side="right") - 1, 0, len(self.span_s) - 1)
        # Between switches the power changes only with the pressure, or as a sump vents.
        needed = (self.states[on_grid] == State.UNLOADED).any(axis=1) | (np.diff(self.pressure_pag)[on_grid] != 0)
        needed[[0, -1]] = True
        step = np.concatenate([inner - 1, inner, on_grid[needed]])
        time_s = np.concatenate([self.time_s[inner], self.time_s[inner], grid_s[needed]])
        on_grid_pag = np.interp(grid_s[needed], self.time_s, self.pressure_pag)
        pressure_pag = np.concatenate([self.pressure_pag[inner], self.pressure_pag[inner], on_grid_pag])
        order = np.lexsort((time_s, step))
        step, time_s, pressure_pag = step[order], time_s[order], pressure_pag[order]

        unit_w = np.column_stack([self._power_w(unit, step, time_s, pressure_pag) for unit in self._units])
        power_w = unit_w.sum(axis=1) + self.dryers_w[step]
        kept = _extremes(time_s, (pressure_pag, power_w), most_points)
        step = step[kept]
        return Trace(
            time_s[kept], pressure_pag[kept], self.drawn_m3_s[step], power_w[kept], unit_w[kept], self.states[step]
        )

    def _flow_m3_s(self, unit: int) -> Array:
        states = self.states[:, unit]
        capacity_m3_s = self.room.machines[unit].capacity_m3_s
        return np.where(states == State.LOADED, capacity_m3_s, self._part_load_m3_s[:, unit] * (states > State.LOADED))

    def _compressing_w(self, unit: int, step: Array | slice, pressure_pag: Array) -> Array:
        room, machine = self.room, self.room.machines[unit]
        curve = machine.curve
        # A minimum-pressure valve keeps the air end working when the receiver is nearly empty.
        discharge_pag = np.maximum(pressure_pag, min(machine.min_pressure_pag, room.cut_in_pag))
        rated_w = np.interp(self._flow_m3_s(unit)[step], curve.flows_m3_s, curve.powers_w)
        return rated_w * curve.power_factor(discharge_pag, room.ambient_paa)

    def _sump_w(self, unit: int, step: Array, time_s: Array) -> Array:
        """The power above idle of a unit that is blowing down, which decays from what it drew as it unloaded."""
        machine, states = self.room.machines[unit], self.states[:, unit]
        if not machine.decay_s:
            return np.zeros(len(step))
        last = np.maximum.accumulate(np.where(states >= State.LOADED, np.arange(len(states)), -1))[step]
        excess_w = self._compressing_w(unit, last, self.pressure_pag[last + 1]) - machine.curve.idle_w
        left = np.exp(-np.maximum(time_s - self.time_s[last + 1], 0) / machine.decay_s)
        return np.maximum(excess_w, 0) * left * ((last >= 0) & (states[step] == State.UNLOADED))

    def _power_w(self, unit: int, step: Array, time_s: Array, pressure_pag: Array) -> Array:
        states = self.states[step, unit]
        idling_w = self.room.machines[unit].curve.idle_w * (states >= State.STARTING) + self._sump_w(unit, step, time_s)
        return np.where(states >= State.LOADED, self._compressing_w(unit, step, pressure_pag), idling_w)

    def _energy_j(self, unit: int) -> Array:
        machine, states = self.room.machines[unit], self.states[:, unit]
        start_pag, end_pag = self.pressure_pag[:-1], self.pressure_pag[1:]
        simpson = (start_pag, 1 / 6), ((start_pag + end_pag) / 2, 4 / 6), (end_pag, 1 / 6)
        working_w = sum(weight * self._compressing_w(unit, slice(None), at_pag) for at_pag, weight in simpson)
        steady_w = np.where(states >= State.LOADED, working_w, machine.curve.idle_w * (states >= State.STARTING))
        step = np.flatnonzero(states == State.UNLOADED)
        vented_w = self._sump_w(unit, step, self.time_s[step]) - self._sump_w(unit, step, self.time_s[step + 1])
        energy_j = steady_w * self.span_s
        energy_j[step] += vented_w * machine.decay_s
        return energy_j


def _extremes(time_s: Array, curves: tuple[Array, ...], most_points: int) -> Array:
    """Indices of the ends, and of each curve's highest and lowest points in equal spans of time."""
    if len(time_s) <= most_points:
        return np.arange(len(time_s))
    spans = (most_points - 2) // (2 * len(curves))
    edges = np.unique(
        [*np.searchsorted(time_s, np.linspace(time_s[0], time_s[-1], spans, endpoint=False)), len(time_s)]
    )
    kept = {0, len(time_s) - 1}
    for first, end in pairwise(edges):
        kept.update(first + pick(curve[first:end]) for curve in curves for pick in (np.argmin, np.argmax))
    return np.array(sorted(kept))
