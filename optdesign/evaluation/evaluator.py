"""The physics, rules and cost of one design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from optdesign.evaluation.checks import Check
from optdesign.evaluation.controls.operation import Operation, operate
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
from optdesign.study.design import Design
from optdesign.study.equipment import Equipment
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S


@dataclass(frozen=True)
class Item:
    """`count` like pieces of equipment that are already owned, or are bought after `year` years."""

    table: str
    """The design's table: "compressors", "dryers", "filters", "receivers" or "local_receivers"."""
    equipment: Equipment
    count: int
    owned: bool = False
    year: int = 0
    consumer: str = ""


class Evaluation:
    """Everything that is known about a design. Flows are free air, and those that size it are the last year's."""

    def __init__(self, study: Study, design: Design) -> None:
        self.study, self.design = study, design
        self.plant = plant = plant_of(study)
        self.band_pa = study.control_band_pa(design)
        self.cut_out_pag = design.set_pressure_pag + self.band_pa
        self.treatment = Treatment(study, design.dryers, design.filters)
        self.header_pag = design.set_pressure_pag - self.treatment.drop_pa
        """At cut-in."""
        self.mean_header_pag = self.header_pag + self.band_pa / 2
        self.design_m3_s = float(plant.flows.design_by_year_m3_s(design.local_receivers, self.mean_header_pag)[-1])
        self.purge_m3_s = self.treatment.peak_purge_m3_s
        intake_m3_s = intake_by_year_m3_s(plant, design.local_receivers, self.mean_header_pag, self.purge_m3_s)
        self.intake_m3_s = float(intake_m3_s[-1])
        """What the duty compressors must take in on the hottest day."""

        bought = _bought(study, design, with_margin(study, intake_m3_s))
        self.units = [unit for unit, _ in bought]
        """Every compressor, largest first."""
        self.unit_years = np.array([year for _, year in bought])
        self.fleet = self.fleet_at(design.set_pressure_pag)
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
            design_m3_s=self.design_m3_s,
            purge_m3_s=self.purge_m3_s,
        )
        self.firm_m3_s = float(self.station.firm_m3_s)

    def __repr__(self) -> str:
        return f"<Evaluation {'passes' if self.ok else 'fails'}: {self.cost.total:,.0f}>"

    def __reduce__(self) -> tuple[type, tuple[Study, Design]]:
        return Evaluation, (self.study, self.design)

    def fleet_at(self, cut_in_pag: float) -> Fleet:
        return Fleet([unit.curve for unit in self.units], cut_in_pag, self.band_pa, self.study.site.pressure_paa)

    def run_at(self, flows_m3_s: Array, years: Array | int = 0, fleet: Fleet | None = None) -> Operation:
        """How the station runs at any flows that the plant may draw, in years counted from 0."""
        derating = dryer_derating(self.study, self.design.set_pressure_pag, is_desiccant=True)
        purge_m3_s, dryers_w = self.treatment.consumption(flows_m3_s, derating)
        ready = self.unit_years <= np.broadcast_to(years, flows_m3_s.shape)[:, None]
        fleet, duty = (
            fleet or self.fleet,
            (self.station.models, ready, flows_m3_s, purge_m3_s, dryers_w, self.storage_m3),
        )
        operation = operate(fleet, *duty)
        # A piston does not stop at its rated duty while the pressure is low.
        return operate(fleet.overworked(), *duty) if operation.overloaded.any() else operation

    @cached_property
    def operation(self) -> Operation:
        """At each level of `plant.flows`. The first levels are the profile's rows in year 1."""
        flows = self.plant.flows
        return self.run_at(flows.levels_m3_s(self.mean_header_pag), flows.level_year)

    def yearly(self, rate_at_levels: Array) -> Array:
        """What a rate per second adds up to in each year."""
        flows = self.plant.flows
        return (rate_at_levels * flows.level_hours * HOUR_S) @ flows.level_in_year

    @cached_property
    def items(self) -> list[Item]:
        return list(self._items())

    @cached_property
    def pipes_kept(self) -> list[bool]:
        """Which pipes are already there at their size."""
        return [size is old for size, old in zip(self.pipework.sizes, self.plant.existing_sizes, strict=True)]

    @cached_property
    def pipe_prices(self) -> Array:
        return np.array([size.price_per_m for size in self.pipework.sizes]) * self.plant.layout.length_m

    @cached_property
    def cash_by_part(self) -> dict[str, Array]:
        """The cash flow of each of the design's tables, of "pipes", the "controller", "power" and "other" costs."""
        ledger, kept = self.plant.ledger, np.array(self.pipes_kept, dtype=bool)
        parts: dict[str, Array] = {}
        for item in self.items:
            cash = item.count * ledger.equipment(item.equipment, item.owned, item.year)
            parts[item.table] = parts.get(item.table, 0) + cash
        if len(kept):
            new, old = self.pipe_prices[~kept].sum(), self.pipe_prices[kept].sum()
            parts["pipes"] = ledger.pipes(new) + ledger.pipes(old, owned=True)
        if (controller := ledger.controller(int(self.plant.controller_year(self.unit_years)))).any():
            parts["controller"] = controller
        for extra in self.study.extras:
            parts["other"] = parts.get("other", 0) + ledger.extra(extra.once, extra.yearly)
        return parts | {"power": ledger.power(self.operation.compressors_w, self.operation.dryers_w)}

    @cached_property
    def cost(self) -> Cost:
        return Cost(np.sum([*self.cash_by_part.values()], axis=0), self.plant.ledger.discount)

    def dip_pa(self, drawn_m3: float) -> float:
        """How far the pressure falls while storage gives up this much free air."""
        if not self.counted_storage_m3:
            return math.inf if drawn_m3 else 0.0
        return pressure_fall_pa(drawn_m3, self.counted_storage_m3, self.study.site.pressure_paa)

    @cached_property
    def checks(self) -> list[Check]:
        return [check for rule in RULES.values() if (check := rule.check(self))]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.ok]

    @property
    def ok(self) -> bool:
        return not self.failures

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
        if owned:
            yield Item(table, equipment, owned, owned=True)
        if count > owned:
            yield Item(table, equipment, count - owned, year=year)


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
