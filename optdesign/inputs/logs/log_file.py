"""Logger files as channels of readings."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import numpy as np

from optdesign.inputs import limits
from optdesign.inputs.cells.files import Source, read_grid
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.logs.cleaning import NoTotal, SharedTimes, clean, duration_text, rows_text
from optdesign.inputs.logs.counters import check_moves
from optdesign.inputs.logs.headings import TOTALS, rate_unit
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.layout import Column, Layout, find_layout, score
from optdesign.inputs.logs.readings import meaning_of, read_readings
from optdesign.inputs.logs.roles import assign
from optdesign.inputs.text.quantities import to_si
from optdesign.inputs.text.values import Basis
from optdesign.physics.air import Array
from optdesign.study.errors import InputError
from optdesign.study.log import Channel, Log
from optdesign.study.units import DAY_S, Kind

_HEAD_ROWS = 2 * limits.TITLE_ROWS


def label_of(files: tuple[Source, ...]) -> str:
    return files[0].label if len(files) == 1 else "demand.profile"


def read_log(
    files: tuple[Source, ...], logger: Logger, units: tuple[str, ...], basis: Basis, findings: Findings
) -> Log | None:
    """`units` names the compressors that may have been logged."""
    layouts, channels, roles, notes = {}, dict[Column, Channel](), None, list[str]()
    for file in files:
        with findings.at(file.label):
            layouts[file] = _layout(file, is_one_of_many=len(files) > 1)
    if not findings.errors:
        with findings.at(label_of(files)):
            roles = assign([column for each in layouts.values() for column in each.columns], logger, units, notes)
    for note in notes:
        findings.warn(label_of(files), note)
    if roles is None:
        return None
    for file, layout in layouts.items():
        with findings.at(file.label):
            columns = [column for column in roles.used if column.file == file]
            channels |= _channels(layout, columns, roles.needed, logger, basis, findings)
    if findings.errors:
        return None
    flow, header, station_power = (
        channels.get(each) if each else None for each in (roles.flow, roles.header, roles.station_power)
    )
    return Log(
        is_dated=all(channel.starts_s[0] > 365 * DAY_S for channel in channels.values()),
        flow=flow,
        flow_unit=_flow_unit(roles.flow, basis) if roles.flow else None,
        header=header,
        station_power=station_power,
        unit_power={name: channels[column] for name, column in roles.unit_power.items() if column in channels},
        from_amps=frozenset(
            name for name, column in roles.unit_power.items() if column.kind is Kind.CURRENT and column in channels
        ),
    )


def _channels(
    layout: Layout, columns: list[Column], needed: list[Column], logger: Logger, basis: Basis, findings: Findings
) -> dict[Column, Channel]:
    """Of one file. A fault in a column that the flow does not rest on only costs that column."""
    if not columns:
        return {}
    label = columns[0].file.label
    try:
        cleaned, notes = _cleaned(layout, tuple(columns), logger)
        channels = {column: _in_si(each, column, logger, basis) for column, each in zip(columns, cleaned, strict=True)}
    except InputError as error:
        if len(columns) == 1 and columns[0] not in needed:
            findings.warn(label, f"{quoted(columns[0].heading)} is not used: {error}")
            return {}
        if all(column in needed for column in columns):
            raise
        parts = [[column for column in columns if column in needed], *([c] for c in columns if c not in needed)]
        return {
            c: each for part in parts for c, each in _channels(layout, part, needed, logger, basis, findings).items()
        }
    for note in notes:
        findings.warn(label, note)
    return channels


@lru_cache(maxsize=16)
def _layout(file: Source, is_one_of_many: bool) -> Layout:
    rows = islice(read_grid(file, score, ["profile"]).rows(), _HEAD_ROWS)
    return find_layout([cells[: limits.COLUMNS] for cells in rows], file, is_one_of_many)


@lru_cache(maxsize=16)
def _cleaned(layout: Layout, columns: tuple[Column, ...], logger: Logger) -> tuple[list[Channel], list[str]]:
    """In the log's own units, with the notes. None of it depends on the site."""
    for column in columns:
        if column.measure.doubt:
            raise InputError(f"under {quoted(column.heading)}, {column.measure.doubt}")
    grid = read_grid(columns[0].file, score, ["profile"])
    readings = read_readings(grid, layout, columns, logger)
    notes = [*grid.notes, *readings.notes]
    if readings.unread_rows:
        notes.append(f"what has no time is left out ({rows_text(readings.unread_rows)}).")
    channels, found = [], {}
    for column, numbers in zip(columns, readings.numbers, strict=True):
        found[column] = list[str]()
        try:
            channels.append(clean(readings.times_s, numbers, readings.rows, column.kind in TOTALS, found[column]))
            if column.kind is Kind.AIR_VOLUME:
                check_moves(channels[-1].values)
        except SharedTimes as error:
            fix = "Export the whole time, with its seconds and any AM or PM, and give each meter a column of its own."
            if layout.unread_time:
                fix = f"{quoted(layout.unread_time)} cannot be read as a time of day. Write it like 06:30:00."
            raise InputError(f"{error} under {listed(layout.time_headings)}. {fix}") from None
        except NoTotal as error:
            raise InputError(f"under {quoted(column.heading)}, {error} {_per_step(column, readings.times_s)}") from None
        except InputError as error:
            raise InputError(f"under {quoted(column.heading)}, " * (len(columns) > 1) + str(error)) from None
    for column, own in found.items():
        # What is true of every column is said once.
        notes += [
            n if all(n in each for each in found.values()) else f"under {quoted(column.heading)}, {n}" for n in own
        ]
    return channels, notes


def _per_step(column: Column, times_s: Array) -> str:
    """How to have amounts read as what was used in each step."""
    step_s = max(1, round(float(np.median(np.diff(np.unique(times_s))))))
    period = f"{step_s} s" if step_s % 60 else f"{step_s // 60} min"
    unit, scale = f"{column.measure.unit}/{period}", column.measure.scale
    fix = f"set logger.unit to {quoted(unit if scale == 1 else f'{scale:.10g} {unit}')}"
    if column.kind is Kind.ENERGY and scale == 1:
        fix = f"write {quoted(unit)} as the unit in the header"
    return f"If each is the amount used in one step of {duration_text(step_s)}, {fix}."


def _flow_unit(column: Column, basis: Basis) -> tuple[str, float]:
    meaning = meaning_of(column.measure.unit, column.kind)
    meaning = rate_unit(meaning) if column.kind in TOTALS else meaning
    return meaning.name, to_si(1.0, meaning, Kind.FLOW, basis.site)


def _in_si(channel: Channel, column: Column, logger: Logger, basis: Basis) -> Channel:
    """A current becomes apparent power."""
    meaning = meaning_of(column.measure.unit, column.kind)
    zero, one = (to_si(number, meaning, column.kind, basis.site) for number in (0.0, 1.0))
    values = channel.values * column.measure.scale * (one - zero) + zero
    if column.kind is Kind.CURRENT:
        if logger.voltage_v is None:
            raise InputError('amps need a voltage to become power. Give logger.voltage, such as "400 V".')
        values = values * math.sqrt(3) * logger.voltage_v
    values.flags.writeable = False
    return replace(channel, values=np.asarray(values), label=quoted(column.name))
