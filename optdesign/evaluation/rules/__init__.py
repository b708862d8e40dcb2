"""The registry of rules, which the evaluator, the search, the diagnosis, `--explain`, bids and reports all read."""

from collections.abc import Mapping
from typing import Any, TypeVar

from optdesign.evaluation.rules import (
    budget,
    bursts,
    capacity_margin,
    capacity_time,
    choked_flow,
    compressor_models,
    consumer_pressure,
    counts,
    cycling,
    dew_point,
    dryer_capacity,
    duty,
    filtration,
    for_sale,
    hold_time,
    max_pressure,
    min_pressure,
    motor_power,
    oil_free,
    particle_class,
    pressure_drop,
    redundancy,
    ride_through,
    ring_outage,
    spare_treatment,
    tool_run_time,
    velocity,
)
from optdesign.evaluation.rules.rule import Rule
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer, Filter, Receiver
from optdesign.study.study import Study

Kind = TypeVar("Kind", bound=Rule)
Item = TypeVar("Item", Dryer, Filter, Receiver)

RULES: dict[str, Rule] = {
    rule.id: rule
    for rule in (
        pressure_drop.PressureDrop(),
        consumer_pressure.ConsumerPressure(),
        velocity.Velocity(),
        choked_flow.ChokedFlow(),
        ride_through.RideThrough(),
        ring_outage.RingOutage(),
        redundancy.Redundancy(),
        capacity_margin.CapacityMargin(),
        duty.Duty(),
        hold_time.HoldTime(),
        capacity_time.CapacityTime(),
        cycling.Cycling(),
        tool_run_time.ToolRunTime(),
        bursts.Bursts(),
        dew_point.DewPoint(),
        dryer_capacity.DryerCapacity(),
        counts.DryerCount(),
        filtration.Filtration(),
        particle_class.ParticleClass(),
        spare_treatment.SpareDryers(),
        spare_treatment.SpareFilters(),
        max_pressure.MaxPressure(),
        min_pressure.MinPressure(),
        oil_free.OilFree(),
        motor_power.MotorPower(),
        counts.CompressorCount(),
        compressor_models.CompressorModels(),
        counts.ReceiverCount(),
        for_sale.ForSale(),
        budget.Budget(),
    )
}
"""By id, in the order of a result's checks."""


def rules_of(kind: type[Kind]) -> list[Kind]:
    return [rule for rule in RULES.values() if isinstance(rule, kind)]


def may_run(study: Study, unit: Compressor, cut_in_pag: Any) -> Any:
    """Whether every rule lets a compressor work at a set pressure, or at each of many."""
    admitted = True
    for rule in RULES.values():
        admitted = admitted & rule.admits_model(study, unit, cut_in_pag)
    return admitted


def usable(study: Study, catalog: Mapping[str, Item]) -> list[Item]:
    """The dryers, filters or receivers that every rule allows."""
    return [item for item in catalog.values() if all(rule.admits_item(study, item) for rule in RULES.values())]
