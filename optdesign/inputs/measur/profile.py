"""MEASUR's system profile: each day type's readings, through one day."""

import math
from dataclasses import dataclass

from optdesign.inputs.findings import quoted
from optdesign.inputs.measur.compressors import Owned, Station
from optdesign.inputs.measur.fields import Field
from optdesign.study.units import DAY_S, HOUR_S, Kind

YEAR_DAYS = 365
_OF_POWER, _OF_FLOW = ("power", "percentPower", "powerFactor"), ("airflow", "percentCapacity")
_ONE_SORT = "Give all day types in power or all in flow in MEASUR, and export again."
_INTERVALS_H = 0.25, 0.5, 1, 2, 24


@dataclass(frozen=True)
class DayType:
    id: str
    name: str
    days: int
    readings: tuple[tuple[float, ...], ...]
    """For each step of the day, each compressor's power in W or flow in m³/s."""


@dataclass(frozen=True)
class Profile:
    is_power: bool
    step_s: float
    day_types: tuple[DayType, ...]

    def mean(self, values: dict[str, float]) -> float:
        """Over the working days, of values by day type."""
        days = {each.id: each.days for each in self.day_types if each.id in values and any(map(any, each.readings))}
        return sum(values[name] * count for name, count in days.items()) / (sum(days.values()) or 1)


def read_profile(data: Field, station: Station, notes: list[str]) -> Profile:
    setup, listing = data["systemProfile"]["systemProfileSetup"], data["compressedAirDayTypes"]
    step_s = setup["dataInterval"].choice(_INTERVALS_H) * HOUR_S
    used = [(each, days) for each in listing.items() if (days := _days(each, notes))]
    if not 0 < (total := sum(days for _, days in used)) <= YEAR_DAYS:
        listing.refuse(f"the day types add up to {total:,} days, but from 1 to {YEAR_DAYS} are needed.")
    sorts = [
        (each if each["profileDataType"].value else setup)["profileDataType"].choice(_OF_POWER + _OF_FLOW)
        for each, _ in used
    ]
    is_power, day_types = set(sorts) <= set(_OF_POWER), []
    for (each, days), sort in zip(used, sorts, strict=True):
        name, rows = each["name"].text(), [_rows(data, each, unit, step_s) for unit in station.owned]
        is_derived = sort in _OF_POWER and not is_power
        columns = [
            [_reading(row, "airflow" if is_derived else sort, unit) for row in own]
            for unit, own in zip(station.owned, rows, strict=True)
        ]
        if is_derived:
            if not any(map(any, columns)):
                each.refuse("this is in power, with no airflow, and other day types are in flow.", _ONE_SORT)
            notes.append(f"The day types mix power and flow, so {quoted(name)} has the flows that MEASUR calculated.")
        if len(stored := _summary(data, each, station.owned[0])["profileSummaryData"].items()) > len(rows[0]):
            notes.append(f"{quoted(name)} has {len(stored)} readings a day. Only those on its interval are read.")
        day_types.append(DayType(each["dayTypeId"].text(), name, days, tuple(zip(*columns, strict=True))))
    if not any(any(step) for each in day_types for step in each.readings):
        data["systemProfile"].refuse("no compressor ever runs.", "Complete the profile in MEASUR, and export again.")
    notes += _what_it_holds(is_power, sorts, station)
    return Profile(is_power, step_s, tuple(day_types))


def _what_it_holds(is_power: bool, sorts: list[str], station: Station) -> list[str]:
    if not is_power:
        return [
            "The log holds the station's flow. MEASUR's powers are calculated, not metered, so they are left out and "
            "the model is not calibrated. A time with no flow is taken as switched off."
        ]
    found = [
        "The log holds each compressor's power, which is taken as metered. The flows are inferred afresh from it, and "
        "may differ from MEASUR's."
    ]
    if "percentPower" in sorts and not station.is_cascade:
        found.append(
            "Percent power is of the inventory's full-load power, and not restated at the sequencer's pressure."
        )
    return found


def _days(day_type: Field, notes: list[str]) -> int:
    stated, name = day_type["numberOfDays"].number(), quoted(day_type["name"].text())
    if not (days := round(stated)):
        notes.append(f"The day type {name} has no days, and is left out.")
    elif days != stated:
        notes.append(f"The {stated:g} days of {name} are rounded to {days}.")
    return days


def _summary(data: Field, day_type: Field, unit: Owned) -> Field:
    summaries, wanted = data["systemProfile"]["profileSummary"], (day_type["dayTypeId"].text(), unit.item_id)
    found = [each for each in summaries.items() if (each["dayTypeId"].text(), each["compressorId"].text()) == wanted]
    if len(found) != 1:
        summaries.refuse(
            f"{quoted(unit.unit.id)} has {len(found) or 'no'} profiles for {quoted(day_type['name'].text())}, but "
            "needs one."
        )
    return found[0]


def _rows(data: Field, day_type: Field, unit: Owned, step_s: float) -> list[Field]:
    stored = _summary(data, day_type, unit)["profileSummaryData"]
    rows = {each["timeInterval"].number() * HOUR_S: each for each in stored.items()}
    starts_s = [step * step_s for step in range(round(DAY_S / step_s))]
    if missing_s := [start_s for start_s in starts_s if start_s not in rows]:
        stored.refuse(f"{quoted(unit.unit.id)} has no reading at hour {missing_s[0] / HOUR_S:g}.")
    return [rows[start_s] for start_s in starts_s]


def _reading(row: Field, sort: str, owned: Owned) -> float:
    # A unit with no place in the order is off, whatever reading is left in its box.
    if row["order"].optional() == 0:
        return 0.0
    if sort == "powerFactor":
        if (factor := row[sort].number()) > 1:
            row[sort].refuse(f"this is {factor:g}, but a power factor is at most 1.")
        return math.sqrt(3) * row["volts"].number() * row["amps"].number() * factor
    if sort in ("power", "airflow"):
        return row[sort].number(Kind.POWER if sort == "power" else Kind.FLOW)
    return row[sort].number(Kind.RATIO) * (owned.unit.power_w if sort == "percentPower" else owned.unit.capacity_m3_s)
