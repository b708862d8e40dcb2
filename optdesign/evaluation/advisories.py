"""The criteria that a study leaves off, and that its design would miss at their recommended values."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from optdesign.evaluation.checks import Check
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import Rule


@dataclass(frozen=True)
class Advisory:
    check: Check
    text: str

    def to_dict(self) -> dict[str, Any]:
        return self.check.to_dict() | {"text": self.text}


class Advised:
    """A base for answers that carry the advisories of a design."""

    @property
    def advised_on(self) -> Evaluated | None:
        raise NotImplementedError

    @cached_property
    def advised(self) -> list[Advisory]:
        return advisories(evaluation) if (evaluation := self.advised_on) else []

    @property
    def advisories(self) -> list[str]:
        """The criteria that the study leaves off and the design would miss, as sentences."""
        return [advisory.text for advisory in self.advised]


def advisories(whole: Evaluated) -> list[Advisory]:
    found = ((part, advisory(rule, part)) for part in whole.parts if not part.is_regulated for rule in RULES.values())
    return [
        replace(each, check=each.check.in_zone(part.zone), text=part.about_zone(each.text))
        for part, each in found
        if each
    ]


def advisory(rule: Rule, evaluation: Evaluation) -> Advisory | None:
    """Of the last year, or else of the last year before a later compressor is bought."""
    for year, stage in [(0, evaluation), *evaluation.earlier.items()]:
        if not (advice := rule.recommended(stage.study)):
            break
        # The advice might otherwise bring a purchase forward.
        bought = tuple(unit.id for unit, when in zip(stage.units, stage.unit_years, strict=True) if when)
        advised = Evaluation(advice.study, replace(stage.design, later_compressors=bought) if year else stage.design)
        if (check := rule.check(advised)) and not check.ok and (finding := rule.finding(advised, check)):
            when = f" That is in year {year}." * bool(year)
            return Advisory(check, f"{finding}{when} To enforce this criterion, set {advice.setting}.")
    return None
