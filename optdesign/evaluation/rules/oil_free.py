"""Where the study asks for it, no compressor is oil-injected."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Enforcement, Relaxation, Rule, Topic
from optdesign.study.compressor import Compressor
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class OilFree(Rule):
    id, title, is_yes_or_no = "oil_free", "Oil-injected compressors", True
    switch = "air.oil_free"
    topic, enforcement, table, is_local = Topic.AIR_QUALITY, Enforcement.FILTER, "compressors", True

    def check(self, evaluation: "Evaluation") -> Check | None:
        if not evaluation.study.air.oil_free:
            return None
        names, has_oil = zip(*((unit.id, not unit.is_oil_free) for unit in evaluation.units), strict=True)
        return worst_of(self.id, names, has_oil, 0, Kind.COUNT, is_ceiling=True)

    def admits_model(self, study: Study, unit: Compressor, cut_in_pag: Any) -> bool:
        return unit.is_oil_free or not study.air.oil_free

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "The study allows only oil-free compressors."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        yield Relaxation.of_key(study, "air.oil_free", False, "add oil-free compressors to the catalog")
