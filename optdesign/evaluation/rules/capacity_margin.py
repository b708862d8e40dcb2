"""Firm capacity exceeds the need, so that the pressure recovers after a trip."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, at_least
from optdesign.evaluation.rules.redundancy import with_margin
from optdesign.evaluation.rules.rule import Enforcement, Recommendation, Relaxation, Rule, Topic
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_RECOMMENDED = 0.05


class CapacityMargin(Rule):
    """`redundancy` keeps it in the search, by asking for that much more."""

    id, title, priced_as = "capacity_margin", "Capacity margin", "Capacity margin"
    switch = "rules.capacity_margin"
    topic, enforcement, table = Topic.CAPACITY, Enforcement.CONSTRAINT, "compressors"
    is_monotone = True

    def check(self, evaluation: "Evaluation") -> Check | None:
        if not evaluation.study.rules.capacity_margin:
            return None
        needed_m3_s = with_margin(evaluation.study, evaluation.intake_m3_s)
        return at_least(self.id, "station", evaluation.firm_m3_s, needed_m3_s, Kind.FLOW)

    def recommended(self, study: Study) -> Recommendation | None:
        if study.rules.capacity_margin:
            return None
        return Recommendation('rules.capacity_margin = "5 %"', edited(study, "rules", capacity_margin=_RECOMMENDED))

    def finding(self, evaluation: "Evaluation", check: Check) -> str:
        if (share := evaluation.firm_m3_s / evaluation.intake_m3_s - 1) < 0:
            return ""  # `redundancy` has said worse
        margin = quantity_text(share, Kind.RATIO, digits=2)
        return f"Firm capacity is only {margin} above the required flow, so pressure is slow to recover after a trip."

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Add compressor capacity."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        yield Relaxation.of_key(study, "rules.capacity_margin", 0, "add larger compressors to the catalog")
