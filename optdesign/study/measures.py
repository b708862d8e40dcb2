"""Changes to a running plant that may save energy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from optdesign.physics.air import Array
from optdesign.study.controls import STRATEGIES
from optdesign.study.design import Design, Zone
from optdesign.study.fields import Amount, declare
from optdesign.study.units import DAY_S, Kind
from optdesign.study.zones import BOOSTER, STATION

DAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"


def weekday(times_s: Any) -> Any:
    """From 0 for Monday. The first day of year 1 was one, and a log counts it as day 1."""
    return (times_s // DAY_S - 1) % 7


@dataclass(frozen=True)
class Period:
    """A time of day on some days of the week. One that passes midnight belongs to the day on which it starts."""

    days: tuple[int, ...] = tuple(range(7))
    start_s: float = 0.0
    duration_s: float = DAY_S

    def holds(self, times_s: Array) -> Array:
        since_s = times_s - self.start_s
        return (since_s % DAY_S < self.duration_s) & (weekday(since_s)[:, None] == self.days).any(axis=1)


@dataclass(frozen=True, kw_only=True)
class Measure:
    """`[measures.NAME]`."""

    name: str
    leak_reduction: Amount | None = declare(
        "leak_reduction", Kind.RATIO, "A share of the leaks, or a flow", None, at_least=0, other_kind=Kind.FLOW
    )
    demand_reduction: Amount | None = declare(
        "demand_reduction",
        Kind.RATIO,
        "A share of what is drawn apart from the leaks, or a flow, in every hour that has as much",
        None,
        at_least=0,
        other_kind=Kind.FLOW,
    )
    pressure_reduction_pa: float = declare(
        "pressure_reduction",
        Kind.PRESSURE_DIFFERENCE,
        "Of every pressure setting of the main station; zones keep theirs",
        0.0,
        at_least=0,
    )
    shut_off: tuple[Period | str, ...] = declare(
        "shut_off",
        Kind.TEXT,
        'When all is switched off: "Sat-Sun", "Mon-Fri 22:00-06:00", or a profile row\'s name',
        (),
    )
    shutdown_s: float | None = declare(
        "shutdown_timer", Kind.TIME, "For every compressor that has a longer one, or none", None, above=0
    )
    strategy: str | None = declare(
        "strategy", Kind.TEXT, "How each station is controlled", None, choices=STRATEGIES[:1]
    )
    cost: float | None = declare(
        "cost", Kind.MONEY, "All that is paid at the start; by default that of the equipment added", None, at_least=0
    )
    yearly_cost: float = declare("yearly_cost", Kind.MONEY, "The yearly cost of maintaining it", 0.0, at_least=0)
    rebate: Amount | None = declare(
        "rebate",
        Kind.MONEY,
        "A sum, or a rate for each kWh saved a year",
        None,
        at_least=0,
        other_kind=Kind.ENERGY_PRICE,
    )
    equipment: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """`add` and `remove`: the change in the count of each catalog's id, in the main station."""
    zones: Mapping[str, Zone] = field(default_factory=dict)
    """Those that it makes. One takes the place of an existing zone of its name."""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """`set`: study keys."""
    is_indicative: bool = False
    """Whether its cost is our assumption."""


def with_pressures(design: Design, measures: Sequence[Measure]) -> Design:
    """With the main's pressure lowered, and the zones that the measures make."""
    by_pa, local = sum(each.pressure_reduction_pa for each in measures), dict(design.local_receivers)
    # A booster takes in whatever the main has.
    zones = {
        name: replace(zone, inlet_pag=zone.inlet_pag - by_pa) if zone.supply == BOOSTER and zone.inlet_pag else zone
        for name, zone in design.zones.items()
    }
    for name, zone in (each for measure in measures for each in measure.zones.items()):
        moved = {user: local.pop(user) for user in zone.consumers if user in local and zone.supply == STATION}
        zones[name] = replace(zone, local_receivers={**moved, **zone.local_receivers})
    return replace(design.lowered(by_pa), zones=zones, local_receivers=local)
