"""A design against the existing plant."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optdesign.evaluation.delivery import unmet_share
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.physics.air import Array
from optdesign.study.design import EQUIPMENT_TABLES


@dataclass(frozen=True)
class Change:
    """What becomes of existing equipment, or is added to it."""

    table: str
    id: str
    count: int
    action: str
    """"keep", "standby" (kept, but runs at no load of the profile), "retire", "add" or "replace" (a pipe)."""
    year: int = 0
    consumer: str | None = None
    zone: str | None = None


@dataclass(frozen=True)
class Savings:
    """The baseline need not keep the rules, so a design that does may cost more than it."""

    baseline: Evaluated
    investment: float
    yearly_saving: float
    """In running costs, in year 1."""
    npv: float
    irr: float | None
    payback_years: float | None
    """Undiscounted. `None` if the investment is not repaid for good within the study's life."""
    unmet_share: float
    baseline_unmet_share: float
    """Of the demand over the life. Where the two differ, the costs compared are for different amounts of air."""

    @classmethod
    def of(cls, evaluation: Evaluated, baseline: Evaluated) -> "Savings":
        new, old = evaluation.cost, baseline.cost
        gains = (old.cash - new.cash).sum(axis=0)
        yearly_saving = float(old.running_by_year[0] - new.running_by_year[0])
        investment = new.investment - old.investment
        unmet = unmet_share(evaluation), unmet_share(baseline)
        return cls(baseline, investment, yearly_saving, old.total - new.total, irr(gains), payback_years(gains), *unmet)

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "baseline"}


def irr(gains: Array) -> float | None:
    """The rate at which yearly gains, from year 0, are worth nothing; `None` unless there is exactly one.

    >>> round(irr(np.array([-100.0, 60, 60])), 4)
    0.1307
    """
    if gains[0] >= 0:
        return None
    roots = np.roots(gains)
    growths = roots[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)].real
    return float(growths[0] - 1) if len(growths) == 1 else None


def payback_years(gains: Array) -> float | None:
    """
    >>> payback_years(np.array([-100.0, 40, 40, 40]))
    2.5
    """
    balance = np.cumsum(gains)
    if balance[-1] < 0:
        return None
    if not (owing := np.flatnonzero(balance < 0)).size:
        return 0.0
    return float(owing[-1] - balance[owing[-1]] / gains[owing[-1] + 1])


def changes(whole: Evaluated) -> list[Change]:
    """What a design does with each piece of the existing plant, and what it adds."""
    found = [replace(change, zone=part.zone or None) for part in whole.parts for change in _changes(part)]
    for name, old in whole.study.existing.zones.items() if whole.study.existing else ():
        if name not in whole.design.zones or whole.design.zones[name].supply != old.supply:
            for table in (*EQUIPMENT_TABLES, "regulators"):
                found += [Change(table, item, n, "retire", zone=name) for item, n in getattr(old, table).items()]
            found += [
                Change("local_receivers", i, 1, "retire", 0, user, name) for user, i in old.local_receivers.items()
            ]
    return found


def _changes(evaluation: Evaluation) -> list[Change]:
    existing = evaluation.study.existing
    if existing is None:
        return []
    runs = evaluation.operation.unit_flow_m3_s.any(axis=0)
    found = []
    for item in evaluation.items:
        name, idle = item.equipment.id, 0
        if item.owned and item.table == "compressors":
            idle = max(item.count - sum(unit.id == name for unit in np.array(evaluation.units)[runs]), 0)
        action = "keep" if item.owned else "add"
        found.append(Change(item.table, name, item.count - idle, action, item.year, item.consumer or None))
        found.append(Change(item.table, name, idle, "standby"))
    for table in EQUIPMENT_TABLES:
        kept = getattr(evaluation.design, table)
        named = "regulators" if evaluation.is_regulated else table
        found += [Change(named, name, n - kept.get(name, 0), "retire") for name, n in getattr(existing, table).items()]
    for consumer, name in existing.local_receivers.items():
        if evaluation.design.local_receivers.get(consumer) != name:
            found.append(Change("local_receivers", name, 1, "retire", consumer=consumer))
    for pipe, old, is_kept in zip(
        evaluation.study.pipes, evaluation.plant.existing_sizes, evaluation.pipes_kept, strict=True
    ):
        found.append(Change("pipes", pipe.id, 1, "keep" if is_kept else "replace" if old else "add"))
    return [change for change in found if change.count > 0]
