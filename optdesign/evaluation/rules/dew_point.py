"""The air is as dry as the study asks."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, at_most, is_within
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic
from optdesign.evaluation.treatment import Treatment, dryer_inlet_k
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class DewPoint(Rule):
    id, title = "dew_point", "Dew point"
    topic, enforcement, table = Topic.AIR_QUALITY, Enforcement.FILTER, "dryers"

    def check(self, evaluation: "Evaluation") -> Check | None:
        if (required_k := evaluation.study.air.required_dew_point_k) is None:
            return None
        treatment = evaluation.treatment
        return at_most(self.id, treatment.dryer_names, treatment.dew_point_k, required_k, Kind.TEMPERATURE)

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        return math.inf if is_within(treatment.dew_point_k, study.air.required_dew_point_k or math.inf) else 0.0

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if (required_k := study.air.required_dew_point_k) is not None:
            is_stated = required_k == study.air.dew_point_k
            key, subject = ("air.dew_point", "") if is_stated else (None, "the dew point that air.quality asks for")
            otherwise = "add a dryer that reaches it, at this flow and pressure, to the catalog"
            loosest_k = max(dryer_inlet_k(study), required_k)
            yield Relaxation(key, Kind.TEMPERATURE, required_k, loosest_k, _with_dew_point, otherwise, subject)

    def waive(self, study: Study, given: Banks) -> Study:
        return _with_dew_point(study, None)


def _with_dew_point(study: Study, dew_point_k: float | None) -> Study:
    quality = study.air.quality and replace(study.air.quality, water=None)
    return edited(study, "air", dew_point_k=dew_point_k, quality=quality)
