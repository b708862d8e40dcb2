"""Prices, rates and lives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from optdesign.study.fields import declare
from optdesign.study.units import Kind

_SHARE = {"at_least": 0, "at_most": 1}


def _service_life(key: str, what: str) -> Any:
    meaning = f"Service life of {what}. With none, nothing is replaced or has a residual value"
    return declare(key, Kind.COUNT, meaning, None, at_least=1, at_most=200)


@dataclass(frozen=True, kw_only=True)
class Economics:
    """`[economics]`. Purchases are paid at the start of a year, and everything else at its end."""

    currency: str = declare("currency", Kind.TEXT, "The currency of every price and result", "USD")
    life_years: int = declare(
        "life_years", Kind.COUNT, "Years that the study covers", 15, at_least=1, at_most=100, label="Study period"
    )
    discount_rate: float = declare("discount_rate", Kind.RATIO, "Yearly", 0.08, at_least=0, at_most=1)
    electricity_price_per_j: float = declare("electricity_price", Kind.ENERGY_PRICE, "In year 1", at_least=0)
    electricity_escalation: float = declare(
        "electricity_escalation",
        Kind.RATIO,
        "Yearly rise of energy prices and the demand charge",
        0.0,
        at_least=-0.5,
        at_most=0.9,
        label="Electricity price escalation",
    )
    installation: float = declare(
        "installation",
        Kind.RATIO,
        "Paid once, on the price of compressors, dryers, filters and receivers",
        0.2,
        at_least=0,
        at_most=3,
        label="Installation cost",
    )
    installation_per_compressor: float = declare(
        "installation_per_compressor",
        Kind.MONEY,
        "Foundation, wiring and ducting for each compressor bought, on top of `installation`",
        0.0,
        at_least=0,
    )
    controller_price: float = declare(
        "controller_price",
        Kind.MONEY,
        "The master controller, installed, that two duty compressors or more need",
        0.0,
        at_least=0,
        label="Master controller price",
    )
    maintenance: float = declare(
        "maintenance", Kind.RATIO, "Paid each year, on the same prices", 0.04, **_SHARE, label="Maintenance cost"
    )
    budget: float | None = declare("budget", Kind.MONEY, "The maximum investment", None, at_least=0)
    demand_charge_per_w_year: float = declare(
        "demand_charge",
        Kind.POWER_PRICE,
        "Charge on the station's power at the profile's peak",
        0.0,
        at_least=0,
    )
    peak_coincidence: float = declare(
        "peak_coincidence",
        Kind.RATIO,
        "Share of that power which falls in the site's billed peak",
        1.0,
        **_SHARE,
    )
    heat_recovery: float = declare(
        "heat_recovery",
        Kind.RATIO,
        "Share of the compressors' energy that is put to use as heat",
        0.0,
        at_least=0,
        at_most=0.96,
    )
    heat_price_per_j: float = declare("heat_price", Kind.ENERGY_PRICE, "Value of the recovered heat", 0.0, at_least=0)
    co2_kg_per_j: float = declare(
        "co2_intensity", Kind.EMISSION_FACTOR, "CO₂ from electricity", 0.0, at_least=0, label="CO₂ emission factor"
    )
    carbon_price_per_kg: float = declare("carbon_price", Kind.MASS_PRICE, "Price of CO₂", 0.0, at_least=0)
    compressor_life_years: int | None = _service_life("compressor_life", "compressors, in years")
    dryer_life_years: int | None = _service_life("dryer_life", "dryers, filters and regulators, in years")
    receiver_life_years: int | None = _service_life("receiver_life", "receivers, in years")
    pipe_life_years: int | None = _service_life("pipe_life", "pipes, in years")
    existing_age_years: int = declare(
        "existing_age",
        Kind.COUNT,
        "Age of the existing equipment, in years",
        0,
        at_least=0,
        label="Age of existing equipment",
    )
    exchange_rates: Mapping[str, float] = field(default_factory=dict)
    """`[economics.exchange_rates]`: what one unit of another currency costs in `currency`."""

    def discount_factor(self, year: Any) -> Any:
        """The present value of 1 paid at the end of a year, or of each of an array of years."""
        return (1 + self.discount_rate) ** -year


@dataclass(frozen=True)
class Extra:
    """A cost that belongs to no piece of equipment, such as a bid's freight."""

    name: str
    once: float = 0.0
    yearly: float = 0.0
    years: range | None = None
    """Those in which `yearly` is paid; by default all."""
