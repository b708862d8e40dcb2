"""N-1: the compressors meet the design flow with the largest of them out."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, at_least, is_within
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.rules.max_pressure import ample_pag
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic, Waiver
from optdesign.evaluation.station import Stations, firm_capacity_m3_s
from optdesign.study.edits import with_items
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_ROOM_FOR_PURGE = 1.5


def needed_m3_s(study: Study, design_m3_s: Any, purge_m3_s: Any) -> Any:
    """The firm capacity that a design flow and the dryers' peak purge take."""
    return design_m3_s + purge_m3_s


class Redundancy(Rule):
    id, title, priced_as = "redundancy", "Firm capacity", "Spare compressor"
    topic, enforcement, table = Topic.CAPACITY, Enforcement.CONSTRAINT, "compressors"

    def check(self, evaluation: "Evaluation") -> Check:
        spares = Counter(unit.id for unit in evaluation.units[: evaluation.study.rules.spare_compressors])
        out = ", ".join(name if count == 1 else f"{count} × {name}" for name, count in spares.items())
        where = f"station without {out}" if out else "station"
        return at_least(self.id, where, evaluation.firm_m3_s, evaluation.needed_m3_s, Kind.FLOW)

    def admits_stations(self, stations: Stations) -> Any:
        study = stations.study
        firm_m3_s = firm_capacity_m3_s(stations.most_m3_s, study.rules.spare_compressors)
        return is_within(needed_m3_s(study, stations.design_m3_s, stations.purge_m3_s), firm_m3_s)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        has_no_duty_unit = 0 < len(evaluation.units) <= evaluation.study.rules.spare_compressors
        return "Add a spare compressor." if has_no_duty_unit else "Add compressor capacity."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        otherwise = "add larger compressors to the catalog"
        yield Relaxation.of_key(study, "rules.spare_compressors", 0, otherwise, per_value=None)

    def waivers(self) -> tuple[Waiver, ...]:
        return _enlarged, self.waive


def _enlarged(study: Study, given: Banks) -> Study:
    """With stand-ins for the given compressors that are large enough between them."""
    catalogs, units = study.catalogs, given.get("compressors", {})
    dryers = [(catalogs.dryers[name], count) for name, count in given.get("dryers", {}).items()]
    design_m3_s = _ROOM_FOR_PURGE * float(plant_of(study).flows.design_by_year_m3_s((), ample_pag(study))[-1])
    purge_m3_s = sum(dryer.peak_purge * dryer.capacity_m3_s * count for dryer, count in dryers)
    there_m3_s = sum(catalogs.compressors[name].capacity_m3_s * count for name, count in units.items())
    if (factor := needed_m3_s(study, design_m3_s, purge_m3_s) / (there_m3_s or math.inf)) <= 1:
        return study
    # The stand-ins cycle where the real units run flat out. With no blowdown, that buys them no further storage.
    return with_items(study, "compressors", units, lambda unit: replace(unit.scaled(factor, factor), blowdown_s=0.0))
