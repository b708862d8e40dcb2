"""Given designs under many variants of a study."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from optdesign.evaluation import record
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.running.worker import Failure
from optdesign.exploration.running.workers import Workers
from optdesign.exploration.variants import for_worker
from optdesign.inputs.studies.design_file import read_design
from optdesign.study.design import Design
from optdesign.study.errors import InputError
from optdesign.study.study import Study

_PER_JOB = 100
"""Evaluations in one job. Its studies share their catalogs, which are then sent only once."""


@dataclass(frozen=True)
class Priced:
    """What a what-if keeps of an evaluation."""

    cost: dict[str, float]
    indicators: dict[str, float | None]
    broken: dict[str, str]
    """How each broken rule is broken."""
    margins: dict[str, float]
    overloaded: bool

    @property
    def total(self) -> float:
        return self.cost["total"]

    @property
    def reasons(self) -> tuple[str, ...]:
        return tuple(f"{rule}: {text}." for rule, text in self.broken.items())


def price(study: Study, design: Design) -> Priced | Failure:
    """A `Failure` if the design cannot be built from this study's catalogs and pipes."""
    try:
        evaluation = evaluated(study, read_design(design, study) if _may_not_fit(study, design) else design)
    except InputError as error:
        return Failure(" ".join(error.problems))
    order = [check.rule for check in evaluation.checks]  # each zone has its own check of a rule
    worst_last = sorted(evaluation.checks, key=lambda check: (order.index(check.rule), -check.margin))
    return Priced(
        evaluation.cost.to_dict(),
        record.indicators(evaluation),
        {check.rule: check.text(study.shown_units) for check in worst_last if not check.ok},
        {check.rule: check.margin for check in worst_last},
        any(part.operation.overloaded.any() for part in evaluation.parts),
    )


def price_all(
    studies: Iterable[Study],
    designs: Sequence[Design],
    workers: Workers,
    then: Callable[[int, list[Priced | Failure]], None],
) -> None:
    """Tell `then` each study's place and the designs' prices under it. Studies are drawn as they are needed."""

    def hand_over(start: int, count: int, rows: list[list[Priced | Failure]] | Failure) -> None:
        for index in range(count):
            then(start + index, [rows] * len(designs) if isinstance(rows, Failure) else rows[index])

    remaining, start, size = map(for_worker, studies), 0, max(_PER_JOB // len(designs), 8)
    while batch := list(islice(remaining, size)):
        if not start and len(batch) < size and workers.is_local:
            hand_over(0, len(batch), _price_batch(batch, designs))  # quicker than starting a process
        else:
            workers.run(_price_batch, batch, designs, then=partial(hand_over, start, len(batch)))
            workers.keep_up()
        start += len(batch)
    workers.wait()


def _price_batch(studies: Sequence[Study], designs: Sequence[Design]) -> list[list[Priced | Failure]]:
    return [[price(study, design) for design in designs] for study in studies]


def _may_not_fit(study: Study, design: Design) -> bool:
    """A quick look, which spares most designs from being read again."""
    catalogs = study.catalogs
    wanted = (
        (catalogs.compressors, [*design.compressors, *design.later_compressors]),
        (catalogs.dryers, design.dryers),
        (catalogs.filters, design.filters),
        (catalogs.receivers, [*design.receivers, *design.local_receivers.values()]),
    )
    try:
        sized = all(study.size_in(design, pipe) for pipe in study.pipes)
    except KeyError:
        return True
    return bool(design.zones) or not sized or any(name not in catalog for catalog, names in wanted for name in names)
