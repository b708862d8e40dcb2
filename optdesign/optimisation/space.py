"""What all the nodes of one search share: the designs that there are to choose from, worked out on demand."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np

from optdesign.evaluation.checks import is_within
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.rules import may_run
from optdesign.optimisation.incumbent import Incumbent
from optdesign.optimisation.model.variables import NoGood
from optdesign.optimisation.network.distribution import Distribution
from optdesign.optimisation.network.listing import BlockTree, Buffering, Piping
from optdesign.optimisation.network.planner import Planner
from optdesign.optimisation.offer import compressors_on_offer, items_on_offer
from optdesign.optimisation.points import Points, operating_points
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.stations.lineup import Lineup
from optdesign.optimisation.storage import ReceiverSets, StorageBound, receiver_sets
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock
from optdesign.study.compressor import Compressor
from optdesign.study.regulator import RegulatedSource
from optdesign.study.study import Study


@dataclass(frozen=True, eq=False)
class PressureClass:
    """Set pressures at which the same compressors, receivers and pipes are within their ratings."""

    models: tuple[Compressor, ...]
    receivers: ReceiverSets
    cut_out_pag: float
    """The lowest."""


class Space:
    def __init__(
        self, study: Study, scope: Scope, incumbent: Incumbent, clock: Clock, points: Points | None = None
    ) -> None:
        """`points` may be given by a caller that has them from a like study."""
        self._points = points
        self.study, self.scope, self.incumbent, self.clock = study, scope, incumbent, clock
        self.plant = plant_of(study)
        self.excluded_stations = set(scope.excluded_stations)
        self.pipe_cuts: dict[Buffering, list[NoGood]] = defaultdict(list)
        """The sizings that the evaluator has refused, each at one header pressure."""
        self._tight_pag: dict[tuple[Buffering, PressureClass], set[float]] = defaultdict(set)
        self.piping = lru_cache(maxsize=64)(lambda buffering: Piping(self.tree, buffering))
        self.lineup = lru_cache(maxsize=None)(self._lineup)
        self.planner = lru_cache(maxsize=1024)(self._planner)
        # A distribution's bounds rise, so they are part of the key.
        self._storage = lru_cache(maxsize=1024)(lambda ratings, pipes, _bounds: StorageBound(ratings.receivers, pipes))

    @cached_property
    def tree(self) -> BlockTree:
        return BlockTree(self.plant, self.clock)

    def storage_bounds(
        self, buffering: Buffering, ratings: PressureClass, headers_pag: Array, range_pag: tuple[float, float]
    ) -> list[StorageBound]:
        """For each header its own bound, if it has been given one, and otherwise that of a range."""
        tight_pag = self._tight_pag[buffering, ratings]
        ranges = [(each, each) if each in tight_pag else range_pag for each in headers_pag.tolist()]
        stores = {
            ends: self.storage_bound(ratings, self.planner(buffering, ratings, *ends)) for ends in dict.fromkeys(ranges)
        }
        return [stores[ends] for ends in ranges]

    def tighten(self, buffering: Buffering, ratings: PressureClass, header_pag: float) -> bool:
        """Give a header a bound of its own. False if it has one already."""
        if header_pag in (tight_pag := self._tight_pag[buffering, ratings]):
            return False
        self.planner(buffering, ratings, header_pag, header_pag).bound(0)
        tight_pag.add(header_pag)
        return True

    def storage_bound(self, ratings: PressureClass, planner: Planner) -> StorageBound:
        """The same object for as long as the planner's bounds stay the same."""
        return self._storage(ratings, planner.distribution, planner.distribution.bounds.tobytes())

    def classes(self) -> Iterator[tuple[PressureClass, Points]]:
        """Every operating point, by its class."""
        study, given = self.study, self.scope.compressors
        points = operating_points(self.plant, self.scope, self.clock) if self._points is None else self._points
        set_pag, step = np.unique(points.set_pag, return_inverse=True)
        cut_out_pag = set_pag + study.rules.control_band_pa
        units = compressors_on_offer(study, given)
        tanks = items_on_offer(study, study.catalogs.receivers, self.scope.receivers)
        materials = {pipe.material for pipe in study.pipes}
        sizes = [size for material in materials for size in study.catalogs.pipes[material].values()]
        is_usable = [np.broadcast_to(may_run(study, unit, set_pag), set_pag.shape) for unit in units]
        ratings_pag = [tank.max_pressure_pag for tank in tanks] + sorted({size.max_pressure_pag for size in sizes})
        is_usable += [is_within(cut_out_pag, rating_pag) for rating_pag in ratings_pag]
        allowed = np.array(is_usable).reshape(len(is_usable), len(set_pag))
        number = np.diff(allowed, prepend=allowed[:, :1]).any(axis=0).cumsum()
        sets = lru_cache(maxsize=None)(
            lambda models: receiver_sets(self.plant, models, self.scope.receivers, self.clock)
        )
        for each, first in zip(*np.unique(number, return_index=True), strict=True):
            models = tuple(compress(units, allowed[:, first]))
            receivers = sets(tuple(compress(tanks, allowed[len(units) :, first])))
            if models and len(receivers):
                yield PressureClass(models, receivers, cut_out_pag[first]), points[number[step] == each]

    def _lineup(self, ratings: PressureClass) -> Lineup:
        may_defer = self.study.demand.growth > 0 and self.scope.compressors is None
        may_defer &= not isinstance(ratings.models[0], RegulatedSource)
        return Lineup(self.plant, [*ratings.models], ratings.cut_out_pag - self.study.rules.control_band_pa, may_defer)

    def _planner(self, buffering: Buffering, ratings: PressureClass, lowest_pag: float, highest_pag: float) -> Planner:
        """For a range of header pressures, which may be a single one."""
        distribution = Distribution(self.piping(buffering), lowest_pag, highest_pag, ratings.cut_out_pag, self.clock)
        return Planner(distribution, self.clock)
