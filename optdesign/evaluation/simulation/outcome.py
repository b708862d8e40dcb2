"""What the runs of the main or of one zone add up to, and whether they pass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optdesign.evaluation.checks import Check, at_least, at_most, worst_of
from optdesign.evaluation.controls.machine import State
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.simulation.dips import Dips, dips_of, inlet_users
from optdesign.evaluation.simulation.runs import Run
from optdesign.evaluation.simulation.trips import Trip
from optdesign.physics.air import Array
from optdesign.study.demand import Consumer
from optdesign.study.units import HOUR_S, Kind, figure, in_unit, quantity_text

AGREEMENT = 0.02
"""The share by which the simulated and the steady power may differ without remark."""
_SLOW_RECOVERY_S = 600.0
_BARE_SURPLUS = 1.1
_MOST_SHOWN_RUNS = 6


@dataclass(frozen=True)
class Served:
    """How a consumer fared, or the inlet of a zone."""

    name: str
    node: str
    zone: str
    needed_pag: float
    lowest_pag: float
    longest_dip_s: float
    """0 without a dip, and infinite for one that never ends."""
    averaged: Consumer | None = None
    """The consumer, if it works on and off but was run at its mean flow."""

    @property
    def dips(self) -> bool:
        return self.longest_dip_s > 0

    @property
    def shortfall_pa(self) -> float:
        """How far it falls below its need, at the worst."""
        return max(self.needed_pag - self.lowest_pag, 0.0)


class Outcome:
    """With a `trip`, that is its first run."""

    def __init__(self, evaluation: Evaluation, runs: list[Run], trip: Trip | None) -> None:
        self.evaluation, self.runs, self.trip = evaluation, runs, trip
        self.zone, self.room = evaluation.zone, runs[0].history.room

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
        ranked = sorted(self.runs, key=lambda run: (run is not self.worst, run.is_row, -run.hours))
        kept = {id(run) for run in ranked[:_MOST_SHOWN_RUNS]}
        return [run for run in self.runs if id(run) in kept]

    @cached_property
    def dips(self) -> Dips:
        return dips_of(self.evaluation, self.runs)

    @property
    def consumers(self) -> list[Served]:
        """Its own, without those of the zones that it feeds."""
        demand = self.evaluation.study.demand
        return [self._served(place) for place, user in enumerate(demand.consumers) if not demand.offtake_of(user)]

    @cached_property
    def inlets(self) -> list[Served]:
        """Of the zones that it feeds."""
        inlets = []
        for zone in (offtake.feed.zone for offtake in self.evaluation.study.demand.offtakes):
            worst = max(map(self._served, inlet_users(self.evaluation, zone)), key=lambda each: each.needed_pag)
            inlets.append(replace(worst, name=f"inlet of {zone}", zone=zone, averaged=None))
        return inlets

    def _served(self, place: int) -> Served:
        evaluation, layout, dips = self.evaluation, self.evaluation.plant.layout, self.dips
        user, node = evaluation.study.demand.consumers[place], layout.node_ids[layout.consumer_nodes[place]]
        # A log holds the real peaks.
        is_logged = evaluation.study.demand.series is not None and self.hours > 0
        is_averaged = not (is_logged or user.event_s) and user.mean_m3_s < user.connected_m3_s
        needed_pag, lowest_pag = float(evaluation.pipework.needed_pag[place]), float(dips.lowest_pag[place])
        longest_s = float(dips.longest_s[place])
        return Served(user.name, node, self.zone, needed_pag, lowest_pag, longest_s, user if is_averaged else None)

    @property
    def recovers_slowly(self) -> bool:
        return bool(self.trip and (self.trip.recovery_s or 0.0) > _SLOW_RECOVERY_S)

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
        evaluation, room = self.evaluation, self.room
        capacity_m3_s = sum(machine.capacity_m3_s for machine in room.machines)
        if evaluation.is_regulated:  # with no storage behind them, they must pass every peak
            peaks_m3_s = [run.history.drawn_m3_s.max() for run in self.runs]
            return [worst_of("capacity", [run.name for run in self.runs], capacity_m3_s, peaks_m3_s, Kind.FLOW, False)]
        limit_pa = evaluation.hold_fall_pa
        checks = [at_most("hold_drop", self.worst.name, self.fall_pa, limit_pa, Kind.PRESSURE_DIFFERENCE)]
        if self.trip:
            regained_pag = min(float(self.runs[0].history.pressure_pag[-1]), room.cut_in_pag)
            checks.append(at_least("recovery", self.runs[0].name, regained_pag, room.cut_in_pag, Kind.GAUGE_PRESSURE))
        if loads := [(run.name, run.load_m3_s) for run in self.runs if run.load_m3_s is not None]:
            names, loads_m3_s = zip(*loads, strict=True)
            checks.append(worst_of("capacity", names, capacity_m3_s, loads_m3_s, Kind.FLOW, False))
        return checks

    @cached_property
    def reasons(self) -> list[str]:
        """Why it fails, if it does."""
        reasons = [self._reason(check) for check in self.checks if not check.ok]
        if not (self.lowest_pag or self.evaluation.is_regulated) and self.fall_pa <= self.evaluation.hold_fall_pa:
            reasons.insert(0, "The receiver empties. Check rules.hold_drop, which is more than all its pressure.")
        return reasons

    def warnings(self) -> Iterator[str]:
        evaluation, rules = self.evaluation, self.evaluation.study.rules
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

    def _mean(self, by_run: list) -> Array:
        """Over the year, or else over the trip."""
        if not self.hours:
            return np.average(by_run[:1], axis=0)
        return np.average(by_run, axis=0, weights=[run.hours for run in self.runs])

    def _reason(self, check: Check) -> str:
        is_plain = check.where == self.runs[0].name and (self.trip or self.evaluation.study.demand.series)
        where = "" if is_plain else f' in "{check.where}"'
        for digits in range(3, 9):
            value, limit = (self._text(number, check.kind, digits) for number in (check.value, check.limit))
            if value != limit:
                break
        if check.rule == "hold_drop":
            fall = f"The pressure falls {value} below cut-in" if self.lowest_pag else "The receiver empties"
            return f"{fall}{where}, but the drop allowed is {limit} (rules.hold_drop)."
        if check.rule == "capacity":
            supply = "regulators pass" if self.evaluation.is_regulated else "compressors deliver"
            return f"The {supply} at most {value}, but {limit} is drawn{where}."
        assert self.trip
        drawn = self._text(self.evaluation.design_m3_s + self.evaluation.purge_m3_s, Kind.FLOW)
        left = f"the compressors that are left deliver {self._text(self.trip.left_m3_s, Kind.FLOW)}"
        left = left if self.trip.left_m3_s else "no compressor is left"
        return f"The pressure never recovers: {left}, and {drawn} is drawn."

    def _text(self, value: float, kind: Kind, digits: int = 3) -> str:
        return quantity_text(value, kind, self.evaluation.study.shown_units, digits)


def duration_text(span_s: float) -> str:
    """
    >>> duration_text(37.5), duration_text(900), duration_text(31_500)
    ('37.5 s', '15 min', '8.75 h')
    """
    unit = "s" if span_s < 300 else "min" if span_s < 2 * HOUR_S else "h"
    return f"{figure(in_unit(span_s, Kind.TIME, unit), 3)} {unit}"
