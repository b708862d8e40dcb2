"""Changes that a user makes to a design."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from optdesign.study.design import Design


def part_of(design: Design, zone: str) -> Design | None:
    """With no `zone`, the main station."""
    return design.zones.get(zone) if zone else design


def with_part(design: Design, zone: str, change: Callable[[Any], Any]) -> Design:
    return replace(design, zones={**design.zones, zone: change(design.zones[zone])}) if zone else change(design)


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
