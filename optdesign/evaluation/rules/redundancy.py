"""N-1: the compressors meet the design flow on the hottest day, with the largest of them out."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.plant import Plant, plant_of
from optdesign.evaluation.rules.max_pressure import ample_pag
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic, Waiver
from optdesign.physics.air import Array
from optdesign.study.edits import with_items
from optdesign.study.phrases import counted
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_ROOM_FOR_PURGE = 1.5


def intake_by_year_m3_s(plant: Plant, buffered: Collection[str], mean_header_pag: Any, purge_m3_s: Any) -> Array:
    """What the duty compressors must take in. Bursts that the station's storage can serve count at their mean."""
    return plant.flows.intake_by_year_m3_s({*buffered, *plant.station_bursts_s}, mean_header_pag, purge_m3_s)


def with_margin(study: Study, intake_m3_s: Any) -> Any:
    """The firm capacity that is bought for an intake."""
    return intake_m3_s * (1 + study.rules.capacity_margin)


class Redundancy(Rule):
    id, title, priced_as = "redundancy", "Firm capacity", "Spare compressor"
    switch = "rules.spare_compressors"
    topic, enforcement, table = Topic.CAPACITY, Enforcement.CONSTRAINT, "compressors"
    is_monotone = True

    def check(self, evaluation: "Evaluation") -> Check:
        spares = Counter(unit.id for unit in evaluation.units[: evaluation.study.rules.spare_compressors])
        out = counted(spares, ", ")
        where = f"station without {out}" if out else "station"
        return at_least(self.id, where, evaluation.firm_m3_s, evaluation.intake_m3_s, Kind.FLOW)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        has_no_duty_unit = 0 < len(evaluation.units) <= evaluation.study.rules.spare_compressors
        remedy = "Add a spare compressor." if has_no_duty_unit else "Add compressor capacity."
        if (factor := evaluation.plant.flows.hot_day_factor) > 1:
            remedy += f" This is for the hottest day, when the same demand needs {factor - 1:.0%} more intake."
        if any(unit.duty < 1 for unit in evaluation.units):
            remedy += " A unit with a max duty counts for only that share of its capacity."
        return remedy.replace("%", " %")

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        otherwise = "add larger compressors to the catalog"
        yield Relaxation.of_key(study, "rules.spare_compressors", 0, otherwise, per_value=None)

    def waivers(self) -> tuple[Waiver, ...]:
        return _enlarged, self.waive


def _enlarged(study: Study, given: Banks) -> Study:
    """With stand-ins for the given compressors that are large enough between them."""
    catalogs, units = study.catalogs, given.get("compressors", {})
    dryers = [(catalogs.dryers[name], count) for name, count in given.get("dryers", {}).items()]
    purge_m3_s = sum(dryer.peak_purge * dryer.capacity_m3_s * count for dryer, count in dryers)
    intake_m3_s = plant_of(study).flows.intake_by_year_m3_s((), ample_pag(study), purge_m3_s / _ROOM_FOR_PURGE)[-1]
    there_m3_s = sum(catalogs.compressors[name].sustained_m3_s * count for name, count in units.items())
    if (factor := _ROOM_FOR_PURGE * with_margin(study, intake_m3_s) / (there_m3_s or math.inf)) <= 1:
        return study
    # The stand-ins cycle where the real units run flat out. With no blowdown, that buys them no further storage.
    return with_items(study, "compressors", units, lambda unit: replace(unit.scaled(factor, factor), blowdown_s=0.0))
