"""Sets of compressors as the rules see them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optdesign.evaluation.checks import RULE_TOLERANCE
from optdesign.physics.air import Array
from optdesign.study.study import Study


@dataclass(frozen=True)
class Stations:
    """One station, or many along the first axis. The last axis is the unit, and a unit of no capacity is none.

    The search may know a unit only as one of a family. It then gives each figure at its most favourable.
    """

    study: Study
    models: Array
    """Units with different numbers are of different models."""
    is_bought: Array
    is_for_sale: Array
    least_m3_s: Array
    most_m3_s: Array
    """What a unit delivers while it is loaded lies between these."""
    sustained_m3_s: Array
    """What it can deliver hour after hour."""
    cycling_m3_s: Array
    """What it delivers while it is loaded and cycles; 0 if it never cycles."""
    buffered: Collection[str]
    band_pa: float
    cut_in_pag: Any
    header_pag: Any
    design_m3_s: Any
    purge_m3_s: Any

    @cached_property
    def firm_m3_s(self) -> Array:
        return firm_capacity_m3_s(self.sustained_m3_s, self.study.rules.spare_compressors)

    def shortfall_m3_s(self, drawn_m3_s: Any, hot_day_factor: float) -> Array:
        """What storage must give of a short peak on the hottest day, with all but the spares flat out."""
        delivered_m3_s = firm_capacity_m3_s(self.most_m3_s, self.study.rules.spare_compressors) / hot_day_factor
        return np.maximum(drawn_m3_s - delivered_m3_s, 0.0)

    @cached_property
    def largest_m3_s(self) -> Array:
        return self.least_m3_s.max(axis=-1)

    @cached_property
    def duty_m3_s(self) -> Array:
        """The delivery of all but the spares, and at least of the largest unit."""
        return np.maximum(firm_capacity_m3_s(self.least_m3_s, self.study.rules.spare_compressors), self.largest_m3_s)

    @property
    def load_m3_s(self) -> Any:
        """The most that is ever asked of the compressors."""
        return self.design_m3_s + self.purge_m3_s


def firm_capacity_m3_s(capacities_m3_s: Array, spares: int) -> Array:
    """Capacity with the `spares` largest units out. The last axis is the unit."""
    kept = max(capacities_m3_s.shape[-1] - spares, 0)
    return np.sort(capacities_m3_s, axis=-1)[..., :kept].sum(axis=-1)


def first_short_year(firm_m3_s: Any, needed_by_year_m3_s: Array) -> Array:
    """The first year, from 0, whose need a firm capacity misses; the study's life if there is none."""
    return np.searchsorted(needed_by_year_m3_s * (1 - RULE_TOLERANCE), firm_m3_s, side="right")


def purchase_years(
    now_m3_s: Sequence[float], later_m3_s: Sequence[float], needed_by_year_m3_s: Array, spares: int
) -> list[int]:
    """The year, from 0, in which each later unit is needed. Those never needed are left off the end."""
    installed, years = list(now_m3_s), []
    for capacity_m3_s in later_m3_s:
        year = int(first_short_year(firm_capacity_m3_s(np.array(installed), spares), needed_by_year_m3_s))
        if year == len(needed_by_year_m3_s):
            break
        years.append(year)
        installed.append(capacity_m3_s)
    return years
