"""What each varied key and each scenario does to the cost, which is how a sweep's report opens."""

from collections.abc import Iterator
from dataclasses import dataclass

from optdesign.exploration.sweep_result import Run, SweepResult
from optdesign.exploration.switches import lines_along
from optdesign.reports.design.wording import span
from optdesign.reports.display import Display
from optdesign.reports.document import Cell, Column, Table
from optdesign.reports.key_titles import key_phrase, key_title
from optdesign.reports.what_if.sweep_labels import Labels, compressors_change
from optdesign.study.units import Kind


@dataclass(frozen=True)
class Effect:
    """Two runs that meet the criteria, and differ only in one key, or in their scenario if `key` is empty."""

    before: Run
    after: Run
    key: str = ""

    @property
    def change(self) -> float:
        return self.after.cost["total"] - self.before.cost["total"]

    @property
    def share(self) -> float:
        return self.change / (abs(self.before.cost["total"]) or 1.0)


def effects(result: SweepResult) -> list[Effect]:
    """The largest effect of each key and of each scenario, largest first."""
    found = [max(pairs, key=_size) for pairs in _comparisons(result) if pairs]
    return sorted(found, key=_size, reverse=True)


def sentence(effect: Effect, labels: Labels, display: Display) -> str:
    if effect.key:
        cause = f"Changing the {key_phrase(effect.key)} from {_values(effect, labels)}"
    else:
        cause = f'Compared with "{effect.before.scenario}", the scenario "{effect.after.scenario}"'
    if abs(effect.change) < 0.5:
        return f"{cause} does not change the life-cycle cost."
    amount, total = (display.about(each, Kind.MONEY) for each in (abs(effect.change), effect.after.cost["total"]))
    share = display.text(abs(effect.share), Kind.RATIO, 2)
    return (
        f"{cause} {'raises' if effect.change > 0 else 'lowers'} the life-cycle cost by {amount} ({share}), to {total}."
    )


def table(found: list[Effect], result: SweepResult, labels: Labels) -> Table:
    columns = [
        Column("What changed"),
        Column("From", Kind.MONEY, terminal=False),
        Column("To", Kind.MONEY, terminal=False),
        Column("Change", Kind.MONEY),
        Column("Change", Kind.RATIO, decimals=1),
        *[Column("Best design")] * (not result.held),
    ]
    rows: list[list[Cell]] = [
        [
            *(_name(each, labels), each.before.cost["total"], each.after.cost["total"], each.change, each.share),
            *[_design_change(each, labels)] * (not result.held),
        ]
        for each in found
        if len(found) > 1  # the verdict has the first
    ]
    note = "The life-cycle costs of runs that meet all design criteria."
    if len(result.factors) + (len(labels.scenarios) > 1) > 1:
        note += " Each row is for the values of the other inputs at which the change is largest."
    return Table("Change in life-cycle cost", columns, rows, note=note, terminal=True, terminal_rows=10)


def _comparisons(result: SweepResult) -> Iterator[list[Effect]]:
    for axis, factor in enumerate(result.factors):
        lines = ([result.runs[index] for index in line] for line in lines_along(axis, factor, result.runs))
        passing = ([run for run in line if run.ok] for line in lines)
        yield [_extremes(line, factor.key) for line in passing if len(line) > 1]
    first, *others = dict.fromkeys(run.scenario for run in result.runs)
    bases = {run.place: run for run in result.runs if run.scenario == first and run.ok}
    for scenario in others:
        runs = (run for run in result.runs if run.scenario == scenario and run.ok and run.place in bases)
        yield [Effect(bases[run.place], run) for run in runs]


def _extremes(line: list[Run], key: str) -> Effect:
    """The cheapest and the most expensive run, in the order of the key's values."""
    by_cost = sorted(range(len(line)), key=lambda place: round(line[place].cost["total"], 2))
    first, last = sorted((by_cost[0], by_cost[-1]))
    return Effect(line[first], line[last], key)


def _size(effect: Effect) -> float:
    return abs(effect.change)


def _values(effect: Effect, labels: Labels) -> str:
    return span(*(labels.value(run.inputs[effect.key]) for run in (effect.before, effect.after)))


def _name(effect: Effect, labels: Labels) -> str:
    if not effect.key:
        return f"{effect.after.scenario}, against {effect.before.scenario}"
    return f"{key_title(effect.key)}, {_values(effect, labels)}"


def _design_change(effect: Effect, labels: Labels) -> str:
    old, new = labels.design(effect.before), labels.design(effect.after)
    if old == new:
        return "Unchanged"
    return compressors_change(labels.designs[old], labels.designs[new]) or "Same compressors"
