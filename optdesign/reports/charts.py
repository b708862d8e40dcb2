"""The charts that a document can hold. Numbers are in SI, in lists or arrays; `None` or NaN leaves a gap.

Charts are on the page only, so give a table of any figure that a reader may want to quote.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from optdesign.study.units import Kind

Numbers = Any
"""A sequence or an array of floats."""


@dataclass(frozen=True)
class Axis:
    title: str
    kind: Kind = Kind.NUMBER
    _: KW_ONLY
    unit: str | None = None
    """A unit of `study.units.UNITS` in place of the usual one, such as "h". For a plain number, a suffix."""
    from_zero: bool = False
    categories: Sequence[str] = ()
    """Names for the positions 0, 1, 2… of a horizontal axis."""


@dataclass(frozen=True)
class Limit:
    """A dashed line across a chart, named in its legend."""

    label: str
    value: float
    axis: Literal["x", "y"] = "y"


@dataclass(frozen=True)
class Series:
    """A "step" holds each y until the next x. An "area" is a filled step, stacked on the areas before it,
    whose x it must share. "marked" is a line with its points. A long series is thinned, keeping its extremes."""

    label: str
    x: Numbers
    y: Numbers
    style: Literal["line", "marked", "points", "step", "area"] = "line"
    colour: int | None = None
    """A place in the palette, for series that belong together. By default, each takes the next."""


@dataclass(frozen=True)
class Bars:
    """One value for each category."""

    label: str
    values: Numbers


@dataclass(frozen=True)
class Chart:
    title: str
    _: KW_ONLY
    note: str = ""


@dataclass(frozen=True)
class LineChart(Chart):
    x: Axis
    y: Axis
    series: Sequence[Series]
    limits: Sequence[Limit] = ()
    height: int = 260


@dataclass(frozen=True)
class BarChart(Chart):
    """Horizontal bars with their totals, stacked if there are several series. Negative parts stack leftwards."""

    axis: Axis
    categories: Sequence[str]
    series: Sequence[Bars]
    limits: Sequence[Limit] = ()
    upright: bool = False
    """Columns, for many short categories such as years."""


@dataclass(frozen=True)
class Tornado(Chart):
    """Bars from `base` to the outcome at each input's low and high value, in the order given."""

    axis: Axis
    categories: Sequence[str]
    base: float
    low: Bars
    high: Bars


@dataclass(frozen=True)
class Histogram(Chart):
    """The share of the samples in each bin. Its limits are values of `axis`."""

    axis: Axis
    samples: Numbers
    limits: Sequence[Limit] = ()
