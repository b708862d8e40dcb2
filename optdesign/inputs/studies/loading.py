"""A study, from its keys and tables."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from optdesign.inputs.cache import cached
from optdesign.inputs.cells.documents import Document
from optdesign.inputs.cells.files import File
from optdesign.inputs.findings import Findings, listed
from optdesign.inputs.studies.controls import with_switches_checked
from optdesign.inputs.studies.design_file import read_design_file
from optdesign.inputs.studies.keys import check_format, key_spec
from optdesign.inputs.studies.logged import with_log
from optdesign.inputs.studies.mappings import copied_keys
from optdesign.inputs.studies.measures import read_measures
from optdesign.inputs.studies.prices import with_prices
from optdesign.inputs.studies.sections import Sections
from optdesign.inputs.studies.settings import Setting, Settings, plain_value, read_settings
from optdesign.inputs.studies.zones import read_zones, with_zones_checked, with_zones_named
from optdesign.inputs.tables.catalogs import read_catalogs
from optdesign.inputs.tables.consumers import Nodes, read_consumers, read_events
from optdesign.inputs.tables.equipment import ITEMS
from optdesign.inputs.tables.network import read_network
from optdesign.inputs.tables.profile import is_log, read_profile
from optdesign.study.demand import Demand
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.edits import edited, with_items
from optdesign.study.errors import InputError
from optdesign.study.fields import Amount
from optdesign.study.network import Network
from optdesign.study.study import Catalogs, Origin, Study
from optdesign.study.units import KWH_J, NOT_NUMBERS, Kind

_MOST_LEAKAGE = 2.0
_DEAREST_LIKELY_PER_KWH = {"USD": 2, "EUR": 2, "GBP": 2, "CHF": 2, "CAD": 2, "AUD": 2}


def load_study(path: str | PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read a study from a TOML file, a folder that holds `study.toml`, a workbook, or a mapping of its keys.

    `overrides` replaces keys, as in `{"economics.electricity_price": "0.15 /kWh"}`; `None` or "none" unsets
    one. In either mapping a table may be a data frame or a list of dicts, and `existing` a mapping or a `Design`.
    Raises `InputError` with every fault found.
    """
    if not isinstance(path, str | PathLike | Mapping):
        raise InputError(f"a study is read from a path or a mapping of its keys, not from a {type(path).__name__}.")
    source = Document(copied_keys(path), "study", Path.cwd()) if isinstance(path, Mapping) else fspath(path)
    return _load(source, {}, {} if overrides is None else overrides)


def _load(source: str | Document, earlier: Mapping[str, Any], overrides: Mapping[str, Any]) -> Study:
    if not isinstance(overrides, Mapping):
        raise InputError('overrides must be a mapping, such as {"rules.max_velocity": "8 m/s"}.')
    findings = Findings()
    settings = read_settings(source, [earlier, overrides], findings)
    sections = Sections(settings, findings)
    top = sections.read("")
    with findings.at("format"):
        check_format(top.format)

    in_catalogs = Findings()
    files = {kind: sections.tables(f"catalogs.{kind}") for kind in ITEMS}
    faults_before = len(findings.errors)
    catalogs, catalogs_digest = read_catalogs(files, sections.basis, in_catalogs)
    findings.add(in_catalogs)
    zones = read_zones(sections)
    network, nodes = _network(sections, catalogs, tuple(keys.source for keys in zones.values() if keys.source))
    # An existing design would be blamed for what is wrong with the tables that it refers to.
    can_read_design = len(findings.errors) == faults_before and all(files.values())
    study = Study(
        name=top.name,
        units=top.units,
        flow_unit=top.flow_unit,
        pipe_sizes=top.pipe_sizes,
        site=sections.site,
        economics=sections.read("economics", currency=sections.currency, exchange_rates=sections.exchange_rates),
        demand=_demand(sections, nodes),
        air=sections.read("air"),
        network=network,
        rules=sections.read("rules"),
        zones=zones,
        catalogs=catalogs,
        specification=sections.read("specification"),
    )
    _check_supplied(study, sections)
    study = with_zones_named(study, sections)
    if (existing := sections.document("existing")) and can_read_design:
        study = replace(study, existing=read_design_file(existing, study, True, findings))
        study = _without_free_copies(study)
    study = _with_profile(study, sections)
    study = replace(study, demand=_adjusted(study.demand, sections))
    study = with_prices(study, sections)
    if not findings.errors:
        study = with_zones_checked(study, sections)
        study = replace(study, measures=read_measures(study, sections))
    _check_what_ifs(sections)
    _check_whole(study, sections)
    findings.raise_errors()

    return replace(
        study,
        name=top.name or _default_name(settings.source),
        scenarios={
            name: {key: plain_value(setting) for key, setting in keys.items()}
            for name, keys in settings.scenarios.items()
        },
        uncertainty={key: setting.value for key, setting in settings.uncertainty.items()},
        warnings=tuple(findings.warnings),
        origin=_origin(settings, _digest(study, catalogs_digest)),
    )


def _default_name(source: File | Document) -> str:
    if isinstance(source, Document):
        return Study.name
    path = source.path
    return path.stem if path.suffix != ".toml" and path.stem != "study" else path.parent.name


def _origin(settings: Settings, digest: str) -> Origin:
    source, path = settings.source, ""
    if isinstance(source, File):
        path = f"{source.path}#{source.sheet}" if source.sheet else str(source.path)
    return Origin(
        path=path,
        existing_path=next(
            (each for each in getattr(settings.stated.get("existing"), "value", ()) if isinstance(each, str)), ""
        ),
        overrides=settings.overrides,
        files=tuple(dict.fromkeys(map(str, settings.files))),
        stated_keys=frozenset(settings.stated),
        digest=digest,
        reload=partial(_load, source if isinstance(source, Document) else path, settings.overrides),
    )


def _without_free_copies(study: Study) -> Study:
    """A price of 0 on something that the plant owns says that it is there, not that more can be had for nothing."""
    for table in EQUIPMENT_TABLES if study.existing else ():
        owned = [*getattr(study.existing, table)]
        owned += study.existing.local_receivers.values() if study.existing and table == "receivers" else ()
        free = [name for name in owned if not getattr(study.catalogs, table)[name].price]
        study = with_items(study, table, free, lambda item: replace(item, for_sale=False))
    return study


def _network(sections: Sections, catalogs: Catalogs, zone_sources: tuple[str, ...]) -> tuple[Network | None, Nodes]:
    if not sections.has("network"):
        return None, None
    layout = sections.read("network", pipes=())
    pipes, nodes = sections.table("network.pipes"), sections.table("network.nodes")
    if pipes is None or layout.source is None:
        return None, None
    if not catalogs.pipes and not sections.findings.errors:
        sections.error("catalogs.pipes", 'no pipe sizes. Add some, or use "builtin".')
    sizes = tuple((material, tuple(names)) for material, names in catalogs.pipes.items())
    return cached(read_network, layout, pipes, nodes, sizes, zone_sources, sections.basis, findings=sections.findings)


def _check_supplied(study: Study, sections: Sections) -> None:
    if study.network and study.network.shut_off:
        supplied = {node.id for node in study.network.nodes}
        users: tuple[Any, ...] = *study.demand.consumers, *study.demand.events
        if cut_off := [user.name for user in users if user.node and user.node not in supplied]:
            cause = f"closed pipes cut off {listed(cut_off)}. Open one, or take those users out of the study."
            sections.error("network.pipes", cause)


def _demand(sections: Sections, nodes: Nodes) -> Demand:
    tables: dict[str, Any] = {}
    for key, read in (("consumers", read_consumers), ("events", read_events)):
        file = sections.table(f"demand.{key}")
        tables[key] = cached(read, file, nodes, sections.basis, findings=sections.findings) if file else ()
    leakage, coincident_m3_s = sections.value("demand.leakage"), sum(user.mean_m3_s for user in tables["consumers"])
    if isinstance(leakage, Amount):
        if leakage.kind is Kind.RATIO and leakage.value > _MOST_LEAKAGE:
            sections.error("demand.leakage", "a share above 200 % is not credible. Check it, or give a flow.")
        elif leakage.kind is Kind.FLOW and tables["consumers"] and not coincident_m3_s:
            sections.error("demand.leakage", "a flow of leaks needs a consumer that draws air. Give one its flow.")
        leakage = leakage.value / (coincident_m3_s or 1.0) if leakage.kind is Kind.FLOW else leakage.value
    return sections.read("demand", **tables, leakage=leakage)


def _with_profile(study: Study, sections: Sections) -> Study:
    files, logger = sections.tables("demand.profile"), sections.read("logger", compressors=sections.logged_units)
    tables = [file for file in files if not is_log(file)]
    if files and not tables:
        return with_log(study, files, logger, sections)
    if len(files) > 1:
        fix = "Only logger files can be given as a list: take it out, or if it is a sheet, clear its rows."
        sections.error("demand.profile", f"{tables[0].label} has no times. {fix}")
    elif files:
        study = edited(
            study, "demand", profile=cached(read_profile, files[0], sections.basis, findings=sections.findings)
        )
    with sections.findings.at("existing"):
        if study.existing:
            with_switches_checked(study.existing, may_be_inferred=False)
    return study


def _adjusted(demand: Demand, sections: Sections) -> Demand:
    """With `scale` and `pressure_shift` worked into its tables."""
    scale, shift_pa = demand.scale, demand.pressure_shift_pa
    if scale == 1 and not shift_pa:
        return demand
    consumers = tuple(
        replace(user, flow_m3_s=user.flow_m3_s * scale, pressure_pag=user.pressure_pag + shift_pa)
        for user in demand.consumers
    )
    if demand.series and scale != 1:
        sections.findings.warn("", f"demand.scale takes every logged flow as {100 * scale:g} % of what was measured.")
    if starved := [user.name for user in consumers if user.pressure_pag <= 0]:
        sections.error("demand.pressure_shift", f'this leaves "{starved[0]}" no pressure. Lower it by less.')
    events = tuple(replace(event, flow_m3_s=event.flow_m3_s * scale) for event in demand.events)
    return replace(demand.with_loads_times(scale), consumers=consumers, events=events)


def _check_what_ifs(sections: Sections) -> None:
    """Find a mistyped value now, and not in the middle of a long run."""
    findings = sections.findings
    for keys in sections.settings.scenarios.values():
        for key, setting in keys.items():
            if setting.value is not None and key_spec(key).kind is not Kind.TABLE:
                with findings.at(setting.place):
                    sections.parse(key, setting)
    for key, setting in sections.settings.uncertainty.items():
        with findings.at(setting.place):
            if key_spec(key).kind in NOT_NUMBERS:
                raise InputError("only a number can have a range. Make it a scenario.")
            ends = [sections.parse(key, Setting(end, setting.place)) for end in setting.value]
            kinds = {end.kind if isinstance(end, Amount) else type(end) for end in ends}
            values = [end.value if isinstance(end, Amount) else end for end in ends]
            if len(kinds) > 1 or str in kinds or values != sorted(values):
                raise InputError("the range needs quantities of one kind in rising order: low, likeliest if any, high.")


def _check_whole(study: Study, sections: Sections) -> None:
    """What is wrong only in the light of another key or table."""
    economics, demand = study.economics, study.demand
    prices = [economics.electricity_price_per_j, *(load.electricity_price_per_j for load in demand.profile)]
    prices_per_j = [price for price in prices if price is not None]
    if prices_per_j and economics.heat_recovery * economics.heat_price_per_j > min(prices_per_j):
        sections.error(
            "economics.heat_price",
            "the recovered heat would be worth more than the electricity that makes it, so waste would be rewarded. "
            "Lower heat_price or heat_recovery.",
        )
    if (dearest := max(prices_per_j, default=0) * KWH_J) > _DEAREST_LIKELY_PER_KWH.get(economics.currency, dearest):
        sections.findings.warn(
            "", f"Electricity at {dearest:g} {economics.currency}/kWh is very expensive. Is the price in cents?"
        )
    if sections.findings.errors:
        return
    has_users = any(consumer.mean_m3_s for consumer in demand.consumers)
    if not any(load.flow_m3_s or (has_users and load.share is not None) for load in demand.profile):
        sections.error("demand.consumers", "the plant draws no air at all. Check the flows, load factors and profile.")


def _digest(study: Study, catalogs_digest: str) -> str:
    """Of what the inputs mean, so that neither their place nor the order of their rows counts."""
    series = study.demand.series
    parts = study.name, study.units, study.site, study.economics, replace(study.demand, series=None), study.air
    plant = study.network, study.rules, study.zones, study.existing, study.calibration, study.measures
    digest = hashlib.sha256(repr((parts, plant, study.specification, study.prices, catalogs_digest)).encode())
    if series:
        digest.update(series.durations_s.data)
        digest.update(series.flows_m3_s.data)
    return digest.hexdigest()
