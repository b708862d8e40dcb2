"""Copies of a study with some fields changed, in SI and unchecked. Users' changes go through `load_study`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from optdesign.study.study import Study


def edited(study: Study, section: str, **fields: Any) -> Study:
    """Such as `edited(study, "rules", spare_compressors=0)`."""
    changes: dict[str, Any] = {section: replace(getattr(study, section), **fields)}
    return replace(study, **changes)


def with_items(study: Study, table: str, names: Iterable[str], change: Callable[[Any], Any]) -> Study:
    """With each named item of one catalog changed."""
    catalog = getattr(study.catalogs, table)
    return edited(study, "catalogs", **{table: {**catalog, **{name: change(catalog[name]) for name in names}}})
