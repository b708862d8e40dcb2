"""Stations priced exactly at one operating point, as columns for the model.

A station's energy never rises with storage. So a column is a station with a range of storage, priced at the
top of that range and open from its bottom: a true bound, which becomes exact as the range is split.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optdesign.evaluation.dispatch import least_power
from optdesign.evaluation.station import firm_capacity_m3_s
from optdesign.optimisation.deferral import purchase_plans
from optdesign.optimisation.effort import Effort
from optdesign.optimisation.families import copy_numbers
from optdesign.optimisation.pareto import undominated
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.stations import StationSearch
from optdesign.physics.air import Array
from optdesign.physics.storage import pressure_fall_pa
from optdesign.study.design import RUNNING_COMBINATIONS

STORAGE_RULES = ("hold_time", "capacity_time", "cycling")
_NEXT_VOLUME = 1 + 3e-7
"""A range that starts past a volume starts this much past it, which the solver's tolerance can tell apart."""
_MOST_HALVINGS = 12


@dataclass(frozen=True)
class Columns:
    """One column along the first axis of each array."""

    models: Array
    """`[column, unit]`, sorted, and padded with −1."""
    years: Array
    turns: Array
    """The order in which the units are bought."""
    price: Array
    """The compressors' present value, with the operating point's own costs."""
    investment: Array
    firm_m3_s: Array
    needs_m3: Array
    """`[column, rule]`, for the `STORAGE_RULES`."""
    dip_m3: Array
    low_m3: Array
    high_m3: Array
    energy: Array
    """At the top of the range."""
    low_energy: Array

    def __len__(self) -> int:
        return len(self.price)

    def __getitem__(self, index: Any) -> "Columns":
        return Columns(*(values[index] for values in vars(self).values()))

    def __add__(self, other: "Columns") -> "Columns":
        return Columns(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def cost(self) -> Array:
        return self.price + self.energy

    def same_station(self, other: "Columns") -> Array:
        """Which columns are of the station in `other`'s first."""
        return ((self.models == other.models[0]) & (self.turns == other.turns[0])).all(axis=1)


class ColumnPool:
    """The columns that might still beat the best design."""

    def __init__(self, search: StationSearch, scope: Scope, effort: Effort) -> None:
        self._search, self._scope, self._effort = search, scope, effort
        self._study = search.plant.study
        self.columns: Columns | None = None

    @property
    def bound(self) -> float:
        return float(self._bounds(self.columns).min()) if self.columns else math.inf

    @property
    def estimate(self) -> float:
        """The least cost of a design, were the floor on pipes and receivers their true cost."""
        if not (columns := self.columns):
            return math.inf
        return float((self._bounds(columns) + columns.low_energy - columns.energy).min())

    def add(self, stations: Array) -> None:
        search, models = self._search, self._search.lineup.models
        if excluded := self._scope.excluded_stations:
            names = (tuple(sorted(models[model].id for model in station)) for station in stations.tolist())
            stations = stations[[name not in excluded for name in names]]
        copies = copy_numbers(stations) + 1
        stations = stations[np.prod((copies + 1) / copies, axis=1).round() <= RUNNING_COMBINATIONS]
        if not len(stations):
            return
        new = self._unpriced(stations, *np.zeros((2, *stations.shape), dtype=int))
        new = replace(new, energy=self._energy(new, new.high_m3))
        if search.may_defer:
            # No order of purchase uses less energy than having every unit from the start.
            origin, *plans = self._plans(stations)
            new = self._hopeful(replace(self._unpriced(*plans), energy=new.energy[origin]))
            new = replace(new, energy=self._energy(new, new.high_m3))
        new = self._hopeful(new)
        new = replace(new, low_energy=self._energy(new, new.low_m3))
        self.columns = self.columns + new if self.columns else new

    def front(self) -> Columns | None:
        """The columns for the model, with the promising ones split finely enough to be nearly exact."""
        for _ in range(_MOST_HALVINGS):
            self.columns = columns = self.columns and self._hopeful(self.columns)
            if not columns:
                return None
            estimate = self.estimate
            coarse = columns.low_energy - columns.energy > 0.05 * self._effort.gap * estimate
            coarse &= self._bounds(columns) < estimate
            if not coarse.any():
                break
            self._split(np.where(coarse, _middle_m3(columns), 0.0))
        if not (columns := self.columns):
            return None
        investment = columns.investment * (self._study.economics.budget is not None)
        return columns[undominated(columns.cost, columns.low_m3, investment, self.dip_pa(columns))]

    def dip_pa(self, columns: Columns) -> Array:
        """The least fall that consumers must ride through."""
        drawn_m3 = columns.dip_m3 * self._study.rules.ride_through
        return pressure_fall_pa(drawn_m3, np.maximum(columns.high_m3, 1e-12), self._study.site.pressure_paa)

    def sharpen(self, chosen: Columns, volume_m3: float) -> None:
        """Make every station exact at a volume, and halve what lies above it in the chosen station's range."""
        assert self.columns is not None
        self._split(np.full(len(self.columns), volume_m3))
        columns = self.columns
        above = columns.same_station(chosen) & (columns.low_m3 > volume_m3) & (columns.high_m3 <= chosen.high_m3[0])
        self._split(np.where(above, _middle_m3(columns), 0.0))

    def compressors(self, chosen: Columns) -> tuple[dict[str, int], tuple[str, ...]]:
        """A column's units: those bought now, and those bought later, in order."""
        units = sorted(zip(chosen.turns[0].tolist(), chosen.years[0].tolist(), chosen.models[0].tolist(), strict=True))
        named = [(self._search.lineup.models[model].id, year) for _, year, model in units if model >= 0]
        return dict(Counter(name for name, year in named if not year)), tuple(name for name, year in named if year)

    def _unpriced(self, stations: Array, years: Array, turns: Array) -> Columns:
        """Columns over the whole range of storage, as yet without their energy."""
        search = self._search
        lineup, conditions, capacity_m3_s = search.lineup, search.conditions, search.fleet.capacity_m3_s[stations]
        prices = lineup.prices[stations, copy_numbers(stations)] * (years == 0)[..., None]
        if years.any():
            prices[..., 0] += lineup.later_prices[stations, years] * (years > 0)
        price, investment = prices.sum(axis=1).T
        needs_m3, dip_m3 = search.storage_needs(capacity_m3_s, search.fleet.min_flow_m3_s[stations])
        low_m3, high_m3 = np.max([*needs_m3.values()], axis=0), np.full(len(stations), search.storage.most_m3)
        padding = (0, 0), (0, self._study.rules.max_compressors - stations.shape[1])
        return Columns(
            np.pad(stations, padding, constant_values=-1),
            np.pad(years, padding),
            np.pad(turns, padding),
            price + conditions.option_cost[0],
            investment,
            firm_capacity_m3_s(capacity_m3_s, self._study.rules.spare_compressors),
            np.column_stack([needs_m3[rule] for rule in STORAGE_RULES]),
            dip_m3,
            low_m3,
            high_m3,
            *np.zeros((2, len(stations))),
        )

    def _bounds(self, columns: Columns) -> Array:
        return columns.cost + self._search.storage.cost(columns.low_m3)

    def _hopeful(self, columns: Columns) -> Columns:
        affordable = self._search.within_budget(columns.investment, columns.low_m3)
        return columns[affordable & (self._bounds(columns) < self._effort.best_cost)]

    def _split(self, at_m3: Array) -> None:
        assert self.columns is not None
        inside = (self.columns.low_m3 <= at_m3) & (at_m3 * _NEXT_VOLUME < self.columns.high_m3) & (at_m3 > 0)
        cut, at_m3 = self.columns[inside], at_m3[inside]
        energy = self._energy(cut, at_m3)
        lower = replace(cut, high_m3=at_m3, energy=energy)
        self.columns = self.columns[~inside] + lower + replace(cut, low_m3=at_m3 * _NEXT_VOLUME, low_energy=energy)

    def _plans(self, stations: Array) -> tuple[Array, Array, Array, Array]:
        """Each way to buy each station: which station it is, and its models, years and turns."""
        search, origin, rows = self._search, [], []
        needed_m3_s, spares = search.conditions.needed_by_year_m3_s, self._study.rules.spare_compressors
        for index, station in enumerate(stations.tolist()):
            self._effort.check_time()
            for plan in purchase_plans(tuple(station), search.fleet.capacity_m3_s, needed_m3_s, spares):
                origin.append(index)
                rows.append(sorted((model, year, turn * bool(year)) for turn, (model, year) in enumerate(plan)))
        models, years, turns = np.array(rows).transpose(2, 0, 1)
        return np.array(origin), models, years, turns

    def _energy(self, columns: Columns, volume_m3: Array) -> Array:
        search, energy = self._search, np.empty(len(columns))
        plant, load_m3_s = search.plant, search.conditions.least_load_m3_s
        # Stations with the same runs of like units have the same ways to run, and are priced together.
        kinds = np.where(columns.models < 0, 0, 1 + (copy_numbers(columns.models) > 0))
        shape = kinds @ 3 ** np.arange(kinds.shape[1])
        for each in np.unique(shape):
            self._effort.check_time()
            rows = np.flatnonzero(shape == each)
            units = np.count_nonzero(kinds[rows[0]])
            years = columns.years[rows, None, :units]
            ready = years <= plant.flows.level_year[:, None] if years.any() else None
            power_w, _ = least_power(search.fleet, columns.models[rows, :units], load_m3_s, volume_m3[rows], ready)
            met = np.isfinite(power_w.sum(axis=1))
            energy[rows] = np.where(
                met, np.where(met[:, None], power_w, 0) @ plant.ledger.compressor_value_per_w, np.inf
            )
        return energy


def _middle_m3(columns: Columns) -> Array:
    return np.sqrt(np.maximum(columns.low_m3, 1e-3 * columns.high_m3) * columns.high_m3)
