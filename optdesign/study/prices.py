"""Factors on indicative prices, and the rows that each one touches."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer, Equipment, Filter, PipeSize, Receiver
from optdesign.study.fields import declare
from optdesign.study.units import Kind

Row = Equipment | PipeSize

FACTORS = {
    "compressors": "Compressors",
    "vsd": "Variable-speed compressors",
    "dryers": "Dryers and filters",
    "receivers": "Receivers",
    "pipes": "Pipes",
}
"""The title of each key."""


def _factor(key: str, what: str) -> Any:
    meaning, label = f"Factor on the indicative prices of {what}", f"Prices of {FACTORS[key].lower()}"
    return declare(key, Kind.RATIO, meaning, 1.0, above=0, at_most=20, label=label)


@dataclass(frozen=True, kw_only=True)
class Prices:
    """`[prices]`. `load_study` works these into the catalogs' indicative rows."""

    compressors: float = _factor("compressors", "compressors")
    vsd: float = _factor("vsd", "variable-speed compressors, on top of `compressors`")
    dryers: float = _factor("dryers", "dryers and filters")
    receivers: float = _factor("receivers", "receivers")
    pipes: float = _factor("pipes", "pipes")
    match_quotes: bool = declare(
        "match_quotes",
        Kind.FLAG,
        "First scale each family's indicative prices to your own rows of that kind",
        False,
        label="Match prices to quotes",
    )


class Family(NamedTuple):
    """Rows whose prices are taken to be wrong by one factor."""

    table: str
    kind: str
    is_vsd: bool = False

    @classmethod
    def of(cls, row: Row) -> "Family":
        if isinstance(row, Compressor):
            build = "tank-mounted " * bool(row.tank_m3) + row.kind + " booster" * bool(row.inlet_pag)
            return cls("compressors", build, row.control == "vsd")
        if isinstance(row, Dryer | Filter):
            return cls("dryers" if isinstance(row, Dryer) else "filters", row.kind)
        return cls("pipes", row.material) if isinstance(row, PipeSize) else cls("receivers", "")

    @property
    def name(self) -> str:
        return f"{'variable-speed ' * self.is_vsd}{self.kind} {self.table}".strip()

    @property
    def factors(self) -> tuple[str, ...]:
        """The keys of `[prices]` that act on it."""
        key = "dryers" if self.table == "filters" else self.table
        return (key, "vsd") if self.is_vsd else (key,)


def name_of(row: Row) -> str:
    return f"{row.material} {row.size}" if isinstance(row, PipeSize) else row.id


def price_of(row: Row) -> float:
    return row.price_per_m if isinstance(row, PipeSize) else row.price


def rating_pag(row: Row) -> float:
    """The pressure that sets a row's price class."""
    if isinstance(row, Compressor):
        return row.pressure_pag
    return row.max_pressure_pag if isinstance(row, Receiver | Dryer | Filter) else 0.0


def scaled(table: Mapping[str, Any], factor_of: Callable[[Family], float]) -> dict[str, Any]:
    """A catalog with its indicative rows repriced. Their upkeep follows, as it does where it is left to its default."""
    return {name: _scaled(row, factor_of(Family.of(row))) if row.indicative else row for name, row in table.items()}


def _scaled(row: Row, factor: float) -> Row:
    if factor == 1:
        return row
    if isinstance(row, PipeSize):
        return replace(row, price_per_m=row.price_per_m * factor)
    return replace(row, price=row.price * factor, maintenance=row.maintenance and row.maintenance * factor)
