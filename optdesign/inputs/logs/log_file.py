"""A logger file as a series and a profile."""

from functools import lru_cache
from itertools import islice

import numpy as np

from optdesign.inputs import limits
from optdesign.inputs.cells.files import Source, read_grid
from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.logs.cleaning import clean, rows_text
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.layout import ELECTRICAL, Layout, find_layout, score
from optdesign.inputs.logs.levels import YEAR_H, load_levels
from optdesign.inputs.logs.power import Logged, delivered, power_w
from optdesign.inputs.logs.readings import meaning_of, read_readings
from optdesign.inputs.logs.times import DAY_S
from optdesign.inputs.text.quantities import to_si
from optdesign.inputs.text.values import Basis
from optdesign.physics.air import Array
from optdesign.study.demand import Load, Series
from optdesign.study.errors import InputError
from optdesign.study.units import Kind, figure

_HEAD_ROWS = 2 * limits.TITLE_ROWS
_SPIKE = 2.0
_MOST_M3_S = 1e4


def read_log(
    file: Source, logger: Logger, logged: Logged | None, basis: Basis, findings: Findings
) -> tuple[tuple[Load, ...], Series | None]:
    """The load levels and the cleaned series. `logged` is the compressor that `logger` names."""
    with findings.at(file.label):
        notes: list[str] = []
        series, heading = _series(file, logger, logged, basis, notes)
        levels = load_levels(series)
        for note in (_summary(series, levels, heading), *notes):
            findings.warn(file.label, note)
        return levels, series
    return (), None


@lru_cache(maxsize=2)
def _cleaned(file: Source, logger: Logger) -> tuple[Layout, Array, Array, list[str]]:
    """The steps, their rates in the log's own unit, and the notes. None of it depends on the site."""
    grid = read_grid(file, score, ["profile"])
    layout = find_layout([cells[: limits.COLUMNS] for cells in islice(grid.rows(), _HEAD_ROWS)], logger)
    if layout.kind in ELECTRICAL and logger.compressor is None:
        heading = quoted(layout.header[layout.column])
        raise InputError(f"{heading} is electrical. Give logger.compressor, the catalog id of the unit logged.")
    readings = read_readings(grid, layout, logger)
    notes = [f"what has no time is left out ({rows_text(readings.unread_rows)})."] if readings.unread_rows else []
    return layout, *clean(readings, layout.kind in (Kind.AIR_VOLUME, Kind.ENERGY), notes), notes


def _series(file: Source, logger: Logger, logged: Logged | None, basis: Basis, notes: list[str]) -> tuple[Series, str]:
    layout, durations_s, rates, cleaning_notes = _cleaned(file, logger)
    notes += cleaning_notes
    heading = layout.header[layout.column]
    rates = rates * to_si(1.0, meaning_of(layout.unit, layout.kind), layout.kind, basis.site)
    if logged and layout.kind in ELECTRICAL:
        powers_w = power_w(rates, logger, notes) if layout.kind is Kind.CURRENT else rates
        durations_s, rates = delivered(durations_s, powers_w, logged, basis.pressure_paa, notes)
    if not rates.any():
        raise InputError(f"{quoted(heading)} shows no air at any time. Check the column and its unit.")
    if rates.max() > _MOST_M3_S:
        raise InputError(
            f"{quoted(heading)} reaches a flow beyond any plant's. Check its unit, and its largest reading."
        )
    if (spike := rates.max() / np.quantile(rates[rates > 0], 0.99, method="lower")) > _SPIKE:
        notes.append(
            f"the peak is {figure(spike, 2)} times what 99 % of the readings stay under, and the station is sized "
            "for it. If it is a false reading, delete it."
        )
    durations_s.flags.writeable = rates.flags.writeable = False
    return Series(durations_s, rates), heading


def _summary(series: Series, levels: tuple[Load, ...], heading: str) -> str:
    days = series.durations_s.sum() / DAY_S
    reduced = "one load level" if len(levels) == 1 else f"{len(levels)} load levels"
    text = f"{figure(days)} days of {quoted(heading)} stand for a year, as {reduced}."
    if not series.flows_m3_s.all():
        off_h = YEAR_H - sum(level.hours for level in levels)
        text += f" {figure(off_h)} h a year at zero flow are taken as switched off."
    if days < 28 and (days < 6.5 or abs(days / 7 - round(days / 7)) > 0.1):
        text += " That is not a whole number of weeks, so weekends may have the wrong weight."
    return text
