"""Why this design and no other: the price of each rule, a design by hand, and the runners-up."""

from collections.abc import Iterator, Sequence

from optdesign.evaluation.comparison import Rival
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.evaluation.rules import RULES
from optdesign.reports.charts import Axis, LineChart, Series
from optdesign.reports.design import prices
from optdesign.reports.design.basis import net_note
from optdesign.reports.design.wording import compressors_of, rule_title
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block, Column, Paragraph, Section, Table
from optdesign.study.units import Kind

_UNPROVEN = "† The search for this design stopped early, so a cheaper one may exist."


def section(result: Result, display: Display) -> Section:
    return Section("Comparison with other designs", list(_blocks(result, display)))


def _blocks(result: Result, display: Display) -> Iterator[Block]:
    chosen, comparison = result.evaluation, result.comparison
    assert chosen
    if comparison.conventional:
        yield Paragraph(_conventional(comparison.conventional, display), terminal=True)
    yield Table(
        "Cost of each design criterion",
        [
            Column("Criterion"),
            Column("Adds", Kind.MONEY),
            Column("Share", Kind.RATIO, decimals=1),
            Column("Without it"),
        ],
        [
            (
                _flagged(RULES[r.name].priced_as or rule_title(r.name), r),
                -r.extra_cost,
                -r.extra_cost / (chosen.cost.total or 1),
                typeset(r.why),
            )
            for r in sorted(comparison.rule_prices, key=lambda rival: rival.extra_cost)
        ],
        note=_note(
            "The fall in life-cycle cost without that one criterion. These must not be added.", comparison.rule_prices
        ),
        terminal=True,
        terminal_note=True,
    )
    yield Table(
        "Alternatives",
        [
            Column("Compressors"),
            Column("Investment", Kind.MONEY, terminal=False),
            Column("Life-cycle cost", Kind.MONEY, terminal=False),
            Column("Extra cost", Kind.MONEY),
            Column("Why"),
        ],
        [
            (_flagged(compressors_of(r.evaluation.main), r), *_costs(r.evaluation)[::2], r.extra_cost, r.why)
            for r in comparison.alternatives
        ],
        note=_note(net_note("", result.study), comparison.alternatives),
        terminal=True,
        terminal_note=True,
    )
    yield prices.ranges(comparison.price_ranges)
    yield prices.matches(result.study)
    if comparison.capital_curve:
        yield _curve(result)
    money = [Column(title, Kind.MONEY) for title in ("Investment", "Running cost in year 1", "Life-cycle cost")]
    yield Table(
        "Investment against running cost",
        [Column("Compressors"), *money],
        [(_flagged(compressors_of(r.evaluation.main), r), *_costs(r.evaluation)) for r in comparison.capital_curve],
        note=_note(net_note("", result.study), comparison.capital_curve),
        terminal=True,
        terminal_note=True,
        terminal_rows=8,
    )


def _conventional(rival: Rival, display: Display) -> str:
    amount = display.about(abs(rival.extra_cost), Kind.MONEY)
    text = f"A conventional design costs {amount} {'more' if rival.extra_cost >= 0 else 'less'}. {rival.why}"
    return typeset(text)


def _curve(result: Result) -> LineChart:
    comparison = result.comparison
    assert result.evaluation
    groups = {
        "Lowest running cost for the investment": [rival.evaluation for rival in comparison.capital_curve],
        "Alternatives": [rival.evaluation for rival in comparison.alternatives],
        "Conventional design": [comparison.conventional.evaluation] if comparison.conventional else [],
        "This design": [result.evaluation],
    }
    series = [
        Series(
            label, [_costs(e)[0] for e in group], [_costs(e)[1] for e in group], "points" if index else "marked", colour
        )
        for index, ((label, group), colour) in enumerate(zip(groups.items(), (0, 7, 3, 1), strict=True))
        if group
    ]
    axes = Axis("Investment", Kind.MONEY), Axis("Running cost in year 1", Kind.MONEY)
    return LineChart("Investment against running cost", *axes, series)


def _costs(evaluation: Evaluated) -> tuple[float, float, float]:
    cost = evaluation.cost
    return cost.investment, float(cost.running_by_year[0]), cost.total


def _flagged(text: str, rival: Rival) -> str:
    return text if rival.proven else f"{text} †"


def _note(text: str, rivals: Sequence[Rival]) -> str:
    return text if all(rival.proven for rival in rivals) else f"{text} {_UNPROVEN}".strip()
