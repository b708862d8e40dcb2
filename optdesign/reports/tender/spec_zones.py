"""The specification's clauses that only a plant with pressure zones has."""

from collections.abc import Iterator

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.zones.parts import Parts
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Column, Paragraph, Table
from optdesign.reports.tender.spec_equipment import pressure_rating
from optdesign.reports.tender.spec_wording import SUPPLY_WORDS, gauge, least
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind
from optdesign.study.zones import BOOSTER, MAIN, REGULATOR, STATION

_MOST_NAMES = 12


def overview(whole: Evaluated, display: Display) -> Iterator[Block]:
    yield Paragraph("The plant has these pressure zones. Every bid will be evaluated on this layout.")
    rows = [
        (
            part.zone or MAIN,
            SUPPLY_WORDS[_supply(part)].capitalize(),
            least(display, part.design_m3_s, Kind.FLOW),
            gauge(display, part.header_pag),
        )
        for part in whole.parts
    ]
    yield Table("", [*map(Column, ("Zone", "Fed by", "Design flow", "Reference pressure"))], rows)
    if fed := [f'"{part.zone}"' for part in whole.parts if _supply(part) != STATION]:
        yield Paragraph(
            f"The main's design flow and load profile include the air that it feeds to {abridged(fed, _MOST_NAMES)}. "
            "Do not add the zones' flows to them."
            + " They include the purge of the reference design's dryers there, and a bid's own purge takes its place."
            * any(offtake.peak_purge_m3_s for offtake in whole.main.study.demand.offtakes)
        )
    if apart := [f'"{part.zone}"' for part in whole.parts[1:] if _supply(part) == STATION]:
        yield Paragraph(f"The main's flows do not include those of {abridged(apart, _MOST_NAMES)}.")
    yield Paragraph(
        "A section that names no zone gives the main's figures. Its clauses on motors, noise, fittings and signals "
        "hold in every zone."
    )


def inlets(main: Evaluation, display: Display) -> Iterator[tuple[str, str]]:
    """Rows of the main's duty."""
    for feed in (offtake.feed for offtake in main.study.demand.offtakes):
        yield f'Pressure at the inlet of "{feed.zone}"', f"{gauge(display, feed.inlet_pag or 0.0)} or higher"


def introduction(whole: Evaluated, part: Evaluation, display: Display) -> Iterator[Block]:
    zone, source = whole.design.zones[part.zone], Parts(whole.study, whole.design.zones).source(part.zone)
    yield Paragraph(
        f"This zone serves {abridged(zone.consumers, _MOST_NAMES)}. It is fed by {SUPPLY_WORDS[zone.supply]}"
        f"{f', at the node {source}' * bool(source)}."
    )
    if zone.supply == BOOSTER:
        yield Paragraph(
            f"The main keeps at least {gauge(display, part.study.inlet_pag)} at the boosters' inlet. Each "
            "booster's capacity and package power shall be stated and guaranteed at that inlet pressure. Each shall "
            f"be rated for at least {pressure_rating(whole.main, display)} there, and shall stop if its inlet pressure "
            "fails."
        )


def pipes(whole: Evaluated, part: Evaluation, display: Display) -> Iterator[Block]:
    """A regulator that fails open lets the main's pressure through."""
    if part.study.pipes:
        length = display.about(float(part.plant.layout.length_m.sum()), Kind.LENGTH, 2)
        yield Paragraph(
            f"The Owner will provide the zone's own pipes, about {length} in all, rated for at least "
            f"{pressure_rating(whole.main if part.is_regulated else part, display)}."
        )


def regulators(whole: Evaluated, part: Evaluation, display: Display) -> Iterator[Block]:
    study, spares = whole.study, part.study.rules.spare_compressors
    models = [(study.catalogs.regulators[item.equipment.id], item) for item in part.items if item.table == "regulators"]
    assert part.study.feed and part.study.feed.inlet_pag
    yield Paragraph(
        f"The regulators shall hold {gauge(display, part.design.set_pressure_pag)} at their outlet, from an inlet "
        f"of {gauge(display, part.study.feed.inlet_pag)}, at any flow up to "
        f"{least(display, part.intake_m3_s, Kind.FLOW)}"
        + f", with the {f'{spares} largest' if spares > 1 else 'largest'} out of service" * bool(spares)
        + ". One that needs a greater drop may be offered, and is charged for the higher pressure in the main."
        + " They carry all the air of the plant, and shall be pressure/flow controllers."
        * Parts(study, whole.design.zones).needs_flow_controller(part.zone)
    )
    yield Paragraph("The reference design has these, rated at an inlet of 100 psig (7 barg):")
    yield Table(
        "",
        [
            Column("Type"),
            Column("Number", Kind.COUNT),
            Column("Each, about", Kind.FLOW),
            Column("Pressure drop", Kind.PRESSURE_DIFFERENCE),
        ],
        [(m.kind.capitalize() + " (existing)" * i.owned, i.count, m.capacity_m3_s, m.drop_pa) for m, i in models],
    )
    yield Paragraph(
        f"Each shall be rated for at least {pressure_rating(whole.main, display)} at its inlet, and have an outlet "
        "gauge and isolating valves. The zone uses the main's storage and treatment."
    )


def supplied(whole: Evaluated) -> Iterator[str]:
    """Items of the Vendor's scope."""
    for part in whole.parts[1:]:
        supply = _supply(part)
        items = [{BOOSTER: "boosters", REGULATOR: "regulators"}.get(supply, "compressors")]
        if supply != REGULATOR:
            items += ["aftercoolers", "receivers", *["dryers"] * bool(part.treatment.dryers)]
            items += [*["line filters"] * bool(part.treatment.filters), "drains", "controls"]
        yield f'For the zone "{part.zone}": {abridged(items, _MOST_NAMES)}'


def _supply(part: Evaluation) -> str:
    return part.study.feed.supply if part.study.feed else STATION
