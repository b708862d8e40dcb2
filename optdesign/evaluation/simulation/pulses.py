"""Draws that come and go: intermittent consumers, and the study's timed events."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from optdesign.physics.air import Array
from optdesign.study.demand import Consumer, Event


def bursts_of(consumers: Iterable[Consumer], buffered: Collection[str], share: float) -> list[Event]:
    """What the intermittent consumers ask of the station when the plant works at a `share` of its full rate.

    They work less often at part load, and all begin together. A local receiver is refilled at its consumer's
    mean flow, so the station sees a longer, gentler draw, and at the full rate a steady one.
    """
    bursts = []
    for user in consumers:
        if not (user.event_s and user.mean_m3_s):
            continue
        flow_m3_s = user.mean_m3_s if user.name in buffered else user.connected_m3_s
        duration_s, duty = user.event_s * user.connected_m3_s / flow_m3_s, share * user.mean_m3_s / flow_m3_s
        if 0 < duty < 1 - 1e-9:
            bursts.append(Event(start_s=0.0, duration_s=duration_s, flow_m3_s=flow_m3_s, period_s=duration_s / duty))
    return bursts


def mean_m3_s(events: Iterable[Event]) -> float:
    return sum(event.flow_m3_s * event.duration_s / event.period_s for event in events if event.period_s)


def excess(bursts: Sequence[Event]) -> tuple[float, float]:
    """The flow above their mean that bursts draw when they coincide, and the air that this comes to.

    >>> excess([Event(start_s=0, duration_s=10, flow_m3_s=0.5, period_s=50)])
    (0.4, 4.0)
    """
    each_m3_s = [burst.flow_m3_s - mean_m3_s([burst]) for burst in bursts]
    return sum(each_m3_s), sum(flow_m3_s * burst.duration_s for flow_m3_s, burst in zip(each_m3_s, bursts, strict=True))


def headroom_m3_s(excesses: Iterable[tuple[Any, float]], stored_m3: float) -> Any:
    """The capacity above the mean with which some flows, each of so much air, take at most `stored_m3` from storage.

    Storage rides the briefest first, since that spares the most capacity.

    >>> headroom_m3_s([(0.4, 4.0)], stored_m3=2.0), headroom_m3_s([(0.1, 4.0), (0.4, 1.0)], stored_m3=3.0)
    (0.2, 0.05)
    """
    needed_m3_s = 0.0
    drawing = [(flow_m3_s, air_m3) for flow_m3_s, air_m3 in excesses if air_m3 and np.any(flow_m3_s)]
    for flow_m3_s, air_m3 in sorted(drawing, key=lambda each: each[1] / np.max(each[0])):
        needed_m3_s = needed_m3_s + flow_m3_s * max(1 - stored_m3 / air_m3, 0.0)
        stored_m3 = max(stored_m3 - air_m3, 0.0)
    return needed_m3_s


def change_rate_hz(events: Iterable[Event]) -> float:
    return sum(2 / event.period_s for event in events if event.period_s)


def edges_s(events: Iterable[Event], end_s: float) -> Array:
    """Every time from 0 to `end_s` at which one of the events begins or ends."""
    times_s = [np.array([0.0, end_s])]
    for event in events:
        starts_s = _starts_s(event, end_s)
        times_s += [starts_s, starts_s + event.duration_s]
    return np.unique(np.minimum(np.concatenate(times_s), end_s))


def flows_m3_s(events: Iterable[Event], times_s: Array) -> Array:
    """What the events draw together between each two of `times_s`, which hold all their edges."""
    total_m3_s = np.zeros(len(times_s) - 1)
    for event in events:
        starts_s = _starts_s(event, times_s[-1])
        firsts, ends = np.searchsorted(times_s, [starts_s, starts_s + event.duration_s]).tolist()
        for first, end in zip(firsts, [*map(min, ends, firsts[1:]), *ends[-1:]], strict=True):
            total_m3_s[first:end] += event.flow_m3_s
    return total_m3_s


def _starts_s(event: Event, end_s: float) -> Array:
    if event.start_s >= end_s:
        return np.empty(0)
    repeats = math.ceil((end_s - event.start_s) / event.period_s) if event.period_s else 1
    return event.start_s + np.arange(repeats) * (event.period_s or 0.0)
