"""What a set of measures saves and costs, whether the plant can bear it, and the best such set."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from optdesign.evaluation.checks import Check
from optdesign.evaluation.cost import Cost
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.savings import payback_years
from optdesign.exploration.audit.idle_hours import often_reached, work_m3_s
from optdesign.exploration.audit.plant_year import PlantYear, counts_after
from optdesign.physics.air import Array
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.errors import InputError
from optdesign.study.measures import Measure, with_pressures
from optdesign.study.units import HOUR_S, KWH_J, Kind, quantity_text

MOST_TRIED_IN_FULL = 8
_GUARDED = "consumer_pressure", "min_pressure", "max_pressure", "dew_point"
_WORKING_SHARE = 0.15
"""Hours that draw more of the plant's usual work than this are working hours."""

Chosen = tuple[int, ...]
"""Places among the measures, in rising order."""


@dataclass(frozen=True)
class Saving:
    """A year, but for `cost` and `rebate`, which are paid at the start."""

    energy_j: float
    peak_w: float
    co2_kg: float
    cost: float
    rebate: float
    running: Array
    """What is saved in each year from 0, beside those two."""
    yearly: float
    """In year 1, without purchases."""
    discount: Array

    def __sub__(self, other: "Saving") -> "Saving":
        parts: Any = (value - getattr(other, name) for name, value in vars(self).items() if name != "discount")
        return Saving(*parts, discount=self.discount)  # type: ignore[misc]

    @property
    def gains(self) -> Array:
        return np.append(self.rebate - self.cost, self.running[1:])

    @property
    def npv(self) -> float:
        return float(self.gains @ self.discount)

    @property
    def payback_years(self) -> float | None:
        return payback_years(self.gains) if self.yearly > 0 else None

    def to_dict(self) -> dict[str, float | None]:
        return {
            "saved_kwh": self.energy_j / KWH_J,
            "saved_peak_kw": self.peak_w / 1e3,
            "saved_co2_kg": self.co2_kg,
            "yearly_saving": self.yearly,
            "cost": self.cost,
            "rebate": self.rebate,
            "payback_years": self.payback_years,
            "npv": self.npv,
        }


@dataclass(frozen=True)
class _Outcome:
    """All that is kept of a year after some measures."""

    energy_j: float
    peak_w: float
    cost: Cost
    harm: str


class Appraisal:
    """Measures are stacked in the order given."""

    def __init__(self, baseline: PlantYear, measures: Sequence[Measure], on_step: Callable[[], None]) -> None:
        self.baseline, self.measures, self._on_step = baseline, measures, on_step
        self._outcomes: dict[frozenset[str], _Outcome] = {}
        self.saving = cache(self._saving)

    def reorder(self, measures: Sequence[Measure]) -> None:
        self.measures = measures
        self.saving.cache_clear()

    def harm(self, chosen: Chosen) -> str:
        """Why the plant cannot bear them, or nothing."""
        return self._outcome(chosen).harm

    def best(self) -> Chosen:
        """The set of the greatest NPV within the budget. Of equals, the smallest."""
        # One that starves the plant may not do so once others have cut the demand, but it is not worth the risk.
        sound = [place for place in range(len(self.measures)) if not self.harm((place,))]
        if len(sound) <= MOST_TRIED_IN_FULL:
            return max((each for n in range(len(sound) + 1) for each in combinations(sound, n)), key=self.worth)
        chosen: Chosen = ()
        while self.worth(better := max(_neighbours(chosen, sound), key=self.worth)) > self.worth(chosen):
            chosen = better
        return chosen

    def worth(self, chosen: Chosen) -> float:
        """The NPV, or minus infinity for a set that cannot be taken."""
        budget = self.baseline.study.economics.budget
        if budget is not None and sum(self._cost(place) for place in chosen) > budget:
            return -np.inf
        return -np.inf if self.harm(chosen) else round(self.saving(chosen).npv, 6)

    def _cost(self, place: int) -> float:
        stated = self.measures[place].cost
        return (
            max(self._outcome((place,)).cost.investment - self._outcome(()).cost.investment, 0.0)
            if stated is None
            else stated
        )

    def _saving(self, chosen: Chosen) -> Saving:
        before, after = self._outcome(()), self._outcome(chosen)
        upkeep = sum(self.measures[place].yearly_cost for place in chosen)
        rebate, energy_j = 0.0, before.energy_j - after.energy_j
        if chosen:
            earlier, offer = self.saving(chosen[:-1]), self.measures[chosen[-1]].rebate
            earned_j = max(energy_j - earlier.energy_j, 0.0)
            rebate = earlier.rebate + (offer.value * (1 if offer.kind is Kind.MONEY else earned_j) if offer else 0.0)
        return Saving(
            energy_j,
            before.peak_w - after.peak_w,
            energy_j * self.baseline.study.economics.co2_kg_per_j,
            float(sum(map(self._cost, chosen))),
            rebate,
            (before.cost.cash - after.cost.cash).sum(axis=0) - upkeep,
            float(before.cost.running_by_year[0] - after.cost.running_by_year[0]) - upkeep,
            before.cost.discount,
        )

    def _outcome(self, chosen: Chosen) -> _Outcome:
        measures = [self.measures[place] for place in chosen]
        if (key := frozenset(each.name for each in measures)) not in self._outcomes:
            self._on_step()
            year, harm = self.baseline, _impossibility(self.baseline, measures)
            if measures and not harm:
                try:
                    year = self.baseline.after(measures)
                except InputError as error:
                    if not (year.evaluation.design.zones or any(each.zones for each in measures)):
                        raise
                    harm = str(error)[:1].upper() + str(error)[1:]
                else:
                    harm = next(_harms(self.baseline, year, measures), "")
            self._outcomes[key] = _Outcome(year.energy_j, year.peak_w, year.cost, harm)
        return self._outcomes[key]


def _neighbours(chosen: Chosen, places: Sequence[int]) -> Iterator[Chosen]:
    """With one measure added or dropped, or one swapped for another."""
    flips = [{place} for place in places] + [{old, new} for old in chosen for new in places if new not in chosen]
    return (tuple(sorted(flip.symmetric_difference(chosen))) for flip in flips)


def _impossibility(baseline: PlantYear, measures: Sequence[Measure]) -> str:
    design = baseline.evaluation.design
    counts = [counts_after(design, table, measures) for table in EQUIPMENT_TABLES]
    if not +counts[0]:
        return "It would leave no compressor."
    if any(-each for each in counts) or baseline.repaired_m3_s(measures) > baseline.leak_m3_s * (1 + 1e-6):
        return "It removes what another measure has already removed."
    keys = [key for each in measures for key in each.overrides]
    if len(keys) > len(set(keys)):
        return "It changes the same input as another measure."
    if sum(each.pressure_reduction_pa for each in measures) >= baseline.main.header_pag > 0:
        return "It would leave no pressure."
    zones = [name for each in measures for name in each.zones]
    if len(zones) > len(set(zones)) or with_pressures(design, measures).shared_consumers():
        return "It serves the same zone or consumer as another measure."
    return ""


def _harms(before: PlantYear, after: PlantYear, measures: Sequence[Measure]) -> Iterator[str]:
    """Only what is worse than it was counts."""
    units = before.study.shown_units
    olds, cascades = _checks(before), {part.zone for part in before.stations if part.design.is_cascade}
    for (name, zone), new in _checks(after).items():
        rule, old = RULES[name], olds.get((name, zone))
        # A cascade is at its lowest cut-in only at its peak, but a sequencer is there all the time.
        is_lowered = (
            name == "consumer_pressure" and zone in cascades and not after.evaluation.part(zone).design.is_cascade
        )
        if not new.ok and (not old or is_lowered or new.margin < old.margin - 1e-9):
            yield f"{'The cut-out' if name == 'max_pressure' else rule.title} would be {new.text(units)}."
    low_pag = (series := before.study.demand.series) and series.working_header_pag
    by_pa, is_rezoned = sum(each.pressure_reduction_pa for each in measures), any(each.zones for each in measures)
    served = after if is_rezoned else before
    needed_pag = served.main.plant.least_headers_pag.max(where=~served.is_boosted, initial=0.0)
    if low_pag and (by_pa or is_rezoned) and low_pag - by_pa < needed_pag:
        lowered = quantity_text(low_pag - by_pa, Kind.GAUGE_PRESSURE, units)
        yield f"By the logged pressure, the header would often be at {lowered}, below what consumers need."
    for zone, hours in after.overloaded_h.items():
        if (short_h := hours - before.overloaded_h.get(zone, 0.0)) > 1e-6:
            supply = f'The supply of zone "{zone}"' if zone else "The compressors"
            yield f"{supply} could not meet the demand for {quantity_text(short_h, Kind.HOURS)} more a year."
    for measure in (each for each in measures if each.shut_off):
        work, is_off = work_m3_s(before), before.is_shut_off(measure)
        drawn_m3_s = before.highest(work * is_off, HOUR_S)
        if drawn_m3_s > _WORKING_SHARE * often_reached(work, before.hours * (before.flows_m3_s > 0)):
            drawn = quantity_text(drawn_m3_s, Kind.FLOW, units)
            yield f"Consumers draw up to {drawn} in those hours, in addition to the leaks."


def _checks(year: PlantYear) -> dict[tuple[str, str], Check]:
    """Those that a measure may not make worse, by rule and zone. A plant of one pressure is spared the rest."""
    whole = year.evaluation
    checks = whole.checks if whole.design.zones else (RULES[name].check(whole.main) for name in _GUARDED)
    return {(check.rule, check.zone): check for check in checks if check and check.rule in _GUARDED}
