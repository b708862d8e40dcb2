"""Lower bounds on the whole cost of a design, by its station and its operating point."""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import compress, pairwise

import numpy as np

from optdesign.evaluation.checks import is_within
from optdesign.evaluation.rules import RULES, rules_of
from optdesign.evaluation.rules.redundancy import with_margin
from optdesign.evaluation.rules.rule import DipRule, StorageRule
from optdesign.evaluation.station import Stations
from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.network.distribution import local_options
from optdesign.optimisation.network.listing import Buffering
from optdesign.optimisation.points import Points
from optdesign.optimisation.stations.energy_bound import EnergyBound, Loads
from optdesign.optimisation.stations.families import copy_numbers, running_combinations, trimmed
from optdesign.optimisation.stations.price_bound import PriceBound
from optdesign.optimisation.storage import StorageBound
from optdesign.physics.air import Array
from optdesign.physics.storage import storage_for_event
from optdesign.runtime.clock import Clock
from optdesign.study.design import RUNNING_COMBINATIONS
from optdesign.study.study import Study

_CELLS = 80_000
"""How much is worked out between two looks at the clock."""
_LOAD_RANGES = 12, 48, 192
"""Many levels of load are merged into ranges, which are finer for a station whose units are better known."""
_NEVER = 1e18


class StationBounds:
    """For the designs at some operating points, with some consumers buffered."""

    def __init__(
        self, energy: EnergyBound, points: Points, buffering: Buffering, stores: list[StorageBound], clock: Clock
    ) -> None:
        """`stores` holds one for each point."""
        self.energy, self.lineup, self.points, self.stores, self._clock = energy, energy.lineup, points, stores, clock
        self.buffering = buffering
        plant = self.lineup.plant
        self.design_m3_s = points.design_m3_s(plant, buffering.at_most)
        self.needed_by_year_m3_s = points.needed_by_year_m3_s(plant, buffering.at_most)
        self._price = PriceBound(self.lineup, self.needed_by_year_m3_s.min(axis=0))
        years = np.arange(self.needed_by_year_m3_s.shape[1] + 1) if self.lineup.may_defer else np.array([0, np.inf])
        value_per_w = plant.ledger.compressor_value_per_w[:, None] * (plant.flows.level_year[:, None] < years)
        levels = *points.load_range_m3_s(plant), value_per_w
        counts = _LOAD_RANGES[: np.searchsorted(_LOAD_RANGES, len(levels[0])) + 1]
        self._loads = [Loads.merged(*levels, count) for count in counts]
        numbers = {store: number for number, store in enumerate(dict.fromkeys(stores))}
        self._distinct, self._of_point = list(numbers), [numbers[store] for store in stores]

    def at(self, is_kept: Array) -> "StationBounds":
        """For some of its points."""
        if is_kept.all():
            return self
        stores = list(compress(self.stores, is_kept))
        return StationBounds(self.energy, self.points[is_kept], self.buffering, stores, self._clock)

    def at_points(self, stations: Array, excess: Array) -> Array:
        """`[station, point]`, given what `excess` has found for each station or for a parent of it."""
        parts = [np.zeros((0, len(self.points)))]
        for rows in self._chunks(np.full(len(stations), len(self.points) + 20 + 200 * self.lineup.may_defer)):
            parts.append(self._at_points(trimmed(stations[rows]), excess[rows]))
        return np.concatenate(parts)

    def least_prices(self, stations: Array) -> Array:
        return self._price.of(stations, copy_numbers(stations))[0]

    def excess(self, stations: Array, room: Array) -> Array:
        """`[station, 2]`: bounds on its excess energy, and on that and its price together.

        A unit that is bought late is cheap, but saves no energy until then. That is allowed for in the most
        expensive one. No work is spent on raising an excess beyond its `room`.
        """
        excess, rows = np.zeros((len(stations), 2)), np.arange(len(stations))
        unknown_m3_s = (self.lineup.most_m3_s - self.lineup.least_m3_s)[stations].sum(axis=1)
        for loads in self._loads:
            copies = copy_numbers(stations[rows])
            for part in self._chunks(running_combinations(stations[rows], copies) * (len(loads) + stations.shape[1])):
                some = trimmed(stations[rows[part]])
                late = self._price.most_expensive(some, some_copies := copies[part, -some.shape[1] :])
                by_year = self.energy.excess(some, some_copies, loads, late)
                excess[rows[part]] = np.c_[by_year[:, 0], self._price.with_energy(some, some_copies, late, by_year)]
            is_narrow = unknown_m3_s[rows] < 2 * (loads.most_m3_s - loads.least_m3_s).sum() / max(len(loads), 1)
            rows = rows[is_narrow & (excess[rows, 0] < room[rows])]
        return excess

    def _at_points(self, stations: Array, excess: Array) -> Array:
        points, study, copies = self.points, self.lineup.plant.study, copy_numbers(stations)
        mildest = points.set_pag.max(), points.header_pag.max(), self.design_m3_s.min(), points.purge_m3_s.min()
        seen = self.lineup.as_rules_see(stations, 0, self.buffering.at_most, *mildest)
        price, investment = self._price.of(stations, copies)
        is_admitted = admitted(seen) & (running_combinations(stations, copies) <= RUNNING_COMBINATIONS)
        bounds = np.where(is_admitted, with_excess(price, excess), np.inf)[:, None] + points.cost
        bounds += self.energy.specific_energy_j_m3(stations, points.set_pag) * points.air_value
        bounds[~is_within(self.needed_by_year_m3_s[:, -1], seen.firm_m3_s[:, None])] = np.inf

        needs, tank_m3 = storage_needs(seen), self.lineup.tank_m3[stations].sum(axis=1)
        stores = [
            (each.counted, least_storage_m3(study, *needs, each.most_falls_pa, tank_m3)) for each in self._distinct
        ]
        bounds += np.column_stack([store.cost(volume_m3) for store, volume_m3 in stores])[:, self._of_point]
        if (budget := study.economics.budget) is not None:
            stored = np.column_stack([store.investment(volume_m3) for store, volume_m3 in stores])
            least = investment[:, None] + points.investment + stored[:, self._of_point]
            bounds[least * LEEWAY > budget] = np.inf
        return bounds + self._local_receivers(seen.firm_m3_s) if self.buffering.undecided else bounds

    def _local_receivers(self, firm_m3_s: Array) -> Array:
        """What receivers for the undecided consumers must cost, given the capacity that is left for their bursts.

        It is a knapsack problem, which is bounded by letting the last item be split.
        """
        plant, points = self.lineup.plant, self.points
        per_flow = with_margin(plant.study, plant.flows.sizing_intake_factor)
        room_m3_s = np.minimum(firm_m3_s[:, None] / per_flow - points.purge_m3_s, points.most_design_m3_s)
        return np.interp(room_m3_s / LEEWAY, *self._knapsack)

    @cached_property
    def _knapsack(self) -> tuple[Array, Array]:
        """The design flow as one burst after another is left unbuffered, and what the rest then cost."""
        plant, stored = self.lineup.plant, {*self.lineup.plant.station_bursts_s}
        buffered, names = self.buffering.at_most | stored, sorted(self.buffering.undecided - stored)
        mildest = self.points.header_pag.max(), self.points.set_pag.min() + plant.study.rules.control_band_pa
        cost = np.array([local_options(plant, name, *mildest).cost.min(initial=_NEVER) for name in names])
        base_m3_s = plant.flows.sizing_m3_s(buffered)
        burst_m3_s = np.array([plant.flows.sizing_m3_s(buffered - {name}) - base_m3_s for name in names])
        order = np.argsort(-cost / np.maximum(burst_m3_s, 1e-30), kind="stable")
        return base_m3_s + np.append(0.0, burst_m3_s[order].cumsum()), np.append(cost[order][::-1].cumsum()[::-1], 0.0)

    def _chunks(self, cells: Array) -> Iterator[slice]:
        """Runs of rows that are each a moment's work, given the cells of an array that each row takes."""
        ends = (np.flatnonzero(np.diff(cells.cumsum() // _CELLS, append=np.inf)) + 1).tolist()
        for start, end in pairwise([0, *ends]):
            self._clock.check()
            yield slice(start, end)


def with_excess(price: Array, excess: Array) -> Array:
    return np.maximum(price + excess[:, 0], excess[:, 1])


def storage_needs(stations: Stations) -> tuple[Array, Array]:
    """`[station, rule]`: the volume that each `StorageRule` takes, and the air that each `DipRule` draws."""
    needs_m3 = np.column_stack([rule.least_storage_m3(stations) for rule in rules_of(StorageRule)])
    return needs_m3 * LEEWAY, np.column_stack([rule.drawn_m3(stations) for rule in rules_of(DipRule)]) * LEEWAY


def least_storage_m3(study: Study, needs_m3: Array, drawn_m3: Array, most_falls_pa: Array, tank_m3: Array) -> Array:
    """What the rules take beside the compressors' own tanks."""
    dips_m3 = storage_for_event(drawn_m3, 1.0, np.maximum(most_falls_pa, 1e-9), study.site.pressure_paa)
    return np.maximum(np.maximum(needs_m3.max(axis=1), dips_m3.max(axis=1)) - tank_m3, 0.0)


def admitted(stations: Stations) -> Array:
    return reduce(np.logical_and, (rule.admits_stations(stations) for rule in RULES.values()))
