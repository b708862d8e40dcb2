"""What is built."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from optdesign.study.units import BAR_PA

FORMAT = 1
"""The version of the study, design and result formats."""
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

    def to_dict(self) -> dict[str, Any]:
        """The keys of a design file. The rarer ones are left out when they hold nothing."""
        keys: dict[str, Any] = {"set_pressure": f"{self.set_pressure_pag / BAR_PA:.15g} barg"}
        if self.control_band_pa is not None:
            keys["control_band"] = f"{self.control_band_pa / BAR_PA:.15g} bar"
        if self.later_compressors:
            keys["later_compressors"] = list(self.later_compressors)
        for table in ("compressors", "dryers", "filters", "receivers", "local_receivers", "pipes"):
            if getattr(self, table) or table not in ("filters", "local_receivers"):
                keys[table] = dict(getattr(self, table))
        return keys
