"""What a set of compressors can be relied on for, and what it asks of the storage."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.checks import RULE_TOLERANCE
from optdesign.physics.air import Array
from optdesign.physics.storage import fastest_cycle_rate_hz, storage_for_event, usable_air_m3
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S


def firm_capacity_m3_s(capacities_m3_s: Array, spares: int) -> Array:
    """Capacity with the `spares` largest units out. The last axis is the unit."""
    kept = max(capacities_m3_s.shape[-1] - spares, 0)
    return np.sort(capacities_m3_s, axis=-1)[..., :kept].sum(axis=-1)


def first_short_year(firm_m3_s: Array, needed_by_year_m3_s: Array) -> Array:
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


@dataclass(frozen=True)
class StorageDuty:
    """The storage rules for one station or many, each as what a unit of its limit takes."""

    hold_m3_per_s: Array
    """Volume for each second of hold time."""
    duty_m3_s: Array
    """Delivery of all but the spares, and at least of the largest unit."""
    cycles_m3_per_h: Array
    """Each unit's cycles an hour at its worst load, times the volume. Any unit may be left to trim."""
    dip_m3: Array
    """Free air that storage gives up in the hold event, or in a trip if that takes more."""

    @classmethod
    def of(
        cls,
        study: Study,
        capacities_m3_s: Array,
        min_flows_m3_s: Array,
        band_pa: float,
        cut_in_pag: float,
        design_m3_s: float,
        purge_m3_s: float,
    ) -> "StorageDuty":
        rules, ambient_paa = study.rules, study.site.pressure_paa
        largest_m3_s = capacities_m3_s.max(axis=-1)
        hold_m3_s = largest_m3_s
        if not isinstance(rules.hold_flow, str):
            hold_m3_s = np.full_like(largest_m3_s, rules.hold_flow.of(design_m3_s))
        most_m3_s = design_m3_s + purge_m3_s
        cycling_m3_s = np.where(min_flows_m3_s > 0, min_flows_m3_s, 1.0)
        rate_hz = fastest_cycle_rate_hz(cycling_m3_s, usable_air_m3(1.0, band_pa, ambient_paa), most_m3_s)
        return cls(
            storage_for_event(hold_m3_s, 1.0, rules.hold_fall_pa(band_pa, cut_in_pag), ambient_paa),
            np.maximum(firm_capacity_m3_s(capacities_m3_s, rules.spare_compressors), largest_m3_s),
            rate_hz * HOUR_S * (min_flows_m3_s > 0),
            np.maximum(hold_m3_s * rules.hold_time_s, np.minimum(largest_m3_s, most_m3_s) * rules.trip_delay_s),
        )

    def least_volumes_m3(self, study: Study) -> dict[str, Array]:
        """The storage that each rule takes, by the rule's name."""
        rules = study.rules
        return {
            "hold_time": self.hold_m3_per_s * rules.hold_time_s,
            "capacity_time": self.duty_m3_s * rules.capacity_time_s,
            "cycling": self.cycles_m3_per_h.max(axis=-1) / rules.max_cycles_per_hour,
        }
