"""What a search is free to choose."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The parts of a design that are given. Those left at `None` are chosen from the catalogs."""

    compressors: Mapping[str, int] | None = None
    dryers: Mapping[str, int] | None = None
    filters: Mapping[str, int] | None = None
    receivers: Mapping[str, int] | None = None
    excluded_stations: frozenset[tuple[str, ...]] = frozenset()
    """Sets of compressors that may not be chosen, each as the sorted ids of its units."""


def searched(study: Study) -> Iterator[str]:
    """The limits of the search that a reader could not guess, as phrases. A proof holds only within them."""
    rules = study.rules
    yield f"up to {rules.max_compressors} compressor{'s' * (rules.max_compressors > 1)} from the catalog"
    yield f"set pressures in steps of {quantity_text(rules.pressure_step_pa, Kind.PRESSURE_DIFFERENCE, study.units)}"
    new = "new " * bool(study.existing)
    if study.air.required_dew_point_k is not None:
        yield f"{new}dryers of one model"
    if study.air.quality:
        yield f"{new}filters of one model for each stage"
    if study.network and study.network.loops == "uniform" and len(study.pipes) >= len(study.network.nodes):
        yield "one pipe size for each ring"
    if any(pipe.group for pipe in study.pipes):
        yield "one pipe size for each group"
