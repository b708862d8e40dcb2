"""The dryers and filters worth trying.

Units that stand side by side are of one model, beside any that the plant already has.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.evaluation.treatment import Treatment, bank_capacity_m3_s, needed_filters
from optdesign.optimisation.arrays import LEEWAY, Table, undominated
from optdesign.optimisation.offer import items_on_offer
from optdesign.optimisation.scope import Scope
from optdesign.physics.air import Array
from optdesign.study.equipment import Filter

Bank = Mapping[str, int]


@dataclass(frozen=True, eq=False)
class TreatmentOption:
    dryers: Bank
    filters: Bank
    treatment: Treatment
    price: Array
    purge_range_m3_s: Array
    """`[2, level]`: the least and the most at any pressure."""


@dataclass(frozen=True)
class Duty:
    """The range of what a treatment may meet, over every set pressure and choice of local receivers."""

    least_m3_s: float
    most_m3_s: float
    """Of the design flow."""
    levels_m3_s: Array
    dryer_deratings: Array
    """Each with a row for the least purge, and one for the most."""
    least_filter_derating: float


@dataclass(frozen=True)
class _Trains(Table):
    """Banks of filters in series."""

    filters: Array
    price: Array
    capacity_m3_s: Array
    drop_pa: Array
    rating_pag: Array

    def best(self, least_m3_s: float, most_m3_s: float) -> "_Trains":
        """Those that no other undercuts, for a flow in this range."""
        fit = self[self.capacity_m3_s >= least_m3_s * LEEWAY]
        # A lower drop raises the header and so the leaks: it is not simply better.
        drop_pa, useful_m3_s = fit.drop_pa.round(3), np.minimum(fit.capacity_m3_s, most_m3_s)
        return fit[undominated(*fit.price.T, -useful_m3_s, -fit.rating_pag, drop_pa, -drop_pa)]

    def then(self, other: "_Trains") -> "_Trains":
        rows, columns = np.indices((len(self), len(other))).reshape(2, -1)
        first, second = self[rows], other[columns]
        return _Trains(
            first.filters | second.filters,
            first.price + second.price,
            np.minimum(first.capacity_m3_s, second.capacity_m3_s),
            first.drop_pa + second.drop_pa,
            np.minimum(first.rating_pag, second.rating_pag),
        )


def treatment_options(plant: Plant, scope: Scope, duty: Duty) -> Iterator[TreatmentOption]:
    study, least_m3_s, derating = plant.study, duty.least_m3_s, duty.least_filter_derating
    dryers = [(bank, Treatment(study, bank, {})) for bank in _dryer_banks(plant, scope)]
    dryers = [(bank, each) for bank, each in dryers if not bank or each.rated_m3_s >= least_m3_s * LEEWAY]
    top_m3_s = (duty.most_m3_s + max((each.peak_purge_m3_s for _, each in dryers), default=0)) / derating

    @cache
    def trains(kinds: tuple[str, ...]) -> _Trains:
        last = _filter_banks(plant, kinds[-1], least_m3_s, top_m3_s).best(least_m3_s, top_m3_s)
        return trains(kinds[:-1]).then(last).best(least_m3_s, top_m3_s) if kinds[:-1] else last

    for bank, bare in dryers:
        choices, purge_m3_s = [scope.filters or {}], bare.peak_purge_m3_s
        if scope.filters is None and (kinds := needed_filters(study, bare.has_desiccant)):
            choices = [*trains(kinds).best(least_m3_s + purge_m3_s, (duty.most_m3_s + purge_m3_s) / derating).filters]
        purge_range_m3_s, _ = bare.consumption(duty.levels_m3_s, duty.dryer_deratings)
        for filters in choices:
            treatment = Treatment(study, bank, filters) if filters else bare
            prices = [plant.price("dryers", item, count) for item, count in treatment.dryers]
            prices += [plant.price("filters", item, count) for item, count in treatment.filters]
            yield TreatmentOption(bank, filters, treatment, sum(prices, np.zeros(2)), purge_range_m3_s)


def _dryer_banks(plant: Plant, scope: Scope) -> Sequence[Bank]:
    study = plant.study
    if scope.dryers is not None or (dew_point_k := study.air.required_dew_point_k) is None:
        return [scope.dryers or {}]
    catalog, most = study.catalogs.dryers, study.rules.max_dryers + study.rules.spare_dryers
    models = [dryer.id for dryer in items_on_offer(study, catalog) if dryer.dew_point_k * LEEWAY <= dew_point_k]
    added: list[Bank] = [{}, *({name: count + 1} for name in models if catalog[name].for_sale for count in range(most))]
    banks = (Counter(kept) + Counter(new) for kept in _kept(plant, "dryers", models) for new in added)
    return [dict(items) for items in dict.fromkeys(tuple(sorted(bank.items())) for bank in banks)]


def _filter_banks(plant: Plant, kind: str, least_m3_s: float, most_m3_s: float) -> _Trains:
    """Just enough filters of one kind for any rated flow in a range."""
    catalog, spares = plant.study.catalogs.filters, plant.study.rules.spare_filters
    models, banks = [item for item in items_on_offer(plant.study, catalog) if item.kind == kind], []
    for kept in _kept(plant, "filters", [item.id for item in models]):
        kept_m3_s = sum(catalog[name].capacity_m3_s * count for name, count in kept.items())
        banks.append(dict(kept))
        for item in (item for item in models if item.for_sale):
            fewest = max(math.ceil((least_m3_s * LEEWAY - kept_m3_s) / item.capacity_m3_s), 0)
            most = max(math.ceil((most_m3_s - (not spares) * kept_m3_s) / item.capacity_m3_s), 0) + spares
            banks += [dict(Counter(kept) + Counter({item.id: count})) for count in range(fewest, most + 1)]
    banks = [bank for bank in banks if bank]
    figures = np.array([_figures(plant, [(catalog[name], n) for name, n in bank.items()]) for bank in banks])
    figures = figures.reshape(-1, 5)
    return _Trains(np.array(banks, dtype=object), figures[:, :2], *figures[:, 2:].T)


def _figures(plant: Plant, bank: list[tuple[Filter, int]]) -> tuple[float, ...]:
    return (
        *sum((plant.price("filters", item, count) for item, count in bank), np.zeros(2)),
        bank_capacity_m3_s(bank, plant.study.rules.spare_filters),
        max(item.pressure_drop_pa for item, _ in bank),
        min(item.max_pressure_pag for item, _ in bank),
    )


def _kept(plant: Plant, table: str, models: list[str]) -> list[Bank]:
    """Every part of what the plant already has of these models."""
    owned = [name for name in models if plant.owned(table, name)]
    numbers = product(*(range(plant.owned(table, name) + 1) for name in owned))
    return [{name: count for name, count in zip(owned, counts, strict=True) if count} for counts in numbers]
