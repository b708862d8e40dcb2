"""A running total that lags its log: it ticks 0, 1, 0, 1 under a steady flow, or freezes and catches up."""

import numpy as np

from optdesign.physics.air import Array
from optdesign.study.errors import InputError
from optdesign.study.units import HOUR_S

_ENOUGH = 20
"""A mean over this many ticks, or over this many steps from one tick to another, is within 5 %."""
_STOP = 4
"""A wait for a tick that is this many times those on both sides is a stop."""
_LEAP, _PLAIN_LEAP = 1.5, 3
"""Times the usual peak. The first may be a plant that fills its pipes after a stop; the second is not."""


def catching_up(steps_s: Array, rises: Array) -> Array:
    """The steps in which the total stands still, only to make up for them in one leap."""
    is_frozen, rates = np.zeros(len(rises), dtype=bool), rises / steps_s
    moves = np.flatnonzero(rises > 0)
    waits = np.diff(moves, prepend=-1) - 1
    usual = rates[moves[waits == 0]]
    if 2 * len(usual) <= len(moves):
        return is_frozen
    low, peak = np.quantile(usual, [0.01, 0.99], method="lower")
    leaps = (waits > 0) & (rates[moves] > _LEAP * peak)
    for end, wait in zip(moves[leaps], waits[leaps], strict=True):
        went_on = rises[end] / steps_s[end - wait : end + 1].sum() > low / 2
        is_frozen[end - wait : end] = went_on or rates[end] > _PLAIN_LEAP * peak
    return is_frozen


def coarse_ticks(steps_s: Array, rises: Array) -> Array | None:
    """How often the counter ticked in each step, if it is coarse."""
    moves = rises > 0
    if not moves.any():
        return None
    if tick := _tick(rises[moves]):
        ticks = np.round(rises / tick)
        before, own, after = ticks[:-2], ticks[1:-1], ticks[2:]
        # Round figures alone prove nothing. A steady rate between two counts flickers from one to the other.
        if np.count_nonzero((before == after) & (np.abs(own - before) == 1) & (own < _ENOUGH)) > 1:
            return ticks
    # A fine counter is as bad if the logger copies it more often than the meter updates it.
    waits_s = np.diff(np.cumsum(steps_s)[moves])
    if len(waits_s) > 1 and np.mean(moves[1:] & moves[:-1]) < 0.1 * moves.mean() and np.median(waits_s) <= HOUR_S:
        return moves.astype(float)
    return None


def check_moves(rates: Array) -> None:
    """A plant's air is not drawn in one or two steps of a log, so such a total's rates are its ticks."""
    if len(rates) >= _ENOUGH and 0 < np.count_nonzero(rates) <= 2:
        raise InputError("the running total moves only once or twice, which shows no flow. Export a longer time.")


def _tick(rises: Array) -> float:
    """The largest amount of which the small rises are whole multiples, give or take a rounding; or 0."""
    sizes = np.unique(rises)
    for tick in sizes[0] / np.arange(1, _ENOUGH):
        counts = sizes[sizes < (_ENOUGH + 1) * tick] / tick
        whole = np.round(counts)
        if np.all(np.abs(counts * whole.sum() / counts.sum() - whole) < 0.05):
            return float(tick * counts.sum() / whole.sum())
    return 0.0


def evened(steps_s: Array, rises: Array, ticks: Array) -> tuple[Array, Array]:
    """The first step of each window, and the rate in it. Windows end at ticks, where the total is best known."""
    ends = np.flatnonzero(ticks) + 1
    waits = np.diff(ends, prepend=0, append=len(ticks))
    is_stop = waits > _STOP * np.maximum(np.append(0, waits[:-1]), np.append(waits[1:], 0))
    edges = [0]
    for run in np.split(np.arange(len(ends)), np.flatnonzero(is_stop[1:-1]) + 1):
        first = run[0]
        # The first tick after a stop is given as long as the next took. Otherwise its start was before the log's.
        start = ends[first] - is_stop[first] * waits[first + 1]
        edges += _edges(int(start), ends[run].tolist(), (ticks[ends[run] - 1] * (ends[run] > start)).tolist())
    firsts = np.unique([*edges, len(ticks)])[:-1]
    rates = np.add.reduceat(rises, firsts) / np.add.reduceat(steps_s, firsts)
    # Before the first tick and after the last, the rate is taken to be the nearest that is known.
    if not is_stop[0] and len(rates) > 1:
        one_tick = rates[0] / ticks[ends[0] - 1]
        rates[0] = np.clip(rates[1], rates[0] - one_tick, rates[0] + one_tick)
    if waits[-1] and not is_stop[-1]:
        rates[-1] = min(rates[-2], rises[ends[-1] - 1] / ticks[ends[-1] - 1] / steps_s[ends[-1] :].sum())
    return firsts, rates


def _edges(start: int, ends: list[int], ticks: list[float]) -> list[int]:
    """Of the windows in one run of ticks. What is left over at its end joins the last of them."""
    edges, count = [start], 0.0
    for end, more in zip(ends, ticks, strict=True):
        count += more
        if count >= _ENOUGH or end - edges[-1] >= _ENOUGH:
            edges.append(end)
            count = 0.0
    return [*(edges[:-1] or edges), ends[-1]]
