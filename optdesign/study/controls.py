"""How a station is really controlled."""

from dataclasses import dataclass, replace
from typing import Any

from optdesign.study.fields import declare
from optdesign.study.units import BAR_PA, Kind

STRATEGIES = ("sequencer", "cascade")


@dataclass(frozen=True, kw_only=True)
class UnitControl:
    """`[controls.units.NAME]`: one compressor."""

    name: str
    compressor: str = declare("compressor", Kind.TEXT, "Its catalog id; by default its name", "")
    cut_in_pag: float | None = declare("cut_in", Kind.GAUGE_PRESSURE, "It loads below this", None, above=0, at_most=5e6)
    cut_out_pag: float | None = declare(
        "cut_out", Kind.GAUGE_PRESSURE, "It unloads, or is fully throttled, at this", None, above=0, at_most=5e6
    )
    shutdown_s: float | None = declare(
        "shutdown_timer",
        Kind.TIME,
        "How long it runs unloaded before it stops; by default the catalog's",
        None,
        above=0,
    )

    def lowered(self, by_pa: float) -> "UnitControl":
        if self.cut_in_pag is None or self.cut_out_pag is None:
            return self
        return replace(self, cut_in_pag=self.cut_in_pag - by_pa, cut_out_pag=self.cut_out_pag - by_pa)

    def to_dict(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"compressor": self.compressor}
        for key, value in ("cut_in", self.cut_in_pag), ("cut_out", self.cut_out_pag):
            keys |= {key: f"{value / BAR_PA:.15g} barg"} if value else {}
        return keys | ({"shutdown_timer": f"{self.shutdown_s:.15g} s"} if self.shutdown_s else {})


@dataclass(frozen=True, kw_only=True)
class Controls:
    """`[controls]`."""

    strategy: str = declare(
        "strategy", Kind.TEXT, "A master sequencer, or each unit on its own switch", "sequencer", choices=STRATEGIES
    )
    units: tuple[UnitControl, ...] = ()

    @property
    def switches_pag(self) -> list[tuple[float, float]]:
        """Each cut-in and cut-out that is known."""
        return [(unit.cut_in_pag, unit.cut_out_pag) for unit in self.units if unit.cut_in_pag and unit.cut_out_pag]

    def to_dict(self) -> dict[str, Any]:
        return {"strategy": self.strategy, "units": {unit.name: unit.to_dict() for unit in self.units}}


def unit_names(ids: list[str]) -> list[str]:
    """Like units are told apart by a number.

    >>> unit_names(["a", "b", "b"])
    ['a', 'b #1', 'b #2']
    """
    return [name if ids.count(name) == 1 else f"{name} #{ids[:at].count(name) + 1}" for at, name in enumerate(ids)]
