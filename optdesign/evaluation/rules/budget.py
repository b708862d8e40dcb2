"""What is paid at the start is within the budget."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from optdesign.evaluation.checks import Check, at_most
from optdesign.evaluation.rules.rule import Banks, Enforcement, Relaxation, Rule, Topic
from optdesign.study.edits import edited
from optdesign.study.study import Study
from optdesign.study.units import Kind

if TYPE_CHECKING:
    from optdesign.evaluation.evaluator import Evaluated


class Budget(Rule):
    id, title = "budget", "Budget"
    topic, enforcement = Topic.BUDGET, Enforcement.CONSTRAINT
    is_monotone = is_plant_wide = True

    def check(self, evaluation: "Evaluated") -> Check | None:
        if (budget := evaluation.study.economics.budget) is None:
            return None
        return at_most(self.id, "investment", evaluation.cost.investment, budget, Kind.MONEY)

    def relaxations(self, study: Study) -> Iterator[Relaxation]:
        if study.economics.budget is not None:
            yield Relaxation.of_key(study, "economics.budget", 1e15)

    def waive(self, study: Study, given: Banks) -> Study:
        return edited(study, "economics", budget=None)
