"""Why the design is as it is, in the few lines that page one has for it."""

from collections.abc import Iterator

from optdesign.evaluation.comparison import Rival
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.result import Result
from optdesign.reports.design.wording import compressors_of, criteria_of
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Bullets, Section
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind


def section(result: Result, display: Display) -> Section:
    """A design that fails has its failures on page one instead."""
    reasons = list(_reasons(result, display)) if result.ok else []
    title = "Main findings" if result.status == "pass" else "Why this design"
    return Section(title, [Bullets(reasons, terminal=True)], "summary")


def _reasons(result: Result, display: Display) -> Iterator[str]:
    evaluation, comparison = result.evaluation, result.comparison
    assert evaluation
    if result.savings and (failures := result.savings.baseline.failures):
        yield (
            f"The existing plant fails on {abridged(criteria_of(failures), 6)}. "
            "Part of the investment fixes that, and earns no saving."
        )
    if result.undivided_cost and (saving := result.undivided_cost - evaluation.cost.total) > 0:
        share = display.text(saving / result.undivided_cost, Kind.RATIO, 2)
        yield f"Pressure zones save {display.about(saving, Kind.MONEY)}, or {share}, against one pressure for all."
    yield from (part.about_zone(_capacity(part, display)) for part in evaluation.parts if not part.is_regulated)
    if result.pressure:
        yield typeset(result.pressure.text)
    if (cost := evaluation.cost).total > 0:
        energy, investment = (
            display.text(share / cost.total, Kind.RATIO, 2)
            for share in (cost.lines["energy"] + cost.lines["demand_charge"], cost.investment)
        )
        before = " (before the credit for heat recovery)" * bool(cost.lines["heat_recovery"])
        yield f"Electricity{before} is {energy} of the life-cycle cost, and the investment is {investment}."
    if rival := min(comparison.alternatives, key=lambda each: each.extra_cost, default=None):
        yield f"The next best choice of compressors, {compressors_of(rival.evaluation)}, {_costs(rival, display)}."
    if rival := comparison.conventional:
        fails = f", and fails on {abridged(criteria_of(rival.evaluation.failures))}" * (not rival.evaluation.ok)
        yield f"A conventional design, by rules of thumb, {_costs(rival, display)}{fails}."
    if result.searched:
        yield f"The search covered {abridged(result.searched, 9)}."


def _capacity(evaluation: Evaluation, display: Display) -> str:
    firm, needed = (display.text(flow, Kind.FLOW) for flow in (evaluation.firm_m3_s, evaluation.intake_m3_s))
    spares = evaluation.study.rules.spare_compressors
    served = "the zone" if evaluation.zone else "the plant"
    firm += " within its duty limit" * any(unit.duty < 1 for unit in evaluation.units)
    if not spares:
        return f"The station delivers {firm}, and {served} needs {needed}. No spare compressor is required."
    largest = "the largest compressor" if spares == 1 else f"the {spares} largest compressors"
    return f"With {largest} out of service, the station delivers {firm}. {served.capitalize()} needs {needed}."


def _costs(rival: Rival, display: Display) -> str:
    amount = display.about(abs(rival.extra_cost), Kind.MONEY)
    return f"costs {amount} {'more' if rival.extra_cost >= 0 else 'less'} over its life"
