"""Raw readings as steps of known length, with a note of all that was mended or left out."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from optdesign.inputs.logs.counters import catching_up, coarse_ticks, evened
from optdesign.inputs.logs.times import could_change_clocks
from optdesign.physics.air import Array
from optdesign.study.errors import InputError
from optdesign.study.log import Channel
from optdesign.study.units import DAY_S, HOUR_S, figure

_MISSING_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 6999, 7999, 32767, 65535)
_ABSURD = 1e15
_DRIFT = 0.02
"""A reading below zero by less than this share of the usual peak is a meter's drift, and not a code."""
_GAP_STEPS = 4
_IRREGULAR_GAP_STEPS = 10
_NEIGHBOURS = 5
_MOST_SHARED = 0.2
_FEW_CONFLICTS = 10
_LONG_RISE = 30
_RESTORED = 100


class SharedTimes(InputError):
    """So many rows share a time that part of the time must be missing, or the rows are not of one meter."""


class NoTotal(InputError):
    """The readings are amounts, but do not add up from row to row."""


def rows_text(rows: Sequence[int] | Array) -> str:
    """
    >>> rows_text([7]), rows_text([7, 9, 12])
    ('row 7', '3 rows, from row 7')
    """
    return f"row {rows[0]}" if len(rows) == 1 else f"{len(rows):,} rows, from row {min(rows)}"


def clean(times_s: Array, numbers: Array, rows: Array, is_total: bool, notes: list[str]) -> Channel:
    """Each step with its reading; or, if `is_total`, with the running total's rise per second."""
    if np.count_nonzero(np.diff(times_s) < 0) > np.count_nonzero(np.diff(times_s) > 0):
        times_s, numbers, rows = times_s[::-1], numbers[::-1], rows[::-1]
    times_s = _without_clock_changes(times_s, numbers, rows, notes)
    missing = _missing(numbers, is_total)
    if missing.any():
        notes.append(f"readings that are missing or an error code are left out ({rows_text(rows[missing])}).")
    times_s, numbers = _in_order(times_s[~missing], np.maximum(numbers[~missing], 0), rows[~missing], notes)
    if len(times_s) < 2:
        raise InputError("fewer than two readings can be used. Check the column, and export a longer time.")
    changes = np.diff(numbers)
    if not is_total and changes.min() >= 0 and np.count_nonzero(changes) >= _LONG_RISE:
        notes.append('the readings only ever rise. If they are a running total, give its unit, such as "m3" or "kWh".')
    return (_from_total if is_total else _held)(times_s, numbers, notes)


def _without_clock_changes(times_s: Array, numbers: Array, rows: Array, notes: list[str]) -> Array:
    """Where a regular log jumps by an hour on a night when clocks change, no time was lost or repeated."""
    steps_s = np.diff(times_s)
    if len(steps_s) < 3 or not 0 < (usual_s := float(np.median(steps_s))) <= HOUR_S:
        return times_s
    shifts_s = np.zeros_like(times_s)
    last_s = -np.inf
    for index in np.flatnonzero(np.abs(np.abs(steps_s - usual_s) - HOUR_S) <= 0.25 * usual_s):
        # In an hourly log the repeated hour looks like a repeated row, unless its reading differs.
        repeated_row = steps_s[index] == 0 and numbers[index] == numbers[index + 1]
        if could_change_clocks(times_s[index]) and not repeated_row and times_s[index] > last_s + DAY_S:
            shifts_s[index + 1], last_s = HOUR_S * np.sign(usual_s - steps_s[index]), times_s[index]
            way = "back" if shifts_s[index + 1] > 0 else "forward"
            notes.append(f"the clock went {way} an hour at row {rows[index + 1]}, which is allowed for.")
    return times_s + np.cumsum(shifts_s)


def _missing(numbers: Array, is_total: bool) -> Array:
    missing = ~(np.abs(numbers) < _ABSURD)
    coded = np.isin(numbers, _MISSING_CODES)
    others = numbers[~missing & ~coded & (numbers > 0)]
    usual_peak = float(np.quantile(others, 0.99)) if len(others) else 0.0
    if len(others):
        missing |= coded & (numbers > 1.5 * usual_peak)
    return missing | (numbers < (0 if is_total else -_DRIFT * usual_peak)) | np.isin(-numbers, _MISSING_CODES)


def _in_order(times_s: Array, numbers: Array, rows: Array, notes: list[str]) -> tuple[Array, Array]:
    """Sorted, with one reading for each time."""
    if np.all(np.diff(times_s) > 0):
        return times_s, numbers
    unique_s, first, which, counts = np.unique(times_s, return_index=True, return_inverse=True, return_counts=True)
    if np.any(np.diff(first) < 0):
        notes.append("the rows are not in order of time, and are sorted.")
    repeats = first[which] != np.arange(len(times_s))
    differing = numbers != numbers[first][which]
    conflicts = counts[np.unique(which[differing])].sum()
    if repeats.mean() > _MOST_SHARED and conflicts > min(_FEW_CONFLICTS, len(rows) / 2):
        raise SharedTimes(f"{len(rows):,} readings have only {len(unique_s):,} different times")
    if np.any(repeats & ~differing):
        notes.append(f"repeated readings are left out ({rows_text(rows[repeats & ~differing])}).")
    if differing.any():
        notes.append(f"different readings for one time are averaged ({rows_text(rows[differing])}).")
    return unique_s, numbers[first] + np.bincount(which, numbers - numbers[first][which]) / counts


def _held(times_s: Array, rates: Array, notes: list[str]) -> Channel:
    """Each reading holds until the next, but not across a gap."""
    steps_s = np.diff(times_s)
    regular = np.mean(np.abs(np.diff(steps_s)) <= 0.1 * steps_s[1:]) > 0.6 if len(steps_s) > 1 else True
    if regular:
        # The step may change within a log, so a gap is judged against its neighbours on both sides.
        long = np.flatnonzero(steps_s > _GAP_STEPS * steps_s.min())
        windows = sliding_window_view(np.pad(steps_s, _NEIGHBOURS, mode="reflect"), _NEIGHBOURS)
        usual_s = np.maximum(np.median(windows[long], axis=1), np.median(windows[long + _NEIGHBOURS + 1], axis=1))
        is_gap = steps_s[long] > _GAP_STEPS * usual_s
        gaps, usual_s = long[is_gap], usual_s[is_gap]
    else:
        # A log that records only changes has long steps that are no gaps.
        longest_s = _IRREGULAR_GAP_STEPS * np.quantile(steps_s, 0.9, method="lower")
        gaps, usual_s = np.flatnonzero(steps_s > longest_s), np.median(steps_s)
        notes.append(
            f"the steps are uneven, so each reading holds until the next, for up to {duration_text(longest_s)}."
        )
    if len(gaps):
        notes.append(
            f"{duration_text((steps_s[gaps] - usual_s).sum())} without readings (gaps: {len(gaps):,}) are taken to be "
            "like the rest. If the plant was off then, the year's air is overstated."
        )
        steps_s[gaps] = usual_s
    return Channel(times_s, np.append(steps_s, np.median(steps_s[-_NEIGHBOURS:])), rates)


def _from_total(times_s: Array, totals: Array, notes: list[str]) -> Channel:
    falls = np.flatnonzero(np.diff(totals) < 0)
    if len(falls) > 0.1 * len(totals) or np.count_nonzero(np.diff(totals) > 0) < 2 * len(falls):
        raise NoTotal("the readings fall too often to be a running total.")
    # A total that drops out and comes back in one leap was misread meanwhile, and not reset.
    sound = np.ones(len(totals), dtype=bool)
    for fall, end in zip(falls, [*falls[1:], len(totals)], strict=False):
        back = fall + 1 + int(np.searchsorted(totals[fall + 1 : end + 1], totals[fall]))
        if fall > 0 and totals[fall - 1] <= totals[fall + 1] < totals[fall] and totals[fall + 1] > 0:
            sound[fall] = False
        elif back <= min(end, len(totals) - 1) and totals[back - 1] == totals[fall + 1]:
            sound[fall + 1 : back] = False
    if not sound.all():
        notes.append(f"readings out of line with the running total ({np.count_nonzero(~sound):,}) are left out.")
    steps_s, rises = np.diff(times_s[sound]), np.diff(totals[sound])
    if len(moves := rises[rises > 0]):
        # A meter that shows next to nothing until it is connected then leaps to its own total.
        usual = np.quantile(moves, 0.9, method="lower")
        rises[(rises > _RESTORED * totals[sound][:-1]) & (rises > _RESTORED * usual)] = -1
    if resets := np.count_nonzero(rises < 0):
        notes.append(f"steps in which the running total starts again ({resets:,}) are left out.")
    starts_s, steps_s, rises = (each[rises >= 0] for each in (times_s[sound][:-1], steps_s, rises))
    if (is_frozen := catching_up(steps_s, rises)).any():
        notes.append(
            f"the running total stands still for {duration_text(steps_s[is_frozen].sum())} and then catches up. "
            "That rise is spread evenly over the time, so any peak in it is not seen."
        )
        firsts = np.flatnonzero(~np.append(False, is_frozen[:-1]))
        starts_s, steps_s, rises = starts_s[firsts], np.add.reduceat(steps_s, firsts), np.add.reduceat(rises, firsts)
    if (ticks := coarse_ticks(steps_s, rises)) is None:
        return Channel(starts_s, steps_s, rises / steps_s)
    firsts, rates = evened(steps_s, rises, ticks)
    durations_s = np.add.reduceat(steps_s, firsts)
    notes.append(
        f"the running total moves by {figure(rises.sum() / ticks.sum())} at a time, which is too coarse for steps of "
        f"{duration_text(np.median(steps_s))}. They are merged into about {duration_text(np.median(durations_s))}, so "
        "shorter peaks are not seen."
    )
    return Channel(starts_s[firsts], durations_s, rates)


def duration_text(time_s: float) -> str:
    """
    >>> duration_text(10), duration_text(900), duration_text(5400)
    ('10 s', '15 min', '1.5 h')
    """
    unit, size_s = ("h", HOUR_S) if time_s >= HOUR_S else ("min", 60) if time_s >= 60 else ("s", 1)
    return f"{figure(time_s / size_s)} {unit}"
