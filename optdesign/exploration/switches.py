"""Where, along each key of a sweep, the answer changes, and why."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from optdesign.evaluation.rules import RULES
from optdesign.exploration.factors import Factor
from optdesign.exploration.price_line import LINEAR_KEYS, value_of
from optdesign.exploration.pricing import Priced, price
from optdesign.exploration.sweep_result import Run, Switch
from optdesign.exploration.wording import design_changes, money_text
from optdesign.inputs.studies.keys import key_spec
from optdesign.inputs.studies.mappings import described
from optdesign.study.phrases import joined
from optdesign.study.study import Study
from optdesign.study.units import figure, quantity_text

_DECIDED = ("optimal", "feasible", "infeasible", "pass", "fail")


def find_switches(factors: Sequence[Factor], runs: Sequence[Run], studies: Sequence[Study]) -> Iterator[Switch]:
    for axis, factor in enumerate(factors):
        for line in lines_along(axis, factor, runs):
            for first, second in pairwise(index for index in line if runs[index].status in _DECIDED):
                pair = runs[first], runs[second]
                if found := _difference(factor, pair, (studies[first], studies[second])):
                    between = described(pair[0].inputs[factor.key]), described(pair[1].inputs[factor.key])
                    yield Switch(factor.key, (first, second), between, *found)


def lines_along(axis: int, factor: Factor, runs: Sequence[Run]) -> list[list[int]]:
    """The sets of runs that differ only in one key, each in rising order where its values are numbers."""
    lines: dict[object, list[int]] = {}
    for index, run in enumerate(runs):
        lines.setdefault((run.scenario, run.place[:axis], run.place[axis + 1 :]), []).append(index)
    order = factor.numbers or range(len(factor.values))
    return [sorted(line, key=lambda index: order[runs[index].place[axis]]) for line in lines.values()]


def _rules(priced: Priced) -> str:
    """Such as "air velocity and storage hold time"."""
    return joined([RULES[rule].title.lower() for rule in priced.broken])


def _difference(
    factor: Factor, runs: tuple[Run, Run], studies: tuple[Study, Study]
) -> tuple[str, str, str | None] | None:
    old, new = runs
    if old.ok != new.ok:
        held = new.status in ("pass", "fail")
        words = ("fails", "passes") if held else ("no design", "a design")
        return f"{words[old.ok]} → {words[new.ok]}", " ".join(old.reasons if new.ok else new.reasons), None
    if not (old.design and new.design and (changes := design_changes(old.design, new.design, studies))):
        return None
    change, shown = "; ".join(changes), described(new.inputs[factor.key])
    kept, early = price(studies[1], old.design), price(studies[0], new.design)
    if not isinstance(kept, Priced):
        return change, "The first design cannot be built in the second run.", None
    if kept.broken:
        return change, f"At {shown} the first design would fail on {_rules(kept)}.", None
    saving = kept.total - new.cost["total"]
    if kept.total < (new.lower_bound or 0.0) * (1 - 1e-6):
        return change, f"At {shown} the first design is not among those allowed.", None
    if saving < 0.5:
        return change, "The two designs cost the same, within the optimality gap.", None
    why = f"At {shown} the second design saves {money_text(saving, studies[1])}"
    if not isinstance(early, Priced):
        return change, f"{why}, and could not be built before.", None
    if early.broken:
        return change, f"{why}, and failed on {_rules(early)} before.", None
    penalty = early.total - old.cost["total"]
    if factor.key not in LINEAR_KEYS or penalty < 0:
        return change, f"{why}.", None
    ends = factor.numbers and [factor.numbers[factor.values.index(run.inputs[factor.key])] for run in runs]
    low, high = ends or [value_of(study, factor.key) for study in studies]
    value = low + (high - low) * penalty / (penalty + saving)
    if ends:
        return change, f"{why}.", f"{figure(value, 4)} {factor.unit}".strip()
    return change, f"{why}.", quantity_text(value, key_spec(factor.key).kind, studies[0].units, 4)
