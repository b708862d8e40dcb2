"""The phrases of a specification: its blanks, and its limits."""

import math
import re
from collections.abc import Sequence

from optdesign.reports.display import Display
from optdesign.reports.document import Cell, Column, Table
from optdesign.study.units import Kind
from optdesign.study.zones import BOOSTER, REGULATOR, STATION

BLANK = re.compile(r"\[Engineer to (?:fill in|confirm): ([^\]]+)\]")
MAINTENANCE_TERMS = (
    "Each year's maintenance is counted once. It costs nothing under warranty. A service contract counts, yearly or "
    "prepaid, for its term from start-up. In every other year the item's own price for maintenance applies, or else "
    "the allowance."
)
"""The bidders are told this, and the tabulation repeats it."""
SUPPLY_WORDS = {STATION: "its own compressors", BOOSTER: "boosters on the main", REGULATOR: "regulators on the main"}


def fill_in(what: str) -> str:
    return f"[Engineer to fill in: {what}]"


def confirm(what: str) -> str:
    return f"[Engineer to confirm: {what}]"


def schedule_of(title: str, rows: Sequence[tuple[str, Cell]]) -> Table:
    """A table of labels and values, which has no headings."""
    return Table(title, [Column(""), Column("")], rows)


def gauge(display: Display, pressure_pag: float) -> str:
    return display.text(pressure_pag, Kind.GAUGE_PRESSURE)


def least(display: Display, value: float, kind: Kind, digits: int = 3) -> str:
    """A minimum, rounded up, so that a bid which meets the figure as printed also meets the rule.

    >>> least(Display(), 1.231 / 60, Kind.FLOW), least(Display(), 7e5, Kind.GAUGE_PRESSURE)
    ('1.24 m³/min', '7 barg')
    """
    unit = display.shown.unit(kind)
    if (number := unit.from_si(value)) <= 0:
        return display.text(value, kind)
    step = 10.0 ** (math.floor(math.log10(number)) - digits + 1)
    return display.text(unit.to_si(math.ceil(number / step - 1e-6) * step), kind, digits)
