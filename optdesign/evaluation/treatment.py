"""Dryers and filters: what they cost in pressure, air and power."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optdesign.evaluation.station import firm_capacity_m3_s
from optdesign.physics.air import Array
from optdesign.physics.dryer import (
    dryer_capacity_factor,
    dryer_duty,
    refrigerated_capacity_factor,
    vessel_capacity_factor,
)
from optdesign.physics.moisture import humidity_ratio
from optdesign.study.equipment import FILTER_KINDS, Dryer, Filter
from optdesign.study.study import Study


def dryer_inlet_k(study: Study) -> float:
    """The aftercooler's outlet on the hottest day."""
    return hottest_intake_k(study) + study.air.aftercooler_approach_k


def dryer_derating(study: Study, set_pressure_pag: Any, is_desiccant: bool) -> Any:
    """The share of its rated flow that a dryer can treat on the hottest day, at cut-in."""
    site, hottest_k = study.site, hottest_intake_k(study)
    water = humidity_ratio(site.pressure_paa, hottest_k, site.humidity)
    inlet = set_pressure_pag + site.pressure_paa, dryer_inlet_k(study), water
    return dryer_capacity_factor(*inlet) if is_desiccant else refrigerated_capacity_factor(*inlet, hottest_k)


def filter_derating(study: Study, set_pressure_pag: Any) -> Any:
    return vessel_capacity_factor(set_pressure_pag + study.site.pressure_paa)


def needed_filters(study: Study, desiccant: bool) -> tuple[str, ...]:
    """The kinds of filter that `air.quality` calls for, in the order that the air meets them."""
    purity = study.air.quality
    if purity is None:
        return ()
    particles, oil = purity.particles or 99, purity.oil or 99
    needed = {
        "general": particles < 99 or oil < 99,
        "coalescing": particles <= 2 or oil <= 2 or desiccant,
        "dust": desiccant,
        "carbon": oil == 1,
    }
    return tuple(kind for kind in FILTER_KINDS if needed[kind])


def bank_capacity_m3_s(bank: Sequence[tuple[Filter, int]], spares: int) -> float:
    """Of filters side by side, without the `spares` largest."""
    total_m3_s = 0.0
    for item, count in sorted(bank, key=lambda each: -each[0].capacity_m3_s):
        total_m3_s, spares = total_m3_s + item.capacity_m3_s * max(count - spares, 0), max(spares - count, 0)
    return total_m3_s


class Treatment:
    """A design's dryers, side by side, and its filters: those of one kind side by side, the kinds in series.

    Each keeps its catalog's pressure drop at any flow, which errs on the safe side.
    """

    def __init__(self, study: Study, dryers: Mapping[str, int], filters: Mapping[str, int]) -> None:
        self._study = study
        self.dryers = [(study.catalogs.dryers[name], count) for name, count in dryers.items()]
        self.filters = [(study.catalogs.filters[name], count) for name, count in filters.items()]
        self.has_desiccant = any(dryer.is_desiccant for dryer, _ in self.dryers)
        largest_first = sorted(_each(self.dryers), key=lambda d: (-d.capacity_m3_s, -d.purge, -d.power_w, d.id))
        self.running = largest_first[study.rules.spare_dryers :] or largest_first[-1:]
        """The dryers that are not on standby."""
        self.rated_m3_s = sum(dryer.capacity_m3_s for dryer in self.running)
        # Any of them may be left to run.
        purges_m3_s = sorted((dryer.peak_purge * dryer.capacity_m3_s for dryer in largest_first), reverse=True)
        self.peak_purge_m3_s = sum(purges_m3_s[: len(self.running)])
        self.dew_point_k = max((dryer.dew_point_k for dryer, _ in self.dryers), default=dryer_inlet_k(study))
        self.dryer_drop_pa = max((dryer.pressure_drop_pa for dryer, _ in self.dryers), default=0.0)
        self.filter_drop_pa = sum(
            max((item.pressure_drop_pa for item, _ in self.filters if item.kind == kind), default=0.0)
            for kind in FILTER_KINDS
        )
        if study.air.quality is None:
            self.filter_drop_pa = max(self.filter_drop_pa, study.air.filter_drop_pa)
        self.drop_pa = self.dryer_drop_pa + self.filter_drop_pa

    def dryer_capacity_m3_s(self, set_pressure_pag: Any, spares: int = 0) -> Any:
        """What the dryers can treat on the hottest day, with the `spares` that treat most out."""
        derating = {
            kind: dryer_derating(self._study, set_pressure_pag, kind)
            for kind in {d.is_desiccant for d, _ in self.dryers}
        }
        each_m3_s = np.array([dryer.capacity_m3_s * derating[dryer.is_desiccant] for dryer in _each(self.dryers)])
        return firm_capacity_m3_s(each_m3_s.T, spares)

    def filter_ratings_m3_s(self, spares: int = 0) -> dict[str, float]:
        """The rated flow of each kind that is there, without its `spares` largest."""
        kinds = dict.fromkeys(item.kind for item, _ in self.filters)
        return {
            kind: bank_capacity_m3_s([each for each in self.filters if each[0].kind == kind], spares) for kind in kinds
        }

    @property
    def dryer_names(self) -> str:
        return ", ".join(dryer.id for dryer, _ in self.dryers) or "no dryer"

    def full_duty_m3_s(self, derating: Any) -> Any:
        """The flow below which a desiccant dryer's purge and heating follow the load."""
        return self.rated_m3_s * derating * self._study.air.dew_point_control

    def consumption(self, flows_m3_s: Array, derating: Any) -> tuple[Array, Array]:
        """Purge in m³/s and power in W at each of the plant's flows. With no flow the dryers are off.

        `derating` is that of a desiccant dryer.
        """
        running, duty = dryer_duty(flows_m3_s, 0.0), dryer_duty(flows_m3_s, self.full_duty_m3_s(derating))
        purge_m3_s, power_w = np.zeros((2, *duty.shape))
        for dryer in self.running:
            share = duty if dryer.is_desiccant else running
            purge_m3_s += share * dryer.purge * dryer.capacity_m3_s
            power_w += share * dryer.power_w
        return purge_m3_s, power_w


def hottest_intake_k(study: Study) -> float:
    return max(study.site.temperature_k, study.site.max_temperature_k or 0.0)


def _each(bank: Sequence[tuple[Dryer, int]]) -> list[Dryer]:
    return [dryer for dryer, count in bank for _ in range(count)]
