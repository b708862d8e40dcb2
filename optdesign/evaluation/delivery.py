"""The air that a station really makes and delivers, which is less than the demand where it is overloaded."""

import numpy as np

from optdesign.evaluation.controls.operation import Operation
from optdesign.evaluation.evaluator import Evaluation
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


def unmet_share(evaluation: Evaluation) -> float:
    """Of all the air that the plant asks for in the study's life."""
    operation = evaluation.operation
    unmet_m3 = evaluation.yearly(operation.flow_m3_s - delivered_m3_s(operation)).sum()
    return float(unmet_m3 / (evaluation.yearly(operation.flow_m3_s).sum() or 1.0))
