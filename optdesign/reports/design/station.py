"""The station: what it is, how it runs, its losses, and what else it needs."""

from collections import Counter
from functools import partial

import numpy as np

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.losses import wastes
from optdesign.evaluation.schedule import Schedule
from optdesign.reports.charts import Axis, Limit, LineChart, Series
from optdesign.reports.design import basis
from optdesign.reports.design.schematic import schematic
from optdesign.reports.design.wording import motor_unit, title_of
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block, Cell, Column, Drawing, Section, Table, Value
from optdesign.study.phrases import counted
from optdesign.study.units import Kind

PRESSURE_BUDGET = "Pressure budget"
_NEGLIGIBLE = 0.001
_CAUSES = {"surplus pressure": "Excess pressure"}
_WASTES = {
    "part load": "Unloaded, throttled or slowed running, and cycling above cut-in",
    "leaks": "Air lost from pipes, hoses and fittings",
    "dryer purge": "Air that regenerates the desiccant",
    "pressure drop": "In the dryer, filters and pipes",
    "surplus pressure": "Above what the critical user needs",
}


def section(evaluation: Evaluation, display: Display) -> Section:
    drawing = Drawing(
        "Schematic",
        partial(schematic, evaluation, display),
        note="The order of the equipment only. Valves, drains and bypasses are not shown.",
    )
    if evaluation.is_regulated:
        return Section("Regulator", [drawing])
    charts: list[Block] = [load_duration(evaluation), operation(evaluation), _part_load(evaluation)]
    title = "Booster station" if evaluation.study.inlet_pag else "Compressor station"
    return Section(title, [drawing, _compressors(evaluation, display), basis.switches(evaluation), *charts])


def waste(evaluation: Evaluated, is_check: bool) -> Section:
    """A check has it on page one."""
    used_j = float(evaluation.energy_by_year_j[0]) or 1.0
    table = Table(
        "Energy losses",
        [
            Column("Cause"),
            Column("Description", terminal=False),
            Column("Energy a year", Kind.ENERGY),
            Column("Share of total", Kind.RATIO, decimals=1),
            Column("Cost a year", Kind.MONEY),
        ],
        [
            (
                _CAUSES.get(lost.cause, title_of(lost.cause)),
                _WASTES.get(lost.cause, ""),
                lost.energy_j,
                lost.energy_j / used_j,
                lost.cost,
            )
            for lost in wastes(evaluation)
            if lost.energy_j > _NEGLIGIBLE * used_j
        ],
        note=basis.net_note("The causes overlap, so do not add them.", evaluation.study),
        terminal=is_check,
    )
    return Section(table.title, [table], "summary" if is_check else "detail")


def fittings(scheduled: Schedule) -> Section:
    lines = [line for line in scheduled.lines if line.section != PRESSURE_BUDGET]
    columns = [Column("Part"), Column("Item"), Column("Value", Kind.NUMBER), Column("Note")]
    rows = [
        (line.section, line.label, Value(line.value, line.kind, rough=line.rough), typeset(line.note)) for line in lines
    ]
    return Section("Ancillaries", [Table("Ancillaries", columns, rows, grouped=True)])


def _compressors(evaluation: Evaluation, display: Display) -> Table:
    return Table(
        "Compressors",
        [
            Column("Model"),
            Column("Count", Kind.COUNT),
            Column("Control"),
            Column("Capacity", Kind.FLOW),
            Column("Rated at", Kind.GAUGE_PRESSURE),
            Column("Motor", Kind.POWER, unit=motor_unit(display)),
            Column("Input power, rated", Kind.POWER),
            Column(f"Input power, at {basis.cut_in_name(evaluation)}", Kind.POWER),
        ],
        [
            (
                *(
                    unit.id,
                    count,
                    unit.control.replace("vsd", "variable speed"),
                    unit.capacity_m3_s,
                    unit.pressure_pag,
                    unit.motor_power_w,
                ),
                *(unit.power_w, evaluation.fleet.full_power_w[evaluation.units.index(unit)]),
            )
            for unit, count in Counter(evaluation.units).items()
        ],
        note="Capacity and power are scaled from the rated inlet pressure to the zone's."
        * bool(evaluation.study.inlet_pag),
    )


def _by_load(evaluation: Evaluation) -> list[int]:
    """The profile's rows, heaviest first."""
    return np.argsort(-evaluation.operation.flow_m3_s[: len(evaluation.study.demand.profile)], kind="stable").tolist()


def load_duration(evaluation: Evaluation) -> LineChart:
    units, rows = evaluation.units, _by_load(evaluation)
    hours = np.cumsum([0, *(evaluation.study.demand.profile[row].hours for row in rows)])
    flows = evaluation.operation.unit_flow_m3_s[[*rows, rows[-1]]]
    models = list(dict.fromkeys(units))
    series = [
        Series(unit.id, hours, flow_m3_s, "area", models.index(unit))
        for unit, flow_m3_s in zip(units, flows.T, strict=True)
        if flow_m3_s.any()
    ]
    purge = " and purge" if evaluation.purge_m3_s else ""
    limits = [Limit(f"Design flow{purge}", evaluation.design_m3_s + evaluation.purge_m3_s)]
    limits += [Limit("Firm capacity", evaluation.firm_m3_s)] if evaluation.firm_m3_s else []
    axes = Axis("Time in a year", Kind.HOURS), Axis("Flow delivered", Kind.FLOW, from_zero=True)
    return LineChart(
        "Load duration, and which machine runs", *axes, series, limits, note="In year 1. Each layer is one machine."
    )


def operation(evaluation: Evaluation) -> Table:
    run, profile = evaluation.operation, evaluation.study.demand.profile
    rows: list[tuple[Cell, ...]] = []
    for row in _by_load(evaluation):
        shares = Counter(
            f"{unit.id} at {100 * flow_m3_s / unit.capacity_m3_s:.0f} %"
            for unit, flow_m3_s in zip(evaluation.units, run.unit_flow_m3_s[row], strict=True)
            if flow_m3_s > 0
        )
        running = counted(shares, ", ")
        flow_m3_s, power_w = run.flow_m3_s[row], run.power_w[row]
        specific = power_w / flow_m3_s if flow_m3_s else None
        name = profile[row].name or f"Load {len(rows) + 1}"
        rows.append((name, profile[row].hours, flow_m3_s, power_w, specific, run.cycle_rate_hz[row] or None, running))
    columns = [
        Column("Load"),
        Column("Time", Kind.HOURS, decimals=0),
        Column("Flow", Kind.FLOW),
        Column("Power", Kind.POWER),
        Column("Specific power", Kind.SPECIFIC_POWER),
        Column("Cycles", Kind.RATE, decimals=0),
        Column("Running"),
    ]
    return Table("Operation", columns, rows, note="The flow is what the plant draws. The power includes the dryers'.")


def _part_load(evaluation: Evaluation) -> LineChart:
    run, units, rows = evaluation.operation, evaluation.units, _by_load(evaluation)
    series = []
    for colour, unit in enumerate(dict.fromkeys(units)):
        model, alike = units.index(unit), [other == unit for other in units]
        flows_m3_s = unit.capacity_m3_s * np.linspace(0.002, 0.999, 200)
        power_w = evaluation.fleet.power_w(np.full(len(flows_m3_s), model), flows_m3_s, evaluation.storage_m3)
        at_m3_s, at_w = run.unit_flow_m3_s[rows][:, alike], run.unit_power_w[rows][:, alike]
        series.append(Series(unit.id, flows_m3_s, power_w, colour=colour))
        series.append(Series("", at_m3_s[at_m3_s > 0], at_w[at_m3_s > 0], "points", colour))
    note = (
        "At this design's pressure and storage. The dots are where each machine runs. One that holds "
        "the pressure at cut-in draws a little less than one that cycles."
    )
    if evaluation.design.is_cascade:
        note = (
            "The curves are at the lowest cut-in. The dots are where each machine runs on its own switch, so they "
            "include a higher pressure, and idling until its timer stops it."
        )
    return LineChart(
        "Part-load curves",
        Axis("Flow delivered", Kind.FLOW, from_zero=True),
        Axis("Package power", Kind.POWER, from_zero=True),
        series,
        note=note,
    )
