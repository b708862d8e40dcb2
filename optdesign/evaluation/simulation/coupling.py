"""The runs of all a plant's parts. Each zone that the main feeds is run first, and the main then supplies it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from optdesign.evaluation.controls.machine import Room
from optdesign.evaluation.controls.regulators import regulated
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.simulation.dips import inlet_trace
from optdesign.evaluation.simulation.intake import Intake
from optdesign.evaluation.simulation.runs import Duty, OnStep, Run, bursts_span_s, coupled_span_s
from optdesign.evaluation.simulation.trips import Trip, design_intake, feeding_run, trip_run
from optdesign.physics.air import Array

Runs = dict[str, list[Run]]
"""By zone; the main's name is empty."""


def duty_runs(whole: Evaluated, rooms: Mapping[str, Room], on_step: OnStep | None) -> Runs:
    """Every part has the same runs, in the same order."""
    demand, runs = whole.study.demand, Runs({part.zone: [] for part in whole.parts})
    rows = range(len(demand.profile) if demand.series is None else 0)
    planned, finished = (len(rows) + bool(demand.events or not rows)) * len(runs), 0

    def report(share_of_run: float) -> None:
        if on_step:
            on_step((finished + share_of_run) / planned)

    def keep(duty: Duty, run: Run) -> None:
        nonlocal finished
        runs[duty.zone].append(run)
        finished += 1
        report(0.0)

    main, *zones = (Duty(whole, part, rooms[part.zone], report) for part in whole.parts)
    fed = [zone for zone in zones if zone.is_fed]
    for row in rows:
        shared_s = coupled_span_s([main, *fed], row) if fed else None
        for duty in (*zones, main):
            span_s = shared_s if fed and duty in (main, *fed) else bursts_span_s(duty, row)
            keep(duty, duty.row_run(row, span_s, _intakes(runs, fed) if duty is main else ()))
    if demand.series is not None or demand.events:
        bursts = [burst for duty in (main, *zones) for burst in duty.bursts_at_peak]
        for duty in (*zones, main):
            intakes = _intakes(runs, fed) if duty is main else ()
            keep(duty, duty.series_run(intakes) if demand.series is not None else duty.events_run(bursts, intakes))
    for part in (part for part in whole.parts if part.is_regulated):
        pairs = zip(runs[part.zone], runs[""], strict=True)
        runs[part.zone] = [
            _behind_regulators(whole, part, rooms[part.zone], main, own, own.history.time_s, own.history.drawn_m3_s)
            for own, main in pairs
        ]
    return runs


def trip_runs(whole: Evaluated, rooms: Mapping[str, Room]) -> tuple[Runs, dict[str, Trip]]:
    """Each station or set of boosters in turn. The main and its regulated zones also live through the boosters'."""
    main, runs, trips = whole.main, Runs(), {}
    boosted = [part for part in whole.parts if part.study.inlet_pag]
    cycling = [each for part in boosted if (each := design_intake(part, rooms[part.zone])).surges_m3_s.any()]
    for part in (part for part in whole.parts if not part.is_regulated):
        run, trips[part.zone] = trip_run(part, rooms[part.zone], cycling if part is main else ())
        runs[part.zone] = [run]
    runs[""] += [feeding_run(main, rooms[""], part, runs[part.zone][0]) for part in boosted]
    for part in (part for part in whole.parts if part.is_regulated):
        flow_m3_s = np.array([part.design_m3_s])
        runs[part.zone] = [
            _behind_regulators(whole, part, rooms[part.zone], run, replace(run, intakes=()), np.zeros(1), flow_m3_s)
            for run in runs[""]
        ]
    return runs, trips


def _intakes(runs: Runs, fed: Sequence[Duty]) -> list[Intake]:
    return [intake for zone in fed if (intake := runs[zone.zone][-1].intake)]


def _behind_regulators(
    whole: Evaluated, zone: Evaluation, room: Room, main: Run, own: Run, times_s: Array, flows_m3_s: Array
) -> Run:
    """`own`, at the set pressure for as long as the main leaves the regulators their drop, and lower when not."""
    drop_pa = max(whole.study.catalogs.regulators[unit.id].drop_pa for unit in zone.units)
    time_s, inlet_pag = inlet_trace(whole.main, main, zone.zone)
    time_s, outlet_pag = _capped(time_s, np.maximum(inlet_pag - drop_pa, 0.0), room.cut_in_pag)
    flows_m3_s = flows_m3_s[np.minimum(np.searchsorted(times_s, time_s[:-1], side="right"), len(flows_m3_s)) - 1]
    is_level = np.diff(outlet_pag) == 0
    is_corner = np.r_[True, ~(is_level[:-1] & is_level[1:]) | (np.diff(flows_m3_s) != 0), True]
    history = regulated(room, time_s[is_corner], outlet_pag[is_corner], flows_m3_s[is_corner[:-1]])
    return replace(own, history=history, recovers=main.recovers)


def _capped(time_s: Array, values: Array, ceiling: float) -> tuple[Array, Array]:
    """A line held under a ceiling, with a corner wherever it crosses that.

    >>> _capped(np.array([0, 10.0]), np.array([7, 5.0]), 6.0)
    (array([ 0.,  5., 10.]), array([6., 6., 5.]))
    """
    above = np.where(np.isclose(values, ceiling, rtol=1e-12, atol=0), 0.0, values - ceiling)
    step = np.flatnonzero(above[:-1] * above[1:] < 0)
    crossed_s = time_s[step] + (time_s[step + 1] - time_s[step]) * above[step] / (above[step] - above[step + 1])
    return np.insert(time_s, step + 1, crossed_s), np.insert(np.where(above < 0, values, ceiling), step + 1, ceiling)
