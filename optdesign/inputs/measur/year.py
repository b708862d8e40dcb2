"""Day types laid on a made-up calendar, since a log has dates and stands for a whole year."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from optdesign.inputs.findings import quoted
from optdesign.inputs.measur.profile import YEAR_DAYS, DayType, Profile
from optdesign.study.measures import DAYS
from optdesign.study.units import DAY_S, HOUR_S

_START = datetime(2001, 1, 1)
"""A Monday, in a year of 365 days that nobody will take for that of the survey."""
_WEEKDAYS, _SATURDAY, _SUNDAY = (0, 1, 2, 3, 4), (5,), (6,)
_DAY = r"\b(mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|(?:s|nes|rs|ur)?days?)?\b"


def laid_out(day_types: Sequence[DayType], notes: list[str]) -> list[DayType | None]:
    """The type of each day of the year, or `None` where the plant is off."""
    places: list[int | None] = [None] * YEAR_DAYS

    def free(weekdays: Sequence[int]) -> list[int]:
        return [day for day, taken in enumerate(places) if taken is None and day % 7 in weekdays]

    def spread(place: int, days: list[int]) -> None:
        count = min(day_types[place].days - places.count(place), len(days))
        for step in range(count):
            places[days[step * len(days) // count]] = place

    named = [_weekdays_in(each.name) for each in day_types]
    for place in sorted(range(len(day_types)), key=lambda at: len(named[at])):
        spread(place, free(named[place]))
    for place in sorted(range(len(day_types)), key=lambda at: -day_types[at].days):
        left = day_types[place].days - places.count(place)
        fitting = [days for days in map(free, (_WEEKDAYS, _SATURDAY + _SUNDAY)) if len(days) >= left]
        for days in (
            [min(fitting, key=len)] if fitting and not named[place] else map(free, (_WEEKDAYS, _SATURDAY, _SUNDAY))
        ):
            spread(place, days)

    def told(place: int) -> str:
        weekdays = sorted({day % 7 for day, own in enumerate(places) if own == place})
        return f"{quoted(day_types[place].name)}, {day_types[place].days} days on {' '.join(DAYS[n] for n in weekdays)}"

    off = f" The other {places.count(None)} days are switched off." if None in places else ""
    notes.append(
        f"The dates in log.csv are made up. MEASUR has only day types, which are laid on the year {_START.year}: "
        f"{'; '.join(map(told, range(len(day_types))))}.{off} Check those weekdays before you use shut_off. The "
        "days of a type are all alike, so short peaks are missing, and the fit on days left out is no independent "
        "test."
    )
    return [None if place is None else day_types[place] for place in places]


def log_rows(profile: Profile, year: Sequence[DayType | None]) -> Iterator[tuple[datetime, Sequence[float]]]:
    """At least one an hour, so that times of day keep their meaning."""
    step_s, off = min(profile.step_s, HOUR_S), [0.0] * len(profile.day_types[0].readings[0])
    for day, day_type in enumerate(year):
        for time_s in range(0, round(DAY_S), round(step_s)):
            readings = day_type.readings[int(time_s // profile.step_s)] if day_type else off
            yield _START + timedelta(days=day, seconds=time_s), readings


def _weekdays_in(name: str) -> tuple[int, ...]:
    """
    >>> [_weekdays_in(name) for name in ("Weekend", "Mon-Thu", "Saturdays", "Monthly wash")]
    [(5, 6), (0, 1, 2, 3), (5,), ()]
    """
    words = re.sub(r"week ?days?", "mon-fri", re.sub(r"week ?ends?", "sat-sun", name.casefold()))
    days: set[int] = set()
    for ends in re.findall(rf"{_DAY}(?: ?(?:-|to|through) ?{_DAY})?", words):
        first, last = (DAYS.index((day or ends[0]).title()) for day in ends)
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return tuple(sorted(days))
