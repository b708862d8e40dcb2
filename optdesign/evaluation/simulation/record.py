"""A simulation as the plain values of its JSON, in the units that the keys name."""

import math
from typing import Any

from optdesign.evaluation.controls.machine import State
from optdesign.evaluation.simulation.outcome import Outcome
from optdesign.study.units import BAR_PA, HOUR_S

Rows = list[dict[str, Any]]

TRACE_POINTS = 1000
"""The most in all the traces together."""


def pressure(outcome: Outcome) -> dict[str, float]:
    return {
        "cut_in_barg": outcome.room.cut_in_pag / BAR_PA,
        "cut_out_barg": outcome.room.cut_out_pag / BAR_PA,
        "lowest_barg": outcome.lowest_pag / BAR_PA,
        "highest_barg": outcome.highest_pag / BAR_PA,
        "fall_bar": outcome.fall_pa / BAR_PA,
    }


def power(outcome: Outcome) -> dict[str, float | None] | None:
    if outcome.steady_power_w is None:
        return None
    return {
        "mean_kw": outcome.mean_power_w / 1e3,
        "steady_kw": outcome.steady_power_w / 1e3,
        "annual_kwh": outcome.mean_power_w / 1e3 * outcome.hours,
    }


def trip(outcome: Outcome) -> dict[str, Any] | None:
    if (event := outcome.trip) is None:
        return None
    dips_s = outcome.dips.longest_s
    return {
        "compressor": None if event.unit is None else outcome.room.machines[event.unit].name,
        "flow_m3_min": (outcome.evaluation.design_m3_s + outcome.evaluation.purge_m3_s) * 60,
        "start_delay_s": outcome.room.start_delay_s,
        "recovery_s": event.recovery_s,
        "dipping_consumers": int((dips_s > 0).sum()),
        "deepest_dip_bar": float(outcome.shortfall_pa[dips_s > 0].max(initial=0.0)) / BAR_PA,
        "longest_dip_s": float(dips_s.max()) if math.isfinite(dips_s.max()) else None,
    }


def rules(outcome: Outcome) -> Rows:
    return [check.to_dict() for check in outcome.checks]


def runs(outcome: Outcome) -> Rows:
    rows = []
    for run in outcome.runs:
        history = run.history
        rows.append(
            {
                "name": run.name,
                "hours": run.hours,
                "duration_s": history.duration_s,
                "flow_m3_min": history.mean_flow_m3_s * 60,
                "power_kw": history.mean_power_w / 1e3,
                "steady_power_kw": None if run.steady_w is None else run.steady_w / 1e3,
                "cycles_per_hour": history.cycle_rate_hz * HOUR_S,
                "lowest_barg": float(history.pressure_pag.min()) / BAR_PA,
                "highest_barg": float(history.pressure_pag.max()) / BAR_PA,
                "delivered_m3": float(history.unit_air_m3.sum()),
                "drawn_m3": float(history.drawn_m3_s @ history.span_s),
                "stored_m3": history.stored_m3,
            }
        )
    return rows


def compressors(outcome: Outcome) -> Rows:
    return [
        {
            "name": machine.name,
            "id": machine.model,
            "power_kw": float(outcome.unit_power_w[unit]) / 1e3,
            "cycles_per_hour": float(outcome.unit_cycle_rate_hz[unit]) * HOUR_S,
            **{f"{state.name.lower()}_share": outcome.share_of(unit, state) for state in State},
        }
        for unit, machine in enumerate(outcome.room.machines)
    ]


def consumers(outcome: Outcome) -> Rows:
    evaluation, dips = outcome.evaluation, outcome.dips
    layout = evaluation.plant.layout
    return [
        {
            "name": consumer.name,
            "node": layout.node_ids[layout.consumer_nodes[user]],
            "needed_barg": float(evaluation.pipework.needed_pag[user]) / BAR_PA,
            "lowest_pressure_barg": float(dips.lowest_pag[user]) / BAR_PA,
            "dips": bool(dips.longest_s[user]),
            "longest_dip_s": float(dips.longest_s[user]) if math.isfinite(dips.longest_s[user]) else None,
            "dip_bar": float(outcome.shortfall_pa[user]) / BAR_PA if dips.longest_s[user] else 0.0,
            "at_mean_flow": outcome.is_averaged(consumer),
        }
        for user, consumer in enumerate(evaluation.study.demand.consumers)
    ]


def traces(outcome: Outcome) -> Rows:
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
