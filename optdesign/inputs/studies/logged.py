"""A study whose profile is one or more logger files."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from optdesign.evaluation.metering.inference import Inference, as_logged, at_reference_pressure, calibrated
from optdesign.inputs.cache import cached
from optdesign.inputs.cells.files import Source
from optdesign.inputs.findings import listed
from optdesign.inputs.logs.cleaning import duration_text
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.levels import load_levels
from optdesign.inputs.logs.log_file import label_of, read_log
from optdesign.inputs.studies.sections import Sections
from optdesign.inputs.text.names import Names
from optdesign.study.demand import Load
from optdesign.study.design import Design
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.log import IDLING_M3_S, Log, Series
from optdesign.study.study import Study
from optdesign.study.units import DAY_S, HOUR_S, YEAR_H, Kind, ShownUnits, figure, quantity_text
from optdesign.study.zones import REGULATOR

_SPIKE, _LIKELY_MISFIT, _PRESSURE_MISFIT_PA = 2.0, 0.12, 3e4
_CREDIBLE = 1.7
"""Metered energy within this factor of the model's may be the compressors'."""
_MOST_M3_S = 1e4
_SMALL_PEAK = 0.2
"""Of the consumers' mean flow."""


def with_log(study: Study, files: tuple[Source, ...], logger: Logger, sections: Sections) -> Study:
    """With its series and load levels, the settings that the logs show, and the model calibrated to their meters."""
    findings, design = sections.findings, study.existing
    if logger.compressor:
        with findings.at(sections.settings.stated["logger.compressor"].place):
            design, logger = _with_the_logged_unit(study, logger)
    if findings.errors:
        return study
    units = tuple(control.name for control in design.unit_controls) if design else ()
    if log := cached(read_log, files, logger, units, sections.basis, findings=findings, kept=4):
        with findings.at(label_of(files)):
            notes: list[str] = []
            log = _attributable(log, design, notes)
            read = _with_series(study, design, log, logger, notes)
            is_guessed = log.flow and not (logger.power_column or logger.compressors)
            if is_guessed and read.calibration and not 1 / _CREDIBLE < read.calibration.metered_over_model < _CREDIBLE:
                notes = [
                    f"the logged power is {read.calibration.metered_over_model:.2g} times what the compressors should "
                    "draw, so it is not used. If it is theirs, name it in logger.power_column or logger.compressors."
                ]
                log = _without_power(log)
                read = _with_series(study, design, log, logger, notes)
            for note in (*notes, *_assumptions(study, design, log), *_doubts(read)):
                findings.warn(label_of(files), note)
            study = read
    return study


def _attributable(log: Log, design: Design | None, notes: list[str]) -> Log:
    """Nothing says which of a plant's power is its zones', unless they take none."""
    powered = [name for name, zone in design.zones.items() if zone.supply != REGULATOR] if design else []
    if not powered or not (log.station_power or log.unit_power):
        return log
    cause = f"logged power cannot be divided between the main station and the compressors of zone {listed(powered)}"
    if not log.flow:
        raise InputError(
            f"{cause}, so no flow can be inferred from it. Log the whole plant's flow or give a profile table, or "
            "describe each station in a study of its own."
        )
    notes.append(f"{cause}, so it is not used, and the model is not calibrated.")
    return _without_power(log)


def _without_power(log: Log) -> Log:
    return replace(log, station_power=None, unit_power={}, from_amps=frozenset())


def _with_series(study: Study, design: Design | None, log: Log, logger: Logger, notes: list[str]) -> Study:
    own_notes, is_existing = list[str](), design is study.existing
    series, seen = Inference(study, design, log, logger.power_factor, own_notes).result()
    _check_flows(series)
    study = edited(study, "demand", series=series)
    if is_existing:
        study = at_reference_pressure(replace(study, existing=seen))
    levels = load_levels(study.demand.series or series)
    notes += [*_summary(series, levels, log, study.shown_units), *own_notes]
    study = edited(study, "demand", profile=levels)
    return calibrated(study) if is_existing else study


def _doubts(study: Study) -> Iterator[str]:
    """Where the logs contradict the consumers, or the existing plant as it is described."""
    series, calibration, existing = study.demand.series, study.calibration, study.existing
    listed_m3_s = sum(consumer.mean_m3_s for consumer in study.demand.consumers)
    if series and (peak_m3_s := series.flows_m3_s.max()) < _SMALL_PEAK * listed_m3_s:
        yield (
            f"the peak is only {figure(100 * peak_m3_s / listed_m3_s, 2)} % of the listed consumers' mean flow. Check "
            "the log's unit and any multiplier, and that the meter covers the whole plant."
        )
    if calibration and abs(calibration.metered_over_model - 1) > _LIKELY_MISFIT:
        yield (
            f"the meters show {calibration.metered_over_model:.2f} times the modelled energy, and the model is scaled "
            "to them. Check the existing plant's data and controls, and what else the meter feeds."
        )
    if calibration and calibration.standing_w * YEAR_H * HOUR_S > _LIKELY_MISFIT * calibration.metered_j:
        yield (
            f"a standing load of {quantity_text(calibration.standing_w, Kind.POWER)} is fitted, and counts as saved "
            "whenever the plant is shut off. Check that the meter feeds only the station."
        )
    if existing and series and (low_pag := series.working_header_pag) is not None:
        expected_pag = as_logged(study, existing).main.header_pag
        if abs(low_pag - np.clip(low_pag, expected_pag, study.cut_out_pag(existing))) > _PRESSURE_MISFIT_PA:
            logged, stated = (quantity_text(p, Kind.GAUGE_PRESSURE, study.units) for p in (low_pag, expected_pag))
            yield f"the header is often at {logged}, but the settings put its lowest at {stated}. Check both."


def _with_the_logged_unit(study: Study, logger: Logger) -> tuple[Design, Logger]:
    """The existing plant if it has that unit, and otherwise the unit alone, with `logger` giving its name there."""
    compressors, existing = study.catalogs.compressors, study.existing
    controls = existing.unit_controls if existing else ()
    if existing and (name := Names("compressor", (each.name for each in controls)).get(logger.compressor or "")):
        return existing, replace(logger, compressor=name)
    unit = compressors[Names("compressor", compressors).find(logger.compressor or "")]
    if existing and unit.id in existing.compressors:
        return existing, replace(logger, compressor=next(each.name for each in controls if each.compressor == unit.id))
    band_pa = min(study.rules.control_band_pa, unit.pressure_pag)
    cut_in_pag = unit.pressure_pag - (len(unit.curve.flows_m3_s) == 1) * band_pa / 2
    alone = existing or Design(set_pressure_pag=cut_in_pag, control_band_pa=band_pa)
    alone = replace(alone, compressors={unit.id: 1}, later_compressors=(), controls=None)
    return alone, replace(logger, compressor=unit.id)


def _check_flows(series: Series) -> None:
    if series.flows_m3_s.max() <= IDLING_M3_S:
        raise InputError(f"{series.measured[0]} shows no air at any time. Check the column and its unit.")
    if series.flows_m3_s.max() > _MOST_M3_S:
        raise InputError(
            f"{series.measured[0]} reaches a flow too large for any plant. Check its unit, and its largest reading."
        )


def _understood(series: Series, log: Log, units: ShownUnits) -> str:
    """The span, step, mean and peak, in the log's own unit, for the user to hold against the file."""

    def flow(flow_m3_s: float) -> str:
        if log.flow_unit:
            return f"{figure(flow_m3_s / log.flow_unit[1])} {log.flow_unit[0]}"
        return quantity_text(flow_m3_s, Kind.FLOW, units)

    days = figure(series.durations_s.sum() / DAY_S)
    span = f"{days} day" + "s" * (days != "1")
    if series.is_dated:
        first, last = (date.fromordinal(int(time_s // DAY_S)) for time_s in series.starts_s[[0, -1]])
        span += f" ({first} to {last})"
    lead = log.flow or next(iter(log.unit_power.values()), log.station_power)
    assert lead
    mean_m3_s = float(np.average(series.flows_m3_s, weights=series.durations_s))
    return (
        f"read as {span} of {', '.join(series.measured)}, in steps of {duration_text(np.median(lead.durations_s))}: "
        f"mean {'inferred ' * series.flow_is_inferred}flow {flow(mean_m3_s)}, peak {flow(series.flows_m3_s.max())}."
    )


def _summary(series: Series, levels: tuple[Load, ...], log: Log, units: ShownUnits) -> Iterator[str]:
    flows_m3_s = series.flows_m3_s
    reduced = "one load level" if len(levels) == 1 else f"{len(levels)} load levels"
    text = f"{_understood(series, log, units)} This stands for a year, as {reduced}."
    if not flows_m3_s.all():
        off_h = YEAR_H - sum(level.hours for level in levels)
        text += f" {figure(off_h)} h a year at zero flow are taken as switched off."
    if series.misweights_weekends:
        text += " That is not a whole number of weeks, so weekends may have the wrong weight."
    yield text
    if series.inferred:
        yield f"inferred, not measured: {'; '.join(series.inferred)}."
    if (spike := flows_m3_s.max() / np.quantile(flows_m3_s[flows_m3_s > IDLING_M3_S], 0.99, method="lower")) > _SPIKE:
        yield (
            f"the peak is {figure(spike, 2)} times what 99 % of the readings stay under, and the station is sized "
            "for it. If it is a false reading, delete it. If a running total jumps, subtract the jump from the rest."
        )


def _assumptions(study: Study, design: Design | None, log: Log) -> Iterator[str]:
    """What a flow that is inferred rests on."""
    for name in design.compressors if design and not log.flow else ():
        unit = study.catalogs.compressors[name]
        assumed = [*unit.assumptions]
        if unit.curve.blowdown_s and not (design and design.receivers):
            assumed.append("ample storage, which overstates part loads (give the receivers in `existing`)")
        if unit.control == "blow-off":
            assumed.append("that no air is blown off, since the power does not show it")
        if assumed:
            yield f'the flow of "{name}" assumes {", and ".join(assumed)}.'
