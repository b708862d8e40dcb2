"""The pressure zones that a study names, checked against its consumers and its pipes."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from optdesign.evaluation.zones.pipes import Routes
from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.studies.keys import ZONES
from optdesign.inputs.studies.sections import Sections
from optdesign.inputs.text.names import Names, folded, natural
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.fields import specs
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text
from optdesign.study.zones import BOOSTER, MAIN, REGULATOR, SHARED_NETWORK, STATION, ZoneKeys

_LIMIT = "rules.max_pressure_zones"


def read_zones(sections: Sections) -> dict[str, ZoneKeys]:
    values: dict[str, dict[str, Any]] = defaultdict(dict)
    attributes = {spec.key: attribute for attribute, spec in specs(ZoneKeys)}
    spellings: dict[str, str] = {}
    for key in sections.settings.stated:
        if key.startswith(ZONES):
            name, _, own = key.removeprefix(ZONES).rpartition(".")
            values[spellings.setdefault(folded(name), name)][attributes[own]] = sections.value(key)
    return {name: ZoneKeys(**values[name]) for name in sorted(values, key=natural)}


def with_zones_named(study: Study, sections: Sections) -> Study:
    """With one spelling for each zone, and for the node of its source."""
    users, zones = study.demand.consumers, dict(study.zones)
    known = Names("zone", [*(user.zone for user in users if user.zone), *zones])
    users = tuple(replace(u, zone="" if folded(u.zone) in ("", MAIN) else known.find(u.zone)) for u in users)
    for name, keys in zones.items():
        with sections.findings.at(_place(sections, name)):
            if folded(name) == MAIN:
                raise InputError("the main is not a zone of its own. Its keys are under [rules].")
            if keys.source and study.network:
                nodes = Names("node", (node.id for node in study.network.nodes))
                zones[name] = replace(keys, source=nodes.find(keys.source))
            elif keys.source and not sections.has("network"):
                raise InputError("the study has no [network], so there is no node to be its source. Delete that key.")
    return replace(edited(study, "demand", consumers=users), zones=zones)


def with_zones_checked(study: Study, sections: Sections) -> Study:
    """For a study that is otherwise sound. By default there is room for every zone that has a section."""
    findings, members = sections.findings, study.named_zones
    if _LIMIT not in sections.settings.stated:
        apart = (name for name, keys in study.zones.items() if keys.supplies != (MAIN,))
        count = len({*apart, *(study.existing.zones if study.existing else ())})
        study = edited(study, "rules", max_pressure_zones=1 + count)
    needed = [name for name, keys in study.zones.items() if MAIN not in keys.supplies]
    if len(needed) >= study.rules.max_pressure_zones:
        sections.error(
            _LIMIT,
            f"{listed(needed)} may not be fed from the main, so the plant has {len(needed) + 1} zones. Raise this, "
            'or add "main" to their supply.',
        )
    unknown = [name for name in members if name not in study.zones]
    for name in study.zones.keys() - members.keys():
        fix = 'Put its name in the column "zone" of its consumers, or delete the section.'
        near = f" That column has {listed(unknown)}, with no section." if unknown else ""
        findings.error(_place(sections, name), f"zone {quoted(name)} is empty. {fix}{near}")
    if study.rules.max_pressure_zones == 1 and unknown:
        findings.warn(
            "",
            f"The consumers of {listed(unknown)} are fed from the main. To let them be served apart, raise {_LIMIT}.",
        )
    for name, names in members.items():
        if name in study.zones or study.rules.max_pressure_zones > 1:
            with findings.at(_place(sections, name)):
                _check(study, name, names)
    return study


def _check(study: Study, name: str, names: frozenset[str]) -> None:
    users, supplies = study.demand.consumers, study.zones.get(name, ZoneKeys()).supplies
    if len(labels := {user.zone for user in users if user.name in names}) > 1 and name in labels:
        twice = next(user.name for user in users if user.name in names and user.zone != name)
        raise InputError(f"one consumer named {quoted(twice)} is in this zone, and another is not. Rename one.")
    if study.network and supplies != (MAIN,):
        routes = Routes(study)
        try:
            branch = routes.branch(name, names)
        except InputError as error:
            raise InputError(f"{error}{SHARED_NETWORK * (STATION in supplies)}") from None
        source = branch.source
        if supplies == (STATION,) and not study.zones[name].source and (passing := routes.passing(branch, names)):
            raise InputError(
                f"pipe {quoted(passing[0])} joins two zones, this one and the main.{SHARED_NETWORK} If the station "
                f"stands at {quoted(source)} and is not connected to that pipe, give that node as the zone's source."
            )
        if not routes.is_on_main(source) and supplies != (STATION,):
            raise InputError(
                f'no pipes join {quoted(source)} to the main. Add them, or give the zone supply = "station".'
            )

    def text(pressure_pag: float) -> str:
        return quantity_text(pressure_pag, Kind.GAUGE_PRESSURE, study.shown_units)

    own_pag = max(user.pressure_pag for user in users if user.name in names)
    main_pag = max((u.pressure_pag for u in users if u.name not in names and not u.zone), default=None)
    if main_pag is None:
        if supplies == (STATION,) and all(user.name in names for user in users):
            raise InputError("every consumer is in this zone, so its station is the main one. Delete the section.")
    elif supplies == (BOOSTER,) and own_pag <= main_pag:
        raise InputError(
            f"the zone needs {text(own_pag)} and the main {text(main_pag)}, so a booster's inlet would be above its "
            "outlet. Feed it from the main, or through a regulator."
        )
    elif supplies == (REGULATOR,) and own_pag > main_pag:
        raise InputError(
            f"the zone needs {text(own_pag)} and the main only {text(main_pag)}, but a regulator cannot raise the "
            "pressure. Give it a booster or a station, or feed it from the main."
        )


def _place(sections: Sections, name: str) -> str:
    return f"{sections.settings.source.label}, [{ZONES}{name}]"
