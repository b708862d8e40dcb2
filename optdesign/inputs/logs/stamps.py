"""The date and the time of day in one cell of a log."""

import math
import re
from datetime import date
from functools import lru_cache

from optdesign.inputs.logs.keys import DATE_ORDERS
from optdesign.inputs.text.names import tidy
from optdesign.study.units import DAY_S, HOUR_S

Clock = tuple[float, float]
"""Seconds since midnight, less the offset of its zone, and that offset. The first is NaN if it is no time."""

_NO_CLOCK = math.nan, 0.0
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,5}:\d\d(?::\d\d(?:[.,]\d+|:\d{3}(?!\d))?)?\s?(?:[ap]\.?\s?m\b\.?)?\s?[a-z]{0,4}\s?(?:[-+]\d\d?:?\d?\d?)?)",
    re.IGNORECASE | re.ASCII,
)
_CLOCK_PARTS = re.compile(r"(\d+):(\d\d)(?::([\d.]+))?(?:([ap])\.?m\.?)?([a-z]*)(?:([-+])(\d\d?):?(\d\d)?)?")
_SECONDS = r"(\d\d(?:[.,]\d+)?)"
_ENDING = r" ?((?:[ap]\.?m\.?|h|uhr|z|utc)?(?:\+\d{4})?)"
_WITHOUT_COLONS = (
    re.compile(rf"(\d\d)(\d\d){_SECONDS}?{_ENDING}", re.IGNORECASE | re.ASCII),
    re.compile(rf"(\d{{1,3}})(?:(?:[-._]| ?h ?)(\d\d)(?:[-._m]{_SECONDS}s?)?)?{_ENDING}", re.IGNORECASE | re.ASCII),
)
_PLAINLY_A_CLOCK = re.compile(r"\d+(?:([-._])\d\d\1|h)\d\d.*")
_GAP = re.compile(r",? +|[T_-]|(?<=^\d{8})(?=\d{4}$|\d{6}$)")
_ELAPSED_DAYS = re.compile(r"(\d{1,4})(?:\.| ?d(?:ays?)?,?)")
# Spreadsheets and databases keep a time with no date as one in their first days.
_DAY_ZERO = re.compile(r"(?:1899|190[04])([-./])\d\d?\1\d\d?T?|\d\d?([-./])\d\d?\2(?:1899|190[04])")
_SUMMER_ZONES = re.compile(r"[a-z]{1,2}dt|[cew]est|bst|mesz")
_MONTHS = (
    "jan ene gen", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aoû ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic",
)  # fmt: skip


def _text(cell: object) -> str:
    return tidy(cell) if isinstance(cell, float) else str(cell).replace("\u202f", " ").replace("\xa0", " ").strip()


@lru_cache(maxsize=1 << 17)
def _clock(text: str) -> Clock:
    text = re.sub(r"(?<=:\d\d):(?=\d{3})", ".", text)
    parts = _CLOCK_PARTS.fullmatch("".join(text.casefold().replace(",", ".").split()))
    if not parts:
        return _NO_CLOCK
    hour, minute, second = int(parts[1]), int(parts[2]), float(parts[3] or 0)
    if (parts[4] and hour > 12) or minute > 59 or second > 60:
        return _NO_CLOCK
    if parts[4]:
        hour = hour % 12 + 12 * (parts[4] == "p")
    offset_h = float(bool(_SUMMER_ZONES.fullmatch(parts[5])))
    if parts[6]:
        offset_h = (int(parts[7]) + int(parts[8] or 0) / 60) * (-1 if parts[6] == "-" else 1)
    return (hour - offset_h) * HOUR_S + minute * 60 + second, offset_h * HOUR_S


@lru_cache(maxsize=1 << 17)
def _clock_without_colons(text: str) -> Clock:
    parts = next(filter(None, (form.fullmatch(text) for form in _WITHOUT_COLONS)), None)
    return _clock(f"{parts[1]}:{parts[2] or '00'}:{parts[3] or '00'}{parts[4]}") if parts else _NO_CLOCK


@lru_cache(maxsize=1 << 14)
def days_of(text: str) -> dict[str, int]:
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


@lru_cache(maxsize=1 << 14)
def _date_and_elapsed_s(text: str) -> tuple[str, float]:
    """What stands beside a clock is a date, a count of days, or nothing."""
    if elapsed := _ELAPSED_DAYS.fullmatch(text.strip()):
        return "", int(elapsed[1]) * DAY_S
    return "" if _DAY_ZERO.fullmatch(text.strip()) else text, 0.0


def split_stamp(cell: object) -> tuple[str, Clock]:
    """The text of its date, and its clock, which is midnight if it has none.

    >>> split_stamp("2025-06-02_08-30-00"), split_stamp("1 day, 2:00:00")
    (('2025-06-02', (30600.0, 0.0)), ('', (93600.0, 0.0)))
    """
    text = _text(cell)
    if len(parts := _CLOCK.split(text, 1)) > 1:
        (day, elapsed_s), (clock_s, offset_s) = _date_and_elapsed_s(parts[0] + parts[2]), _clock(parts[1])
        return day, (elapsed_s + clock_s, offset_s)
    return _split_without_colons(text)


@lru_cache(maxsize=1 << 10)
def _split_without_colons(text: str) -> tuple[str, Clock]:
    for gap in _GAP.finditer(text[:60]):
        if days_of(text[: gap.start()]) and not math.isnan((clock := _clock_without_colons(text[gap.end() :]))[0]):
            return text[: gap.start()], clock
    if days_of(text):
        return _date_and_elapsed_s(text)[0], (0.0, 0.0)
    return ("", _clock_without_colons(text)) if _PLAINLY_A_CLOCK.fullmatch(text) else (text, (0.0, 0.0))


def parts_of(cell: object) -> tuple[bool, bool]:
    """Whether a cell holds a date, and a time of day, and nothing else.

    >>> parts_of("03-Mar-25 12:00:00 AM GMT"), parts_of("06:30"), parts_of("Started 06:30")
    ((True, True), (False, True), (False, False))
    """
    day, (clock_s, _) = split_stamp(cell)
    has_date = bool(days_of(day))
    return has_date, day != _text(cell) and not math.isnan(clock_s) and (has_date or not day)


@lru_cache(maxsize=1 << 17)
def time_of_day(cell: object) -> Clock:
    """Of a cell in a column of times, where 08-10-12 is no date."""
    text = _text(cell)
    day, clock = split_stamp(text)
    return clock if text and not day.strip() else _clock_without_colons(text)


@lru_cache(maxsize=1 << 17)
def plain_number(cell: object) -> float:
    """NaN, unless it is a time such as 830 or 8.5, which only the rest of its column can explain."""
    number = re.fullmatch(r"(\d+(?:[.,]\d+)?(?:e-\d+)?) ?(?:h|uhr)?", _text(cell), re.IGNORECASE | re.ASCII)
    return float(number[1].replace(",", ".")) if number else math.nan
