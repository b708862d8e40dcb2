"""A log's dates and times, as seconds."""

import math
import re
from array import array
from datetime import date

import numpy as np

from optdesign.inputs.findings import quoted
from optdesign.inputs.logs.keys import DATE_ORDERS
from optdesign.inputs.logs.stamps import days_of, plain_number, split_stamp, time_of_day
from optdesign.physics.air import Array
from optdesign.study.errors import InputError
from optdesign.study.units import DAY_S, HOUR_S

_SPREADSHEET_DAY_ZERO = date(1899, 12, 30).toordinal()
_UNIX_DAY_ZERO = date(1970, 1, 1).toordinal()
_CLEARLY_LONGER = 3
_FEWEST_ELAPSED = 20


class Stamps:
    """Gathers time stamps row by row. Each date is parsed once, and all are put in the zone of the first."""

    def __init__(self, sort: str) -> None:
        """`sort` is that of a `Layout`."""
        self._sort, self._offset_s = sort, 0.0
        self._texts: dict[str, int] = {}
        self._codes, self._clocks_s, self._numbers = array("i"), array("d"), array("d")

    def add(self, stamp: object, time: object = None) -> bool:
        """Keep a stamp, if it is one. `time` is the cell beside a date that holds its time of day."""
        day, (clock_s, offset_s) = split_stamp(stamp) if self._sort == "dated" else ("", time_of_day(stamp))
        number = math.nan
        if time is not None:
            number = plain_number(time)
            # Some exports leave out the time at midnight.
            clock_s, offset_s = time_of_day(time) if math.isnan(number) and str(time).strip() else (0.0, 0.0)
        if math.isnan(clock_s):
            return False
        code = self._texts.get(day)
        if code is None:
            if self._sort == "dated" and not days_of(day):
                return False
            code = self._texts[day] = len(self._texts)
        if not self._codes:
            self._offset_s = offset_s
        self._codes.append(code)
        self._clocks_s.append(clock_s + self._offset_s)
        if time is not None:
            self._numbers.append(number)
        return True

    def seconds(self, date_order: str | None, unit_s: float | None) -> Array:
        """From the start of year 1; or, where there are no dates, from the first midnight."""
        clocks_s, numbers = np.asarray(self._clocks_s), np.asarray(self._numbers)
        if self._sort != "dated":
            return np.unwrap(clocks_s / 60, period=HOUR_S) if self._sort == "minutes" else _undated(clocks_s)
        midnights_s = self._days(date_order) * DAY_S
        if np.isfinite(numbers).any():
            return _from_numbers(midnights_s, clocks_s, numbers, unit_s)
        return _on_days(midnights_s, clocks_s)

    def _days(self, date_order: str | None) -> Array:
        codes, readings = np.asarray(self._codes), [days_of(text) for text in self._texts]
        orders = [DATE_ORDERS[date_order]] if date_order else list(DATE_ORDERS.values())
        # A date that can be read in only one way, such as 2025-03-04 or 4 March 2025, fits any order.
        for text, days in zip(self._texts, readings, strict=True):
            if not re.search(r"^\s*\d{4}|[^\W\dT].*\d{4}", text) and not (orders := [o for o in orders if o in days]):
                raise InputError(f"the date {quoted(text.strip())} does not fit the others, or logger.date_order.")
        options = [np.array([days.get(order) or min(days.values()) for days in readings]) for order in orders]
        return _likeliest(options, orders, codes, next(iter(self._texts)))[codes]


def _undated(clocks_s: Array) -> Array:
    """Times of day start again each midnight. Elapsed times go on past 24 h."""
    if clocks_s.max() <= DAY_S:
        return np.unwrap(clocks_s, period=DAY_S)
    if (steps_s := np.diff(clocks_s)).min() < -DAY_S / 2 and steps_s.max() > 0:
        raise InputError(
            'the times pass 24 h, but then start again. Add the dates; or, for minutes and seconds, put "(mm:ss)" in '
            "the header."
        )
    return clocks_s


def _on_days(midnights_s: Array, clocks_s: Array) -> Array:
    """Past 24 h, a time counts on from its date, or was filled down and repeats what the date says."""
    if clocks_s.max() < DAY_S:
        return midnights_s + clocks_s
    return min(midnights_s + clocks_s, midnights_s + clocks_s % DAY_S, key=lambda times: np.abs(np.diff(times)).sum())


def _from_numbers(midnights_s: Array, clocks_s: Array, numbers: Array, unit_s: float | None) -> Array:
    """Half past eight may be 8.5, 8.30, 830, 83000 or 0.354. The right reading gives the most even steps."""
    known = np.nan_to_num(numbers)
    readings_s = [known * unit_s] if unit_s else []
    readings_s += [known * DAY_S] if known.max() <= 1 or np.all(np.diff(known) >= 0) else []
    readings_s += [known * HOUR_S] if known.max() <= 24 else []
    for digits in (np.round(known * 1e4), known * 100, known):
        hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
        if hours.max() <= 24 and max(minutes.max(), seconds.max()) < 60:
            readings_s.append(hours * HOUR_S + minutes * 60 + seconds)
    options = [_on_days(midnights_s, np.where(np.isnan(numbers), clocks_s, np.round(each, 2))) for each in readings_s]
    options = [each for each in options if np.abs(each - midnights_s).max() <= DAY_S]
    if not options or _evenness(best := max(options, key=_evenness)) < 0.5:
        raise InputError("the times beside the dates are plain numbers of no known form. Write them like 06:30.")
    return best


def _evenness(times_s: Array) -> float:
    """The share of the log's span that its usual step fills."""
    steps_s = np.diff(np.unique(times_s))
    if not len(steps_s):
        return 0.0
    return round(float(steps_s[np.abs(steps_s / np.median(steps_s) - 1) < 0.1].sum() / steps_s.sum()), 6)


def _likeliest(options: list[Array], orders: list[str], codes: Array, example: str) -> Array:
    """The reading of the dates in which one day follows another, where the others jump by months."""
    spans = [np.diff(np.sort(days)).sum() for days in options]
    best = options[int(np.argmin(spans))]
    # With a row a day and few days, they could as well be the firsts of the months.
    steps_show_it = len(codes) > 2 * len(best) or len(best) > 12
    for days, span, order in zip(options, spans, orders, strict=True):
        same = np.array_equal(days - days[0], best - best[0])
        if not (same or (span > _CLEARLY_LONGER * min(spans) and (steps_show_it or order == "ymd"))):
            raise InputError(
                f"in dates such as {quoted(example.strip())} the day cannot be told from the month. "
                'Set logger.date_order to "day first" or "month first".'
            )
    return best


def counted_seconds(numbers: Array, unit_s: float | None) -> Array:
    """Times given as numbers: elapsed, in a stated unit; a spreadsheet's day numbers; or Unix time."""
    if unit_s and (len(numbers) < _FEWEST_ELAPSED or np.any(np.diff(numbers) < 0)):
        raise InputError(
            'the times are too few for a log, or do not rise. If they are hours a year, head them "hours".'
        )
    for scale_s in (unit_s,) if unit_s else (1, 1e-3):
        if numbers.min() * scale_s > 5e8 and numbers.max() * scale_s < 5e9 and scale_s <= 1:
            return numbers * scale_s + _UNIX_DAY_ZERO * DAY_S
    if unit_s:
        return numbers * unit_s
    if numbers.min() > 2e4 and numbers.max() < 8e4 and np.any(numbers % 1):
        return np.round((numbers + _SPREADSHEET_DAY_ZERO) * DAY_S)
    raise InputError('the times are plain numbers. Put their unit in the header, as "time (s)".')


def could_change_clocks(time_s: float) -> bool:
    """Whether this is early on a Sunday in spring or autumn."""
    day, clock_s = divmod(time_s + HOUR_S, DAY_S)
    if not _UNIX_DAY_ZERO < day < date.max.toordinal():
        return False
    when = date.fromordinal(int(day))
    return when.isoweekday() == 7 and when.month in (3, 4, 9, 10, 11) and clock_s <= 5 * HOUR_S
