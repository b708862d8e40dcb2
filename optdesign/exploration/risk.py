"""How a design fares when the inputs are uncertain, and which design would be regretted least."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from optdesign.evaluation.result import Result
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.pricing import Priced, price, price_all
from optdesign.exploration.risk_result import Candidate, Influence, RiskResult
from optdesign.exploration.running.monitor import Monitor
from optdesign.exploration.running.searches import Answer, Searches
from optdesign.exploration.running.worker import Failure
from optdesign.exploration.running.workers import Workers
from optdesign.exploration.uncertainty import (
    PRICE_DOUBT,
    Range,
    assumed_price_ranges,
    assumed_ranges,
    sobol_indices,
    sobol_samples,
    stated_ranges,
)
from optdesign.exploration.variants import price_warnings, variant
from optdesign.inputs.studies.design_file import read_design
from optdesign.physics.air import Array
from optdesign.study.design import Design
from optdesign.study.errors import InputError
from optdesign.study.study import Study

_FEWEST_SAMPLES, _MOST_SAMPLES = 2, 16_384
_SOLVED_SAMPLES = 4
_WIDE_MARGIN = 0.2

_Ends = list[tuple[Priced, Priced]]


def risk(
    study: Study,
    samples: int,
    seed: int,
    design: Design | Mapping[str, Any] | str | PathLike[str] | None,
    gap: float,
    time_limit: float,
    scheduler: str | None,
    workers: int | None,
    out: str | PathLike[str] | None,
    monitor: Monitor,
) -> RiskResult:
    """See `optdesign.risk`."""
    if not isinstance(samples, Integral) or not _FEWEST_SAMPLES <= samples <= _MOST_SAMPLES:
        raise InputError(f"samples is {samples!r}. Give a whole number from {_FEWEST_SAMPLES} to {_MOST_SAMPLES:,}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number of 0 or more.")
    study.check_unchanged()
    given = None if design is None else read_design(design, study)
    ranges = (stated_ranges(study) or assumed_ranges(study)) + assumed_price_ranges(study)
    pool = Workers(scheduler, workers, monitor)
    searches = Searches(pool, gap, time_limit, None if out is None else Path(out))
    analysis = _Analysis(study, ranges, pool, searches, monitor)
    with pool:
        return analysis.run(given, int(samples), int(seed), time_limit)


class _Analysis:
    def __init__(
        self, study: Study, ranges: list[Range], workers: Workers, searches: Searches, monitor: Monitor
    ) -> None:
        self._study, self._ranges, self._workers, self._searches = study, ranges, workers, searches
        self._monitor = monitor
        self._end_studies = [[self._with({each: each.low}), self._with({each: each.high})] for each in ranges]
        self._warnings: list[str] = []

    def run(self, given: Design | None, count: int, seed: int, time_limit: float) -> RiskResult:
        study, ranges = self._study, self._ranges
        if given:
            base = Result.of_check(study, given)
        else:
            self._monitor.begin("Searching for the study's best design")
            base = self._monitor.optimise(study, self._searches.gap, time_limit, progress=self._monitor.progress)
        result = RiskResult(base=base, seed=seed, ranges=tuple(ranges), ranges_assumed=not study.uncertainty)
        if base.design is None:
            return replace(result, warnings=tuple(base.warnings))

        design, values = base.design, sobol_samples(ranges, count, seed)
        ends = [(_sure(price(low, design)), _sure(price(high, design))) for low, high in self._end_studies]
        futures = {"the study's own values": variant(study, {})} if given else {}
        rivals = self._best_designs(futures | dict(self._futures(ends, values[:_SOLVED_SAMPLES, 0])))
        named = [("given" if given else "the study's own values", design)]
        for name, rival in rivals.items():
            if all(rival != known for _, known in named):
                named.append((name, rival))

        table = self._priced("Pricing the samples", values[:count, 0], [design for _, design in named])
        mixed = self._priced("Finding each input's share of the uncertainty", values.reshape(-1, len(ranges)), [design])
        indices = sobol_indices(np.reshape([row[0].total for row in mixed], values.shape[:2]), seed)
        influences = [
            Influence(each, *end, *found) for each, end, found in zip(ranges, ends, indices.T.tolist(), strict=True)
        ]
        result = replace(
            result,
            influences=tuple(sorted(influences, key=lambda each: -each.swing)),
            inputs=tuple(map(tuple, values[:count, 0].tolist())),
            outcomes=tuple(row[0] for row in table),
            candidates=tuple(_candidates(study, named, table)),
        )
        return replace(result, warnings=(*self._doubts(result), *self._searches.warnings, *base.warnings))

    def _with(self, values: Mapping[Range, float]) -> Study:
        self._monitor.raise_if_cancelled()
        changes = {each.key: each.override(value) for each, value in values.items()}
        try:
            return variant(self._study, changes)
        except InputError as error:
            where = ", ".join(f"{key} = {text}" for key, text in changes.items())
            raise InputError(*(f"[uncertainty] allows {where}. {fault}" for fault in error.problems)) from None

    def _futures(self, ends: _Ends, samples: Array) -> Iterator[tuple[str, Study]]:
        """The studies whose best designs are the candidates.

        Inputs that bear on the rules are also all set at their harder ends together, so that some candidate is safe.
        """
        hardest, cheapest, dearest = {}, {}, {}
        for each, (low, high), studies in zip(self._ranges, ends, self._end_studies, strict=True):
            eased = sum(high.margins[rule] - low.margins[rule] for rule in sorted(_finite(low) & _finite(high)))
            if abs(eased) > 1e-9:
                hardest[each] = each.low if eased > 0 else each.high
            elif low.total != high.total:
                cheapest[each], dearest[each] = (each.low, each.high)[:: 1 if low.total < high.total else -1]
            yield from zip((f"low {each.key}", f"high {each.key}"), studies, strict=True)
        duty = "the highest demand" if hardest else "the study's demand"
        yield duty, self._with(hardest)
        yield f"{duty} at the lowest costs", self._with(hardest | cheapest)
        yield f"{duty} at the highest costs", self._with(hardest | dearest)
        for number, row in enumerate(samples.tolist(), 1):
            yield f"sample {number}", self._with(dict(zip(self._ranges, row, strict=True)))

    def _best_designs(self, futures: Mapping[str, Study]) -> dict[str, Design]:
        stage = "Searching for other designs"
        self._monitor.begin(stage, len(futures))
        answers: dict[str, Answer] = {}

        def keep(name: str, answer: Answer) -> None:
            answers[name] = answer
            self._monitor.count(stage, len(answers), len(futures))

        for name, study in futures.items():
            self._searches.ask(study, partial(keep, name))
        self._workers.wait()
        for name in futures:
            if answers[name].status != "optimal":
                outcome = f'ended as "{answers[name].status}". {" ".join(answers[name].reasons)}'
                self._warnings.append(f"The search for {name} {outcome}".strip())
        return {name: design for name in futures if (design := answers[name].design)}

    def _priced(self, stage: str, values: Array, designs: Sequence[Design]) -> list[list[Priced]]:
        self._monitor.begin(stage, len(values))
        table: dict[int, list[Priced]] = {}

        def keep(index: int, row: list[Priced | Failure]) -> None:
            table[index] = [_sure(each) for each in row]
            self._monitor.count(stage, len(table), len(values))

        studies = (self._with(dict(zip(self._ranges, row, strict=True))) for row in values.tolist())
        price_all(studies, designs, self._workers, keep)
        return [table[index] for index in range(len(values))]

    def _doubts(self, result: RiskResult) -> Iterable[str]:
        if result.ranges_assumed:
            yield "The study has no [uncertainty] section, so the ranges are assumed. Give your own before you decide."
        elif added := [each for each in self._ranges if each.assumed]:
            yield (
                f"No range is given for {', '.join(each.key for each in added)}, so those indicative prices are "
                f"assumed to vary by ±{100 * PRICE_DOUBT:.0f} %. Give a range for each under [uncertainty]. "
                "For a firm price, give the same low and high value."
            )
        yield from price_warnings(self._study, {each.key for each in self._ranges})
        if overloaded := sum(outcome.overloaded for outcome in result.outcomes):
            yield (
                f"In {overloaded:,} samples the compressors cannot meet every load, and the cost leaves out the air "
                "that is not delivered."
            )
        if max((each.margin for each in result.influences), default=0) > _WIDE_MARGIN:
            yield "There are too few samples to rely on each input's share of the uncertainty. Take more."
        yield from self._warnings


def _finite(priced: Priced) -> set[str]:
    return {rule for rule, margin in priced.margins.items() if np.isfinite(margin)}


def _sure(priced: Priced | Failure) -> Priced:
    """To leave a sample out would bias every figure."""
    if isinstance(priced, Failure):
        raise InputError(f"A sample could not be priced: {priced.reason}")
    return priced


def _candidates(study: Study, named: list[tuple[str, Design]], table: list[list[Priced]]) -> Iterator[Candidate]:
    totals = np.array([[each.total for each in row] for row in table])
    passes = np.array([[not each.broken for each in row] for row in table])
    least = np.where(passes, totals, np.inf).min(axis=1)
    for (name, design), own, kept in zip(named, totals.T, passes.T, strict=True):
        yield Candidate(design, name, evaluated(study, design).cost.investment, own, kept, (own - least)[kept])
