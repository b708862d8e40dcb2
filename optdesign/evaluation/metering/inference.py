"""A log as the series of what the plant drew, with the controls that the existing plant was seen to have."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from optdesign.evaluation.delivery import passed_on_m3_s, run_at_stated
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.metering.calibration import Fit
from optdesign.evaluation.metering.switches import timer_s, with_switch
from optdesign.evaluation.metering.units import UNLOADED_POWER_FACTOR, LoggedUnit, real_power_w
from optdesign.evaluation.zones import evaluated
from optdesign.physics.air import Array
from optdesign.physics.storage import usable_air_m3
from optdesign.study.controls import Controls, UnitControl
from optdesign.study.design import Design
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.log import IDLING_M3_S, Channel, Log, Series, UnitSeries, Windows
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S, Kind, quantity_text
from optdesign.study.zones import ZoneKeys

_WINDOW_S, _WINDOW_WITH_PRESSURE_S = 600.0, 300.0
"""Long enough to hold a few load cycles. With the pressure known, so is the air that storage takes in a part of one."""
_AMPLE_STORAGE_M3 = 1e9
_LIKELY_OVERLOAD, _IMPOSSIBLE_OVERLOAD = 1.1, 1.5
_ON_ABOVE = 0.05
"""Of the power that a station often reaches."""


def as_logged(study: Study, design: Design) -> Evaluated:
    """Pipes that are yet to be built were not there."""
    is_built = study.existing is not None and all(study.size_in(study.existing, pipe) for pipe in study.pipes)
    return evaluated(study if is_built else replace(study, network=None), design)


class Inference:
    """`design` is the plant that was logged. What the reader should know is added to `notes`."""

    def __init__(self, study: Study, design: Design | None, log: Log, power_factor: float, notes: list[str]) -> None:
        self._study, self._design, self._log, self._notes = study, design, log, notes
        self._power_factor, self._inferred = power_factor, list[str]()
        sources = ([*filter(None, each)] for each in ([log.flow], log.unit_power.values(), [log.station_power]))
        self._starts_s, self._durations_s = _shared_steps(next(filter(None, sources)))
        self._log = log = self._overlapping(log) if log.flow else log
        self._header_pag = self._over(log.header) if log.header else None

    def result(self) -> tuple[Series, Design | None]:
        """The series, and the design with any settings that it lacked."""
        design = self._design
        if design is None:
            return self._series(None), None
        if design.is_cascade:
            design = self._with_timers(self._on_switches(design))
        elif design.controls is None and self._shows_switches and len(self._units) > 1:
            design = min(self._with_timers(self._on_switches(design)), design, key=self._misfit)
            if design.is_cascade:
                self._notes.append(
                    "the logs fit cascaded pressure switches better than a sequencer, so those are taken, with "
                    'inferred settings. If it has a sequencer, give the existing plant strategy = "sequencer" '
                    "under [controls]."
                )
        if not design.is_cascade:
            self._inferred.clear()
        for logged in self._units:
            self._check_rating(logged)
        return self._series(design), design

    def _overlapping(self, log: Log) -> Log:
        """A logged flow needs no other column, so one that was logged at other times is only left out."""

        def kept(channel: Channel | None) -> Channel | None:
            if channel and np.isnan(channel.over(self._starts_s, self._durations_s)).all():
                self._notes.append(f"{channel.label} does not overlap the flow in time, so it is not used.")
                return None
            return channel

        powers = {name: channel for name, channel in log.unit_power.items() if kept(channel)}
        return replace(log, header=kept(log.header), station_power=kept(log.station_power), unit_power=powers)

    def _over(self, channel: Channel) -> Array:
        if np.isnan(values := channel.over(self._starts_s, self._durations_s)).all():
            raise InputError(f"{channel.label} was logged at other times than the rest. Give logs that overlap.")
        return values

    @cached_property
    def _bare(self) -> Evaluation:
        """For what does not depend on the controls."""
        assert self._design
        return as_logged(self._study, replace(self._design, controls=None)).main

    @cached_property
    def _units(self) -> list[LoggedUnit]:
        log, design, found = self._log, self._design, []
        for control in design.unit_controls if design else ():
            if control.name in log.unit_power:
                unit = self._study.catalogs.compressors[control.compressor]
                power_w = self._over(log.unit_power[control.name])
                if control.name in log.from_amps:
                    power_w = real_power_w(power_w, unit, self._power_factor)
                discharge_pag, ambient_paa = self._discharge_pag(control, power_w), self._study.site.pressure_paa
                # A gap is taken to be like the rest, not a stop.
                filled_w = np.where(np.isnan(power_w), np.resize(power_w[~np.isnan(power_w)], len(power_w)), power_w)
                found.append(LoggedUnit(control.name, unit, filled_w, discharge_pag, ambient_paa))
        return found

    def _discharge_pag(self, control: UnitControl, power_w: Array) -> Array:
        """As logged, and otherwise where its control holds it."""
        assert self._design
        cut_in_pag, band_pa = self._band(self._design, control)
        curve = self._study.catalogs.compressors[control.compressor].curve
        holds = len(curve.flows_m3_s) > 1 and not (curve.throttles and self._design.is_cascade)
        usual_pag = np.full(len(power_w), cut_in_pag + band_pa / 2 * (not holds))
        if self._header_pag is None:
            return usual_pag
        logged_pag = np.maximum(self._header_pag + self._bare.treatment.drop_pa, 1e3)
        return np.where(np.isnan(logged_pag), usual_pag, logged_pag)

    def _band(self, design: Design, control: UnitControl) -> tuple[float, float]:
        if control.cut_in_pag and control.cut_out_pag:
            return control.cut_in_pag, control.cut_out_pag - control.cut_in_pag
        return design.set_pressure_pag, self._study.control_band_pa(design)

    @property
    def _shows_switches(self) -> bool:
        assert self._design
        return self._header_pag is not None and len(self._units) == len(self._design.unit_controls)

    def _on_switches(self, design: Design) -> Design:
        logged, step_s = {unit.name: unit for unit in self._units}, float(np.median(self._durations_s))
        controls = []
        for control in design.unit_controls:
            if control.cut_in_pag is None:
                if self._header_pag is None or control.name not in logged:
                    raise InputError(
                        f'"{control.name}" has no cut_in and cut_out in the existing plant, and inferring them needs a '
                        "log of its power and of the header's pressure. Give the settings or the logs."
                    )
                control = with_switch(control, logged[control.name], self._study.control_band_pa(design), step_s)
                low, high = (
                    self._text(each, Kind.GAUGE_PRESSURE) for each in (control.cut_in_pag, control.cut_out_pag)
                )
                self._inferred.append(f"the switch of {control.name}: {low} to {high} at its discharge")
            controls.append(control)
        return design.on_switches(controls)

    def _with_timers(self, design: Design) -> Design:
        is_on = np.any([~unit.is_stopped for unit in self._units], axis=0)
        logged, controls = {unit.name: unit for unit in self._units}, []
        for control in design.unit_controls:
            unit = logged.get(control.name)
            if unit and not control.shutdown_s and np.isinf(unit.unit.shutdown_s):
                control = replace(control, shutdown_s=timer_s(unit, is_on, self._durations_s))
                if control.shutdown_s:
                    self._inferred.append(f"the shutdown timer of {control.name}: {control.shutdown_s / 60:g} min")
            controls.append(control)
        return replace(design, controls=Controls(strategy="cascade", units=tuple(controls)))

    def _misfit(self, design: Design) -> float:
        """How far the model's units are from the logged ones, hour by hour."""
        series = self._series(design)
        model = as_logged(replace(edited(self._study, "demand", series=series), existing=design), design).main
        hourly, power_w = Windows(series.starts_s, series.durations_s, HOUR_S), model.run_through(series).unit_power_w
        errors_w = np.zeros(len(hourly.durations_s))
        # Like units may take each other's turns, so they are compared by rank.
        for name in design.compressors:
            alike = [control.name for control in design.unit_controls if control.compressor == name]
            logged_w = [hourly.mean(unit.power_w) for unit in series.units if unit.name in alike]
            model_w = [hourly.mean(each) for each in power_w[:, [unit.id == name for unit in model.units]].T]
            errors_w += np.abs(np.sort(model_w, axis=0) - np.sort(logged_w, axis=0)).sum(axis=0)
        return float(errors_w.mean())

    def _check_rating(self, logged: LoggedUnit) -> None:
        if logged.overload > _LIKELY_OVERLOAD:
            cause = (
                f"{self._log.unit_power[logged.name].label} reaches {100 * logged.overload:.0f} % of the full power of "
                f"\"{logged.unit.id}\". Check that it is this compressor's column, its unit, and the catalog's power."
            )
            if logged.overload > _IMPOSSIBLE_OVERLOAD and not self._log.flow:
                raise InputError(cause)
            self._notes.append(cause)

    def _series(self, design: Design | None) -> Series:
        log, has_pressure = self._log, self._header_pag is not None
        window_s = _WINDOW_WITH_PRESSURE_S if has_pressure and log.unit_power else _WINDOW_S
        windows = Windows(self._starts_s, self._durations_s, self._durations_s.min() / 2 if log.flow else window_s)
        units = tuple(self._in_windows(design, windows)) if design else ()
        metered_w = self._over(log.station_power) if log.station_power else None
        is_credible = all(unit.overload <= _IMPOSSIBLE_OVERLOAD for unit in self._units)
        is_whole = design and len(units) == len(design.unit_controls) and is_credible
        if metered_w is None and units and (is_whole or not log.flow):
            is_logged = np.isfinite(sum(self._over(channel) for channel in log.unit_power.values()))
            metered_w = np.where(is_logged, sum(unit.power_w for unit in self._units), np.nan)
        metered_w = None if metered_w is None else windows.mean(metered_w)
        header_pag = None if self._header_pag is None else windows.mean(self._header_pag)
        inferred = list(self._inferred)
        if log.flow:
            flows_m3_s = log.flow.values
        else:
            assert design and metered_w is not None
            flows_m3_s = self._from_units(units, windows) if units else self._from_station(design, metered_w)
            source = "each compressor's curve" if units else "the station's curve"
            inferred.insert(
                0, f"the flow, through {source}, averaged over {np.median(windows.durations_s) / 60:.3g} min"
            )
        if metered_w is not None:
            is_on = np.nan_to_num(metered_w) > _ON_ABOVE * np.nanquantile(metered_w, 0.99)
            flows_m3_s = np.where(is_on, np.maximum(flows_m3_s, IDLING_M3_S), flows_m3_s * bool(log.flow))
        if log.from_amps:
            inferred.append(
                f"power from current, at a power factor of {self._power_factor:g} loaded and "
                f"{UNLOADED_POWER_FACTOR:g} unloaded"
            )
        channels = log.flow, log.header, log.station_power, *log.unit_power.values()
        measured = tuple(channel.label for channel in channels if channel)
        flows_m3_s.flags.writeable = False
        steps = windows.durations_s, flows_m3_s, windows.starts_s, log.is_dated, header_pag, metered_w
        return Series(*steps, bool(log.station_power), units, measured, tuple(inferred), flow_is_inferred=not log.flow)

    def _in_windows(self, design: Design, windows: Windows) -> list[UnitSeries]:
        controls, storage_m3 = {each.name: each for each in design.unit_controls}, self._bare.storage_m3
        return [
            unit.in_windows(windows, *self._band(design, controls[unit.name]), storage_m3 or _AMPLE_STORAGE_M3)
            for unit in self._units
        ]

    def _from_units(self, units: tuple[UnitSeries, ...], windows: Windows) -> Array:
        """What they made, less what went into storage and what the dryers took."""
        made_m3_s = np.sum([unit.flow_m3_s for unit in units], axis=0)
        if self._header_pag is not None and (is_known := np.isfinite(self._header_pag)).any():
            middles_s = (self._starts_s + self._durations_s / 2)[is_known]
            starts_s, ends_s = windows.starts_s, windows.starts_s + windows.durations_s
            before_pag, after_pag = (np.interp(t, middles_s, self._header_pag[is_known]) for t in (starts_s, ends_s))
            stored_m3 = usable_air_m3(self._bare.storage_m3, 1.0, self._study.site.pressure_paa) * (
                after_pag - before_pag
            )
            made_m3_s = np.maximum(made_m3_s - stored_m3 / windows.durations_s, 0)
        return self._less_purge(made_m3_s)

    def _less_purge(self, made_m3_s: Array) -> Array:
        flows_m3_s = np.linspace(IDLING_M3_S, made_m3_s.max() + IDLING_M3_S, 50)
        return np.interp(made_m3_s, flows_m3_s + self._bare.treated(flows_m3_s)[0], flows_m3_s, left=0)

    def _from_station(self, design: Design, power_w: Array) -> Array:
        model = as_logged(replace(self._study, existing=design), design).main
        flows_m3_s = np.linspace(IDLING_M3_S, model.fleet.loaded_m3_s.sum() - model.purge_m3_s, 128)
        curve_w = np.maximum.accumulate(model.run_at(flows_m3_s).power_w)
        if (overload := float(np.quantile(power_w, 0.99) / curve_w[-1])) > _IMPOSSIBLE_OVERLOAD:
            raise InputError(
                f"the station's power reaches {100 * overload:.0f} % of that of all the existing plant's compressors "
                "and dryers. Check the column, its unit, and the catalog's powers."
            )
        return np.interp(power_w, curve_w, flows_m3_s, left=0)

    def _text(self, value: float | None, kind: Kind) -> str:
        return quantity_text(value or 0.0, kind, self._study.units)


def at_reference_pressure(study: Study) -> Study:
    """A cascade's pressure falls as its load rises, so each flow was logged at a pressure of its own. It is restated
    as what the plant would draw at the reference pressure, which is by default the logged mean."""
    series = study.demand.series
    if not (series and study.existing and study.existing.is_cascade):
        return study
    is_known = (series.flows_m3_s > 0) & (series.header_pag is not None and series.header_pag > 0)
    if series.header_pag is not None and is_known.any() and not study.demand.reference_pressure_pag:
        mean_pag = float(np.average(series.header_pag[is_known], weights=series.durations_s[is_known]))
        study = with_main_reference(study, mean_pag, as_logged(study, study.existing))
    assert study.existing
    model, stated_m3_s = as_logged(study, study.existing), np.linspace(IDLING_M3_S, series.flows_m3_s.max(), 128)
    operations = run_at_stated(model, stated_m3_s)
    drawn_m3_s = np.sum([each.flow_m3_s for each in operations], axis=0) - passed_on_m3_s(model, operations)
    factor = np.interp(
        series.flows_m3_s, np.maximum.accumulate(drawn_m3_s), stated_m3_s / np.maximum(drawn_m3_s, 1e-12)
    )
    return edited(study, "demand", series=replace(series, flows_m3_s=series.flows_m3_s * factor))


def with_main_reference(study: Study, reference_pag: float | None, existing: Evaluated) -> Study:
    """With the main's reference pressure set. The existing plant's zones keep the ones that they have."""
    zones = {
        part.zone: replace(
            study.zones.get(part.zone, ZoneKeys()), reference_pressure_pag=part.plant.flows.reference_pag
        )
        for part in existing.parts[1:]
    }
    return replace(edited(study, "demand", reference_pressure_pag=reference_pag), zones={**study.zones, **zones})


def calibrated(study: Study) -> Study:
    fit = Fit.of(as_logged(study, study.existing).main) if study.existing else None
    return replace(study, calibration=fit.calibration if fit else None)


def _shared_steps(channels: list[Channel]) -> tuple[Array, Array]:
    """The steps of the coarsest, where all the others were logged too."""
    coarsest = max(channels, key=lambda channel: np.median(channel.durations_s))
    starts_s, durations_s = coarsest.starts_s, coarsest.durations_s
    is_shared = np.ones(len(starts_s), dtype=bool)
    for channel in channels:
        is_shared &= np.isfinite(channel.over(starts_s, durations_s))
        if is_shared.sum() < 2:
            raise InputError(
                f"{channel.label} was logged at other times than {coarsest.label}. Give logs that overlap."
            )
    return starts_s[is_shared], durations_s[is_shared]
