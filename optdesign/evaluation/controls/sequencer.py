"""The master controller's choice of which compressors run, made from the demand with rough estimates of power."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, product

from optdesign.evaluation.controls.machine import Room
from optdesign.physics.compressor import FLOW_TOLERANCE, pressure_factor

Units = frozenset[int]

HYSTERESIS = 0.02
"""A line-up that still fits the demand is changed only to save more than this share of the power."""
RUN_ON_S = 60.0
"""A unit that is no longer needed stays ready for this long, or until it has blown down, and then stops."""
_PAYBACK_S = 180.0
_LOAD_BINS = 1000


@dataclass(frozen=True, slots=True)
class LineUp:
    """`base` units run flat out. The `trim` is one unit, or like units that share the rest of the load equally."""

    base: tuple[int, ...] = ()
    trim: tuple[int, ...] = ()
    units: Units = frozenset()
    base_m3_s: float = 0.0
    above_m3_s: float = -1.0
    capacity_m3_s: float = 0.0

    def fits(self, load_m3_s: float) -> bool:
        return self.above_m3_s < load_m3_s <= self.capacity_m3_s * (1 + 2 * FLOW_TOLERANCE)


class Sequencer:
    def __init__(self, room: Room) -> None:
        self._room, self._machines = room, room.machines
        middle_pag = (room.cut_in_pag + room.cut_out_pag) / 2
        self._at_cut_in = [m.curve.power_factor(room.cut_in_pag, room.ambient_paa) for m in room.machines]
        self._in_band = pressure_factor(middle_pag, room.cut_in_pag, room.ambient_paa, room.machines[0].curve.inlet_pag)
        self._usable_m3 = room.usable_m3
        self._bin_m3_s = sum(machine.capacity_m3_s for machine in room.machines) / _LOAD_BINS
        self._line_ups: dict[Units, list[LineUp]] = {}
        self._chosen: dict[tuple[Units, int], LineUp] = {}

    def best(self, load_m3_s: float, among: Units) -> LineUp:
        """The line-up that looks cheapest, or all flat out if none can meet the load. Choices are remembered."""
        key = among, round(load_m3_s / self._bin_m3_s)
        chosen = self._chosen.get(key)
        if chosen is None or not chosen.fits(load_m3_s):
            chosen = self._chosen[key] = self.best_with_standby(load_m3_s, 0.0, among)
        return chosen

    def best_with_standby(self, load_m3_s: float, peak_m3_s: float, among: Units) -> LineUp:
        """The same, counting the idle power of the units that must stand ready for `peak_m3_s`."""

        def power_w(line_up: LineUp) -> float:
            standby = self.enough_for(peak_m3_s, line_up.units, among) - line_up.units if peak_m3_s else ()
            return self._estimate_w(line_up, load_m3_s) + sum(self._machines[u].curve.idle_w for u in standby)

        fitting = [line_up for line_up in self._all(among) if line_up.fits(load_m3_s)]
        return min(fitting, key=power_w) if fitting else self.flat_out(among)

    def follow(self, current: LineUp, load_m3_s: float, ready: Units, among: Units) -> LineUp:
        """The line-up to have when the demand has moved. Starting a unit must be worth its idling."""
        best = self.best(load_m3_s, among)
        if best is current or not ready:
            return best

        def power_w(line_up: LineUp) -> float:
            idle_w = sum(self._machines[unit].curve.idle_w for unit in line_up.units - ready)
            starting_w = idle_w * (self._room.start_delay_s + RUN_ON_S) / _PAYBACK_S
            return (self._estimate_w(line_up, load_m3_s) + starting_w) * (1 if line_up is current else 1 + HYSTERESIS)

        options = current, self.best(load_m3_s, ready), best
        return min(
            (each for each in options if each.fits(load_m3_s) and each.units <= among), key=power_w, default=best
        )

    def flat_out(self, units: Units) -> LineUp:
        order = tuple(sorted(units))
        return self._line_up(order[:-1], order[-1:]) if order else LineUp()

    def enough_for(self, flow_m3_s: float, units: Units, among: Units) -> Units:
        """`units` and as few others as make up a flow, or all there are."""
        while (short_m3_s := flow_m3_s - self._room.capacity_m3_s(units)) > 0 and (spare := sorted(among - units)):
            big_enough = [unit for unit in spare if self._machines[unit].capacity_m3_s >= short_m3_s]
            units |= {min(big_enough, key=lambda unit: self._machines[unit].curve.idle_w, default=spare[0])}
        return units

    def _estimate_w(self, line_up: LineUp, load_m3_s: float) -> float:
        if not line_up.trim:
            return 0.0
        base_w = sum(self._machines[unit].curve.powers_w[-1] * self._at_cut_in[unit] for unit in line_up.base)
        trim, sharing = self._machines[line_up.trim[0]], len(line_up.trim)
        flow_m3_s = (load_m3_s - line_up.base_m3_s) / sharing
        on_w = trim.rated_power_w(flow_m3_s) * self._at_cut_in[line_up.trim[0]]
        if flow_m3_s >= trim.min_flow_m3_s * (1 - FLOW_TOLERANCE):
            return base_w + sharing * on_w
        # A cycling unit is charged as loaded for its duty, and for the part of each rest that its sump takes to vent.
        duty, rest_s = flow_m3_s / trim.min_flow_m3_s, self._usable_m3 / flow_m3_s
        working_w = duty * on_w
        if trim.curve.throttles:
            duty, loaded_w = trim.curve.load_cycle(flow_m3_s)
            working_w = duty * loaded_w * self._at_cut_in[line_up.trim[0]]
        running = (1 - duty) * min(1.0, trim.curve.shutdown_s / rest_s)
        venting = running * trim.decay_s / math.hypot(trim.decay_s, min(rest_s, trim.curve.shutdown_s))
        return (base_w + working_w + venting * on_w) * self._in_band + (running - venting) * trim.curve.idle_w

    def _all(self, among: Units) -> list[LineUp]:
        if among not in self._line_ups:
            self._line_ups[among] = sorted([LineUp(), *self._list(among)], key=lambda line_up: len(line_up.units))
        return self._line_ups[among]

    def _list(self, among: Units) -> Iterator[LineUp]:
        groups = [tuple(like) for _, like in groupby(sorted(among), key=lambda unit: self._machines[unit].model)]
        for counts in product(*(range(len(group) + 1) for group in groups)):
            base = tuple(unit for group, count in zip(groups, counts, strict=True) for unit in group[:count])
            for group, count in zip(groups, counts, strict=True):
                for end in range(count + 1, len(group) + 1):
                    yield self._line_up(base, group[count:end])

    def _line_up(self, base: tuple[int, ...], trim: tuple[int, ...]) -> LineUp:
        machine, base_m3_s = self._machines[trim[0]], self._room.capacity_m3_s(frozenset(base))
        # Units that share the trim do not cycle, so they fit only above their minimum flow.
        above_m3_s = base_m3_s + (len(trim) * machine.min_flow_m3_s if len(trim) > 1 else 0.0)
        capacity_m3_s = base_m3_s + len(trim) * machine.capacity_m3_s
        return LineUp(base, trim, frozenset(base + trim), base_m3_s, above_m3_s, capacity_m3_s)
