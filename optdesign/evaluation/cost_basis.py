"""A design's cost taken apart into quantities and prices, so that a spreadsheet can put it together again."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from optdesign.evaluation.cost import LINES, Cost, life_field
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.zones import evaluated
from optdesign.physics.air import Array
from optdesign.study.edits import edited
from optdesign.study.equipment import Equipment
from optdesign.study.study import Study

_POWER_LINES = [LINES.index(line) for line in ("energy", "demand_charge", "heat_recovery", "carbon")]
_MOST_TARIFFS = 12
_CENT = 0.01


@dataclass(frozen=True, kw_only=True)
class Purchase:
    """`count` like things that are already owned, or are bought after `year` years."""

    name: str
    zone: str = ""
    price: float
    """Of one."""
    cash: Array
    """Of all, by line and year."""
    count: int = 1
    owned: bool = False
    year: int = 0
    equipment: Equipment | None = None
    has_foundation: bool = False
    """Whether `installation_per_compressor` is paid for it."""
    life_field: str | None = None
    """The field of `Economics` that holds its service life."""


@dataclass(frozen=True)
class CostBasis:
    """The arrays of energy and power have a figure for each year, as a line of `cost.cash` has."""

    cost: Cost
    purchases: list[Purchase]
    unitemised: Array
    """The rest of the cash flow, by line and year, such as a service contract."""
    standard_j: Array
    """What is bought at the study's own price of electricity."""
    by_tariff_j: dict[float, Array]
    """What is bought at each time-of-use price. Empty if there are too many to list."""
    has_time_of_use: bool
    time_of_use_cost: Array
    """Of all that is bought at such prices, before escalation."""
    total_j: Array
    compressors_j: Array
    peak_w: Array


def cost_basis(evaluation: Evaluated, successor: Evaluated | None = None) -> CostBasis:
    """Cost is linear in each price, so the line that is billed at a price of 1 is the quantity itself.

    An existing plant's pipes are split by whether the design that is its `successor` keeps them.
    """
    study, cost = evaluation.study, evaluation.cost
    tariffs = sorted({*_row_prices(study)}, reverse=True)

    def billed(standard: float, at_tariff: Mapping[float, float]) -> dict[str, Array]:
        cash = evaluated(_at_unit_prices(study, standard, at_tariff), evaluation.design).cost.cash
        return dict(zip(LINES, cash, strict=True))

    unit = billed(1.0, {})
    controllers = np.rint(unit["capital"] - cost.cash[LINES.index("capital")]).astype(int)
    purchases = list(_purchases(evaluation, successor or evaluation, controllers))
    unitemised = cost.cash - sum(purchase.cash for purchase in purchases)
    unitemised[_POWER_LINES] = 0
    listed = tariffs if len(tariffs) <= _MOST_TARIFFS else []
    return CostBasis(
        cost,
        purchases,
        unitemised * (np.abs(unitemised).sum() > _CENT / 10),
        standard_j=unit["energy"],
        by_tariff_j={price: billed(0.0, {price: 1.0})["energy"] for price in listed},
        has_time_of_use=bool(tariffs),
        time_of_use_cost=billed(0.0, {price: price for price in tariffs})["energy"] if tariffs else 0 * unit["energy"],
        total_j=unit["carbon"],
        compressors_j=-unit["heat_recovery"],
        peak_w=unit["demand_charge"],
    )


def _row_prices(study: Study) -> Iterator[float]:
    return (load.electricity_price_per_j for load in study.demand.profile if load.electricity_price_per_j is not None)


def _at_unit_prices(study: Study, standard: float, at_tariff: Mapping[float, float]) -> Study:
    """A time-of-use price that `at_tariff` does not replace becomes 0, and a controller costs 1 more."""
    profile = tuple(
        load if price is None else replace(load, electricity_price_per_j=at_tariff.get(price, 0.0))
        for load in study.demand.profile
        for price in [load.electricity_price_per_j]
    )
    return edited(
        edited(study, "demand", profile=profile),
        "economics",
        electricity_price_per_j=standard,
        electricity_escalation=0.0,
        demand_charge_per_w_year=1.0,
        peak_coincidence=1.0,
        heat_recovery=1.0,
        heat_price_per_j=1.0,
        co2_kg_per_j=1.0,
        carbon_price_per_kg=1.0,
        controller_price=study.economics.controller_price + 1,
    )


def _purchases(evaluation: Evaluated, successor: Evaluated, controllers_by_year: Array) -> Iterator[Purchase]:
    ledger = evaluation.main.plant.ledger
    for item in evaluation.items:
        yield Purchase(
            name=item.equipment.id,
            zone=item.zone,
            price=item.equipment.price,
            cash=item.count * ledger.equipment(item.equipment, item.owned, item.year),
            count=item.count,
            owned=item.owned,
            year=item.year,
            equipment=item.equipment,
            has_foundation=item.table == "compressors",
            life_field=life_field(item.equipment),
        )
    stays = {pipe.id for part in successor.parts for pipe in compress(part.study.pipes, part.pipes_kept)}
    prices: dict[tuple[str, bool], float] = defaultdict(float)
    for part in evaluation.parts:
        for pipe, price, owned in zip(part.study.pipes, part.pipe_prices.tolist(), part.pipes_kept, strict=True):
            prices["Pipes kept" if pipe.id in stays else "Pipes to be replaced" if owned else "New pipes", owned] += (
                price
            )
    for (name, owned), price in sorted(prices.items()):
        yield Purchase(
            name=name, price=price, cash=ledger.pipes(price, owned), owned=owned, life_field="pipe_life_years"
        )
    for year in np.flatnonzero(controllers_by_year).tolist():
        count, price = int(controllers_by_year[year]), evaluation.study.economics.controller_price
        yield Purchase(
            name="Master controller", price=price, cash=count * ledger.controller(year), count=count, year=year
        )
