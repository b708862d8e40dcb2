"""How far the design rests on indicative prices."""

import math
from collections.abc import Callable, Sequence

from optdesign.evaluation.comparison import NEAR_BEST, PriceRange
from optdesign.evaluation.prices import price_factors
from optdesign.exploration.price_ranges import SPAN
from optdesign.reports.document import Column, Table
from optdesign.study.prices import FACTORS
from optdesign.study.study import Study
from optdesign.study.units import Kind


def ranges(found: Sequence[PriceRange]) -> Table:
    return Table(
        "Sensitivity to indicative prices",
        [Column("Prices of"), Column("Now", Kind.RATIO), Column("Proven range"), Column("Another design is cheaper")],
        [(FACTORS[each.factor], each.value, _proven(each), _beaten(each)) for each in found],
        note=(
            f"In the proven range this design stays within {100 * NEAR_BEST:g} % of the best. Each factor is moved "
            f"alone, by up to {100 * SPAN:g} % of itself either way."
        ),
        terminal=True,
        terminal_note=True,
    )


def matches(study: Study) -> Table:
    rows = price_factors(study).get("price_factors", [])
    return Table(
        "Indicative prices matched to quotes",
        [Column("Family"), Column("Factor", Kind.RATIO), Column("From the quotes")],
        [
            (row["family"].capitalize(), row["factor"], ", ".join(quote["id"] for quote in row["quotes"]) or "none")
            for row in rows
        ],
        terminal=True,
    )


def _proven(span: PriceRange) -> str:
    if span.low is None or span.high is None:
        return "none"
    # Rounded inward, so that no more is shown than is proven.
    low, high = _percent(span.low, math.ceil), _percent(span.high, math.floor)
    return f"{low}–{high} %" if low <= high else "only as now"


def _beaten(span: PriceRange) -> str:
    ends = (("below", span.fails_below, math.floor), ("above", span.fails_above, math.ceil))
    return ", ".join(f"{side} {_percent(end, out)} %" for side, end, out in ends if end is not None) or "none found"


def _percent(share: float, rounded: Callable[[float], int]) -> int:
    return rounded(round(100 * share, 6))
