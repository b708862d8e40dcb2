"""A design's pressure zones, side by side."""

from dataclasses import replace
from typing import TypeVar

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.reports.charts import LineChart
from optdesign.reports.design.basis import net_note
from optdesign.reports.document import Cell, Column, Section, Table
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind
from optdesign.study.zones import BOOSTER, REGULATOR, STATION

SUPPLY_TITLES = {REGULATOR: "Regulator on the main", BOOSTER: "Booster on the main", STATION: "Own station"}
_Titled = TypeVar("_Titled", Table, LineChart)


def section(whole: Evaluated) -> Section:
    is_fed = bool(whole.main.study.demand.offtakes)
    table = Table(
        "Pressure zones",
        [
            Column("Zone"),
            Column("Supply"),
            Column("Consumers", terminal=False),
            *[Column("Inlet", Kind.GAUGE_PRESSURE)] * is_fed,
            Column("Set pressure", Kind.GAUGE_PRESSURE),
            Column("Design flow", Kind.FLOW),
            Column("Life-cycle cost", Kind.MONEY),
        ],
        [_row(part, is_fed) for part in whole.parts] if whole.design.zones else [],
        note=net_note("The main's flow and cost include the air that it passes on to a zone." * is_fed, whole.study),
        terminal=True,
    )
    return Section(table.title, [table], "summary")


def of_part(part: Evaluation, whole: Evaluated, section: Section) -> Section:
    """With a title that says whose it is, where there are zones."""
    return replace(section, title=f"{section.title}: {part.zone or 'main'}") if whole.design.zones else section


def titled(block: _Titled, zone: str) -> _Titled:
    """A table or a chart of one zone, where others of its kind stand beside it."""
    return replace(block, title=f"{block.title} in {zone}") if zone else block


def _row(part: Evaluation, with_inlet: bool) -> tuple[Cell, ...]:
    feed, demand = part.study.feed, part.study.demand
    own = [*dict.fromkeys(user.name for user in demand.consumers if not demand.offtake_of(user))]
    return (
        part.zone or "main",
        SUPPLY_TITLES[feed.supply] if feed else "Main station",
        abridged(own, 3) or "None of its own",
        *[feed.inlet_pag if feed else None] * with_inlet,
        part.design.set_pressure_pag,
        part.design_m3_s,
        part.cost.total,
    )
