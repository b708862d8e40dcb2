"""The charts of a sweep."""

import math
from collections.abc import Callable, Iterator, Sequence

from optdesign.exploration.factors import Factor
from optdesign.exploration.sweep_result import Run, SweepResult
from optdesign.exploration.switches import lines_along
from optdesign.exploration.wording import station_text
from optdesign.reports.charts import Axis, BarChart, Bars, Chart, LineChart, Series
from optdesign.reports.key_titles import key_phrase, key_title
from optdesign.reports.svg import PALETTE
from optdesign.reports.what_if.sweep_labels import Labels
from optdesign.study.units import Kind

_MOST_LINES = 8
_MOST_BARS = 30
_RED, _GREY = 5, 7
_COST = Axis("Life-cycle cost", Kind.MONEY)


def charts(result: SweepResult, labels: Labels) -> Iterator[Chart]:
    if not any(run.cost for run in result.runs):
        return
    axes = [(axis, factor) for axis, factor in enumerate(result.factors) if len(factor.values) > 1]
    for axis, factor in axes:
        lines = [[result.runs[index] for index in line] for line in lines_along(axis, factor, result.runs)]
        if len(lines) > 1:
            if any(run.ok for run in result.runs):
                yield _many_lines(factor, axis, lines, labels)
        elif factor.numbers:
            yield _one_line(factor, axis, lines[0], result, labels)
            if not result.held:
                investments = [run.indicators.get("investment") for run in lines[0]]
                series = Series("", _places(factor, axis, lines[0]), investments, "marked")
                yield LineChart(
                    "Investment", _across(factor, labels), Axis("Investment", Kind.MONEY), [series], height=180
                )
    if len(axes) == 2 and len(labels.scenarios) == 1:
        yield from _map(result, axes, labels)
    if len(result.runs) <= _MOST_BARS and not any(factor.numbers for _, factor in axes):
        yield _bars(result, labels)


def _one_line(factor: Factor, axis: int, runs: list[Run], result: SweepResult, labels: Labels) -> Chart:
    places, totals = _places(factor, axis, runs), [run.cost.get("total") for run in runs]
    # This chart may be on page one, which does not define the designs' letters.
    points = _by_answer(result, runs, places, totals, lambda run: station_text(labels.designs[labels.design(run)]))
    line = Series("", places, totals, colour=_GREY)
    return LineChart(
        f"Life-cycle cost against {key_phrase(factor.key)}", _across(factor, labels), _COST, [line, *points]
    )


def _many_lines(factor: Factor, axis: int, lines: list[list[Run]], labels: Labels) -> Chart:
    has_gaps = not all(run.ok for runs in lines for run in runs)
    shown = lines = [runs for runs in lines if any(run.ok for run in runs)]
    if len(lines) > _MOST_LINES:
        shown = [lines[round(n * (len(lines) - 1) / (_MOST_LINES - 1))] for n in range(_MOST_LINES)]
    series = [
        Series(
            labels.run(runs[0], without=factor.key),
            _places(factor, axis, runs),
            [run.cost["total"] if run.ok else None for run in runs],
            "marked",
        )
        for runs in shown
    ]
    notes = [f"{len(shown)} of {len(lines):,} lines are drawn."] * (shown is not lines)
    notes += ["Runs with no design that meets all design criteria are left out."] * has_gaps
    return LineChart(
        f"Life-cycle cost against {key_phrase(factor.key)}",
        _across(factor, labels),
        _COST,
        series,
        note=" ".join(notes),
    )


def _map(result: SweepResult, axes: list[tuple[int, Factor]], labels: Labels) -> Iterator[Chart]:
    """Which answer holds where. The upright axis needs numbers."""
    (x_axis, across), (y_axis, up) = axes if axes[1][1].numbers else axes[::-1]
    if up.numbers:
        runs = result.runs
        xs, ys = _places(across, x_axis, runs), _places(up, y_axis, runs)
        if points := _by_answer(result, runs, xs, ys, lambda run: f"Design {labels.design(run)}"):
            title = "Where the design meets all design criteria" if result.held else "The best design in each run"
            yield LineChart(title, _across(across, labels), _across(up, labels), points)


def _by_answer(
    result: SweepResult,
    runs: Sequence[Run],
    xs: Sequence[float],
    ys: Sequence[float | None],
    named: Callable[[Run], str],
) -> list[Series]:
    """Points coloured by design, or for a design that is held by its verdict. None if the colours would repeat."""
    groups: dict[tuple[str, bool], list[tuple[float, float]]] = {}
    for run, x, y in zip(runs, xs, ys, strict=True):
        if y is not None:
            name = named(run) if run.design and not result.held else run.status.capitalize()
            groups.setdefault((name, run.status in ("fail", "infeasible")), []).append((x, y))
    free = [colour for colour in range(len(PALETTE)) if colour != _RED]
    if sum(not is_bad for _, is_bad in groups) > len(free):
        return []
    return [
        Series(name, [x for x, _ in spots], [y for _, y in spots], "points", _RED if is_bad else free.pop(0))
        for (name, is_bad), spots in groups.items()
    ]


def _bars(result: SweepResult, labels: Labels) -> Chart:
    runs = result.runs
    parts = {name: [run.cost.get(name, math.nan) for run in runs] for name in ("capital", "energy", "maintenance")}
    rest = [run.cost.get("total", math.nan) - sum(own) for run, *own in zip(runs, *parts.values(), strict=True)]
    series = [Bars(name.capitalize(), values) for name, values in parts.items()]
    series += [Bars("Other", rest)] * any(abs(amount) > 0.5 for amount in rest)
    names = [labels.run(run) + ("" if run.ok else f" ({run.status})") for run in runs]
    return BarChart("Life-cycle cost of each run", Axis(_COST.title, Kind.MONEY, from_zero=True), names, series)


def _across(factor: Factor, labels: Labels) -> Axis:
    if factor.numbers:
        is_whole = all(isinstance(value, int) for value in factor.values)
        return Axis(key_title(factor.key), Kind.COUNT if is_whole else Kind.NUMBER, unit=labels.unit(factor))
    return Axis(key_title(factor.key), categories=[str(value) for value in factor.values])


def _places(factor: Factor, axis: int, runs: Sequence[Run]) -> list[float]:
    return [factor.numbers[run.place[axis]] if factor.numbers else run.place[axis] for run in runs]
