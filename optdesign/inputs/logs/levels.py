"""A long series as a few load levels."""

import numpy as np

from optdesign.physics.air import Array
from optdesign.study.demand import Load
from optdesign.study.log import Series

MOST_LEVELS = 12
_ROUNDS = 200


def load_levels(series: Series) -> tuple[Load, ...]:
    """A year's profile, highest load first, with the series' own mean flow and peak. Stops are left out."""
    running = series.flows_m3_s > 0
    flows_m3_s, which = np.unique(series.flows_m3_s[running], return_inverse=True)
    hours = np.bincount(which, series.hours[running])
    # Flows that differ only by rounding are one flow.
    starts = np.flatnonzero(np.diff(flows_m3_s, prepend=0) > 1e-9 * flows_m3_s)
    if len(starts) > MOST_LEVELS:
        peak = starts[-1]
        starts = np.append(_clusters(flows_m3_s[:peak], hours[:peak], MOST_LEVELS - 1), peak)
    level_hours = np.add.reduceat(hours, starts)
    level_flows_m3_s = np.add.reduceat(hours * flows_m3_s, starts) / level_hours
    level_flows_m3_s[-1] = flows_m3_s[-1]
    levels = zip(level_hours[::-1].tolist(), level_flows_m3_s[::-1].tolist(), strict=True)
    return tuple(Load(name=f"Level {n}", hours=time_h, flow_m3_s=flow) for n, (time_h, flow) in enumerate(levels, 1))


def _clusters(flows: Array, hours: Array, count: int) -> Array:
    """Where each cluster of the sorted flows starts, by Lloyd's method."""
    hours_below, air_below = (np.append(0, np.cumsum(each)) for each in (hours, hours * flows))
    # Start from cuts that are even partly in time and partly in flow, so that rare high flows get their levels.
    spread = hours_below[1:] / hours_below[-1] + (flows - flows[0]) / (flows[-1] - flows[0])
    edges = np.searchsorted(spread, np.linspace(0, 2, count + 1)[1:-1])
    for _ in range(_ROUNDS):
        edges = np.unique([0, *edges, len(flows)])
        means = np.diff(air_below[edges]) / np.diff(hours_below[edges])
        edges = np.searchsorted(flows, (means[1:] + means[:-1]) / 2)
    return np.unique([0, *edges, len(flows)])[:-1]
