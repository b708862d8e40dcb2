"""The sliders and switches of Explore. Each gives one key of the study another value, as `--set` does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from optdesign.evaluation.rules import RULES
from optdesign.inputs.studies.keys import KEYS
from optdesign.inputs.text.quantities import read_quantity
from optdesign.study.fields import specs
from optdesign.study.prices import FACTORS
from optdesign.study.repricing import factors_in_use
from optdesign.study.study import Study
from optdesign.study.units import Kind, in_unit, shown_unit


@dataclass(frozen=True)
class Slider:
    """Its numbers are in `unit`."""

    key: str
    group: str
    title: str
    unit: str
    own: float
    """The study's value."""
    low: float
    high: float
    step: float

    def setting(self, number: float) -> str | None:
        """`None` at the step nearest to the study's own value, so that a slider can always be put back."""
        return None if abs(number - self.own) < self.step / 2 else f"{number:.10g} {self.unit}".strip()

    def position(self, setting: str | None) -> float:
        """A setting may be from when the study had other units."""
        kind = KEYS[self.key].kind
        return round(in_unit(read_quantity(setting, kind).value, kind, self.unit), 9) if setting else self.own


@dataclass(frozen=True)
class Switch:
    key: str
    title: str
    own: bool
    """Whether the study has it on."""
    on: str
    off: str

    def setting(self, is_on: bool) -> str | None:
        return None if is_on == self.own else self.on if is_on else self.off

    def position(self, setting: str | None) -> bool:
        return setting == self.on if setting else self.own


def sliders(study: Study) -> Iterator[Slider]:
    def slider(key: str, group: str, title: str, low: float, high: float, step: float) -> Slider:
        unit = shown_unit(KEYS[key].kind, study.units)
        own = round(in_unit(_value(study, key), KEYS[key].kind, unit), 9)
        low, high = min(low, math.floor(own / step) * step), max(high, math.ceil(own / step) * step)
        return Slider(key, group, title, unit, own, round(low, 9), round(high, 9), step)

    is_us = study.units == "us"
    tariff = in_unit(study.economics.electricity_price_per_j, Kind.ENERGY_PRICE, "/kWh") or 0.1
    cent = 10 ** math.floor(math.log10(tariff / 2) - 1) * 5
    yield slider(
        "economics.electricity_price", "Economics", "Electricity price", cent, cent * (3 * tariff // cent), cent
    )
    yield slider("economics.life_years", "Economics", "Study period, years", 1, 30, 1)
    yield slider("economics.discount_rate", "Economics", "Discount rate", 0, 20, 0.5)
    yield slider("demand.scale", "Plant", "Demand", 50, 200, 5)
    yield slider("demand.leakage", "Plant", "Leaks", 0, 50, 1)
    yield slider(
        "demand.pressure_shift", "Plant", "Change in pressure needed", *((-25, 25, 1) if is_us else (-2, 2, 0.1))
    )
    if study.pipes:
        yield slider("rules.max_velocity", "Plant", "Velocity limit", *((10, 60, 1) if is_us else (3, 20, 0.5)))
    if study.rules.max_pressure_zones > 1 or len({user.pressure_pag for user in study.demand.consumers}) > 1:
        yield slider("rules.max_pressure_zones", "Plant", KEYS["rules.max_pressure_zones"].title, 1, 4, 1)
    for factor in factors_in_use(study):
        yield slider(f"prices.{factor}", "Indicative prices", FACTORS[factor], 50, 200, 5)


def switches(study: Study) -> Iterator[Switch]:
    """A criterion that is off comes on at its recommended value, or else its default."""
    has_ring = study.network is not None and len(study.pipes) >= len(study.network.nodes)
    for rule, key in ((rule, rule.switch) for rule in RULES.values() if rule.switch):
        spec, own = KEYS[key], _value(study, key)
        advice = rule.recommended(study)
        on = own or (advice and _value(advice.study, key)) or spec.default or spec.kind is Kind.FLAG
        if on and (has_ring or rule.id != "ring_outage"):
            off = "none" if spec.default is None else _written(0, spec.kind)
            yield Switch(key, spec.title, bool(own), _written(on, spec.kind), off)


def _value(study: Study, key: str) -> Any:
    section, name = key.split(".")
    values = getattr(study, section)
    return next(getattr(values, attribute) for attribute, spec in specs(values) if spec.key == name)


def _written(value: float, kind: Kind) -> str:
    unit = shown_unit(kind)
    return str(bool(value)).lower() if kind is Kind.FLAG else f"{in_unit(value, kind, unit):.10g} {unit}".strip()
