"""Who uses air, how much, and when."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from optdesign.study.fields import declare
from optdesign.study.log import Series
from optdesign.study.units import Kind
from optdesign.study.zones import Offtake

_FACTOR = {"at_least": 0, "at_most": 2}


@dataclass(frozen=True, kw_only=True)
class Consumer:
    """`count` like users at one node. `flow_m3_s` is the free air that one draws while it works."""

    name: str
    flow_m3_s: float
    pressure_pag: float
    node: str = ""
    count: int = 1
    load_factor: float = 1.0
    """The share of the time that each works. For an intermittent user it is duration × repeat rate."""
    event_s: float | None = None
    """How long an intermittent user draws at a time. Such a user may get a receiver of its own."""
    regulated: bool = True
    zone: str = ""
    """The pressure zone that the user has put it in."""

    @property
    def connected_m3_s(self) -> float:
        return self.count * self.flow_m3_s

    @property
    def mean_m3_s(self) -> float:
        return self.connected_m3_s * self.load_factor


@dataclass(frozen=True, kw_only=True)
class Load:
    """One row of the profile: a `share` of the coincident demand, or the whole plant's `flow_m3_s`."""

    hours: float
    name: str = ""
    share: float | None = None
    flow_m3_s: float | None = None
    electricity_price_per_j: float | None = None
    """The time-of-use price in year 1, where it differs from the study's."""
    position: int = field(default=0, compare=False, repr=False)
    """Its place in the user's table, which only the order of a result's rows may depend on."""


@dataclass(frozen=True, kw_only=True)
class Event:
    """A timed draw of air, for the simulation."""

    name: str = declare("name", Kind.TEXT, "What draws the air", "")
    start_s: float = declare("start", Kind.TIME, "From the start of the simulation", at_least=0)
    duration_s: float = declare("duration", Kind.TIME, "How long it draws", above=0)
    flow_m3_s: float = declare("flow", Kind.FLOW, "Free air drawn in that time", at_least=0)
    period_s: float | None = declare(
        "repeat period", Kind.TIME, "From one start to the next; by default it happens once", None, above=0
    )
    node: str = declare("node", Kind.TEXT, "Where it draws; by default the source", "")


@dataclass(frozen=True, kw_only=True)
class Demand:
    """`[demand]`. Its tables already include `scale` and `pressure_shift_pa`."""

    consumers: tuple[Consumer, ...] = declare("consumers", Kind.TABLE, "The consumers of air")
    profile: tuple[Load, ...] = declare(
        "profile",
        Kind.TABLE,
        "Hours a year at each load, or one or more logger files; by default 4,000 h at 100 %",
        (Load(name="Working hours", hours=4000, share=1.0),),
        label="Load profile",
    )
    series: Series | None = None
    """The readings that `profile` was reduced from, when it is a logger file."""
    own_references_pag: Mapping[str, float] = field(default_factory=dict)
    """In the study of one part of a plant, the reference pressures that the whole study gives some consumers."""
    offtakes: tuple[Offtake, ...] = ()
    """In the study of a main alone, the zones that it feeds."""
    events: tuple[Event, ...] = declare("events", Kind.TABLE, "Timed draws of air, for the simulation", ())
    leakage: float = declare(
        "leakage",
        Kind.RATIO,
        "Share of the coincident demand, or a flow, that is lost in every hour of the profile",
        0.05,
        at_least=0,
        other_kind=Kind.FLOW,
    )
    omission: float = declare(
        "omission",
        Kind.RATIO,
        "Allowance for consumers that are not listed",
        0.0,
        **_FACTOR,
        label="Allowance for unlisted consumers",
    )
    expansion: float = declare(
        "expansion", Kind.RATIO, "Allowance for future consumers", 0.0, **_FACTOR, label="Allowance for expansion"
    )
    condensation: float = declare(
        "condensation",
        Kind.RATIO,
        "Allowance for intake vapour that condenses",
        0.0,
        **_FACTOR,
        label="Allowance for condensation",
    )
    test_tolerance: float = declare(
        "test_tolerance",
        Kind.RATIO,
        "Allowance for a compressor's tolerance on flow",
        0.0,
        **_FACTOR,
        label="Allowance for flow tolerance",
    )
    growth: float = declare(
        "growth",
        Kind.RATIO,
        "Yearly growth of every flow after year 1",
        0.0,
        at_least=-0.5,
        at_most=0.5,
        label="Demand growth",
    )
    scale: float = declare(
        "scale",
        Kind.RATIO,
        "Multiplies every flow of the consumers, the profile and the events",
        1.0,
        above=0,
        label="Demand factor",
    )
    pressure_shift_pa: float = declare(
        "pressure_shift",
        Kind.PRESSURE_DIFFERENCE,
        "Added to the pressure that every consumer needs; its flow stays as stated",
        0.0,
        label="Added consumer pressure",
    )
    reference_pressure_pag: float | None = declare(
        "reference_pressure",
        Kind.GAUGE_PRESSURE,
        "Mean header pressure at which leaks and unregulated users "
        "draw the flows stated; by default that of the existing plant",
        None,
        above=0,
    )

    def with_loads_times(self, factor: float) -> "Demand":
        """With the flows of the profile and the log scaled, but not those of the consumers or the events."""
        profile = tuple(replace(load, flow_m3_s=load.flow_m3_s and load.flow_m3_s * factor) for load in self.profile)
        series = self.series and replace(self.series, flows_m3_s=self.series.flows_m3_s * factor)
        return replace(self, profile=profile, series=series)

    def need_pag(self, names: Collection[str]) -> float:
        """The highest pressure that any of these consumers needs."""
        return max((user.pressure_pag for user in self.consumers if user.name in names), default=0.0)

    def offtake_of(self, user: Consumer) -> Offtake | None:
        return next((offtake for offtake in self.offtakes if user.name in offtake.consumers), None)

    def name_of(self, user: Consumer) -> str:
        """To the main, a consumer of a zone that it feeds is that zone's inlet."""
        return f"inlet of {offtake.feed.zone}" if (offtake := self.offtake_of(user)) else user.name
