"""Tables of arrays, and the rows that no other beats."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from optdesign.physics.air import Array

LEEWAY = 1 - 1e-8
"""Every limit is eased by this factor, so that rounding never shuts out a design that the evaluator passes."""


class Table:
    """A base for dataclasses whose fields are arrays with one row, along the first axis, for each item."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def undominated(*measures: Array) -> Array:
    """Indices of the Pareto front, in order of the first measure. Less is better; of equals the first is kept."""
    order = np.lexsort(measures[::-1])
    # A measure that never falls as the first rises tells nothing more.
    others = [
        each
        for each in (measure[order] for measure in measures[1:])
        if (each[1:] < each[:-1] - 1e-13 * abs(each[1:])).any()
    ]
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
