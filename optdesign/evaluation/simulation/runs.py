"""What is simulated: each row of the profile, a logged series, or timed events."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optdesign.evaluation.controls.cascade import Cascade
from optdesign.evaluation.controls.history import History
from optdesign.evaluation.controls.machine import Room
from optdesign.evaluation.controls.regulators import Regulators
from optdesign.evaluation.controls.station import SHORTEST_CYCLE_S, Draw, Station
from optdesign.evaluation.demand import Flows, flow_share
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.simulation import pulses
from optdesign.evaluation.simulation.intake import Intake, headrooms_m3_s, taken_m3_s, with_changes
from optdesign.physics.air import Array
from optdesign.physics.compressor import FLOW_TOLERANCE
from optdesign.physics.storage import usable_air_m3
from optdesign.study.demand import Event
from optdesign.study.edits import edited
from optdesign.study.log import IDLING_M3_S, Series
from optdesign.study.units import HOUR_S, YEAR_H

SETTLED_S = 900.0
"""The least time for which a row of the profile is run."""
MOST_CHANGES = 600_000
"""Of the demand, in one run: more than a year of one-minute readings."""
COARSE_READING_S = 300.0
"""A reading that lasts longer does not say how fast the demand rose, so the sequencer is taken to foresee it."""
_CHANGES_OF_A_ROW = 20_000
_REPEATS_OF_BURSTS, _REPEATS_OF_EVENTS = 50, 10
_TURNOVERS = 200
"""A row with bursts or zones delivers its usable storage this many times, so that what is left in it hardly counts."""
_MARGIN_USED = 0.9
"""Of the consumers' spare pressure, by bursts. The pipes' drop grows as the pressure falls, and takes the rest."""
_AFTER_EVENTS_S = 600.0

OnStep = Callable[[float], None]
"""Told the share of the work that is done, at each change of the demand. It may raise to end the simulation."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """One stretch of time, from cut-in."""

    name: str
    history: History
    hours: float = 0.0
    """Of a year, that it stands for."""
    steady_w: float | None = None
    """The evaluator's mean power at the same flows."""
    load_m3_s: float | None = None
    """The mean load at cut-in that the station must meet without end, if there is one."""
    recovers: bool = True
    """False if the compressors can never bring the pressure back to cut-in."""
    is_row: bool = False
    """Whether it is a row of the profile, in which no moment is special."""
    events: Sequence[Event] = ()
    warnings: list[str] = field(default_factory=list)
    intake: Intake | None = None
    """In a zone that the main feeds, what it takes."""
    intakes: Sequence[Intake] = ()
    """In the main, what those zones take."""


def station_of(room: Room, draw: Draw) -> Station | Cascade:
    return Cascade(room, draw) if room.switches_pag else Station(room, draw)


def spare_air_m3(evaluation: Evaluation, room: Room) -> float:
    """What bursts may take from below cut-in, before units are kept ready for them."""
    pipework = evaluation.pipework
    spare_pa = (pipework.at_consumers_pag(pipework.design_state.pressure_paa) - pipework.needed_pag).min()
    fall_pa = _MARGIN_USED * min(max(spare_pa, 0.0), evaluation.hold_fall_pa)
    return usable_air_m3(room.volume_m3, fall_pa, room.ambient_paa)


def play(
    station: Station | Cascade | Regulators,
    times_s: Array,
    draws: Sequence[Draw],
    loads_m3_s: Sequence[float],
    ready_m3_s: Sequence[float],
    planned_m3_s: float,
    foreseen: Array | bool = False,
    on_step: OnStep | None = None,
) -> None:
    """Run through the spans between `times_s`, with a new plan whenever the mean load changes."""
    ends_s, expected = times_s[1:].tolist(), np.broadcast_to(foreseen, len(draws)).tolist()
    for span, (end_s, draw, load_m3_s) in enumerate(zip(ends_s, draws, loads_m3_s, strict=True)):
        station.draw = draw
        if load_m3_s != planned_m3_s:
            planned_m3_s = load_m3_s
            station.plan_for(planned_m3_s, ready_m3_s[span], expected[span] and span > 0)
        station.run_until(end_s)
        if on_step:
            on_step(end_s / ends_s[-1])


class Duty:
    """Year 1's demand, put to one part of a plant. The zones that the main feeds come to it only as `intakes`."""

    def __init__(self, whole: Evaluated, part: Evaluation, room: Room, on_step: OnStep) -> None:
        self._evaluation, self._room, self._on_step = part, room, on_step
        self._all_events, self._demand = whole.study.demand.events, part.study.demand
        self.zone, self.is_fed = part.zone, part.study.is_fed
        demand, self._flows = self._demand, part.plant.flows
        own = {user.name for user in demand.consumers if not demand.offtake_of(user)}
        self._share = flow_share(demand.consumers, own)
        self._consumers = tuple(user if user.name in own else replace(user, count=0) for user in demand.consumers)
        self._rows_m3_s = self._flows.rows_m3_s * self._share
        if demand.offtakes:
            alone = edited(part.study, "demand", consumers=self._consumers, offtakes=())
            self._flows = Flows(alone, self._flows.reference_pag)
        elsewhere = [event for other in whole.parts[1:] if other is not part for event in other.study.demand.events]
        self._events = (
            [event for event in self._all_events if event not in elsewhere] if not part.zone else demand.events
        )
        self._buffered = (whole.main if part.is_regulated else part).design.local_receivers
        self._stored_m3 = spare_air_m3(part, room)
        self.usable_m3 = room.usable_m3

    @property
    def rows(self) -> int:
        return len(self._rows_m3_s)

    def load_m3_s(self, row: int) -> float:
        """The mean at cut-in, with what any zones take."""
        evaluation, flows = self._evaluation, self._evaluation.plant.flows
        plant_m3_s = flows.at_pressure(flows.rows_m3_s[row : row + 1], max(evaluation.header_pag, 0.0))
        return float((plant_m3_s + evaluation.treated(plant_m3_s)[0])[0])

    def bursts(self, row: int) -> list[Event]:
        coincident_m3_s = self._flows.coincident_m3_s
        share = self._rows_m3_s[row] / coincident_m3_s - self._demand.leakage if coincident_m3_s else 0.0
        return pulses.bursts_of(self._consumers, self._buffered, round(share, 12))

    @property
    def bursts_at_peak(self) -> list[Event]:
        return self.bursts(self._peak_row)

    @property
    def _peak_row(self) -> int:
        return int(self._evaluation.plant.flows.rows_m3_s.argmax())

    def row_run(self, row: int, span_s: float | None, intakes: Sequence[Intake] = ()) -> Run:
        """A row has no place in time, so it starts with its units running. Without a span, it runs whole cycles."""
        room, load, stated_m3_s = self._room, self._demand.profile[row], self._rows_m3_s[row : row + 1]
        if span_s is None:
            run = Run(name="", history=_settled(room, self._draws(stated_m3_s)[0], load.hours).history())
        else:
            run = self._play(pulses.edges_s(self.bursts(row), span_s), stated_m3_s, self.bursts(row), intakes=intakes)
        load_m3_s = self.load_m3_s(row)
        return replace(
            run,
            name=load.name or f"Load {row + 1}",
            is_row=True,
            hours=load.hours,
            steady_w=float(self._evaluation.operation.power_w[row]),
            load_m3_s=load_m3_s,
            recovers=load_m3_s <= sum(machine.capacity_m3_s for machine in room.machines) * (1 + FLOW_TOLERANCE),
        )

    def events_run(self, all_bursts: Sequence[Event], intakes: Sequence[Intake] = ()) -> Run:
        """The events on top of the profile's highest load, for as long as those of the whole plant take."""
        events, bursts, row = self._events, self.bursts_at_peak, self._peak_row
        ends_s = (e.start_s + e.duration_s + (_REPEATS_OF_EVENTS - 1) * (e.period_s or 0.0) for e in self._all_events)
        span_s, warnings = _within_limit([*self._all_events, *all_bursts], max(ends_s) + _AFTER_EVENTS_S)
        times_s = pulses.edges_s([*events, *bursts], span_s)
        run = self._play(times_s, self._rows_m3_s[row : row + 1], bursts, events, intakes=intakes)
        load_m3_s = self.load_m3_s(row) + pulses.mean_m3_s(self._demand.events)
        return replace(run, name="Events", load_m3_s=load_m3_s, warnings=warnings)

    def series_run(self, intakes: Sequence[Intake] = ()) -> Run:
        """The log already holds the intermittent consumers' bursts. Events come on top of it."""
        evaluation, events, series = self._evaluation, self._demand.events, self._demand.series
        assert series
        first = max(min(int(series.flows_m3_s.argmax()) - MOST_CHANGES // 2, len(series.flows_m3_s) - MOST_CHANGES), 0)
        durations_s, logged_m3_s = (each[first:][:MOST_CHANGES] for each in (series.durations_s, series.flows_m3_s))
        logged_s = np.append(0.0, np.cumsum(durations_s))
        span_s, warnings = _within_limit(self._all_events, logged_s[-1])
        if len(logged_m3_s) < len(series.flows_m3_s):
            warnings.append(f"Only the {MOST_CHANGES:,} readings around the log's peak are simulated.")
        if late := [event.name or "an event" for event in self._all_events if event.start_s >= span_s]:
            warnings.append(f"The log ends before {', '.join(dict.fromkeys(late))} would start.")
        times_s = np.union1d(logged_s[logged_s < span_s], pulses.edges_s(events, span_s))
        reading = np.searchsorted(logged_s, times_s[:-1], side="right") - 1
        follows_stop = np.append(True, logged_m3_s[:-1] == 0)
        foreseen = (follows_stop | (durations_s > COARSE_READING_S))[reading] & (times_s[:-1] == logged_s[reading])
        run = self._play(times_s, logged_m3_s[reading] * self._share, (), self._events, foreseen, intakes)

        played = Series(np.diff(times_s), logged_m3_s[reading] + pulses.flows_m3_s(events, times_s), times_s[:-1])
        steady_w = evaluation.run_through(played).power_w @ played.durations_s / span_s
        return replace(run, name="Log", hours=YEAR_H, steady_w=float(steady_w), warnings=warnings)

    def _play(
        self,
        times_s: Array,
        stated_m3_s: Array,
        bursts: Sequence[Event],
        events: Sequence[Event] = (),
        foreseen: Array | bool = False,
        intakes: Sequence[Intake] = (),
    ) -> Run:
        """The sequencer expects the bursts and the boosters' cycles, but not the events."""
        own_s, times_s = times_s, with_changes(times_s, intakes)
        span = np.searchsorted(own_s, times_s[:-1], side="right") - 1
        stated_m3_s, foreseen = (np.broadcast_to(each, len(own_s) - 1)[span] for each in (stated_m3_s, foreseen))
        events_m3_s = pulses.flows_m3_s(events, times_s)
        zones_m3_s, mean_zones_m3_s = taken_m3_s(intakes, times_s)
        if not self._share:  # the main is on while its boosters rest, though nothing else draws from it
            zones_m3_s = np.maximum(zones_m3_s, IDLING_M3_S * (mean_zones_m3_s > 0))
        draws = means = self._draws(stated_m3_s, events_m3_s + mean_zones_m3_s)
        if bursts or intakes:
            bursting_m3_s = np.maximum(stated_m3_s + pulses.flows_m3_s(bursts, times_s) - pulses.mean_m3_s(bursts), 0)
            flows = self._draws(bursting_m3_s, events_m3_s + zones_m3_s)
            # The dryers respond to the mean.
            draws = [Draw(*now[:2], *mean[2:]) for now, mean in zip(flows, means, strict=True)]
        ready_m3_s = headrooms_m3_s(intakes, bursts, times_s, self._stored_m3)
        loads_m3_s = [mean.load_m3_s for mean in means]
        unforeseen_m3_s = float(events_m3_s[0]) + sum(each.unforeseen_m3_s for each in intakes)
        planned_m3_s = max(loads_m3_s[0] - unforeseen_m3_s, 0.0)
        station = (Regulators if self._evaluation.is_regulated else station_of)(self._room, draws[0])
        station.plan_for(planned_m3_s, ready_m3_s[0], foreseen=True)
        foreseen = foreseen & (times_s[:-1] == own_s[span])
        play(station, times_s, draws, loads_m3_s, ready_m3_s, planned_m3_s, foreseen, self._on_step)
        history, intake = station.history(), None
        if self.is_fed:
            intake = Intake.of(self.zone, history, times_s, np.array(loads_m3_s), bursts, unforeseen_m3_s)
        return Run(name="", history=history, events=events, intake=intake, intakes=intakes)

    def _draws(self, stated_m3_s: Array, others_m3_s: Any = 0.0) -> list[Draw]:
        """`others_m3_s` is drawn at any pressure."""
        evaluation, flows = self._evaluation, self._flows
        header_pag = max(evaluation.header_pag, 0.0)
        plant_m3_s = flows.at_pressure(stated_m3_s, header_pag)
        per_pa = (flows.at_pressure(stated_m3_s, header_pag + evaluation.band_pa) - plant_m3_s) / evaluation.band_pa
        purge_m3_s, dryers_w = evaluation.treated(plant_m3_s + others_m3_s)
        return list(map(Draw, *(each.tolist() for each in (plant_m3_s + others_m3_s, per_pa, purge_m3_s, dryers_w))))


def bursts_span_s(duty: Duty, row: int) -> float | None:
    """For how long to run a row, if it has bursts."""
    bursts = duty.bursts(row)
    return _span_s([duty], row, pulses.change_rate_hz(bursts)) if bursts else None


def coupled_span_s(duties: Sequence[Duty], row: int) -> float:
    """For how long to run a row of the main and the zones that it feeds. Each may cycle, so their cycles count too."""
    bursts_hz = sum(pulses.change_rate_hz(duty.bursts(row)) for duty in duties)
    cycles_hz = sum(2 * duty.load_m3_s(row) / duty.usable_m3 for duty in duties if duty.usable_m3)
    return _span_s(duties, row, bursts_hz + min(cycles_hz, 2 / SHORTEST_CYCLE_S))


def _span_s(duties: Sequence[Duty], row: int, changes_hz: float) -> float:
    if not changes_hz:
        return SETTLED_S
    longest_s = max((burst.period_s or 0.0 for duty in duties for burst in duty.bursts(row)), default=1.0)
    turnovers_s = (_TURNOVERS * duty.usable_m3 / load_m3_s for duty in duties if (load_m3_s := duty.load_m3_s(row)))
    span_s = max(SETTLED_S, _REPEATS_OF_BURSTS * longest_s, *turnovers_s)
    changes = min(_CHANGES_OF_A_ROW, MOST_CHANGES / duties[0].rows)
    return min(longest_s * math.ceil(min(span_s, changes / changes_hz) / longest_s), MOST_CHANGES / changes_hz)


def _settled(room: Room, draw: Draw, hours: float) -> Station | Cascade:
    """Whole cycles at one load. A load that is too great runs for all its hours, to show where the pressure ends."""
    station = station_of(room, draw)
    if isinstance(station, Cascade) and 0 < draw.load_m3_s <= station.capacity_m3_s:
        station.settle()
        station.forget()
        while station.time_s < SETTLED_S:
            station.run_a_cycle()
            station.check_chatter()
        return station
    station.plan_for(draw.load_m3_s, foreseen=True)
    station.run_until(SETTLED_S)
    if station.pressure_pag < room.cut_in_pag:
        station.run_until(hours * HOUR_S)
    while draw.load_m3_s and station.pressure_pag > room.cut_in_pag and station.time_s < YEAR_H * HOUR_S:
        station.step(YEAR_H * HOUR_S)
    return station


def _within_limit(events: Sequence[Event], span_s: float) -> tuple[float, list[str]]:
    if (rate_hz := pulses.change_rate_hz(events)) * span_s <= MOST_CHANGES:
        return span_s, []
    span_s = MOST_CHANGES / rate_hz
    return span_s, [f"The events repeat so often that only the first {span_s / HOUR_S:,.1f} h are simulated."]
