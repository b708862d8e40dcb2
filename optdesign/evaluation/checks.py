"""One rule's verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optdesign.study.units import Kind, ShownUnits, in_unit, quantity_text, shown_unit

RULE_TOLERANCE = 1e-9
"""A value this close to its limit, relatively, is on it."""
WHOLE_PLANT = ("station", "storage", "investment")
"""The `where` of a check that has no location."""
_TIGHT_MARGIN = 0.05


@dataclass(frozen=True)
class Check:
    """A rule's value and limit, in SI, at its worst place."""

    rule: str
    where: str
    value: float
    limit: float
    kind: Kind
    is_ceiling: bool
    failing: tuple[str, ...] = ()
    """Every place that breaks a rule which holds at many, worst first."""
    indices: tuple[int, ...] = (0,)
    """The positions of those places among the consumers or pipes, or else that of the worst."""
    zone: str = ""
    """The pressure zone that it is of; none for the main."""

    @property
    def index(self) -> int:
        return self.indices[0]

    @property
    def margin(self) -> float:
        """Room to spare as a share of the limit; negative when the rule is broken."""
        return _margin(self.value, self.limit, self.is_ceiling)

    @property
    def ok(self) -> bool:
        return self.margin >= -RULE_TOLERANCE

    @property
    def is_stepped(self) -> bool:
        """Counts and dew points come in steps, so their margin says little."""
        return self.kind in (Kind.COUNT, Kind.TEMPERATURE)

    @property
    def is_tight(self) -> bool:
        """Whether it holds with little to spare."""
        return self.ok and self.margin < _TIGHT_MARGIN and not self.is_stepped

    def text(self, units: str | ShownUnits) -> str:
        """For example "7.1 m/s (ring-1), above the limit of 6 m/s"."""
        for digits in range(3, 9):
            value, limit = (quantity_text(n, self.kind, units, digits) for n in (self.value, self.limit))
            if self.ok or value != limit:
                break
        side = "within" if self.ok else "above" if self.is_ceiling else "below"
        place = "" if self.where in WHOLE_PLANT else f" ({self.where})"
        return f"{value if math.isfinite(self.value) else 'unlimited'}{place}, {side} the limit of {limit}"

    def to_dict(self) -> dict[str, Any]:
        unit = shown_unit(self.kind)
        return {
            "rule": self.rule,
            "where": self.where,
            "value": in_unit(self.value, self.kind, unit) if math.isfinite(self.value) else None,
            "limit": in_unit(self.limit, self.kind, unit),
            "unit": unit,
            "ok": self.ok,
            "failing": list(self.failing or (() if self.ok else (self.where,))),
        } | ({"zone": self.zone} if self.zone else {})

    def in_zone(self, zone: str) -> "Check":
        failing = tuple(f"{zone}: {place}" for place in self.failing)
        return replace(self, zone=zone, where=f"{zone}: {self.where}", failing=failing) if zone else self


def is_within(value: Any, limit: Any) -> Any:
    """Whether a value of at least 0 would pass a ceiling."""
    return value <= limit * (1 + 2 * RULE_TOLERANCE)


def at_most(rule: str, where: str, value: Any, limit: float, kind: Kind) -> Check:
    return Check(rule, where, float(value), float(limit), kind, is_ceiling=True)


def at_least(rule: str, where: str, value: Any, limit: float, kind: Kind) -> Check:
    return Check(rule, where, float(value), float(limit), kind, is_ceiling=False)


def worst_of(rule: str, places: Sequence[str], values: Any, limits: Any, kind: Kind, is_ceiling: bool) -> Check:
    """The verdict of a rule that holds at each of many places."""
    values, limits = np.broadcast_arrays(np.asarray(values, dtype=float), np.asarray(limits, dtype=float))
    margins = _margin(values, limits, is_ceiling)
    order = np.argsort(margins, kind="stable")
    broken = order[: np.count_nonzero(margins < -RULE_TOLERANCE)]
    failing = tuple(dict.fromkeys(places[place] for place in broken))
    worst, indices = int(order[0]), tuple(order[: len(broken) or 1].tolist())
    return Check(rule, places[worst], float(values[worst]), float(limits[worst]), kind, is_ceiling, failing, indices)


def _margin(value: Any, limit: Any, is_ceiling: bool) -> Any:
    return (limit - value if is_ceiling else value - limit) / (abs(limit) + (limit == 0))
