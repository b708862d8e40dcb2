"""Each kind of filter that is there, or that the air's quality calls for, passes the flow."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Banks, Enforcement, Rule, Topic, Waiver
from optdesign.evaluation.treatment import Treatment, filter_derating, needed_filters
from optdesign.study.edits import edited, with_items
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_AMPLE = 1e3


class Filtration(Rule):
    id, title = "filtration", "Filtration"
    topic, enforcement, table = Topic.TREATMENT, Enforcement.FILTER, "filters"

    def check(self, evaluation: "Evaluation") -> Check | None:
        study, treatment = evaluation.study, evaluation.treatment
        if not (stages := _rated_m3_s(study, treatment)):
            return None
        capacities_m3_s = np.array([*stages.values()]) * filter_derating(study, evaluation.design.set_pressure_pag)
        places = [f"{kind} filter" for kind in stages]
        return worst_of(self.id, places, capacities_m3_s, evaluation.station.load_m3_s, Kind.FLOW, is_ceiling=False)

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        return min(_rated_m3_s(study, treatment).values(), default=math.inf) * filter_derating(study, cut_in_pag)

    def waivers(self) -> tuple[Waiver, ...]:
        return _not_called_for, _enlarged


def _rated_m3_s(study: Study, treatment: Treatment) -> dict[str, float]:
    return dict.fromkeys(needed_filters(study, treatment.has_desiccant), 0.0) | treatment.filter_ratings_m3_s()


def _not_called_for(study: Study, given: Banks) -> Study:
    """For a kind of filter that is neither given nor in the catalog."""
    return edited(study, "air", dew_point_k=study.air.required_dew_point_k, quality=None)


def _enlarged(study: Study, given: Banks) -> Study:
    names = given.get("filters", ())
    return with_items(study, "filters", names, lambda item: replace(item, capacity_m3_s=item.capacity_m3_s * _AMPLE))
