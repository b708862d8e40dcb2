"""A study with some of its keys changed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optdesign.inputs.studies.loading import load_study
from optdesign.study.errors import InputError
from optdesign.study.study import Study

_SITE_LEVELS = {"site.pressure", "site.elevation"}
_NO_VELOCITY_LIMIT_M_S = 1e4


def variant(study: Study, changes: Mapping[str, Any]) -> Study:
    """The study as `--set` would give it. Its tables are parsed again only if a change bears on them.

    It has no logger readings, which no search or check needs, and which would be slow to send to a worker.
    """
    replaced = _SITE_LEVELS if _SITE_LEVELS & set(changes) else ()
    kept = {key: value for key, value in study.origin.overrides.items() if key not in replaced}
    return _without_readings(load_study(study.origin.path, {**kept, **changes}))


def check_unchanged(study: Study) -> None:
    """Variants are read from a study's files, so those must still say what the study does."""
    if study.origin.path:
        fresh, given = variant(study, {}), _without_readings(study)
        parts = "site", "economics", "demand", "air", "network", "rules", "catalogs", "existing", "extras"
        if all(getattr(fresh, part) == getattr(given, part) for part in parts):
            return
    raise InputError(
        f'The study "{study.name}" is not what its files now say. Load it again, with any changes as overrides.'
    )


def with_rules(study: Study, **limits: Any) -> Study:
    return replace(study, rules=replace(study.rules, **limits))


def with_economics(study: Study, **values: Any) -> Study:
    return replace(study, economics=replace(study.economics, **values))


def without_velocity_limit(study: Study) -> Study:
    pipes = tuple(replace(pipe, max_velocity_m_s=None) for pipe in study.pipes)
    study = replace(study, network=study.network and replace(study.network, pipes=pipes))
    return with_rules(study, max_velocity_m_s=_NO_VELOCITY_LIMIT_M_S)


def with_electricity_times(study: Study, factor: float) -> Study:
    """Time-of-use prices change in step."""
    profile = tuple(
        replace(load, electricity_price_per_j=load.electricity_price_per_j and load.electricity_price_per_j * factor)
        for load in study.demand.profile
    )
    study = replace(study, demand=replace(study.demand, profile=profile))
    return with_economics(study, electricity_price_per_j=study.economics.electricity_price_per_j * factor)


def price_warnings(study: Study, keys: set[str]) -> list[str]:
    """Where varying the price of electricity does less than it seems to."""
    own = [load for load in study.demand.profile if load.electricity_price_per_j is not None]
    if "economics.electricity_price" not in keys or not own:
        return []
    hours = sum(load.hours for load in own)
    return [f"The profile gives {hours:,.0f} h a year their own price, which economics.electricity_price leaves alone."]


def _without_readings(study: Study) -> Study:
    return replace(study, demand=replace(study.demand, series=None))
