"""Which compressors run at each load: the choice of least power.

Base units run flat out and one unit trims. Like units that can follow the load may share the trim
equally. While the trim holds the pressure all work at cut-in; while it cycles, at the middle of the band.
"""

from dataclasses import dataclass
from functools import cache
from itertools import groupby, product

import numpy as np

from optdesign.physics.air import Array
from optdesign.physics.compressor import FLOW_TOLERANCE, Fleet

_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class Patterns:
    """Every way to run a station's units. Each row is one way, and each column one unit."""

    base: Array
    trimming: Array
    first_trim: Array
    sharing: Array

    @classmethod
    def of(cls, rows: list[tuple[list[bool], list[bool]]]) -> "Patterns":
        """From (base, trimming) flags. Ways with fewer units come first, and so win a tie."""
        base, trimming = np.array(sorted(rows, key=lambda row: sum(row[0]) + sum(row[1]))).transpose(1, 0, 2)
        return cls(base.astype(float), trimming, trimming.argmax(axis=1), trimming.sum(axis=1))


@cache
def patterns(runs: tuple[int, ...]) -> Patterns:
    """The ways for a station whose units stand in runs of like models. Each run's first units go first."""
    slots = [(run, place) for run, count in enumerate(runs) for place in range(count)]
    return Patterns.of(
        [
            (
                [place < based[run] for run, place in slots],
                [run == trim and based[run] <= place < based[run] + sharing for run, place in slots],
            )
            for based in product(*(range(count + 1) for count in runs))
            for trim, count in enumerate(runs)
            for sharing in range(1, count - based[trim] + 1)
        ]
    )


def runs_of(models: Array) -> tuple[int, ...]:
    return tuple(len(list(run)) for _, run in groupby(models.tolist()))


def least_power(
    fleet: Fleet, models: Array, flows_m3_s: Array, volume_m3: Array, ready: Array | None = None
) -> tuple[Array, Array]:
    """Power in W of each station at each flow, and the pattern that gives it.

    `models[station, unit]` indexes the fleet; all stations have the same runs. `ready[station, flow, unit]`
    says which units are there yet. Power is infinite where a station cannot meet a flow.
    """
    ways = patterns(runs_of(models[0]))
    power_w = np.empty((len(models), len(flows_m3_s)))
    choice = np.empty(power_w.shape, dtype=int)
    flow_step = max(1, min(len(flows_m3_s), _MOST_CELLS // len(ways.base)))
    station_step = max(1, _MOST_CELLS // (len(ways.base) * flow_step))
    for station, flow in product(range(0, len(models), station_step), range(0, len(flows_m3_s), flow_step)):
        part = slice(station, station + station_step), slice(flow, flow + flow_step)
        each_w = _power_of_each_way(
            fleet,
            ways,
            models[part[0]],
            flows_m3_s[part[1]],
            volume_m3[part[0]],
            None if ready is None else ready[part],
        )
        power_w[part], choice[part] = each_w.min(axis=-1), each_w.argmin(axis=-1)
    return np.where(flows_m3_s > 0, power_w, 0.0), choice


def _power_of_each_way(
    fleet: Fleet, ways: Patterns, models: Array, flows_m3_s: Array, volume_m3: Array, ready: Array | None
) -> Array:
    trim = models[:, ways.first_trim]
    base_m3_s = fleet.capacity_m3_s[models] @ ways.base.T
    trim_m3_s = (flows_m3_s[:, None] - base_m3_s[:, None, :]) / ways.sharing
    # Twice the rules' tolerance, so that a station which passes them can always meet its load.
    slack_m3_s = 2 * FLOW_TOLERANCE * flows_m3_s[:, None]
    possible = (trim_m3_s > 0) & (trim_m3_s <= fleet.capacity_m3_s[trim][:, None, :] + slack_m3_s)
    if ready is not None:
        possible &= ~ready @ (ways.base + ways.trimming).T == 0

    station, _, way = cells = np.nonzero(possible)
    model, flow_m3_s, sharing = trim[station, way], trim_m3_s[cells], ways.sharing[way]
    cycles = fleet.cycles(model, flow_m3_s)
    base_w = (fleet.full_power_w[models] @ ways.base.T)[station, way] * np.where(cycles, fleet.mid_band_factor, 1)
    total_w = base_w + sharing * fleet.power_w(model, flow_m3_s, volume_m3[station])
    power_w = np.full(possible.shape, np.inf)
    power_w[cells] = np.where(cycles & (sharing > 1), np.inf, total_w)
    return power_w
