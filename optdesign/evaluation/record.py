"""An evaluation as the plain values of the JSON result, in the units that the keys name."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

from optdesign.evaluation.cost import LINES
from optdesign.evaluation.delivery import delivered_by_year_m3, delivered_m3_s, made_m3_s
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.losses import supplies, wastes
from optdesign.evaluation.reasons import pipe_reasons
from optdesign.evaluation.schedule import schedule
from optdesign.study.units import BAR_PA, HOUR_S, KWH_J
from optdesign.study.zones import MAIN

Rows = list[dict[str, Any]]


def _of_each_part(table: Callable[[Evaluation], Rows]) -> Callable[[Evaluated], Rows]:
    """The main's rows and then each zone's. Where there are zones, each row names its own."""

    @wraps(table)
    def joined(whole: Evaluated) -> Rows:
        return [
            row | ({"zone": part.zone or None} if whole.design.zones else {})
            for part in whole.parts
            for row in table(part)
        ]

    return joined


def demand(whole: Evaluated) -> dict[str, float]:
    """Of the main station."""
    evaluation = whole.main
    flows = evaluation.plant.flows
    return {
        "connected_m3_min": flows.connected_m3_s * 60,
        "coincident_m3_min": flows.coincident_m3_s * 60,
        "design_m3_min": evaluation.design_m3_s * 60,
        "purge_m3_min": evaluation.purge_m3_s * 60.0,
        "intake_m3_min": evaluation.intake_m3_s * 60,
        "annual_m3": float(evaluation.yearly(evaluation.operation.flow_m3_s)[0]),
        "annual_delivered_m3": float(evaluation.yearly(delivered_m3_s(evaluation.operation))[0]),
    }


def storage(whole: Evaluated) -> dict[str, float]:
    """Of the main station."""
    evaluation = whole.main
    return {
        "receivers_m3": evaluation.receivers_m3,
        "pipes_m3": evaluation.pipework.volume_m3,
        "tanks_m3": evaluation.tanks_m3,
    }


def indicators(evaluation: Evaluated) -> dict[str, float | None]:
    """Year 1's figures, but for the cost of a cubic metre, which is levelised over the whole life."""
    cost, energy_j, air_m3 = evaluation.cost, evaluation.energy_by_year_j, delivered_by_year_m3(evaluation)
    has_air = bool(air_m3[0])
    return {
        "investment": cost.investment,
        "running_cost": float(cost.running_by_year[0]),
        "equivalent_annual_cost": cost.annual_equivalent,
        "cost_per_m3": cost.total / float(air_m3 @ cost.discount[1:]) if has_air else None,
        "specific_power_kw_m3_min": float(energy_j[0] / air_m3[0]) / 6e4 if has_air else None,
        "annual_kwh": float(energy_j[0]) / KWH_J,
        "annual_co2_kg": float(energy_j[0]) * evaluation.study.economics.co2_kg_per_j,
    }


def rules(evaluation: Evaluated) -> Rows:
    return [check.to_dict() for check in evaluation.checks]


@_of_each_part
def equipment(evaluation: Evaluation) -> Rows:
    return [
        {
            "item": item.table.removesuffix("s"),
            "id": item.equipment.id,
            "count": item.count,
            "price": item.equipment.price,
            "indicative": item.equipment.indicative,
            "existing": item.owned,
            "year": item.year,
            "consumer": item.consumer or None,
        }
        for item in evaluation.items
    ]


@_of_each_part
def nodes(evaluation: Evaluation) -> Rows:
    pipework = evaluation.pipework
    return [
        {
            "id": name,
            "pressure_bara": float(pipework.design_state.pressure_paa[node]) / BAR_PA,
            "demand_kg_s": float(pipework.draws_kg_s[node]),
            "lowest_pressure_bara": float(pipework.lowest_pressure_paa[node]) / BAR_PA,
        }
        for node, name in enumerate(evaluation.plant.layout.node_ids)
    ]


@_of_each_part
def pipes(evaluation: Evaluation) -> Rows:
    pipework, reasons = evaluation.pipework, pipe_reasons(evaluation)
    return [
        {
            "id": pipe.id,
            "from": pipe.from_node,
            "to": pipe.to_node,
            "material": size.material,
            "size": size.size,
            "inner_diameter_mm": size.inner_diameter_m * 1e3,
            "roughness_mm": size.roughness_m * 1e3,
            "length_m": pipe.length_m,
            "equivalent_length_m": pipe.equivalent_length_m(size.inner_diameter_m),
            "flow_kg_s": float(pipework.design_state.flow_kg_s[index]) + 0.0,
            "velocity_m_s": float(pipework.design_state.velocity_m_s[index]),
            "highest_velocity_m_s": float(pipework.highest_velocity_m_s[index]),
            "price": float(evaluation.pipe_prices[index]),
            "existing": evaluation.pipes_kept[index],
            "why_wider": reasons.get(index),
        }
        for index, (pipe, size) in enumerate(zip(evaluation.study.pipes, pipework.sizes, strict=True))
    ]


@_of_each_part
def consumers(evaluation: Evaluation) -> Rows:
    node_ids = evaluation.plant.layout.node_ids
    return [
        {
            "name": supply.consumer.name,
            "node": node_ids[node],
            "mean_flow_m3_min": supply.consumer.mean_m3_s * 60,
            "needed_barg": supply.needed_pag / BAR_PA,
            "pressure_barg": supply.pressure_pag / BAR_PA,
            "lowest_pressure_barg": supply.lowest_pressure_pag / BAR_PA,
            **{f"{cause}_drop_bar": drop_pa / BAR_PA for cause, drop_pa in supply.drops_pa.items()},
            "drop_power_kw": supply.drop_power_w / 1e3,
        }
        for supply, node in zip(supplies(evaluation), evaluation.plant.layout.consumer_nodes, strict=True)
        if not evaluation.study.demand.offtake_of(supply.consumer)
    ]


@_of_each_part
def operation(evaluation: Evaluation) -> Rows:
    """The profile's rows in year 1, in the user's order."""
    run = evaluation.operation
    return [
        {
            "name": load.name,
            "hours": load.hours,
            "flow_m3_min": float(run.flow_m3_s[level]) * 60,
            "purge_m3_min": float(run.purge_m3_s[level]) * 60,
            "power_kw": float(run.power_w[level]) / 1e3,
            "dryer_power_kw": float(run.dryers_w[level]) / 1e3,
            "cycles_per_hour": rate * HOUR_S if math.isfinite(rate := float(run.cycle_rate_hz[level])) else None,
            "compressors": [
                {
                    "id": unit.id,
                    "role": "trim" if run.unit_trims[level, index] else "base",
                    "flow_m3_min": float(run.unit_flow_m3_s[level, index]) * 60,
                    "power_kw": float(run.unit_power_w[level, index]) / 1e3,
                }
                for index, unit in enumerate(evaluation.units)
                if run.unit_flow_m3_s[level, index] > 0
            ],
        }
        for level, load in sorted(enumerate(evaluation.study.demand.profile), key=lambda row: row[1].position)
    ]


def cash_flow(evaluation: Evaluated) -> Rows:
    """As paid, with each year's present value beside it."""
    cost = evaluation.cost
    return [
        {"year": year}
        | dict(zip(LINES, (paid + 0.0).tolist(), strict=True))
        | {"total": float(paid.sum()), "present_value": float(paid.sum() * cost.discount[year])}
        for year, paid in enumerate(cost.cash.T)
    ]


def waste(evaluation: Evaluated) -> Rows:
    return [
        {"cause": lost.cause, "annual_kwh": lost.energy_j / KWH_J, "annual_cost": lost.cost}
        for lost in wastes(evaluation)
    ]


def zones(whole: Evaluated) -> Rows:
    """The main first. The costs of all add up to the plant's."""
    return [
        {
            "name": part.zone or MAIN,
            "supply": feed.supply if (feed := part.study.feed) else MAIN,
            "consumers": [
                *dict.fromkeys(u.name for u in part.study.demand.consumers if not part.study.demand.offtake_of(u))
            ],
            "set_pressure_barg": part.design.set_pressure_pag / BAR_PA,
            "inlet_pressure_barg": feed.inlet_pag / BAR_PA if feed and feed.inlet_pag else None,
            "annual_kwh": float(part.energy_by_year_j[0]) / KWH_J,
            "annual_intake_m3": float(part.yearly(made_m3_s(part.operation))[0]),
            "cost": part.cost.to_dict(),
            "demand": demand(part),
            "storage": storage(part),
            "schedule": schedule(part).to_dict(),
        }
        for part in whole.parts
    ]


SUMMARIES = (demand, storage, indicators)
TABLES = (rules, equipment, nodes, pipes, consumers, operation, cash_flow, waste)
