"""Every consumer has the pressure that it needs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check
from optdesign.evaluation.rules.max_pressure import HIGHER_RATINGS
from optdesign.evaluation.rules.rule import Enforcement, Relaxation, Rule, Topic, Waiver
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluation

_LEAST_USEFUL_PAG = 0.5 * BAR_PA


class ConsumerPressure(Rule):
    id, title = "consumer_pressure", "Consumer pressure"
    topic, enforcement = Topic.PRESSURE, Enforcement.CONSTRAINT
    is_monotone, fails_at = True, "consumer"

    def check(self, evaluation: "Evaluation") -> Check:
        return evaluation.pipework.supply_check(self.id, evaluation.pipework.lowest_pressure_paa)

    def remedy(self, evaluation: "Evaluation", check: Check) -> str:
        return "Raise the set pressure, or reduce the pressure drop to this consumer."

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        highest_pag = max(user.pressure_pag for user in study.demand.consumers)
        loosest_pag, subject = min(highest_pag, _LEAST_USEFUL_PAG), "the highest pressure that a consumer needs"
        yield Relaxation(
            None, Kind.GAUGE_PRESSURE, highest_pag, loosest_pag, _capped, HIGHER_RATINGS, subject, per_value=None
        )

    def waivers(self) -> tuple[Waiver, ...]:
        return ()  # a design that starves its consumers has no meaningful cost


def _capped(study: Study, pressure_pag: float) -> Study:
    users = (replace(user, pressure_pag=min(user.pressure_pag, pressure_pag)) for user in study.demand.consumers)
    return edited(study, "demand", consumers=tuple(users))
