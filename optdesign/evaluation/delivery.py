"""The air that a station really makes and delivers, which is less than the demand where it is overloaded."""

from collections.abc import Sequence

import numpy as np

from optdesign.evaluation.controls.operation import Operation
from optdesign.evaluation.demand import flow_share
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.physics.air import Array


def made_m3_s(operation: Operation) -> Array:
    """With the dryers' purge."""
    return operation.unit_flow_m3_s.sum(axis=1)


def at_full_load_w(part: Evaluation, operation: Operation) -> Array:
    """The power to make that air, if each unit kept its full-load efficiency."""
    return operation.unit_flow_m3_s @ (part.fleet.full_power_w / part.fleet.capacity_m3_s) * part.study.power_scale


def missing_m3_s(operation: Operation) -> Array:
    """What more the compressors would have to make."""
    return np.where(operation.overloaded, operation.flow_m3_s + operation.purge_m3_s - made_m3_s(operation), 0.0)


def delivered_m3_s(operation: Operation) -> Array:
    """What reaches the plant. The dryers take their purge first."""
    return np.maximum(operation.flow_m3_s - missing_m3_s(operation), 0.0)


def stated_m3_s(whole: Evaluated, part: Evaluation, whole_m3_s: Array) -> Array:
    """A part's share of flows that are stated for the whole plant. The main's has that of the zones that it feeds."""
    return whole_m3_s * flow_share(whole.study.demand.consumers, {user.name for user in part.study.demand.consumers})


def run_at_stated(whole: Evaluated, flows_m3_s: Array) -> list[Operation]:
    """How each part runs at flows that are stated for the whole plant, in year 1."""
    return [
        part.run_at(part.plant.flows.at_pressure(stated_m3_s(whole, part, flows_m3_s), part.mean_header_pag))
        for part in whole.parts
    ]


def fed_operations(whole: Evaluated, operations: Sequence[Operation]) -> list[Operation]:
    """Of those of all the parts, the ones whose air comes from the main."""
    fed = {offtake.feed.zone for offtake in whole.main.study.demand.offtakes}
    return [operation for part, operation in zip(whole.parts, operations, strict=True) if part.zone in fed]


def passed_on_m3_s(whole: Evaluated, operations: Sequence[Operation]) -> Array | float:
    """By the main to the zones that it feeds, given how each part runs."""
    return sum(each.flow_m3_s + each.purge_m3_s for each in fed_operations(whole, operations))


def delivered_by_year_m3(whole: Evaluated) -> Array:
    """To the consumers and the leaks of every zone. What a zone takes from the main is counted once."""
    delivered_m3 = [part.yearly(delivered_m3_s(part.operation)) for part in whole.parts]
    return np.sum(delivered_m3, axis=0) - _passed_on_m3(whole)


def unmet_share(whole: Evaluated) -> float:
    """Of all the air that the plant asks for in the study's life."""
    asked_m3 = (
        np.sum([part.yearly(part.operation.flow_m3_s) for part in whole.parts], axis=0) - _passed_on_m3(whole)
    ).sum()
    unmet_m3 = sum(part.yearly(part.operation.flow_m3_s - delivered_m3_s(part.operation)).sum() for part in whole.parts)
    return float(unmet_m3 / (asked_m3 or 1.0))


def _passed_on_m3(whole: Evaluated) -> Array:
    """By the main to the zones that it feeds, in each year."""
    main, operations = whole.main, [part.operation for part in whole.parts]
    return main.yearly(np.zeros_like(main.operation.flow_m3_s) + passed_on_m3_s(whole, operations))
