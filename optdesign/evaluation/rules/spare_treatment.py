"""The dryers, and each stage of filters, pass the flow with their largest units out for service."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Enforcement, Recommendation, Relaxation, Rule, Topic
from optdesign.evaluation.treatment import Treatment, filter_derating
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class _Spares(Rule):
    topic, enforcement = Topic.CAPACITY, Enforcement.FILTER
    table: str

    def stages_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> dict[str, Any]:
        """What each stage passes without its spares."""
        raise NotImplementedError

    def check(self, evaluation: "Evaluation") -> Check | None:
        study = evaluation.study
        stages_m3_s = self.stages_m3_s(study, evaluation.treatment, evaluation.design.set_pressure_pag)
        if not (stages_m3_s and getattr(study.rules, self.id)):
            return None
        load_m3_s = evaluation.station.load_m3_s
        return worst_of(self.id, list(stages_m3_s), [*stages_m3_s.values()], load_m3_s, Kind.FLOW, is_ceiling=False)

    def most_flow_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> Any:
        stages_m3_s = self.stages_m3_s(study, treatment, cut_in_pag) if getattr(study.rules, self.id) else {}
        return np.min([*stages_m3_s.values()], axis=0) if stages_m3_s else math.inf

    def recommended(self, study: Study) -> Recommendation | None:
        if getattr(study.rules, self.id) or not (study.air.quality and study.rules.spare_compressors):
            return None
        return Recommendation(f"rules.{self.id} = 1", edited(study, "rules", **{self.id: 1}))

    def finding(self, evaluation: "Evaluation", check: Check) -> str:
        return f"There is no spare {self.table[:-1]}: during maintenance, the air does not meet its quality class."

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return f"Add a standby {self.table[:-1]} beside it."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        yield Relaxation.of_key(study, f"rules.{self.id}", 0, per_value=None)


class SpareDryers(_Spares):
    id, title, table, priced_as = "spare_dryers", "Spare dryers", "dryers", "Spare dryer"
    switch = "rules.spare_dryers"

    def stages_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> dict[str, Any]:
        if not treatment.dryers:
            return {}
        return {"dryers": treatment.dryer_capacity_m3_s(cut_in_pag, study.rules.spare_dryers)}


class SpareFilters(_Spares):
    id, title, table, priced_as = "spare_filters", "Spare filters", "filters", "Spare filters"
    switch = "rules.spare_filters"

    def stages_m3_s(self, study: Study, treatment: Treatment, cut_in_pag: Any) -> dict[str, Any]:
        rated_m3_s, derating = (
            treatment.filter_ratings_m3_s(study.rules.spare_filters),
            filter_derating(study, cut_in_pag),
        )
        return {f"{kind} filter": each * derating for kind, each in rated_m3_s.items()}
