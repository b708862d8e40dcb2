"""The criteria that a study leaves off, and that its design would miss at their recommended values."""

from dataclasses import dataclass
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


def advisories(evaluation: Evaluation) -> list[Advisory]:
    found = []
    for rule in RULES.values():
        if advice := rule.recommended(evaluation.study):
            advised = Evaluation(advice.study, evaluation.design)
            if (check := rule.check(advised)) and not check.ok and (finding := rule.finding(advised, check)):
                found.append(Advisory(check, f"{finding} To rule that out, set {advice.setting}."))
    return found
