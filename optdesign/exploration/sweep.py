"""What-if runs: a study over a grid of values and over its scenarios."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from optdesign.evaluation.advisories import Advisory, advisories
from optdesign.evaluation.warnings import indicative_share
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.factors import MOST_RUNS, Factor, read_factors
from optdesign.exploration.price_line import FEWEST_POINTS, LINEAR_KEYS, Point, PriceLine, value_of
from optdesign.exploration.pricing import Priced, price, price_all
from optdesign.exploration.running.cluster import ClusterLost
from optdesign.exploration.running.monitor import Monitor
from optdesign.exploration.running.searches import Answer, Searches
from optdesign.exploration.running.worker import Failure
from optdesign.exploration.running.workers import Workers
from optdesign.exploration.sweep_no_effect import no_effect_warnings
from optdesign.exploration.sweep_result import NOT_RUN, Run, SweepResult
from optdesign.exploration.switches import find_switches, lines_along
from optdesign.exploration.variants import price_warnings, variant
from optdesign.inputs.findings import Findings
from optdesign.inputs.studies.design_file import read_design
from optdesign.inputs.studies.keys import flattened, key_spec
from optdesign.inputs.studies.mappings import described
from optdesign.inputs.text.names import Names
from optdesign.study.design import Design
from optdesign.study.errors import Cancelled, InputError
from optdesign.study.study import Study
from optdesign.study.units import Kind

BASE = "base"
_SWEEPING = "Sweeping"
INDICATIVE = "Built-in prices are indicative, and built-in performance is generic, not a maker's data."


def sweep(
    study: Study,
    vary: Mapping[str, Any] | None,
    design: Design | Mapping[str, Any] | str | PathLike[str] | None,
    scenarios: Iterable[str] | str | None,
    gap: float,
    time_limit: float,
    scheduler: str | None,
    workers: int | None,
    out: str | PathLike[str] | None,
    monitor: Monitor,
) -> SweepResult:
    """See `optdesign.sweep`."""
    if not isinstance(vary, Mapping | None):
        raise InputError('vary must be a mapping, such as {"rules.max_velocity": "6,8,10 m/s"}.')
    factors = read_factors(flattened(vary or {}))
    return _Sweep(study, factors, design, scenarios, monitor).run(gap, time_limit, scheduler, workers, out)


def input_files(study: Study, factors: Sequence[Factor], scenarios: Iterable[str] | str | None) -> set[str]:
    """Every file that a sweep would read. Its faults are left for the sweep to report."""
    # Only the keys that name files need all their values tried.
    reduced = [
        each if key_spec(each.key).kind is Kind.TABLE else replace(each, values=each.values[:1]) for each in factors
    ]
    files = set(study.origin.files)
    for run in _grid(reduced, _scenarios(study, scenarios, bool(factors))):
        with suppress(InputError):
            files.update(variant(study, run.inputs).origin.files)
    return files


class _Sweep:
    def __init__(
        self, study: Study, factors: list[Factor], design: Any, scenarios: Iterable[str] | str | None, monitor: Monitor
    ) -> None:
        self._study, self._factors, self._monitor = study, factors, monitor
        self._runs = _grid(factors, _scenarios(study, scenarios, bool(factors)))
        study.check_unchanged()
        self._held = None if design is None else read_design(design, study)
        self._studies = [study] * len(self._runs)
        """Each run's own, once they are read."""
        self._done = 0

    def run(
        self,
        gap: float,
        time_limit: float,
        scheduler: str | None,
        worker_count: int | None,
        out: str | PathLike[str] | None,
    ) -> SweepResult:
        workers = Workers(scheduler, worker_count, self._monitor)
        searches = Searches(workers, gap, time_limit, None if out is None else Path(out))
        lost = ""
        try:
            self._read_studies()
            self._monitor.begin(_SWEEPING, len(self._runs))
            with workers:
                if self._held:
                    price_all(self._studies, [self._held], workers, self._checked)
                else:
                    self._ask(searches)
                    workers.wait()
        except ClusterLost as error:
            lost = str(error)
        except (KeyboardInterrupt, Cancelled):
            pass
        return SweepResult(
            study=self._study,
            factors=tuple(self._factors),
            runs=tuple(self._runs),
            switches=tuple(find_switches(self._factors, self._runs, self._studies)),
            held=self._held,
            solved=searches.solved,
            resumed=searches.resumed,
            cluster_lost=bool(lost),
            advised=self._advisories(),
            warnings=tuple(
                dict.fromkeys([*filter(None, [lost]), *self._warnings(out is not None), *searches.warnings])
            ),
        )

    def _read_studies(self) -> None:
        """All of them first, so that a fault is refused before any work starts."""
        self._monitor.begin("Reading the study of each run")
        self._studies = _variants(self._study, self._factors, self._runs, self._monitor)
        if any(each.economics.currency != self._study.economics.currency for each in self._studies):
            raise InputError("The runs of a sweep share one currency. Set economics.currency in the study alone.")

    def _ask(self, searches: Searches) -> None:
        sizes = {axis: len(each.values) for axis, each in enumerate(self._factors) if each.key in LINEAR_KEYS}
        if max(sizes.values(), default=0) < FEWEST_POINTS:
            for index, study in enumerate(self._studies):
                searches.ask(study, partial(self._answered, index))
            return
        axis = max(sizes, key=sizes.__getitem__)
        key, studies = self._factors[axis].key, self._studies
        for line in lines_along(axis, self._factors[axis], self._runs):
            points = [Point(value_of(studies[i], key), studies[i], partial(self._answered, i)) for i in line]
            PriceLine(key, points, searches).start()

    def _answered(self, index: int, answer: Answer) -> None:
        run = replace(self._runs[index], status=answer.status, lower_bound=answer.lower_bound, reasons=answer.reasons)
        if answer.design:
            priced = price(self._studies[index], answer.design)
            assert isinstance(priced, Priced) and not priced.broken
            run = replace(run, design=answer.design, cost=priced.cost, indicators=priced.indicators)
            run = replace(run, lower_bound=min(answer.lower_bound or 0.0, priced.total))
        self._record(index, run)

    def _checked(self, index: int, prices: list[Priced | Failure]) -> None:
        run, (priced,) = self._runs[index], prices
        if isinstance(priced, Failure):
            run = replace(run, status="error", reasons=(priced.reason,))
        else:
            reasons = priced.reasons + ("Its cost leaves out the air that is not delivered.",) * priced.overloaded
            run = replace(run, status="fail" if priced.broken else "pass", design=self._held, reasons=reasons)
            run = replace(run, cost=priced.cost, indicators=priced.indicators)
        self._record(index, run)

    def _record(self, index: int, run: Run) -> None:
        self._runs[index] = run
        self._done += 1
        self._monitor.count(_SWEEPING, self._done, len(self._runs))
        self._monitor.raise_if_cancelled()

    def _advisories(self) -> tuple[Advisory, ...]:
        """Each design is judged in the first run that has it."""
        found: dict[str, Advisory] = {}
        judged: list[Design] = []
        for number, (run, study) in enumerate(zip(self._runs, self._studies, strict=False), start=1):
            if run.ok and run.design and run.design not in judged:
                judged.append(run.design)
                for each in advisories(evaluated(study, run.design)):
                    found.setdefault(each.check.rule, replace(each, text=f"Run {number}: {each.text}"))
        return tuple(found.values())

    def _warnings(self, is_saved: bool) -> list[str]:
        found, statuses = [], [run.status for run in self._runs]
        if left := statuses.count(NOT_RUN):
            mend = "Start it again to resume." if is_saved else "With an output folder, it could be resumed."
            found.append(f"The sweep was interrupted with {left:,} of its {len(statuses):,} runs left. {mend}")
        if short := statuses.count("feasible") + statuses.count("timeout"):
            found.append(f"No design is proven the best in {short:,} of the runs. Allow each search more time.")
        found += no_effect_warnings(self._factors, self._runs, self._studies)
        found += [warning for study in self._studies for warning in study.warnings]
        found += price_warnings(self._study, {key for run in self._runs for key in run.inputs})
        designs = {repr(run.design): (study, run.design) for study, run in zip(self._studies, self._runs, strict=True)}
        if any(design and indicative_share(evaluated(study, design)) for study, design in designs.values()):
            found.append(INDICATIVE)
        return found


def _scenarios(study: Study, names: Iterable[str] | str | None, has_grid: bool) -> dict[str | None, Mapping[str, Any]]:
    known: dict[str, Mapping[str, Any]] = {BASE: {}, **study.scenarios}
    if names := [names] if isinstance(names, str) else list(names or ()):
        findings, chosen = Findings(), []
        for name in names:
            with findings.at():
                chosen.append(Names("scenario", known).find(name))
        findings.raise_errors()
        return {name: known[name] for name in chosen}
    if has_grid:
        return {None: {}}
    if not study.scenarios:
        raise InputError(
            'There is nothing to sweep. Vary a key, as in --vary "rules.max_velocity=6,8,10 m/s", '
            "or give the study [scenarios.NAME] sections."
        )
    return dict(known.items())


def _grid(factors: Sequence[Factor], scenarios: Mapping[str | None, Mapping[str, Any]]) -> list[Run]:
    sizes = [len(factor.values) for factor in factors]
    if (count := len(scenarios) * math.prod(sizes)) > MOST_RUNS:
        shape = " × ".join(f"{size:,}" for size in [len(scenarios), *sizes] if size > 1)
        raise InputError(
            f"The grid has {shape} = {count:,} runs, and the limit is {MOST_RUNS:,}. Give fewer values, or fewer "
            "keys; `risk` samples many keys at once."
        )
    return [
        Run(
            inputs={**changes, **{factor.key: factor.values[n] for factor, n in zip(factors, place, strict=True)}},
            scenario=name,
            place=place,
        )
        for name, changes in scenarios.items()
        for place in product(*map(range, sizes))
    ]


def _variants(study: Study, factors: Sequence[Factor], runs: Sequence[Run], monitor: Monitor) -> list[Study]:
    """The runs along the grid's edges hold every value, so they are read first, and find a mistyped one at once."""
    studies: dict[int, Study] = {}
    for on_edge in (True, False):
        findings = Findings()
        for index, run in enumerate(runs):
            if (sum(map(bool, run.place)) <= 1) == on_edge:
                monitor.raise_if_cancelled()
                try:
                    studies[index] = variant(study, run.inputs)
                except InputError as error:
                    for problem in error.problems:
                        findings.error("", _blamed(problem, run, [factor.key for factor in factors], on_edge))
        findings.raise_errors()
    return [studies[index] for index in range(len(runs))]


def _blamed(problem: str, run: Run, varied: list[str], is_alone: bool) -> str:
    """A fault of an override, as a fault of one value that the user wrote, or else of the values together."""
    for key in run.inputs if is_alone else ():
        if problem.startswith(place := f"override, {key}:"):
            source = "vary" if key in varied else f'scenario "{run.scenario}",'
            return f"{source} {key}:{problem.removeprefix(place)}"
    values = ", ".join(f"{key} = {described(value)}" for key, value in run.inputs.items())
    return f"with {values}: {problem.removeprefix('override, ')}"
