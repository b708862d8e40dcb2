"""The text of the tables, the design and the measures that an assessment becomes."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence

from optdesign.inputs.measur.compressors import SHUTDOWN_S, Station
from optdesign.inputs.measur.end_uses import EndUse
from optdesign.inputs.measur.fields import Units
from optdesign.inputs.measur.modifications import Opportunity
from optdesign.inputs.measur.profile import DayType, Profile
from optdesign.inputs.measur.year import log_rows
from optdesign.study.design import FORMAT
from optdesign.study.units import Kind

_STORAGE = "existing storage"
Cell = str | tuple[float | None, Kind]


def section(heading: str, keys: Mapping[str, object]) -> str:
    """TOML, without the keys that are `None`."""
    lines = [f"{key} = {literal(value)}\n" for key, value in keys.items() if value is not None]
    return f"\n[{heading}]\n" * bool(heading and lines) + "".join(lines)


def literal(value: object) -> str:
    """For printable text, numbers and lists of them, JSON is TOML too."""
    return json.dumps(value, ensure_ascii=False)


def compressors_csv(station: Station, units: Units) -> str:
    rows: list[dict[str, Cell]] = []
    for unit in (each.unit for each in station.owned):
        middle_m3_s, middle_w = unit.part_load[0] if unit.part_load else (None, None)
        highest_pag = max(unit.highest_cut_out_pag, station.cut_in_pag + station.band_pa)
        rows.append(
            {
                "id": unit.id,
                "for sale": "false",
                "kind": unit.kind,
                "stages": str(unit.stages or ""),
                "control": unit.control,
                "motor power": (unit.motor_power_w, Kind.POWER),
                "capacity": (unit.capacity_m3_s, Kind.FLOW),
                "pressure": (unit.pressure_pag, Kind.GAUGE_PRESSURE),
                "max pressure": (highest_pag, Kind.GAUGE_PRESSURE),
                "power": (unit.power_w, Kind.POWER),
                "unloaded power": (unit.unloaded_power_w, Kind.POWER),
                "min flow": (unit.min_flow_m3_s, Kind.FLOW),
                "min flow power": (unit.min_flow_power_w, Kind.POWER),
                "flow 1": (middle_m3_s, Kind.FLOW),
                "power 1": (middle_w, Kind.POWER),
                "blowdown time": (unit.blowdown_s, Kind.TIME),
            }
        )
    return _table(rows, units)


def receivers_csv(station: Station, opportunities: Sequence[Opportunity], units: Units) -> str:
    """Added storage is for sale at its measure's cost. Without one it is not, or `solve` would have it for nothing."""
    receivers = {_STORAGE: (station.storage_m3, 0.0)}
    for each in opportunities:
        receivers.setdefault(_added(each, units), (each.storage_m3, each.cost or 0.0))
    rows: list[dict[str, Cell]] = [
        {"id": name, "for sale": literal(price > 0), "volume": (volume_m3, Kind.VOLUME), "price": f"{price:.0f}"}
        for name, (volume_m3, price) in receivers.items()
        if volume_m3
    ]
    return _table(rows, units)


def consumers_csv(uses: Sequence[EndUse], units: Units) -> str:
    rows: list[dict[str, Cell]] = [
        {
            "name": each.name,
            "flow": (each.flow_m3_s, Kind.FLOW),
            "pressure": (each.pressure_pag, Kind.GAUGE_PRESSURE),
            "regulated": literal(each.is_regulated),
        }
        for each in uses
    ]
    return _table(rows, units)


def log_headings(station: Station) -> dict[str, str]:
    return {each.unit.id: f"{each.unit.id} power (kW)" for each in station.owned}


def log_csv(station: Station, profile: Profile, year: Sequence[DayType | None], units: Units) -> str:
    kind = Kind.POWER if profile.is_power else Kind.FLOW
    headings = log_headings(station).values() if profile.is_power else [f"Flow ({units.of(kind)})"]
    rows = (
        [f"{time:%Y-%m-%d %H:%M}", *(units.number(each, kind) for each in (own if profile.is_power else [sum(own)]))]
        for time, own in log_rows(profile, year)
    )
    return _csv([["Time", *headings], *rows])


def design_toml(station: Station, units: Units) -> str:
    def level(pressure_pag: float) -> str | None:
        return units.text(pressure_pag, Kind.GAUGE_PRESSURE) if station.is_cascade else None

    band = {
        "set_pressure": units.text(station.cut_in_pag, Kind.GAUGE_PRESSURE),
        "control_band": units.text(station.band_pa, Kind.PRESSURE_DIFFERENCE),
    }
    text = section("", {"format": FORMAT} | ({} if station.is_cascade else band))
    text += section("compressors", {literal(each.unit.id): 1 for each in station.owned})
    text += section("receivers", {literal(_STORAGE): 1 if station.storage_m3 else None})
    text += section("controls", {"strategy": "cascade" if station.is_cascade else "sequencer"})
    for each in station.owned:
        keys = {"cut_in": level(each.unit.pressure_pag), "cut_out": level(each.cut_out_pag)}
        keys["shutdown_timer"] = f"{SHUTDOWN_S / 60:g} min" if each.shuts_down else None
        text += section(f"controls.units.{literal(each.unit.id)}", keys)
    return text.replace(' min"\n', ' min"  # assumed\n')


def measures_toml(opportunities: Sequence[Opportunity], units: Units) -> Iterator[str]:
    for each in opportunities:
        lines = [f"[measures.{literal(each.name)}]  # from {each.source}", *section("", each.keys).splitlines()]
        lines += [f"add = {{ {literal(_added(each, units))} = 1 }}"] * bool(each.storage_m3)
        lines += [] if each.cost is None else [f"cost = {each.cost:.12g}"]
        yield "\n" + "".join(f"{'# ' * each.is_alternative}{line}\n" for line in lines)


def _added(opportunity: Opportunity, units: Units) -> str:
    return f"added {units.text(opportunity.storage_m3, Kind.VOLUME)}"


def _table(rows: Sequence[Mapping[str, Cell]], units: Units) -> str:
    """Without its empty columns."""
    columns = []
    for key, first in rows[0].items() if rows else ():
        cells = [cell if isinstance(cell := row[key], str) else units.number(*cell) for row in rows]
        if any(cells):
            columns.append([key if isinstance(first, str) else f"{key} ({units.of(first[1])})", *cells])
    return _csv(zip(*columns, strict=True))


def _csv(rows: Iterable[Sequence[str]]) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue()
