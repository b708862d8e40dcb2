"""The demand: the logged period and its day types, or else the profile."""

from datetime import date

import numpy as np

from optdesign.exploration.audit.result import Audit
from optdesign.physics.air import Array
from optdesign.reports.charts import Axis, LineChart, Series
from optdesign.reports.design import station
from optdesign.reports.design.wording import in_zone
from optdesign.reports.design.zones import titled
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Column, Paragraph, Section, Table
from optdesign.study.log import Series as Logged
from optdesign.study.log import Windows
from optdesign.study.phrases import number_of
from optdesign.study.units import DAY_S, HOUR_S, Kind

_MOST_POINTS = 800
_WINDOWS_S = 60.0, 300.0, 900.0, HOUR_S, 3 * HOUR_S, 6 * HOUR_S, DAY_S
_HEIGHT = 190
_FLOW, _POWER = Axis("Flow", Kind.FLOW, from_zero=True), Axis("Power", Kind.POWER, from_zero=True)


class _Thinned:
    """A log in few enough steps to draw, broken at its gaps."""

    def __init__(self, series: Logged) -> None:
        least_s = series.durations_s.sum() / _MOST_POINTS
        self.window_s = next((each for each in _WINDOWS_S if each >= least_s), DAY_S)
        self._windows = Windows(series.starts_s, series.durations_s, self.window_s)
        starts_s, ends_s = self._windows.starts_s, self._windows.starts_s + self._windows.durations_s
        self.is_thinned = len(starts_s) < len(series.starts_s)
        self._firsts = np.searchsorted(series.starts_s, starts_s)
        self._breaks = np.flatnonzero(np.append(starts_s[1:], np.inf) - ends_s > 1.0) + 1
        self.origin_s = starts_s[0] // DAY_S * DAY_S if series.is_dated else starts_s[0]
        self.time_s = np.insert(starts_s, self._breaks, ends_s[self._breaks - 1]) - self.origin_s

    def mean(self, values: Array) -> Array:
        return np.insert(self._windows.mean(values), self._breaks, np.nan)

    def least(self, values: Array) -> Array:
        return np.insert(np.fmin.reduceat(values, self._firsts), self._breaks, np.nan)


def section(audit: Audit, display: Display) -> Section:
    year, series = audit.baseline, audit.study.demand.series
    if series is None:
        text = "There is no log. The year is the study's load profile, and the power at each load is modelled."
        charts: list[Block] = []
        for part in year.stations:
            charts += [titled(station.load_duration(part), part.zone), titled(station.operation(part), part.zone)]
        return Section("Load profile", [Paragraph(text), *charts])
    logged_w, powers_w = {unit.name: unit.power_w for unit in series.units}, {}
    for part, operation in zip(year.evaluation.parts, year.operations, strict=True):
        for control, model_w in () if part.is_regulated else zip(part.controls, operation.unit_power_w.T, strict=True):
            label = in_zone(control.name, part.zone) + " (modelled)" * (control.name not in logged_w)
            powers_w[label] = logged_w.get(control.name, model_w)
    return Section("The logged period", _charts(series, year.flows_m3_s, powers_w, display))


def as_read(series: Logged, display: Display) -> list[Block]:
    """The log alone, with no model of the plant."""
    return _charts(series, series.flows_m3_s, {unit.name: unit.power_w for unit in series.units}, display)


def _charts(series: Logged, flows_m3_s: Array, powers_w: dict[str, Array], display: Display) -> list[Block]:
    log = _Thinned(series)
    start = f"{date.fromordinal(int(log.origin_s // DAY_S)):%a %d %b %Y}, 00:00" if series.is_dated else "the start"
    time = Axis(f"Time from {start}", Kind.TIME, unit="d" if series.durations_s.sum() > 2 * DAY_S else "h")
    length = display.text(series.durations_s.sum(), Kind.TIME, unit=time.unit).replace(" d", " days")
    text = f"The log covers {length}, and is scaled to a year."
    if log.is_thinned:
        window = display.text(log.window_s, Kind.TIME, unit="min" if log.window_s < HOUR_S else "h")
        text += f" The charts show means over {window}."
    flow = Series("", log.time_s, log.mean(flows_m3_s), "step")
    note = "Inferred from the compressors' power, not measured." * series.flow_is_inferred
    blocks: list[Block] = [Paragraph(text), LineChart("Flow", time, _FLOW, [flow], height=_HEIGHT, note=note)]
    if series.header_pag is not None:
        lines = [Series("Mean" * log.is_thinned, log.time_s, log.mean(series.header_pag), "step", 0)]
        lines[:0] = [Series("Lowest", log.time_s, log.least(series.header_pag), "step", 1)] * log.is_thinned
        blocks.append(LineChart("Header pressure", time, Axis("Pressure", Kind.GAUGE_PRESSURE), lines, height=_HEIGHT))
    powers = [Series(label, log.time_s, log.mean(power_w), "area") for label, power_w in powers_w.items()]
    if series.meters_dryers and series.metered_w is not None:
        powers.append(Series("Station meter", log.time_s, log.mean(series.metered_w), "step"))
    return [*blocks, LineChart("Power by compressor", time, _POWER, powers, height=_HEIGHT)] if powers else blocks


def day_types(audit: Audit) -> Section:
    if not (types := audit.day_types):
        return Section("Day types", [])
    hour, edges = Axis("Hour of the day", Kind.COUNT), np.arange(25)
    labels = [f"{each.name} ({number_of(each.days, 'day')})" for each in types]

    def steps(hourly: list[Array]) -> list[Series]:
        return [Series(name, edges, np.append(y, y[-1]), "step") for name, y in zip(labels, hourly, strict=True)]

    source = "calibrated model" if audit.study.calibration else "model"
    table = Table(
        "Day types",
        [Column("Day type"), Column("Hour", Kind.COUNT), Column("Flow", Kind.FLOW), Column("Power", Kind.POWER)],
        [(each.name, at, each.flow_m3_s[at], each.power_w[at]) for each in types for at in range(24)],
        page=False,
    )
    flows, powers = steps([each.flow_m3_s for each in types]), steps([each.power_w for each in types])
    return Section(
        "Day types",
        [
            Paragraph("Whole days with a similar demand profile are grouped. The workbook lists each hour."),
            LineChart("Flow through the day", hour, _FLOW, flows, height=_HEIGHT),
            LineChart("Power through the day", hour, _POWER, powers, height=_HEIGHT, note=f"From the {source}."),
            table,
        ],
    )
