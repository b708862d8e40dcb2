"""The nodes of the search, and how each is bounded and branched."""

import logging
import math
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from optdesign.evaluation.checks import is_within
from optdesign.optimisation.leaf import Leaf, MeshLeaf
from optdesign.optimisation.network.listing import Buffering
from optdesign.optimisation.points import Points
from optdesign.optimisation.space import PressureClass, Space
from optdesign.optimisation.stations.bounds import StationBounds
from optdesign.optimisation.stations.energy_bound import EnergyBound
from optdesign.optimisation.stations.families import NO_UNIT
from optdesign.optimisation.stations.shortlist import Frontier, local_search
from optdesign.physics.air import Array

_log = logging.getLogger(__name__)
_WINDOW = 0.003
"""A first shortlist holds what is within this share of its best. Each later one is wider."""
_MOST_LISTED = 2000
_LOAD_SPREAD, _BEFORE_SPLIT = 1.03, 200
"""Points whose loads differ by more than this bound each other's stations loosely. They are split apart if so many
branchings have not closed them."""
_LEAST_BATCH, _MOST_BATCH, _BATCH_SHARE = 40, 8000, 0.1
"""How many stations are branched at once: this share of those so far, within these limits."""
_MOST_OPEN = 400_000
_WORK_BEFORE_HEURISTIC, _ROUGH_GAP = 2e7, 0.008
"""Best-first search meets its designs last. A local search finds one sooner, if that is slow or needless."""


@dataclass
class Branching:
    """What a node turns into. With neither part, it is closed."""

    plunge: "Node | Leaf | None" = None
    """To be taken next, because it leads to a design."""
    queued: list["Node | Leaf"] = field(default_factory=list)


@dataclass(eq=False)
class Node:
    """Every design at one of `points`, with one of the stations of `frontier`, that agrees with `buffering`."""

    space: Space
    ratings: PressureClass
    points: Points
    buffering: Buffering
    headers_pag: tuple[float, float]
    """The range over which the pipes are bounded, where no header has a bound of its own."""
    bound: float = 0.0
    rounds: int = 0
    """How many shortlists it has given."""
    is_shortlist: bool = False
    frontier: Frontier = field(default_factory=Frontier.empty)
    energy: EnergyBound | None = None
    bounds: StationBounds | None = None
    priced_below: float = math.inf
    """The incumbent's cost when its points were last pruned."""
    branched: int = 0
    has_searched_locally: bool = False

    @classmethod
    def root(cls, space: Space, ratings: PressureClass, points: Points) -> "Node":
        bursts = frozenset(user.name for user in space.study.demand.consumers if user.event_s)
        return cls(space, ratings, points, Buffering(frozenset(), bursts), _ends(points.header_pag))

    def branch(self) -> Branching:
        before, has_incumbent = self.bound, self.space.incumbent.evaluation is not None
        if not (bounds := self._update()):
            return Branching()
        if self.is_shortlist:
            return self._toward_a_leaf(bounds)
        if (has_incumbent and self.bound > before) or (self.rounds and self._tighten(self._best_point(bounds))):
            return Branching(queued=[self])
        air_value = self.points.air_value
        if air_value.max() > _LOAD_SPREAD * air_value.min() and self.branched >= _BEFORE_SPLIT * has_incumbent:
            return self._split_by_load(air_value / air_value[self._best_point(bounds)])
        return self._toward_a_shortlist(bounds)

    def _split_by_load(self, load_ratio: Array) -> Branching:
        """The points whose loads are near those of the best start afresh, with bounds of their own."""
        is_near = np.abs(np.log(load_ratio)) <= 0.49 * math.log(_LOAD_SPREAD)
        near = Node(self.space, self.ratings, self.points[is_near], self.buffering, self.headers_pag, self.bound)
        return Branching(near, [replace(self, points=self.points[~is_near], bounds=None, branched=0)])

    def _toward_a_shortlist(self, bounds: StationBounds) -> Branching:
        frontier, incumbent = self.frontier, self.space.incumbent
        window, best_known = _WINDOW * (1 + self.rounds), frontier.bound.min(where=frontier.is_known, initial=math.inf)
        listed = np.flatnonzero(frontier.is_known & (frontier.bound <= best_known * (1 + window)))
        wide = np.flatnonzero(~frontier.is_known & (frontier.bound < best_known * (1 + window - incumbent.gap)))
        if not len(wide) or len(listed) >= _MOST_LISTED:
            listed = _lowest(listed, frontier.bound, _MOST_LISTED)
            self.frontier, self.rounds = frontier.without(listed), self.rounds + 1
            return Branching(self._shortlist(frontier[listed]), [self])

        is_rough = incumbent.gap >= _ROUGH_GAP and incumbent.evaluation is None
        if not self.has_searched_locally and (is_rough or bounds.energy.work > _WORK_BEFORE_HEURISTIC):
            self.has_searched_locally = True
            return Branching(self._shortlist(local_search(bounds, self.space.scope, incumbent.cutoff)), [self])

        batch = _lowest(wide, frontier.bound, int(np.clip(_BATCH_SHARE * self.branched, _LEAST_BATCH, _MOST_BATCH)))
        self.frontier, self.branched = frontier.branched(batch, bounds, incumbent), self.branched + len(batch)
        if len(self.frontier) > _MOST_OPEN:  # each step takes time in step with the whole
            lower = _lowest(np.arange(len(self.frontier)), self.frontier.bound, _MOST_OPEN // 4)
            return Branching(queued=[self._with(half) for half in (self.frontier[lower], self.frontier.without(lower))])
        node = self._with(self.frontier)
        return Branching(queued=[node]) if incumbent.evaluation or self.rounds else Branching(node)

    def _toward_a_leaf(self, bounds: StationBounds) -> Branching:
        at_points = bounds.at_points(self.frontier.stations, self.frontier.excess)
        least, headers_pag = at_points.min(axis=0), self.points.header_pag
        is_near = least <= least.min() * (1 + _WINDOW * (not self.buffering.undecided))
        if any(self._tighten(point) for point in np.argsort(least, kind="stable")[: is_near.sum()]):
            return Branching(self)
        if self.buffering.undecided:
            return self._branch_on_burst()
        if (piping := self.space.piping(self.buffering)).is_large:
            is_near &= headers_pag == headers_pag[least.argmin()]
        station, point = np.nonzero(at_points[:, is_near] < self.space.incumbent.cost)
        _log.info("Shortlist of %d stations at %d points, from %.2f", len(self.frontier), is_near.sum(), self.bound)
        kind = MeshLeaf if piping.meshes else Leaf
        leaf = kind(self.space, self.ratings, bounds.at(is_near), self.frontier.stations[station], point)
        rest = replace(self, points=self.points[~is_near], bounds=None, bound=least[~is_near].min(initial=math.inf))
        return Branching(leaf, [rest] * bool(len(rest.points)))

    def _branch_on_burst(self) -> Branching:
        users = [user for user in self.space.study.demand.consumers if user.name in self.buffering.undecided]
        largest = max(users, key=lambda user: user.connected_m3_s - user.mean_m3_s)
        node = replace(self, headers_pag=_ends(self.points.header_pag), bounds=None)
        children = [replace(node, buffering=each) for each in self.buffering.decided(largest.name)]
        children = sorted((child for child in children if child._update()), key=lambda child: child.bound)
        return Branching(next(iter(children), None), [*children[1:]])

    def _update(self) -> StationBounds | None:
        """Bound it by the latest bounds on the pipes, and drop what the incumbent beats. `None` if nothing is left."""
        space, incumbent = self.space, self.space.incumbent
        stores = space.storage_bounds(self.buffering, self.ratings, self.points.header_pag, self.headers_pag)
        if self.bounds and (stores, incumbent.cost) == (self.bounds.stores, self.priced_below):
            return self.bounds if len(self.frontier) else None
        design_m3_s = self.points.design_m3_s(space.plant, self.buffering.at_most)
        is_open = is_within(design_m3_s, self.points.most_design_m3_s) & [store.is_feasible for store in stores]
        if not is_open.any():
            return None
        points, is_new = self.points[is_open], self.energy is None
        self.energy = self.energy or EnergyBound(space.lineup(self.ratings), points)
        bounds = StationBounds(self.energy, points, self.buffering, [*compress(stores, is_open)], space.clock)
        frontier = Frontier.roots(bounds.lineup, space.scope).bounded(bounds, math.inf) if is_new else self.frontier
        at_points = bounds.at_points(frontier.stations, frontier.excess)
        self.frontier = replace(frontier, bound=at_points.min(axis=1)).pruned(incumbent)
        if not len(self.frontier):
            return None
        self.bounds = bounds.at(at_points.min(axis=0) < incumbent.cost)
        self.points, self.priced_below = self.bounds.points, incumbent.cost
        self.bound = max(self.bound, self.frontier.bound.min())
        return self.bounds

    def _tighten(self, point: int) -> bool:
        return self.space.tighten(self.buffering, self.ratings, float(self.points.header_pag[point]))

    def _best_point(self, bounds: StationBounds) -> int:
        best = self.frontier[[self.frontier.bound.argmin()]]
        return int(bounds.at_points(best.stations, best.excess).argmin())

    def _with(self, frontier: Frontier) -> "Node":
        return replace(self, frontier=frontier, bound=max(self.bound, frontier.bound.min(initial=math.inf)))

    def _shortlist(self, known: Frontier) -> "Node":
        if excluded := self.space.excluded_stations:
            ids = [unit.id for unit in self.ratings.models]
            names = (tuple(sorted(ids[model] for model in row if model != NO_UNIT)) for row in known.stations.tolist())
            known = known[np.array([name not in excluded for name in names], dtype=bool)]
        return replace(self._with(known), is_shortlist=True, rounds=0)


def _lowest(rows: Array, bounds: Array, count: int) -> Array:
    return rows if len(rows) <= count else np.sort(rows[np.argpartition(bounds[rows], count)[:count]])


def _ends(values: Array) -> tuple[float, float]:
    return float(values.min()), float(values.max())
