"""How far each factor on indicative prices can move before the chosen design is more than 1 % from the best.

A design's cost is a straight line in one factor, so the optimum is concave in it, and never falls as it rises.
Between two lower bounds it therefore lies above their chord, and beyond the last it lies above that bound. The range
is proven as far as the chosen design's line stays within 1 % of those. Any rival's line shows where it surely ends,
which is the place to search.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from optdesign.evaluation.comparison import NEAR_BEST, PriceRange
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.evaluation.zones import evaluated
from optdesign.study.design import Design
from optdesign.study.edits import edited
from optdesign.study.repricing import factors_in_use, with_factor_times

SPAN = 0.5
"""Each factor is examined this far either way, as a share of its value in the study."""
_FINE_GAP = 0.001
_NEAR_ENOUGH = 0.1
"""A second search is not worth its time for less of the factor than this."""
_ALLOWED = 1 + NEAR_BEST

Improve = Callable[[Evaluated, float], Result | None]
"""Searches from a design to a gap. Gives nothing when the time is up."""


class _Line(NamedTuple):
    """A design's cost, a distance along one side of a factor."""

    design: Design
    start: float
    slope: float

    def at(self, distance: float) -> float:
        return self.start + self.slope * distance


def price_ranges(
    chosen: Evaluated, lower_bound: float | None, rivals: Sequence[Design], improve: Improve
) -> Iterator[PriceRange]:
    """`lower_bound` is that of the search which chose the design."""
    study, budget = chosen.study, chosen.study.economics.budget
    if not (keys := factors_in_use(study)):
        return
    # A budget admits other designs at other prices, which would spoil the concavity. Bounds without it still hold.
    free = evaluated(edited(study, "economics", budget=None), chosen.design)
    if budget is not None or (lower_bound or 0) * (1 + NEAR_BEST / 2) < chosen.cost.total:
        found = improve(free, _FINE_GAP)
        lower_bound = found.lower_bound if found else None
    sound = [each for design in rivals if (each := evaluated(free.study, design)).ok]
    for key in keys:
        value = getattr(study.prices, key)
        if not lower_bound or lower_bound * _ALLOWED < chosen.cost.total:
            yield PriceRange(key, value)
            continue
        down, up = (_Side(free, key, sign, sound) for sign in (-1, 1))
        below, above = down.prove(lower_bound, improve), up.prove(lower_bound, improve)
        ends = down.beaten_from, up.beaten_from
        if budget is not None:  # the rivals may be over it
            ends = math.inf, up.affordable_to(budget)
            above = min(above, ends[1])
        fails_below, fails_above = (
            value * (1 + sign * end) if end <= SPAN else None for sign, end in zip((-1, 1), ends, strict=True)
        )
        yield PriceRange(key, value, value * (1 - below), value * (1 + above), fails_below, fails_above)


class _Side:
    """One factor, moved one way. Distances are shares of its value in the study."""

    def __init__(self, chosen: Evaluated, key: str, sign: int, rivals: Sequence[Evaluated]) -> None:
        self._chosen, self._key, self._sign = chosen, key, sign
        self._end_study = with_factor_times(chosen.study, key, 1 + sign * SPAN)
        self._own = self._line(chosen)
        self._lines = [self._own, *map(self._line, rivals)]

    @property
    def beaten_from(self) -> float:
        """Beyond this a known design is cheaper by more than is allowed."""
        own = self._own
        gains = [(_ALLOWED * line.start - own.start, own.slope - _ALLOWED * line.slope) for line in self._lines]
        return min((max(room, 0) / rate for room, rate in gains if rate > 0), default=math.inf)

    def affordable_to(self, budget: float) -> float:
        investment = self._chosen.cost.investment
        rise = evaluated(self._end_study, self._chosen.design).cost.investment - investment
        return max(budget - investment, 0) / rise * SPAN if rise > 0 else math.inf

    def prove(self, lower_bound: float, improve: Improve) -> float:
        """How far the chosen design is proven to stay near the best."""
        bounds = {0.0: lower_bound}
        for is_first in (True, False):
            target = min(self.beaten_from, SPAN)
            if target - self._reach(bounds) <= (0 if is_first else _NEAR_ENOUGH):
                break
            best = min(self._lines, key=lambda line: line.at(target))
            # The roughest gap that proves the point, if no better design turns up.
            gap = 0.99 * (1 - self._own.at(target) / (_ALLOWED * best.at(target))) if is_first else 0
            study = with_factor_times(self._chosen.study, self._key, 1 + self._sign * target)
            found = improve(evaluated(study, best.design), max(gap, _FINE_GAP))
            if not (found and found.design and found.lower_bound):
                break
            bounds[target] = max(found.lower_bound, bounds.get(target, 0))
            self._lines.append(self._line(evaluated(self._chosen.study, found.design)))
        return min(self._reach(bounds), self.beaten_from)

    def _reach(self, bounds: dict[float, float]) -> float:
        if self._sign > 0:
            bounds = bounds | {SPAN: max(bounds.values())}
        slacks = [(distance, _ALLOWED * bound - self._own.at(distance)) for distance, bound in sorted(bounds.items())]
        # The range has no holes, so the furthest point that is proven settles it.
        reach = max(distance for distance, slack in slacks if slack >= 0)
        for (near, spare), (far, short) in pairwise(slacks):
            if near == reach:
                return near + (far - near) * spare / (spare - short)
        return reach

    def _line(self, evaluation: Evaluated) -> _Line:
        start, end = evaluation.cost.total, evaluated(self._end_study, evaluation.design).cost.total
        return _Line(evaluation.design, start, (end - start) / SPAN)
