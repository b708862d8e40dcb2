"""Consumers keep their pressure with any one pipe of a ring shut."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check
from optdesign.evaluation.rules.rule import Enforcement, Relaxation, Rule, Topic
from optdesign.study.study import Study

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation


class RingOutage(Rule):
    id, title = "ring_outage", "Ring outage"
    switch = "rules.ring_outage"
    topic, enforcement, table = Topic.PIPEWORK, Enforcement.CONSTRAINT, "pipes"
    is_monotone, fails_at = True, "consumer"

    def check(self, evaluation: "Evaluation") -> Check | None:
        pipework, layout = evaluation.pipework, evaluation.plant.layout
        if not (evaluation.study.rules.ring_outage and len(layout.topology.chords)):
            return None
        lowest_paa, culprit = pipework.outage
        shut = zip(evaluation.plant.consumer_places, culprit[layout.consumer_nodes], strict=True)
        places = [user if pipe < 0 else f"{user}, with {layout.pipes[pipe].id} shut" for user, pipe in shut]
        return pipework.supply_check(self.id, lowest_paa, places)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Use larger pipes in the ring, or raise the set pressure."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        yield Relaxation.of_key(study, "rules.ring_outage", False, "allow larger pipes in the ring")
