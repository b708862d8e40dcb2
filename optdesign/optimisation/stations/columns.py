"""Shortlisted stations, priced exactly at their operating points, as columns for the model.

A station's energy never rises with storage. So a column is a station with a range of storage, priced at the
top of that range and open from its bottom: a true bound, which becomes exact as the range is split.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optdesign.evaluation.controls.dispatch import least_power
from optdesign.evaluation.station import firm_capacity_m3_s, first_short_year
from optdesign.optimisation.arrays import LEEWAY, Table, undominated
from optdesign.optimisation.stations.bounds import StationBounds, admitted, least_storage_m3, storage_needs
from optdesign.optimisation.stations.families import NO_UNIT, copy_numbers, running_combinations, trimmed
from optdesign.physics.air import Array
from optdesign.physics.storage import pressure_fall_pa
from optdesign.runtime.clock import Clock

_NEXT_VOLUME = 1 + 3e-7
"""A range that starts past a volume starts this much past it, which the solver's tolerance can tell apart."""
_MOST_HALVINGS = 12
_CELLS = 500_000


@dataclass(frozen=True)
class Columns(Table):
    point: Array
    models: Array
    years: Array
    turns: Array
    """`[column, unit]`: the order in which the units are bought."""
    price: Array
    investment: Array
    firm_m3_s: Array
    needs_m3: Array
    drawn_m3: Array
    """`[column, rule]`, as `storage_needs` gives them."""
    tank_m3: Array
    counted_m3: Array
    """The least storage that the rules take beside that."""
    low_m3: Array
    high_m3: Array
    """The range of the receivers' and pipes' volume."""
    energy: Array
    """At the top of the range."""
    low_energy: Array

    @property
    def cost(self) -> Array:
        return self.price + self.energy

    def dips_pa(self, ambient_paa: float) -> Array:
        """`[column, rule]`: the least fall that consumers must ride through."""
        return pressure_fall_pa(self.drawn_m3, np.maximum(self.high_m3 + self.tank_m3, 1e-12)[:, None], ambient_paa)

    def like(self, one: "Columns") -> Array:
        """Which columns differ from this one in their range of storage alone."""
        return ((self.models == one.models) & (self.turns == one.turns)).all(axis=1) & (self.point == one.point)


class ColumnPool:
    """The columns that might still beat the best design."""

    def __init__(self, bounds: StationBounds, stations: Array, points: Array, cutoff: float, clock: Clock) -> None:
        """For each of `stations` at the one of `bounds.points` that stands beside it."""
        self._bounds, self._lineup, self._clock = bounds, bounds.lineup, clock
        self._study = self._lineup.plant.study
        self.stores = list(bounds.stores)
        self._loads_m3_s = [bounds.points.load_m3_s(self._lineup.plant, each) for each in range(len(bounds.points))]
        stations = trimmed(stations)
        columns = self._unpriced(points, stations, *np.zeros((2, *stations.shape), dtype=int))
        columns = replace(columns, energy=self._energy(columns, columns.high_m3))
        if self._lineup.may_defer:
            # No order of purchase uses less energy than having every unit from the start.
            deferred = replace(columns, price=bounds.least_prices(stations), investment=np.zeros(len(columns)))
            columns = self._pruned(self._plans(self._pruned(deferred, cutoff)), cutoff)
            columns = replace(columns, energy=self._energy(columns, columns.high_m3))
        columns = self._pruned(columns, cutoff)
        self.columns = replace(columns, low_energy=self._energy(columns, columns.low_m3))

    @property
    def bound(self) -> float:
        return float(self.lower_bounds(self.columns).min(initial=math.inf))

    def lower_bounds(self, columns: Columns) -> Array:
        """On the whole cost of a design with each column."""
        return columns.cost + self._bounds.points.cost[columns.point] + self._least_storage("cost", columns)

    def front(self, cutoff: float, precision: float, promising: float = 0.0) -> Columns:
        """The columns for the model, the promising ones split until they are within the share `precision` of exact."""
        for _ in range(_MOST_HALVINGS):
            self.columns = columns = self._pruned(self.columns, cutoff)
            bounds, slack = self.lower_bounds(columns), columns.low_energy - columns.energy
            estimate = (bounds + slack).min(initial=math.inf)
            if not (is_coarse := (slack > precision * estimate) & (bounds < max(estimate, promising))).any():
                break
            self._split(np.where(is_coarse, _middle_m3(columns), 0.0))
        columns, study = self.columns, self._study
        investment = columns.investment * (study.economics.budget is not None)
        needs = columns.dips_pa(study.site.pressure_paa)
        if not study.rules.count_pipe_storage:  # the dips then rest on the receivers, which are not yet chosen
            needs = np.c_[columns.counted_m3, columns.drawn_m3, -columns.tank_m3 * columns.drawn_m3.any()]
        figures = np.vstack([columns.cost, columns.low_m3, investment, needs.T])
        groups = [np.flatnonzero(columns.point == point) for point in range(len(self.stores))]
        return columns[np.concatenate([rows[undominated(*figures[:, rows])] for rows in groups])]

    def refine(self, chosen: Columns, volume_m3: float) -> float:
        """Make every column exact at a volume, and halve the chosen one's range above it. Gives that one's cost."""
        self._split(np.full(len(self.columns), volume_m3))
        columns = self.columns
        is_above = columns.like(chosen) & (columns.low_m3 > volume_m3) & (columns.high_m3 <= chosen.high_m3)
        self._split(np.where(is_above, _middle_m3(columns), 0.0))
        return float((chosen.price + self._energy(chosen, np.array([volume_m3])))[0])

    def drop_station(self, chosen: Columns) -> None:
        self.columns = self.columns[(self.columns.models != chosen.models).any(axis=1)]

    def compressors(self, chosen: Columns) -> tuple[dict[str, int], tuple[str, ...]]:
        """A column's units: those bought now, and those bought later, in order."""
        units = sorted(zip(chosen.turns[0].tolist(), chosen.years[0].tolist(), chosen.models[0].tolist(), strict=True))
        named = [(self._lineup.models[model].id, year) for _, year, model in units if model != NO_UNIT]
        return dict(Counter(name for name, year in named if not year)), tuple(name for name, year in named if year)

    def _unpriced(self, points: Array, stations: Array, years: Array, turns: Array) -> Columns:
        """Columns over the whole range of storage, as yet without their energy."""
        lineup, at = self._lineup, self._bounds.points[points]
        is_unit = stations != NO_UNIT
        prices = lineup.prices[stations, copy_numbers(stations)] * (is_unit & (years == 0))[..., None]
        if years.any():
            prices[..., 0] += lineup.later_prices[stations, years] * (years > 0)
        conditions = at.set_pag, at.header_pag, self._bounds.design_m3_s[points], at.purge_m3_s
        seen = lineup.as_rules_see(stations, years, self._bounds.buffering.at_most, *conditions)
        price, investment = (prices.sum(axis=1) + lineup.controller_price(stations, years)).T
        (needs_m3, drawn_m3), tank_m3 = storage_needs(seen), (lineup.tank_m3[stations] * (years == 0)).sum(axis=1)
        most_falls_pa = np.array([store.most_falls_pa for store in self.stores])[points]
        least_m3 = least_storage_m3(self._study, needs_m3, drawn_m3, most_falls_pa, tank_m3)
        bought = points, stations, years, turns, np.where(admitted(seen), price, np.inf), investment, seen.firm_m3_s
        stored = needs_m3, drawn_m3, tank_m3, least_m3, least_m3, np.array([f.most_m3 for f in self.stores])[points]
        return Columns(*bought, *stored, energy=np.zeros(len(points)), low_energy=np.zeros(len(points)))

    def _least_storage(self, figure: str, columns: Columns) -> Array:
        """The least "cost" or "investment" of the pipes and receivers that each column takes."""
        least = np.empty(len(columns))
        for point, store in enumerate(self.stores):
            rows = columns.point == point
            in_all, counted = getattr(store, figure), getattr(store.counted, figure)
            least[rows] = np.maximum(in_all(columns.low_m3[rows]), counted(columns.counted_m3[rows]))
        return least

    def _pruned(self, columns: Columns, cutoff: float) -> Columns:
        is_open = self.lower_bounds(columns) < cutoff
        if (budget := self._study.economics.budget) is not None:
            others = self._bounds.points.investment[columns.point] + self._least_storage("investment", columns)
            is_open &= (columns.investment + others) * LEEWAY <= budget
        return columns[is_open]

    def _split(self, at_m3: Array) -> None:
        inside = (self.columns.low_m3 <= at_m3) & (at_m3 * _NEXT_VOLUME < self.columns.high_m3) & (at_m3 > 0)
        cut, at_m3 = self.columns[inside], at_m3[inside]
        energy = self._energy(cut, at_m3)
        lower = replace(cut, high_m3=at_m3, energy=energy)
        upper = replace(cut, low_m3=at_m3 * _NEXT_VOLUME, low_energy=energy)
        self.columns = Columns.joined([self.columns[~inside], lower, upper])

    def _plans(self, columns: Columns) -> Columns:
        """A column for each way to buy each station, with that station's energy."""
        origin, rows, capacity_m3_s = [], [], self._lineup.most_m3_s.tolist()
        for index, (point, station) in enumerate(zip(columns.point, columns.models.tolist(), strict=True)):
            needed_m3_s, spares = self._bounds.needed_by_year_m3_s[point], self._study.rules.spare_compressors
            for plan in _purchase_plans(tuple(station), capacity_m3_s, needed_m3_s, spares):
                self._clock.check()
                origin.append(index)
                rows.append(sorted((model, year, turn * bool(year)) for turn, (model, year) in enumerate(plan)))
        plans = np.array(rows, dtype=int).reshape(-1, columns.models.shape[1], 3).transpose(2, 0, 1)
        return replace(self._unpriced(columns.point[origin], *plans), energy=columns.energy[origin])

    def _energy(self, columns: Columns, volume_m3: Array) -> Array:
        plant, energy, in_all_m3 = self._lineup.plant, np.empty(len(columns)), volume_m3 + columns.tank_m3
        # Stations with the same runs of like units have the same ways to run, and are priced together.
        copies = copy_numbers(columns.models)
        kinds = np.where(columns.models == NO_UNIT, 0, 1 + (copies > 0))
        groups = (
            np.unique(kinds @ 3 ** np.arange(kinds.shape[1]), return_inverse=True)[1] * len(self.stores) + columns.point
        )
        ways = running_combinations(columns.models, copies)
        for group in np.unique(groups):
            alike, point = np.flatnonzero(groups == group), group % len(self.stores)
            fleet, load_m3_s = self._lineup.fleet_at(self._bounds.points.set_pag[point]), self._loads_m3_s[point]
            units = slice(-np.count_nonzero(kinds[alike[0]]), None)
            step = max(int(_CELLS / ways[alike[0]] / len(load_m3_s)), 1)
            for rows in (alike[first : first + step] for first in range(0, len(alike), step)):
                self._clock.check()
                years = columns.years[rows, None, units]
                ready = years <= plant.flows.level_year[:, None] if years.any() else None
                power_w, _ = least_power(fleet, columns.models[rows, units], load_m3_s, in_all_m3[rows], ready)
                is_met = np.isfinite(power_w.sum(axis=1))
                cost = np.where(is_met[:, None], power_w, 0) @ plant.ledger.compressor_value_per_w
                energy[rows] = np.where(is_met, cost, np.inf)
        return energy


def _purchase_plans(
    station: tuple[int, ...], capacity_m3_s: list[float], needed_m3_s: Array, spares: int
) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each way to buy a station, as (model, year) in the order of purchase. Later units come only when needed."""
    yield tuple((model, 0) for model in station)
    for place, last in enumerate(station):
        if last == NO_UNIT or (place and station[place - 1] == last):
            continue
        before = station[:place] + station[place + 1 :]
        firm_m3_s = firm_capacity_m3_s(np.array([capacity_m3_s[model] for model in before]), spares)
        if 0 < (year := int(first_short_year(firm_m3_s, needed_m3_s))) < len(needed_m3_s):
            yield from ((*plan, (last, year)) for plan in _purchase_plans(before, capacity_m3_s, needed_m3_s, spares))


def _middle_m3(columns: Columns) -> Array:
    return np.sqrt(np.maximum(columns.low_m3, 1e-3 * columns.high_m3) * columns.high_m3)
