"""The logged days, grouped by their course of demand."""

from dataclasses import dataclass

import numpy as np

from optdesign.exploration.audit.plant_year import PlantYear
from optdesign.exploration.wording import days_text
from optdesign.physics.air import Array
from optdesign.study.log import Channel
from optdesign.study.measures import weekday
from optdesign.study.units import DAY_S, HOUR_S

_ALIKE = 0.12
"""Days are of one type if their hourly flows differ by less than this share of the peak, as a root mean square."""
_MOST_TYPES = 6
_LEVELS = {2: ("high", "low"), 3: ("high", "medium", "low")}


@dataclass(frozen=True)
class DayType:
    name: str
    days: int
    flow_m3_s: Array
    power_w: Array
    """In each hour of the day."""


def _level(rank: int, count: int) -> str:
    """What tells apart `count` types that fall on the same weekdays.

    >>> _level(0, 1), _level(1, 2), _level(1, 4)
    ('', ', low demand', ', demand level 3 of 4')
    """
    if count in _LEVELS:
        return f", {_LEVELS[count][rank]} demand"
    return f", demand level {count - rank} of {count}" * (count > 1)


def day_types(year: PlantYear) -> list[DayType]:
    """Of whole days only, busiest first."""
    from scipy.cluster.hierarchy import fcluster, linkage

    series = year.study.demand.series
    if series is None or not series.is_dated:
        return []
    days_s = np.unique(series.starts_s // DAY_S) * DAY_S
    starts_s = (days_s[:, None] + np.arange(24) * HOUR_S).ravel()
    flow_m3_s, power_w = (
        Channel(series.starts_s, series.durations_s, each)
        .over(starts_s, np.full(len(starts_s), HOUR_S))
        .reshape(-1, 24)
        for each in (year.flows_m3_s, year.power_w)
    )
    is_whole = np.isfinite(flow_m3_s).all(axis=1)
    days_s, flow_m3_s, power_w = days_s[is_whole], flow_m3_s[is_whole], power_w[is_whole]
    kind = np.ones(len(days_s))
    if len(days_s) > 1:
        tree = linkage(flow_m3_s / (flow_m3_s.max() or 1.0) / 24**0.5, "average")
        kind = min(fcluster(tree, _ALIKE, "distance"), fcluster(tree, _MOST_TYPES, "maxclust"), key=np.max)
    groups = sorted((kind == each for each in np.unique(kind)), key=lambda rows: -flow_m3_s[rows].mean())
    names = [days_text(np.unique(weekday(days_s[rows])).astype(int).tolist()) for rows in groups]
    return [
        DayType(
            name + _level(names[:place].count(name), names.count(name)),
            int(rows.sum()),
            *(each[rows].mean(axis=0) for each in (flow_m3_s, power_w)),
        )
        for place, (name, rows) in enumerate(zip(names, groups, strict=True))
    ]
