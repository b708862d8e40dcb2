"""The report of `simulate`."""

from collections.abc import Iterator

import numpy as np

from optdesign.evaluation.controls.machine import State
from optdesign.evaluation.controls.sequencer import HYSTERESIS, RUN_ON_S
from optdesign.evaluation.simulation import Simulation
from optdesign.evaluation.simulation.outcome import Outcome
from optdesign.evaluation.simulation.record import TRACE_POINTS
from optdesign.evaluation.simulation.runs import Run
from optdesign.reports.design import basis
from optdesign.reports.design.wording import criteria_of, listed
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Document,
    Fact,
    Facts,
    Marked,
    Paragraph,
    Section,
    Table,
    Value,
)
from optdesign.reports.simulation.charts import lowest_pressure, power_by_load, run_charts, time_unit
from optdesign.reports.simulation.verdict import design_text, remedies, tone, verdict
from optdesign.study.units import HOUR_S, Kind

_TERMINAL_ROWS = 12


def simulation_document(simulation: Simulation) -> Document:
    outcome, display = simulation.outcome, Display.of(simulation.study)
    facts, sections = [], []
    if outcome.runs:
        facts = _facts(outcome, display, is_metered=simulation.study.calibration is not None)
        sections = [
            Section("What to do", [Bullets(remedies(outcome), terminal=True)], "summary"),
            Section("The design", [Paragraph(design_text(outcome, display)), lowest_pressure(outcome)], "summary"),
            Section("Loads", [] if outcome.trip else [_runs(outcome)]),
            Section("Pressure and power", [*_charts(outcome), _traces(outcome)]),
            Section("Compressors", [_compressors(outcome), basis.switches(outcome.evaluation)]),
            Section("Consumers", [_consumers(outcome)]),
            basis.calibration(simulation.study, is_applied=False),
        ]
    answer = verdict(outcome, display)
    return Document(
        study=simulation.study,
        title="Compressed air: " + ("simulation of a compressor trip" if outcome.trip else "simulation of operation"),
        verdict=typeset(answer),
        tone=tone(outcome),
        advisories=[typeset(advisory) for advisory in simulation.advisories],
        facts=facts,
        sections=[*sections, Section("Assumptions", [_settings(outcome), _method(outcome)], "appendix")],
        warnings=[typeset(warning) for warning in simulation.warnings if not _repeats(warning, answer, outcome)],
    )


def _repeats(warning: str, answer: str, outcome: Outcome) -> bool:
    """Whether the verdict has said it: word for word, or by naming the same failed criteria."""
    failed = criteria_of(outcome.evaluation.failures)
    return warning in answer or (listed(failed) in answer and warning.endswith(f": {', '.join(failed)}."))


def _facts(outcome: Outcome, display: Display, is_metered: bool) -> list[Fact]:
    evaluation, room = outcome.evaluation, outcome.room
    cut_in = display.text(room.cut_in_pag, Kind.GAUGE_PRESSURE)
    allowed = display.text(evaluation.hold_fall_pa, Kind.PRESSURE_DIFFERENCE)
    facts = [
        Fact(
            "Lowest pressure",
            Value(outcome.lowest_pag, Kind.GAUGE_PRESSURE),
            f"{basis.cut_in_name(evaluation)} is {cut_in}",
        ),
        Fact("Drop below cut-in", Value(outcome.fall_pa, Kind.PRESSURE_DIFFERENCE), f"{allowed} allowed"),
    ]
    if trip := outcome.trip:
        flow = display.text(evaluation.design_m3_s + evaluation.purge_m3_s, Kind.FLOW)
        tripped = "none runs" if trip.unit is None else room.machines[trip.unit].name
        recovery = Fact(f"Recovery to {basis.cut_in_name(evaluation)}", "never")
        if trip.recovery_s is not None:
            delay = f"a spare delivers after {display.text(room.start_delay_s, Kind.TIME)}"
            recovery = Fact(recovery.label, Value(trip.recovery_s, Kind.TIME, 2, time_unit(trip.recovery_s)), delay)
        return [Fact("Tripped", tripped, f"at {flow}"), *facts, recovery]
    steady = (
        f"{display.text(outcome.steady_power_w, Kind.POWER)} in steady state" + "; neither is calibrated" * is_metered
    )
    steady = basis.qualified(steady, evaluation.study, evaluation.design == evaluation.study.existing)
    cycle_rate_hz = round(outcome.unit_cycle_rate_hz.max() * HOUR_S) / HOUR_S
    is_log = evaluation.study.demand.series is not None
    return [
        Fact("Mean power", Value(outcome.mean_power_w, Kind.POWER), steady),
        *facts,
        Fact("Load cycles", Value(cycle_rate_hz, Kind.RATE, 4), "over the log" if is_log else "at the worst load"),
    ]


def _charts(outcome: Outcome) -> Iterator[Block]:
    runs = _by_flow(outcome.shown_runs)
    if len(runs) > 1:
        yield power_by_load(outcome, runs)
    if len(runs) < len(outcome.runs):
        yield Paragraph(f"Of {len(outcome.runs):,} loads, the charts show the worst, and those with the most hours.")
    if level := [f'"{run.name}"' for run in runs if len(run.history.span_s) == 1]:
        where = "" if outcome.evaluation.design.is_cascade else ", at cut-in,"
        yield Paragraph(f"Pressure and power stay level{where} in {', '.join(level)}.")
    for run in [run for run in runs if len(run.history.span_s) > 1] or runs[:1]:
        yield from run_charts(outcome, run)


def _by_flow(runs: list[Run]) -> list[Run]:
    return sorted(runs, key=lambda run: -run.history.mean_flow_m3_s)


def _runs(outcome: Outcome) -> Table:
    columns = [
        Column("Load"),
        Column("Hours", Kind.HOURS),
        Column("Flow", Kind.FLOW),
        Column("Power", Kind.POWER),
        Column("Steady state", Kind.POWER),
        Column("Difference", Kind.RATIO, decimals=1, terminal=False),
        Column("Cycles", Kind.RATE, decimals=0),
        Column("Lowest", Kind.GAUGE_PRESSURE),
        Column("Highest", Kind.GAUGE_PRESSURE, terminal=False),
    ]
    rows: list[list[Cell]] = []
    for run in _by_flow(outcome.runs):
        history, power_w = run.history, run.history.mean_power_w
        difference = power_w / run.steady_w - 1 if run.steady_w else None
        pressures_pag = history.pressure_pag.min(), history.pressure_pag.max()
        row = run.name, run.hours or None, history.mean_flow_m3_s, power_w, run.steady_w, difference
        rows.append([*row, history.cycle_rate_hz, *pressures_pag])
    powers = outcome.mean_power_w, outcome.steady_power_w, outcome.power_difference
    total = ["Year", outcome.hours, "", *powers, "", outcome.lowest_pag, outcome.highest_pag]
    return Table(
        "Loads",
        columns,
        rows,
        total=total if len(rows) > 1 else None,
        note="Power is the simulated mean, with the dryers. The steady-state power is the one used for the costs.",
        terminal=True,
        terminal_rows=_TERMINAL_ROWS,
    )


def _compressors(outcome: Outcome) -> Table:
    groups = {
        "Loaded": [State.LOADED],
        "Part load": [State.MODULATING, State.BLOWING_OFF],
        "Unloaded": [State.UNLOADED, State.STARTING],
        "Stopped": [State.STOPPED, State.TRIPPED],
    }
    columns = [Column("Compressor"), *(Column(title, Kind.RATIO, decimals=0) for title in groups)]
    columns += [Column("Power", Kind.POWER), Column("Cycles", Kind.RATE, decimals=0)]
    rows: list[list[Cell]] = [
        [
            Marked(f"{machine.name} (tripped)", "bad") if outcome.share_of(unit, State.TRIPPED) else machine.name,
            *(outcome.share_of(unit, *states) for states in groups.values()),
            outcome.unit_power_w[unit],
            outcome.unit_cycle_rate_hz[unit],
        ]
        for unit, machine in enumerate(outcome.room.machines)
    ]
    if outcome.trip:
        note = "Shares of the time charted, and mean power."
        return Table("Compressors", columns[:-1], [row[:-1] for row in rows], note=note)
    note = "Shares of the year's hours, mean power, and cycles in the run where each cycles fastest."
    return Table("Compressors", columns, rows, note=note, terminal=True)


def _consumers(outcome: Outcome) -> Table:
    evaluation, dips = outcome.evaluation, outcome.dips
    users, needed_pag = evaluation.study.demand.consumers, evaluation.pipework.needed_pag
    layout = evaluation.plant.layout
    columns = [
        Column("Consumer"),
        Column("Node", terminal=len({user.name for user in users}) < len(users)),
        Column("Required", Kind.GAUGE_PRESSURE),
        Column("Lowest", Kind.GAUGE_PRESSURE),
        Column("Margin", Kind.PRESSURE_DIFFERENCE, decimals=1 if evaluation.study.units == "us" else 2),
        Column("Longest dip", Kind.TIME, decimals=0),
    ]
    rows: list[list[Cell]] = [
        [
            Marked(users[user].name, "bad" if dips.longest_s[user] else ""),
            layout.node_ids[layout.consumer_nodes[user]],
            needed_pag[user],
            dips.lowest_pag[user],
            dips.lowest_pag[user] - needed_pag[user],
            Marked("permanent", "bad") if np.isinf(dips.longest_s[user]) else dips.longest_s[user] or None,
        ]
        for user in np.argsort(dips.lowest_pag - needed_pag, kind="stable")
    ]
    note = "Smallest margin first. The pipes' drop is that at the design flow."
    shown = bool(outcome.trip or dips.longest_s.any())
    return Table("Consumers", columns, rows, note=note, terminal=shown, terminal_rows=_TERMINAL_ROWS)


def _traces(outcome: Outcome) -> Table:
    columns = [Column("Run"), Column("Time", Kind.TIME, decimals=1), Column("Pressure", Kind.GAUGE_PRESSURE)]
    columns += [Column("Demand", Kind.FLOW), Column("Power", Kind.POWER)]
    for machine in outcome.room.machines:
        columns += [Column(f"{machine.name} state"), Column(f"{machine.name} power", Kind.POWER)]
    rows: list[list[Cell]] = []
    for run in outcome.shown_runs:
        trace = run.history.trace(TRACE_POINTS // len(outcome.shown_runs))
        station = np.column_stack([trace.time_s, trace.pressure_pag, trace.demand_m3_s, trace.power_w]).tolist()
        for numbers, states, powers_w in zip(station, trace.unit_state, trace.unit_power_w.tolist(), strict=True):
            units = [cell for state, w in zip(states, powers_w, strict=True) for cell in (State(state).text, w)]
            rows.append([run.name, *numbers, *units])
    return Table("Traces", columns, rows, page=False)


def _settings(outcome: Outcome) -> Facts:
    evaluation, room = outcome.evaluation, outcome.room
    cut_in, cut_out = basis.cut_in_name(evaluation).capitalize(), basis.cut_out_name(evaluation).capitalize()
    return Facts(
        [
            Fact(cut_in, Value(room.cut_in_pag, Kind.GAUGE_PRESSURE), "at the compressors' discharge"),
            Fact(cut_out, Value(room.cut_out_pag, Kind.GAUGE_PRESSURE)),
            Fact("Storage", Value(room.volume_m3, Kind.VOLUME), "receivers and pipes"),
            Fact("Dryer and filter drop", Value(evaluation.treatment.drop_pa, Kind.PRESSURE_DIFFERENCE)),
            Fact("Start delay", Value(room.start_delay_s, Kind.TIME), "until a stopped compressor delivers"),
        ]
    )


def _method(outcome: Outcome) -> Bullets:
    items = [
        "All storage is one volume at a constant temperature.",
        "A sequencer runs the cheapest units for the demand: some at full load, and one as trim. It changes "
        f"them to save more than {HYSTERESIS * 100:g} %, and stops one that it no longer needs after {RUN_ON_S:g} s.",
        "A stopped unit delivers after the start delay. The trim restarts at once between its own cycles.",
    ]
    if outcome.evaluation.design.is_cascade:
        items[1:] = [
            "Each compressor follows its own pressure switch: it loads at its cut-in, and is unloaded or fully "
            "throttled at its cut-out.",
            "An unloaded unit stops when its shutdown timer runs out. A stopped unit delivers after the start delay.",
        ]
    if outcome.trip:
        items.append("The design flow and the dryer's peak purge are drawn throughout, however low the pressure falls.")
    elif outcome.evaluation.study.demand.series is None:
        items.append("The profile has no order, so each load is run on its own, settled, and weighted by its hours.")
    else:
        items.append("The log is run in order, without its gaps, and is scaled to a year.")
    return Bullets(items, title="Method")
