"""The dryers pass the design flow and their own purge, on the hottest day."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.rules.rule import Banks, Enforcement, Rule, Topic
from optdesign.evaluation.treatment import Treatment
from optdesign.study.edits import with_items
from optdesign.study.equipment import Dryer
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_AMPLE = 1e3


class DryerCapacity(Rule):
    id, title = "dryer_capacity", "Dryer capacity"
    topic, enforcement, table = Topic.TREATMENT, Enforcement.FILTER, "dryers"

    def check(self, evaluation: "Evaluation") -> Check | None:
        treatment = evaluation.treatment
        if not treatment.dryers:
            return None
        capacity_m3_s = self.most_flow_m3_s(evaluation.study, treatment, evaluation.design.set_pressure_pag)
        return at_least(self.id, treatment.dryer_names, capacity_m3_s, evaluation.station.load_m3_s, Kind.FLOW)

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        return treatment.dryer_capacity_m3_s(cut_in_pag) if treatment.dryers else math.inf

    def waive(self, study: Study, given: Banks) -> Study:
        return with_items(study, "dryers", given.get("dryers", ()), _enlarged)


def _enlarged(dryer: Dryer) -> Dryer:
    """A stand-in that passes any flow, with the same purge and power."""
    return replace(
        dryer,
        capacity_m3_s=dryer.capacity_m3_s * _AMPLE,
        stated_purge=dryer.purge / _AMPLE,
        stated_peak_purge=dryer.peak_purge / _AMPLE,
        stated_power_w=dryer.power_w,
    )
