"""The least energy that any station drawn from given families could use.

Power is the flow at the best specific power on offer, plus each running unit's excess over that. The first
part is known. The second is bounded by trying every dispatch with each family at its best, so the bound
closes on the true power as the families shrink to single models.
"""

import math
from functools import cache, lru_cache
from itertools import product

import numpy as np

from optdesign.evaluation.dispatch import Patterns
from optdesign.optimisation.effort import LEEWAY
from optdesign.optimisation.lineup import Lineup
from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet

_CELLS = 512
_TOP_STEP = 1.25
_SPAN_POWER = np.log2(np.maximum(np.arange(_CELLS + 1), 1)).astype(int)
_SINGLE_PRECISION = 1 - 1e-6


@cache
def open_patterns(units: int) -> Patterns:
    """Every dispatch of a station whose neighbouring units may or may not turn out alike."""
    rows = []
    for first in range(units):
        for end in range(first + 1, units + 1):
            trimming = [first <= slot < end for slot in range(units)]
            rows += [(list(base), trimming) for base in product(*([False] if t else [False, True] for t in trimming))]
    return Patterns.of(rows)


def energy_bound(lineup: Lineup, set_pressure_pag: float, most_load_m3_s: float) -> "EnergyBound":
    """The top of the tables is rounded up, so that neighbouring regions share them."""
    top_m3_s = _TOP_STEP ** math.ceil(math.log(max(most_load_m3_s, 1e-9) / LEEWAY, _TOP_STEP))
    return _shared(lineup, set_pressure_pag, top_m3_s)


@lru_cache(maxsize=2)
def _shared(lineup: Lineup, set_pressure_pag: float, top_m3_s: float) -> "EnergyBound":
    return EnergyBound(lineup, lineup.fleet_at(set_pressure_pag), top_m3_s)


class EnergyBound:
    def __init__(self, lineup: Lineup, fleet: Fleet, top_m3_s: float) -> None:
        self._lineup, self.fleet, self._top_m3_s = lineup, fleet, top_m3_s
        every = np.arange(len(lineup.models))[:, None]
        # Power is concave between a curve's points, so within a cell the least excess is at an edge or a point.
        edges_m3_s = np.maximum(np.linspace(0, 1, _CELLS + 1) ** 2, 1e-15) * self._top_m3_s
        points_m3_s = np.clip(fleet.flows_m3_s, edges_m3_s[0], self._top_m3_s)
        point_w = fleet.power_w(every, points_m3_s, np.inf)
        edge_w = np.where(edges_m3_s <= fleet.capacity_m3_s[:, None], fleet.power_w(every, edges_m3_s, np.inf), np.inf)
        self.best_j_m3 = float(min((point_w / points_m3_s).min(), (edge_w / edges_m3_s).min()))

        edge_excess_w = edge_w - self.best_j_m3 * edges_m3_s
        excess_w = np.minimum(edge_excess_w[:, :-1], edge_excess_w[:, 1:])
        for nudge in (LEEWAY, 1 / LEEWAY):
            np.minimum.at(excess_w, (every, self._cell(points_m3_s * nudge)), point_w - self.best_j_m3 * points_m3_s)
        # A sparse table: the least excess over 1, 2, 4, … cells from each cell on.
        spans = [lineup.families.gather((excess_w * _SINGLE_PRECISION).astype(np.float32), np.minimum)]
        for power in range(_SPAN_POWER[-1]):
            wider = spans[-1].copy()
            np.minimum(wider[:, : -(2**power)], spans[-1][:, 2**power :], out=wider[:, : -(2**power)])
            spans.append(wider)
        self._trim_excess_w = np.stack(spans, axis=1).ravel()
        full_excess_w = np.maximum(fleet.full_power_w - self.best_j_m3 * fleet.capacity_m3_s, 0)
        self._base_excess_w = lineup.families.gather(full_excess_w, np.minimum)

    def excess_w(self, stations: Array, least_m3_s: Array, most_m3_s: Array) -> Array:
        """`[station, level]`: the least excess power at any load within each level's range."""
        lineup, ways = self._lineup, open_patterns(stations.shape[1])
        trim, most_each_m3_s = stations[:, ways.first_trim], lineup.most_m3_s[stations]
        alike = trim == stations[:, ways.first_trim + ways.sharing - 1]
        most_base_m3_s, least_base_m3_s = most_each_m3_s @ ways.base.T, lineup.least_m3_s[stations] @ ways.base.T
        reach_m3_s = (most_base_m3_s + most_each_m3_s @ ways.trimming.T) * alike / LEEWAY
        possible = (reach_m3_s[:, None] >= least_m3_s[:, None]) & (least_base_m3_s[:, None] < most_m3_s[:, None])

        station, level, way = np.nonzero(possible)
        pair, sharing = station * len(ways.base) + way, ways.sharing[way]
        family = trim.ravel()[pair]
        low_m3_s = np.clip((least_m3_s[level] - most_base_m3_s.ravel()[pair]) / sharing, 0, lineup.most_m3_s[family])
        first, last = self._cell(low_m3_s), self._cell((most_m3_s[level] - least_base_m3_s.ravel()[pair]) / sharing)
        power = _SPAN_POWER[last - first + 1]
        row = (family * (_SPAN_POWER[-1] + 1) + power) * _CELLS
        trim_w = np.minimum(self._trim_excess_w[row + first], self._trim_excess_w[row + last + 1 - (1 << power)])
        excess_w = np.full(possible.shape, np.inf)
        excess_w[possible] = (self._base_excess_w[stations] @ ways.base.T).ravel()[pair] + sharing * trim_w
        return excess_w.min(axis=-1)

    def _cell(self, flow_m3_s: Array) -> Array:
        return np.minimum((np.sqrt(flow_m3_s / self._top_m3_s) * _CELLS).astype(int), _CELLS - 1)
