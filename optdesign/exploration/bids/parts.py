"""A bid's equipment for one pressure, at its best design: in the main, in a zone, or in a plant without zones."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from optdesign.evaluation.delivery import made_m3_s, missing_m3_s
from optdesign.evaluation.evaluator import Evaluation
from optdesign.exploration.bids.searches import Bank, Banks, Searches, broken_rules
from optdesign.exploration.bids.waivers import waived_design
from optdesign.physics.air import Array
from optdesign.study.study import Study

_MOST_KEPT_CHOICES = 8
_WORST_BREACH = 10.0


@dataclass(frozen=True)
class Part:
    """Boosters and regulators stand among its compressors."""

    offered: Banks
    banks: Banks
    """What is offered, and with it any existing equipment of the same kinds that is kept."""
    evaluation: Evaluation

    @property
    def study(self) -> Study:
        return self.evaluation.study


def best_part(searches: Searches, study: Study, offered: Banks) -> Part | None:
    choices, cut_short = list(_with_existing(study, offered)), searches.cut_short
    found = [(banks, design) for banks in choices if (design := searches.best(study, banks))]
    if not found and searches.cut_short == cut_short:  # a search that ran out of time has proved no rule broken
        ends = choices[:1] + choices[1:][-1:]
        found = [(banks, design) for banks in ends if (design := waived_design(searches, study, banks))]
    return min((Part(offered, banks, Evaluation(study, design)) for banks, design in found), key=_merit, default=None)


def missing_air(evaluation: Evaluation) -> Array:
    """The cash flow of making the air that a station is too small for, as efficiently as it makes the rest."""
    operation = evaluation.operation
    made = made_m3_s(operation)
    missing_w = operation.compressors_w * missing_m3_s(operation) / np.where(made > 0, made, 1.0)
    return evaluation.plant.ledger.power(missing_w, np.zeros_like(missing_w))


def total_with_missing_air(evaluation: Evaluation) -> float:
    return replace(evaluation.cost, cash=evaluation.cost.cash + missing_air(evaluation)).total


def _merit(part: Part) -> tuple[int, float, float]:
    """Existing equipment that lessens a breach is kept, even at a cost: else the breach and its cure are overstated."""
    breach = sum(min(-check.margin, _WORST_BREACH) for check in part.evaluation.failures)
    return len(broken_rules(part.evaluation)), round(breach, 2), total_with_missing_air(part.evaluation)


def _with_existing(study: Study, offered: Banks) -> Iterator[Banks]:
    """A bid's items beside none, some or all of those that the plant has. None comes first, and all last."""

    def kept(table: str) -> list[Bank]:
        owned: Bank = getattr(study.existing, table, {})
        if table == "compressors" and math.prod(count + 1 for count in owned.values()) <= _MOST_KEPT_CHOICES:
            return [dict(zip(owned, n, strict=True)) for n in product(*(range(n + 1) for n in owned.values()))]
        return [{}, owned] if owned else [{}]

    for choice in product(*map(kept, offered)):
        yield {table: dict(Counter(offered[table]) + Counter(old)) for table, old in zip(offered, choice, strict=True)}
