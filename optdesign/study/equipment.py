"""Catalog rows other than compressors: dryers, filters, receivers and pipe sizes."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from optdesign.physics.air import ZERO_CELSIUS_K
from optdesign.study.fields import declare
from optdesign.study.units import BAR_PA, CFM_M3_S, Kind

_USUAL_DROP_BAR = 0.1


def _rating() -> Any:
    meaning = "The highest cut-out that it is rated for; by default any"
    return declare("max pressure", Kind.GAUGE_PRESSURE, meaning, math.inf, above=0)


def _drop(meaning: str) -> Any:
    meaning += f"; by default {_USUAL_DROP_BAR} bar"
    return declare("pressure drop", Kind.PRESSURE_DIFFERENCE, meaning, None, at_least=0, at_most=3e5)


def _indicative() -> Any:
    return declare("indicative", Kind.FLAG, "The row is a generic estimate, not a maker's offer", False)


def _for_sale() -> Any:
    meaning = "If not, the plant may keep what it has of it but buy none, and it needs no price"
    return declare("for sale", Kind.FLAG, meaning, True)


class Cover(NamedTuple):
    """One item's share of its bid's service contracts."""

    prepaid: float = 0.0
    rates: tuple[tuple[int, float], ...] = ()
    """Each year of its age that is under contract, and what that year costs in place of its maintenance."""


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What every priced item of the station has."""

    id: str = declare("id", Kind.TEXT, "The name that designs use")
    price: float = declare("price", Kind.MONEY, "Each, before installation", at_least=0, at_most=1e13)
    maintenance: float | None = declare(
        "maintenance",
        Kind.MONEY,
        "Each, a year; by default `economics.maintenance` of the price",
        None,
        at_least=0,
    )
    warranty_years: int = declare(
        "warranty",
        Kind.COUNT,
        "Years after purchase in which maintenance costs the owner nothing",
        0,
        at_least=0,
    )
    indicative: bool = _indicative()
    for_sale: bool = _for_sale()
    is_builtin: bool = field(default=False, repr=False, compare=False)
    cover: Cover = field(default=Cover(), repr=False)

    def upkeep(self, allowance: float) -> float:
        """Its maintenance in a year with no warranty or contract. `allowance` is a share of the price."""
        return self.price * allowance if self.maintenance is None else self.maintenance


class _InLine(Equipment):
    """What all the air passes through."""

    stated_drop_pa: float | None

    @property
    def pressure_drop_pa(self) -> float:
        return _USUAL_DROP_BAR * BAR_PA if self.stated_drop_pa is None else self.stated_drop_pa

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What is assumed for want of the maker's data."""
        return (f"pressure drop of {_USUAL_DROP_BAR} bar",) * (self.stated_drop_pa is None)


class _Usual(NamedTuple):
    dew_point_c: float
    purge: float
    kw_per_100_cfm: float


_USUAL_DRYER = {
    "refrigerated": _Usual(3, 0.0, 0.6),
    "heatless": _Usual(-40, 0.15, 0.0),
    "heated": _Usual(-40, 0.075, 1.0),
    "blower purge": _Usual(-40, 0.0, 2.0),
}


@dataclass(frozen=True, kw_only=True)
class Dryer(_InLine):
    kind: str = declare("kind", Kind.TEXT, "The type of dryer", choices=tuple(_USUAL_DRYER))
    capacity_m3_s: float = declare("capacity", Kind.FLOW, "Rated at an inlet of 100 °F and 100 psig", above=0)
    stated_dew_point_k: float | None = declare(
        "dew point",
        Kind.TEMPERATURE,
        "By default 3 °C if refrigerated, and otherwise −40 °C",
        None,
        at_least=173.15,
        at_most=333.15,
    )
    stated_drop_pa: float | None = _drop("At rated flow")
    stated_purge: float | None = declare(
        "purge",
        Kind.RATIO,
        "Mean share of the rated flow; by default 15 % if heatless, 7.5 % if heated, and otherwise none",
        None,
        at_least=0,
        at_most=0.5,
    )
    stated_peak_purge: float | None = declare(
        "peak purge",
        Kind.RATIO,
        "The share that the compressors must cover; by default the mean",
        None,
        at_least=0,
        at_most=0.5,
    )
    stated_power_w: float | None = declare(
        "power",
        Kind.POWER,
        "Mean electric power; by default 0.6, 0, 1 and 2 kW per 100 cfm for the four kinds",
        None,
        at_least=0,
    )
    max_pressure_pag: float = _rating()
    bed_diameter_m: float | None = declare("bed diameter", Kind.DIAMETER, "Of one desiccant tower", None, above=0)
    bed_depth_m: float | None = declare("bed depth", Kind.LENGTH, "Of one desiccant tower", None, above=0)

    @property
    def is_desiccant(self) -> bool:
        return self.kind != "refrigerated"

    @property
    def dew_point_k(self) -> float:
        return self.stated_dew_point_k or _USUAL_DRYER[self.kind].dew_point_c + ZERO_CELSIUS_K

    @property
    def purge(self) -> float:
        return _USUAL_DRYER[self.kind].purge if self.stated_purge is None else self.stated_purge

    @property
    def peak_purge(self) -> float:
        return max(self.purge, self.stated_peak_purge or 0.0)

    @property
    def power_w(self) -> float:
        if self.stated_power_w is not None:
            return self.stated_power_w
        return _USUAL_DRYER[self.kind].kw_per_100_cfm * 10 * self.capacity_m3_s / CFM_M3_S

    @property
    def assumptions(self) -> tuple[str, ...]:
        assumed = [*super().assumptions]
        if self.stated_dew_point_k is None:
            assumed.append(f"dew point of {self.dew_point_k - ZERO_CELSIUS_K:.0f} °C")
        if self.stated_purge is None and self.is_desiccant:
            assumed.append(f"purge of {100 * self.purge:g} %")
        if self.stated_power_w is None and self.power_w:
            assumed.append(f"power of {self.power_w / 1e3:.2g} kW")
        return tuple(assumed)


FILTER_KINDS = ("general", "coalescing", "dust", "carbon")
"""In the order that the air meets them; a dryer stands after the coalescing filter."""


@dataclass(frozen=True, kw_only=True)
class Filter(_InLine):
    kind: str = declare(
        "kind",
        Kind.TEXT,
        "general (to 3 µm or finer), coalescing (0.01 µm), dust (after desiccant) or carbon (oil vapour)",
        "general",
        choices=FILTER_KINDS,
    )
    capacity_m3_s: float = declare("capacity", Kind.FLOW, "Rated at 100 psig", above=0)
    stated_drop_pa: float | None = _drop("Mean over an element's life")
    max_pressure_pag: float = _rating()
    particle_class: int | None = declare(
        "particle class", Kind.COUNT, "The ISO 8573-1 class that a dust filter leaves", None, at_least=1, at_most=7
    )


@dataclass(frozen=True, kw_only=True)
class Receiver(Equipment):
    volume_m3: float = declare("volume", Kind.VOLUME, "Water volume", above=0, at_most=1e9)
    max_pressure_pag: float = _rating()


@dataclass(frozen=True, kw_only=True)
class PipeSize:
    material: str = declare("material", Kind.TEXT, "The name that studies use")
    size: str = declare("size", Kind.TEXT, "Nominal size, such as 1/2, 2 or DN50")
    inner_diameter_m: float = declare("inner diameter", Kind.DIAMETER, "Bore", at_least=1e-3, at_most=3)
    roughness_m: float = declare("roughness", Kind.DIAMETER, "Absolute", 45e-6, at_least=0, at_most=0.01)
    max_pressure_pag: float = _rating()
    price_per_m: float = declare("price", Kind.LENGTH_PRICE, "Installed, with fittings", at_least=0, at_most=1e11)
    indicative: bool = _indicative()
    for_sale: bool = _for_sale()
