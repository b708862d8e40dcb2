"""Which measures of a package need each other, and which gain too little to rely on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from optdesign.exploration.audit.appraisal import MOST_TRIED_IN_FULL, Appraisal, Chosen, Saving
from optdesign.exploration.wording import money_text
from optdesign.study.phrases import joined
from optdesign.study.study import Study

_ACCURACY = 0.1
"""Of a cost or a saving. An NPV under this share of the cost could as well be a loss."""


@dataclass(frozen=True)
class Marginal:
    """The part of a package that gains next to nothing."""

    names: tuple[str, ...]
    added: Saving
    rest: Saving
    """Of the package without it."""

    def text(self, study: Study, after: str = "") -> str:
        """`after` is the sentence before it, which may have named the same measures."""
        subject = "They" if after.startswith(f"{_quoted(self.names)} pay ") else _quoted(self.names)
        cost, npv = (money_text(amount, study) for amount in (self.added.cost, self.added.npv))
        costs, adds, it = ("costs", "adds", "it") if len(self.names) == 1 else ("cost", "add", "them")
        return (
            f"{subject} {costs} {cost} and {adds} only {npv} of net present value. "
            f"A price {_ACCURACY * 100:g} % higher would make that a loss, so get quotes before you decide on {it}."
        )


def marginal_part(appraisal: Appraisal, package: Chosen) -> Marginal | None:
    """What would be dropped if every cost were higher by the audit's accuracy."""

    def worth(chosen: Chosen) -> float:
        return appraisal.worth(chosen) - _ACCURACY * appraisal.saving(chosen).cost

    def smaller(chosen: Chosen) -> Iterator[Chosen]:
        most = len(chosen) if len(appraisal.measures) <= MOST_TRIED_IN_FULL else 2
        return (_without(chosen, *gone) for count in range(most + 1) for gone in combinations(chosen, count))

    kept = package
    while (better := max(smaller(kept), key=worth)) != kept:
        kept = better
    if kept == package:
        return None
    names = tuple(appraisal.measures[place].name for place in _without(package, *kept))
    return Marginal(names, appraisal.saving(package) - appraisal.saving(kept), appraisal.saving(kept))


def dependencies(appraisal: Appraisal, package: Chosen) -> Iterator[str]:
    """Why the best package has each measure that loses money, alone or where it is stacked."""

    def gain(place: int, chosen: Chosen) -> float:
        return appraisal.saving(chosen).npv - appraisal.saving(_without(chosen, place)).npv

    needs: dict[int, list[int]] = {}
    for count, place in enumerate(package, 1):
        if min(gain(place, (place,)), gain(place, package[:count])) < 0:
            without = {other: gain(place, _without(package, other)) for other in _without(package, place)}
            helping = [other for other, npv in without.items() if npv < gain(place, package)]
            needs[place] = [other for other in helping if without[other] <= 0] or helping
    for place, others in needs.items():
        names = [appraisal.measures[each].name for each in (place, *others)]
        mutual = [other for other in others if place in needs.get(other, ())]
        if not mutual and others:
            yield f"{_quoted(names[:1])} pays only together with {_quoted(names[1:])}."
        elif mutual and place < min(mutual):
            group = _quoted([appraisal.measures[each].name for each in (place, *mutual)])
            yield f"{group} pay only together, so do not take one alone."


def _without(chosen: Chosen, *places: int) -> Chosen:
    return tuple(place for place in chosen if place not in places)


def _quoted(names: Sequence[str]) -> str:
    return joined([f'"{name}"' for name in names])
