"""An audit from start to end."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from optdesign.evaluation.metering.calibration import Fit
from optdesign.evaluation.metering.inference import as_logged, calibrated
from optdesign.evaluation.result import Result
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.zones.warnings import zone_warnings
from optdesign.exploration.audit.appraisal import MOST_TRIED_IN_FULL, Appraisal, Chosen
from optdesign.exploration.audit.idle_hours import idle_flow_m3_s
from optdesign.exploration.audit.package_parts import dependencies, marginal_part
from optdesign.exploration.audit.plant_year import PlantYear
from optdesign.exploration.audit.proposals import priced, proposed, sequencer_price
from optdesign.exploration.audit.result import Audit, Judged
from optdesign.exploration.running.monitor import Monitor
from optdesign.optimisation.scope import Scope
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.measures import Measure
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text
from optdesign.study.zones import STATION

_LEAKS_OVER_THE_FLOW, _WELL_OVER_THE_LEAKS = 1.15, 1.5
_SMALL_SAVING, _POOR_FIT = 0.02, 0.03


def audit(study: Study, gap: float, time_limit: float, monitor: Monitor) -> Audit:
    if study.existing is None:
        raise InputError(
            'an audit needs the plant as it is. Write it as a design file, and give existing = "as-built.toml".'
        )
    monitor.begin("Evaluating the measures")
    study, leaks_are = _with_leaks(study)
    assert study.existing
    baseline = PlantYear.of(as_logged(study, replace(study.existing, later_compressors=())))
    _check_repairs(baseline, leaks_are)
    measures = [priced(each, study) for each in study.measures] or proposed(baseline, monitor.raise_if_cancelled)
    appraisal = Appraisal(baseline, measures, monitor.raise_if_cancelled)
    ranks = {each.name: (bool(appraisal.harm((at,))), -appraisal.saving((at,)).npv) for at, each in enumerate(measures)}
    appraisal.reorder(sorted(measures, key=lambda each: ranks[each.name]))
    package = appraisal.best()
    judged = _judged(appraisal, package)
    after = baseline.after([appraisal.measures[place] for place in package])
    chosen, left_out = ([each for each in judged if each.is_selected == wanted] for wanted in (True, False))
    notes = (
        *_baseline_notes(baseline, leaks_are),
        *_measure_notes(chosen, baseline),
        *_search_notes(judged),
        *dict.fromkeys([*zone_warnings(baseline.evaluation), *_zone_notes(chosen, baseline)]),
        *_package_notes(baseline, after),
    )
    others = dict.fromkeys([*_measure_notes(left_out, baseline), *_zone_notes(left_out, baseline)])
    retrofit = _retrofit(study, gap, time_limit, monitor)
    monitor.raise_if_cancelled()
    return Audit(
        study=study,
        baseline=baseline,
        leaks_are=leaks_are,
        judged=tuple(judged),
        package=appraisal.saving(package),
        retrofit=retrofit,
        notes=notes,
        left_out_notes=tuple(note for note in others if note not in notes),
        dependencies=tuple(dependencies(appraisal, package)),
        marginal=marginal_part(appraisal, package),
    )


def packages_of(audit: Audit) -> Callable[[Collection[str]], Audit]:
    """A function that gives the audit with the named measures as its package. It keeps the notes on every measure."""
    appraisal = Appraisal(audit.baseline, [each.measure for each in audit.judged], lambda: None)

    def with_package(names: Collection[str]) -> Audit:
        package = tuple(place for place, measure in enumerate(appraisal.measures) if measure.name in names)
        if harm := appraisal.harm(package):
            raise InputError(f"These measures cannot be taken together. {harm}")
        if {*names} == {each.measure.name for each in audit.selected}:
            return audit
        return replace(
            audit,
            judged=tuple(_judged(appraisal, package)),
            package=appraisal.saving(package),
            notes=(*audit.notes, *audit.left_out_notes),
            left_out_notes=(),
            dependencies=(),
            marginal=None,
        )

    return with_package


def _judged(appraisal: Appraisal, package: Chosen) -> list[Judged]:
    judged = []
    for place, measure in enumerate(appraisal.measures):
        # One that is left out is stacked on the whole package.
        below = tuple(each for each in package if each < place or place not in package)
        clash = appraisal.harm((*below, place))
        stacked = appraisal.saving(below if clash else (*below, place)) - appraisal.saving(below)
        harm = appraisal.harm((place,)) or (clash and f"Not with the package. {clash}")
        judged.append(Judged(measure, appraisal.saving((place,)), stacked, place in package, harm))
    return judged


def _retrofit(study: Study, gap: float, time_limit: float, monitor: Monitor) -> Result:
    """On the package's terms: it pays for a sequencer, and may not save by scrapping the treatment."""
    from optdesign.optimisation.solve import optimise

    existing, air = study.existing, study.air
    assert existing
    if any(station.is_cascade for station in (existing, *existing.zones.values())):
        study = edited(study, "economics", controller_price=sequencer_price(study))
    dryers = existing.dryers if existing.dryers and air.required_dew_point_k is None else None
    filters = existing.filters if existing.filters and air.quality is None else None
    scope = Scope(dryers=dryers, filters=filters)
    return optimise(study, gap, time_limit, scope=scope, progress=monitor.progress, cancel=monitor.cancel)


def _with_leaks(study: Study) -> tuple[Study, str]:
    """With the leaks that the idle hours show, unless they are stated; and which of the two they are, or "assumed"."""
    series, coincident_m3_s = study.demand.series, sum(user.mean_m3_s for user in study.demand.consumers)
    if "demand.leakage" in study.origin.stated_keys:
        return study, "stated"
    if not (series and coincident_m3_s) or (leak_m3_s := idle_flow_m3_s(series)) is None:
        return study, "assumed"
    study = edited(study, "demand", leakage=leak_m3_s / coincident_m3_s)
    return calibrated(study) if study.demand.scale == 1 else study, "inferred"


def _check_repairs(baseline: PlantYear, leaks_are: str) -> None:
    def text(flow_m3_s: float) -> str:
        return quantity_text(flow_m3_s, Kind.FLOW, baseline.study.shown_units)

    problems = [
        f'measures."{each.name}": leak_reduction is {text(repaired_m3_s)}, but the {leaks_are} leaks are only '
        f"{text(baseline.leak_m3_s)}. Lower it, or correct demand.leakage."
        for each in baseline.study.measures
        if (repaired_m3_s := baseline.repaired_m3_s([each])) > baseline.leak_m3_s * (1 + 1e-6)
    ]
    if problems:
        raise InputError(*problems)


def _baseline_notes(baseline: PlantYear, leaks_are: str) -> Iterator[str]:
    study, series = baseline.study, baseline.study.demand.series
    leaks = quantity_text(baseline.leak_m3_s, Kind.FLOW, study.shown_units)
    idle_m3_s = idle_flow_m3_s(series) if series else None
    measure = "Have the leaks measured, and enter them in the study as demand.leakage."
    if leaks_are == "assumed":
        yield f"No idle hours show the leaks, so they are assumed to be {leaks}. {measure}"
    elif leaks_are == "inferred" and not baseline.leak_m3_s:
        yield f"No air flows in idle hours, so no leaks are counted. {measure}"
    elif leaks_are == "inferred":
        yield (
            f"Leaks are taken as the flow in idle hours, {leaks}. Check that no equipment uses air then. If any does, "
            "repairs will save less, so have the leaks measured."
        )
    elif idle_m3_s is not None and baseline.leak_m3_s > _LEAKS_OVER_THE_FLOW * idle_m3_s:
        idle = quantity_text(idle_m3_s, Kind.FLOW, study.shown_units)
        yield f"The stated leaks, {leaks}, are more than the {idle} drawn in idle hours. Check demand.leakage."
    if study.calibration is None:
        yield "No power was logged, so the baseline is calculated. It is not calibrated to any meter."
    cut_ins = [(part.zone, low) for part in baseline.stations for low, _ in part.room().switches_pag]
    if len(set(cut_ins)) < len(cut_ins):
        yield "Units with the same cut-in are assumed to load together, which is rare. Give their real settings."
    errors = fit.held_out_errors if (fit := Fit.of(baseline.main)) else None
    if errors and errors[0] > max(_POOR_FIT, 2 * errors[1]):
        yield (
            f"The model misses the hourly power by {errors[0] * 100:.1f} %, and a straight line by only "
            f"{errors[1] * 100:.1f} %. So the plant is not controlled as it is described: do not rely on the saving "
            "of a sequencer, timers, storage or a retrofit until its settings are corrected."
        )
    if study.calibration and series and not series.meters_dryers and baseline.operations[0].dryers_w.any():
        yield "The meters measure only the compressors. The baseline adds the dryers' power from the catalog."
    if study.demand.growth:
        yield "The measures are judged on the demand of year 1, without demand.growth. The retrofit allows for it."
    if any(baseline.overloaded_h.values()):
        yield "The compressors cannot meet every load. Those hours are priced with all of them at full load."


def _measure_notes(judged: list[Judged], baseline: PlantYear) -> Iterator[str]:
    def names(measures: Iterator[Measure]) -> str:
        return ", ".join(f'"{each.name}"' for each in measures)

    sound = [each for each in judged if not each.harm]
    if found := names(each.measure for each in judged if each.measure.is_indicative):
        if len(judged) > 1 and all(each.is_selected and each.measure.is_indicative for each in judged):
            yield "The costs of the recommended measures are indicative, so get quotes before you commit money."
        else:
            yield f"These costs are indicative, so get quotes before you commit money: {found}."
    if found := names(each.measure for each in sound if each.measure.cost is None and not each.alone.cost):
        yield f"No cost is given for {found}, so none is counted."
    if found := names(each.measure for each in sound if not (each.alone.energy_j or each.alone.yearly)):
        yield f"The plant's energy does not change with {found}."
    small = (each.measure for each in sound if 0 < abs(each.alone.energy_j) < _SMALL_SAVING * baseline.energy_j)
    if any(part.design.is_cascade for part in baseline.stations) and (found := names(small)):
        yield f"The model of a cascade is accurate to about 1 % of the baseline. So these savings are rough: {found}."
    if any(each.measure.strategy for each in sound):
        yield "The sequencer is assumed to be ideal, and set at the lowest cut-in. A real one saves somewhat less."
    for measure in (each.measure for each in sound if each.measure.shut_off):
        hours = baseline.hours * baseline.is_shut_off(measure) * (baseline.flows_m3_s > 0)
        drawn_m3_s = float(baseline.flows_m3_s @ hours / hours.sum()) if hours.any() else 0.0
        if drawn_m3_s > _WELL_OVER_THE_LEAKS * baseline.leak_m3_s:
            units = baseline.study.shown_units
            drawn, leaks = (quantity_text(each, Kind.FLOW, units) for each in (drawn_m3_s, baseline.leak_m3_s))
            yield (
                f'The plant draws {drawn} in the hours of "{measure.name}", but its leaks are only {leaks}. Check '
                "that nothing needs the rest."
            )


def _search_notes(judged: list[Judged]) -> Iterator[str]:
    if sum(not each.harm for each in judged) > MOST_TRIED_IN_FULL:
        yield (
            f"With over {MOST_TRIED_IN_FULL} measures not every package is tried. No one measure can be added, dropped "
            "or swapped to improve this one."
        )


def _zone_notes(judged: list[Judged], baseline: PlantYear) -> Iterator[str]:
    existing, sound = baseline.evaluation, [each.measure for each in judged if not each.harm]
    rezoned = [baseline.after([each]).evaluation for each in sound if each.zones]
    yield from (note for whole in rezoned for note in zone_warnings(whole))
    for measure in sound:
        if measure.pressure_reduction_pa and existing.design.zones.keys() - measure.zones.keys():
            yield f'"{measure.name}" lowers the pressure of the main. The existing zones keep theirs.'
        for name, zone in measure.zones.items():
            today = existing.design.zones.get(name, existing.design)
            tables = [table for table in ("dryers", "filters") if getattr(today, table) and not getattr(zone, table)]
            if zone.supply == STATION and tables:
                yield (
                    f'"{measure.name}" gives zone "{name}" no {" or ".join(tables)}, though its air is treated today. '
                    "If it needs them, its saving is overstated."
                )


def _package_notes(before: PlantYear, after: PlantYear) -> Iterator[str]:
    failing = {(check.rule, check.zone) for check in before.evaluation.failures}
    for check in (
        each for each in after.evaluation.failures if (each.rule, each.zone) not in failing and each.rule != "for_sale"
    ):
        title = RULES[check.rule].title.lower()
        yield f"With the package, the plant fails the criterion on {title}: {check.text(before.study.shown_units)}."
