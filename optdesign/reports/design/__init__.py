"""The report of `solve` and of `check`. The decision comes first, and the evidence after it."""

from collections.abc import Callable
from functools import cache

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.result import Result
from optdesign.evaluation.schedule import schedule
from optdesign.reports.design import (
    assumptions,
    basis,
    costs,
    headline,
    piping,
    purchases,
    reasoning,
    rivals,
    rules,
    station,
    zones,
)
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Document, Section


def result_document(result: Result) -> Document:
    study, whole, display = result.study, result.evaluation, Display.of(result.study)
    is_check = result.status in ("pass", "fail")
    if whole is None:
        sections = [rules.conflicts(result), assumptions.demand(study, None)]
    else:
        bought, waste = purchases.sections(result, display), station.waste(whole, is_check)
        margins, why = rules.margins(whole, display), reasoning.section(result, display)
        network, pipe_list = piping.network(whole, display)

        def of_each_part(section: Callable[[Evaluation], Section]) -> list[Section]:
            return [zones.of_part(part, whole, section(part)) for part in whole.parts]

        scheduled = cache(schedule)
        sections = [
            rules.failures(whole, display),
            zones.section(whole),
            *([why, waste, margins, *bought] if is_check else [bought[0], why, *bought[1:], margins]),
            costs.savings(result, display),
            costs.section(whole, display),
            basis.calibration(study),
            rivals.section(result, display),
            network,
            *of_each_part(lambda part: station.section(part, display)),
            *[waste] * (not is_check),
            *of_each_part(lambda part: piping.pressure(part, scheduled(part), display, in_terminal=is_check)),
            *of_each_part(lambda part: station.fittings(scheduled(part))),
            pipe_list,
            assumptions.demand(study, whole),
        ]
    return Document(
        study=study,
        result=result,
        title="Compressed air: " + ("check of a design" if is_check else "design of least life-cycle cost"),
        verdict=headline.verdict(result, display),
        tone="bad" if not result.ok else "warn" if result.status == "feasible" else "good",
        advisories=[typeset(advisory) for advisory in result.advisories],
        facts=headline.facts(result, display),
        sections=[*sections, assumptions.section(study)],
        warnings=[typeset(warning) for warning in result.warnings],
    )
