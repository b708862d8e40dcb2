"""Every pipe can pass its flow at all. It is listed only when it fails."""

from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Enforcement, Rule, Topic
from optdesign.evaluation.rules.velocity import bore_needed
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class ChokedFlow(Rule):
    id, title, is_yes_or_no = "choked_flow", "Choked flow", True
    # The limits on pressure and velocity keep nearly all such pipes out of the model.
    topic, enforcement, table = Topic.PIPEWORK, Enforcement.CUTS, "pipes"
    fails_at = "pipe"

    def check(self, evaluation: "Evaluation") -> Check | None:
        choked, ids = evaluation.pipework.choked, [pipe.id for pipe in evaluation.study.pipes]
        return worst_of(self.id, ids, choked, 0, Kind.COUNT, is_ceiling=True) if choked.any() else None

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return f"The pipe cannot pass its flow at all: {bore_needed(evaluation, check.index)}."
