"""The compressors and their storage, stepped from one event to the next.

Between events every flow is constant or linear in the pressure, so a step has a closed form: it ends exactly
on a switching pressure, a timer or a change of demand, and loses no air.
"""

import math
from array import array
from typing import NamedTuple

from optdesign.evaluation.controls.history import History
from optdesign.evaluation.controls.machine import Room, State
from optdesign.evaluation.controls.sequencer import RUN_ON_S, LineUp, Sequencer, Units
from optdesign.physics.compressor import FLOW_TOLERANCE
from optdesign.physics.storage import pressure_fall_pa, usable_air_m3

RECOVERY_S = 120.0
"""After a shortfall, enough units are called to regain cut-in in this time, if there are that many."""
SHORTEST_CYCLE_S = 2.0
_CYCLES_OF_GRACE = 100
_STEPS_PER_TIME_CONSTANT = 16
_SETTLED_PA = 1.0
_IN_TIME_S = 1e-3


class ChatterError(Exception):
    """The storage is so small that the trim switches faster than any compressor can."""

    def __init__(self, room: Room) -> None:
        super().__init__(room)
        self.room = room


class Draw(NamedTuple):
    """What is taken from the storage. It holds until the next one."""

    plant_m3_s: float
    """At cut-in."""
    per_pa: float = 0.0
    """How much more the leaks and the unregulated users take for each pascal above cut-in."""
    purge_m3_s: float = 0.0
    dryers_w: float = 0.0

    @property
    def load_m3_s(self) -> float:
        return self.plant_m3_s + self.purge_m3_s


class Station:
    """It starts at cut-in with every unit stopped. Set `draw`, tell the sequencer with `plan_for`, and run."""

    def __init__(self, room: Room, draw: Draw) -> None:
        self.room, self.draw = room, draw
        self.time_s, self.pressure_pag = 0.0, room.cut_in_pag
        self.serviceable: Units = frozenset(range(len(room.machines)))
        self._sequencer = Sequencer(room)
        self._plan = self._line_up = LineUp()
        self._wanted = self._recovering = self._ready = frozenset[int]()
        self._starts_s: dict[int, float] = {}
        self._stops_s: dict[int, float] = {}
        self._timers_s: dict[int, float] = {}
        """When each resting trim unit's shutdown timer runs out."""
        self._restarts_s: dict[int, float] = {}
        """When each that its timer has stopped can deliver again. It still counts as ready."""
        self._trim_is_on, self._cycles = True, 0
        self._throttle, self._ceiling_pag = 0, room.cut_out_pag
        """The part of the band that a loaded trim has reached, and where that ends."""
        self._pa_per_m3 = pressure_fall_pa(1.0, room.volume_m3, room.ambient_paa)
        self._numbers, self._states = array("d"), bytearray()

    @property
    def capacity_m3_s(self) -> float:
        return self.room.capacity_m3_s(self.serviceable)

    def plan_for(self, load_m3_s: float, headroom_m3_s: float = 0.0, foreseen: bool = False) -> None:
        """Line up for a load, with units standing ready for more. A foreseen load finds its units started."""
        sequencer, among = self._sequencer, self.serviceable
        if headroom_m3_s:
            peak_m3_s = load_m3_s + headroom_m3_s
            self._plan = sequencer.best_with_standby(load_m3_s, peak_m3_s, among)
            self._wanted = sequencer.enough_for(peak_m3_s, self._plan.units, among)
        else:
            self._plan = sequencer.follow(self._plan, load_m3_s, self._ready, among)
            self._wanted = self._plan.units
        if foreseen:
            self._ready |= self._wanted
            self._restarts_s = dict.fromkeys(self._restarts_s, self.time_s)
            self._starts_s = {unit: due for unit, due in self._starts_s.items() if unit not in self._ready}
        room = self.room
        lacking_m3 = usable_air_m3(room.volume_m3, room.cut_in_pag - self.pressure_pag, room.ambient_paa)
        lacking_m3 += max(load_m3_s - room.capacity_m3_s(self._ready), 0.0) * room.start_delay_s
        self._recovering = frozenset()
        if lacking_m3 > FLOW_TOLERANCE * load_m3_s * RECOVERY_S:
            recovery_m3_s = load_m3_s + lacking_m3 / RECOVERY_S
            self._recovering = sequencer.enough_for(recovery_m3_s, self._wanted | self._ready, among)
        for unit in (self._wanted | self._recovering) - self._ready:
            self._starts_s.setdefault(unit, self.time_s + room.start_delay_s)

    def trip_largest(self) -> int | None:
        """Drop the largest running unit for good, call others in its place, and say which it was."""
        if not self._ready:
            return None
        unit = min(self._ready)
        self.serviceable -= {unit}
        self._ready -= {unit}
        self.plan_for(self.draw.load_m3_s)
        return unit

    def ride_out(self) -> None:
        """Run until the units that a trip has called deliver."""
        self.run_until(self.time_s + self.room.start_delay_s)

    def run_until(self, end_s: float) -> None:
        while self.time_s < end_s:
            self.step(end_s)

    def step(self, end_s: float) -> None:
        """Go on to the next event, or to `end_s` if that comes first."""
        draw, start_pag = self.draw, self.pressure_pag
        load_m3_s = draw.load_m3_s
        end_s = min(end_s, self._sequence(load_m3_s))
        trim_m3_s, holds = self._trim_flow_m3_s(load_m3_s)
        supply_m3_s = self._line_up.base_m3_s + trim_m3_s * len(self._line_up.trim)
        demand_m3_s = load_m3_s + draw.per_pa * (start_pag - self.room.cut_in_pag)
        surplus_m3_s = supply_m3_s - demand_m3_s
        if self._timers_s or not self._trim_is_on:
            end_s = min(end_s, self._time_rest(-surplus_m3_s * self._pa_per_m3))
        if holds or not surplus_m3_s or (start_pag == 0 and surplus_m3_s < 0):
            # An empty receiver passes on what the compressors deliver, and no more.
            self.time_s, drawn_m3_s = end_s, min(supply_m3_s, demand_m3_s)
        else:
            drawn_m3_s = demand_m3_s + draw.per_pa * self._drift(surplus_m3_s * self._pa_per_m3, end_s)
        self._numbers.extend((self.time_s, self.pressure_pag, drawn_m3_s, draw.purge_m3_s, draw.dryers_w, trim_m3_s))
        self._states.extend(self._unit_states(trim_m3_s))

    def history(self) -> History:
        return History(self.room, self._numbers, self._states, self.room.cut_in_pag)

    def _sequence(self, load_m3_s: float) -> float:
        """Start, stop and line up the units, and return the time at which a timer next runs out."""
        room, now_s, pressure_pag = self.room, self.time_s, self.pressure_pag
        for unit in [unit for unit, due_s in self._starts_s.items() if due_s <= now_s]:
            del self._starts_s[unit]
            self._ready |= {unit}
        in_band = room.cut_in_pag < pressure_pag < room.cut_out_pag
        if pressure_pag < room.cut_in_pag:
            self._line_up = self._sequencer.flat_out(self._ready)
        elif self._plan.fits(load_m3_s) and self._plan.units <= self._ready:
            self._line_up = self._plan
        elif not in_band:
            self._line_up = self._sequencer.best(load_m3_s, self._ready)
        if self._restarts_s and self._restart():
            self._line_up = self._sequencer.best(load_m3_s, self._ready)
            return self._sequence(load_m3_s)
        if pressure_pag >= room.cut_in_pag and not self._starts_s:
            self._recovering = frozenset()

        if (spare := self._ready - self._wanted - self._line_up.units - self._recovering) or self._stops_s:
            due_s = {unit: self._stops_s.get(unit, self._run_on_ends_s(unit)) for unit in spare}
            self._stops_s = {unit: stop_s for unit, stop_s in due_s.items() if stop_s > now_s}
            self._ready -= spare.difference(self._stops_s)
        return min((math.inf, *self._starts_s.values(), *self._stops_s.values()))

    def _run_on_ends_s(self, unit: int) -> float:
        curve = self.room.machines[unit].curve
        timer_s = self._timers_s.get(unit, self.time_s + curve.shutdown_s)
        return min(self.time_s + max(RUN_ON_S, curve.blowdown_s), timer_s)

    def _time_rest(self, fall_pa_s: float) -> float:
        """Run the resting trim's shutdown timer, and return the time at which it runs out, if that is to come."""
        room, now_s = self.room, self.time_s
        self._timers_s = {
            unit: self._timers_s.get(unit, now_s + machine.curve.shutdown_s)
            for unit in (() if self._trim_is_on else self._line_up.trim)
            if (machine := room.machines[unit]).resting == State.UNLOADED and machine.curve.shutdown_s < math.inf
        }
        # The sequencer watches the pressure fall, and starts a stopped trim so that it delivers at cut-in.
        left_s = (self.pressure_pag - room.cut_in_pag) / fall_pa_s if fall_pa_s > 0 else math.inf
        for unit, due_s in self._timers_s.items():
            if due_s > now_s:
                continue
            if unit not in self._restarts_s and left_s <= room.start_delay_s:
                self._restarts_s[unit] = now_s  # With no time for a whole start, the sequencer keeps it ready.
            elif self._restarts_s.get(unit, math.inf) > now_s + room.start_delay_s:
                self._restarts_s[unit] = now_s + max(left_s, room.start_delay_s)
        return min((due_s for due_s in self._timers_s.values() if due_s > now_s), default=math.inf)

    def _restart(self) -> bool:
        """End the rest of units that their timers stopped, and say whether any of them is not ready after all."""
        resting = self._line_up.trim if self.pressure_pag > self.room.cut_in_pag else ()
        was_ready = self._ready
        for unit in [unit for unit in self._restarts_s if unit not in resting]:
            due_s = min(self._restarts_s.pop(unit), self.time_s + self.room.start_delay_s)
            is_needed = unit in self._line_up.units | self._wanted | self._recovering
            self._timers_s.pop(unit, None)
            if not is_needed or due_s > self.time_s + _IN_TIME_S:
                self._ready -= {unit}
                if is_needed:
                    self._starts_s[unit] = due_s
        return self._ready != was_ready

    def _trim_flow_m3_s(self, load_m3_s: float) -> tuple[float, bool]:
        """What each trimming unit delivers, and whether that holds the pressure at cut-in."""
        room, line_up, pressure_pag = self.room, self._line_up, self.pressure_pag
        self._ceiling_pag = room.cut_out_pag
        if pressure_pag <= room.cut_in_pag:
            self._throttle = 0
        if not line_up.trim:
            return 0.0, False
        trim = room.machines[line_up.trim[0]]
        if pressure_pag <= room.cut_in_pag or not trim.min_flow_m3_s:
            self._trim_is_on = True
        elif pressure_pag >= room.cut_out_pag:
            self._trim_is_on = False
            self._cycles += 1
            if self._cycles > _CYCLES_OF_GRACE + self.time_s / SHORTEST_CYCLE_S:
                raise ChatterError(room)
        share_m3_s = (load_m3_s - line_up.base_m3_s) / len(line_up.trim)
        cycles = share_m3_s < trim.min_flow_m3_s * (1 - FLOW_TOLERANCE)
        if cycles and trim.curve.throttles and self._trim_is_on and pressure_pag >= room.cut_in_pag:
            return self._throttled_m3_s(trim.curve.loading_m3_s), False
        if pressure_pag > room.cut_in_pag:
            return trim.min_flow_m3_s * self._trim_is_on, False
        if pressure_pag < room.cut_in_pag or not line_up.fits(load_m3_s):
            return trim.capacity_m3_s, False
        if share_m3_s >= trim.capacity_m3_s * (1 - FLOW_TOLERANCE):
            return trim.capacity_m3_s, True
        return max(share_m3_s, trim.min_flow_m3_s), not cycles

    def _throttled_m3_s(self, flows_m3_s: tuple[float, ...]) -> float:
        """The flow for this part of the band. It only closes, so that leaks cannot make it hunt between two parts."""
        room, parts = self.room, len(flows_m3_s)
        for part in range(min(self._throttle, parts - 1), parts):
            ceiling_pag = room.cut_out_pag - (room.cut_out_pag - room.cut_in_pag) * (parts - 1 - part) / parts
            self._throttle, self._ceiling_pag = part, ceiling_pag
            if self.pressure_pag < ceiling_pag:
                break
        return flows_m3_s[self._throttle]

    def _drift(self, rate_pa_s: float, end_s: float) -> float:
        """Move the pressure to its next switching point or to `end_s`, and return its mean rise on the way."""
        room, start_pag = self.room, self.pressure_pag
        if rate_pa_s > 0:
            target_pag = room.cut_in_pag if start_pag < room.cut_in_pag else self._ceiling_pag
        else:
            target_pag = room.cut_in_pag if start_pag > room.cut_in_pag else 0.0
        reached_s = (target_pag - start_pag) / rate_pa_s
        if decay_hz := self.draw.per_pa * self._pa_per_m3:
            # Leaks pull the pressure toward a balance. Short steps keep that curve close to its chords.
            reached_s = -math.log1p(-reached_s * decay_hz) / decay_hz if reached_s * decay_hz < 1 else math.inf
            if abs(rate_pa_s) > _SETTLED_PA * decay_hz:
                end_s = min(end_s, self.time_s + 1 / (_STEPS_PER_TIME_CONSTANT * decay_hz))
        span_s = min(reached_s, end_s - self.time_s)
        rise_pa = rate_pa_s * (-math.expm1(-decay_hz * span_s) / decay_hz if decay_hz else span_s)
        if reached_s <= span_s:
            self.time_s, self.pressure_pag = min(self.time_s + span_s, end_s), target_pag
        else:
            nearest = min if rate_pa_s > 0 else max
            self.time_s, self.pressure_pag = end_s, nearest(start_pag + rise_pa, target_pag)
        return (rate_pa_s - rise_pa / span_s) / decay_hz if decay_hz and span_s else rise_pa / 2

    def _unit_states(self, trim_m3_s: float) -> list[State]:
        machines, line_up = self.room.machines, self._line_up
        states = [State.STOPPED if unit in self.serviceable else State.TRIPPED for unit in range(len(machines))]
        for unit in self._starts_s:
            states[unit] = State.STARTING
        for unit in self._ready:
            states[unit] = State.STOPPED if unit in self._restarts_s else machines[unit].resting
        for unit in line_up.base:
            states[unit] = State.LOADED
        for unit in line_up.trim if self._trim_is_on else ():
            states[unit] = machines[unit].state_at(trim_m3_s)
        return states
