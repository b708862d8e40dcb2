"""What each column of the logger files measures: the flow, the header's pressure, or the power of what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.logs.headings import ELECTRICAL, OF_AIR, stated_measure
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.layout import Column
from optdesign.inputs.text.names import Names, column_letters, folded
from optdesign.inputs.text.numerals import plain
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

_WHOLE_STATION = re.compile(r"(?<![a-z])(station|total|plant|system|all|sum|gesamt|summe)(?![a-z])")
_HEADER = re.compile(r"(?<![a-z])(header|main|system|plant|network|netz)")


@dataclass
class Roles:
    flow: Column | None = None
    header: Column | None = None
    station_power: Column | None = None
    unit_power: dict[str, Column] = field(default_factory=dict)

    @property
    def used(self) -> list[Column]:
        return [each for each in (self.flow, self.header, self.station_power, *self.unit_power.values()) if each]

    @property
    def needed(self) -> list[Column]:
        """Those that the flow comes from."""
        sources = ([*filter(None, each)] for each in ([self.flow], self.unit_power.values(), [self.station_power]))
        return next(filter(None, sources))


def assign(columns: Sequence[Column], logger: Logger, units: Sequence[str], notes: list[str]) -> Roles:
    """`units` names the compressors that may have been logged."""
    roles, known = Roles(), Names("compressor in the existing plant", units)
    if logger.pressure_column:
        roles.header = _named(columns, logger.pressure_column, "logger.pressure_column", [Kind.GAUGE_PRESSURE])
    if logger.power_column:
        roles.station_power = _named(columns, logger.power_column, "logger.power_column", ELECTRICAL)
    for name, heading in logger.compressors:
        roles.unit_power[known.find(name)] = _named(columns, heading, f"logger.compressors.{name}", ELECTRICAL)

    free = [column for column in columns if column not in roles.used]
    reading = _reading(free, logger, notes)
    free = [column for column in free if not reading or column.place != reading.place]
    if reading and reading.kind in OF_AIR:
        roles.flow = reading
    elif reading and logger.compressor:
        roles.unit_power[known.find(logger.compressor)] = reading
    elif reading:
        free.append(reading)
    if not logger.compressor:
        _match_powers([column for column in free if column.kind in ELECTRICAL], units, roles)
    if not roles.header:
        gauges = [column for column in free if column.kind is Kind.GAUGE_PRESSURE]
        gauges = gauges if len(gauges) == 1 else [each for each in gauges if _HEADER.search(each.name.casefold())]
        roles.header = gauges[0] if len(gauges) == 1 else None
    _account_for([column for column in free if column not in roles.used], roles, logger, units, notes)
    return roles


def _named(columns: Sequence[Column], heading: str, key: str, kinds: Sequence[Kind] = ()) -> Column:
    wanted = folded(plain(heading))
    found = [column for column in columns if wanted in (folded(column.heading), folded(column.name))]
    found = found or [column for column in columns if wanted in _places(column)]
    found = found or [column for column in columns if wanted in folded(f"{column.name} {column.file.label}")]
    found = [column for column in found if column.kind is not Kind.TEXT] or found
    found = [column for column in found if column.kind in kinds] or found
    if not found:
        raise InputError(f"no readings under {quoted(heading)}. Choose from {listed((c.name for c in columns), 20)}.")
    if len(found) > 1:
        raise InputError(f"the readings could be {listed(column.name for column in found)}. Give {key} in full.")
    if kinds and found[0].kind not in kinds:
        raise InputError(f"{key} names {quoted(found[0].name)}, which has no unit of {kinds[0].value}. Add it there.")
    return found[0]


def _places(column: Column) -> list[str]:
    """Any column may be called "column B" or "column 2", and one with no heading of its own just "B"."""
    letters = column_letters(column.index)
    places = [f"column {letters}", f"column {column.index + 1}"]
    places += [f"{column.stem}: {place}" for place in places] + [letters] * column.heading.endswith(places[0])
    return [folded(place) for place in places]


def _reading(columns: Sequence[Column], logger: Logger, notes: list[str]) -> Column | None:
    """The flow; or the one column that `logger.column`, `logger.unit` and `logger.compressor` are about."""
    if logger.column:
        best = [_named(columns, logger.column, "logger.column")]
    else:
        kinds = [*ELECTRICAL, *OF_AIR] if logger.compressor else [*OF_AIR]
        if logger.compressor or logger.unit or not any(column.kind in ELECTRICAL for column in columns):
            kinds.append(Kind.NUMBER)
        best = next(filter(None, ([each for each in columns if each.kind is kind] for kind in kinds)), [])
    if len(best) > 1:
        raise InputError(f"the readings could be {listed(column.name for column in best)}. Name one in logger.column.")
    if best and logger.unit:
        own, stated = best[0].measure, stated_measure(logger.unit, best[0].measure)
        is_settled = stated.scale != 1 or (own.doubt and own.kind is stated.kind and not own.has_multiplier)
        if own.size and own.size != stated.size and not is_settled:
            notes.append(f"{quoted(best[0].name)} is read in logger.unit, {quoted(logger.unit)}, not in its own unit.")
        return replace(best[0], measure=stated)
    if best and best[0].kind not in (*OF_AIR, *ELECTRICAL):
        raise InputError(
            f"the column {quoted(best[0].name)} has no unit of flow, volume, power or current. "
            'Set logger.unit to what a reading of 1 means, such as "m3/h", "Nm3/h", "1000 ft3" or "m3/15 min".'
        )
    return best[0] if best else None


def _match_powers(columns: list[Column], units: Sequence[str], roles: Roles) -> None:
    """By the names in their headings, or else in those of their files. Power is preferred to current."""
    found: dict[str, list[Column]] = {}
    for column in columns:
        named = (_unit_in(text, units) for text in (column.words, column.stem))
        whole = "" if _WHOLE_STATION.search(f"{column.heading} {column.stem}".casefold()) else None
        only = units[0] if len(units) == 1 and len(columns) == 1 else None
        if (owner := next((name for name in (*named, whole, only) if name is not None), None)) is not None:
            found.setdefault(owner, []).append(column)
    for owner, own in found.items() if units else ():
        kind = min((column.kind for column in own), key=ELECTRICAL.index)
        if len(own := [column for column in own if column.kind is kind]) == 1:
            if owner:
                roles.unit_power.setdefault(owner, own[0])
            elif kind is not Kind.CURRENT:
                roles.station_power = roles.station_power or own[0]


def _unit_in(text: str, units: Sequence[str]) -> str | None:
    """
    >>> [_unit_in(text, ["C1", "C10"]) for text in ("c1_kW", "Power C-10", "C11")]
    ['C1', 'C10', None]
    """
    for name in sorted(units, key=len, reverse=True):
        parts = re.findall(r"[^\W\d_]+|\d+", name.casefold())
        if re.search(r"(?<![^\W_])" + r"[\W_]*".join(parts) + r"(?![^\W_])", text.casefold()):
            return name
    return None


def _account_for(unused: list[Column], roles: Roles, logger: Logger, units: Sequence[str], notes: list[str]) -> None:
    """A power that belongs to no compressor would leave its air out of the flow."""
    powers = [column for column in unused if column.kind in ELECTRICAL]
    strays = [column for column in powers if _unit_in(f"{column.words} {column.stem}", [*roles.unit_power]) is None]
    is_complete = roles.flow or logger.compressor or (units and len(roles.unit_power) == len(units))
    if strays and not is_complete:
        fix = "Give logger.compressor, the catalog id of the unit logged, or describe the plant as `existing`."
        if units:
            unlogged = [name for name in units if name not in roles.unit_power]
            fix = (
                f'Say whose it is, as in logger.compressors."{unlogged[0]}" = {quoted(strays[0].name)}, or give it as '
                f"logger.power_column if it is the whole station's. No column is matched to {listed(unlogged)}."
            )
        raise InputError(f"{listed(column.name for column in strays)} is electrical, but matches no compressor. {fix}")
    if not (roles.flow or roles.unit_power or roles.station_power):
        raise InputError("no column of readings beside the times. Export the flow or the power as well.")
    if roles.station_power and not units:
        raise InputError("the station's power needs a plant to compare it with. Describe that as `existing`.")
    if names := [column.name for column in unused]:
        keys = "logger.column, logger.pressure_column, logger.power_column or logger.compressors"
        notes.append(f"these are not used: {listed(names)}. To use one, name it in {keys}.")
    if roles.unit_power and (unlogged := [name for name in units if name not in roles.unit_power]):
        effect = "so the model is not calibrated" if roles.flow else "so it is taken to have been off"
        if not (roles.flow and roles.station_power):
            notes.append(f"no power is logged for {listed(unlogged)}, {effect}.")
