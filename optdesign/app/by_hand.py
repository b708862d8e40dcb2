"""Changes that a user makes to a design."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from optdesign.study.design import EQUIPMENT_TABLES, Design, Zone
from optdesign.study.study import Study
from optdesign.study.zones import BOOSTER, REGULATOR, STATION


def part_of(design: Design, zone: str) -> Design | None:
    """With no `zone`, the main station."""
    return design.zones.get(zone) if zone else design


def with_part(design: Design, zone: str, change: Callable[[Any], Any]) -> Design:
    return replace(design, zones={**design.zones, zone: change(design.zones[zone])}) if zone else change(design)


def choices(study: Study, part: Design) -> dict[str, dict[str, Any]]:
    """The tables that the main station or a zone may have, each with the catalog's rows that belong there."""
    supply = part.supply if isinstance(part, Zone) else STATION
    if supply == REGULATOR:
        return {"regulators": dict(study.catalogs.regulators)}
    tables = {table: dict(getattr(study.catalogs, table)) for table in EQUIPMENT_TABLES}
    models = tables["compressors"].items()
    return tables | {
        "compressors": {name: each for name, each in models if bool(each.inlet_pag) == (supply == BOOSTER)}
    }


def with_count(design: Design, table: str, name: str, count: int) -> Design:
    counts = {**getattr(design, table), name: count}
    changes: dict[str, Any] = {table: {each: number for each, number in counts.items() if number > 0}}
    return replace(design, **changes)


def swapped(design: Design, table: str, old: str, new: str) -> Design:
    """Every unit of one model gives way to one of another.

    >>> swapped(Design(set_pressure_pag=7e5, compressors={"a": 2, "b": 1}), "compressors", "a", "b").compressors
    {'b': 3}
    """
    counts = Counter[str]()
    for name, count in getattr(design, table).items():
        counts[new if name == old else name] += count
    changes: dict[str, Any] = {table: dict(counts)}
    return replace(design, **changes)


def with_size(design: Design, pipes: Iterable[str], size: str) -> Design:
    return replace(design, pipes={**design.pipes, **dict.fromkeys(pipes, size)})
