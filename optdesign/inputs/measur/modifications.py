"""MEASUR's modifications as measures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from optdesign.inputs.findings import quoted
from optdesign.inputs.measur.compressors import Station, sequencer_band
from optdesign.inputs.measur.fields import Field, distinct_names
from optdesign.inputs.measur.profile import Profile
from optdesign.study.units import HOUR_S, Kind

_NOT_CHOSEN = 100
"""The `order` of an opportunity that is not part of its modification."""
_UNMAPPED = {
    "adjustCascadingSetPoints": "new cascade set points. Try them in a copy of as-built.toml",
    "reduceRuntime": "reduced run time. Use shut_off or shutdown_timer in a measure",
    "replaceCompressor": "replacing compressors. Use add and remove in a measure",
}


@dataclass(frozen=True)
class Opportunity:
    name: str
    keys: dict[str, str]
    cost: float | None
    storage_m3: float = 0.0
    source: str = ""
    is_alternative: bool = False
    """An earlier modification does the same job in another way, so to count both would count a saving twice."""


def read_opportunities(data: Field, station: Station, profile: Profile, notes: list[str]) -> list[Opportunity]:
    found: list[Opportunity] = []
    modifications, first_with = data["modifications"].items(), dict[str, str]()
    sources = distinct_names((each["name"].text() for each in modifications), "Modification")
    for modification, source in zip(modifications, sources, strict=True):
        own: list[str] = []
        for key in sorted(modification.entries()):
            chosen = modification[key]
            if not isinstance(chosen.value, dict) or chosen["order"].optional() in (None, _NOT_CHOSEN):
                continue
            for each in _opportunities(key, chosen, station, profile, own):
                if any(
                    replace(other, source="", is_alternative=False) == each for other in found if other.source != source
                ):
                    continue
                is_alternative = first_with.setdefault(key, source) != source
                found.append(replace(each, source=source, is_alternative=is_alternative))
                if is_alternative:
                    own.append(
                        f"{quoted(each.name)} is an alternative to what {quoted(first_with[key])} does, so it is "
                        "commented out in study.toml. Use one or the other."
                    )
        notes += [f"{source}: {note}" for note in own]
    if modifications:
        notes.append(
            "MEASUR's flow reallocation, with its cost, and its order of measures are not carried over. MEASUR "
            "reallocates the flow in every modification, so its savings are not comparable with the audit's."
        )
    names = distinct_names((f"{each.name} - {each.source}" if each.is_alternative else each.name for each in found), "")
    return [replace(each, name=name) for each, name in zip(found, names, strict=True)]


def _opportunities(
    key: str, chosen: Field, station: Station, profile: Profile, notes: list[str]
) -> Iterator[Opportunity]:
    cost, text = chosen["implementationCost"].optional(), chosen.units.text
    if key == "reduceAirLeaks":
        if (share := chosen["leakReduction"].number(Kind.RATIO)) > 1:
            chosen["leakReduction"].refuse("this is more than 100 % of the leaks.")
        flow = text(chosen["leakFlow"].number(Kind.FLOW) * share, Kind.FLOW)
        yield Opportunity("Repair leaks", {"leak_reduction": flow}, cost)
    elif key == "reduceSystemAirPressure":
        drop_pa = chosen["averageSystemPressureReduction"].number(Kind.PRESSURE_DIFFERENCE)
        yield Opportunity("Lower pressure", {"pressure_reduction": text(drop_pa, Kind.PRESSURE_DIFFERENCE)}, cost)
    elif key == "addPrimaryReceiverVolume":
        if volume_m3 := chosen["increasedVolume"].optional(Kind.VOLUME):
            notes.append("the added receiver's price in receivers.csv is the measure's whole cost, and not a quote.")
            yield Opportunity("More storage", {}, cost, volume_m3)
        else:
            notes.append("the added storage has no volume, and is left out.")
    elif key == "useAutomaticSequencer":
        keys = {"strategy": "sequencer"}
        if (drop_pa := station.cut_in_pag - sequencer_band(chosen)[0]) > 1:
            keys["pressure_reduction"] = text(drop_pa, Kind.PRESSURE_DIFFERENCE)
        notes.append(
            "the sequencer's band, order and timers are not carried over. It works from its own cut-in or the "
            "plant's lowest, whichever is lower."
        )
        yield Opportunity("Sequencer", keys, cost)
    elif key == "improveEndUseEfficiency":
        for item in chosen["endUseEfficiencyItems"].items():
            yield from _end_use_saving(item, profile, notes)
    else:
        notes.append(f"not carried over: {_UNMAPPED.get(key, quoted(key))}.")


def _end_use_saving(item: Field, profile: Profile, notes: list[str]) -> Iterator[Opportunity]:
    """A measure cuts one flow from every working hour, so a cut that varies becomes its mean."""
    name = item["name"].text() or "End-use efficiency"
    if item["substituteAuxiliaryEquipment"].flag() and item["equipmentDemand"].optional():
        notes.append(f"{quoted(name)} is left out, since a measure cannot count the power of its substitute equipment.")
        return
    is_fixed = item["reductionType"].choice(("Fixed", "Variable")) == "Fixed"
    stated = {each["dayTypeId"].text(): each["data"].items() for each in item["reductionData"].items()}
    cuts_m3_s: list[float] = []
    for day_type in profile.day_types:
        rows = {each["hourInterval"].number(): each for each in stated.get(day_type.id, [])}
        for step in (step for step, readings in enumerate(day_type.readings) if any(readings)):
            row, cut_m3_s = rows.get(step * profile.step_s / HOUR_S), 0.0
            if row and is_fixed:
                cut_m3_s = item["airflowReduction"].number(Kind.FLOW) * row["applyReduction"].flag()
            elif row:
                cut_m3_s = row["reductionAmount"].optional(Kind.FLOW) or 0.0
            cuts_m3_s += [cut_m3_s] * day_type.days
    if not any(cuts_m3_s):
        notes.append(f"{quoted(name)} saves no air in any working hour, and is left out.")
        return
    if len(set(cuts_m3_s)) > 1:
        notes.append(f"{quoted(name)} varies by the hour, and is taken as its mean. The peak's saving may differ.")
    flow = item.units.text(sum(cuts_m3_s) / len(cuts_m3_s), Kind.FLOW)
    yield Opportunity(name, {"demand_reduction": flow}, item["implementationCost"].optional())
