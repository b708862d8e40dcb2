"""The dryers and filters worth trying.

Units that stand side by side are of one model, beside any that the plant already has.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.evaluation.treatment import Treatment, filter_derating, needed_filters
from optdesign.optimisation.effort import LEEWAY
from optdesign.optimisation.pareto import undominated
from optdesign.optimisation.scope import Scope
from optdesign.physics.air import Array
from optdesign.study.equipment import Dryer, Filter

Bank = Mapping[str, int]


@dataclass(frozen=True, eq=False)
class TreatmentOption:
    """Dryers and filters. While the filters are still to be chosen, the price is a floor and the drop a range."""

    dryers: Bank
    filters: Bank | None
    treatment: Treatment
    price: Array
    least_drop_pa: float
    most_drop_pa: float

    @property
    def rating_pag(self) -> float:
        items: list[tuple[Dryer | Filter, int]] = [*self.treatment.dryers, *self.treatment.filters]
        return min((item.max_pressure_pag for item, _ in items), default=math.inf)

    def suffices(self, design_m3_s: float, set_pressure_pag: float, cut_out_pag: float) -> bool:
        checks = self.treatment.checks(design_m3_s, set_pressure_pag)
        passes = all(check.ok for check in checks if self.filters is not None or check.rule != "filtration")
        return passes and self.rating_pag >= cut_out_pag * LEEWAY


def treatment_options(plant: Plant, scope: Scope) -> list[TreatmentOption]:
    study = plant.study
    banks: Sequence[Bank] = [{}] if scope.dryers is None else [scope.dryers]
    if scope.dryers is None and (dew_point_k := study.air.required_dew_point_k) is not None:
        models = [name for name, dryer in study.catalogs.dryers.items() if dryer.dew_point_k * LEEWAY <= dew_point_k]
        added: list[Bank] = [{}, *({name: count + 1} for name in models for count in range(study.rules.max_dryers))]
        banks = _distinct([Counter(kept) + Counter(new) for kept in _kept(plant, "dryers", models) for new in added])
    options = []
    for dryers in banks:
        bare = _option(plant, dryers, scope.filters or {})
        kinds = needed_filters(study, bare.treatment.has_desiccant)
        if scope.filters is not None or not kinds:
            options.append(bare)
        elif all(stages := [_filters(plant, kind) for kind in kinds]):
            drops_pa = [[item.pressure_drop_pa for item in stage] for stage in stages]
            cheapest = sum(np.min([plant.price("filters", item, 1) for item in stage], axis=0) for stage in stages)
            least_pa, most_pa = (bare.least_drop_pa + sum(map(pick, drops_pa)) for pick in (min, max))
            options.append(TreatmentOption(dryers, None, bare.treatment, bare.price + cheapest, least_pa, most_pa))
    return options


def with_filters(
    plant: Plant, option: TreatmentOption, buffered: frozenset[str], set_pressure_pag: float
) -> list[TreatmentOption]:
    """An option's choices of filters at one pressure: for each total drop, those that no other undercuts."""
    study = plant.study
    band_pa, derating = study.rules.control_band_pa, filter_derating(study, set_pressure_pag)

    def rated_m3_s(drop_pa: float) -> float:
        design_m3_s = plant.flows.design_by_year_m3_s(buffered, set_pressure_pag + band_pa / 2 - drop_pa)[-1]
        return (design_m3_s + option.treatment.peak_purge_m3_s) / derating

    least_m3_s, most_m3_s = rated_m3_s(option.most_drop_pa), rated_m3_s(option.least_drop_pa)
    found = [_option(plant, option.dryers, {})]
    for kind in needed_filters(study, option.treatment.has_desiccant):
        models = [
            item for item in _filters(plant, kind) if item.max_pressure_pag >= (set_pressure_pag + band_pa) * LEEWAY
        ]
        banks = [_option(plant, {}, bank) for bank in _filter_banks(plant, models, least_m3_s, most_m3_s)]
        banks = _cheapest(banks, most_m3_s)
        joined = [
            _option(plant, option.dryers, {**(a.filters or {}), **(b.filters or {})}) for a in found for b in banks
        ]
        found = _cheapest(joined, most_m3_s)
    return found


def _option(plant: Plant, dryers: Bank, filters: Bank) -> TreatmentOption:
    treatment = Treatment(plant.study, dryers, filters)
    prices = [plant.price("dryers", item, count) for item, count in treatment.dryers]
    prices += [plant.price("filters", item, count) for item, count in treatment.filters]
    return TreatmentOption(dryers, filters, treatment, sum(prices, np.zeros(2)), treatment.drop_pa, treatment.drop_pa)


def _filters(plant: Plant, kind: str) -> list[Filter]:
    return [item for item in plant.study.catalogs.filters.values() if item.kind == kind]


def _filter_banks(plant: Plant, models: list[Filter], least_m3_s: float, most_m3_s: float) -> Iterator[Bank]:
    """Just enough filters for any rated flow in a range."""
    catalog = plant.study.catalogs.filters
    for kept in _kept(plant, "filters", [item.id for item in models]):
        kept_m3_s = sum(catalog[name].capacity_m3_s * count for name, count in kept.items())
        for item in models:
            fewest, most = (
                max(math.ceil((flow_m3_s - kept_m3_s) / item.capacity_m3_s), 0)
                for flow_m3_s in (least_m3_s * LEEWAY, most_m3_s)
            )
            yield from (dict(Counter(kept) + Counter({item.id: count})) for count in range(fewest, most + 1))


def _cheapest(options: list[TreatmentOption], most_m3_s: float) -> list[TreatmentOption]:
    if not options:
        return []
    cost, investment = np.array([option.price for option in options]).T
    drop_pa = np.array([option.least_drop_pa for option in options]).round(3)
    capacities = [option.treatment.filter_capacities_m3_s.values() for option in options]
    capacity_m3_s = np.array([min(most_m3_s, *each) for each in capacities])
    # A lower drop raises the header and so the leaks: it is not simply better.
    return [options[index] for index in undominated(cost, investment, -capacity_m3_s, drop_pa, -drop_pa)]


def _kept(plant: Plant, table: str, models: list[str]) -> list[Bank]:
    """Every part of what the plant already has of these models."""
    owned = [name for name in models if plant.owned(table, name)]
    numbers = product(*(range(plant.owned(table, name) + 1) for name in owned))
    return [{name: count for name, count in zip(owned, counts, strict=True) if count} for counts in numbers]


def _distinct(banks: Sequence[Bank]) -> list[Bank]:
    return [dict(items) for items in dict.fromkeys(tuple(sorted(bank.items())) for bank in banks)]
