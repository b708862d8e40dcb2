"""What is built."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from optdesign.study.controls import Controls, UnitControl, unit_names
from optdesign.study.units import BAR_PA
from optdesign.study.zones import BOOSTER, REGULATOR

FORMAT = 1
"""The version of the study, design and result formats."""
EQUIPMENT_TABLES = "compressors", "dryers", "filters", "receivers"
"""The tables of a design that hold a count for each catalog id."""
RUNNING_COMBINATIONS = 20_000
"""The most ways to run a design's compressors, each of which is tried: the product of count + 1 over its models."""


@dataclass(frozen=True, kw_only=True)
class Design:
    """Equipment by catalog id and count, pipe sizes by pipe id or group, and the pressure settings."""

    set_pressure_pag: float
    """Cut-in, at the compressors' discharge."""
    control_band_pa: float | None = None
    compressors: Mapping[str, int] = field(default_factory=dict)
    later_compressors: tuple[str, ...] = ()
    """Further units for a growing demand, each bought in the year that it is needed, in this order."""
    dryers: Mapping[str, int] = field(default_factory=dict)
    filters: Mapping[str, int] = field(default_factory=dict)
    receivers: Mapping[str, int] = field(default_factory=dict)
    local_receivers: Mapping[str, str] = field(default_factory=dict)
    """The receiver of each intermittent consumer that has one, by the consumer's name."""
    pipes: Mapping[str, str] = field(default_factory=dict)
    controls: Controls | None = None
    """Without any, it has a master sequencer."""
    zones: Mapping[str, "Zone"] = field(default_factory=dict)
    """Those that are served apart. The other fields are the main's, but for `pipes`, which sizes every pipe."""

    @property
    def is_cascade(self) -> bool:
        return self.controls is not None and self.controls.strategy == "cascade"

    @property
    def unit_controls(self) -> tuple[UnitControl, ...]:
        """One for each compressor that is there from the start. Those that `controls` leaves out have no settings."""
        stated = self.controls.units if self.controls else ()
        rest = [*(Counter(self.compressors) - Counter(unit.compressor for unit in stated)).elements()]
        return (*stated, *(UnitControl(name=n, compressor=i) for n, i in zip(unit_names(rest), rest, strict=True)))

    def shared_consumers(self) -> list[str]:
        """Those that more than one zone claims."""
        claims = Counter(name for zone in self.zones.values() for name in zone.consumers)
        return [name for name, count in claims.items() if count > 1]

    def lowered(self, by_pa: float) -> "Design":
        """With every pressure setting lower, but for those of its zones."""
        controls = self.controls and replace(self.controls, units=tuple(u.lowered(by_pa) for u in self.controls.units))
        return replace(self, set_pressure_pag=self.set_pressure_pag - by_pa, controls=controls)

    def on_switches(self, units: Iterable[UnitControl]) -> Self:
        """As a cascade, whose set pressure is its lowest cut-in."""
        controls = Controls(strategy="cascade", units=tuple(units))
        return replace(self, set_pressure_pag=min(controls.switches_pag)[0], controls=controls)

    def to_dict(self) -> dict[str, Any]:
        """The keys of a design file. The rarer ones are left out when they hold nothing."""
        keys: dict[str, Any] = {"set_pressure": _barg(self.set_pressure_pag)}
        if self.control_band_pa is not None:
            keys["control_band"] = f"{self.control_band_pa / BAR_PA:.15g} bar"
        if self.later_compressors:
            keys["later_compressors"] = list(self.later_compressors)
        for table in (*EQUIPMENT_TABLES, "local_receivers", "pipes"):
            if getattr(self, table) or table not in ("filters", "local_receivers"):
                keys[table] = dict(getattr(self, table))
        if self.controls:
            keys["controls"] = self.controls.to_dict()
        return keys | ({"zones": {name: zone.to_dict() for name, zone in self.zones.items()}} if self.zones else {})


@dataclass(frozen=True, kw_only=True)
class Zone(Design):
    """A pressure zone: who is in it, how it is fed, and its own equipment. Its compressors may be boosters."""

    supply: str
    """"regulator", "booster" or "station"."""
    consumers: tuple[str, ...]
    inlet_pag: float | None = None
    """What the main keeps at its inlet. By default a regulator's least, or the most that a booster can count on."""
    regulators: Mapping[str, int] = field(default_factory=dict)

    @property
    def takes_any_inlet(self) -> bool:
        return self.supply == BOOSTER and self.inlet_pag is None

    @classmethod
    def of(cls, alone: Design, supply: str, consumers: tuple[str, ...], inlet_pag: float | None) -> "Zone":
        """From the design of the zone's own study, in which regulators stand as compressors."""
        zone = cls(**_design_fields(replace(alone, pipes={})), supply=supply, consumers=consumers, inlet_pag=inlet_pag)
        return replace(zone, compressors={}, regulators=alone.compressors) if supply == REGULATOR else zone

    def alone(self, pipes: Mapping[str, str]) -> Design:
        """The reverse, given the whole plant's pipes."""
        return replace(Design(**_design_fields(self)), compressors=self.regulators or self.compressors, pipes=pipes)

    def to_dict(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"supply": self.supply, "consumers": list(self.consumers)}
        if self.inlet_pag is not None:
            keys["inlet_pressure"] = _barg(self.inlet_pag)
        return keys | {
            key: value for key, value in (super().to_dict() | {"regulators": dict(self.regulators)}).items() if value
        }


def _design_fields(design: Design) -> dict[str, Any]:
    return {each.name: getattr(design, each.name) for each in fields(Design)}


def _barg(pressure_pag: float) -> str:
    return f"{pressure_pag / BAR_PA:.15g} barg"
