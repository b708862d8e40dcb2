"""One bid, as offered, at its best set pressure and with scope adjustments for what it leaves out."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.cost import Cost
from optdesign.evaluation.delivery import made_m3_s, missing_m3_s
from optdesign.evaluation.evaluator import Evaluation, Item
from optdesign.exploration.bids.searches import Bank, Banks, Searches, broken_rules
from optdesign.exploration.bids.service import serviced
from optdesign.exploration.bids.waivers import waived_design
from optdesign.physics.air import Array
from optdesign.physics.compressor import isothermal_power_w
from optdesign.study.bid import TABLES, Bid
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Filter
from optdesign.study.study import Study
from optdesign.study.units import Kind

MISSING_AIR = "air that the compressors cannot deliver"
_MOST_KEPT_CHOICES = 8
_WORST_BREACH = 10.0


@dataclass(frozen=True)
class Adjustment:
    """Something that the bid leaves out. `price` is for all `count`, and `cost` is the present value of owning them."""

    item: str
    id: str
    count: int
    price: float
    cost: float


@dataclass(frozen=True)
class Priced:
    """`study` is the tender's with the bid's items in it. There is no evaluation if no design could be found."""

    bid: Bid
    study: Study
    offered: Banks
    banks: Banks
    """What is offered, and with it any existing equipment of the same kinds that is kept."""
    evaluation: Evaluation | None
    needs_compressors: bool = False
    """Whether its rivals offer compressors, so that a bid without any is only a part."""

    @cached_property
    def cost(self) -> Cost | None:
        if self.evaluation is None:
            return None
        cost = self.evaluation.cost
        return replace(cost, cash=cost.cash + _missing_air(self.evaluation))

    @property
    def total(self) -> float:
        return self.cost.total if self.cost else math.inf

    @cached_property
    def checks(self) -> list[Check]:
        """The study's rules, and after them any that the bid itself breaks."""
        checks = [*(self.evaluation.checks if self.evaluation else ())]
        units = [self.study.catalogs.compressors[name] for name in self.offered.get("compressors", ())]
        checks += [check for unit in units if not (check := physics_check(self.study, unit)).ok]
        if self.needs_compressors and any(each.item == "compressor" for each in self.adjustments):
            checks.append(at_least("scope", "compressors offered", 0, 1, Kind.COUNT))
        return checks

    @property
    def broken(self) -> list[Check]:
        return [check for check in self.checks if not check.ok]

    @property
    def compliant(self) -> bool:
        return self.evaluation is not None and not self.broken

    @cached_property
    def adjustments(self) -> list[Adjustment]:
        if (evaluation := self.evaluation) is None:
            return []
        found = [
            Adjustment(
                item.table[:-1].replace("_", " "),
                item.equipment.id,
                item.count,
                item.count * item.equipment.price,
                item.count * float(evaluation.plant.unit_price(item.equipment, year=item.year)[0]),
            )
            for item in self._added
        ]
        if evaluation.operation.overloaded.any():
            found.append(Adjustment("energy", MISSING_AIR, 1, 0.0, self.total - evaluation.cost.total))
        return found

    @cached_property
    def missing_scope(self) -> list[str]:
        """What the vendor should supply and does not. Local receivers are the owner's to buy."""
        lacking = [
            f"{item.equipment.kind} filter" if isinstance(item.equipment, Filter) else item.table[:-1]
            for item in self._added
            if item.table in TABLES and (item.table != "receivers" or self._needs_receivers)
        ]
        return list(dict.fromkeys([*lacking, *(each.name.lower() for each in self.bid.exclusions)]))

    @property
    def _needs_receivers(self) -> bool:
        """One may be added only because it saves energy, and that is no fault of the bid."""
        assert self.evaluation
        kept = {
            item.equipment.id: item.count for item in self.evaluation.items if item.owned and item.table == "receivers"
        }
        without = Evaluation(self.study, replace(self.evaluation.design, receivers=kept))
        return bool(broken_rules(without) - broken_rules(self.evaluation))

    @property
    def _added(self) -> list[Item]:
        items = self.evaluation.items if self.evaluation else []
        return [item for item in items if not item.owned and item.equipment.id not in self.offered.get(item.table, ())]

    def with_design_in(self, study: Study, bid: Bid) -> "Priced":
        """The same design, with other prices or other performance."""
        assert self.evaluation
        study, _ = bid_study(study, bid)
        return replace(self, bid=bid, study=study, evaluation=Evaluation(study, self.evaluation.design))


def price_bid(searches: Searches, study: Study, bid: Bid, needs_compressors: bool = False) -> Priced:
    study, offered = bid_study(study, bid)
    choices, cut_short = list(_with_existing(study, offered)), searches.cut_short
    found = [(banks, design) for banks in choices if (design := searches.best(study, banks))]
    if not found and searches.cut_short == cut_short:  # a search that ran out of time has proved no rule broken
        ends = choices[:1] + choices[1:][-1:]
        found = [(banks, design) for banks in ends if (design := waived_design(searches, study, banks))]
    priced = [Priced(bid, study, offered, banks, Evaluation(study, d), needs_compressors) for banks, d in found]
    return min(priced, key=_merit, default=Priced(bid, study, offered, offered, None))


def _merit(priced: Priced) -> tuple[int, float, float]:
    """Existing equipment that lessens a breach is kept, even at a cost: else the breach and its cure are overstated."""
    assert priced.evaluation
    breach = sum(min(-check.margin, _WORST_BREACH) for check in priced.evaluation.checks if not check.ok)
    return len(broken_rules(priced.evaluation)), round(breach, 2), priced.total


def bid_study(study: Study, bid: Bid) -> tuple[Study, Banks]:
    """The study with a bid's items and other costs in it, and those items as parts of a design."""
    catalogs = {table: dict(getattr(study.catalogs, table)) for table in TABLES}
    banks: dict[str, dict[str, int]] = {}
    for offer, item in zip(bid.offers, serviced(bid, study.economics), strict=True):
        while item.id in catalogs[offer.table]:
            item = replace(item, id=f"{item.id} ({bid.name})")
        catalogs[offer.table][item.id] = item
        banks.setdefault(offer.table, {})[item.id] = offer.count
    return replace(study, catalogs=replace(study.catalogs, **catalogs), extras=(*study.extras, *bid.extras)), banks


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


def _missing_air(evaluation: Evaluation) -> Array:
    """The cash flow of making the air that a station is too small for, as efficiently as it makes the rest."""
    operation = evaluation.operation
    made = made_m3_s(operation)
    missing_w = operation.compressors_w * missing_m3_s(operation) / np.where(made > 0, made, 1.0)
    return evaluation.plant.ledger.power(missing_w, np.zeros_like(missing_w))


def _with_existing(study: Study, offered: Banks) -> Iterator[Banks]:
    """A bid's items beside none, some or all of those that the plant has. None comes first, and all last."""

    def kept(table: str) -> list[Bank]:
        owned: Bank = getattr(study.existing, table, {})
        if table == "compressors" and math.prod(count + 1 for count in owned.values()) <= _MOST_KEPT_CHOICES:
            return [dict(zip(owned, n, strict=True)) for n in product(*(range(n + 1) for n in owned.values()))]
        return [{}, owned] if owned else [{}]

    for choice in product(*map(kept, offered)):
        yield {table: dict(Counter(offered[table]) + Counter(old)) for table, old in zip(offered, choice, strict=True)}
