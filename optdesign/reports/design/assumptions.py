"""What the result rests on: the demand, and every key of the study."""

import re
from collections.abc import Iterator
from typing import Any

from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.treatment import dryer_derating
from optdesign.inputs.studies.keys import KEYS
from optdesign.reports.display import Display
from optdesign.reports.document import (
    MOST_PAGE_ROWS,
    Block,
    Cell,
    Column,
    Fact,
    Facts,
    Marked,
    Paragraph,
    Section,
    Table,
    Value,
)
from optdesign.reports.key_titles import key_title
from optdesign.study.fields import Amount, Spec, specs
from optdesign.study.site import Purity
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

_SECTIONS = {
    "site": "Site",
    "economics": "Economics",
    "demand": "Demand",
    "air": "Air quality",
    "network": "Piping",
    "rules": "Design criteria",
    "prices": "Indicative prices",
}
_STATED_DIGITS = 4


def demand(study: Study, whole: Evaluated | None) -> Section:
    users, blocks = study.demand.consumers, list[Block]()
    zone_of = {user: name for name, zone in whole.design.zones.items() for user in zone.consumers} if whole else {}
    for evaluation in whole.parts if whole else ():
        blocks += [Paragraph(f"Zone: {evaluation.zone or 'main'}", tone="strong")] * bool(zone_of)
        flows = evaluation.plant.flows
        facts = [
            Fact("Connected", Value(flows.connected_m3_s, Kind.FLOW), "every consumer at once"),
            Fact("Coincident", Value(flows.coincident_m3_s, Kind.FLOW), "with load factors"),
            Fact("Design flow", Value(evaluation.design_m3_s, Kind.FLOW), "with allowances and peaks"),
        ]
        if evaluation.purge_m3_s:
            facts.append(Fact("Dryer purge", Value(evaluation.purge_m3_s, Kind.FLOW), "in addition"))
        if (hot := flows.hot_day_factor - 1) > 0:
            note = f"on the hottest day, when the same demand needs {quantity_text(hot, Kind.RATIO, digits=2)} more"
            facts.append(Fact("Capacity required", Value(evaluation.intake_m3_s, Kind.FLOW), note))
        if (dried := evaluation.treatment).dryers:
            derating = dryer_derating(study, evaluation.design.set_pressure_pag, dried.has_desiccant)
            facts.append(
                Fact("Dryer derating", Value(float(derating), Kind.RATIO), "of its rating, on the hottest day")
            )
        blocks.append(Facts(facts))
    # Enough for the smallest cylinder not to read as nothing.
    decimals = 3 if study.shown_units.name(Kind.FLOW) == "m3/min" else 2
    table = Table(
        "Consumers",
        [
            Column("Consumer"),
            Column("Node"),
            *[Column("Zone")] * bool(zone_of),
            Column("Count", Kind.COUNT),
            Column("Pressure", Kind.GAUGE_PRESSURE),
            Column("Flow, each", Kind.FLOW, decimals=decimals),
            Column("Load factor", Kind.RATIO),
            Column("Mean flow", Kind.FLOW, decimals=decimals),
        ],
        [
            (
                u.name,
                u.node,
                *[zone_of.get(u.name, "main")] * bool(zone_of),
                u.count,
                u.pressure_pag,
                u.flow_m3_s,
                u.load_factor,
                u.mean_m3_s,
            )
            for u in users
        ],
        total=(
            "Total",
            "",
            *[""] * bool(zone_of),
            sum(user.count for user in users),
            "",
            "",
            "",
            sum(user.mean_m3_s for user in users),
        ),
        note=Display.of(study).flow_basis,
        page=len(users) <= MOST_PAGE_ROWS,
    )
    elsewhere = [] if table.page else [Paragraph(f"The workbook lists all {len(users):,} consumers.")]
    return Section("Demand", [*blocks, table, *elsewhere], "appendix")


def section(study: Study) -> Section:
    rows = [row for name in _SECTIONS if getattr(study, name) for row in _rows(study, name)]
    columns = [Column("Section"), Column("Input"), Column("Value", Kind.NUMBER), Column("Source"), Column("Meaning")]
    note = "A default is a value that the study does not state. Check each against the plant."
    return Section("Assumptions", [Table("Assumptions", columns, rows, note=note, grouped=True)], "appendix")


def _rows(study: Study, name: str) -> Iterator[tuple[Cell, ...]]:
    part, origin = getattr(study, name), study.origin
    for attribute, spec in specs(part):
        key, value = f"{name}.{spec.key}", getattr(part, attribute)
        source: Cell = "override" if key in origin.overrides else "stated"
        if key not in origin.stated_keys:
            source = Marked("default", "warn") if value == spec.default else "derived"
        if spec.kind is not Kind.TABLE or (key == "demand.profile" and key not in origin.stated_keys):
            yield _SECTIONS[name], spec.title, _cell(value, spec), source, _meaning(spec, name)
    for currency, rate in getattr(part, "exchange_rates", {}).items():
        title = key_title(f"{name}.exchange_rates.{currency}")
        yield _SECTIONS[name], title, Value(rate, digits=6), "stated", f"In {part.currency}"


def _meaning(spec: Spec, section_name: str) -> str:
    """With the other keys that it quotes under their titles."""

    def in_words(quoted: re.Match[str]) -> str:
        keys = [key for key in (quoted[1], f"{section_name}.{quoted[1]}") if key in KEYS]
        return f"“{key_title(keys[-1])}”" if keys else quoted[1]

    return re.sub("`(.+?)`", in_words, spec.meaning)


def _cell(value: Any, spec: Spec) -> Cell:
    if spec.kind is Kind.TABLE:
        return Value(sum(load.hours for load in value), Kind.HOURS)
    if isinstance(value, Amount):
        return Value(value.value, value.kind, _STATED_DIGITS)
    if isinstance(value, Purity):
        return ":".join(str("-" if grade is None else grade) for grade in vars(value).values())
    if value is None or isinstance(value, str | bool):
        return value
    return Value(value, spec.kind, _STATED_DIGITS)
