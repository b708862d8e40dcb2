"""The cut-in is no lower than any compressor can work at."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, is_within, worst_of
from optdesign.evaluation.rules.rule import Banks, Enforcement, Rule, Topic
from optdesign.study.compressor import Compressor
from optdesign.study.edits import with_items
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class MinPressure(Rule):
    id, title = "min_pressure", "Lowest cut-in"
    topic, enforcement, table = Topic.PRESSURE, Enforcement.FILTER, "compressors"

    def check(self, evaluation: "Evaluation") -> Check | None:
        names, floors_pag = zip(*((unit.id, unit.min_pressure_pag) for unit in evaluation.units), strict=True)
        if not any(floors_pag):
            return None
        cut_in_pag = evaluation.design.set_pressure_pag
        return worst_of(self.id, names, cut_in_pag, floors_pag, Kind.GAUGE_PRESSURE, is_ceiling=False)

    def admits_model(self, study: Study, unit: Compressor, cut_in_pag: Any) -> Any:
        return is_within(unit.min_pressure_pag, cut_in_pag)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Raise the set pressure."

    def waive(self, study: Study, given: Banks) -> Study:
        names = given.get("compressors", ())
        return with_items(study, "compressors", names, lambda unit: replace(unit, min_pressure_pag=0.0))
