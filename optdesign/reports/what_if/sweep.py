"""The report of `sweep`."""

from collections.abc import Iterator
from dataclasses import replace

from optdesign.evaluation.cost import LINES
from optdesign.exploration.sweep_result import Run, SweepResult, Switch
from optdesign.exploration.wording import station_text
from optdesign.reports.design import assumptions
from optdesign.reports.design.basis import NET_OF_HEAT
from optdesign.reports.design.wording import span, title_of
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import (
    MOST_PAGE_ROWS,
    Cell,
    Column,
    Document,
    Fact,
    Marked,
    Paragraph,
    Section,
    Table,
    Tone,
    Value,
)
from optdesign.reports.key_titles import key_phrase, key_title
from optdesign.reports.what_if import sweep_effects
from optdesign.reports.what_if.sweep_charts import charts
from optdesign.reports.what_if.sweep_labels import Labels, compressors_change, criteria_in, design_table, readable
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind

_TONES: dict[str, Tone] = {"optimal": "good", "pass": "good", "feasible": "warn", "interrupted": "muted"}
_TERMINAL_ROWS = 25


def _unfinished(result: SweepResult) -> str:
    """Runs that were never made say nothing about the best design."""
    if not result.interrupted:
        return ""
    cause = "its Dask cluster was lost" if result.cluster_lost else "it was interrupted"
    return f"The sweep is incomplete, as {cause}. Its runs: {result.status_counts}."


def sweep_document(result: SweepResult) -> Document:
    labels = Labels(result)
    good = [run for run in result.runs if run.ok]
    effects, drawn = sweep_effects.effects(result), list(charts(result, labels))
    opening = [sweep_effects.sentence(effect, labels, Display.of(result.study)) for effect in effects[:1]]
    net = NET_OF_HEAT * any(map(_is_net, result.runs))
    return Document(
        study=result.study,
        title="Compressed air: what-if runs" + (" of one design" if result.held else ""),
        verdict=_unfinished(result) or " ".join([*opening, _verdict(result, labels)]),
        tone="bad" if not good else "good" if len(good) == len(result.runs) else "warn",
        advisories=[labels.advisory(text) for text in result.advisories],
        facts=list(_facts(result, labels)),
        sections=[
            Section(
                "Change in life-cycle cost",
                [sweep_effects.table(effects, result, labels), *drawn[:1], *[Paragraph(net, tone="muted")] * bool(net)],
                "summary",
            ),
            Section("Where the result changes", [_switches(result, labels)], "summary"),
            Section("Cost", drawn[1:]),
            Section("Designs", [design_table(labels.designs, result.study)]),
            Section("Runs", [_runs(result, labels, net), _reasons(result, labels), _every_figure(result, labels)]),
            Section("Scenarios", [_scenarios(result)], "appendix"),
            Section(
                "Assumptions, where a run does not change them", assumptions.section(result.study).blocks, "appendix"
            ),
        ],
        warnings=[typeset(warning) for warning in result.warnings],
    )


def runs_csv(result: SweepResult) -> bytes:
    from optdesign.reports.workbook import csv_bytes

    return csv_bytes(_every_figure(result, Labels(result)), Display.of(result.study))


def _verdict(result: SweepResult, labels: Labels) -> str:
    count, good = len(result.runs), sum(run.ok for run in result.runs)
    every = {1: "the one run", 2: "both runs"}.get(count, f"all {count:,} runs")
    runs = every if good == count else f"{good:,} of {count:,} runs"
    if result.held:
        return f"The design meets all design criteria in {runs}."
    if not good:
        return f"No run has a design: {result.status_counts}."
    if len(labels.designs) == 1:
        return f"One design is the best found in {runs}: {station_text(*labels.designs.values())}."
    stations = len({station_text(design) for design in labels.designs.values()})
    sets = "all with the same compressors" if stations == 1 else f"with {stations:,} different sets of compressors"
    causes = (
        abridged(list(dict.fromkeys(f"the {key_phrase(switch.key)}" for switch in result.switches))) or "the scenario"
    )
    text = f"The best design changes with {causes}. There are {len(labels.designs):,} designs, {sets}."
    return text if good == count else f"{text} None was found in {count - good:,} of the {count:,} runs."


def _facts(result: SweepResult, labels: Labels) -> Iterator[Fact]:
    yield Fact("Runs", Value(len(result.runs), Kind.COUNT), result.status_counts)
    if good := sorted((run for run in result.runs if run.ok), key=lambda run: run.cost["total"]):
        which = "life-cycle cost" if len(good) == sum(bool(run.cost) for run in result.runs) else "cost that passes"
        ends = {f"Lowest {which}": good[0], f"Highest {which}": good[-1]}
        for title, run in ends.items() if len(good) > 1 else [(which.capitalize(), good[0])]:
            yield Fact(
                title, Value(run.cost["total"], Kind.MONEY), labels.run(run) + ", net of heat recovery" * _is_net(run)
            )
    if result.resumed:
        yield Fact(
            "Searches", Value(result.solved, Kind.COUNT), f"and {result.resumed:,} read back from an earlier start"
        )


def _is_net(run: Run) -> bool:
    return bool(run.cost.get("heat_recovery"))


def _switches(result: SweepResult, labels: Labels) -> Table:
    rows = []
    for switch in result.switches:
        first, second = (result.runs[index] for index in switch.runs)
        others = labels.run(first, without=switch.key)
        where = span(*map(labels.value, switch.between))
        why = labels.value(f"They cost the same at {switch.break_even}." if switch.break_even else readable(switch.why))
        if first.ok != second.ok and (failed := criteria_in(switch.why)):  # the table of reasons has them in full
            why = f"{'It fails on' if result.held else 'No design meets the criteria on'} {abridged(failed, 6)}."
        change = _change(switch, first, second)
        rows.append((key_title(switch.key) + (f", with {others}" if others else ""), where, change, why))
    note = "Each row compares two neighbouring runs."
    note += " A third design may be the best between them." * (not result.held)
    is_grid = len(result.factors) > 1 or len(labels.scenarios) > 1
    columns = [
        Column("Input", terminal=is_grid),
        Column("Between"),
        Column("Change"),
        Column("Why", terminal=not is_grid),
    ]
    is_short = len(rows) <= MOST_PAGE_ROWS
    return Table(
        "Where the result changes",
        columns,
        rows,
        note=note,
        grouped=True,
        terminal=True,
        terminal_rows=10,
        page=is_short,
    )


def _change(switch: Switch, first: Run, second: Run) -> str:
    """`switch.change` opens with only those of the main's compressors that differ, which is hard to follow."""
    if not (first.ok and second.ok and first.design and second.design):
        return switch.change
    parts = switch.change.split("; ")
    if change := compressors_change(replace(first.design, zones={}), replace(second.design, zones={})):
        return f"{change}." + f" Also: {'; '.join(parts[1:])}." * (len(parts) > 1)
    main = "main " * bool(first.design.zones or second.design.zones)
    return f"Same {main}compressors. Changed: {switch.change}."


def _inputs(result: SweepResult, labels: Labels, short: bool) -> tuple[list[Column], list[list[Cell]]]:
    """The columns that say which run a row is, and their cells."""
    has_scenarios = result.runs[0].scenario is not None
    columns = [Column("Run", Kind.COUNT, terminal=False), *[Column("Scenario")] * has_scenarios]
    for factor in result.factors:
        title = key_title(factor.key) if short else factor.key
        if factor.numbers:
            decimals = next((n for n in range(8) if all(round(x, n) == x for x in factor.numbers)), 8)
            unit = labels.unit(factor) if short else factor.unit
            columns.append(Column(title, Kind.NUMBER, unit=unit, decimals=decimals))
        else:
            columns.append(Column(title))
    rows: list[list[Cell]] = []
    for number, run in enumerate(result.runs, 1):
        places = zip(result.factors, run.place, strict=True)
        values: list[Cell] = [f.numbers[index] if f.numbers else str(f.values[index]) for f, index in places]
        rows.append([number, *[run.scenario] * has_scenarios, *values])
    return columns, rows


def _runs(result: SweepResult, labels: Labels, note: str) -> Table:
    columns, rows = _inputs(result, labels, short=True)
    columns += [
        Column("Status"),
        *[Column("Design")] * (not result.held),
        Column("Investment", Kind.MONEY),
        Column("Running cost, year 1", Kind.MONEY, terminal=False),
        Column("Life-cycle cost", Kind.MONEY),
    ]
    for row, run in zip(rows, result.runs, strict=True):
        row += [Marked(run.status, _TONES.get(run.status, "bad")), *[labels.design(run) or None] * (not result.held)]
        row += [run.indicators.get("investment"), run.indicators.get("running_cost"), run.cost.get("total")]
    is_short = len(rows) <= MOST_PAGE_ROWS
    return Table(
        "Runs", columns, rows, note=note, terminal=True, terminal_note=True, terminal_rows=_TERMINAL_ROWS, page=is_short
    )


def _reasons(result: SweepResult, labels: Labels) -> Table:
    rows = [(labels.run(run), readable(" ".join(run.reasons))) for run in result.runs if run.reasons]
    columns = [Column("Run"), Column("Reason")]
    return Table("Reasons", columns, rows, terminal=True, terminal_rows=5, page=len(rows) <= MOST_PAGE_ROWS)


def _every_figure(result: SweepResult, labels: Labels) -> Table:
    """The tidy table, for the workbook and the CSV file."""
    columns, rows = _inputs(result, labels, short=False)
    columns += [Column("Status"), Column("Design"), Column("Compressors"), Column("Set pressure", Kind.GAUGE_PRESSURE)]
    money = (*LINES, "total", "investment", "running_cost", "equivalent_annual_cost")
    columns += [Column(title_of(name), Kind.MONEY) for name in money]
    columns += [Column("Energy, year 1", Kind.NUMBER, unit="kWh"), Column("Gap", Kind.RATIO), Column("Reasons")]
    for row, run in zip(rows, result.runs, strict=True):
        design, figures = run.design, {**run.cost, **run.indicators}
        row += [run.status, labels.design(run)]
        row += [station_text(design), design.set_pressure_pag] if design else [None, None]
        row += [*map(figures.get, (*money, "annual_kwh")), run.gap, " ".join(run.reasons)]
    return Table("All figures", columns, rows, page=False)


def _scenarios(result: SweepResult) -> Table:
    rows = [
        (name, key_title(key), "none" if value is None else str(value))
        for name in dict.fromkeys(run.scenario for run in result.runs)
        for key, value in result.study.scenarios.get(name or "", {}).items()
    ]
    return Table("Scenarios", [Column("Scenario"), Column("Input"), Column("Value")], rows, grouped=True)
