"""A year of the existing plant, as it is or after some measures, by the one calibrated model."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optdesign.evaluation.controls.operation import Operation
from optdesign.evaluation.cost import Cost, Ledger
from optdesign.evaluation.demand import Flows
from optdesign.evaluation.evaluator import Evaluation
from optdesign.physics.air import Array
from optdesign.study.controls import Controls
from optdesign.study.demand import Load
from optdesign.study.design import EQUIPMENT_TABLES, Design
from optdesign.study.edits import edited
from optdesign.study.log import IDLING_M3_S, Windows
from optdesign.study.measures import Measure
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S, Kind

_BILLED_PEAK_S = 900.0


@dataclass(frozen=True, eq=False)
class PlantYear:
    """Step by step through the log, or row by row of the profile. Demand stays that of year 1."""

    evaluation: Evaluation
    flows_m3_s: Array
    """As stated: at the reference pressure."""

    @classmethod
    def of(cls, evaluation: Evaluation) -> "PlantYear":
        series = evaluation.study.demand.series
        return cls(evaluation, series.flows_m3_s if series else evaluation.plant.flows.rows_m3_s)

    @property
    def study(self) -> Study:
        return self.evaluation.study

    @cached_property
    def hours(self) -> Array:
        demand = self.study.demand
        return demand.series.hours if demand.series else np.array([load.hours for load in demand.profile])

    @property
    def leak_m3_s(self) -> float:
        return self.evaluation.plant.flows.leak_m3_s

    @cached_property
    def operation(self) -> Operation:
        evaluation, series = self.evaluation, self.study.demand.series
        if series:
            return evaluation.run_through(replace(series, flows_m3_s=self.flows_m3_s))
        return evaluation.run_at(evaluation.plant.flows.at_pressure(self.flows_m3_s, evaluation.mean_header_pag))

    def yearly(self, rates: Array) -> float:
        return float(rates @ self.hours * HOUR_S)

    @cached_property
    def energy_j(self) -> float:
        return self.yearly(self.operation.power_w)

    @cached_property
    def peak_w(self) -> float:
        """Of a log, over a quarter of an hour, as a utility measures it."""
        return self.highest(self.operation.power_w, _BILLED_PEAK_S)

    def highest(self, values: Array, window_s: float) -> float:
        """The greatest mean over a window of a log, or the greatest row of a profile."""
        if series := self.study.demand.series:
            return float(Windows(series.starts_s, series.durations_s, window_s).mean(values).max())
        return float(values.max(where=self.hours > 0, initial=0))

    @cached_property
    def cost(self) -> Cost:
        """The bill is that of a profile with a row for each price of electricity, and one for the peak."""
        study, operation = self.study, self.operation
        parts_w = np.array([operation.compressors_w, operation.power_w - operation.compressors_w])
        rows = [replace(load, share=None, flow_m3_s=0.0) for load in study.demand.profile]
        if study.demand.series:
            rows, parts_w = [Load(hours=self.hours.sum())], parts_w @ self.hours[:, None] / self.hours.sum()
        billed = edited(study, "demand", profile=(*rows, Load(hours=1e-12, flow_m3_s=1.0)), growth=0.0)
        ledger = Ledger(billed, Flows(billed, None))
        bill = ledger.power(*np.c_[parts_w, [self.peak_w, 0.0]])
        return Cost(np.sum([bill, *self.evaluation.equipment_cash.values()], axis=0), ledger.discount)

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
        """Their order does not matter."""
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
        evaluation = Evaluation(study, changed(self.evaluation.design, study, measures))
        return PlantYear(evaluation, np.maximum(fewer_m3_s, np.minimum(flows_m3_s, IDLING_M3_S)) * is_on)

    def _with_keys(self, overrides: dict[str, object]) -> "PlantYear":
        """What was logged, inferred and calibrated stays as it is."""
        if not overrides:
            return self
        old, new = self.study, self.study.origin.reload(overrides)
        demand = replace(new.demand, reference_pressure_pag=self.evaluation.plant.flows.reference_pag)
        if old.demand.series:
            leakage = self.leak_m3_s / (Flows(new, None).coincident_m3_s or 1.0)
            series = replace(old.demand.series, flows_m3_s=self.flows_m3_s * new.demand.scale / old.demand.scale)
            demand = replace(demand, series=series, profile=old.demand.profile, leakage=leakage)
        network = new.network if old.network else None
        study = replace(new, demand=demand, network=network, existing=old.existing, calibration=old.calibration)
        return PlantYear.of(Evaluation(study, self.evaluation.design))


def counts_after(design: Design, table: str, measures: Sequence[Measure]) -> Counter[str]:
    counts = Counter(getattr(design, table))
    for measure in measures:
        counts.update({name: count for (own, name), count in measure.equipment.items() if own == table})
    return counts


def changed(design: Design, study: Study, measures: Sequence[Measure]) -> Design:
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
        new = new.on_switches(units)
    else:
        units = [replace(unit, cut_in_pag=None, cut_out_pag=None) for unit in units]
        new = replace(new, control_band_pa=study.control_band_pa(design), controls=Controls(units=tuple(units)))
    return new.lowered(sum(each.pressure_reduction_pa for each in measures))
