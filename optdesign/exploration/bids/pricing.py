"""One bid, as offered, at its best set pressure and with scope adjustments for what it leaves out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.cost import Cost
from optdesign.evaluation.evaluator import Evaluated, Evaluation, Item
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.bids.layout import Layout, main_study, whole_plant, zone_study
from optdesign.exploration.bids.parts import Part, best_part, missing_air, total_with_missing_air
from optdesign.exploration.bids.placing import zone_text
from optdesign.exploration.bids.searches import Banks, Searches, broken_rules
from optdesign.exploration.bids.service import serviced
from optdesign.physics.compressor import isothermal_power_w
from optdesign.study.bid import TABLES, Bid
from optdesign.study.compressor import Compressor
from optdesign.study.edits import edited
from optdesign.study.equipment import Filter
from optdesign.study.study import Study
from optdesign.study.units import Kind

MISSING_AIR = "air that the compressors cannot deliver"


@dataclass(frozen=True)
class Adjustment:
    """Something that the bid leaves out. `price` is for all `count`, and `cost` is the present value of owning them."""

    item: str
    id: str
    count: int
    price: float
    cost: float
    zone: str = ""


@dataclass(frozen=True)
class Priced:
    """`study` is the tender's with the bid's items in it. There is no evaluation if no design could be found."""

    bid: Bid
    study: Study
    layout: Layout
    offered: Mapping[str, Banks]
    """By zone, where the main is ""."""
    needs_compressors: bool
    """Whether its rivals offer compressors for the main, so that a bid without any is only a part."""
    parts: tuple[Part, ...] = ()
    """How the design was found: the main, and then each zone."""
    evaluation: Evaluated | None = None

    @cached_property
    def cost(self) -> Cost | None:
        if self.evaluation is None:
            return None
        cost = self.evaluation.cost
        return replace(cost, cash=sum(map(missing_air, self.evaluation.parts), cost.cash))

    @property
    def total(self) -> float:
        return self.cost.total if self.cost else math.inf

    @cached_property
    def checks(self) -> list[Check]:
        """The study's rules, and after them any that the bid itself breaks."""
        checks = [*(self.evaluation.checks if self.evaluation else ())]
        for zone, banks in self.offered.items():
            units = [self.study.catalogs.compressors[name] for name in banks.get("compressors", ())]
            checks += [check.in_zone(zone) for unit in units if not (check := physics_check(self.study, unit)).ok]
        if self.needs_compressors and any(each.item == "compressor" and not each.zone for each in self.adjustments):
            checks.append(
                at_least("scope", "compressors offered" + " for the main" * bool(self.layout), 0, 1, Kind.COUNT)
            )
        return checks

    @property
    def broken(self) -> list[Check]:
        return [check for check in self.checks if not check.ok]

    @property
    def compliant(self) -> bool:
        return self.evaluation is not None and not self.broken

    @cached_property
    def adjustments(self) -> list[Adjustment]:
        return [each for part in self._evaluations for each in self._adjustments_in(part)]

    @cached_property
    def missing_by_zone(self) -> dict[str, list[str]]:
        """What the vendor should supply and does not. Local receivers are the owner's to buy."""
        missing = {}
        for part in self._evaluations:
            names = [
                _scope_name(item)
                for item in self._added(part)
                if item.table in TABLES and (item.table != "receivers" or _needs_receivers(part))
            ]
            if names:
                is_left_out = self.layout and not self.offered[part.zone]
                missing[part.zone] = ["equipment"] if is_left_out else list(dict.fromkeys(names))
        return missing

    @property
    def missing_scope(self) -> list[str]:
        """That, and what it excludes."""
        lacking = [
            f"{name} for {zone_text(zone)}" if self.layout else name
            for zone, names in self.missing_by_zone.items()
            for name in names
        ]
        return list(dict.fromkeys([*lacking, *(each.name.lower() for each in self.bid.exclusions)]))

    def with_design_in(self, study: Study, bid: Bid) -> "Priced":
        """The same design, with other prices or other performance."""
        assert self.evaluation
        study, _ = bid_study(study, bid, self.layout)
        return replace(self, bid=bid, study=study, parts=(), evaluation=evaluated(study, self.evaluation.design))

    def best_zone(self, searches: Searches, zone: str) -> Part | None:
        banks = {"compressors" if table == "regulators" else table: bank for table, bank in self.offered[zone].items()}
        study = zone_study(self._study_for(zone), self.layout, zone, banks.get("compressors", ()))
        return best_part(searches, study, banks)

    def best_main(self, searches: Searches, zones: Sequence[Evaluation]) -> Part | None:
        return best_part(searches, main_study(self._study_for(""), self.layout, zones), self.offered[""])

    def _study_for(self, zone: str) -> Study:
        """What is offered for one zone is no part of another's catalog."""
        catalogs = {}
        for table in TABLES:
            others = {name for banks in self.offered.values() for name in banks.get(table, ())}
            others -= {*self.offered[zone].get(table, ())}
            catalogs[table] = {n: item for n, item in getattr(self.study.catalogs, table).items() if n not in others}
        return edited(self.study, "catalogs", **catalogs) if self.layout else self.study

    @property
    def _evaluations(self) -> list[Evaluation]:
        return self.evaluation.parts if self.evaluation else []

    def _added(self, part: Evaluation) -> list[Item]:
        offered = self.offered[part.zone]
        return [item for item in part.items if not item.owned and item.equipment.id not in offered.get(item.table, ())]

    def _adjustments_in(self, part: Evaluation) -> Iterator[Adjustment]:
        for item in self._added(part):
            price, cost = item.equipment.price, float(part.plant.unit_price(item.equipment, year=item.year)[0])
            yield Adjustment(
                _kind(item), item.equipment.id, item.count, item.count * price, item.count * cost, part.zone
            )
        if part.operation.overloaded.any() and not part.is_regulated:
            yield Adjustment("energy", MISSING_AIR, 1, 0.0, total_with_missing_air(part) - part.cost.total, part.zone)


def price_bid(searches: Searches, study: Study, layout: Layout, bid: Bid, needs_compressors: bool = False) -> Priced:
    study, offered = bid_study(study, bid, layout)
    priced = Priced(bid, study, layout, offered, needs_compressors)
    zones = [part for zone in layout if (part := priced.best_zone(searches, zone))]
    if len(zones) < len(layout) or not (main := priced.best_main(searches, [zone.evaluation for zone in zones])):
        return priced
    parts = main, *zones
    return replace(priced, parts=parts, evaluation=whole_plant(study, [part.evaluation for part in parts]))


def bid_study(study: Study, bid: Bid, layout: Layout) -> tuple[Study, Mapping[str, Banks]]:
    """The study with a bid's items and other costs in it, and those items as parts of each zone's design."""
    catalogs = {table: dict(getattr(study.catalogs, table)) for table in TABLES}
    offered: dict[str, dict[str, dict[str, int]]] = {zone: {} for zone in ("", *layout)}
    ids: dict[tuple[str, str], str] = {}
    for offer, item in zip(bid.offers, serviced(bid, study.economics), strict=True):
        if (key := (offer.table, item.id)) not in ids:
            while item.id in catalogs[offer.table]:
                item = replace(item, id=f"{item.id} ({bid.name})")
            catalogs[offer.table][item.id], ids[key] = item, item.id
        offered[offer.zone or ""].setdefault(offer.table, {})[ids[key]] = offer.count
    return replace(edited(study, "catalogs", **catalogs), extras=(*study.extras, *bid.extras)), offered


def physics_check(study: Study, unit: Compressor) -> Check:
    """A compressor's power against that of isothermal compression, at the boldest point of its curve."""
    checks = [
        at_least(
            "physics",
            unit.id,
            power_w,
            isothermal_power_w(flow, unit.pressure_pag, ambient_paa, unit.inlet_pag),
            Kind.POWER,
        )
        for ambient_paa in [study.site.pressure_paa]
        for flow, power_w in zip(unit.curve.flows_m3_s, unit.curve.powers_w, strict=True)
        if flow
    ]
    return min(reversed(checks), key=lambda check: round(check.margin, 9))


def _kind(item: Item) -> str:
    is_booster = item.table == "compressors" and isinstance(item.equipment, Compressor) and item.equipment.inlet_pag
    return "booster" if is_booster else item.table[:-1].replace("_", " ")


def _scope_name(item: Item) -> str:
    return f"{item.equipment.kind} filter" if isinstance(item.equipment, Filter) else _kind(item)


def _needs_receivers(part: Evaluation) -> bool:
    """One may be added only because it saves energy, and that is no fault of the bid."""
    kept = {item.equipment.id: item.count for item in part.items if item.owned and item.table == "receivers"}
    without = Evaluation(part.study, replace(part.design, receivers=kept))
    return bool(broken_rules(without) - broken_rules(part))
