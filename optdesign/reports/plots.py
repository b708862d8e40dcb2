"""Charts as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optdesign.physics.air import Array
from optdesign.reports.axes import Scale, axis_title, draw_frame, draw_x_axis, scale_of, shown
from optdesign.reports.charts import Axis, BarChart, Chart, Histogram, Limit, LineChart, Tornado
from optdesign.reports.display import Display
from optdesign.reports.svg import BAD, GRID, INK, MUTED, PAPER, Canvas, colour, text_width, wrapped
from optdesign.study.units import Kind

_LIMIT_STYLES = ((BAD, "6 4"), (INK, "2 3"), (MUTED, "9 3 2 3"), ("#9a6200", "4 4"), ("#1d7a4d", "1 3"))
_BAR_PX = 16
_PX_PER_TICK = 90


@dataclass(frozen=True)
class Key:
    """An entry of a legend: a "box", a "dot" or a "line"."""

    label: str
    colour: str
    shape: str
    dashes: str = ""


def plot(chart: Chart, display: Display, width: int) -> str:
    if isinstance(chart, LineChart):
        canvas = _lines(chart, display, width)
    elif isinstance(chart, BarChart):
        canvas = (_columns if chart.upright else _bars)(chart, display, width)
    elif isinstance(chart, Tornado):
        canvas = _tornado(chart, display, width)
    else:
        assert isinstance(chart, Histogram)
        canvas = _histogram(chart, display, width)
    return canvas.svg(chart.title)


def legend(chart: Chart) -> list[Key]:
    keys = []
    if isinstance(chart, LineChart):
        shapes = {"area": "box", "points": "dot"}
        keys = [
            Key(s.label, c, shapes.get(s.style, "line")) for s, c in zip(chart.series, _colours(chart), strict=True)
        ]
    elif isinstance(chart, BarChart | Tornado):
        series = chart.series if isinstance(chart, BarChart) else (chart.low, chart.high)
        keys = [Key(bars.label, colour(index), "box") for index, bars in enumerate(series)]
    for index, limit in enumerate(getattr(chart, "limits", ())):
        stroke, dashes = _LIMIT_STYLES[index % len(_LIMIT_STYLES)]
        keys.append(Key(limit.label, stroke, "line", dashes))
    return [key for key in dict.fromkeys(keys) if key.label]


def _colours(chart: LineChart) -> list[str]:
    return [colour(index if each.colour is None else each.colour) for index, each in enumerate(chart.series)]


def _lines(chart: LineChart, display: Display, width: int) -> Canvas:
    xs = [shown(series.x, chart.x, display) for series in chart.series]
    ys = [shown(series.y, chart.y, display) for series in chart.series]
    floors: dict[int, Array] = {}
    for index, series in enumerate(chart.series):
        if series.style == "area":
            floors[index] = ys[max(floors)] if floors else np.zeros_like(ys[index])
            ys[index] = floors[index] + np.nan_to_num(ys[index])
    limits = [shown(limit.value, getattr(chart, limit.axis), display) for limit in chart.limits]
    on = {axis: [n for n, limit in zip(limits, chart.limits, strict=True) if limit.axis == axis] for axis in "xy"}
    has_points = any(series.style in ("points", "marked") for series in chart.series)
    x = scale_of(chart.x, xs + on["x"], width // _PX_PER_TICK + 1, snug=not has_points)
    y = scale_of(chart.y, [*ys, *floors.values(), *on["y"]], chart.height // 40, padded=True)
    canvas = Canvas(width, chart.height + 30)
    x, y = draw_frame(
        canvas, x, y, (axis_title(chart.x, display), axis_title(chart.y, display)), bool(chart.x.categories)
    )
    for index, (series, stroke) in enumerate(zip(chart.series, _colours(chart), strict=True)):
        across, up = x(xs[index]), y(ys[index])
        if series.style == "area":
            top, floor = (_thinned(*_stepped(across, edge)) for edge in (up, y(floors[index])))
            canvas.path(
                [*top, *floor[::-1]], PAPER, stroke, stroke_width=1 if len(across) < 60 else 0, tip=series.label
            )
        elif series.style != "points":
            for run in _unbroken(*(_stepped(across, up) if series.style == "step" else (across, up))):
                weight = 2 if len(across) < width else 1.2
                canvas.path(_thinned(*run), stroke, stroke_width=weight, stroke_linejoin="round", tip=series.label)
        if series.style in ("points", "marked"):
            spots = np.column_stack([across, up])
            for left, down in np.unique(spots[np.isfinite(spots).all(axis=1)].round(1), axis=0):
                canvas.circle(left, down, 4.5 if len(spots) < 60 else 2.5, stroke, stroke=PAPER, tip=series.label)
    for index, (limit, number) in enumerate(zip(chart.limits, limits, strict=True)):
        if limit.axis == "x":
            _limit(canvas, index, x(number), y.start, x(number), y.end)
        else:
            _limit(canvas, index, x.start, y(number), x.end, y(number))
    return canvas


def _stepped(x: Array, y: Array) -> tuple[Array, Array]:
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]


def _unbroken(x: Array, y: Array) -> list[tuple[Array, Array]]:
    edges = np.flatnonzero(np.diff(np.isfinite(x + y), prepend=False, append=False))
    return [(x[start:end], y[start:end]) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _thinned(x: Array, y: Array) -> list[tuple[float, float]]:
    """The first, lowest, highest and last point in each column of pixels, which draw the same line."""
    if not len(x):
        return []
    starts = np.flatnonzero(np.diff(np.floor(x), prepend=np.inf))
    kept = set()
    for start, end in zip(starts, [*starts[1:], len(x)], strict=True):
        kept |= {start, start + y[start:end].argmin(), start + y[start:end].argmax(), end - 1}
    return [(x[index], y[index]) for index in sorted(kept)]


def _limit(canvas: Canvas, index: int, *ends: float) -> None:
    stroke, dashes = _LIMIT_STYLES[index % len(_LIMIT_STYLES)]
    if np.isfinite(ends).all():
        canvas.line(ends[0], ends[1], ends[2], ends[3], stroke, stroke_dasharray=dashes, stroke_width=1.4)


def _stacks(chart: BarChart, display: Display) -> tuple[Array, Array]:
    """Where each series' part of each bar starts and ends."""
    values = np.nan_to_num([shown(bars.values, chart.axis, display) for bars in chart.series])
    ends = np.where(values >= 0, np.maximum(values, 0).cumsum(axis=0), np.minimum(values, 0).cumsum(axis=0))
    return ends - values, ends


def _amount(value: float, axis: Axis, display: Display) -> str:
    """Without its unit, which the axis gives."""
    return display.about(value, axis.kind, unit=axis.unit).removesuffix(display.unit(axis.kind, axis.unit)).strip()


def _limit_values(limits: Sequence[Limit], axis: Axis, display: Display) -> Array:
    return shown([limit.value for limit in limits], axis, display)


def _bars(chart: BarChart, display: Display, width: int) -> Canvas:
    starts, ends = _stacks(chart, display)
    limits = _limit_values(chart.limits, chart.axis, display)
    values = np.array([bars.values for bars in chart.series], dtype=float)
    sums = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
    totals = [_amount(total, chart.axis, display) for total in sums]
    margin = max(map(text_width, totals), default=0) + 12
    canvas, x, middles = _rows(chart.categories, chart.axis, [starts, ends, limits], display, width, margin)
    for row, middle in enumerate(middles):
        for index, bars in enumerate(chart.series):
            if length := x(ends[index, row]) - x(starts[index, row]):
                tip = f"{bars.label} {_amount(values[index, row], chart.axis, display)}"
                canvas.rect(x(starts[index, row]), middle - _BAR_PX / 2, length, _BAR_PX, colour(index), tip=tip)
        canvas.text(width - 1, middle, totals[row], "end")
    for index, number in enumerate(limits):
        _limit(canvas, index, x(number), 0, x(number), max(middles, default=0) + _BAR_PX)
    return canvas


def _tornado(chart: Tornado, display: Display, width: int) -> Canvas:
    base = shown(chart.base, chart.axis, display)
    sides = [shown(bars.values, chart.axis, display) for bars in (chart.low, chart.high)]
    canvas, x, middles = _rows(chart.categories, chart.axis, [base, *sides], display, width, 24)
    for row, middle in enumerate(middles):
        lengths = [x(side[row]) - x(base) for side in sides]
        # Two bars on one side share the row, so that neither hides the other.
        height = _BAR_PX / 2 if lengths[0] * lengths[1] > 0 else _BAR_PX
        for index, bars in enumerate((chart.low, chart.high)):
            if np.isfinite(lengths[index]):
                top = middle - _BAR_PX / 2 + index * (_BAR_PX - height)
                tip = f"{bars.label} {_amount(bars.values[row], chart.axis, display)}"
                canvas.rect(x(base), top, lengths[index], height, colour(index), tip=tip)
    canvas.line(x(base), 0, x(base), max(middles, default=0) + _BAR_PX)
    return canvas


def _rows(
    categories: Sequence[str], axis: Axis, numbers: list[Array], display: Display, width: int, margin: float
) -> tuple[Canvas, Scale, list[float]]:
    """The frame of horizontal bars, and the middle of each."""
    names = [wrapped(name, width * 0.34, 3) for name in categories] or [[""]]
    left = max(text_width(line) for lines in names for line in lines) + 12
    heights = np.array([max(15 * len(lines) + 6, _BAR_PX + 10) for lines in names])
    middles = (heights.cumsum() - heights / 2).tolist()
    bottom = float(heights.sum()) + 3
    canvas = Canvas(width, bottom)
    x = scale_of(axis, numbers, int(width - left - margin) // _PX_PER_TICK + 2).between(left, width - margin)
    for mark, _ in x.ticks:
        canvas.line(x(mark), 0, x(mark), bottom, MUTED if mark == 0 else GRID)
    for lines, middle in zip(names, middles, strict=True):
        for index, line in enumerate(lines):
            canvas.text(left - 10, middle + 15 * (index - (len(lines) - 1) / 2), line, "end")
    draw_x_axis(canvas, x, bottom, axis_title(axis, display))
    return canvas, x, middles if categories else []


def _columns(chart: BarChart, display: Display, width: int) -> Canvas:
    starts, ends = _stacks(chart, display)
    limits = _limit_values(chart.limits, chart.axis, display)
    canvas = Canvas(width, 270)
    x = scale_of(Axis("", categories=chart.categories), [], 0)
    x, y = draw_frame(
        canvas, x, scale_of(chart.axis, [starts, ends, limits], 6), ("", axis_title(chart.axis, display)), True
    )
    breadth = min(0.7 * (x(1) - x(0)), 60)
    for (index, place), start in np.ndenumerate(starts):
        if height := y(ends[index, place]) - y(start):
            bars = chart.series[index]
            tip = f"{bars.label} {_amount(bars.values[place], chart.axis, display)}"
            canvas.rect(x(place) - breadth / 2, y(start), breadth, height, colour(index), tip=tip)
    for index, number in enumerate(limits):
        _limit(canvas, index, x.start, y(number), x.end, y(number))
    return canvas


def _histogram(chart: Histogram, display: Display, width: int) -> Canvas:
    samples = shown(chart.samples, chart.axis, display)
    samples = samples[np.isfinite(samples)]
    limits = _limit_values(chart.limits, chart.axis, display)
    span = scale_of(replace(chart.axis, from_zero=False), [samples], int(np.clip(2 * np.sqrt(samples.size), 8, 40)))
    edges = np.array([mark for mark, _ in span.ticks])
    shares = 100 * np.histogram(samples.clip(edges[0], edges[-1]), edges)[0] / max(samples.size, 1)
    share_axis = Axis("Share of samples", Kind.RATIO, from_zero=True)
    canvas = Canvas(width, 270)
    x, y = scale_of(chart.axis, [edges, limits], width // _PX_PER_TICK + 1), scale_of(share_axis, [shares], 5)
    x, y = draw_frame(canvas, x, y, (axis_title(chart.axis, display), axis_title(share_axis, display)), False)
    for low, high, share in zip(edges, edges[1:], shares, strict=False):
        canvas.rect(x(low), y(0), x(high) - x(low), y(share) - y(0), colour(0), stroke=PAPER, fill_opacity=0.4)
    for index, number in enumerate(limits):
        _limit(canvas, index, x(number), y.start, x(number), y.end)
    return canvas
