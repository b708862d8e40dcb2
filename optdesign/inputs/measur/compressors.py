"""MEASUR's inventory of compressors, and how the station is controlled."""

from dataclasses import dataclass

from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.measur.fields import Field, distinct_names
from optdesign.study.compressor import Compressor
from optdesign.study.units import PSI_PA, Kind

SHUTDOWN_S = 600.0
_IMPERIAL_BAND_PA, _METRIC_BAND_PA = 10 * PSI_PA, 70e3
_KINDS_AND_STAGES = {
    1: ("screw", 1),
    2: ("screw", 2),
    3: ("oil-free screw", 2),
    4: ("reciprocating", 1),
    5: ("reciprocating", 2),
    6: ("centrifugal", None),
}
# By MEASUR's number: the control, the performance point of its min flow, and the one of its cut-out.
_CONTROLS = {
    1: ("modulating", "noLoad", "noLoad"),
    2: ("modulating", "unloadPoint", "unloadPoint"),
    3: ("variable displacement", "unloadPoint", "unloadPoint"),
    4: ("load/unload", "", "maxFullFlow"),
    5: ("multi-step", "", "maxFullFlow"),
    6: ("start/stop", "", "maxFullFlow"),
    7: ("blow-off", "blowoff", "blowoff"),
    8: ("auto-dual", "unloadPoint", "unloadPoint"),
    9: ("blow-off", "blowoff", "blowoff"),
    10: ("auto-dual", "unloadPoint", "unloadPoint"),
    11: ("vsd", "turndown", "turndown"),
}
_NEVER_UNLOADED = 1, 6, 7, 9
_CASCADE, _TARGET = "cascading", "targetPressureSequencer"
_OTHER_SEQUENCERS = {
    "baseTrim": "base and trim",
    "loadSharing": "load sharing",
    "isentropicEfficiency": "isentropic efficiency",
}


@dataclass(frozen=True)
class Owned:
    item_id: str
    unit: Compressor
    """Rated at its full-load point, whose pressure is its cut-in."""
    cut_out_pag: float
    shuts_down: bool


@dataclass(frozen=True)
class Station:
    owned: tuple[Owned, ...]
    is_cascade: bool
    cut_in_pag: float
    """The sequencer's, or the lowest in the cascade."""
    band_pa: float
    storage_m3: float


def read_station(data: Field, notes: list[str]) -> Station:
    inventory, system = data["compressorInventoryItems"], data["systemInformation"]
    items = [each for each in inventory.items() if not each["isReplacementCompressor"].flag()]
    if offered := [each["name"].text() for each in inventory.items() if each["isReplacementCompressor"].flag()]:
        notes.append(f"Replacement compressors are left out: {listed(offered)}. Add them to a catalog, with prices.")
    if not items:
        inventory.refuse("no compressors are listed.", "Complete the inventory in MEASUR, and export again.")
    names = distinct_names((each["name"].text() for each in items), "Compressor")
    owned = tuple(_owned(item, name, notes) for item, name in zip(items, names, strict=True))
    if len({each.item_id for each in owned} - {""}) < len(owned):
        inventory.refuse("each compressor needs an itemId of its own.")
    notes.append(
        "The compressors are as MEASUR's performance points have them, which may be its generic estimates and not a "
        "maker's data. Check compressors.csv against the data sheets. The change of capacity with pressure, the sump "
        "pressure and the motor's efficiency are not carried over."
    )
    if timed := [each.unit.id for each in owned if each.shuts_down]:
        notes.append(
            f"MEASUR says that a shutdown timer is fitted, but not its setting. {SHUTDOWN_S / 60:g} min is assumed "
            f"for {listed(timed, 20)}. Correct it in as-built.toml."
        )
    if not (storage_m3 := system["totalAirStorage"].optional(Kind.VOLUME) or 0.0):
        notes.append("No storage is given. Add the receivers to as-built.toml, since part-load power depends on them.")
    return Station(owned, *_control(system, owned, notes), storage_m3)


def _owned(item: Field, name: str, notes: list[str]) -> Owned:
    plate, points, controls = item["nameplateData"], item["performancePoints"], item["compressorControls"]
    if name != item["name"].text():
        notes.append(f"The compressor {quoted(item['name'].text())} is named {quoted(name)} here.")
    kind, stages = _KINDS_AND_STAGES[plate["compressorType"].choice(_KINDS_AND_STAGES)]
    control, lowest, highest = _CONTROLS[code := controls["controlType"].choice(_CONTROLS)]
    full, unloads = points["fullLoad"], code not in _NEVER_UNLOADED
    cut_in_pag, capacity_m3_s = (
        full["dischargePressure"].positive(Kind.GAUGE_PRESSURE),
        full["airflow"].positive(Kind.FLOW),
    )
    cut_out_pag = points[highest]["dischargePressure"].optional(Kind.GAUGE_PRESSURE) or 0.0
    if cut_out_pag <= cut_in_pag:
        band_pa = _METRIC_BAND_PA if item.units.is_metric else _IMPERIAL_BAND_PA
        cut_out_pag, band = cut_in_pag + band_pa, item.units.text(band_pa, Kind.PRESSURE_DIFFERENCE)
        notes.append(f"{quoted(name)} has no cut-out above its full-load pressure, so a band of {band} is assumed.")
    min_m3_s = min_w = None
    if lowest:
        min_m3_s = 0.0 if lowest == "noLoad" else points[lowest]["airflow"].number(Kind.FLOW)
        min_w = points[lowest]["power"].positive(Kind.POWER)
    if lowest == "unloadPoint" and kind == "screw" and (min_m3_s or 0) >= capacity_m3_s:
        control, min_m3_s, min_w = "load/unload", None, None
        notes.append(f"{quoted(name)} unloads at its full capacity, so it is taken as load/unload.")
    if control == "multi-step":
        notes.append(f"The steps of {quoted(name)} are not carried over. Give its min flow and min flow power.")
    middle = points["midTurndown"]
    has_middle = control == "vsd" and middle["airflow"].value is not None
    limits = plate["fullLoadOperatingPressure"], item["designDetails"]["maxFullFlowPressure"]
    unit = Compressor(
        id=name,
        price=0.0,
        kind=kind,
        control=control,
        stages=stages,
        motor_power_w=plate["motorPower"].optional(Kind.POWER, "kW" if item.units.is_metric else "hp") or None,
        capacity_m3_s=capacity_m3_s,
        pressure_pag=cut_in_pag,
        max_pressure_pag=max(cut_out_pag, *(each.optional(Kind.GAUGE_PRESSURE) or 0.0 for each in limits)),
        power_w=full["power"].positive(Kind.POWER),
        unloaded_power_w=points["noLoad"]["power"].optional(Kind.POWER) if unloads else None,
        min_flow_m3_s=min_m3_s,
        min_flow_power_w=min_w,
        part_load=((middle["airflow"].number(Kind.FLOW), middle["power"].positive(Kind.POWER)),) if has_middle else (),
        # MEASUR keeps a blowdown time for machines that have no sump, and does not use it.
        blowdown_s=item["designDetails"]["blowdownTime"].optional(Kind.TIME) if unloads and kind == "screw" else None,
    )
    return Owned(item["itemId"].text(), unit, cut_out_pag, unloads and controls["automaticShutdown"].flag())


def _control(system: Field, owned: tuple[Owned, ...], notes: list[str]) -> tuple[bool, float, float]:
    """Whether it is a cascade, and its cut-in and band."""
    stated = system["multiCompressorSystemControls"]
    if stated.value is None:
        mode = _TARGET if system["isSequencerUsed"].flag() else _CASCADE
    else:
        mode = stated.choice((_CASCADE, _TARGET, *_OTHER_SEQUENCERS))
    if mode != _CASCADE:
        notes.append(
            "The sequencer is taken to be ideal. The order in which MEASUR runs the units is not carried over."
        )
    if mode == _TARGET:
        return False, *sequencer_band(system)
    if mode in _OTHER_SEQUENCERS:
        notes.append(
            f"Control by {_OTHER_SEQUENCERS[mode]} is taken as a sequencer, on the band of the unit that is set lowest."
        )
    last = min(owned, key=lambda each: (each.unit.pressure_pag, each.cut_out_pag))
    return mode == _CASCADE, last.unit.pressure_pag, last.cut_out_pag - last.unit.pressure_pag


def sequencer_band(sequencer: Field) -> tuple[float, float]:
    """Its cut-in and band. MEASUR's variance is to either side of the target."""
    target_pag = sequencer["targetPressure"].positive(Kind.GAUGE_PRESSURE)
    if (variance_pa := sequencer["variance"].positive(Kind.PRESSURE_DIFFERENCE)) >= target_pag:
        sequencer["variance"].refuse("this is not below the target pressure.")
    return target_pag - variance_pa, 2 * variance_pa
