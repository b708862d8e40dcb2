"""How the user's own prices compare with the indicative ones."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from optdesign.physics.compressor import isentropic_power_w
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer, Filter, PipeSize, Receiver
from optdesign.study.prices import Family, Row, name_of, price_of, rating_pag

_RATING_PAA = 1e5
_SIZE_EXPONENT = 0.8
"""Beyond a family's ends, price is taken to go with size to this power."""
_FURTHEST_SIZE = 3.0
"""A quote more than this many times larger or smaller than every like row says nothing about them."""


class Quote(NamedTuple):
    name: str
    ratio: float
    """Its price over the indicative price of its size, before any factor."""


@dataclass(frozen=True)
class Match:
    """A family that has indicative rows, and the quotes that bear on it."""

    family: Family
    quotes: tuple[Quote, ...]

    @property
    def factor(self) -> float:
        return geometric_mean(quote.ratio for quote in self.quotes) if self.quotes else 1.0


def match_quotes(rows: Iterable[Row]) -> tuple[tuple[Match, ...], list[Row]]:
    """Each indicative family's match, and the quotes that are like no indicative row."""
    generic: dict[Family, list[Row]] = defaultdict(list)
    own = []
    for row in rows:
        if price_of(row) and row.indicative:
            generic[Family.of(row)].append(row)
        elif price_of(row) and row.for_sale:
            own.append(row)
    quotes: dict[Family, list[Quote]] = defaultdict(list)
    unlike = []
    for row in own:
        if price := _indicative_price(row, generic.get(Family.of(row), ())):
            quotes[Family.of(row)].append(Quote(name_of(row), price_of(row) / price))
        else:
            unlike.append(row)
    # Fixed and variable speed stand in for each other, or the one left unscaled would win on a false price.
    return tuple(
        Match(family, tuple(quotes[family] or quotes[family._replace(is_vsd=not family.is_vsd)]))
        for family in sorted(generic)
    ), unlike


def _indicative_price(quote: Row, family: Sequence[Row]) -> float | None:
    """Interpolated, in logarithms, between the rows that are built most like the quote, of those near its size."""
    size = math.log(_size(quote))
    for unlikeness in sorted({_unlikeness(quote, row) for row in family}):
        likes = [row for row in family if _unlikeness(quote, row) == unlikeness]
        sizes, prices = np.log(sorted((_size(row), price_of(row)) for row in likes)).T
        if abs(beyond := size - min(max(size, sizes[0]), sizes[-1])) <= math.log(_FURTHEST_SIZE):
            return math.exp(np.interp(size, sizes, prices) + _SIZE_EXPONENT * beyond)
    return None


def _unlikeness(quote: Row, row: Row) -> tuple[float, ...]:
    """What is left unstated is taken to be the plainest build."""
    wanted_pag = rating_pag(quote) if math.isfinite(rating_pag(quote)) else 0.0
    pressure = abs(rating_pag(row) - wanted_pag), rating_pag(row)
    if isinstance(quote, Compressor) and isinstance(row, Compressor):
        return quote.is_oil_free != row.is_oil_free, *pressure, abs((quote.stages or 1) - (row.stages or 1))
    if isinstance(quote, Filter) and isinstance(row, Filter):
        return *pressure, abs((quote.particle_class or 7) - (row.particle_class or 7))
    return pressure


def _size(row: Row) -> float:
    if isinstance(row, Compressor):  # so that units rated at different pressures compare fairly
        return float(isentropic_power_w(row.capacity_m3_s, row.pressure_pag, _RATING_PAA, 1, row.inlet_pag))
    if isinstance(row, Dryer | Filter):
        return row.capacity_m3_s
    assert isinstance(row, Receiver | PipeSize)
    return row.volume_m3 if isinstance(row, Receiver) else row.inner_diameter_m
