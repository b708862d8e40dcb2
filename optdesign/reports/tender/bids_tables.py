"""The tables and the chart of the bid tabulation."""

from collections.abc import Iterator, Sequence

from optdesign.evaluation.cost import LINES
from optdesign.evaluation.evaluator import Evaluated, Evaluation, Item
from optdesign.evaluation.treatment import dryer_derating
from optdesign.exploration.bids.commercial import years_text
from optdesign.exploration.bids.result import Ranked, Ranking
from optdesign.reports.charts import Axis, BarChart, Bars, Limit
from optdesign.reports.design.wording import description, rule_title, title_of
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Cell, Column, Marked, Paragraph, Table, Value
from optdesign.reports.tender.bids_wording import cost_title, failed, lacking
from optdesign.reports.tender.spec_wording import SUPPLY_WORDS
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer
from optdesign.study.phrases import abridged
from optdesign.study.units import BAR_PA, PSI_PA, Kind
from optdesign.study.zones import MAIN


def ranks(ranking: Ranking) -> Table:
    def row(each: Ranked) -> tuple[Cell, ...]:
        priced = each.priced
        added = sum(adjustment.price for adjustment in priced.adjustments)
        energy = priced.cost.lines["energy"] if priced.cost else None
        return each.rank, each.name, priced.bid.price, added or None, energy, priced.total, _compliance(each)

    columns = [
        Column("Rank", Kind.COUNT),
        Column("Bid"),
        Column("Bid price", Kind.MONEY),
        Column("Scope adjustment", Kind.MONEY, terminal=False),
        Column("Energy", Kind.MONEY, terminal=False),
        Column(cost_title(ranking.study), Kind.MONEY),
        Column("Compliance"),
    ]
    note = "Energy and life-cycle cost are present values. A bid that fails may look cheap because of what it lacks."
    return Table("Ranking", columns, [row(each) for each in ranking.ranked], note=note, terminal=True)


def _compliance(each: Ranked) -> Marked:
    priced = each.priced
    scope = [f"incomplete scope: {lacking(priced)}"] if priced.missing_scope else []
    if priced.compliant:
        return Marked(scope[0], "warn") if scope else Marked("complies", "good" if each.rank == 1 else "")
    if any(check.rule == "scope" for check in priced.broken):
        return Marked(scope[0], "bad")
    return Marked("; ".join([f"fails: {failed(priced)}" if priced.broken else "not priced", *scope]), "bad")


def zones(ranking: Ranking) -> Iterator[Table]:
    if not ranking.layout:
        return
    yield Table(
        "Pressure zones",
        [Column("Zone"), Column("Consumers"), Column("Fed by"), Column("Inlet", Kind.GAUGE_PRESSURE)],
        [
            (name, abridged(zone.consumers), SUPPLY_WORDS[zone.supply].capitalize(), zone.inlet_pag)
            for name, zone in ranking.layout.items()
        ],
        note="All other consumers are on the main. Every bid is priced as the whole plant on this layout. Check that "
        "it is the specification's.",
        terminal=True,
    )


def cost_chart(ranking: Ranking) -> Iterator[Block]:
    costs = {
        each.name + ("" if each.priced.compliant else " (fails)"): each.priced.cost.lines
        for each in ranking.ranked
        if each.priced.cost
    }
    if costs:
        bars = [Bars(title_of(line), [cost[line] for cost in costs.values()]) for line in _lines_used(ranking)]
        limits = [Limit("Catalog optimum", ranking.optimum.cost["total"])] if ranking.optimum.cost else []
        yield BarChart("Life-cycle cost of each bid", Axis("Present value", Kind.MONEY), list(costs), bars, limits)


def negotiation(ranking: Ranking) -> Table:
    best, optimum = ranking.ranked[0].priced.total if ranking.winner else None, ranking.optimum.cost.get("total")

    def row(each: Ranked) -> tuple[Cell, ...]:
        name, total, winning = each.name, each.priced.total, each.winning_price
        if each.cure and not winning:
            name, total = f"{name}, made to comply", each.cure.evaluation.cost.total
        distances = [None if other is None else (total - other) or None for other in (best, optimum)]
        if winning is None:
            return name, *distances, Marked("none", "muted") if each.priced.compliant and each.rank > 1 else None, None
        return name, *distances, winning, winning / each.priced.bid.price - 1

    columns = [
        Column("Bid"),
        Column("Above the winner", Kind.MONEY),
        Column("Above the optimum", Kind.MONEY),
        Column("Break-even price", Kind.MONEY),
        Column("Change in price", Kind.RATIO, decimals=1),
    ]
    note = (
        "Below its break-even price a bid is first. All its prices change alike, and its installation and maintenance "
        'allowance with them. "None" means that the bid would lose even if it were free.'
    )
    if cost := ranking.optimum.cost:
        total = Display.of(ranking.study).about(cost["total"], Kind.MONEY, 4)
        note += f" The optimum is the best design from the study's catalogs, at {total}, with no freight or start-up."
        note += " A bid with lower prices or better machines may cost less."
    rows = [
        row(e) for e in ranking.ranked if e.priced.compliant or e.winning_price or (e.cure and e.cure.keeps_compressors)
    ]
    return Table("Break-even prices", columns, rows, note=note, terminal=True)


def mix(ranking: Ranking, display: Display) -> Iterator[Block]:
    if (best := ranking.mix) is None:
        return
    total, winner = best.evaluation.cost.total, ranking.ranked[0].priced
    if ranking.winner and total > winner.total * (1 - 1e-6):
        yield Paragraph("No mix of the vendors' items was found that beats the winner.", terminal=True)
        return
    saving = f", {display.about(winner.total - total, Kind.MONEY)} less than the winner" if ranking.winner else ""
    text = f"A mix across vendors would cost {display.about(total, Kind.MONEY, 4)}{saving}."
    bought = [(item.table, item.equipment.id) for item in best.evaluation.items if not item.owned]
    if unbid := list(dict.fromkeys(name for table, name in bought if (table, name) not in best.sources)):
        text += f" It counts on buying {abridged(unbid)} at the catalog's price, which nobody has bid."
    yield Paragraph(text, terminal=True)
    rows = []
    for item in best.evaluation.items:
        source = "Existing" if item.owned else "Catalog", item.equipment.id
        bid, name = best.sources.get((item.table, item.equipment.id), source)
        price = None if item.owned else item.count * item.equipment.price
        rows.append((bid, *_zone(ranking, item.zone), name, description(item.equipment, display), item.count, price))
    yield Table(
        "Best mix",
        [
            Column("From"),
            *_zone_column(ranking),
            Column("Item"),
            Column("Description"),
            Column("Quantity", Kind.COUNT),
            Column("Price", Kind.MONEY),
        ],
        rows,
        note="At the unit prices bid, with each item's share of its bid's other lines. A vendor may not hold its "
        "prices for a part of the order. Compressors whose power is in doubt are left out.",
        terminal=True,
    )


def adjustments(ranking: Ranking, display: Display) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for each in ranking.ranked:
        items = {item.equipment.id: item.equipment for item in _items(each.priced.evaluation)}
        for added in each.priced.adjustments:
            what = description(items[added.id], display) if added.id in items else added.id.capitalize()
            name, count = (added.id, added.count) if added.id in items else ("Energy", None)
            rows.append((each.name, *_zone(ranking, added.zone), name, what, count, added.price or None, added.cost))
        rows += [
            (each.name, *_zone(ranking, None), e.name, "Excluded, and not priced", None, None, None)
            for e in each.priced.bid.exclusions
        ]
    columns = [
        Column("Bid"),
        *_zone_column(ranking),
        Column("Item"),
        Column("Description", terminal=False),
        Column("Quantity", Kind.COUNT),
        Column("Price", Kind.MONEY),
        Column("Over its life", Kind.MONEY),
    ]
    note = "What a bid leaves out, at the catalog's price. Its life-cycle cost includes these."
    return Table("Scope adjustments", columns, rows, note=note, terminal=True)


def one_basis(ranking: Ranking, display: Display) -> Iterator[Table]:
    study, ranked = ranking.study, ranking.ranked
    offers = [(each, offer) for each in ranked for offer in each.priced.bid.offers]
    lines: list[tuple[Cell, ...]] = []
    for each in ranked:
        bid, whole = each.priced.bid, (each.name, *_zone(ranking, None))
        for offer in bid.offers:
            item = offer.equipment
            what = description(item, display) + (
                f", {item.warranty_years}-year warranty" if item.warranty_years else ""
            )
            lines.append(
                (
                    each.name,
                    *_zone(ranking, offer.zone),
                    item.id,
                    what,
                    offer.count,
                    offer.count * item.price,
                    item.maintenance,
                )
            )
        lines += [
            (*whole, e.name, _term(e.years) if e.years else "", None, e.once, e.yearly or None) for e in bid.extras
        ]
        lines += [(*whole, c.name, _term(c.years), None, c.prepaid or None, c.yearly or None) for c in bid.contracts]
        lines += [(*whole, exclusion.name, "Excluded", None, None, None) for exclusion in bid.exclusions]
        lines += [
            (each.name, *_zone(ranking, item.zone), item.equipment.id, "Existing, and kept", item.count, None, None)
            for item in _items(each.priced.evaluation)
            if item.owned
        ]
    named = [Column("Bid"), *_zone_column(ranking), Column("Item")]
    money = [Column("Price", Kind.MONEY), Column("Each year", Kind.MONEY)]
    yield Table(
        "What is offered", [*named, Column("Description"), Column("Quantity", Kind.COUNT), *money], lines, grouped=True
    )

    common_pag = 100 * PSI_PA if study.units == "us" else 7 * BAR_PA
    common = display.text(common_pag, Kind.GAUGE_PRESSURE)
    in_zones = " In a zone it is scaled to the reference cut-in, and a booster's figures to the zone's inlet pressure."
    yield Table(
        "Compressors",
        [
            *named,
            Column("Capacity at the site", Kind.FLOW),
            Column("Rated at", Kind.GAUGE_PRESSURE),
            Column("Max pressure", Kind.GAUGE_PRESSURE),
            Column("Package power", Kind.POWER),
            Column("Specific power", Kind.SPECIFIC_POWER),
        ],
        [
            (each.name, *_zone(ranking, offer.zone), *_rating(ranking, offer.equipment, offer.zone, common_pag))
            for each, offer in offers
            if isinstance(offer.equipment, Compressor)
        ],
        note=f"{display.flow_basis} Specific power is at full load, scaled to {common}."
        + in_zones * bool(ranking.layout),
    )
    yield Table(
        "Dryers",
        [
            *named,
            Column("Rated flow", Kind.FLOW),
            Column("Derated", Kind.FLOW),
            Column("Dew point", Kind.TEMPERATURE, decimals=0),
            Column("Purge", Kind.FLOW),
            Column("Power", Kind.POWER),
        ],
        [
            (
                each.name,
                *_zone(ranking, offer.zone),
                d.id,
                d.capacity_m3_s,
                d.capacity_m3_s * share,
                d.dew_point_k,
                d.purge * d.capacity_m3_s,
                d.power_w,
            )
            for each, offer in offers
            if isinstance(d := offer.equipment, Dryer) and each.priced.evaluation
            for part in [each.priced.evaluation.part(offer.zone or "")]
            for share in [dryer_derating(study, part.design.set_pressure_pag, d.is_desiccant)]
        ],
        note="Each figure is for one dryer. The derated flow is for the hottest day, at the bid's own cut-in.",
    )
    yield Table(
        "How each bid runs",
        [
            Column("Bid"),
            *_zone_column(ranking),
            Column("Cut-in", Kind.GAUGE_PRESSURE),
            Column("Cut-out", Kind.GAUGE_PRESSURE),
            Column("Receivers", Kind.VOLUME),
            Column("Piping", Kind.MONEY),
            Column("Energy in year 1", Kind.ENERGY),
        ],
        [
            (each.name, *_zone(ranking, part.zone), *_running(part))
            for each in ranked
            if each.priced.evaluation
            for part in each.priced.evaluation.parts
        ],
        grouped=bool(ranking.layout),
    )


def costs(ranking: Ranking) -> Table:
    used = _lines_used(ranking)
    rows: list[list[Cell]] = [
        [each.name, *(each.priced.cost.lines[line] for line in used), each.priced.total]
        for each in ranking.ranked
        if each.priced.cost
    ]
    columns = [Column("Bid"), *(Column(title_of(line), Kind.MONEY) for line in (*used, "total"))]
    note = "Present values. Capital is the bid's price, scope adjustments, installation and piping."
    return Table("Life-cycle cost", columns, rows, note=note)


def criteria(ranking: Ranking) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (
            each.name,
            rule_title(check.rule),
            check.where,
            Value(check.value, check.kind),
            Value(check.limit, check.kind),
            "OK" if check.ok else Marked("fails", "bad"),
        )
        for each in ranking.ranked
        for check in each.priced.checks
    ]
    columns = [
        *map(Column, ("Bid", "Criterion", "Location")),
        Column("Value", Kind.NUMBER),
        Column("Limit", Kind.NUMBER),
        Column("Verdict"),
    ]
    return Table("Design criteria", columns, rows, page=False)


def _zone_column(ranking: Ranking) -> list[Column]:
    return [Column("Zone")] if ranking.layout else []


def _zone(ranking: Ranking, zone: str | None) -> Sequence[Cell]:
    """The cell of that column. `None` is for a line of the whole bid."""
    return [None if zone is None else zone or MAIN] if ranking.layout else []


def _rating(ranking: Ranking, unit: Compressor, zone: str | None, common_pag: float) -> tuple[Cell, ...]:
    ambient_paa = ranking.study.site.pressure_paa
    if zone:
        common_pag, inlet_pag = ranking.layout[zone].set_pressure_pag, ranking.layout[zone].inlet_pag
        unit = unit.at_inlet(inlet_pag, ambient_paa) if inlet_pag else unit
    specific = unit.power_w * float(unit.curve.power_factor(common_pag, ambient_paa)) / unit.capacity_m3_s
    return unit.id, unit.capacity_m3_s, unit.pressure_pag, unit.max_pressure_pag, unit.power_w, specific


def _term(years: range | None) -> str:
    return years_text(years).capitalize() if years else "No term is given"


def _items(evaluation: Evaluated | None) -> list[Item]:
    return evaluation.items if evaluation else []


def _running(evaluation: Evaluation) -> tuple[Cell, ...]:
    pipes = float(evaluation.cash_by_part["pipes"][:, 0].sum()) if evaluation.study.pipes else None
    energy_j = float(evaluation.yearly(evaluation.operation.power_w)[0])
    if evaluation.is_regulated:
        return evaluation.design.set_pressure_pag, None, None, pipes, None
    return evaluation.design.set_pressure_pag, evaluation.cut_out_pag, evaluation.receivers_m3, pipes, energy_j


def _lines_used(ranking: Ranking) -> list[str]:
    costs = [each.priced.cost.lines for each in ranking.ranked if each.priced.cost]
    return [line for line in LINES if any(cost[line] for cost in costs)] or [LINES[0]]
