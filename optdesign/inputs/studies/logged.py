"""A study whose profile is one or more logger files."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optdesign.evaluation.metering.inference import Inference, at_reference_pressure, calibrated
from optdesign.inputs.cache import cached
from optdesign.inputs.cells.files import Source
from optdesign.inputs.logs.keys import Logger
from optdesign.inputs.logs.levels import load_levels
from optdesign.inputs.logs.log_file import label_of, read_log
from optdesign.inputs.studies.sections import Sections
from optdesign.inputs.text.names import Names
from optdesign.study.demand import Load
from optdesign.study.design import Design
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.log import DAY_S, IDLING_M3_S, YEAR_H, Log, Series
from optdesign.study.study import Study
from optdesign.study.units import figure

_SPIKE, _LIKELY_MISFIT = 2.0, 0.2
_MOST_M3_S = 1e4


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
            series, seen = Inference(study, design, log, logger.power_factor, notes).result()
            _check_flows(series)
            study = edited(study, "demand", series=series)
            if was_existing := design is study.existing:
                study = at_reference_pressure(replace(study, existing=seen))
            levels = load_levels(study.demand.series or series)
            for note in (*_summary(series, levels), *_assumptions(study, design, log), *notes):
                findings.warn(label_of(files), note)
            study = edited(study, "demand", profile=levels)
            study = calibrated(study) if was_existing else study
            if abs(study.power_scale - 1) > _LIKELY_MISFIT:
                findings.warn(
                    label_of(files),
                    f"compressor power is scaled by {study.power_scale:.2f} to match the meter. That is a lot: "
                    "check the existing plant's data and controls, and what else the meter feeds.",
                )
    return study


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
            f"{series.measured[0]} reaches a flow beyond any plant's. Check its unit, and its largest reading."
        )


def _summary(series: Series, levels: tuple[Load, ...]) -> Iterator[str]:
    days, flows_m3_s = series.durations_s.sum() / DAY_S, series.flows_m3_s
    reduced = "one load level" if len(levels) == 1 else f"{len(levels)} load levels"
    text = f"{figure(days)} days of {', '.join(series.measured)} stand for a year, as {reduced}."
    if not flows_m3_s.all():
        off_h = YEAR_H - sum(level.hours for level in levels)
        text += f" {figure(off_h)} h a year at zero flow are taken as switched off."
    if days < 28 and (days < 6.5 or abs(days / 7 - round(days / 7)) > 0.1):
        text += " That is not a whole number of weeks, so weekends may have the wrong weight."
    yield text
    if series.inferred:
        yield f"inferred, not measured: {'; '.join(series.inferred)}."
    if (spike := flows_m3_s.max() / np.quantile(flows_m3_s[flows_m3_s > IDLING_M3_S], 0.99, method="lower")) > _SPIKE:
        yield (
            f"the peak is {figure(spike, 2)} times what 99 % of the readings stay under, and the station is sized "
            "for it. If it is a false reading, delete it."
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
