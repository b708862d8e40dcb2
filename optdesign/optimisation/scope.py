"""What a search is free to choose."""

import math
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The parts of a design that are given. Those left at `None` are chosen from the catalogs."""

    compressors: Mapping[str, int] | None = None
    dryers: Mapping[str, int] | None = None
    filters: Mapping[str, int] | None = None
    receivers: Mapping[str, int] | None = None
    excluded_stations: frozenset[tuple[str, ...]] = frozenset()
    """Sets of compressors that may not be chosen, each as the sorted ids of its units."""
    most_air_m3: float = math.inf
    """What the compressors may deliver in the study's life."""
    most_purge_m3_s: float = math.inf
    """The dryers' peak."""
    zones: Mapping[str, "ZoneScope"] | None = None
    """Those that are served apart. The other fields are the main's."""

    @property
    def is_given(self) -> bool:
        """Whether any equipment is, or is ruled out."""
        banks = self.compressors, self.dryers, self.filters, self.receivers, self.zones
        return any(bank is not None for bank in banks) or bool(self.excluded_stations)


@dataclass(frozen=True, kw_only=True)
class ZoneScope(Scope):
    """Its `compressors` are its boosters or regulators, if it has those."""

    supply: str
    consumers: frozenset[str]
