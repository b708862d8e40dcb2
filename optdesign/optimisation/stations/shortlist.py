"""Best-first branch and bound over sets of compressors.

A node is a station whose units are each known only by their family. Its bound takes every family at its
best, and branching halves the widest one, so whole swathes of a catalog fall together.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from optdesign.optimisation.arrays import Table
from optdesign.optimisation.incumbent import Incumbent
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.stations.bounds import StationBounds, with_excess
from optdesign.optimisation.stations.families import NO_UNIT
from optdesign.optimisation.stations.lineup import Lineup
from optdesign.physics.air import Array

_KEPT, _STARTS, _NEAR_BEST = 12, 2, 1.01


@dataclass(frozen=True)
class Frontier(Table):
    """The stations that are still open."""

    stations: Array
    is_known: Array
    """Whether each of its units is one model."""
    excess: Array
    """As `StationBounds.excess` gives it."""
    bound: Array

    @classmethod
    def empty(cls) -> "Frontier":
        return cls(*np.zeros((4, 0)))

    @classmethod
    def roots(cls, lineup: Lineup, scope: Scope) -> "Frontier":
        """One station of each size."""
        rules = lineup.plant.study.rules
        sizes = range(rules.spare_compressors + 1, rules.max_compressors + 1)
        units = [[lineup.families.root] * size for size in sizes]
        if (given := scope.compressors) is not None:
            models = [number for number, unit in enumerate(lineup.models) for _ in range(given[unit.id])]
            units = [models] if len(models) == sum(given.values()) and len(models) in sizes else []
        rows = [[NO_UNIT] * (rules.max_compressors - len(each)) + each for each in units]
        return cls.of(lineup, np.array(rows, dtype=np.int32).reshape(-1, rules.max_compressors))

    @classmethod
    def of(cls, lineup: Lineup, stations: Array) -> "Frontier":
        return cls(
            stations, stations[:, -1] < len(lineup.models), np.zeros((len(stations), 2)), np.zeros(len(stations))
        )

    def priced(self, bounds: StationBounds) -> "Frontier":
        """With bounds from what is known of the excess."""
        return replace(self, bound=bounds.at_points(self.stations, self.excess).min(axis=1))

    def bounded(self, bounds: StationBounds, cutoff: float) -> "Frontier":
        """With the excess bounded afresh, for those that could cost less than `cutoff`."""
        priced = self.priced(bounds)
        rows, excess = np.flatnonzero(priced.bound < cutoff), self.excess.copy()
        room, price = cutoff - priced.bound[rows] + excess[rows, 0], bounds.least_prices(self.stations[rows])
        excess[rows] = np.maximum(excess[rows], bounds.excess(self.stations[rows], room))
        priced.bound[rows] += with_excess(price, excess[rows]) - with_excess(price, self.excess[rows])
        return replace(priced, excess=excess)

    def pruned(self, incumbent: Incumbent) -> "Frontier":
        """A known station costs little more to price, so it is kept even if it could gain less than the gap."""
        near_cutoff = (9 * incumbent.cost + incumbent.cutoff) / 10
        return self[incumbent.prune(self.bound, np.where(self.is_known, near_cutoff, incumbent.cutoff))]

    def branched(self, rows: Array, bounds: StationBounds, incumbent: Incumbent) -> "Frontier":
        """With these stations replaced by their children."""
        stations, parent = bounds.lineup.families.split(self.stations[rows])
        children = replace(Frontier.of(bounds.lineup, stations), excess=self.excess[rows][parent])
        return Frontier.joined([self.without(rows), children.bounded(bounds, incumbent.cost).pruned(incumbent)])

    def without(self, rows: Array) -> "Frontier":
        return self[np.delete(np.arange(len(self)), rows)]


def local_search(bounds: StationBounds, scope: Scope, cutoff: float) -> Frontier:
    """A primal heuristic: good stations, by changing one model at a time. Sizes are tried until one does not pay."""
    lineup, models = bounds.lineup, np.arange(len(bounds.lineup.models), dtype=np.int32)

    def best_of(stations: Array, cutoff: float) -> Frontier:
        found = Frontier.of(lineup, stations).bounded(bounds, cutoff)
        found = found[found.bound < cutoff]
        return found[np.argsort(found.bound, kind="stable")[:_KEPT]]

    roots = Frontier.roots(lineup, scope).priced(bounds)
    best = roots[:0]
    for root in roots.stations[roots.bound < cutoff]:
        near, least = best_of(np.where(root == NO_UNIT, NO_UNIT, models[:, None]), math.inf), math.inf
        while len(near) and near.bound[0] < least:
            least = near.bound[0]
            near = best_of(_neighbours(near.stations[:_STARTS], models), least * _NEAR_BEST)
        if len(best) and least > best.bound[0]:
            break
        best = near
    return best[best.bound < cutoff]


def _neighbours(stations: Array, models: Array) -> Array:
    """The stations with one unit, or all units of one model, changed for any other model."""
    found = []
    for station in stations:
        for model in np.unique(station[station != NO_UNIT]):
            for changed in (station == model, np.arange(len(station)) == np.argmax(station == model)):
                found.append(np.where(changed, models[:, None], station))
    return np.unique(np.sort(np.concatenate(found), axis=1), axis=0)
