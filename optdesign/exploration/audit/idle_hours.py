"""The hours in which the plant is under pressure but does no work, and what they tell of its leaks."""

import numpy as np

from optdesign.exploration.audit.plant_year import PlantYear
from optdesign.physics.air import Array
from optdesign.study.log import IDLING_M3_S, Series, Windows
from optdesign.study.units import HOUR_S

_LOWEST, _WORKING = 0.05, 0.9
"""Quantiles of the hourly flow."""
_IDLE_BELOW = 0.6
"""Of the working flow. A plant that never draws less has no idle hours."""
_LIKE_FLOW = 1.15


def idle_flow_m3_s(series: Series) -> float | None:
    """What the plant draws in its quietest hours, if it has any."""
    hourly = Windows(series.starts_s, series.durations_s, HOUR_S)
    flows_m3_s = hourly.mean(series.flows_m3_s)[hourly.mean(series.flows_m3_s > 0) > 1 - 1e-9]
    if not len(flows_m3_s):
        return None
    lowest_m3_s, working_m3_s = np.quantile(flows_m3_s, [_LOWEST, _WORKING])
    if lowest_m3_s > _IDLE_BELOW * working_m3_s:
        return None
    return max(float(np.median(flows_m3_s[flows_m3_s <= _LIKE_FLOW * lowest_m3_s])) - IDLING_M3_S, 0.0)


def work_m3_s(year: PlantYear) -> Array:
    """What is drawn in each step beyond what the plant takes when it is idle."""
    series = year.study.demand.series
    return np.maximum(year.flows_m3_s - max(year.leak_m3_s, (series and idle_flow_m3_s(series)) or 0.0), 0.0)


def often_reached(values: Array, hours: Array) -> float:
    """The 95th percentile."""
    return float(np.quantile(values, 0.95, weights=hours, method="inverted_cdf")) if hours.any() else 0.0
