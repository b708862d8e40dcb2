"""Pressure zones: consumers that are served apart from the main, at a pressure of their own."""

from dataclasses import dataclass

from optdesign.study.fields import declare
from optdesign.study.units import Kind

MAIN, REGULATOR, BOOSTER, STATION = SUPPLIES = "main", "regulator", "booster", "station"
FED_BY_MAIN = REGULATOR, BOOSTER
SHARED_NETWORK = " Several compressor rooms on one shared network are not supported."


@dataclass(frozen=True, kw_only=True)
class ZoneKeys:
    """`[zones.NAME]` of a study."""

    supplies: tuple[str, ...] = declare(
        "supply",
        Kind.TEXT,
        'How it may be fed: one or a list of "main", "regulator", "booster" and "station"; by default any',
        SUPPLIES,
    )
    spare_compressors: int | None = declare(
        "spare_compressors",
        Kind.COUNT,
        "Of its own compressors, boosters or regulators; by default as `rules.spare_compressors`, and no regulator",
        None,
        at_least=0,
        at_most=29,
    )
    reference_pressure_pag: float | None = declare(
        "reference_pressure", Kind.GAUGE_PRESSURE, "In place of `demand.reference_pressure`", None, above=0
    )
    source: str | None = declare(
        "source", Kind.TEXT, "The node where its supply stands; by default where its pipes leave the main's", None
    )


@dataclass(frozen=True)
class Feed:
    """Marks a study as that of one zone alone."""

    zone: str
    supply: str
    inlet_pag: float | None = None
    """What the main keeps at the inlet of the zone's boosters or regulators."""


@dataclass(frozen=True)
class Offtake:
    """A zone as the main that feeds it sees it. Its consumers stand at its inlet, among the main's own."""

    feed: Feed
    consumers: frozenset[str]
    orifice_factor: float = 1.0
    """What its leaks and unregulated users draw at its own pressure, over what they would at `reference_pag`."""
    reference_pag: float | None = None
    purge_m3_s: float = 0.0
    """Of its own dryers, at full duty."""
    peak_purge_m3_s: float = 0.0
    full_duty_m3_s: float = 0.0
    """The flow below which the purge follows the load, under dew point control."""
