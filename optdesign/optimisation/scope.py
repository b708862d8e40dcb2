"""What a search is free to choose."""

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
