"""The report of `solve` and of `check`. The decision comes first, and the evidence after it."""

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
)
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Document


def result_document(result: Result) -> Document:
    study, display = result.study, Display.of(result.study)
    evaluation = result.evaluation.main if result.evaluation else None
    is_check = result.status in ("pass", "fail")
    if evaluation is None:
        sections = [rules.conflicts(result), assumptions.demand(study, None)]
    else:
        scheduled = schedule(evaluation)
        bought, waste = purchases.sections(result, display), station.waste(evaluation, is_check)
        margins = rules.margins(evaluation, display)
        why = reasoning.section(result, display)
        network, pipe_list = piping.network(evaluation, display)
        sections = [
            rules.failures(evaluation, display),
            *([why, waste, margins, *bought] if is_check else [bought[0], why, *bought[1:], margins]),
            costs.savings(result, display),
            costs.section(evaluation, display),
            basis.calibration(study),
            rivals.section(result, display),
            network,
            station.section(evaluation, display),
            *[waste] * (not is_check),
            piping.pressure(evaluation, scheduled, display, in_terminal=is_check),
            station.fittings(scheduled),
            pipe_list,
            assumptions.demand(study, evaluation),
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
