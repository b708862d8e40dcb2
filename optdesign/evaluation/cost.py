"""Cash flows and their present value."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optdesign.evaluation.demand import Flows
from optdesign.physics.air import Array
from optdesign.study.compressor import Compressor
from optdesign.study.economics import Economics, Extra
from optdesign.study.equipment import Equipment, Receiver
from optdesign.study.regulator import RegulatedSource
from optdesign.study.study import Study
from optdesign.study.units import HOUR_S

LINES = (
    "capital",
    "energy",
    "maintenance",
    "replacement",
    "residual",
    "demand_charge",
    "heat_recovery",
    "carbon",
)
"""The rows of a cash flow. Credits are negative."""
RUNNING_LINES = "energy", "maintenance", "demand_charge", "heat_recovery", "carbon"
_CAPITAL, _ENERGY, _MAINTENANCE, _REPLACEMENT, _RESIDUAL, _DEMAND_CHARGE, _HEAT, _CARBON = range(len(LINES))


class Price(NamedTuple):
    """What owning something costs over the study's life, and what of that is paid at the start."""

    present_value: float
    investment: float


@dataclass(frozen=True)
class Cost:
    """`cash[line, year]`, as paid. Year 0 is the start, and year n is the end of the n-th year."""

    cash: Array
    discount: Array

    @property
    def lines(self) -> dict[str, float]:
        """The present value of each line."""
        return dict(zip(LINES, (self.cash @ self.discount + 0.0).tolist(), strict=True))

    @property
    def total(self) -> float:
        return sum(self.lines.values())

    @property
    def investment(self) -> float:
        return float(self.cash[:, 0].sum())

    @property
    def annual_equivalent(self) -> float:
        """The level yearly payment that has the same present value."""
        return self.total / float(self.discount[1:].sum())

    @property
    def running_by_year(self) -> Array:
        """What is paid in each year to run the system, without purchases."""
        return self.cash[[*map(LINES.index, RUNNING_LINES)], 1:].sum(axis=0)

    def to_dict(self) -> dict[str, float]:
        return self.lines | {"total": self.total}


class Ledger:
    """Turns purchases and power into cash flows. Each is linear, so the optimiser can price parts alone."""

    def __init__(self, study: Study, flows: Flows) -> None:
        self._economics = economics = study.economics
        self.discount = economics.discount_factor(np.arange(economics.life_years + 1.0))
        self._dryer_cash = _cash_per_watt(study, flows)
        self._compressor_cash = self._dryer_cash.copy()
        escalated_j = flows.level_hours[:, None] * HOUR_S * flows.level_in_year * _escalation(economics)
        self._compressor_cash[:, _HEAT, 1:] = -economics.heat_recovery * economics.heat_price_per_j * escalated_j
        self.compressor_value_per_w = self._compressor_cash.sum(axis=1) @ self.discount * study.power_scale
        """The present value of one watt on the compressors' curves, at each level."""
        self.dryer_value_per_w = self._dryer_cash.sum(axis=1) @ self.discount

    def power(self, compressors_w: Array, dryers_w: Array) -> Array:
        return np.tensordot(compressors_w, self._compressor_cash, 1) + np.tensordot(dryers_w, self._dryer_cash, 1)

    def equipment(self, item: Equipment, owned: bool = False, year: int = 0) -> Array:
        """The cash flow of one item that is already owned, or is bought after `year` years."""
        economics = self._economics
        life_years = getattr(economics, life_field(item))
        cash = self._purchases(item.price * (1 + economics.installation), life_years, owned, year)
        if _is_compressor(item) and not owned:  # its replacement stands on the same foundation
            cash[_CAPITAL, year] += economics.installation_per_compressor
        first_paid = year + 1 + (0 if owned else item.warranty_years)
        cash[_MAINTENANCE, first_paid:] = item.upkeep(economics.maintenance)
        cash[_CAPITAL, year] += item.cover.prepaid
        for age, rate in item.cover.rates:
            if first_paid <= year + age <= economics.life_years:
                cash[_MAINTENANCE, year + age] = rate
        return cash

    def controller(self, year: int) -> Array:
        """One that is bought after the study's last year costs nothing."""
        return self._purchases(
            self._economics.controller_price * (year < self._economics.life_years), None, False, year
        )

    def pipes(self, price: float, owned: bool = False) -> Array:
        return self._purchases(price, self._economics.pipe_life_years, owned, 0)

    def extra(self, extra: Extra) -> Array:
        cash = self._purchases(extra.once, None, False, 0)
        years = extra.years or range(1, self._economics.life_years + 1)
        cash[_MAINTENANCE, years.start : years.stop] = extra.yearly
        return cash

    def price(self, cash: Array) -> Price:
        by_year = cash.sum(axis=0)
        return Price(float(by_year @ self.discount), float(by_year[0]))

    def _purchases(self, price: float, life_years: int | None, owned: bool, year: int) -> Array:
        """Bought, bought again as it wears out, and worth its unused life at the end. Sunk cost earns none."""
        horizon = self._economics.life_years
        cash = np.zeros((len(LINES), horizon + 1))
        cash[_CAPITAL, year] = 0.0 if owned else price
        if life_years is not None:
            worn_out = max(life_years - self._economics.existing_age_years, 1) if owned else year + life_years
            renewals = range(worn_out, horizon, life_years)
            cash[_REPLACEMENT, renewals] = price
            if renewals or not owned:
                last_bought = renewals[-1] if renewals else year
                cash[_RESIDUAL, horizon] = -price * (last_bought + life_years - horizon) / life_years
        return cash


def life_field(item: Equipment) -> str:
    """The field of `Economics` that holds an item's service life."""
    if _is_compressor(item):
        return "compressor_life_years"
    return "receiver_life_years" if isinstance(item, Receiver) else "dryer_life_years"


def _is_compressor(item: Equipment) -> bool:
    return isinstance(item, Compressor) and not isinstance(item, RegulatedSource)


def _escalation(economics: Economics) -> Array:
    return (1 + economics.electricity_escalation) ** np.arange(economics.life_years)


def _cash_per_watt(study: Study, flows: Flows) -> Array:
    """`cash[level, line, year]` for one watt drawn at each level."""
    economics = study.economics
    row_prices = [load.electricity_price_per_j for load in study.demand.profile]
    price_per_j = np.array([economics.electricity_price_per_j if p is None else p for p in row_prices])
    energy_j = flows.level_hours[:, None] * HOUR_S * flows.level_in_year
    billed_peak = flows.level_is_peak[:, None] * flows.level_in_year * economics.peak_coincidence
    cash = np.zeros((len(energy_j), len(LINES), economics.life_years + 1))
    cash[:, _ENERGY, 1:] = energy_j * price_per_j[flows.level_row, None] * _escalation(economics)
    cash[:, _DEMAND_CHARGE, 1:] = billed_peak * economics.demand_charge_per_w_year * _escalation(economics)
    cash[:, _CARBON, 1:] = energy_j * economics.co2_kg_per_j * economics.carbon_price_per_kg
    return cash
