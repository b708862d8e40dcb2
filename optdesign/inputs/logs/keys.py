"""What a logger file does not say for itself."""

from dataclasses import dataclass

from optdesign.study.fields import declare
from optdesign.study.units import Kind

DATE_ORDERS = {"day first": "dmy", "month first": "mdy", "year first": "ymd"}


@dataclass(frozen=True, kw_only=True)
class Logger:
    """`[logger]`: how to read the logger files given as `demand.profile`. Most files need none of it."""

    column: str | None = declare("column", Kind.TEXT, "Header of the readings, where several columns could be", None)
    unit: str | None = declare(
        "unit", Kind.TEXT, "What a reading of 1 means, such as m3/h, 1000 ft3 or m3/15 min", None
    )
    date_order: str | None = declare(
        "date_order",
        Kind.TEXT,
        "How to read 03/04/25, where the steps between rows do not show it",
        None,
        choices=tuple(DATE_ORDERS),
    )
    decimal_mark: str | None = declare(
        "decimal_mark",
        Kind.TEXT,
        "How to read 1,200, where no other reading shows it",
        None,
        choices=("point", "comma"),
    )
    compressor: str | None = declare(
        "compressor", Kind.TEXT, "Catalog id of the unit whose power or current was logged", None
    )
    pressure_column: str | None = declare(
        "pressure_column", Kind.TEXT, "Header of the header's pressure, where several columns could be", None
    )
    power_column: str | None = declare(
        "power_column", Kind.TEXT, "Header of the whole station's power, dryers included", None
    )
    compressors: tuple[tuple[str, str], ...] = ()
    """The header of each unit's power or current, by the unit's name."""
    voltage_v: float | None = declare("voltage", Kind.VOLTAGE, "Three-phase, line to line, for amps", None, above=0)
    power_factor: float = declare("power_factor", Kind.RATIO, "For amps, at full load", 0.85, above=0, at_most=1)
