"""A year of the existing plant, as it is or after some measures, by the one calibrated model."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from optdesign.evaluation.controls.operation import Operation
from optdesign.evaluation.cost import Cost, Ledger
from optdesign.evaluation.delivery import delivered_m3_s, passed_on_m3_s, run_at_stated, stated_m3_s
from optdesign.evaluation.demand import Flows
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.metering.inference import with_main_reference
from optdesign.evaluation.zones import evaluated
from optdesign.physics.air import Array
from optdesign.study.controls import Controls
from optdesign.study.demand import Load
from optdesign.study.design import EQUIPMENT_TABLES, Design
from optdesign.study.edits import edited
from optdesign.study.log import IDLING_M3_S, Windows
from optdesign.study.measures import Measure, with_pressures
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S, Kind
from optdesign.study.zones import BOOSTER, REGULATOR

_BILLED_PEAK_S = 900.0
_Station = TypeVar("_Station", bound=Design)


@dataclass(frozen=True, eq=False)
class PlantYear:
    """Step by step through the log, or row by row of the profile. Demand stays that of year 1."""

    evaluation: Evaluated
    flows_m3_s: Array
    """Of the whole plant, as stated: at the reference pressure."""

    @classmethod
    def of(cls, evaluation: Evaluated) -> "PlantYear":
        series = evaluation.study.demand.series
        return cls(evaluation, series.flows_m3_s if series else Flows(evaluation.study, None).rows_m3_s)

    @property
    def study(self) -> Study:
        return self.evaluation.study

    @property
    def main(self) -> Evaluation:
        return self.evaluation.main

    @property
    def stations(self) -> list[Evaluation]:
        """The parts that have compressors or boosters."""
        return [part for part in self.evaluation.parts if not part.is_regulated]

    @cached_property
    def is_boosted(self) -> Array:
        """Which of the main's consumers stand for a booster's inlet, which needs no pressure of its own."""
        offtakes = map(self.main.study.demand.offtake_of, self.main.study.demand.consumers)
        return np.array([each is not None and each.feed.supply == BOOSTER for each in offtakes])

    @cached_property
    def hours(self) -> Array:
        demand = self.study.demand
        return demand.series.hours if demand.series else np.array([load.hours for load in demand.profile])

    @cached_property
    def leak_m3_s(self) -> float:
        return Flows(self.study, None).leak_m3_s

    @cached_property
    def operations(self) -> list[Operation]:
        """Of each part."""
        whole, series = self.evaluation, self.study.demand.series
        if series is None:
            return run_at_stated(whole, self.flows_m3_s)
        own = (replace(series, flows_m3_s=stated_m3_s(whole, part, self.flows_m3_s)) for part in whole.parts)
        return [part.run_through(each) for part, each in zip(whole.parts, own, strict=True)]

    @cached_property
    def power_w(self) -> Array:
        return np.sum([each.power_w for each in self.operations], axis=0)

    @property
    def delivered_m3_s(self) -> Array:
        """To the consumers and the leaks of every zone."""
        each_m3_s = [delivered_m3_s(each) for each in self.operations]
        return np.sum(each_m3_s, axis=0) - passed_on_m3_s(self.evaluation, self.operations)

    @property
    def overloaded_h(self) -> dict[str, float]:
        """The hours of a year in which each part cannot meet its load, by zone."""
        parts = zip(self.evaluation.parts, self.operations, strict=True)
        return {part.zone: float(self.hours @ operation.overloaded) for part, operation in parts}

    def yearly(self, rates: Array) -> float:
        return float(rates @ self.hours * HOUR_S)

    @cached_property
    def energy_j(self) -> float:
        return self.yearly(self.power_w)

    @cached_property
    def peak_w(self) -> float:
        """Of a log, over a quarter of an hour, as a utility measures it."""
        return self.highest(self.power_w, _BILLED_PEAK_S)

    def highest(self, values: Array, window_s: float) -> float:
        """The greatest mean over a window of a log, or the greatest row of a profile."""
        if series := self.study.demand.series:
            return float(Windows(series.starts_s, series.durations_s, window_s).mean(values).max())
        return float(values.max(where=self.hours > 0, initial=0))

    @cached_property
    def cost(self) -> Cost:
        """The bill is that of a profile with a row for each price of electricity, and one for the peak."""
        study, compressors_w = self.study, np.sum([each.compressors_w for each in self.operations], axis=0)
        parts_w = np.array([compressors_w, self.power_w - compressors_w])
        rows = [replace(load, share=None, flow_m3_s=0.0) for load in study.demand.profile]
        if study.demand.series:
            rows, parts_w = [Load(hours=self.hours.sum())], parts_w @ self.hours[:, None] / self.hours.sum()
        billed = edited(study, "demand", profile=(*rows, Load(hours=1e-12, flow_m3_s=1.0)), growth=0.0)
        ledger = Ledger(billed, Flows(billed, None))
        bill = ledger.power(*np.c_[parts_w, [self.peak_w, 0.0]])
        equipment = (cash for part in self.evaluation.parts for cash in part.equipment_cash.values())
        return Cost(np.sum([bill, *equipment], axis=0), ledger.discount)

    def is_shut_off(self, measure: Measure) -> Array:
        demand, is_off = self.study.demand, np.zeros(len(self.hours), dtype=bool)
        for when in measure.shut_off:
            if isinstance(when, str):
                is_off |= [load.name == when for load in demand.profile]
            elif demand.series:
                is_off |= when.holds(demand.series.starts_s + demand.series.durations_s / 2)
        return is_off

    def repaired_m3_s(self, measures: Sequence[Measure]) -> float:
        return sum(each.leak_reduction.of(self.leak_m3_s) for each in measures if each.leak_reduction)

    def after(self, measures: Sequence[Measure]) -> "PlantYear":
        """Their order does not matter. Raises `InputError` if a zone could not be fed."""
        before = self._with_keys({key: value for each in measures for key, value in each.overrides.items()})
        study, flows_m3_s = before.study, before.flows_m3_s
        leak_m3_s = np.minimum(flows_m3_s, before.leak_m3_s)
        use_m3_s = flows_m3_s - leak_m3_s
        # Flows come off first, and then each share comes off what is left.
        cuts, left_m3_s = [each.demand_reduction for each in measures if each.demand_reduction], use_m3_s
        for cut in sorted(cuts, key=lambda cut: cut.kind is Kind.RATIO):
            left_m3_s = np.maximum(left_m3_s - cut.of(left_m3_s), 0.0)
        repaired = min(before.repaired_m3_s(measures) / (before.leak_m3_s or 1.0), 1.0)
        is_on = (flows_m3_s > 0) & ~np.any([self.is_shut_off(each) for each in measures], axis=0)
        fewer_m3_s = flows_m3_s - leak_m3_s * repaired - (use_m3_s - left_m3_s)
        if repaired:
            study = edited(study, "demand", leakage=study.demand.leakage * (1 - repaired))
        evaluation = evaluated(study, changed(self.evaluation.design, study, measures))
        return PlantYear(evaluation, np.maximum(fewer_m3_s, np.minimum(flows_m3_s, IDLING_M3_S)) * is_on)

    def _with_keys(self, overrides: dict[str, object]) -> "PlantYear":
        """What was logged, inferred and calibrated stays as it is."""
        if not overrides:
            return self
        old, new = self.study, self.study.origin.reload(overrides)
        new = with_main_reference(new, self.main.plant.flows.reference_pag, self.evaluation)
        demand = new.demand
        if old.demand.series:
            leakage = self.leak_m3_s / (Flows(new, None).coincident_m3_s or 1.0)
            series = replace(old.demand.series, flows_m3_s=self.flows_m3_s * new.demand.scale / old.demand.scale)
            demand = replace(demand, series=series, profile=old.demand.profile, leakage=leakage)
        network = new.network if old.network else None
        study = replace(new, demand=demand, network=network, existing=old.existing, calibration=old.calibration)
        return PlantYear.of(evaluated(study, self.evaluation.design))


def counts_after(design: Design, table: str, measures: Sequence[Measure]) -> Counter[str]:
    counts = Counter(getattr(design, table))
    for measure in measures:
        counts.update({name: count for (own, name), count in measure.equipment.items() if own == table})
    return counts


def changed(design: Design, study: Study, measures: Sequence[Measure]) -> Design:
    """Equipment comes and goes in the main station. Timers and a sequencer are for those of existing zones too."""
    controls = [replace(each, equipment={}) for each in measures]
    zones = {
        name: zone if zone.supply == REGULATOR else _refitted(zone, study, controls)
        for name, zone in design.zones.items()
    }
    return with_pressures(replace(_refitted(design, study, measures), zones=zones), measures)


def _refitted(design: _Station, study: Study, measures: Sequence[Measure]) -> _Station:
    """In a cascade, the last of like units are removed first, and a new one is set as the lead is."""
    units = list(design.unit_controls)
    tables = {table: dict(+counts_after(design, table, measures)) for table in EQUIPMENT_TABLES}
    new = replace(design, **tables)  # type: ignore[arg-type]
    lead = max(units, key=lambda unit: unit.cut_in_pag or 0.0)
    ranked = sorted(units, key=lambda unit: -(unit.cut_in_pag or 0.0))
    units = []
    for name, count in new.compressors.items():
        units += (kept := [unit for unit in ranked if unit.compressor == name][:count])
        units += [replace(lead, name=f"new {name}", compressor=name, shutdown_s=None)] * (count - len(kept))
    if timer_s := min((each.shutdown_s for each in measures if each.shutdown_s), default=None):
        catalog = study.catalogs.compressors
        units = [replace(u, shutdown_s=min(u.shutdown_s or catalog[u.compressor].shutdown_s, timer_s)) for u in units]
    if design.is_cascade and not any(each.strategy for each in measures):
        return new.on_switches(units)
    units = [replace(unit, cut_in_pag=None, cut_out_pag=None) for unit in units]
    return replace(new, control_band_pa=study.control_band_pa(design), controls=Controls(units=tuple(units)))
