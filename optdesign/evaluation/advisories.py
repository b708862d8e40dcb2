"""The criteria that a study leaves off, and that its design would miss at their recommended values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from optdesign.evaluation.checks import Check
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES


@dataclass(frozen=True)
class Advisory:
    check: Check
    text: str

    def to_dict(self) -> dict[str, Any]:
        return self.check.to_dict() | {"text": self.text}


class Advised:
    """A base for answers that carry the advisories of a design."""

    @property
    def advised_on(self) -> Evaluation | None:
        raise NotImplementedError

    @cached_property
    def advised(self) -> list[Advisory]:
        return advisories(evaluation) if (evaluation := self.advised_on) else []

    @property
    def advisories(self) -> list[str]:
        """The criteria that the study leaves off and the design would miss, as sentences."""
        return [advisory.text for advisory in self.advised]


def advisories(evaluation: Evaluation) -> list[Advisory]:
    found = []
    for rule in RULES.values():
        if advice := rule.recommended(evaluation.study):
            advised = Evaluation(advice.study, evaluation.design)
            if (check := rule.check(advised)) and not check.ok and (finding := rule.finding(advised, check)):
                found.append(Advisory(check, f"{finding} To rule that out, set {advice.setting}."))
    return found
