"""A simulation as the plain values of its JSON, in the units that the keys name."""

import math
from typing import Any

from optdesign.evaluation.controls.machine import State
from optdesign.evaluation.simulation.outcome import Outcome, Served
from optdesign.evaluation.simulation.plant import PlantOutcome
from optdesign.evaluation.simulation.runs import Run
from optdesign.study.units import BAR_PA, HOUR_S

Rows = list[dict[str, Any]]

TRACE_POINTS = 1000
"""The most in all the traces of the main, or of one zone."""


def pressure(plant: PlantOutcome) -> dict[str, float]:
    return _pressure(plant.main)


def power(plant: PlantOutcome) -> dict[str, float | None] | None:
    return _power(plant, plant.main.hours)


def trip(plant: PlantOutcome) -> dict[str, Any] | None:
    return _trip(plant.main, plant.consumers)


def rules(plant: PlantOutcome) -> Rows:
    return [check.to_dict() for check in plant.checks]


def runs(plant: PlantOutcome) -> Rows:
    return [_run(run, *plant.power_in(run)) for run in plant.main.runs]


def compressors(plant: PlantOutcome) -> Rows:
    return [
        {
            "name": machine.name,
            "id": machine.model,
            "power_kw": float(part.unit_power_w[unit]) / 1e3,
            "cycles_per_hour": float(part.unit_cycle_rate_hz[unit]) * HOUR_S,
            **{f"{state.name.lower()}_share": part.share_of(unit, state) for state in State},
            **_zone_key(plant, part.zone),
        }
        for part in plant.stations
        for unit, machine in enumerate(part.room.machines)
    ]


def consumers(plant: PlantOutcome) -> Rows:
    return [
        {"name": each.name, **_served(each), "at_mean_flow": bool(each.averaged), **_zone_key(plant, each.zone)}
        for each in plant.consumers
    ]


def traces(plant: PlantOutcome) -> Rows:
    return traces_of(plant.main)


def zones(plant: PlantOutcome) -> Rows:
    inlets = {each.zone: _served(each) for each in plant.main.inlets}
    return [
        {
            "name": part.zone,
            "supply": plant.evaluation.design.zones[part.zone].supply,
            "inlet": inlets.get(part.zone),
            "pressure": _pressure(part),
            "power": _power(part, part.hours),
            "trip": _trip(part, part.consumers),
            "runs": [_run(run, run.history.mean_power_w, run.steady_w) for run in part.runs],
            "traces": traces_of(part),
        }
        for part in plant.parts[1:]
    ]


def _zone_key(plant: PlantOutcome, zone: str) -> dict[str, str | None]:
    return {"zone": zone or None} if plant.evaluation.design.zones else {}


def _pressure(outcome: Outcome) -> dict[str, float]:
    return {
        "cut_in_barg": outcome.room.cut_in_pag / BAR_PA,
        "cut_out_barg": outcome.room.cut_out_pag / BAR_PA,
        "lowest_barg": outcome.lowest_pag / BAR_PA,
        "highest_barg": outcome.highest_pag / BAR_PA,
        "fall_bar": outcome.fall_pa / BAR_PA,
    }


def _power(outcome: Outcome | PlantOutcome, hours: float) -> dict[str, float | None] | None:
    if outcome.steady_power_w is None:
        return None
    return {
        "mean_kw": outcome.mean_power_w / 1e3,
        "steady_kw": outcome.steady_power_w / 1e3,
        "annual_kwh": outcome.mean_power_w / 1e3 * hours,
    }


def _trip(outcome: Outcome, served: list[Served]) -> dict[str, Any] | None:
    if (event := outcome.trip) is None:
        return None
    dipping = [each for each in served if each.dips]
    return {
        "compressor": None if event.unit is None else outcome.room.machines[event.unit].name,
        "flow_m3_min": (outcome.evaluation.design_m3_s + outcome.evaluation.purge_m3_s) * 60,
        "start_delay_s": outcome.room.start_delay_s,
        "recovery_s": event.recovery_s,
        "dipping_consumers": len(dipping),
        "deepest_dip_bar": max((each.shortfall_pa for each in dipping), default=0.0) / BAR_PA,
        "longest_dip_s": _finite(max((each.longest_dip_s for each in dipping), default=0.0)),
    }


def _run(run: Run, power_w: float, steady_w: float | None) -> dict[str, Any]:
    history = run.history
    return {
        "name": run.name,
        "hours": run.hours,
        "duration_s": history.duration_s,
        "flow_m3_min": history.mean_flow_m3_s * 60,
        "power_kw": power_w / 1e3,
        "steady_power_kw": None if steady_w is None else steady_w / 1e3,
        "cycles_per_hour": history.cycle_rate_hz * HOUR_S,
        "lowest_barg": float(history.pressure_pag.min()) / BAR_PA,
        "highest_barg": float(history.pressure_pag.max()) / BAR_PA,
        "delivered_m3": float(history.unit_air_m3.sum()),
        "drawn_m3": float(history.drawn_m3_s @ history.span_s),
        "stored_m3": history.stored_m3,
    }


def _served(served: Served) -> dict[str, Any]:
    return {
        "node": served.node,
        "needed_barg": served.needed_pag / BAR_PA,
        "lowest_pressure_barg": served.lowest_pag / BAR_PA,
        "dips": served.dips,
        "longest_dip_s": _finite(served.longest_dip_s),
        "dip_bar": served.shortfall_pa / BAR_PA if served.dips else 0.0,
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def traces_of(outcome: Outcome) -> Rows:
    """Each is a set of columns, rounded to keep the file small."""
    rows = []
    for run in outcome.shown_runs:
        trace = run.history.trace(TRACE_POINTS // len(outcome.shown_runs))
        units = [
            {
                "name": machine.name,
                "state": [State(state).text for state in trace.unit_state[:, unit]],
                "power_kw": (trace.unit_power_w[:, unit] / 1e3).round(3).tolist(),
            }
            for unit, machine in enumerate(outcome.room.machines)
            if not outcome.evaluation.is_regulated
        ]
        rows.append(
            {
                "run": run.name,
                "time_s": trace.time_s.round(3).tolist(),
                "pressure_barg": (trace.pressure_pag / BAR_PA).round(6).tolist(),
                "demand_m3_min": (trace.demand_m3_s * 60).round(4).tolist(),
                "power_kw": (trace.power_w / 1e3).round(3).tolist(),
                "compressors": units,
            }
        )
    return rows


SUMMARIES = (pressure, power, trip)
TABLES = (rules, runs, compressors, consumers, traces)
