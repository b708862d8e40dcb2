"""What is simulated: each row of the profile, a logged series, timed events, or a trip."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from optdesign.evaluation.controls.cascade import Cascade
from optdesign.evaluation.controls.history import History
from optdesign.evaluation.controls.machine import Room
from optdesign.evaluation.controls.sequencer import RUN_ON_S
from optdesign.evaluation.controls.station import Draw, Station
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.simulation import pulses
from optdesign.physics.air import Array
from optdesign.physics.compressor import FLOW_TOLERANCE
from optdesign.physics.storage import usable_air_m3
from optdesign.study.demand import Event
from optdesign.study.log import YEAR_H, Series
from optdesign.study.units import HOUR_S

SETTLED_S = 900.0
"""The least time for which a row of the profile is run."""
MOST_CHANGES = 600_000
"""Of the demand, in one run: more than a year of one-minute readings."""
COARSE_READING_S = 300.0
"""A reading that lasts longer does not say how fast the demand rose, so the sequencer is taken to foresee it."""
_CHANGES_OF_A_ROW = 20_000
_REPEATS_OF_BURSTS, _REPEATS_OF_EVENTS = 50, 10
_TURNOVERS = 200
"""A row with bursts delivers its usable storage this many times, so that what is left in it hardly counts."""
_MARGIN_USED = 0.9
"""Of the consumers' spare pressure, by bursts. The pipes' drop grows as the pressure falls, and takes the rest."""
_AFTER_EVENTS_S = 600.0

OnStep = Callable[[float], None]
"""Told the share of the work that is done, at each change of the demand. It may raise to end the simulation."""


@dataclass(frozen=True, kw_only=True)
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
    events: Sequence[Event] = ()
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Trip:
    unit: int | None
    """None if there is no flow, and so nothing runs."""
    left_m3_s: float
    recovery_s: float | None
    """From the trip until cut-in is regained."""


def _station(room: Room, draw: Draw) -> Station | Cascade:
    return Cascade(room, draw) if room.switches_pag else Station(room, draw)


def trip_run(evaluation: Evaluation, room: Room) -> tuple[Run, Trip]:
    """The design flow and the peak purge are drawn throughout, until the pressure is back or the receiver is empty."""
    dryers_w = sum(dryer.power_w for dryer in evaluation.treatment.running)
    station = _station(room, Draw(evaluation.design_m3_s, 0.0, evaluation.purge_m3_s, dryers_w))
    load_m3_s = station.draw.load_m3_s
    station.plan_for(load_m3_s, foreseen=True)
    unit = station.trip_largest()
    station.ride_out()
    if abs(station.capacity_m3_s - load_m3_s) > 2 * FLOW_TOLERANCE * load_m3_s:
        gains = station.capacity_m3_s > load_m3_s
        while station.pressure_pag < room.cut_in_pag if gains else station.pressure_pag > 0:
            station.step(math.inf)
    recovers = station.pressure_pag >= room.cut_in_pag
    trip = Trip(unit, station.capacity_m3_s, station.time_s if recovers else None)
    station.run_until(station.time_s + max(2 * RUN_ON_S, station.time_s / 4))
    return Run(name="Trip", history=station.history(), recovers=recovers), trip


class Duty:
    """Year 1's demand, put to a station."""

    def __init__(self, evaluation: Evaluation, room: Room, on_step: OnStep | None = None) -> None:
        self._on_step, self._finished, self._planned = on_step, 0, 1
        self._evaluation, self._room, self._demand = evaluation, room, evaluation.study.demand
        self._rows_m3_s = evaluation.plant.flows.rows_m3_s
        pipework = evaluation.pipework
        spare_pa = (pipework.at_consumers_pag(pipework.design_state.pressure_paa) - pipework.needed_pag).min()
        fall_pa = _MARGIN_USED * min(max(spare_pa, 0.0), evaluation.hold_fall_pa)
        self._stored_m3 = usable_air_m3(room.volume_m3, fall_pa, room.ambient_paa)
        """What bursts may take from below cut-in, before units are kept ready for them."""

    def runs(self) -> list[Run]:
        if self._demand.series is not None:
            return [self._series_run(self._demand.series)]
        self._planned, runs = len(self._rows_m3_s) + bool(self._demand.events), []
        for row in range(len(self._rows_m3_s)):
            runs.append(self._row_run(row))
            self._finished += 1
            self._report(0.0)
        return [*runs, self._events_run()] if self._demand.events else runs

    def _report(self, share_of_run: float) -> None:
        if self._on_step:
            self._on_step((self._finished + share_of_run) / self._planned)

    def _row_run(self, row: int) -> Run:
        """A row has no place in time, so it starts settled, with its units running."""
        room, load, stated_m3_s = self._room, self._demand.profile[row], self._rows_m3_s[row : row + 1]
        (draw,) = self._draws(stated_m3_s)
        if bursts := self._bursts(stated_m3_s[0]):
            usable_m3 = usable_air_m3(room.volume_m3, room.cut_out_pag - room.cut_in_pag, room.ambient_paa)
            longest_s = max(burst.period_s or 0.0 for burst in bursts)
            span_s = max(SETTLED_S, _REPEATS_OF_BURSTS * longest_s, _TURNOVERS * usable_m3 / draw.load_m3_s)
            changes = min(_CHANGES_OF_A_ROW, MOST_CHANGES / len(self._rows_m3_s))
            span_s = longest_s * math.ceil(min(span_s, changes / pulses.change_rate_hz(bursts)) / longest_s)
            times_s = pulses.edges_s(bursts, min(span_s, MOST_CHANGES / pulses.change_rate_hz(bursts)))
            station = self._play(times_s, stated_m3_s, bursts)
        else:
            station = _settled(room, draw, load.hours)
        return Run(
            name=load.name or f"Load {row + 1}",
            history=station.history(),
            hours=load.hours,
            steady_w=float(self._evaluation.operation.power_w[row]),
            load_m3_s=draw.load_m3_s,
            recovers=draw.load_m3_s <= station.capacity_m3_s * (1 + FLOW_TOLERANCE),
        )

    def _events_run(self) -> Run:
        """The events on top of the profile's highest load."""
        events, stated_m3_s = self._demand.events, self._rows_m3_s.max(keepdims=True)
        bursts = self._bursts(stated_m3_s[0])
        last_s = max(e.start_s + e.duration_s + (_REPEATS_OF_EVENTS - 1) * (e.period_s or 0.0) for e in events)
        span_s, warnings = _within_limit([*events, *bursts], last_s + _AFTER_EVENTS_S)
        station = self._play(pulses.edges_s([*events, *bursts], span_s), stated_m3_s, bursts, events)
        load_m3_s = self._draws(stated_m3_s)[0].load_m3_s + pulses.mean_m3_s(events)
        return Run(name="Events", history=station.history(), load_m3_s=load_m3_s, events=events, warnings=warnings)

    def _series_run(self, series: Series) -> Run:
        """The log already holds the intermittent consumers' bursts. Events come on top of it."""
        evaluation, events = self._evaluation, self._demand.events
        first = max(min(int(series.flows_m3_s.argmax()) - MOST_CHANGES // 2, len(series.flows_m3_s) - MOST_CHANGES), 0)
        durations_s, logged_m3_s = (each[first:][:MOST_CHANGES] for each in (series.durations_s, series.flows_m3_s))
        logged_s = np.append(0.0, np.cumsum(durations_s))
        span_s, warnings = _within_limit(events, logged_s[-1])
        if len(logged_m3_s) < len(series.flows_m3_s):
            warnings.append(f"Only the {MOST_CHANGES:,} readings around the log's peak are simulated.")
        if late := [event.name or "an event" for event in events if event.start_s >= span_s]:
            warnings.append(f"The log ends before {', '.join(dict.fromkeys(late))} would start.")
        times_s = np.union1d(logged_s[logged_s < span_s], pulses.edges_s(events, span_s))
        reading = np.searchsorted(logged_s, times_s[:-1], side="right") - 1
        follows_stop = np.append(True, logged_m3_s[:-1] == 0)
        foreseen = (follows_stop | (durations_s > COARSE_READING_S))[reading] & (times_s[:-1] == logged_s[reading])
        station = self._play(times_s, logged_m3_s[reading], (), events, foreseen)

        played = Series(np.diff(times_s), logged_m3_s[reading] + pulses.flows_m3_s(events, times_s), times_s[:-1])
        steady_w = evaluation.run_through(played).power_w @ played.durations_s / span_s
        history = station.history()
        return Run(
            name="Log", history=history, hours=YEAR_H, steady_w=float(steady_w), events=events, warnings=warnings
        )

    def _play(
        self,
        times_s: Array,
        stated_m3_s: Array,
        bursts: Sequence[Event],
        events: Sequence[Event] = (),
        foreseen: Array | bool = False,
    ) -> Station | Cascade:
        """Run through the spans between `times_s`. The sequencer expects the bursts, but not the events."""
        stated_m3_s, events_m3_s = np.broadcast_arrays(stated_m3_s, pulses.flows_m3_s(events, times_s))
        draws = means = self._draws(stated_m3_s, events_m3_s)
        headroom_m3_s = 0.0
        if bursts:
            bursting_m3_s = np.maximum(stated_m3_s + pulses.flows_m3_s(bursts, times_s) - pulses.mean_m3_s(bursts), 0)
            draws = self._draws(bursting_m3_s, events_m3_s, treated_m3_s=stated_m3_s)
            headroom_m3_s = pulses.headroom_m3_s(bursts, self._stored_m3)
        station = _station(self._room, draws[0])
        planned_m3_s = max(means[0].load_m3_s - float(events_m3_s[0]), 0.0)
        station.plan_for(planned_m3_s, headroom_m3_s, foreseen=True)
        expected = np.broadcast_to(foreseen, len(draws)).tolist()
        ends_s = times_s[1:].tolist()
        for end_s, draw, mean, is_foreseen in zip(ends_s, draws, means, expected, strict=True):
            station.draw = draw
            if mean.load_m3_s != planned_m3_s:
                planned_m3_s = mean.load_m3_s
                station.plan_for(planned_m3_s, headroom_m3_s, is_foreseen and station.time_s > 0)
            station.run_until(end_s)
            self._report(end_s / ends_s[-1])
        return station

    def _draws(
        self, stated_m3_s: Array, events_m3_s: Array | float = 0.0, treated_m3_s: Array | None = None
    ) -> list[Draw]:
        """`treated_m3_s` is the flow that the dryers respond to, where it is not the flow of the moment."""
        evaluation, flows = self._evaluation, self._evaluation.plant.flows
        header_pag = max(evaluation.header_pag, 0.0)
        plant_m3_s = flows.at_pressure(stated_m3_s, header_pag)
        per_pa = (flows.at_pressure(stated_m3_s, header_pag + evaluation.band_pa) - plant_m3_s) / evaluation.band_pa
        dried_m3_s = plant_m3_s if treated_m3_s is None else flows.at_pressure(treated_m3_s, header_pag)
        purge_m3_s, dryers_w = evaluation.treated(dried_m3_s + events_m3_s)
        return list(map(Draw, *(each.tolist() for each in (plant_m3_s + events_m3_s, per_pa, purge_m3_s, dryers_w))))

    def _bursts(self, stated_m3_s: float) -> list[Event]:
        coincident_m3_s = self._evaluation.plant.flows.coincident_m3_s
        share = stated_m3_s / coincident_m3_s - self._demand.leakage if coincident_m3_s else 0.0
        return pulses.bursts_of(self._demand.consumers, self._evaluation.design.local_receivers, round(share, 12))


def _settled(room: Room, draw: Draw, hours: float) -> Station | Cascade:
    """Whole cycles at one load. A load that is too great runs for all its hours, to show where the pressure ends."""
    station = _station(room, draw)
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
