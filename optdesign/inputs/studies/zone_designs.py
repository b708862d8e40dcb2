"""A design's `[zones.NAME]`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from optdesign.evaluation.zones import evaluated
from optdesign.evaluation.zones.parts import Parts
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.text.names import Names, folded, natural, tidy
from optdesign.inputs.text.values import Basis, read_value
from optdesign.study.design import Design, Zone
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import Spec, declare, specs
from optdesign.study.study import Study
from optdesign.study.units import Kind
from optdesign.study.zones import BOOSTER, FED_BY_MAIN, MAIN, REGULATOR, STATION, SUPPLIES

ReadPart = Callable[[str, Mapping[str, Any], str], Design | None]
"""Reads the keys that a zone shares with a whole design, given their place and the zone's supply."""


@dataclass(frozen=True, kw_only=True)
class ZoneHeading:
    """The keys that only a zone has."""

    supply: str = declare("supply", Kind.TEXT, "How it is fed", choices=SUPPLIES)
    consumers: str | None = declare(
        "consumers",
        Kind.TEXT,
        "A list of their names; by default those that the study puts in a zone of this name",
        None,
    )
    inlet_pag: float | None = declare(
        "inlet_pressure",
        Kind.GAUGE_PRESSURE,
        "What the main must keep at its boosters or regulators; by default a regulator's set pressure and drop, or "
        "the highest step of pressure that a booster is sure of",
        None,
        above=0,
        at_most=5e6,
    )


_OWN: dict[str, Spec] = {spec.key: spec for _, spec in specs(ZoneHeading)}


def read_zone_designs(
    lines: Iterable[tuple[str, Any]],
    shared: Iterable[str],
    read_part: ReadPart,
    study: Study,
    label: str,
    findings: Findings,
    may_be_main: bool = True,
) -> dict[str, Zone]:
    """`lines` are dotted keys without "zones.", and `shared` the keys that `read_part` knows."""
    written: dict[str, dict[str, Any]] = {}
    known, keys = Names("zone", study.named_zones), [*_OWN, *shared]
    for line, value in lines:
        with findings.at(f"{label}, [zones]"):
            name, key = _name_and_key(line, keys)
            written.setdefault(known.get(name) or name, {})[key] = value
    zones: dict[str, Zone] = {}
    for name in sorted(written, key=natural):
        with findings.at(place := f"{label}, [zones.{name}]"):
            if zone := _zone(name, written[name], read_part, study, place):
                for other in zones:
                    if both := [user for user in zone.consumers if user in zones[other].consumers]:
                        raise InputError(f"zone {quoted(other)} has {listed(both)} too. Keep each consumer in one.")
                zones[name] = zone
            elif not (may_be_main or findings.errors):
                raise InputError("a measure cannot join a zone to the main. To judge that, check it as a design.")
    return zones


def with_feeds_checked(design: Design, study: Study) -> Design:
    """With regulators for a zone that names none. Raises `InputError` if a zone cannot be fed as the design says."""
    parts = Parts(study, design.zones)
    for name, zone in design.zones.items():
        if zone.supply == STATION and (astray := [user for user in zone.consumers if user in design.local_receivers]):
            raise InputError(
                f"the main does not feed {listed(astray)}. Put that receiver under [zones.{name}.local_receivers]."
            )
        if zone.supply == REGULATOR and not zone.regulators:
            design = _with_regulators(design, study, parts, name)
    if all(study.size_in(design, pipe) for pipe in study.pipes):
        evaluated(study, design)
    return design


def _with_regulators(design: Design, study: Study, parts: Parts, name: str) -> Design:
    """The model that passes the zone's flow, and that leaves the fewest faults at the least cost."""
    count = 1 + ((study.zones[name].spare_compressors or 0) if name in study.zones else 0)
    zone, others = design.zones[name], {n: z for n, z in design.zones.items() if z.supply != REGULATOR or z.regulators}
    choices = [replace(zone, regulators={model.id: count}) for model in parts.regulators(name)]
    if not choices or not all(study.size_in(design, pipe) for pipe in study.pipes):
        raise InputError(f"zone {quoted(name)} has no regulator. Give one under [zones.{name}.regulators].")

    def merit(choice: Zone) -> tuple[float, ...]:
        whole = evaluated(study, replace(design, zones={**others, name: choice}))
        return not whole.part(name).ok, len(whole.failures), whole.cost.total

    return replace(design, zones={**design.zones, name: min(choices, key=merit)})


def _name_and_key(line: str, keys: list[str]) -> tuple[str, str]:
    """A zone's name may hold dots, and so may a catalog's id.

    >>> _name_and_key("12.5 bar.compressors.screw-7.5-13", ["compressors"])
    ('12.5 bar', 'compressors.screw-7.5-13')
    """
    words = line.split(".")
    for at, word in enumerate(words[1:], 1):
        if (key := folded(word).replace(" ", "_")) in keys:
            return tidy(".".join(words[:at])).strip('"'), ".".join([key, *words[at + 1 :]])
    if len(words) == 1:
        raise InputError("each zone needs a section of its own, such as [zones.laser].")
    raise InputError(f"zone {quoted(words[0])} can have no key {quoted(words[1])}.{suggestion(words[1], keys)}")


def _zone(name: str, keys: dict[str, Any], read_part: ReadPart, study: Study, place: str) -> Zone | None:
    basis = Basis.of(study.site)
    own = {key: value for key in _OWN if (value := keys.pop(key, None)) not in (None, "")}
    if "supply" not in own:
        raise InputError(f"it has no supply. Give one of {listed(SUPPLIES)}.")
    supply = read_value(own["supply"], _OWN["supply"], basis)[0]
    consumers = _consumers(name, own.get("consumers"), study)
    if supply == MAIN:
        if extra := [*keys, *own.keys() - {"supply", "consumers"}]:
            raise InputError(
                f"a zone that is fed straight from the main has no {listed(extra)} of its own. Delete that."
            )
        return None
    inlet_pag = read_value(own["inlet_pressure"], _OWN["inlet_pressure"], basis)[0] if "inlet_pressure" in own else None
    if inlet_pag and supply not in FED_BY_MAIN:
        raise InputError("a station takes in the air of the room, so it has no inlet_pressure. Delete that key.")
    tables = {key.partition(".")[0] for key in keys}
    if extra := sorted(tables - {"set_pressure", "regulators"} if supply == REGULATOR else tables & {"regulators"}):
        instead = "Treatment and storage stand before it, on the main" if supply == REGULATOR else "Delete that"
        raise InputError(f"a zone that is fed by a {supply} has no {listed(extra)}. {instead}.")
    if (part := read_part(place, keys, supply)) is None:
        return None
    if astray := [user for user in part.local_receivers if user not in consumers]:
        raise InputError(f"{listed(astray)} is not in this zone, so its receiver cannot be. Move that line.")
    return Zone.of(part, supply, consumers, inlet_pag)


def _consumers(zone: str, written: Any, study: Study) -> tuple[str, ...]:
    """In the study's order."""
    everyone = dict.fromkeys(user.name for user in study.demand.consumers)
    chosen = set(study.named_zones.get(zone, ()))
    if written is not None:
        known = Names("consumer", everyone)
        is_one = isinstance(written, str) and known.get(written)
        names = written if isinstance(written, list | tuple) else [written] if is_one else tidy(written).split(";")
        chosen = {known.find(tidy(name)) for name in names}
    if not chosen:
        raise InputError('the zone is empty. List its consumers, as in consumers = ["Laser"], or delete it.')
    return tuple(name for name in everyone if name in chosen)


def check_inlets(design: Design, study: Study, supply: str) -> None:
    """Boosters, and only they, serve a zone of that supply."""
    for name in dict.fromkeys([*design.compressors, *design.later_compressors]):
        if (is_booster := bool(study.catalogs.compressors[name].inlet_pag)) and supply != BOOSTER:
            raise InputError(f'{quoted(name)} is a booster. Put it in a zone with supply = "booster".')
        if supply == BOOSTER and not is_booster:
            raise InputError(
                f'{quoted(name)} is no booster. Give its "inlet pressure" in the catalog, or choose another.'
            )
