"""What the bid form asks. Its labels are the columns of a table of bids, or their synonyms."""

from dataclasses import dataclass

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.treatment import dryer_inlet_k, needed_filters
from optdesign.inputs.bids.form import AS_CAPACITY, EXCEPTIONS, ITEM_SHEETS
from optdesign.inputs.bids.lines import BIDS
from optdesign.inputs.tables.equipment import FORMS
from optdesign.reports.display import Display
from optdesign.reports.tender.spec_wording import least
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind, shown_unit
from optdesign.study.zones import MAIN

_FLOWS = ("cfm FAD", "m3/min FAD", "m3/h FAD", "l/s FAD", "scfm", "Nm3/h", "Nm3/min")
_UNITS = {
    Kind.FLOW: _FLOWS,
    Kind.GAUGE_PRESSURE: ("psig", "barg", "kPag", "MPag"),
    Kind.PRESSURE_DIFFERENCE: ("psi", "bar", "kPa", "mbar"),
    Kind.POWER: ("kW", "hp"),
    Kind.TEMPERATURE: ("degF", "degC"),
    Kind.VOLUME: ("gal", "m3", "l", "ft3"),
    Kind.DIAMETER: ("in", "mm"),
    Kind.LENGTH: ("ft", "m"),
    Kind.RATIO: ("%",),
    Kind.TIME: ("s",),
}
_PART_LOAD_POINTS = 4
_UNASKED = "The specification calls for no "

_FIRST = {"Model": "Your name for it. Use a column for each model", "Quantity": "How many, standby units included"}
_PRICES = {
    "Price": "For one, in the currency on the sheet Bid",
    "Warranty (years)": "Whole years in which parts and routine service cost the Owner nothing",
    "Maintenance": "For one, a year. Leave it empty if the service contract on the sheet Other covers it",
}
_RATING = {"Max pressure": "Its highest working pressure"}
_ASKED = {
    "Compressors": {
        "Type": 'A "screw" is oil-injected',
        "Control": 'How it follows the load; "vsd" is variable speed, and "auto-dual" a centrifugal that '
        "modulates and then unloads",
        "Capacity": "At full load. Choose FAD for a data sheet's figure to ISO 1217 or CAGI. scfm (1 bar, 20 °C) and "
        "Nm3 (1.01325 bar, 0 °C) are taken as delivered at the site",
        "Rated pressure": "At which the flows and powers here hold",
        "Package power": "All the electric input at full load, with drive and fans. Not the motor's rating",
        "Motor power": "The main motor's nameplate",
        "Max pressure": "The highest cut-out. If this is empty, the rated pressure is taken as the highest",
        "Min pressure": "The lowest cut-in",
        "Unloaded power": "Package power at zero flow; 0 for a unit that stops",
        "Blowdown time": "For the sump to vent after unloading",
        "Min flow": "For a unit that turns down: the minimum flow before it unloads or blows off",
        "Min flow power": "Package power at that flow",
        **{
            f"{label} {point}": guide if point == 1 else ""
            for point in range(1, _PART_LOAD_POINTS + 1)
            for label, guide in (
                ("Flow", "The data sheet's further part-load points"),
                ("Power", "Package power there"),
            )
        },
    },
    "Dryers": {
        "Type": "The last three are desiccant dryers",
        "Capacity": "The standard rating: at an inlet of 100 °F (38 °C) and 100 psig (7 barg)",
        "Site capacity": "What it treats at the real inlet conditions, given above",
        "Dew point": "Pressure dew point",
        "Pressure drop": "At the rated flow",
        "Purge": "The mean over a fixed cycle, as a share of the rated flow: 7.5 for 7.5 %",
        "Peak purge": "The most at any time in the cycle",
        "Power": "Mean electric power over a cycle",
        "Bed diameter": "Of one desiccant tower",
        "Bed depth": "Of one desiccant tower",
        **_RATING,
    },
    "Filters": {
        "Type": "general (3 µm or finer), coalescing (0.01 µm), dust (after desiccant) or carbon (oil vapour)",
        "Capacity": "Rated at 100 psig (7 barg)",
        "Pressure drop": "The mean over an element's life",
        **_RATING,
    },
    "Receivers": {"Volume": "Water volume", **_RATING},
    "Regulators": {
        "Type": "Only a flow controller may carry all the air of a plant",
        "Capacity": "Rated at an inlet of 100 psig (7 barg)",
        "Pressure drop": "The least that it needs at that flow",
        "Max pressure": "The highest at its inlet",
    },
}
_OF_A_BOOSTER = {"Inlet pressure": "For a booster only: the inlet at which its flows and powers here hold"}

MOTOR_COLUMNS = (
    "Equipment",
    "Duty",
    "Number",
    "Rating (kW or hp)",
    "Voltage (V)",
    "Full-load current (A)",
    "Enclosure",
    "Efficiency class",
    "Starter or drive",
)
QUESTIONS = (
    "Aftercoolers: their type, approach, and need for cooling air or water",
    "Controls: how the units are sequenced, the pressure band, and the signals to the plant",
    "Dryers: the cycle, the bypass, and the price and saving of dew-point control",
    "Drains and separator: their types, and the oil left in the water",
    "Service: the running hours, intervals, parts and labour rates that your figures assume",
    "Service: the nearest workshop, its response time, and the life and cost of an overhaul",
    "Warranty: what it covers, and on what conditions",
    "Noise, weights and dimensions",
    "Options, with their prices",
    EXCEPTIONS,
)


@dataclass(frozen=True)
class Figure:
    """One row of a sheet of items. The first of its `units` is the one filled in."""

    label: str
    guide: str
    units: tuple[str, ...]
    choices: tuple[str, ...]
    is_text: bool


def sheets(reference: Evaluated) -> list[str]:
    return [sheet for sheet in ITEM_SHEETS if _parts(sheet, reference)]


def figures(sheet: str, reference: Evaluated) -> tuple[str, list[Figure]]:
    """A sheet's opening note, and its rows."""
    own, units, rows = FORMS[ITEM_SHEETS[sheet] + "s"], reference.study.units, []
    parts = _parts(sheet, reference)
    zones, asked = tuple(part.zone or MAIN for part in parts), dict(_FIRST)
    if reference.design.zones:
        asked["Zone"] = f"Which it is for: {' or '.join(zones)}. A model that serves two zones takes two columns"
    for label, guide in _ASKED[sheet].items():
        asked[label] = guide
        if label == "Rated pressure" and any(part.study.inlet_pag for part in parts):
            asked |= _OF_A_BOOSTER
    for label, guide in (asked | _PRICES).items():
        heading = BIDS.heading(label)
        assert heading, label
        spec = own.specs.get(heading.key) or BIDS.spec(heading.key)
        usual = shown_unit(spec.kind, units)
        if spec.kind is Kind.FLOW:
            is_rating = sheet != "Compressors" and heading.key == "capacity"
            usual = ("scfm" if units == "us" else "Nm3/h") if is_rating else f"{usual} FAD"
            usual = AS_CAPACITY if sheet == "Compressors" and heading.key != "capacity" else usual
        elif heading.key == "motor power" and units == "us":
            usual = "hp"
        listed_units = tuple(dict.fromkeys([usual, *_UNITS[spec.kind]])) if spec.kind in _UNITS else ()
        is_needed = spec.required or heading.key in ("count", "kind", "zone")
        choices = zones if heading.key == "zone" else spec.choices
        rows.append(Figure(label + " *" * is_needed, guide, listed_units, choices, spec.kind is Kind.TEXT))
    notes = {zone: _note(sheet, part) for zone, part in zip(zones, parts, strict=True)}
    if len({*notes.values()}) > 1 or parts[0].zone:
        note = " ".join(f'Zone "{zone}": {note}' for zone, note in notes.items())
    else:
        note = notes[MAIN]
    is_unasked = all(note.startswith(_UNASKED) for note in notes.values())
    opening = "Copy the figures from the data sheet. " * (sheet == "Compressors")
    return opening + note + " This sheet may stay empty." * is_unasked, rows


def _parts(sheet: str, reference: Evaluated) -> list[Evaluation]:
    """Those that may have a sheet's items."""
    return [part for part in reference.parts if part.is_regulated == (sheet == "Regulators")]


def _note(sheet: str, reference: Evaluation) -> str:
    study, display = reference.study, Display.of(reference.study)
    flow = least(display, reference.design_m3_s, Kind.FLOW) + (" at the site" if display.shown.flow_state else " FAD")
    if sheet == "Compressors":
        inlet = f" Rate its boosters at an inlet of {display.text(study.inlet_pag, Kind.GAUGE_PRESSURE)}."
        return f"The design flow is {flow}, with any dryer purge on top.{inlet * bool(study.inlet_pag)}"
    if sheet == "Regulators":
        return f"The design flow is {flow}, at {display.text(reference.design.set_pressure_pag, Kind.GAUGE_PRESSURE)}."
    if sheet == "Dryers" and reference.treatment.dryers:
        inlet = display.text(dryer_inlet_k(study), Kind.TEMPERATURE)
        pressure = display.text(reference.design.set_pressure_pag, Kind.GAUGE_PRESSURE)
        return f"The real inlet conditions are {inlet} and {pressure}, with {flow} plus the dryer's own purge."
    if sheet == "Filters" and (kinds := needed_filters(study, reference.treatment.has_desiccant)):
        return f"The specification calls for {abridged(kinds)} filters. List each, even if its price is included."
    if sheet == "Receivers":
        return "The specification gives the criteria that size the storage."
    unasked = "line filters, beyond those that come with a dryer" if sheet == "Filters" else "dryer"
    return f"{_UNASKED}{unasked}."
