"""MEASUR's end uses and leaks, which it has for each day type and a study has once."""

from dataclasses import dataclass

from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.measur.compressors import Station
from optdesign.inputs.measur.fields import Field, distinct_names
from optdesign.inputs.measur.profile import Profile
from optdesign.study.units import Kind

_ASSUMED_PRESSURE, _ASSUMED_LOAD = 0.85, 0.5
"""Of the lowest cut-in, and of the station's capacity."""


@dataclass(frozen=True)
class EndUse:
    name: str
    flow_m3_s: float
    pressure_pag: float
    is_regulated: bool


def read_end_uses(data: Field, station: Station, profile: Profile, notes: list[str]) -> list[EndUse]:
    items, found, assumed_pag = data["endUseData"]["endUses"].items(), [], _ASSUMED_PRESSURE * station.cut_in_pag
    assumed = data.units.text(assumed_pag, Kind.GAUGE_PRESSURE)
    for item, name in zip(items, distinct_names((each["endUseName"].text() for each in items), "Use"), strict=True):
        days = {each["dayTypeId"].text(): each for each in item["dayTypeEndUses"].items()}
        flows_m3_s = {day: each["averageAirflow"].optional(Kind.FLOW) or 0.0 for day, each in days.items()}
        if not (flow_m3_s := profile.mean({each.id: 0.0 for each in profile.day_types} | flows_m3_s)):
            notes.append(f"The end use {quoted(name)} has no airflow, and is left out.")
            continue
        if not (pressure_pag := item["requiredPressure"].optional(Kind.GAUGE_PRESSURE)):
            notes.append(f"The end use {quoted(name)} has no required pressure, so {assumed} is assumed.")
        is_regulated = all(each["regulated"].flag() for day, each in days.items() if flows_m3_s[day])
        found.append(EndUse(name, flow_m3_s, pressure_pag or assumed_pag, is_regulated))
    if not found:
        notes.append(
            f"No end uses are given, so consumers.csv holds a placeholder that needs {assumed}. Replace it: the "
            "critical user decides how far the pressure can be lowered."
        )
        capacity_m3_s = sum(each.unit.capacity_m3_s for each in station.owned)
        return [EndUse("Placeholder", _ASSUMED_LOAD * capacity_m3_s, assumed_pag, True)]
    notes.append(
        "Each end use has its mean flow over the day types, and counts as regulated only if it always is. Locations "
        "and measured pressures are not carried over. The log, not this list, sets the demand."
    )
    if starved := [each.name for each in found if each.pressure_pag > station.cut_in_pag]:
        cut_in = data.units.text(station.cut_in_pag, Kind.GAUGE_PRESSURE)
        notes.append(f"These need more than the lowest cut-in, {cut_in}: {listed(starved)}. Check both pressures.")
    return found


def read_leaks_m3_s(data: Field, profile: Profile, notes: list[str]) -> float | None:
    rates = data["endUseData"]["endUseDayTypeSetup"]["dayTypeLeakRates"].items()
    # A rate of 0 is a box that was never filled in.
    flows_m3_s = {e["dayTypeId"].text(): flow for e in rates if (flow := e["dayTypeLeakRate"].optional(Kind.FLOW))}
    if mean_m3_s := profile.mean(flows_m3_s):
        if len(set(flows_m3_s.values())) > 1:
            each = " and ".join(data.units.text(flow, Kind.FLOW) for flow in flows_m3_s.values())
            notes.append(f"The leaks differ by day type ({each}). The study has their mean over the days.")
        return mean_m3_s
    for modification in data["modifications"].items():
        if flow_m3_s := modification["reduceAirLeaks"]["leakFlow"].optional(Kind.FLOW):
            notes.append(f"The leaks are those of the modification {quoted(modification['name'].text())}.")
            return flow_m3_s
    notes.append("No leak rate is given. Set demand.leakage, or the audit will infer or assume it.")
    return None
