"""The air that a station really makes and delivers, which is less than the demand where it is overloaded."""

import numpy as np

from optdesign.evaluation.controls.operation import Operation
from optdesign.evaluation.evaluator import Evaluated
from optdesign.physics.air import Array


def made_m3_s(operation: Operation) -> Array:
    """With the dryers' purge."""
    return operation.unit_flow_m3_s.sum(axis=1)


def missing_m3_s(operation: Operation) -> Array:
    """What more the compressors would have to make."""
    return np.where(operation.overloaded, operation.flow_m3_s + operation.purge_m3_s - made_m3_s(operation), 0.0)


def delivered_m3_s(operation: Operation) -> Array:
    """What reaches the plant. The dryers take their purge first."""
    return np.maximum(operation.flow_m3_s - missing_m3_s(operation), 0.0)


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


def _passed_on_m3(whole: Evaluated) -> Array | float:
    """By the main to the zones that it feeds, in each year."""
    fed = (whole.part(offtake.feed.zone) for offtake in whole.main.study.demand.offtakes)
    return sum(part.yearly(part.operation.flow_m3_s + part.operation.purge_m3_s) for part in fed)
