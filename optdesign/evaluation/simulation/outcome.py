"""What the runs of one design add up to, and whether they pass."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from optdesign.evaluation.checks import Check, at_least, at_most, worst_of
from optdesign.evaluation.controls.machine import State
from optdesign.evaluation.controls.station import SHORTEST_CYCLE_S, ChatterError
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.simulation.dips import Dips, dips_of
from optdesign.evaluation.simulation.runs import Duty, OnStep, Run, Trip, trip_run
from optdesign.evaluation.warnings import assumption_warnings
from optdesign.physics.air import Array
from optdesign.study.demand import Consumer
from optdesign.study.units import HOUR_S, Kind, figure, in_unit, quantity_text

AGREEMENT = 0.02
"""The share by which the simulated and the steady power may differ without remark."""
_SLOW_RECOVERY_S = 600.0
_BARE_SURPLUS = 1.1
_MOST_SHOWN_RUNS = 6
_MOST_NAMED = 3


class Outcome:
    """Without runs, `obstacle` says why the design could not be simulated, and no figure may be asked for."""

    def __init__(self, evaluation: Evaluation, trip: bool, on_step: OnStep | None = None) -> None:
        self.evaluation, self.room = evaluation, evaluation.room(last_year=trip)
        self.runs: list[Run] = []
        self.trip: Trip | None = None
        self.obstacle = ""
        try:
            if not self.room.machines:
                self.obstacle = "The design has no compressor in year 1. Add one under [compressors]."
            elif not self.room.volume_m3:
                self.obstacle = "The design has no storage, so nothing holds the pressure. Add a receiver."
            elif trip:
                run, self.trip = trip_run(evaluation, self.room)
                self.runs = [run]
            else:
                self.runs = Duty(evaluation, self.room, on_step).runs()
        except ChatterError:
            self.obstacle = (
                f"With {self._text(self.room.volume_m3, Kind.VOLUME)} of storage a compressor would cycle more than "
                f"once in {SHORTEST_CYCLE_S:g} s, which is not possible. Add a receiver, or widen the control band."
            )

    @cached_property
    def worst(self) -> Run:
        """The run in which the pressure falls lowest."""
        return min(self.runs, key=lambda run: run.history.pressure_pag.min())

    @property
    def lowest_pag(self) -> float:
        return float(self.worst.history.pressure_pag.min())

    @property
    def highest_pag(self) -> float:
        return float(max(run.history.pressure_pag.max() for run in self.runs))

    @property
    def fall_pa(self) -> float:
        return self.room.cut_in_pag - self.lowest_pag

    @cached_property
    def shown_runs(self) -> list[Run]:
        """The few whose traces are kept: the worst, the events, and those of the most hours."""
        ranked = sorted(self.runs, key=lambda run: (run is not self.worst, not run.events, -run.hours))
        kept = {id(run) for run in ranked[:_MOST_SHOWN_RUNS]}
        return [run for run in self.runs if id(run) in kept]

    @cached_property
    def dips(self) -> Dips:
        return dips_of(self.evaluation, self.runs)

    @cached_property
    def shortfall_pa(self) -> Array:
        """How far each consumer falls below its need, at the worst."""
        return np.maximum(self.evaluation.pipework.needed_pag - self.dips.lowest_pag, 0.0)

    @property
    def recovers_slowly(self) -> bool:
        return bool(self.trip and (self.trip.recovery_s or 0.0) > _SLOW_RECOVERY_S)

    def is_averaged(self, user: Consumer) -> bool:
        """Whether it works on and off, but was run at its mean flow. A log holds the real peaks."""
        is_logged = self.evaluation.study.demand.series is not None and not self.trip
        return not (is_logged or user.event_s) and user.mean_m3_s < user.connected_m3_s

    @property
    def hours(self) -> float:
        return sum(run.hours for run in self.runs)

    @cached_property
    def mean_power_w(self) -> float:
        return float(self._mean([run.history.mean_power_w for run in self.runs]))

    @cached_property
    def steady_power_w(self) -> float | None:
        """The evaluator's figure for the same flows. A trip has none."""
        return float(self._mean([run.steady_w or 0.0 for run in self.runs])) if self.hours else None

    @property
    def power_difference(self) -> float | None:
        return self.mean_power_w / self.steady_power_w - 1 if self.steady_power_w else None

    @cached_property
    def unit_power_w(self) -> Array:
        return self._mean([run.history.unit_energy_j / run.history.duration_s for run in self.runs])

    @cached_property
    def unit_shares(self) -> Array:
        """The share of the time that each unit (row) spends in each `State` (column)."""
        return self._mean([run.history.unit_state_s / run.history.duration_s for run in self.runs])

    @cached_property
    def unit_cycle_rate_hz(self) -> Array:
        """In the run in which each unit cycles fastest."""
        return np.max([run.history.unit_cycles / run.history.duration_s for run in self.runs], axis=0)

    def share_of(self, unit: int, *states: State) -> float:
        return float(self.unit_shares[unit, list(states)].sum())

    @cached_property
    def checks(self) -> list[Check]:
        if not self.runs:
            return []
        evaluation, room = self.evaluation, self.room
        limit_pa = evaluation.hold_fall_pa
        checks = [at_most("hold_drop", self.worst.name, self.fall_pa, limit_pa, Kind.PRESSURE_DIFFERENCE)]
        if self.trip:
            regained_pag = min(float(self.worst.history.pressure_pag[-1]), room.cut_in_pag)
            checks.append(at_least("recovery", self.worst.name, regained_pag, room.cut_in_pag, Kind.GAUGE_PRESSURE))
        if loads := [(run.name, run.load_m3_s) for run in self.runs if run.load_m3_s is not None]:
            names, loads_m3_s = zip(*loads, strict=True)
            capacity_m3_s = sum(machine.capacity_m3_s for machine in room.machines)
            checks.append(worst_of("capacity", names, capacity_m3_s, loads_m3_s, Kind.FLOW, False))
        if evaluation.study.rules.ride_through:
            users = [user.name for user in evaluation.study.demand.consumers]
            needed_pag = evaluation.pipework.needed_pag
            checks.append(worst_of("ride_through", users, self.dips.lowest_pag, needed_pag, Kind.GAUGE_PRESSURE, False))
        return checks

    @cached_property
    def reasons(self) -> list[str]:
        """Why it fails, if it does."""
        if self.obstacle:
            return [self.obstacle]
        reasons = [self._reason(check) for check in self.checks if not check.ok]
        if not self.lowest_pag and self.fall_pa <= self.evaluation.hold_fall_pa:
            reasons.insert(0, "The receiver empties. Check rules.hold_drop, which is more than all its pressure.")
        return reasons

    def warnings(self) -> Iterator[str]:
        evaluation, rules = self.evaluation, self.evaluation.study.rules
        if failed := [RULES[check.rule].title.lower() for check in evaluation.failures]:
            yield f"Apart from this simulation, the design fails these criteria: {', '.join(failed)}."
        yield from assumption_warnings(evaluation)
        if any(unit.indicative for unit in evaluation.units):
            yield "The performance of built-in compressors is generic, not a maker's data."
        if not self.runs:
            return
        for run in self.runs:
            yield from run.warnings
        if self.dips.longest_s.any() and not rules.ride_through:
            yield self.dipping() + ("" if self.reasons else " To make that a failure, set rules.ride_through = true.")
        if self.trip:
            is_bare = self.trip.left_m3_s < _BARE_SURPLUS * (evaluation.design_m3_s + evaluation.purge_m3_s)
            if is_bare and self.recovers_slowly:
                yield "The compressors that are left barely exceed the design flow, so the pressure recovers slowly."
            return
        if (fastest_hz := self.unit_cycle_rate_hz.max()) * HOUR_S > rules.max_cycles_per_hour * (1 + AGREEMENT):
            name = self.room.machines[self.unit_cycle_rate_hz.argmax()].name
            yield f'"{name}" cycles {fastest_hz * HOUR_S:,.0f} times an hour, above {rules.max_cycles_per_hour:g}.'
        for unit, machine in enumerate(self.room.machines):
            most = max(run.history.unit_state_s[unit, State.LOADED] / run.history.duration_s for run in self.runs)
            if most > machine.curve.duty * (1 + AGREEMENT):
                yield (
                    f'"{machine.name}" is loaded {most * 100:.0f} % of the time here, above its max duty. The '
                    "simulation keeps one lead unit, so the real controller must alternate them."
                )
        if not self.lowest_pag:
            yield "The receiver empties and the demand is not met, so the power is understated."
        elif abs(difference := self.power_difference or 0.0) > AGREEMENT:
            yield (
                f"The simulated power is {abs(difference) * 100:.1f} % {'above' if difference > 0 else 'below'} the "
                "steady model's, which prices the design as if each load were constant and units changed at once."
            )

    def _mean(self, by_run: list) -> Array:
        return np.average(by_run, axis=0, weights=[run.hours for run in self.runs] if self.hours else None)

    def _reason(self, check: Check) -> str:
        where = "" if self.trip or self.evaluation.study.demand.series else f' in "{check.where}"'
        for digits in range(3, 9):
            value, limit = (self._text(number, check.kind, digits) for number in (check.value, check.limit))
            if value != limit:
                break
        if check.rule == "hold_drop":
            fall = f"The pressure falls {value} below cut-in" if self.lowest_pag else "The receiver empties"
            return f"{fall}{where}, but the drop allowed is {limit} (rules.hold_drop)."
        if check.rule == "capacity":
            return f"The compressors deliver at most {value}, but {limit} is drawn{where}."
        if check.rule == "ride_through":
            return self.dipping()
        assert self.trip
        drawn = self._text(self.evaluation.design_m3_s + self.evaluation.purge_m3_s, Kind.FLOW)
        left = f"the compressors that are left deliver {self._text(self.trip.left_m3_s, Kind.FLOW)}"
        left = left if self.trip.left_m3_s else "no compressor is left"
        return f"The pressure never recovers: {left}, and {drawn} is drawn."

    def dipping(self) -> str:
        """Who lacks pressure, by how much and for how long, deepest first."""
        users, longest_s = self.evaluation.study.demand.consumers, self.dips.longest_s
        order = np.argsort(-self.shortfall_pa, kind="stable")[: max(np.count_nonzero(longest_s), 1)]

        def dip(which: Array) -> str:
            most, span_s = "up to " * (len(which) > 1), longest_s[which].max()
            depth = self._text(self.shortfall_pa[which].max(), Kind.PRESSURE_DIFFERENCE, 2)
            return f"by {most}{depth} " + (f"for {most}{duration_text(span_s)}" if span_s < np.inf else "permanently")

        each = [f'"{users[user].name}" {dip(np.array([user]))}' for user in order[:_MOST_NAMED]]
        if len(rest := order[_MOST_NAMED:]):
            each.append(f"and {len(rest)} more {dip(rest)}")
        who = "1 consumer is" if len(order) == 1 else f"{len(order)} consumers are"
        return f"{who} below the required pressure: {', '.join(each)}."

    def _text(self, value: float, kind: Kind, digits: int = 3) -> str:
        return quantity_text(value, kind, self.evaluation.study.shown_units, digits)


def duration_text(span_s: float) -> str:
    """
    >>> duration_text(37.5), duration_text(900), duration_text(31_500)
    ('37.5 s', '15 min', '8.75 h')
    """
    unit = "s" if span_s < 300 else "min" if span_s < 2 * HOUR_S else "h"
    return f"{figure(in_unit(span_s, Kind.TIME, unit), 3)} {unit}"
