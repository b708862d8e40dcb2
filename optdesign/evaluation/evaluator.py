"""The physics, rules and cost of one design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from optdesign.evaluation.checks import Check
from optdesign.evaluation.controls.cascade import operate_cascade
from optdesign.evaluation.controls.machine import Machine, Room
from optdesign.evaluation.controls.operation import Operation, operate, sample_flows_m3_s
from optdesign.evaluation.controls.station import Draw
from optdesign.evaluation.controls.timers import run_on_w
from optdesign.evaluation.cost import Cost
from optdesign.evaluation.pipework import Pipework
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.redundancy import intake_by_year_m3_s, with_margin
from optdesign.evaluation.station import Stations, purchase_years
from optdesign.evaluation.treatment import Treatment, dryer_derating
from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet
from optdesign.physics.storage import pressure_fall_pa
from optdesign.study.compressor import Compressor
from optdesign.study.controls import Controls, UnitControl, unit_names
from optdesign.study.design import Design
from optdesign.study.edits import edited
from optdesign.study.equipment import Equipment
from optdesign.study.log import Series
from optdesign.study.regulator import RegulatedSource
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S
from optdesign.study.zones import REGULATOR


@dataclass(frozen=True)
class Item:
    """`count` like pieces of equipment that are already owned, or are bought after `year` years."""

    table: str
    """The design's table: "compressors", "dryers", "filters", "receivers", "local_receivers" or "regulators"."""
    equipment: Equipment
    count: int
    owned: bool = False
    year: int = 0
    consumer: str = ""
    zone: str = ""


class Evaluated:
    """What is known of any design as a whole, whether or not it has pressure zones. `zones.evaluated` makes one."""

    study: Study
    design: Design

    @property
    def parts(self) -> list["Evaluation"]:
        """The main and then each zone, each as a plant of its own."""
        raise NotImplementedError

    @property
    def main(self) -> "Evaluation":
        return self.parts[0]

    @property
    def main_as_needed(self) -> "Evaluation":
        """The main, asked for no more pressure than its zones need. It tells how much is to spare."""
        return self.main

    def part(self, zone: str) -> "Evaluation":
        return next(part for part in self.parts if part.zone == zone)

    @cached_property
    def items(self) -> list[Item]:
        return [item for part in self.parts for item in part.items]

    @cached_property
    def cash_by_part(self) -> dict[str, Array]:
        """The cash flow of "power", of each of the design's tables, of "pipes", the "controller" and "other" costs."""
        names = dict.fromkeys(name for part in self.parts for name in part.cash_by_part)
        return {name: np.sum([p.cash_by_part[name] for p in self.parts if name in p.cash_by_part], 0) for name in names}

    @cached_property
    def cost(self) -> Cost:
        return Cost(np.sum([*self.cash_by_part.values()], axis=0), self.main.plant.ledger.discount)

    @cached_property
    def energy_by_year_j(self) -> Array:
        return np.sum([part.yearly(part.operation.power_w) for part in self.parts], axis=0)

    @cached_property
    def checks(self) -> list[Check]:
        raise NotImplementedError

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.ok]

    @property
    def ok(self) -> bool:
        return not self.failures

    def __repr__(self) -> str:
        return f"<Evaluation {'passes' if self.ok else 'fails'}: {self.cost.total:,.0f}>"

    def __reduce__(self) -> tuple[type, tuple[Study, Design]]:
        return type(self), (self.study, self.design)


class Evaluation(Evaluated):
    """Everything about a plant of one pressure. Flows are free air, and those that size it are the last year's."""

    def __init__(self, study: Study, design: Design) -> None:
        assert not design.zones, "this would leave the zones out: use `zones.evaluated`"
        self.zone = study.feed.zone if study.feed else ""
        self.study, self.design = study, design
        self.plant = plant = plant_of(study)
        self.band_pa = study.control_band_pa(design)
        self.cut_out_pag = study.cut_out_pag(design)
        self.treatment = Treatment(study, design.dryers, design.filters)
        self.header_pag = design.set_pressure_pag - self.treatment.drop_pa
        """At cut-in."""
        self.mean_header_pag = self.header_pag + (self.cut_out_pag - design.set_pressure_pag) / 2
        self.design_m3_s = float(plant.flows.design_by_year_m3_s(design.local_receivers, self.mean_header_pag)[-1])
        self.purge_m3_s = self.treatment.peak_purge_m3_s
        intake_m3_s = intake_by_year_m3_s(plant, design.local_receivers, self.mean_header_pag, self.purge_m3_s)
        self.intake_m3_s = float(intake_m3_s[-1])
        """What the duty compressors must take in on the hottest day."""

        bought = _bought(study, design, with_margin(study, intake_m3_s))
        self.units = [unit for unit, _ in bought]
        """Every compressor, largest first."""
        self.unit_years = np.array([year for _, year in bought])
        self.controls = _controls(design, self.units)
        """Of each unit."""
        self._as_set = [
            replace(unit, shutdown_s=each.shutdown_s) if each.shutdown_s else unit
            for unit, each in zip(self.units, self.controls, strict=True)
        ]
        curves = [unit.curve for unit in self._as_set]
        self.fleet = Fleet(curves, design.set_pressure_pag, self.band_pa, study.site.pressure_paa)
        """Indexed as `units` is."""

        self.pipework = Pipework(plant, design, self.header_pag)
        receivers = study.catalogs.receivers
        self.receivers_m3 = math.fsum(receivers[name].volume_m3 * n for name, n in design.receivers.items())
        self.tanks_m3 = math.fsum(unit.tank_m3 for unit, year in bought if not year)
        """Of the tanks that compressors stand on from the start."""
        self.storage_m3 = self.receivers_m3 + self.tanks_m3 + self.pipework.volume_m3
        self.counted_storage_m3 = self.storage_m3 - self.pipework.volume_m3 * (not study.rules.count_pipe_storage)
        """What the rules on storage count."""
        owned = [
            plant.owned("compressors", unit.id) - self.units[:place].count(unit)
            for place, unit in enumerate(self.units)
        ]
        self.station = Stations(
            study,
            models=np.array([self.units.index(unit) for unit in self.units]),
            is_bought=(np.array(owned) <= 0) | (self.unit_years > 0),
            is_for_sale=np.array([unit.for_sale for unit in self.units]),
            least_m3_s=self.fleet.loaded_m3_s,
            most_m3_s=self.fleet.loaded_m3_s,
            sustained_m3_s=self.fleet.capacity_m3_s,
            cycling_m3_s=self.fleet.min_flow_m3_s,
            buffered=design.local_receivers,
            band_pa=self.band_pa,
            cut_in_pag=design.set_pressure_pag,
            header_pag=self.header_pag,
            design_m3_s=self.design_m3_s,
            purge_m3_s=self.purge_m3_s,
        )
        self.firm_m3_s = float(self.station.firm_m3_s)

    @property
    def parts(self) -> list["Evaluation"]:
        return [self]

    @property
    def is_regulated(self) -> bool:
        """Whether it is a zone behind regulators, which stand in its `units`."""
        return self.study.feed is not None and self.study.feed.supply == REGULATOR

    def about_zone(self, sentence: str) -> str:
        return f'Zone "{self.zone}": {sentence}' if self.zone else sentence

    @property
    def hold_fall_pa(self) -> float:
        return float(self.study.hold_fall_pa(self.band_pa, self.design.set_pressure_pag, self.header_pag))

    def room(self, last_year: bool = False) -> Room:
        """The compressors of the first year, or of the last, on their storage."""
        there = [place for place, year in enumerate(self.unit_years) if last_year or not year]
        switches_pag = Controls(units=tuple(self.controls)).switches_pag
        return Room(
            tuple(Machine(self._as_set[place], self.controls[place].name) for place in there),
            self.design.set_pressure_pag,
            self.cut_out_pag,
            self.storage_m3,
            self.study.site.pressure_paa,
            self.study.rules.trip_delay_s,
            tuple(switches_pag),
        )

    def treated(self, flows_m3_s: Array) -> tuple[Array, Array]:
        """The dryers' purge and power."""
        derating = dryer_derating(self.study, self.design.set_pressure_pag, is_desiccant=True)
        return self.treatment.consumption(flows_m3_s, derating)

    def run_at(self, flows_m3_s: Array, years: Array | int = 0) -> Operation:
        """How the station runs at any flows that the plant draws at `mean_header_pag`, in years counted from 0."""
        if self.design.is_cascade:
            return self._run_cascade(flows_m3_s).calibrated(self.study.calibration)
        ready = self.unit_years <= np.broadcast_to(years, flows_m3_s.shape)[:, None]
        duty = self.station.models, ready, flows_m3_s, *self.treated(flows_m3_s), self.storage_m3
        operation = operate(self.fleet, *duty)
        if operation.overloaded.any():  # a piston does not stop at its rated duty while the pressure is low
            operation = operate(self.fleet.overworked(), *duty)
        return operation.calibrated(self.study.calibration)

    def run_through(self, series: Series) -> Operation:
        """In each step of a series of stated flows, in year 1."""
        flows_m3_s = self.plant.flows.at_pressure(series.flows_m3_s, self.mean_header_pag)
        if not self.design.is_cascade:  # a sequencer stops a unit as soon as it is not needed
            known_m3_s = sample_flows_m3_s(flows_m3_s, self.fleet.loaded_m3_s.sum())
            return self.run_at(known_m3_s).interpolated(known_m3_s, flows_m3_s)
        operation = self.run_at(flows_m3_s)
        idling_w = run_on_w(self.room(), operation.unit_flow_m3_s, series.durations_s) * self.study.power_scale
        return replace(operation, unit_power_w=operation.unit_power_w + idling_w)

    def _run_cascade(self, flows_m3_s: Array) -> Operation:
        """Its pressure falls as the load rises, and the leaks with it."""
        known_m3_s = sample_flows_m3_s(flows_m3_s, self.fleet.loaded_m3_s.sum())
        per_pa = self.plant.flows.rise_per_pa(known_m3_s, self.mean_header_pag)
        at_cut_in_m3_s = known_m3_s - per_pa * (self.mean_header_pag - self.header_pag)
        draws = [*map(Draw, *(each.tolist() for each in (at_cut_in_m3_s, per_pa, *self.treated(known_m3_s))))]
        return operate_cascade(self.room(), self.fleet, draws).interpolated(known_m3_s, flows_m3_s)

    @cached_property
    def operation(self) -> Operation:
        """At each level of `plant.flows`. The first levels are the profile's rows in year 1."""
        flows, series = self.plant.flows, self.study.demand.series
        operation = self.run_at(flows.levels_m3_s(self.mean_header_pag), flows.level_year)
        if series is None or not self.design.is_cascade:
            return operation
        # A cascade's power jumps as each unit joins, so each level is given the mean power of its own readings.
        in_row, logged_w = flows.weights_by_row(series), self.run_through(series).unit_power_w
        rise_w = in_row @ logged_w - operation.unit_power_w[: in_row.shape[0]]
        return replace(operation, unit_power_w=np.maximum(operation.unit_power_w + rise_w[flows.level_row], 0))

    def yearly(self, rate_at_levels: Array) -> Array:
        """What a rate per second adds up to in each year."""
        flows = self.plant.flows
        return (rate_at_levels * flows.level_hours * HOUR_S) @ flows.level_in_year

    @cached_property
    def items(self) -> list[Item]:
        return [replace(item, zone=self.zone) for item in self._items()] if self.zone else list(self._items())

    @cached_property
    def pipes_kept(self) -> list[bool]:
        """Which pipes are already there at their size."""
        return [size is old for size, old in zip(self.pipework.sizes, self.plant.existing_sizes, strict=True)]

    @cached_property
    def pipe_prices(self) -> Array:
        return np.array([size.price_per_m for size in self.pipework.sizes]) * self.plant.layout.length_m

    @cached_property
    def cash_by_part(self) -> dict[str, Array]:
        others_w = self.operation.dryers_w + self.operation.standing_w
        return self.equipment_cash | {"power": self.plant.ledger.power(self.operation.compressors_w, others_w)}

    @cached_property
    def equipment_cash(self) -> dict[str, Array]:
        """All of `cash_by_part` but the power."""
        ledger, kept = self.plant.ledger, np.array(self.pipes_kept, dtype=bool)
        parts: dict[str, Array] = {}
        for item in self.items:
            cash = item.count * ledger.equipment(item.equipment, item.owned, item.year)
            parts[item.table] = parts.get(item.table, 0) + cash
        if len(kept):
            new, old = self.pipe_prices[~kept].sum(), self.pipe_prices[kept].sum()
            parts["pipes"] = ledger.pipes(new) + ledger.pipes(old, owned=True)
        controller = ledger.controller(int(self.plant.controller_year(self.unit_years)))
        if controller.any() and not self.design.is_cascade:
            parts["controller"] = controller
        for extra in self.study.extras:
            parts["other"] = parts.get("other", 0) + ledger.extra(extra)
        return parts

    @cached_property
    def earlier(self) -> dict[int, "Evaluation"]:
        """The design as it stands in the last year before each later purchase, counted from 1."""
        years = sorted({*self.unit_years.tolist()} - {0})
        return {year: Evaluation(edited(self.study, "economics", life_years=year), self.design) for year in years}

    def dip_pa(self, drawn_m3: float) -> float:
        """How far the pressure falls while storage gives up this much free air."""
        if not self.counted_storage_m3:
            return math.inf if drawn_m3 else 0.0
        return pressure_fall_pa(drawn_m3, self.counted_storage_m3, self.study.site.pressure_paa)

    @cached_property
    def checks(self) -> list[Check]:
        return [check for rule in RULES.values() if (check := rule.check(self))]

    def _items(self) -> Iterator[Item]:
        design, catalogs = self.design, self.study.catalogs
        for (unit, year), alike in groupby(zip(self.units, self.unit_years.tolist(), strict=True)):
            yield from self._split("compressors", unit, len(list(alike)), year)
        for table in ("dryers", "filters", "receivers"):
            for name, count in getattr(design, table).items():
                yield from self._split(table, getattr(catalogs, table)[name], count, 0)
        for consumer, name in design.local_receivers.items():
            owned = self.plant.owns_local(consumer, name)
            yield Item("local_receivers", catalogs.receivers[name], 1, owned, consumer=consumer)

    def _split(self, table: str, equipment: Equipment, count: int, year: int) -> Iterator[Item]:
        owned = 0 if year else min(count, self.plant.owned(table, equipment.id))
        table = "regulators" if isinstance(equipment, RegulatedSource) else table
        if owned:
            yield Item(table, equipment, owned, owned=True)
        if count > owned:
            yield Item(table, equipment, count - owned, year=year)


def _controls(design: Design, units: list[Compressor]) -> list[UnitControl]:
    stated = list(design.controls.units if design.controls else ())
    found = []
    for unit, name in zip(units, unit_names([unit.id for unit in units]), strict=True):
        own = next((each for each in stated if each.compressor == unit.id), None)
        found.append(stated.pop(stated.index(own)) if own else UnitControl(name=name, compressor=unit.id))
    return found


def _bought(study: Study, design: Design, needed_by_year_m3_s: Array) -> list[tuple[Compressor, int]]:
    """Each compressor with the year of its purchase: largest first, and like ones together, earliest first."""
    catalog = study.catalogs.compressors
    now = [catalog[name] for name, count in design.compressors.items() for _ in range(count)]
    later = [catalog[name] for name in design.later_compressors]
    years = purchase_years(
        [unit.sustained_m3_s for unit in now],
        [unit.sustained_m3_s for unit in later],
        needed_by_year_m3_s,
        study.rules.spare_compressors,
    )
    bought = [(unit, 0) for unit in now] + list(zip(later, years, strict=False))
    return sorted(bought, key=lambda each: (-each[0].sustained_m3_s, each[0].id, each[1]))
