"""The choices that no other beats in every respect."""

import numpy as np

from optdesign.physics.air import Array


def undominated(*measures: Array) -> Array:
    """Indices of the Pareto front, in order of the first measure. Less is better; of equals the first is kept."""
    order = np.lexsort(measures[::-1])
    others = [measure[order] for measure in measures[1:] if len(measure) and measure.min() < measure.max()]
    if not others:
        return order[:1]
    if len(others) == 1:
        return order[np.r_[True, others[0][1:] < np.minimum.accumulate(others[0])[:-1]]]
    rest, front = np.column_stack(others), []
    while len(order):
        front.append(order[0])
        better = (rest < rest[0]).any(axis=1)
        order, rest = order[better], rest[better]
    return np.array(front)
