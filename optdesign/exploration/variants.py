"""A study with some of its keys changed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optdesign.study.edits import edited
from optdesign.study.study import Origin, Study


def variant(study: Study, changes: Mapping[str, Any]) -> Study:
    """`with_overrides` for a study that is known to be unchanged, less the logger readings that no run needs.

    Its tables are parsed again only if a change bears on them.
    """
    changed = study.origin.reload(changes)
    # A cascade is priced from the readings themselves.
    return changed if changed.existing and changed.existing.is_cascade else changed.without_readings()


def for_worker(study: Study) -> Study:
    """Without the inputs as they were given, which may hold data frames that would be slow to send."""
    origin = Origin(stated_keys=study.origin.stated_keys, digest=study.origin.digest)
    return replace(study, scenarios={}, origin=origin)


def with_electricity_times(study: Study, factor: float) -> Study:
    """Time-of-use prices change in step."""
    profile = tuple(
        replace(load, electricity_price_per_j=load.electricity_price_per_j and load.electricity_price_per_j * factor)
        for load in study.demand.profile
    )
    study = edited(study, "demand", profile=profile)
    return edited(study, "economics", electricity_price_per_j=study.economics.electricity_price_per_j * factor)


def price_warnings(study: Study, keys: set[str]) -> list[str]:
    """Where varying the price of electricity does less than it seems to."""
    own = [load for load in study.demand.profile if load.electricity_price_per_j is not None]
    if "economics.electricity_price" not in keys or not own:
        return []
    hours = sum(load.hours for load in own)
    return [
        f"The profile gives {hours:,.0f} h a year their own price, which economics.electricity_price does not change."
    ]
