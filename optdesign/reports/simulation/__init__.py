"""The report of `simulate`."""

from collections.abc import Iterator

import numpy as np

from optdesign.evaluation.controls.machine import State
from optdesign.evaluation.controls.sequencer import HYSTERESIS, RUN_ON_S
from optdesign.evaluation.simulation import Simulation
from optdesign.evaluation.simulation.outcome import Outcome
from optdesign.evaluation.simulation.plant import PlantOutcome
from optdesign.evaluation.simulation.record import TRACE_POINTS
from optdesign.evaluation.simulation.runs import Run
from optdesign.reports.design import basis
from optdesign.reports.design.wording import criteria_of, in_zone
from optdesign.reports.design.zones import of_part, titled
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
from optdesign.reports.simulation import zones
from optdesign.reports.simulation.charts import lowest_pressure, power_by_load, run_charts, time_unit
from optdesign.reports.simulation.verdict import design_text, remedies, tone, verdict
from optdesign.study.phrases import abridged
from optdesign.study.units import HOUR_S, Kind

_TERMINAL_ROWS = 12


def simulation_document(simulation: Simulation) -> Document:
    plant, display = simulation.outcome, Display.of(simulation.study)
    whole, facts, sections = plant.evaluation, [], []
    if plant.parts:
        facts = _facts(plant, display, is_metered=simulation.study.calibration is not None)
        switches = (titled(basis.switches(part.evaluation), part.zone) for part in plant.stations)
        sections = [
            Section("What to do", [Bullets(remedies(plant), terminal=True)], "summary"),
            zones.section(plant),
            Section("The design", [Paragraph(design_text(plant, display)), lowest_pressure(plant.main)], "summary"),
            Section("Loads", [] if plant.is_trip else [_runs(plant)]),
            *(
                of_part(part.evaluation, whole, Section("Pressure and power", [*_charts(plant, part), _traces(part)]))
                for part in plant.parts
            ),
            Section("Compressors", [_compressors(plant), *switches]),
            Section("Consumers", [_consumers(plant)]),
            basis.calibration(simulation.study, is_applied=False),
        ]
    answer = verdict(plant, display)
    return Document(
        study=simulation.study,
        title="Compressed air: " + ("simulation of a compressor trip" if plant.is_trip else "simulation of operation"),
        verdict=typeset(answer),
        tone=tone(plant),
        advisories=[typeset(advisory) for advisory in simulation.advisories],
        facts=facts,
        sections=[*sections, Section("Assumptions", [_settings(plant), _method(plant)], "appendix")],
        warnings=[typeset(warning) for warning in simulation.warnings if not _repeats(warning, answer, plant)],
    )


def _repeats(warning: str, answer: str, plant: PlantOutcome) -> bool:
    """Whether the verdict has said it: word for word, or by naming the same failed criteria."""
    failed = criteria_of(plant.evaluation.failures)
    return warning in answer or (abridged(failed) in answer and warning.endswith(f": {', '.join(failed)}."))


def _facts(plant: PlantOutcome, display: Display, is_metered: bool) -> list[Fact]:
    outcome, whole = plant.main, plant.evaluation
    evaluation, room = outcome.evaluation, outcome.room
    cut_in = display.text(room.cut_in_pag, Kind.GAUGE_PRESSURE)
    allowed = display.text(evaluation.hold_fall_pa, Kind.PRESSURE_DIFFERENCE)
    facts = [
        Fact(
            "Lowest pressure" + " of the main" * bool(whole.design.zones),
            Value(outcome.lowest_pag, Kind.GAUGE_PRESSURE),
            f"{basis.cut_in_name(evaluation)} is {cut_in}",
        ),
        Fact("Drop below cut-in", Value(max(outcome.fall_pa, 0.0), Kind.PRESSURE_DIFFERENCE), f"{allowed} allowed"),
    ]
    if trip := outcome.trip:
        flow = display.text(evaluation.design_m3_s + evaluation.purge_m3_s, Kind.FLOW)
        tripped = "none runs" if trip.unit is None else room.machines[trip.unit].name
        recovery = Fact(f"Recovery to {basis.cut_in_name(evaluation)}", "never")
        if trip.recovery_s is not None:
            delay = f"a spare delivers after {display.text(room.start_delay_s, Kind.TIME)}"
            recovery = Fact(recovery.label, Value(trip.recovery_s, Kind.TIME, 2, time_unit(trip.recovery_s)), delay)
        return [Fact("Tripped" + " on the main" * bool(whole.design.zones), tripped, f"at {flow}"), *facts, recovery]
    steady = (
        f"{display.text(plant.steady_power_w, Kind.POWER)} in steady state" + "; neither is calibrated" * is_metered
    )
    steady = basis.qualified(steady, whole.study, whole.design == whole.study.existing)
    cycle_rate_hz = round(max(part.unit_cycle_rate_hz.max() for part in plant.stations) * HOUR_S) / HOUR_S
    is_log = evaluation.study.demand.series is not None
    return [
        Fact("Mean power", Value(plant.mean_power_w, Kind.POWER), steady),
        *facts,
        Fact("Load cycles", Value(cycle_rate_hz, Kind.RATE, 4), "over the log" if is_log else "at the worst load"),
    ]


def _charts(plant: PlantOutcome, outcome: Outcome) -> Iterator[Block]:
    runs = outcome.shown_runs if plant.is_trip else _by_flow(outcome.shown_runs)
    if len(runs) > 1 and outcome is plant.main and not plant.is_trip:
        yield power_by_load(plant, runs)
    if len(runs) < len(outcome.runs):
        yield Paragraph(f"Of {len(outcome.runs):,} loads, the charts show the worst, and those with the most hours.")
    if level := [f'"{run.name}"' for run in runs if len(run.history.span_s) == 1]:
        where = "" if outcome.evaluation.design.is_cascade else ", at cut-in,"
        what = (
            "The pressure stays level" if outcome.evaluation.is_regulated else f"Pressure and power stay level{where}"
        )
        yield Paragraph(f"{what} in {', '.join(level)}.")
    for run in [run for run in runs if len(run.history.span_s) > 1] or runs[:1]:
        yield from run_charts(outcome, run)


def _by_flow(runs: list[Run]) -> list[Run]:
    return sorted(runs, key=lambda run: -run.history.mean_flow_m3_s)


def _runs(plant: PlantOutcome) -> Table:
    outcome = plant.main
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
        history, (power_w, steady_w) = run.history, plant.power_in(run)
        difference = power_w / steady_w - 1 if steady_w else None
        pressures_pag = history.pressure_pag.min(), history.pressure_pag.max()
        row = run.name, run.hours or None, history.mean_flow_m3_s, power_w, steady_w, difference
        rows.append([*row, history.cycle_rate_hz, *pressures_pag])
    powers = plant.mean_power_w, plant.steady_power_w, plant.power_difference
    total = ["Year", outcome.hours, "", *powers, "", outcome.lowest_pag, outcome.highest_pag]
    return Table(
        "Loads",
        columns,
        rows,
        total=total if len(rows) > 1 else None,
        note="Power is the simulated mean, with the dryers. The steady-state power is the one used for the costs."
        + " Both are the whole plant's; flow, cycles and pressures are the main station's." * (len(plant.parts) > 1),
        terminal=True,
        terminal_rows=_TERMINAL_ROWS,
    )


def _compressors(plant: PlantOutcome) -> Table:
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
            Marked(f"{name} (tripped)", "bad") if outcome.share_of(unit, State.TRIPPED) else name,
            *(outcome.share_of(unit, *states) for states in groups.values()),
            outcome.unit_power_w[unit],
            outcome.unit_cycle_rate_hz[unit],
        ]
        for outcome in plant.stations
        for unit, name in enumerate(in_zone(machine.name, outcome.zone) for machine in outcome.room.machines)
    ]
    if plant.is_trip:
        note = "Shares of the time charted, and mean power."
        return Table("Compressors", columns[:-1], [row[:-1] for row in rows], note=note)
    note = "Shares of the year's hours, mean power, and cycles in the run where each cycles fastest."
    return Table("Compressors", columns, rows, note=note, terminal=True)


def _consumers(plant: PlantOutcome) -> Table:
    study, has_zones, served = plant.evaluation.study, len(plant.parts) > 1, [*plant.consumers, *plant.main.inlets]
    columns = [
        Column("Consumer"),
        *[Column("Zone", terminal=False)] * has_zones,
        Column("Node", terminal=len({each.name for each in served}) < len(served)),
        Column("Required", Kind.GAUGE_PRESSURE),
        Column("Lowest", Kind.GAUGE_PRESSURE),
        Column("Margin", Kind.PRESSURE_DIFFERENCE, decimals=1 if study.units == "us" else 2),
        Column("Longest dip", Kind.TIME, decimals=0),
    ]
    rows: list[list[Cell]] = [
        [
            Marked(each.name, "bad" if each.dips else ""),
            *[each.zone or "main"] * has_zones,
            each.node,
            each.needed_pag,
            each.lowest_pag,
            each.lowest_pag - each.needed_pag,
            Marked("permanent", "bad") if np.isinf(each.longest_dip_s) else each.longest_dip_s or None,
        ]
        for each in sorted(served, key=lambda each: each.lowest_pag - each.needed_pag)
    ]
    note = "Smallest margin first. The pipes' drop is that at the design flow."
    shown = plant.is_trip or plant.has_dips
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
    return titled(Table("Traces", columns, rows, page=False), outcome.zone)


def _settings(plant: PlantOutcome) -> Facts:
    evaluation, room = plant.evaluation.main, plant.rooms[""]
    cut_in, cut_out = basis.cut_in_name(evaluation).capitalize(), basis.cut_out_name(evaluation).capitalize()
    return Facts(
        [
            Fact(
                cut_in,
                Value(room.cut_in_pag, Kind.GAUGE_PRESSURE),
                f"at the {'main ' * bool(plant.evaluation.design.zones)}compressors' discharge",
            ),
            Fact(cut_out, Value(room.cut_out_pag, Kind.GAUGE_PRESSURE)),
            Fact("Storage", Value(room.volume_m3, Kind.VOLUME), "receivers and pipes"),
            Fact("Dryer and filter drop", Value(evaluation.treatment.drop_pa, Kind.PRESSURE_DIFFERENCE)),
            Fact("Start delay", Value(room.start_delay_s, Kind.TIME), "until a stopped compressor delivers"),
        ]
    )


def _method(plant: PlantOutcome) -> Bullets:
    storage = "The storage of each zone" if plant.evaluation.design.zones else "All storage"
    items = [
        f"{storage} is one volume at a constant temperature.",
        "A sequencer runs the cheapest units for the demand: some at full load, and one as trim. It changes "
        f"them to save more than {HYSTERESIS * 100:g} %, and stops one that it no longer needs after {RUN_ON_S:g} s.",
        "A stopped unit delivers after the start delay. The trim restarts at once between its own cycles.",
    ]
    cascades = [part.design.is_cascade for part in plant.evaluation.parts if not part.is_regulated]
    if any(cascades):
        items[1 if all(cascades) else len(items) :] = [
            "Each compressor follows its own pressure switch: it loads at its cut-in, and is unloaded or fully "
            "throttled at its cut-out.",
            "An unloaded unit stops when its shutdown timer runs out. A stopped unit delivers after the start delay.",
        ]
    if plant.is_trip:
        items.append("The design flow and the dryer's peak purge are drawn throughout, however low the pressure falls.")
    elif plant.evaluation.study.demand.series is None:
        items.append("The profile has no order, so each load is run on its own, settled, and weighted by its hours.")
    else:
        items.append("The log is run in order, without its gaps, and is scaled to a year.")
    return Bullets([*items, *zones.method(plant)], title="Method")
