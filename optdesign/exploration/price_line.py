"""The best design at many values of one price, from searches at a few.

Under these keys a design's cost is a straight line, and no rule depends on them. The optimum is the lowest of
those lines, so it is concave: between two values it cannot lie below the chord of their lower bounds. A design that
meets the chord is proven there. Where neither end's design does, the next search is made where their costs cross
(the method of Eisner and Severance), which either finds a new design or proves both.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from optdesign.evaluation.zones import evaluated
from optdesign.exploration.running.searches import FINE_GAP, Answer, Searches
from optdesign.exploration.variants import variant
from optdesign.inputs.studies.keys import key_spec
from optdesign.study.design import Design
from optdesign.study.fields import specs
from optdesign.study.study import Study
from optdesign.study.units import in_unit, shown_unit

LINEAR_KEYS = frozenset(
    f"economics.{key}"
    for key in (
        "electricity_price",
        "demand_charge",
        "peak_coincidence",
        "heat_price",
        "heat_recovery",
        "carbon_price",
        "co2_intensity",
        "maintenance",
    )
)
FEWEST_POINTS = 5
"""With fewer, a line saves nothing."""
_NEAR_ENOUGH = 2 * FINE_GAP


def value_of(study: Study, key: str) -> float:
    """The value of one of `LINEAR_KEYS`."""
    name = next(name for name, spec in specs(study.economics) if f"economics.{spec.key}" == key)
    return float(getattr(study.economics, name))


@dataclass(frozen=True)
class Point:
    """A study of the line, and what to tell when its answer is known."""

    value: float
    study: Study
    then: Callable[[Answer], None]


@dataclass(frozen=True)
class _Anchor:
    value: float
    study: Study
    answer: Answer

    @property
    def is_fine(self) -> bool:
        return (self.answer.lower_bound or 0) >= (self.answer.total or 0) * (1 - FINE_GAP)


class PriceLine:
    """Answers studies that differ only in `key`. Each stretch depends on its own two ends alone, so that the
    order in which searches finish changes nothing."""

    def __init__(self, key: str, points: Sequence[Point], searches: Searches) -> None:
        self._key, self._searches = key, searches
        self._points = sorted(points, key=lambda point: point.value)
        self._ends: dict[int, _Anchor] = {}

    def start(self) -> None:
        for end in (0, -1):
            self._searches.ask(self._points[end].study, partial(self._end_found, end), fine=True)

    def _end_found(self, end: int, answer: Answer) -> None:
        point = self._points[end]
        self._ends[end] = _Anchor(point.value, point.study, answer)
        point.then(answer)
        if len(self._ends) == 2:
            self._settle(self._ends[0], self._ends[-1], self._points[1:-1])

    def _settle(self, low: _Anchor, high: _Anchor, points: Sequence[Point]) -> None:
        same = {low.value: low.answer, high.value: high.answer}
        for point in points:
            if point.value in same:
                point.then(same[point.value])
        if not (points := [point for point in points if point.value not in same]):
            return
        if low.answer.status == high.answer.status == "infeasible":
            for point in points:
                point.then(low.answer)
        elif low.answer.status == high.answer.status == "optimal":
            self._prove(low, high, points)
        else:
            for point in points:
                self._searches.ask(point.study, point.then)

    def _prove(self, low: _Anchor, high: _Anchor, points: Sequence[Point]) -> None:
        def line(at_low: float | None, at_high: float | None) -> Callable[[float], float]:
            assert at_low is not None and at_high is not None
            return lambda value: at_low + (at_high - at_low) * (value - low.value) / (high.value - low.value)

        chord = line(low.answer.lower_bound, high.answer.lower_bound)
        low_cost = line(low.answer.total, _total(high.study, low.answer.design))
        high_cost = line(_total(low.study, high.answer.design), high.answer.total)
        is_fine, gap = low.is_fine and high.is_fine, self._searches.gap
        tolerance = min(_NEAR_ENOUGH, max(gap, 2e-8)) if is_fine else gap
        left = []
        for point in points:
            costs = low_cost(point.value), high_cost(point.value)
            side = costs[1] < costs[0] * (1 - 1e-12)
            if (bound := chord(point.value)) >= costs[side] * (1 - tolerance):
                point.then(replace((low, high)[side].answer, total=costs[side], lower_bound=bound))
            else:
                left.append(point)
        if not left:
            return

        leads = high_cost(low.value) - low_cost(low.value), low_cost(high.value) - high_cost(high.value)
        share = leads[0] / sum(leads) if min(leads) > 0 else 0.5
        crossing = low.value + share * (high.value - low.value)
        if len(left) > 2 and left[0].value < crossing < left[-1].value:
            kind = key_spec(self._key).kind
            text = f"{in_unit(crossing, kind, shown_unit(kind)):.9e} {shown_unit(kind)}"
            study = variant(low.study, {self._key: text})
        else:
            study = min(left, key=lambda point: abs(point.value - crossing)).study
        self._searches.ask(study, partial(self._split, low, high, left, study), fine=True)

    def _split(self, low: _Anchor, high: _Anchor, points: Sequence[Point], study: Study, answer: Answer) -> None:
        middle = _Anchor(value_of(study, self._key), study, answer)
        self._settle(low, middle, [point for point in points if point.value <= middle.value])
        self._settle(middle, high, [point for point in points if point.value > middle.value])


def _total(study: Study, design: Design | None) -> float:
    assert design
    return evaluated(study, design).cost.total
