"""The report of `risk`."""

from collections.abc import Iterator

from optdesign.exploration.risk_result import RiskResult
from optdesign.exploration.wording import design_changes, station_text
from optdesign.reports.charts import Axis, BarChart, Bars, Histogram, Limit, Tornado
from optdesign.reports.design import assumptions, rules
from optdesign.reports.design.wording import rule_title, title_of
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block, Cell, Column, Document, Fact, Marked, Paragraph, Section, Table, Value
from optdesign.reports.what_if.sweep_labels import design_table, letter
from optdesign.study.units import Kind

_TITLE = "Compressed air: risk and sensitivity"
_COST = Axis("Life-cycle cost", Kind.MONEY)
_TERMINAL_CANDIDATES = 5


def risk_document(result: RiskResult) -> Document:
    study, display = result.study, Display.of(result.study)
    warnings = [typeset(warning) for warning in result.warnings]
    if not result.candidates:
        verdict = "No design was found for the study's own values, so there is no risk to weigh."
        sections = [rules.conflicts(result.base), assumptions.section(study)]
        return Document(study=study, title=_TITLE, verdict=verdict, tone="bad", sections=sections, warnings=warnings)
    return Document(
        study=study,
        title=_TITLE,
        verdict=_verdict(result, display),
        tone="bad" if not result.base.ok else "warn" if result.break_chance else "good",
        advisories=[typeset(advisory) for advisory in result.advisories],
        facts=_facts(result),
        sections=[
            Section("What moves the cost", list(_influences(result))),
            Section("Spread of cost", list(_spread(result))),
            Section("Chance of breaking a rule", list(_rules(result))),
            Section("Design of least regret", list(_regret(result, display))),
            Section("Uncertain inputs", [_ranges(result), _samples(result)]),
            assumptions.section(study),
        ],
        warnings=warnings,
    )


def _percent(share: float) -> str:
    """Never rounded to none or to all."""
    return f"{min(max(share * 100, 1), 99) if 0 < share < 1 else share * 100:.0f} %"


def _verdict(result: RiskResult, display: Display) -> str:
    own, best = result.candidates[0], result.ranked[0]
    low, high = (display.about(result.spread[mark], Kind.MONEY) for mark in ("p5", "p95"))
    text = f"Design A, {station_text(own.design)}, costs {low} to {high} in nine samples out of ten, and "
    text += f"breaks a rule in {_percent(own.break_chance)} of them." if own.break_chance else "breaks no rule in any."
    if best is own:
        rivals = "No candidate does better, and it is" if own.break_chance else "It is also"
        return f"{text} {rivals} the design of least regret."
    other = f"Design {letter(result.candidates.index(best))}, {station_text(best.design)},"
    if not best.break_chance:
        return f"{text} {other} has the least regret of the candidates that break no rule."
    chance = _percent(best.break_chance)
    return f"{text} {other} has the least regret of the candidates that break one least often, in {chance}."


def _facts(result: RiskResult) -> list[Fact]:
    chances, leading = result.rule_chances, max(result.influences, key=lambda each: each.total_order)
    facts = [
        Fact("Life-cycle cost", Value(result.base.cost["total"], Kind.MONEY), "at the study's own values"),
        Fact("Mean cost", Value(result.spread["mean"], Kind.MONEY), f"of {len(result.outcomes):,} samples"),
        Fact(
            "Chance of breaking a rule",
            _percent(result.break_chance or 0),
            f"most often {rule_title(next(iter(chances))).lower()}" if chances else "",
        ),
    ]
    if leading.total_order:
        facts.append(Fact("Largest share of variance", _percent(leading.total_order), leading.range.key))
    return facts


def _influences(result: RiskResult) -> Iterator[Block]:
    found, units = result.influences, result.study.units
    names = [
        f"{title_of(each.key.rpartition('.')[2])}, {each.text(each.low, units)} to {each.text(each.high, units)}"
        for each in (influence.range for influence in found)
    ]
    low, high = [each.at_low.total for each in found], [each.at_high.total for each in found]
    yield Tornado(
        "One input at a time",
        _COST,
        names,
        result.base.cost["total"],
        Bars("At its low", low),
        Bars("At its high", high),
        note="The design is held, and the other inputs are as the study has them.",
    )
    alone = [round(min(each.first_order, each.total_order), 2) for each in found]
    together = [round(each.total_order, 2) - first for each, first in zip(found, alone, strict=True)]
    yield BarChart(
        "Sobol indices",
        Axis("Share of the variance of cost", Kind.RATIO, from_zero=True),
        [each.range.key for each in found],
        [Bars("Alone", alone), Bars("With others", together)],
    )
    yield Table(
        "Sensitivity",
        [
            Column("Input"),
            Column("Cost at low", Kind.MONEY),
            Column("Cost at high", Kind.MONEY),
            Column("First-order index", Kind.RATIO, decimals=0, terminal=False),
            Column("Total index", Kind.RATIO, decimals=0),
            Column("Margin, ±", Kind.RATIO, decimals=0, terminal=False),
        ],
        [(i.range.key, i.at_low.total, i.at_high.total, i.first_order, i.total_order, i.margin) for i in found],
        note="An input's first-order index is the share of the variance that knowing it would remove. Its total "
        "index adds what it does together with others. The margin is that of the total index, at 95 %.",
        terminal=True,
    )


def _spread(result: RiskResult) -> Iterator[Block]:
    spread = result.spread
    limits = [Limit("At the study's own values", result.base.cost["total"]), Limit("Mean", spread["mean"])]
    yield Histogram("Life-cycle cost of design A", _COST, result.candidates[0].totals, limits)
    titles = {"p5": "5th percentile", "p50": "Median", "p95": "95th percentile", "mean": "Mean"}
    titles["std"] = "Standard deviation"
    yield Table("Spread", [Column(title, Kind.MONEY) for title in titles.values()], [[spread[key] for key in titles]])


def _rules(result: RiskResult) -> Iterator[Block]:
    rows = []
    for rule, chance in result.rule_chances.items():
        causes = [
            f"{side} {each.range.key}"
            for each in result.influences
            for side, priced in (("low", each.at_low), ("high", each.at_high))
            if rule in priced.broken
        ]
        is_always = result.base.evaluation and any(c.rule == rule and not c.ok for c in result.base.evaluation.checks)
        cause = "the study's own values" if is_always else " or ".join(causes) or "only inputs together"
        rows.append((rule_title(rule), chance, cause))
    if not rows:
        yield Paragraph(f"Design A keeps every rule in all {len(result.outcomes):,} samples.")
    columns = [Column("Rule"), Column("Chance", Kind.RATIO, decimals=1), Column("Broken by")]
    note = "The design is held with its set pressure, and each sample must meet the rules with all their allowances."
    yield Table("Broken rules", columns, rows, note=note, terminal=True)


def _regret(result: RiskResult, display: Display) -> Iterator[Block]:
    own, best = result.candidates[0], result.ranked[0]
    names = {each: letter(index) for index, each in enumerate(result.candidates)}
    if best is not own:
        extra, studies = best.investment - own.investment, (result.study, result.study)
        dearer = float(best.totals.mean() - own.totals.mean())
        yield Paragraph(
            f"From A to {names[best]}: {'; '.join(design_changes(own.design, best.design, studies))}. "
            f"That takes {display.about(abs(extra), Kind.MONEY)} {'more' if extra >= 0 else 'less'} to buy, and on "
            f"average {display.about(abs(dearer), Kind.MONEY)} {'more' if dearer >= 0 else 'less'} over its life.",
            terminal=True,
        )
    yield Table(
        "Candidates",
        [
            Column("Design"),
            Column("Best for", terminal=False),
            Column("Investment", Kind.MONEY),
            Column("Mean cost", Kind.MONEY),
            Column("Breaks a rule", Kind.RATIO, decimals=1),
            Column("Mean regret", Kind.MONEY, terminal=False),
            Column("Worst regret", Kind.MONEY),
        ],
        [
            (
                Marked(names[each], "strong" if each in (own, best) else ""),
                each.best_for,
                each.investment,
                float(each.totals.mean()),
                each.break_chance,
                each.mean_regret,
                each.max_regret,
            )
            for each in result.ranked
        ],
        note="Regret is what a design costs above the cheapest of these that keeps the rules in the same sample. It "
        "counts only where the design itself keeps them. Designs rank by their chance of breaking a rule, and then by "
        "their worst regret.",
        terminal=True,
        terminal_rows=_TERMINAL_CANDIDATES,
    )
    yield design_table({name: each.design for each, name in names.items()}, in_terminal=False)


def _ranges(result: RiskResult) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (
            each.key,
            *(Value(value, each.kind, 4) for value in (each.low, each.likeliest, each.high)),
            "uniform" if each.likeliest is None else "triangular",
            Marked("assumed", "warn") if each.assumed else "stated",
        )
        for each in result.ranges
    ]
    columns = [Column("Input"), *(Column(title, Kind.NUMBER) for title in ("Low", "Likeliest", "High"))]
    columns += [Column("Distribution", terminal=False), Column("Source", terminal=False)]
    note = f"The inputs are taken as independent, and drawn from a scrambled Sobol sequence with seed {result.seed}."
    return Table("Ranges", columns, rows, note=note, terminal=any(each.assumed for each in result.ranges))


def _samples(result: RiskResult) -> Table:
    columns = [Column(each.key, each.kind) for each in result.ranges]
    columns += [Column("Life-cycle cost", Kind.MONEY), Column("Broken rules")]
    rows: list[tuple[Cell, ...]] = [
        (*row, each.total, ", ".join(each.broken)) for row, each in zip(result.inputs, result.outcomes, strict=True)
    ]
    return Table("Samples", columns, rows, page=False)
