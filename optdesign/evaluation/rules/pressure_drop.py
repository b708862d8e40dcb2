"""The drop from the header to every consumer."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.rules.rule import Enforcement, Relaxation, Rule, Topic
from optdesign.study.edits import edited
from optdesign.study.fields import Amount
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class PressureDrop(Rule):
    id, title, priced_as = "pressure_drop", "Pressure drop", "Pressure drop"
    topic, enforcement, table = Topic.PIPEWORK, Enforcement.CONSTRAINT, "pipes"
    is_monotone, fails_at = True, "consumer"

    def check(self, evaluation: "Evaluation") -> Check | None:
        if not evaluation.study.pipes:
            return None
        pipework, layout = evaluation.pipework, evaluation.plant.layout
        limit = evaluation.study.rules.max_pressure_drop
        drops = pipework.header_pag - pipework.at_consumers_pag(pipework.lowest_pressure_paa)
        drops /= max(pipework.header_pag, 1.0) if limit.kind is Kind.RATIO else 1.0
        nodes = [layout.node_ids[node] for node in layout.consumer_nodes]
        return worst_of(self.id, nodes, drops, limit.value, limit.kind, is_ceiling=True)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Use larger pipes to this consumer, or close a ring."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        drop = study.rules.max_pressure_drop

        def apply(study: Study, value: float) -> Study:
            return edited(study, "rules", max_pressure_drop=Amount(value, drop.kind))

        if study.pipes:
            loosest = max(0.99 if drop.kind is Kind.RATIO else 50 * BAR_PA, drop.value)
            yield Relaxation(
                "rules.max_pressure_drop", drop.kind, drop.value, loosest, apply, "allow larger pipes there"
            )
