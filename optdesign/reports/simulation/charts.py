"""A simulated run as charts of pressure and power."""

import math
from collections.abc import Iterator

import numpy as np

from optdesign.evaluation.controls.history import Trace
from optdesign.evaluation.simulation.outcome import Outcome
from optdesign.evaluation.simulation.plant import PlantOutcome
from optdesign.evaluation.simulation.runs import SETTLED_S, Run
from optdesign.reports.charts import Axis, BarChart, Bars, Limit, LineChart, Series
from optdesign.reports.design.basis import cut_in_name, cut_out_name
from optdesign.reports.design.wording import in_zone
from optdesign.study.units import UNITS, Kind

_POINTS = 1200
_MOST_DRAWN_STEPS = 160
_HEIGHT = 200


def power_by_load(plant: PlantOutcome, runs: list[Run]) -> BarChart:
    """Of the whole plant, in some of the main's runs."""
    places, bars, dryers_w = [plant.main.runs.index(run) for run in runs], [], np.zeros(len(runs))
    for part in plant.stations:
        histories = [part.runs[place].history for place in places]
        mean_w = np.array([history.unit_energy_j / history.duration_s for history in histories])
        units = zip(part.room.machines, mean_w.T, strict=True)
        bars += [Bars(in_zone(machine.name, part.zone), each_w) for machine, each_w in units]
        dryers_w += [history.dryers_w @ history.span_s / history.duration_s for history in histories]
    if dryers_w.any():
        bars.append(Bars("Dryers", dryers_w))
    return BarChart("Mean power at each load", Axis("Power", Kind.POWER), [run.name for run in runs], bars)


def lowest_pressure(outcome: Outcome) -> LineChart:
    """The pressure in the run where it is lowest; of several, the one that cycles fastest."""
    run = min(outcome.runs, key=lambda run: (round(run.history.pressure_pag.min()), -run.history.cycle_rate_hz))
    return next(run_charts(outcome, run))


def run_charts(outcome: Outcome, run: Run) -> Iterator[LineChart]:
    """The whole of a run in real time, and closer up wherever its single cycles could not be told apart."""
    history, is_row = run.history, run.is_row
    steps, lowest = len(history.span_s), int(history.pressure_pag.argmin())
    if steps <= _MOST_DRAWN_STEPS:
        is_emptied = is_row and not history.pressure_pag[lowest]
        trace = history.trace(_POINTS, 0.0, max(2 * history.time_s[lowest], SETTLED_S) if is_emptied else math.inf)
        yield _pressure(outcome, run.name, trace)
        yield from _unit_power(outcome, run.name, trace)
        return
    if not is_row:
        trace = history.trace(_POINTS)
        yield _pressure(outcome, run.name, trace, "The line joins the lowest and highest values of each short span.")
        series = [Series("Demand, with purge", trace.time_s, trace.demand_m3_s)]
        demand = Axis("Flow", Kind.FLOW, from_zero=True)
        yield LineChart(f"{run.name}: demand", _time(trace), demand, series, height=_HEIGHT)
    first = max(min(lowest - _MOST_DRAWN_STEPS // 8, steps - _MOST_DRAWN_STEPS // 4), 0)
    trace = history.trace(_POINTS, *history.time_s[[first, first + _MOST_DRAWN_STEPS // 4]])
    name = run.name if is_row else f"{run.name}, around the lowest pressure"
    yield _pressure(outcome, name, trace)
    yield from _unit_power(outcome, name, trace)


def _pressure(outcome: Outcome, name: str, trace: Trace, note: str = "") -> LineChart:
    room = outcome.room
    cut_in, cut_out = cut_in_name(outcome.evaluation).capitalize(), cut_out_name(outcome.evaluation).capitalize()
    limits = [Limit(cut_in, room.cut_in_pag), Limit(cut_out, room.cut_out_pag)]
    if outcome.evaluation.is_regulated:
        limits = [Limit("Set pressure", room.cut_in_pag)]
    elif outcome.trip or trace.pressure_pag.min() < room.cut_in_pag:
        limits.insert(0, Limit("Lowest allowed", max(room.cut_in_pag - outcome.evaluation.hold_fall_pa, 0.0)))
    if trace.pressure_pag.min() < outcome.dips.first_dip_pag < math.inf:
        limits.append(Limit("Required by the critical user", outcome.dips.first_dip_pag))
    series = [
        Series(
            "Regulator outlet" if outcome.evaluation.is_regulated else "Receiver",
            trace.time_s - trace.time_s[0],
            trace.pressure_pag,
        )
    ]
    axis = Axis("Pressure", Kind.GAUGE_PRESSURE)
    return LineChart(f"{name}: pressure", _time(trace), axis, series, limits, _HEIGHT, note=note)


def _unit_power(outcome: Outcome, name: str, trace: Trace) -> Iterator[LineChart]:
    series = [
        Series(machine.name, trace.time_s - trace.time_s[0], power_w, "area", colour=unit)
        for unit, (machine, power_w) in enumerate(zip(outcome.room.machines, trace.unit_power_w.T, strict=True))
        if power_w.any()
    ]
    if series:
        axis = Axis("Power", Kind.POWER, from_zero=True)
        yield LineChart(f"{name}: compressors' power", _time(trace), axis, series, height=_HEIGHT)


def _time(trace: Trace) -> Axis:
    """In the largest unit of which the trace spans at least five, and from when if it starts late."""
    title = "Time"
    if start_s := round(trace.time_s[0]):
        title = f"Time from {start_s // 3600}:{start_s // 60 % 60:02}:{start_s % 60:02} into the run"
    return Axis(title, Kind.TIME, unit=time_unit(trace.time_s[-1] - trace.time_s[0]))


def time_unit(span_s: float) -> str:
    """
    >>> time_unit(200), time_unit(900), time_unit(7 * 86_400)
    ('s', 'min', 'd')
    """
    return [name for name, unit in UNITS[Kind.TIME].items() if name == "s" or span_s >= 5 * unit.scale][-1]
