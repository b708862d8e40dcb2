"""The network, and where the pressure goes."""

from collections import Counter, defaultdict

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.losses import DROP_CAUSES, Supply, supplies
from optdesign.evaluation.reasons import pipe_reasons
from optdesign.evaluation.schedule import Schedule
from optdesign.reports.charts import Axis, BarChart, Bars, Limit, LineChart, Series
from optdesign.reports.design.network_drawing import MOST_NODES, NetworkDrawing
from optdesign.reports.design.station import PRESSURE_BUDGET
from optdesign.reports.design.wording import title_of
from optdesign.reports.display import Display
from optdesign.reports.document import MOST_PAGE_ROWS, Block, Column, Drawing, Paragraph, Section, Table, Value
from optdesign.study.demand import Demand
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind

_MOST_BARS = 10
_FEW_PIPES = 20


def network(evaluation: Evaluated, display: Display) -> tuple[Section, Section]:
    """The section, and an appendix for a list of pipes that would crowd it."""
    study, parts = evaluation.study, [part for part in evaluation.parts if part.study.pipes]
    if not study.pipes:
        return Section("Piping network", []), Section("Pipes", [])
    node_ids = [name for part in parts for name in part.plant.layout.node_ids]
    zone = [Column("Zone")] * bool(evaluation.design.zones)
    blocks: list[Block] = [Paragraph(f"With {len(node_ids):,} nodes, the network is too large to draw.")]
    if len(node_ids) <= MOST_NODES:
        drawing = NetworkDrawing(evaluation, display)
        blocks = [Drawing("Sizes, velocities and pressures", drawing.svg, note=drawing.note)]
    density, ambient_paa = study.site.density_kg_m3, study.site.pressure_paa
    pipes = Table(
        "Pipes",
        [
            *zone,
            *(Column(title) for title in ("Pipe", "From", "To", "Size")),
            Column("Bore", Kind.DIAMETER),
            Column("Length", Kind.LENGTH),
            Column("Flow", Kind.FLOW),
            Column("Velocity", Kind.VELOCITY, decimals=1),
            Column("Peak velocity", Kind.VELOCITY, decimals=1),
        ],
        [
            (
                *[part.zone or "main"] * len(zone),
                *(pipe.id, pipe.from_node, pipe.to_node, display.size(size), size.inner_diameter_m, pipe.length_m),
                part.pipework.design_state.flow_kg_s[index] / density,
                *(part.pipework.design_state.velocity_m_s[index], part.pipework.highest_velocity_m_s[index]),
            )
            for part in parts
            for index, (pipe, size) in enumerate(zip(part.study.pipes, part.pipework.sizes, strict=True))
        ],
        note="Flow and velocity are at the design flow and cut-in; a negative flow runs against the pipe's direction. "
        "The limit applies to the peak velocity, with the largest consumer downstream at full flow.",
        page=len(study.pipes) <= MOST_PAGE_ROWS,
    )
    blocks.append(_why_wider(evaluation, display))
    if not pipes.page:
        blocks.append(Paragraph(f"The workbook lists all {len(study.pipes):,} pipes."))
    nodes = Table(
        "Nodes",
        [
            *zone,
            Column("Node"),
            Column("Demand", Kind.FLOW),
            *(Column(t, Kind.GAUGE_PRESSURE) for t in ("Pressure", "Lowest")),
        ],
        [
            (
                *[part.zone or "main"] * len(zone),
                name,
                draw_kg_s / density,
                pressure_paa - ambient_paa,
                lowest_paa - ambient_paa,
            )
            for part in parts
            for name, draw_kg_s, pressure_paa, lowest_paa in zip(
                part.plant.layout.node_ids,
                part.pipework.draws_kg_s,
                part.pipework.design_state.pressure_paa,
                part.pipework.lowest_pressure_paa,
                strict=True,
            )
        ],
        page=False,
    )
    if len(study.pipes) <= _FEW_PIPES:
        return Section("Piping network", [*blocks, pipes, nodes]), Section("Pipes", [])
    return Section("Piping network", blocks), Section("Pipes", [pipes, nodes], "appendix")


def _why_wider(evaluation: Evaluated, display: Display) -> Table:
    pipes: dict[tuple[str, str], list[str]] = defaultdict(list)
    for part in evaluation.parts:
        for pipe, reason in pipe_reasons(part).items():
            pipes[display.size(part.pipework.sizes[pipe]), reason].append(part.study.pipes[pipe].id)
    return Table(
        "Pipes that are larger than their flow needs",
        [Column("Pipes"), Column("Size"), Column("Why")],
        [(abridged(names, 5), size, reason) for (size, reason), names in pipes.items()],
        terminal=any("storage" in reason for _, reason in pipes),
        terminal_rows=5,
    )


def pressure(evaluation: Evaluation, scheduled: Schedule, display: Display, in_terminal: bool) -> Section:
    supplied = sorted(supplies(evaluation), key=lambda supply: supply.lowest_pressure_pag - supply.needed_pag)
    causes = [cause for cause in DROP_CAUSES if any(supply.drops_pa[cause] for supply in supplied)]
    names = _names(supplied, evaluation.study.demand)
    decimals = 2 if display.units == "us" else 3
    drops = Table(
        "Drop to each consumer",
        [
            Column("Consumer"),
            Column("Required", Kind.GAUGE_PRESSURE),
            Column("Supplied", Kind.GAUGE_PRESSURE),
            Column("Lowest", Kind.GAUGE_PRESSURE, terminal=False),
            *(Column(title_of(cause), Kind.PRESSURE_DIFFERENCE, decimals=decimals) for cause in causes),
            Column("Power lost", Kind.POWER, decimals=2 if max(s.drop_power_w for s in supplied) < 1e4 else 1),
        ],
        [
            (name, s.needed_pag, s.pressure_pag, s.lowest_pressure_pag, *map(s.drops_pa.get, causes), s.drop_power_w)
            for name, s in zip(names, supplied, strict=True)
        ],
        note="At the design flow and cut-in, smallest margin first. The lowest pressure is with the largest "
        "consumer on the branch at full flow. The power lost is the compressors' mean power to overcome the drop, "
        "if that consumer were the critical user.",
        terminal=in_terminal,
        terminal_rows=8,
        page=len(supplied) <= MOST_PAGE_ROWS,
    )
    budget = Table(
        PRESSURE_BUDGET,
        [Column("From the consumer to the compressors"), Column("Pressure", Kind.NUMBER), Column("Note")],
        [
            (line.label, Value(line.value, line.kind, decimals=decimals - 1), line.note)
            for line in scheduled.lines
            if line.section == PRESSURE_BUDGET
        ],
    )
    blocks: list[Block] = [] if evaluation.is_regulated else [_profile(scheduled), budget]
    if not drops.page and causes:
        worst = sorted(zip(names, supplied, strict=True), key=lambda pair: pair[1].pressure_pag)[:_MOST_BARS]
        bars = [Bars(title_of(cause), [supply.drops_pa[cause] for _, supply in worst]) for cause in causes]
        axis, note = Axis("Drop", Kind.PRESSURE_DIFFERENCE), f"The workbook lists all {len(supplied):,} consumers."
        blocks.append(BarChart("The largest drops", axis, [name for name, _ in worst], bars, note=note))
    return Section("Pressure drop", [*blocks, drops])


def _names(supplied: list[Supply], demand: Demand) -> list[str]:
    """With the node, where the name alone would not tell two apart."""
    users = [supply.consumer for supply in supplied]
    counts = Counter(user.name for user in users)
    return [
        f"{user.name} ({user.node})" if counts[user.name] > 1 and user.node else demand.name_of(user) for user in users
    ]


def _profile(scheduled: Schedule) -> LineChart:
    budget = scheduled.pressure_budget
    cut_in, _, cut_out = budget.switch_labels
    places = {cut_out: budget.cut_in_pag + budget.band_pa, cut_in: budget.cut_in_pag}
    if budget.dryer_pa:
        places["After the dryer"] = budget.cut_in_pag - budget.dryer_pa
    places["Header"] = budget.cut_in_pag - budget.dryer_pa - budget.filters_pa
    places["At the consumer"] = places["Header"] - budget.pipes_pa
    return LineChart(
        f"From the compressors to {budget.consumer}",
        Axis("", categories=list(places)),
        Axis("Pressure", Kind.GAUGE_PRESSURE),
        [Series("", range(len(places)), list(places.values()), "marked")],
        [Limit("Required pressure", budget.needed_pag + budget.local_receiver_pa)],
        height=200,
    )
