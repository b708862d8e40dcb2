"""The whole question."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optdesign.study.compressor import Compressor
from optdesign.study.demand import Demand
from optdesign.study.design import Design
from optdesign.study.economics import Economics, Extra
from optdesign.study.equipment import Dryer, Filter, PipeSize, Receiver
from optdesign.study.errors import InputError
from optdesign.study.fields import declare
from optdesign.study.measures import Measure
from optdesign.study.network import Network, Pipe
from optdesign.study.prices import Prices
from optdesign.study.quotes import Match
from optdesign.study.regulator import Regulator
from optdesign.study.rules import Rules
from optdesign.study.site import Air, Site
from optdesign.study.units import Kind, ShownUnits
from optdesign.study.zones import BOOSTER, FED_BY_MAIN, REGULATOR, Feed, ZoneKeys


@dataclass(frozen=True, kw_only=True)
class Catalogs:
    """What can be bought, by id. Pipe sizes are by material and then size, narrowest first."""

    compressors: Mapping[str, Compressor] = field(default_factory=dict)
    dryers: Mapping[str, Dryer] = field(default_factory=dict)
    filters: Mapping[str, Filter] = field(default_factory=dict)
    receivers: Mapping[str, Receiver] = field(default_factory=dict)
    regulators: Mapping[str, Regulator] = field(default_factory=dict)
    pipes: Mapping[str, Mapping[str, PipeSize]] = field(default_factory=dict)


@dataclass(frozen=True)
class Calibration:
    """Metered power is near `scale` × the compressors' modelled power, plus a standing load while the plant is on."""

    scale: float
    standing_w: float
    metered_j: float
    """A year, as `model_j` is: the model's figure for what the meters see, before calibration."""
    model_j: float

    @property
    def metered_over_model(self) -> float:
        return self.metered_j / (self.model_j or 1.0)


@dataclass(frozen=True, kw_only=True)
class Specification:
    """`[specification]`: free text for the document that is sent to vendors."""

    owner: str = declare("owner", Kind.TEXT, "Who is buying", "")
    project: str = declare("project", Kind.TEXT, "The project's name or number", "")
    power_supply: str = declare("power_supply", Kind.TEXT, "Voltage, phases and frequency", "")
    motor_enclosure: str = declare("motor_enclosure", Kind.TEXT, "Such as TEFC or IP55", "")
    bid_due: str = declare("bid_due", Kind.TEXT, "When bids must be in", "")


def _not_loaded(_overrides: Mapping[str, Any]) -> "Study":
    raise InputError("This study was not made by load_study, so its keys cannot be changed. Make it with that.")


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where a study came from, so that it can be read again with other values, and cited."""

    path: str = ""
    """Empty for a study that was given as a mapping."""
    existing_path: str = ""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    """Every file that was read. None of them may be overwritten."""
    stated_keys: frozenset[str] = frozenset()
    """The keys given, as "section.key". The rest have their defaults."""
    digest: str = ""
    """SHA-256 of the inputs."""
    reload: Callable[[Mapping[str, Any]], "Study"] = field(default=_not_loaded, compare=False, repr=False)
    """Reads the inputs again, with further overrides. `load_study` supplies it, so that this layer needs no reader."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Study:
    """A plant, its economics, its rules and its catalogs. Make one with `load_study`.

    Every table is in a fixed order, so that nothing depends on the order of a file's rows.
    """

    name: str = "Study"
    units: str = "si"
    flow_unit: str | None = None
    pipe_sizes: str = "catalog"
    site: Site = field(default_factory=Site)
    economics: Economics
    demand: Demand
    air: Air = field(default_factory=Air)
    network: Network | None = None
    rules: Rules = field(default_factory=Rules)
    zones: Mapping[str, ZoneKeys] = field(default_factory=dict)
    """The zones that are named by hand."""
    feed: Feed | None = None
    """Internal: in the study of one zone alone, which that is."""
    catalogs: Catalogs
    prices: Prices = field(default_factory=Prices)
    quote_matches: tuple[Match, ...] = ()
    """How the user's quotes compare with each indicative family in use, whether or not it is scaled to them."""
    existing: Design | None = None
    calibration: Calibration | None = None
    """Of the model's power to the existing plant's meters. It applies to every design."""
    extras: tuple[Extra, ...] = ()
    specification: Specification = field(default_factory=Specification)
    measures: tuple[Measure, ...] = ()
    scenarios: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """`[scenarios.NAME]`: the overrides of each, by "section.key", in the order written."""
    uncertainty: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    """`[uncertainty]`: (low, high) or (low, likeliest, high) by "section.key", as written."""
    warnings: tuple[str, ...] = ()
    origin: Origin = field(default_factory=Origin)

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {len(self.demand.consumers)} consumers, {len(self.pipes)} pipes>"

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Study":
        """A copy with these keys changed, on top of any earlier overrides. They are as for `load_study`."""
        self.check_unchanged()
        return self.origin.reload(overrides)

    def check_unchanged(self) -> None:
        """A copy is read from the study's inputs, so those must still say what the study does."""
        fresh, own = self.origin.reload({}).without_readings(), self.without_readings()
        parts = "site", "economics", "demand", "air", "network", "rules", "catalogs", "prices", "existing", "extras"
        if any(getattr(fresh, part) != getattr(own, part) for part in (*parts, "zones")):
            raise InputError(
                f'The study "{self.name}" is not what its files now say. Load it again, with any changes as overrides.'
            )

    def without_readings(self) -> "Study":
        """With a log's load levels, which are all that a search or a check needs, but not its series."""
        return replace(self, demand=replace(self.demand, series=None))

    @property
    def pipes(self) -> tuple[Pipe, ...]:
        return self.network.pipes if self.network else ()

    @property
    def named_zones(self) -> dict[str, frozenset[str]]:
        """The consumers of each zone that the study or the existing plant names."""
        found = {
            name: frozenset(zone.consumers) for name, zone in (self.existing.zones if self.existing else {}).items()
        }
        for name in dict.fromkeys(user.zone for user in self.demand.consumers if user.zone):
            found[name] = frozenset(user.name for user in self.demand.consumers if user.zone == name)
        return found

    @property
    def is_fed(self) -> bool:
        """Whether it is the study of a zone that takes the main's air."""
        return self.feed is not None and self.feed.supply in FED_BY_MAIN

    @property
    def inlet_pag(self) -> float:
        """The pressure that its compressors take in: 0 but for a zone's boosters."""
        return self.feed.inlet_pag or 0.0 if self.feed and self.feed.supply == BOOSTER else 0.0

    @property
    def shown_units(self) -> ShownUnits:
        return ShownUnits(self.units, self.flow_unit, (self.site.pressure_paa, self.site.temperature_k))

    @property
    def power_scale(self) -> float:
        return self.calibration.scale if self.calibration else 1.0

    @property
    def air_temperature_k(self) -> float:
        return self.air.temperature_k or self.site.temperature_k

    def control_band_pa(self, design: Design) -> float:
        """In a cascade, the narrowest."""
        bands_pa = [high - low for low, high in design.controls.switches_pag] if design.controls else []
        return min(bands_pa, default=design.control_band_pa or self.rules.control_band_pa)

    def hold_fall_pa(self, band_pa: float, cut_in_pag: Any, header_pag: Any) -> Any:
        """The fall allowed in the hold event. Storage gives nothing below the atmosphere.

        Behind a flow controller no consumer feels a fall, until the header is down to what the controller needs.
        """
        for offtake in self.demand.offtakes:
            is_whole = all(user.name in offtake.consumers for user in self.demand.consumers)
            if is_whole and offtake.feed.supply == REGULATOR and not self.pipes:
                band_pa = np.maximum(band_pa, header_pag - offtake.feed.inlet_pag)
        return np.minimum(self.rules.hold_drop_pa or band_pa, cut_in_pag)

    def cut_out_pag(self, design: Design) -> float:
        """In a cascade, the highest."""
        highs_pag = [high for _, high in design.controls.switches_pag] if design.controls else []
        return max(highs_pag, default=design.set_pressure_pag + self.control_band_pa(design))

    def size_in(self, design: Design, pipe: Pipe) -> PipeSize | None:
        """The size that a design gives a pipe: by its id, else as the study fixes it, else by its group."""
        name = design.pipes.get(pipe.id) or pipe.size or design.pipes.get(pipe.group or "")
        return self.catalogs.pipes[pipe.material][name] if name else None
