"""Scales with round ticks, and the frame of a chart."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optdesign.physics.air import Array
from optdesign.reports.charts import Axis, Numbers
from optdesign.reports.display import Display, fixed
from optdesign.reports.svg import GRID, MUTED, Canvas, clipped, text_width, wrapped
from optdesign.study.units import Kind

_LABEL_GAP = 12
_WHOLE_KINDS = (Kind.COUNT,)


@dataclass(frozen=True)
class Scale:
    """From numbers in the unit shown to pixels."""

    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    start: float = 0.0
    end: float = 1.0

    def __call__(self, number: Any) -> Any:
        return self.start + (number - self.low) / (self.high - self.low) * (self.end - self.start)

    def between(self, start: float, end: float) -> "Scale":
        return replace(self, start=start, end=end)


def shown(numbers: Numbers, axis: Axis, display: Display) -> Array:
    """In the axis's unit, with NaN for whatever is missing or infinite."""
    values = np.array(numbers, dtype=float)
    return display.number(np.where(np.isfinite(values), values, np.nan), axis.kind, axis.unit)


def axis_title(axis: Axis, display: Display) -> str:
    unit = "" if axis.categories else display.unit(axis.kind, axis.unit)
    return f"{axis.title} ({unit})" if unit and axis.title else axis.title or unit


def scale_of(axis: Axis, numbers: Iterable[Array], most_steps: int, snug: bool = False, padded: bool = False) -> Scale:
    """A scale over all the numbers, which ends at round ticks unless it is `snug`.

    `padded` keeps every number but zero off the frame.
    """
    if axis.categories:
        return Scale(-0.5, len(axis.categories) - 0.5, list(enumerate(axis.categories)))
    values = np.concatenate([np.ravel(each) for each in numbers] + [np.zeros(int(axis.from_zero))])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    if high - low <= 1e-6 * abs(high):
        low, high = (low - 0.05 * abs(low), high + 0.05 * abs(high)) if high else (0.0, 1.0)
    if padded:
        room = 0.02 * (high - low)
        low, high = (low - room if low < 0 or low > room else low), (high + room if high else high)
    step = round_step((high - low) / max(most_steps, 2))
    step = max(step, 1.0) if axis.kind in _WHOLE_KINDS else step
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    if not snug:
        low, high = first * step, last * step
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    marks = [n * step for n in range(first, last + 1) if low - 1e-6 * step <= n * step <= high + 1e-6 * step]
    return Scale(low, high, [(mark, fixed(mark, decimals)) for mark in marks])


def round_step(least: float) -> float:
    """
    >>> round_step(0.13), round_step(4200)
    (0.2, 5000.0)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def draw_x_axis(canvas: Canvas, x: Scale, y: float, title: str, are_names: bool = False) -> None:
    """Tick labels under `y`, as many of them as fit, and the title. It ends the canvas."""
    room = abs(x(x.ticks[1][0]) - x(x.ticks[0][0])) if len(x.ticks) > 1 else x.end - x.start
    widest = max((text_width(label) for _, label in x.ticks), default=0.0)
    every = math.ceil((min(widest, 56) if are_names else widest) / room + _LABEL_GAP / 2 / room)
    lines = 1
    for mark, label in x.ticks[::every]:
        parts = wrapped(label, min(room * every - 6, 160), 3) if are_names else [label]
        lines = max(lines, len(parts))
        canvas.line(x(mark), y, x(mark), y + 4, MUTED)
        for index, part in enumerate(parts):
            half = text_width(part) / 2
            canvas.text(min(max(x(mark), half), canvas.width - half), y + 14 + 15 * index, part, "middle", MUTED)
    canvas.height = y + 10 + 15 * lines
    if title:
        title = clipped(title, canvas.width)
        middle = min((x.start + x.end) / 2, canvas.width - text_width(title) / 2)
        canvas.text(middle, canvas.height + 9, title, "middle", MUTED)
        canvas.height += 20


def draw_frame(canvas: Canvas, x: Scale, y: Scale, titles: tuple[str, str], are_names: bool) -> tuple[Scale, Scale]:
    """Both axes and the grid. Returns the scales, placed on the canvas."""
    # A common margin lines up charts that share an axis.
    left = max(max(text_width(label) for _, label in y.ticks) + 10, 44)
    right = 4 if are_names else max(text_width(x.ticks[-1][1]) / 2 + 2 if x.ticks else 0, 16)
    x, y = x.between(left, canvas.width - right), y.between(canvas.height - 44, 30)
    canvas.text(0, 9, clipped(titles[1], canvas.width), fill=MUTED)
    for mark, label in y.ticks:
        canvas.line(x.start, y(mark), x.end, y(mark), MUTED if mark == 0 else GRID)
        canvas.text(left - 7, y(mark), label, "end", MUTED)
    draw_x_axis(canvas, x, y.start, titles[0], are_names)
    return x, y
