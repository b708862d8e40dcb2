"""Numbers as people read them: in the study's units, and to no more figures than they deserve."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

from optdesign.inputs.text.sizes import size_text
from optdesign.reports.document import Cell, Column, Marked, Table, Tone, Value
from optdesign.study.equipment import PipeSize
from optdesign.study.study import Study
from optdesign.study.units import NOT_NUMBERS, UNITS, Kind, ShownUnits, in_unit

NO_VALUE = "–"
_TYPESET = {"m3": "m³", "ft3": "ft³", "degC": "°C", "degF": "°F", "1/h": "/h", "1/min": "/min"}
_PRICES = (Kind.ENERGY_PRICE, Kind.POWER_PRICE, Kind.LENGTH_PRICE, Kind.MASS_PRICE)
_LEVELS = (Kind.GAUGE_PRESSURE, Kind.ABSOLUTE_PRESSURE)
_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_MOST_DECIMALS = 6


@dataclass(frozen=True)
class Shown:
    """A cell, ready for any renderer."""

    text: str
    number: float | None = None
    """In the unit shown, unrounded."""
    decimals: int = 0
    unit: str = ""
    """Only where the column's heading does not give it."""
    tone: Tone = ""


@dataclass(frozen=True)
class ShownTable:
    titles: list[str]
    units: list[str]
    numeric: list[bool]
    rows: list[list[Shown]]
    total: list[Shown] | None

    @property
    def headings(self) -> list[str]:
        return [f"{title} ({unit})" if unit else title for title, unit in zip(self.titles, self.units, strict=True)]


@dataclass(frozen=True)
class Display:
    units: str = "si"
    currency: str = "USD"
    study: Study | None = None
    """For its choice of flow unit and pipe sizes."""

    @classmethod
    def of(cls, study: Study) -> "Display":
        return cls(study.units, study.economics.currency, study)

    @cached_property
    def shown(self) -> ShownUnits:
        return self.study.shown_units if self.study else ShownUnits(self.units)

    def size(self, size: PipeSize) -> str:
        return size_text(size, self.study.pipe_sizes if self.study else "catalog")

    @property
    def flow_basis(self) -> str:
        """The reference conditions of the flows shown, as a sentence."""
        shown = self.shown
        pressure_paa, temperature_k = shown.flow_state or shown.site_state
        state = f"{self.text(temperature_k, Kind.TEMPERATURE)} and {self.text(pressure_paa, Kind.ABSOLUTE_PRESSURE, 4)}"
        if not shown.flow_state:
            return f"Flows are free air at the site: {state}."
        return f"Flows in {self.unit(Kind.FLOW)} are at {state}. Specific power and cost of air are for free air."

    def unit(self, kind: Kind, unit: str | None = None) -> str:
        """
        >>> Display().unit(Kind.FLOW), Display("us", "EUR").unit(Kind.LENGTH_PRICE)
        ('m³/min', 'EUR/ft')
        """
        text = self.shown.name(kind) if unit is None else unit
        for plain, typeset in _TYPESET.items():
            text = text.replace(plain, typeset)
        return self.currency + text if kind is Kind.MONEY or kind in _PRICES else text

    def number(self, value: Any, kind: Kind, unit: str | None = None) -> Any:
        """An SI number or array in the unit shown."""
        if kind not in UNITS:
            return value
        return in_unit(value, kind, unit) if unit else self.shown.unit(kind).from_si(value)

    def text(self, value: float | None, kind: Kind, digits: int = 3, unit: str | None = None) -> str:
        """A quantity for a sentence.

        >>> Display("us").text(689_476, Kind.GAUGE_PRESSURE), Display().text(12345.6, Kind.MONEY)
        ('100 psig', '12,346 USD')
        """
        return self.value(Value(value, kind, digits, unit)).text

    def about(self, value: float | None, kind: Kind, digits: int = 3, unit: str | None = None) -> str:
        """Likewise, with large numbers rounded too.

        >>> Display().about(12345.6, Kind.MONEY)
        '12,300 USD'
        """
        return self.value(Value(value, kind, digits, unit), rounded=True).text

    def value(self, value: Value, rounded: bool = False) -> Shown:
        if value.number is None or not math.isfinite(value.number):
            return Shown(NO_VALUE)
        number, unit = float(self.number(value.number, value.kind, value.unit)), self.unit(value.kind, value.unit)
        if value.decimals is not None:
            return Shown(f"{fixed(number, value.decimals)} {unit}".strip(), number, value.decimals, unit)
        decimals = max(_decimals(number, value.digits), _level_decimals(value.kind, unit))
        is_exact = value.kind in (Kind.COUNT, Kind.HOURS, *_LEVELS)
        rounded = (rounded or value.rough) and not is_exact
        short = float(f"{number:.{value.digits}g}") if rounded else round(number, decimals)
        while decimals and round(short, decimals - 1) == round(short, decimals):
            decimals -= 1
        if value.kind is Kind.MONEY and decimals == 1:
            decimals = 2 if abs(short) < 10 else 0
        return Shown(f"{fixed(short, decimals)} {unit}".strip(), number, decimals, unit)

    def table(self, table: Table) -> ShownTable:
        rows = [*table.rows, *([table.total] if table.total else [])]
        cells = zip(table.columns, zip(*rows, strict=True) if rows else [()] * len(table.columns), strict=True)
        shown = [list(row) for row in zip(*(self._column(column, each) for column, each in cells), strict=True)]
        total = shown.pop() if table.total else None
        return ShownTable(
            [printable(column.title) for column in table.columns],
            [printable(self.unit(column.kind, column.unit)) for column in table.columns],
            [column.kind not in NOT_NUMBERS for column in table.columns],
            shown,
            total,
        )

    def _column(self, column: Column, cells: Iterable[Cell]) -> list[Shown]:
        numbers = [float(self.number(cell, column.kind, column.unit)) if _is_number(cell) else None for cell in cells]
        decimals = column.decimals
        if decimals is None:
            decimals = _column_decimals([number for number in numbers if number is not None], column.kind)
            decimals = max(decimals, _level_decimals(column.kind, self.unit(column.kind, column.unit)))
        return [
            self._cell(cell) if number is None else Shown(fixed(number, decimals), number, decimals)
            for cell, number in zip(cells, numbers, strict=True)
        ]

    def _cell(self, cell: Cell) -> Shown:
        if isinstance(cell, Value):
            return self.value(cell)
        if isinstance(cell, Marked):
            return Shown(printable(cell.text), tone=cell.tone)
        if isinstance(cell, str):
            return Shown(printable(cell))
        if cell is None or not math.isfinite(cell):
            return Shown(NO_VALUE, tone="muted")
        return Shown("yes" if cell else "no")


def fixed(number: float, decimals: int) -> str:
    """
    >>> fixed(-0.001, 2), fixed(-1234.5, 1)
    ('0.00', '-1,234.5')
    """
    return f"{round(number, decimals) + 0.0:,.{decimals}f}"


def typeset(sentence: str) -> str:
    """
    >>> typeset("31 degC at 2 m3/min in bay m3")
    '31 °C at 2 m³/min in bay m3'
    """
    return re.sub(r"(?<=\d )(N?)(m3|ft3|degC|degF|1/h)\b", lambda unit: unit[1] + _TYPESET[unit[2]], sentence)


def printable(text: str) -> str:
    """A user's text on one line, without the codes that would steer a terminal."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool) and math.isfinite(cell)


def _decimals(number: float, digits: int) -> int:
    if abs(number) < 10**-_MOST_DECIMALS:
        return 0
    return min(max(digits - 1 - math.floor(math.log10(abs(number)) + 1e-9), 0), _MOST_DECIMALS)


def _level_decimals(kind: Kind, unit: str) -> int:
    """A tenth of a psi matters, though it is a fourth figure."""
    return {"psi": 1, "bar": 2}.get(unit[:-1], 0) if kind in _LEVELS else 0


def _column_decimals(numbers: list[float], kind: Kind) -> int:
    largest = max(map(abs, numbers), default=0.0)
    if kind is Kind.COUNT or (kind is Kind.MONEY and largest >= 10):
        return 0
    if kind in (Kind.NUMBER, Kind.YEARS, Kind.HOURS) and all(number.is_integer() for number in numbers):
        return 0
    return _decimals(largest, 3)
