"""A log's dates and times, as seconds."""

import math
import re
from array import array
from datetime import date
from functools import lru_cache

import numpy as np

from optdesign.inputs.findings import quoted
from optdesign.inputs.logs.keys import DATE_ORDERS
from optdesign.physics.air import Array
from optdesign.study.errors import InputError
from optdesign.study.log import DAY_S
from optdesign.study.units import HOUR_S

_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s?(?:[ap]\.?\s?m\b\.?)?\s?[a-z]{0,4}\s?(?:[-+]\d\d?:?\d?\d?)?)",
    re.IGNORECASE | re.ASCII,
)
_CLOCK_PARTS = re.compile(r"(\d+):(\d\d)(?::([\d.]+))?(?:([ap])\.?m\.?)?([a-z]*)(?:([-+])(\d\d?):?(\d\d)?)?")
_SUMMER_ZONES = re.compile(r"[a-z]{1,2}dt|[cew]est|bst|mesz")
_MONTHS = (
    "jan ene gen", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aoû ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic",
)  # fmt: skip
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30).toordinal()
_UNIX_DAY_ZERO = date(1970, 1, 1).toordinal()
_CLEARLY_LONGER = 3
_FEWEST_ELAPSED = 20


@lru_cache(maxsize=1 << 17)
def _clock_s(text: str) -> tuple[float, float]:
    """Seconds since midnight, less the offset of its zone, and that offset. NaN if it is no time of day."""
    parts = _CLOCK_PARTS.fullmatch("".join(text.casefold().replace(",", ".").split()))
    if not parts:
        return math.nan, 0.0
    hour, minute, second = int(parts[1]), int(parts[2]), float(parts[3] or 0)
    if hour > (12 if parts[4] else 24) or minute > 59 or second > 60:
        return math.nan, 0.0
    if parts[4]:
        hour = hour % 12 + 12 * (parts[4] == "p")
    offset_h = float(bool(_SUMMER_ZONES.fullmatch(parts[5])))
    if parts[6]:
        offset_h = (int(parts[7]) + int(parts[8] or 0) / 60) * (-1 if parts[6] == "-" else 1)
    return (hour - offset_h) * HOUR_S + minute * 60 + second, offset_h * HOUR_S


@lru_cache(maxsize=1 << 14)
def _days(text: str) -> dict[str, int]:
    """The day's number under each order of day, month and year in which the text is a date."""
    text = text.casefold().strip(" ,\ufeff").removesuffix("t")
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    if len(text) > 40 or re.search(r"[;|\t]|\d,\d", text):
        return {}
    parts: list[str | int] = []
    for word in re.findall(r"[0-9]+|[^\W\d]+", text):
        if word[0] in "0123456789":
            parts.append(word)
        else:
            parts += [month for month, names in enumerate(_MONTHS, 1) if word.startswith(tuple(names.split()))][:1]
    days = {}
    for order in DATE_ORDERS.values() if len(parts) == 3 else ():
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if isinstance(year, str) and isinstance(day, str) and len(year) in (2, 4) and len(day) <= 2:
            try:
                days[order] = date(int(year) + 2000 * (len(year) == 2), int(month), int(day)).toordinal()
            except (ValueError, OverflowError):
                continue
    return days


def _split(text: str) -> tuple[str, float, float]:
    parts = _CLOCK.split(text.replace("\u202f", " ").replace("\xa0", " "), 1)
    return (text, 0.0, 0.0) if len(parts) == 1 else (parts[0] + parts[2], *_clock_s(parts[1]))


def parts_of(cell: object) -> tuple[bool, bool]:
    """Whether a cell holds a date, and a time of day, and nothing else.

    >>> parts_of("03-Mar-25 12:00:00 AM GMT"), parts_of("06:30"), parts_of("Started 06:30")
    ((True, True), (False, True), (False, False))
    """
    text = str(cell).strip()
    day, clock_s, _ = _split(text)
    has_date = bool(_days(day))
    return has_date, day != text and not math.isnan(clock_s) and (has_date or not day)


class Stamps:
    """Gathers time stamps row by row. Each date is parsed once, and all are put in the zone of the first."""

    def __init__(self, dated: bool) -> None:
        self._dated, self._offset_s = dated, 0.0
        self._texts: dict[str, int] = {}
        self._codes, self._clocks_s = array("i"), array("d")

    def add(self, text: str) -> bool:
        """Keep a stamp, if it is one."""
        day, clock_s, offset_s = _split(text)
        code = self._texts.get(day)
        if code is None:
            if not (_days(day) if self._dated else text.strip() and not day.strip()):
                return False
            code = self._texts[day] = len(self._texts)
        if math.isnan(clock_s) or not (self._dated or text):
            return False
        if not self._codes:
            self._offset_s = offset_s
        self._codes.append(code)
        self._clocks_s.append(clock_s + self._offset_s)
        return True

    def seconds(self, date_order: str | None) -> Array:
        """From the start of year 1; or, where there are no dates, from the first midnight."""
        codes, clocks_s = np.asarray(self._codes), np.asarray(self._clocks_s)
        if not self._dated:
            return np.unwrap(clocks_s, period=DAY_S)
        readings = [_days(text) for text in self._texts]
        orders = [DATE_ORDERS[date_order]] if date_order else list(DATE_ORDERS.values())
        # A date that can be read in only one way, such as 2025-03-04 or 4 March 2025, fits any order.
        for text, days in zip(self._texts, readings, strict=True):
            if not re.search(r"^\s*\d{4}|[^\W\dT].*\d{4}", text) and not (orders := [o for o in orders if o in days]):
                raise InputError(f"the date {quoted(text.strip())} does not fit the others, or logger.date_order.")
        options = [np.array([days.get(order) or min(days.values()) for days in readings]) for order in orders]
        return _likeliest(options, orders, codes, next(iter(self._texts)))[codes] * DAY_S + clocks_s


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
    if unit_s:
        return numbers * unit_s
    if numbers.min() > 2e4 and numbers.max() < 8e4 and np.any(numbers % 1):
        return np.round((numbers + _SPREADSHEET_DAY_ZERO) * DAY_S)
    for scale in (1, 1e3):
        if numbers.min() > 5e8 * scale and numbers.max() < 5e9 * scale:
            return numbers / scale + _UNIX_DAY_ZERO * DAY_S
    raise InputError('the times are plain numbers. Put their unit in the header, as "time (s)".')


def could_change_clocks(time_s: float) -> bool:
    """Whether this is early on a Sunday in spring or autumn."""
    day, clock_s = divmod(time_s + HOUR_S, DAY_S)
    if not _UNIX_DAY_ZERO < day < date.max.toordinal():
        return False
    when = date.fromordinal(int(day))
    return when.isoweekday() == 7 and when.month in (3, 4, 9, 10, 11) and clock_s <= 5 * HOUR_S
