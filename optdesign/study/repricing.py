"""A study's indicative prices: which of them are in use, and the study with them changed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from optdesign.study.pressure_class import of_useful_class
from optdesign.study.prices import FACTORS, Family, Row, price_of, scaled
from optdesign.study.study import Study


def rows_in_use(study: Study) -> Iterator[Row]:
    """The rows of the catalogs that this study has a use for."""
    catalogs, existing = study.catalogs, study.existing
    may_boost = study.rules.max_pressure_zones > 1 or bool(study.named_zones)
    yield from of_useful_class(study, (u for u in catalogs.compressors.values() if may_boost or not u.inlet_pag))
    yield from of_useful_class(study, catalogs.receivers.values())
    if study.air.required_dew_point_k is not None or study.air.quality or (existing and existing.dryers):
        yield from of_useful_class(study, catalogs.dryers.values())
    if study.air.required_dew_point_k is not None or study.air.quality or (existing and existing.filters):
        yield from of_useful_class(study, catalogs.filters.values())
    for material in sorted({pipe.material for pipe in study.pipes}):
        yield from catalogs.pipes.get(material, {}).values()


def factors_in_use(study: Study) -> list[str]:
    """The keys of `[prices]` that touch some row in use."""
    families = {Family.of(row) for row in rows_in_use(study) if row.indicative and price_of(row)}
    return [key for key in FACTORS if any(key in family.factors for family in families)]


def stated_factor(study: Study, family: Family) -> float:
    return math.prod(getattr(study.prices, key) for key in family.factors)


def repriced(study: Study, factor_of: Callable[[Family], float]) -> Study:
    old = study.catalogs
    catalogs = replace(
        old,
        compressors=scaled(old.compressors, factor_of),
        dryers=scaled(old.dryers, factor_of),
        filters=scaled(old.filters, factor_of),
        receivers=scaled(old.receivers, factor_of),
        pipes={material: scaled(sizes, factor_of) for material, sizes in old.pipes.items()},
    )
    return replace(study, catalogs=catalogs)


def with_factor_times(study: Study, key: str, times: float) -> Study:
    study = replace(study, prices=replace(study.prices, **{key: getattr(study.prices, key) * times}))
    return repriced(study, lambda family: times if key in family.factors else 1.0)
