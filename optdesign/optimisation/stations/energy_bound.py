"""The least energy that any station drawn from given families could use.

Power is the flow at the best specific power on offer, plus each running unit's excess over that. The first
part is known. The second is bounded by trying every dispatch with each family at its best, so the bound
closes on the true power as the families shrink to single models.
"""

from dataclasses import dataclass

import numpy as np

from optdesign.optimisation.arrays import LEEWAY, Table
from optdesign.optimisation.points import Points
from optdesign.optimisation.stations.families import NO_UNIT
from optdesign.optimisation.stations.lineup import Lineup
from optdesign.physics.air import Array
from optdesign.physics.compressor import pressure_factor

_CELLS = 256
_SPANS = 2 ** np.arange(_CELLS.bit_length())
"""A sparse table holds the least excess over each of these numbers of cells, from each cell on."""
_WIDEST = np.searchsorted(_SPANS, np.arange(_CELLS) + 1, side="right") - 1
_SPAN_STARTS = np.array([_WIDEST * _CELLS, _WIDEST * _CELLS + np.arange(_CELLS) + 1 - _SPANS[_WIDEST]], dtype=np.int32)
"""For a range of 1, 2, … cells, where the two spans that cover it stand in that table, from its first cell."""
_ROUNDING, _NEVER_W = 1e-6, np.float32(1e30)


@dataclass(frozen=True)
class Loads(Table):
    """Ranges of load, in rising order of both ends, each with the present value of a watt drawn in it."""

    least_m3_s: Array
    most_m3_s: Array
    value_per_w: Array
    """`[range, year]`: in the years before each one. The last is that of the whole life."""

    @classmethod
    def merged(cls, least_m3_s: Array, most_m3_s: Array, value_per_w: Array, count: int) -> "Loads":
        """At most `count` ranges that cover the levels which cost anything."""
        loads = cls(least_m3_s, most_m3_s, value_per_w)[(value_per_w[:, -1] > 0) & (least_m3_s > 0)]
        loads = loads[np.argsort(loads.least_m3_s, kind="stable")]
        firsts = np.arange(len(loads))
        if len(loads) > count:
            # A range loses in step with its width and its value, so the two are evened out together.
            loss = np.sqrt(np.diff(loads.least_m3_s, prepend=loads.least_m3_s[0]) * loads.value_per_w[:, -1]).cumsum()
            firsts = np.unique(np.searchsorted(loss, np.arange(count) * loss[-1] / count))
        most_m3_s = np.maximum.accumulate(np.maximum.reduceat(loads.most_m3_s, firsts))
        return cls(loads.least_m3_s[firsts], most_m3_s, np.add.reduceat(loads.value_per_w, firsts))


class EnergyBound:
    """At the lowest set pressure of some points, for all their loads, and with unlimited storage."""

    def __init__(self, lineup: Lineup, points: Points) -> None:
        set_pag, top_m3_s = points.set_pag.min(), points.load_range_m3_s(lineup.plant)[1].max()
        self.lineup, self._set_pag, self._top_m3_s = lineup, set_pag, max(top_m3_s, 1e-9) / LEEWAY
        self.work = 0
        """How many dispatches have been tried at a load, as a measure of time that is the same on any machine."""
        fleet, gather, every = lineup.fleet_at(set_pag), lineup.families.gather, np.arange(len(lineup.models))[:, None]
        # Power is concave between its corners, so within a cell the least excess is at an edge or a corner.
        edges_m3_s = np.maximum(np.linspace(0, 1, _CELLS + 1) ** 2, 1e-15) * self._top_m3_s
        points_m3_s = np.clip(np.c_[fleet.corners_m3_s, fleet.capacity_m3_s], edges_m3_s[0], self._top_m3_s)
        point_w = fleet.power_w(every, points_m3_s, np.inf)
        edge_w = np.where(edges_m3_s <= fleet.capacity_m3_s[:, None], fleet.power_w(every, edges_m3_s, np.inf), np.inf)
        base_j_m3 = (fleet.full_power_w / fleet.capacity_m3_s).min(
            where=fleet.capacity_m3_s <= self._top_m3_s, initial=np.inf
        )
        self.best_j_m3 = float(min((point_w / points_m3_s).min(), (edge_w / edges_m3_s).min(), base_j_m3))

        edge_excess_w = edge_w - self.best_j_m3 * edges_m3_s
        excess_w = np.minimum(edge_excess_w[:, :-1], edge_excess_w[:, 1:])
        for share in (points_m3_s / self._top_m3_s * nudge for nudge in (LEEWAY, 1 / LEEWAY)):
            np.minimum.at(excess_w, (every, _cell(share)), point_w - self.best_j_m3 * points_m3_s)
        spans = [gather(excess_w.astype(np.float32), np.minimum)]
        for span in _SPANS[:-1]:
            wider = spans[-1].copy()
            np.minimum(wider[:, :-span], spans[-1][:, span:], out=wider[:, :-span])
            spans.append(wider)
        self._trim_excess_w = np.stack(spans, axis=1).ravel()
        full_excess_w = np.maximum(fleet.full_power_w - self.best_j_m3 * fleet.capacity_m3_s, 0)
        self._base_excess_w = gather(full_excess_w, np.minimum)
        self._mid_band_rise = fleet.mid_band_factor - 1
        self._cycles_below = gather(fleet.min_flow_m3_s / self._top_m3_s * (1 - _ROUNDING), np.minimum)
        self._may_share = gather(fleet.min_flow_m3_s < fleet.capacity_m3_s, np.maximum)
        self._loaded_j_m3 = gather((fleet.powers_w / np.maximum(fleet.flows_m3_s, 1e-30)).min(axis=1), np.minimum)
        self._loaded_j_m3[NO_UNIT] = np.inf

    def specific_energy_j_m3(self, stations: Array, set_pag: Array) -> Array:
        """`[station, pressure]`: what a cubic metre takes beside the excess, at the table's pressure or above.

        Loaded power rises with the pressure by one factor for every model, and least at the middle of the band.
        """
        study = self.lineup.plant.study
        middles_pag = np.append(set_pag, self._set_pag) + study.rules.control_band_pa / 2
        factors = pressure_factor(middles_pag, self._set_pag, study.site.pressure_paa, study.inlet_pag)
        return self.best_j_m3 + self._loaded_j_m3[stations].min(axis=1)[:, None] * (factors[:-1] - factors[-1])

    def excess(self, stations: Array, copies: Array, loads: Loads, late: Array) -> Array:
        """`[station, year]`: the least present value of the excess, if the unit in the place `late` comes that year."""
        lineup, top_m3_s = self.lineup, loads.most_m3_s.max(initial=0)
        station, least_m3_s, most_m3_s, base_w, based = self._base_sets(stations, copies, top_m3_s)
        # Any unit beyond a family's base units may trim, and shares the trim with those between.
        sharing = copies[station] + 1 - based
        may_share = self._may_share[stations][station] | (sharing == 1)
        base, slot = np.nonzero((sharing > 0) & may_share & (stations != NO_UNIT)[station])
        sharing, family = sharing[base, slot], stations[station[base], slot]
        first = np.searchsorted(loads.most_m3_s, least_m3_s, side="right")[base]
        reach_m3_s = (most_m3_s[base] + sharing * lineup.most_m3_s[family]) / LEEWAY
        counts = np.maximum(np.searchsorted(loads.least_m3_s, reach_m3_s, side="right") - first, 0)

        def each_load(values: Array) -> Array:
            return np.repeat(values.astype(np.float32 if values.dtype == float else np.int32), counts)

        # From here on there is an entry for each way and load, so flows are in single precision, as shares of the top.
        self.work += (entries := int(counts.sum()))
        load = np.arange(entries, dtype=np.int32) + each_load(first + counts - counts.cumsum())
        least, most = (np.float32(each / self._top_m3_s) for each in (loads.least_m3_s, loads.most_m3_s))
        shares = each_load(sharing * 1.0)
        low = (least.take(load) - each_load(most_m3_s[base] / self._top_m3_s + _ROUNDING)) / shares
        high = (most.take(load) - each_load(least_m3_s[base] / self._top_m3_s - _ROUNDING)) / shares
        first, last = _cell(np.maximum(low, 0)), _cell(high)
        spans = each_load(family * (len(_SPANS) * _CELLS)) + first + _SPAN_STARTS.take(last - first, axis=1)
        trim_w = self._trim_excess_w.take(spans).min(axis=0)
        # While the trim is sure to cycle, the base units work at the middle of the band.
        raised_w = (base_w + self.best_j_m3 * least_m3_s) * self._mid_band_rise
        trim_w += each_load(raised_w[base] / sharing) * (high < each_load(self._cycles_below[family]))
        owner, excess_w = station[base], np.full((len(stations), 2, len(loads)), _NEVER_W, dtype=np.float32)
        runs_late = (based[base, late[owner]] > copies[owner, late[owner]]) | (slot == late[owner])
        places = each_load((2 * owner + runs_late) * len(loads)) + load
        np.minimum.at(excess_w.reshape(-1), places, each_load(base_w[base]) + shares * trim_w)
        least_w, value_per_w = excess_w.min(axis=1), loads.value_per_w * (1 - _ROUNDING)
        excess = least_w @ value_per_w[:, -1:] + (excess_w[:, 0] - least_w) @ value_per_w
        return np.where((least_w < _NEVER_W).all(axis=1)[:, None], excess, np.inf)

    def _base_sets(self, stations: Array, copies: Array, top_m3_s: float) -> tuple[Array, ...]:
        """Each set of units that could run flat out: its station, its least and most flow, its least excess, and
        `[set, unit]` how many of each unit's family are in it."""
        lineup, units = self.lineup, stations.shape[1]
        figures = np.stack([lineup.least_m3_s, lineup.most_m3_s, self._base_excess_w], axis=1)[stations]
        figures[stations == NO_UNIT] = np.inf
        alike = (stations[:, :, None] == stations[:, None, :]).astype(np.int8)
        station, sums, based = np.arange(len(stations)), np.zeros((len(stations), 3)), np.zeros(stations.shape, np.int8)
        for slot in range(units):
            is_next = based[:, slot] == copies[station, slot]
            grown = np.flatnonzero(is_next & (sums[:, 0] + figures[station, slot, 0] < top_m3_s))
            owner = station[grown]
            sums = np.concatenate([sums, sums[grown] + figures[owner, slot]])
            based = np.concatenate([based, based[grown] + alike[owner, slot]])
            station = np.concatenate([station, owner])
        return station, *sums.T.copy(), based


def _cell(share: Array) -> Array:
    """Cells are narrower at low flows, where small units work."""
    return np.minimum((np.sqrt(share) * _CELLS).astype(np.int32), _CELLS - 1)
