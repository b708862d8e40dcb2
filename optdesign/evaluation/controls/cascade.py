"""Compressors that each follow their own pressure switch, stepped from one event to the next.

Between the switching pressures, supply and demand are both linear in the pressure, so a step has a closed form.
"""

import math
from array import array
from bisect import bisect_left, bisect_right

import numpy as np

from optdesign.evaluation.controls.history import History
from optdesign.evaluation.controls.machine import Room, State
from optdesign.evaluation.controls.operation import Operation
from optdesign.evaluation.controls.station import SHORTEST_CYCLE_S, ChatterError, Draw
from optdesign.physics.air import Array
from optdesign.physics.compressor import FLOW_TOLERANCE, Fleet
from optdesign.physics.storage import pressure_fall_pa
from optdesign.study.units import BAR_PA, HOUR_S

_HOLDS_WITHIN_PA = 0.03 * BAR_PA
"""A unit that holds its pressure, such as one of variable speed, goes from full to least flow over this."""
_SETTLED_TIME_CONSTANTS = 6
_MOST_STEPS_TO_REPEAT = 400
_CALLS_OF_GRACE = 1000


class Cascade:
    """Driven as a `Station` is. It starts with every unit off load, and those that have a timer stopped."""

    def __init__(self, room: Room, draw: Draw) -> None:
        self.room, self.draw, self._units = room, draw, range(len(room.machines))
        self._cut_in_pag, self._cut_out_pag = zip(*room.switches_pag, strict=True)
        self._span_pa = [
            out - low if machine.curve.throttles else min(_HOLDS_WITHIN_PA, out - low)
            for machine, (low, out) in zip(room.machines, room.switches_pag, strict=True)
        ]
        turned_down_pag = (low + span for low, span in zip(self._cut_in_pag, self._span_pa, strict=True))
        self._corners_pag = sorted({0.0, *self._cut_in_pag, *self._cut_out_pag, *turned_down_pag})
        self._pa_per_m3 = pressure_fall_pa(1.0, max(room.volume_m3, 1e-6), room.ambient_paa)
        self.serviceable = set(self._units)
        self.time_s, self.pressure_pag, self._calls = 0.0, max(self._cut_in_pag), 0
        self._on = {unit for unit in self._units if not room.machines[unit].min_flow_m3_s}
        self._starts_s: dict[int, float] = {}
        self._stops_s = [math.inf if math.isinf(each.curve.shutdown_s) else 0.0 for each in room.machines]
        self._is_level = False
        self.forget()

    @property
    def capacity_m3_s(self) -> float:
        return self.room.capacity_m3_s(frozenset(self.serviceable))

    def forget(self) -> None:
        """Start the record afresh, from here."""
        self._starts_s = {unit: due_s - self.time_s for unit, due_s in self._starts_s.items()}
        self._stops_s = [due_s - self.time_s for due_s in self._stops_s]
        self.time_s, self._start_pag, self._numbers, self._states = 0.0, self.pressure_pag, array("d"), bytearray()

    def plan_for(self, load_m3_s: float, headroom_m3_s: float = 0.0, foreseen: bool = False) -> None:
        """Switches plan nothing. But a foreseen load, as at the start of a shift, finds the units for it running."""
        for unit in sorted(self.serviceable, key=lambda unit: -self._cut_in_pag[unit]) if foreseen else ():
            if self.room.capacity_m3_s(frozenset(self._on)) < load_m3_s:
                called = {each for each in self.serviceable if self._cut_in_pag[each] == self._cut_in_pag[unit]}
                self._on |= called
                self._starts_s = {each: due_s for each, due_s in self._starts_s.items() if each not in called}
                if not self._numbers:
                    self.pressure_pag = self._start_pag = min(self.pressure_pag, self._cut_in_pag[unit])

    def trip_largest(self) -> int | None:
        """Drop the largest running unit for good, and say which it was."""
        if (unit := min(self._on, default=None)) is not None:
            self._on.remove(unit)
            self.serviceable.remove(unit)
        return unit

    def ride_out(self) -> None:
        """Run until the pressure stops falling."""
        while (before_pag := self.pressure_pag) > 0:
            self.step(self.time_s + HOUR_S)
            if self.pressure_pag >= before_pag:
                break

    def run_until(self, end_s: float) -> None:
        while self.time_s < end_s:
            self.step(end_s)
            self.check_chatter()

    def check_chatter(self) -> None:
        if self._calls > _CALLS_OF_GRACE + self.time_s / SHORTEST_CYCLE_S:
            raise ChatterError(self.room)

    def settle(self) -> None:
        """Run until the switching repeats itself, and stop the units whose timers would by then have run out."""
        self.plan_for(self.draw.load_m3_s, foreseen=True)
        states = np.array(self._states[self.run_a_cycle() * len(self._units) :]).reshape(-1, len(self._units))
        for unit in np.flatnonzero((states < State.STARTING).all(axis=0) | (states == State.UNLOADED).all(axis=0)):
            if math.isfinite(self._stops_s[unit]):
                self._stops_s[unit] = self.time_s

    def run_a_cycle(self) -> int:
        """Run until a unit is called as it was before, or the pressure is level. Gives the cycle's first step."""
        first = self.steps
        seen: dict[tuple[object, ...], int] = {}
        for _ in range(_MOST_STEPS_TO_REPEAT):
            if self._switch() or self.steps == first:
                if (key := (self.pressure_pag, *sorted(self._on), None, *sorted(self._starts_s))) in seen:
                    return seen[key]
                seen[key] = self.steps
            self.step(math.inf)
            if self._is_level and not self._starts_s:
                return self.steps - 1
        return first

    @property
    def steps(self) -> int:
        return len(self._states) // len(self._units)

    def history(self) -> History:
        return History(self.room, self._numbers, self._states, self._start_pag)

    def step(self, end_s: float) -> None:
        """Go on to the next event, or to `end_s` if that comes first."""
        draw, now_s = self.draw, self.time_s
        if not draw.load_m3_s:  # the plant is off
            self.time_s, self._is_level = end_s, True
            self._record(self.pressure_pag, [0.0] * len(self._units), [State.STOPPED] * len(self._units))
            return
        self._switch()
        stops_s = (self._stops_s[unit] for unit in self.serviceable - self._on if self._stops_s[unit] > now_s)
        mean_pag = self._drift(min((end_s, *self._starts_s.values(), *stops_s)))
        flows_m3_s = self._flows_m3_s(mean_pag)
        self._record(mean_pag, flows_m3_s, [self._state(unit, flows_m3_s[unit], now_s) for unit in self._units])

    def _switch(self) -> bool:
        """Let each switch act on the pressure. Gives whether any called its unit."""
        now_s, calls = self.time_s, self._calls
        for unit in self.serviceable:
            machine = self.room.machines[unit]
            if unit in self._on:
                if self.pressure_pag >= self._cut_out_pag[unit] and machine.min_flow_m3_s:
                    self._on.remove(unit)
                    self._stops_s[unit] = now_s + machine.curve.shutdown_s
                continue
            if unit not in self._starts_s and self.pressure_pag <= self._cut_in_pag[unit]:
                is_stopped = machine.resting is State.UNLOADED and self._stops_s[unit] <= now_s
                self._starts_s[unit], self._calls = now_s + is_stopped * self.room.start_delay_s, self._calls + 1
            if self._starts_s.get(unit, math.inf) <= now_s:
                del self._starts_s[unit]
                self._on.add(unit)
        return self._calls > calls

    def _flows_m3_s(self, pressure_pag: float) -> list[float]:
        flows_m3_s = [0.0] * len(self._units)
        for unit in self._on:
            machine = self.room.machines[unit]
            turned = min(max((pressure_pag - self._cut_in_pag[unit]) / self._span_pa[unit], 0.0), 1.0)
            flows_m3_s[unit] = machine.capacity_m3_s - turned * (machine.capacity_m3_s - machine.min_flow_m3_s)
        return flows_m3_s

    def _demand_m3_s(self, pressure_pag: float) -> float:
        return self.draw.load_m3_s + self.draw.per_pa * (pressure_pag - self.room.cut_in_pag)

    def _surplus_m3_s(self, pressure_pag: float) -> float:
        return sum(self._flows_m3_s(pressure_pag)) - self._demand_m3_s(pressure_pag)

    def _drift(self, end_s: float) -> float:
        """Move the pressure to the next corner, to where it is level, or on to `end_s`. Gives its mean on the way."""
        start_pag, corners_pag = self.pressure_pag, self._corners_pag
        surplus_m3_s = self._surplus_m3_s(start_pag)
        corner = bisect_right(corners_pag, start_pag) if surplus_m3_s > 0 else bisect_left(corners_pag, start_pag) - 1
        self._is_level = abs(surplus_m3_s) <= 1e3 * FLOW_TOLERANCE * self.draw.load_m3_s or corner < 0
        if self._is_level:
            self.time_s = end_s if end_s < math.inf else self.time_s + HOUR_S
            return start_pag
        gap_pa, rate_pa_s = corners_pag[corner] - start_pag, surplus_m3_s * self._pa_per_m3
        lost = 1 - self._surplus_m3_s(corners_pag[corner]) / surplus_m3_s
        if lost < 1e-9:
            span_s = min(reached_s := gap_pa / rate_pa_s, end_s - self.time_s)
            end_pag, mean_pag = start_pag + rate_pa_s * span_s, start_pag + rate_pa_s * span_s / 2
        else:
            level_pag, time_constant_s = start_pag + gap_pa / lost, gap_pa / lost / rate_pa_s
            reached_s = time_constant_s * (-math.log1p(-lost) if lost < 1 else _SETTLED_TIME_CONSTANTS)
            span_s = min(reached_s, end_s - self.time_s)
            closed = -math.expm1(-span_s / time_constant_s)
            end_pag = start_pag + (level_pag - start_pag) * (1 if lost >= 1 and span_s == reached_s else closed)
            mean_pag = level_pag - (end_pag - start_pag) * time_constant_s / span_s
        self.time_s = end_s if span_s < reached_s else self.time_s + span_s
        self.pressure_pag = corners_pag[corner] if span_s == reached_s and lost < 1 else end_pag
        return mean_pag

    def _state(self, unit: int, flow_m3_s: float, at_s: float) -> State:
        if unit in self._on:
            return self.room.machines[unit].state_at(flow_m3_s)
        if unit not in self.serviceable:
            return State.TRIPPED
        if unit in self._starts_s:
            return State.STARTING
        return self.room.machines[unit].resting if at_s < self._stops_s[unit] else State.STOPPED

    def _record(self, mean_pag: float, flows_m3_s: list[float], states: list[State]) -> None:
        # An empty receiver passes on what the compressors deliver, and no more.
        draw, drawn_m3_s = self.draw, self._demand_m3_s(mean_pag) if mean_pag else sum(flows_m3_s)
        drawn_m3_s *= bool(draw.load_m3_s)
        self._numbers.extend((self.time_s, self.pressure_pag, drawn_m3_s, draw.purge_m3_s, draw.dryers_w, *flows_m3_s))
        self._states.extend(states)


def operate_cascade(room: Room, fleet: Fleet, draws: list[Draw]) -> Operation:
    """The mean over one cycle at each draw, as the load is raised from one to the next. `fleet` is at cut-in."""
    plant_m3_s, _, purge_m3_s, dryers_w = np.array(draws).T
    load_m3_s, count = plant_m3_s + purge_m3_s, len(room.machines)
    overloaded = load_m3_s > fleet.loaded_m3_s.sum() * (1 - 1e3 * FLOW_TOLERANCE)
    flows_m3_s, powers_w = (np.outer(overloaded, each) for each in (fleet.loaded_m3_s, fleet.powers_w[:, -1]))
    rates_hz, rows = np.zeros(len(draws)), np.flatnonzero((load_m3_s > 0) & ~overloaded)
    rows = rows[np.argsort(load_m3_s[rows], kind="stable")]
    if len(rows):
        cascade, cycles = Cascade(room, draws[rows[0]]), []
        for row in rows:
            cascade.draw = draws[row]
            cascade.settle()
            cycles.append((cascade.run_a_cycle(), cascade.steps))
        history, (firsts, ends) = cascade.history(), np.array(cycles).T
        stops = history.states >= State.LOADED
        stops = np.vstack([np.zeros(count), stops[:-1] & ~stops[1:]])
        by_step = history.step_air_m3, history.step_energy_j, stops, history.drawn_m3_s * history.span_s

        def mean(amounts: Array) -> Array:
            sums = np.add.reduceat(np.c_[history.span_s, amounts][[*range(ends[-1]), 0]], np.c_[firsts, ends].ravel())
            return sums[::2, 1:] / sums[::2, :1]

        flows_m3_s[rows], powers_w[rows], stops_hz, drawn_m3_s = map(mean, by_step)
        rates_hz[rows], plant_m3_s[rows] = stops_hz.max(axis=1), np.maximum(drawn_m3_s[:, 0] - purge_m3_s[rows], 0)
    trims = (flows_m3_s > 0) & (flows_m3_s < fleet.loaded_m3_s * (1 - 1e-6))
    is_short = load_m3_s > fleet.loaded_m3_s.sum() * (1 + 2 * FLOW_TOLERANCE)
    return Operation(plant_m3_s, purge_m3_s, dryers_w, flows_m3_s, powers_w, trims, rates_hz, is_short)
