"""Branch and bound over sets of compressors.

A node is a station whose units are each known only by their family. Its bound takes every family at its
best, and branching halves the widest one, so whole swathes of a catalog fall together.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.evaluation.station import StorageDuty, firm_capacity_m3_s
from optdesign.optimisation.deferral import least_deferred_price
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.energy_bound import energy_bound
from optdesign.optimisation.families import copy_numbers
from optdesign.optimisation.lineup import Lineup
from optdesign.optimisation.regions import Conditions
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.storage import StorageFloor
from optdesign.physics.air import Array
from optdesign.physics.storage import storage_for_event

_BATCH_CELLS = 100_000
_DIVE_WIDTH = 48
_RATE_FACTORS = np.geomspace(0.6, 1.6, 6)
"""Of the least price for each unit of capacity."""
_MOST_DISPATCHED = 12
"""A station of more units has too many dispatches to try, and is bounded without its excess energy."""
_FRESH_LEVELS = 12
"""Growth makes a level of each year. One branching changes little, so each renews only about this many."""
_LEADS, _STARTS, _NEAR_LEADER = 12, 2, 1.01


@dataclass(frozen=True)
class Nodes:
    """Stations of one size, as sorted families, with bounds on the whole design's cost and on each level's excess."""

    stations: Array
    bound: Array
    excess: Array

    def __getitem__(self, index: Array | slice) -> "Nodes":
        return Nodes(self.stations[index], self.bound[index], self.excess[index])

    def __len__(self) -> int:
        return len(self.bound)


class StationSearch:
    def __init__(
        self, plant: Plant, conditions: Conditions, lineup: Lineup, storage: StorageFloor, most_dip_pa: float
    ) -> None:
        self.plant, self.conditions, self.lineup, self.storage = plant, conditions, lineup, storage
        self._most_dip_pa = most_dip_pa
        self._energy = energy_bound(lineup, conditions.lowest_set_pag, conditions.most_load_m3_s.max())
        self.fleet = self._energy.fleet
        self._value_per_w = plant.ledger.compressor_value_per_w
        ideal = self._energy.best_j_m3 * conditions.option_load_m3_s @ self._value_per_w
        self._common_cost = float((conditions.option_cost + ideal).min())
        weight = self._value_per_w * conditions.least_load_m3_s
        self._levels = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight > 0)]
        self.may_defer = plant.study.demand.growth > 0
        # A duty unit as large as the need meets it alone, so more than that is not counted.
        self._needed_m3_s = float(conditions.needed_by_year_m3_s[-1]) * LEEWAY
        counted_m3_s, price = np.minimum(self.fleet.capacity_m3_s, self._needed_m3_s), lineup.prices[..., 0].min(axis=1)
        self._rates = np.min(lineup.prices[:, -1, 0] / np.maximum(counted_m3_s, 1e-12)) * _RATE_FACTORS
        self._net_prices = lineup.families.gather(price[:, None] - counted_m3_s[:, None] * self._rates, np.minimum)
        self._stack: list[Nodes] = []
        self._pruned_bound = math.inf
        self._started = False
        self._turn = 0

    @property
    def bound(self) -> float:
        """No design is cheaper, among the stations that have not been handed out."""
        if not self._started:
            return self._common_cost
        return min([self._pruned_bound, *(float(nodes.bound.min()) for nodes in self._stack)])

    def survivors(self, scope: Scope, effort: Effort, tolerance: float) -> Iterator[Nodes]:
        """Batches of stations of single models that might beat the best design, which may improve meanwhile.

        A family is dropped if it cannot gain more than the share `tolerance`. A batch counts toward `bound` until
        the next is asked for.
        """
        families = self.lineup.families
        self._stack, self._started = self._priced_roots(scope)[::-1], True
        stride = max(len(self._levels) // _FRESH_LEVELS, 1)
        while self._stack:
            effort.check_time()
            cutoff = effort.best_cost * (1 - tolerance)
            if (nodes := self._stack[-1]).bound[0] >= effort.best_cost:
                self._below(self._stack.pop(), cutoff)
                continue
            width = max(_BATCH_CELLS // _ways(nodes.stations.shape[1]), 1)
            if effort.best is None:
                width = min(width, _DIVE_WIDTH)
            batch, rest = nodes[:width], nodes[width:]
            is_single = batch.stations[:, -1] < families.model_count
            if len(singles := batch[is_single & (batch.bound < effort.best_cost)]):
                yield singles
            wide = self._below(batch[~is_single], cutoff)
            stations, parent = families.split(wide.stations)
            children = self._bounded(stations, wide.excess[parent], cutoff, effort, stride) if len(wide) else wide
            self._stack[-1:] = [each for each in (self._below(rest, cutoff), children) if len(each)]

    def storage_needs(self, capacity_m3_s: Array, min_flow_m3_s: Array) -> tuple[dict[str, Array], Array]:
        """The volume that each rule takes, and the free air that storage gives up in a dip."""
        study, conditions = self.plant.study, self.conditions
        duty = StorageDuty.of(
            study,
            capacity_m3_s,
            min_flow_m3_s,
            study.rules.control_band_pa,
            conditions.highest_set_pag,
            conditions.design_m3_s,
            conditions.purge_m3_s,
        )
        volumes_m3 = duty.least_volumes_m3(study)
        if study.rules.ride_through:
            fall_pa = max(self._most_dip_pa, 1e-9)
            volumes_m3["ride_through"] = storage_for_event(duty.dip_m3, 1.0, fall_pa, study.site.pressure_paa)
        return {rule: volume_m3 * LEEWAY for rule, volume_m3 in volumes_m3.items()}, duty.dip_m3

    def within_budget(self, investment: Array, volume_m3: Array) -> Array:
        budget = self.plant.study.economics.budget
        total = investment + self.conditions.investment + self.storage.investment(volume_m3)
        return total * LEEWAY <= (math.inf if budget is None else budget)

    def leads(self, scope: Scope, effort: Effort) -> Iterator[Nodes]:
        """Good stations from a local search, so that the branching starts with something to beat."""
        every, cutoff = np.arange(self.lineup.families.model_count), math.inf
        for root in self._priced_roots(scope) if scope.compressors is None else ():
            if root.bound[0] >= min(cutoff, effort.best_cost):
                continue
            size, proven_bound = root.stations.shape[1], self._pruned_bound
            alike = np.repeat(every[:, None], size, axis=1)
            best = self._bounded(alike, self._unknown(len(alike)), math.inf, effort)[:_LEADS]
            if len(best) and effort.is_trial:
                yield best
            leader = math.inf
            while len(best) and best.bound[0] < leader:
                effort.check_time()
                leader, swapped = best.bound[0], _neighbours(best.stations[:_STARTS], every)
                best = self._bounded(swapped, self._unknown(len(swapped)), leader * _NEAR_LEADER, effort)[:_LEADS]
            self._pruned_bound = proven_bound  # what was passed over here is still in the tree
            if leader > cutoff:
                return  # one more unit did not pay, so further ones are left to the branching
            cutoff = leader
            if leader < effort.best_cost:
                yield best

    def _priced_roots(self, scope: Scope) -> list[Nodes]:
        self.may_defer &= scope.compressors is None
        roots = (self._priced(stations, self._unknown(1), math.inf) for stations in self._roots(scope))
        return [nodes for nodes in roots if len(nodes)]

    def _roots(self, scope: Scope) -> list[Array]:
        rules = self.plant.study.rules
        sizes = range(rules.spare_compressors + 1, rules.max_compressors + 1)
        if scope.compressors is None:
            return [np.full((1, size), self.lineup.families.root) for size in sizes]
        given = [index for index, unit in enumerate(self.lineup.models) for _ in range(scope.compressors[unit.id])]
        return [np.array([given])] if len(given) == sum(scope.compressors.values()) and len(given) in sizes else []

    def _price_of_capacity(self, stations: Array) -> Array:
        """A floor on the units' price that knows a family's cheapest is not also its largest.

        Each spare is at least as large as the mean duty unit, which sets the least capacity of all the units. Put
        any rate on capacity, and they cost at least that much of it plus each one's least price net of it.
        """
        units, spares = stations.shape[1], self.plant.study.rules.spare_compressors
        least_m3_s = self._needed_m3_s * units / (units - spares)
        return (self._net_prices[stations].sum(axis=1) + least_m3_s * self._rates).max(axis=1)

    def _unknown(self, stations: int) -> Array:
        return np.zeros((stations, len(self._levels)))

    def _below(self, nodes: Nodes, cutoff: float) -> Nodes:
        below = nodes.bound < cutoff
        self._pruned_bound = nodes.bound[~below].min(initial=self._pruned_bound)
        return nodes[below]

    def _bounded(self, stations: Array, known: Array, cutoff: float, effort: Effort, stride: int = 1) -> Nodes:
        """The stations that could cost less than `cutoff`, most promising first.

        `known[station, level]` is a bound on the excess already, that of a parent. Only every `stride`-th level
        is bounded afresh, each call taking the next turn.
        """
        priced, conditions, parts = self._priced(stations, known, cutoff), self.conditions, []
        ways = _ways(stations.shape[1])
        width = max(4 * _BATCH_CELLS // ways, 1)
        self._turn += 1
        fresh = np.arange(self._turn % stride, len(self._levels) * (stations.shape[1] <= _MOST_DISPATCHED), stride)
        for start in range(0, len(priced), width):
            # Level by level, dearest first, so that most stations drop out before all are priced.
            nodes, done = priced[start : start + width], 0
            while len(nodes) and done < len(fresh):
                effort.check_time()
                some = fresh[done : done + max(_BATCH_CELLS // (3 * ways * len(nodes)), 1)]
                levels, done = self._levels[some], done + len(some)
                excess = self._value_per_w[levels] * self._energy.excess_w(
                    nodes.stations, conditions.least_load_m3_s[levels], conditions.most_load_m3_s[levels]
                )
                nodes.bound[:] += (excess - nodes.excess[:, some]).sum(axis=1)
                nodes.excess[:, some] = excess
                nodes = self._below(nodes, cutoff)
            parts.append(nodes)
        nodes = Nodes(*map(np.concatenate, zip(*(vars(part).values() for part in parts or [priced]), strict=True)))
        return nodes[np.argsort(nodes.bound, kind="stable")]

    def _priced(self, stations: Array, known: Array, cutoff: float) -> Nodes:
        """The stations that could pass the rules and beat `cutoff`, by what is known of their excess."""
        lineup, conditions, study = self.lineup, self.conditions, self.plant.study
        spares, needed_m3_s = study.rules.spare_compressors, conditions.needed_by_year_m3_s * LEEWAY
        enough = firm_capacity_m3_s(lineup.most_m3_s[stations], spares) >= needed_m3_s[-1]
        stations, known = stations[enough], known[enough]
        needs_m3, _ = self.storage_needs(lineup.least_m3_s[stations], lineup.least_min_flow_m3_s[stations])
        volume_m3 = np.max([*needs_m3.values()], axis=0)
        prices = lineup.least_prices[stations, copy_numbers(stations)]
        cost, investment = prices.sum(axis=1).T
        if self.may_defer:
            new = lineup.later_prices
            worth = np.divide(new, new[:, :1], out=np.ones_like(new), where=new[:, :1] > 0).min(axis=0)
            most_m3_s, only_now = lineup.most_m3_s[stations], np.arange(len(worth)) == 0
            cost = least_deferred_price(prices[..., 0], most_m3_s, needed_m3_s, spares, worth)
            if study.economics.budget is not None:
                investment = least_deferred_price(prices[..., 1], most_m3_s, needed_m3_s, spares, only_now * 1.0)
        else:
            cost = np.maximum(cost, self._price_of_capacity(stations))
        fixed = np.where(self.within_budget(investment, volume_m3), cost, np.inf)
        fixed += self._common_cost + self.storage.cost(volume_m3)
        return self._below(Nodes(stations, fixed + known.sum(axis=1), known), cutoff)


def _ways(units: int) -> int:
    """About how many dispatches a station's bound tries."""
    return units * 2**units * 3 // 4 if units <= _MOST_DISPATCHED else 1000


def _neighbours(stations: Array, models: Array) -> Array:
    """The stations with one unit, or all units of one model, changed for any other model."""
    found = []
    for station in stations:
        for model in np.unique(station):
            for changed in (station == model, np.arange(len(station)) == np.argmax(station == model)):
                found.append(np.where(changed, models[:, None], station))
    return np.unique(np.sort(np.concatenate(found), axis=1), axis=0)
