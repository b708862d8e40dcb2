"""The report of `risk`."""

from collections.abc import Iterator

from optdesign.exploration.risk_result import Candidate, RiskResult
from optdesign.exploration.wording import design_changes, station_text
from optdesign.reports.charts import Axis, BarChart, Bars, Histogram, Limit, Tornado
from optdesign.reports.design import assumptions, rules
from optdesign.reports.design.basis import net, net_note
from optdesign.reports.design.wording import more_or_less, rule_title, span
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block, Cell, Column, Document, Fact, Marked, Paragraph, Section, Table, Value
from optdesign.reports.key_titles import key_phrase, key_title
from optdesign.reports.what_if.sweep_labels import design_table, letter
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind

_TITLE = "Compressed air: risk and sensitivity"
_COST = Axis("Life-cycle cost", Kind.MONEY)
_TERMINAL_CANDIDATES = 5


def risk_document(result: RiskResult) -> Document:
    study, display = result.study, Display.of(result.study)
    warnings = [typeset(warning) for warning in result.warnings]
    if not result.candidates:
        verdict = "No design was found for the study's own values, so no risk can be calculated."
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
            Section("Why", list(_why(result, display)), "summary"),
            Section("Effect of each input on the cost of design A", [_tornado(result)], "summary"),
            Section("Share of the uncertainty", list(_influences(result))),
            Section("Spread of cost", list(_spread(result))),
            Section("Chance of failing a criterion", list(_rules(result))),
            Section("Most robust design", list(_candidates(result))),
            Section("Uncertain inputs", [_ranges(result), _samples(result)], "appendix"),
            assumptions.section(study),
        ],
        warnings=warnings,
    )


def _percent(share: float) -> str:
    """Never rounded to none or to all."""
    return f"{min(max(share * 100, 1), 99) if 0 < share < 1 else share * 100:.0f} %"


def _verdict(result: RiskResult, display: Display) -> str:
    own, best = result.candidates[0], result.ranked[0]
    if best is own:
        return f"Design A, {station_text(own.design)}, is the most robust design found. It {_record(own)}."
    name, extra = letter(result.candidates.index(best)), more_or_less(best.investment - own.investment, display)
    return (
        f"The most robust design is {name}, {station_text(best.design)}: it {_record(best)}, and costs {extra} to "
        f"buy than design A. Design A, {station_text(own.design)}, {_record(own)}."
    )


def _record(candidate: Candidate) -> str:
    if candidate.break_chance:
        return f"fails a design criterion in {_percent(candidate.break_chance)} of the samples"
    return "meets all design criteria in every sample"


def _facts(result: RiskResult) -> list[Fact]:
    chances, leading = result.rule_chances, max(result.influences, key=lambda each: each.total_order)
    facts = [
        Fact(
            "Life-cycle cost",
            Value(result.base.cost["total"], Kind.MONEY),
            net("design A, at the study's values", result.study),
        ),
        Fact(
            "Mean cost",
            Value(result.spread["mean"], Kind.MONEY),
            net(f"design A, in {len(result.outcomes):,} samples", result.study),
        ),
        Fact(
            "Chance of failure",
            _percent(result.break_chance or 0),
            f"design A, most often on {rule_title(next(iter(chances))).lower()}" if chances else "design A",
        ),
    ]
    if leading.total_order:
        facts.append(Fact("Main uncertainty", _percent(leading.total_order), f"from {key_phrase(leading.range.key)}"))
    return facts


def _tornado(result: RiskResult) -> Tornado:
    found, display = result.influences, Display.of(result.study)
    names = [
        f"{key_title(each.key)}, {span(*(display.text(end, each.kind, 4) for end in (each.low, each.high)))}"
        for each in (influence.range for influence in found)
    ]
    low, high = [each.at_low.total for each in found], [each.at_high.total for each in found]
    return Tornado(
        "Effect of each input on the cost of design A",
        _COST,
        names,
        result.base.cost["total"],
        Bars("Low value", low),
        Bars("High value", high),
        note=net_note("One input changes at a time. The design and the other inputs stay the same.", result.study),
    )


def _influences(result: RiskResult) -> Iterator[Block]:
    found = result.influences
    alone = [round(min(each.first_order, each.total_order), 2) for each in found]
    together = [round(each.total_order, 2) - first for each, first in zip(found, alone, strict=True)]
    yield BarChart(
        "Share of the uncertainty",
        Axis("Share of the variance of cost", Kind.RATIO, from_zero=True),
        [key_title(each.range.key) for each in found],
        [Bars("Alone", alone), Bars("With others", together)],
    )
    yield Table(
        "Sensitivity",
        [
            Column("Input"),
            Column("Cost at low", Kind.MONEY),
            Column("Cost at high", Kind.MONEY),
            Column("Share alone", Kind.RATIO, decimals=0, terminal=False),
            Column("Total share", Kind.RATIO, decimals=0),
            Column("Margin, ±", Kind.RATIO, decimals=0, terminal=False),
        ],
        [
            (key_title(i.range.key), i.at_low.total, i.at_high.total, i.first_order, i.total_order, i.margin)
            for i in found
        ],
        note="The share alone is the variance of cost that knowing this input would remove. The total share "
        "adds its effect with other inputs. The margin is on the total, at 95 %. (Method: Sobol indices.)",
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
            f"{side} {key_phrase(each.range.key)}"
            for each in result.influences
            for side, priced in (("low", each.at_low), ("high", each.at_high))
            if rule in priced.broken
        ]
        is_always = result.base.evaluation and any(c.rule == rule and not c.ok for c in result.base.evaluation.checks)
        cause = "the study's own values" if is_always else " or ".join(causes) or "only inputs together"
        rows.append((rule_title(rule), chance, cause))
    if not rows:
        yield Paragraph(f"Design A meets all design criteria in all {len(result.outcomes):,} samples.")
    columns = [Column("Criterion"), Column("Chance", Kind.RATIO, decimals=1), Column("Cause")]
    note = "The design and its set pressure stay the same. Each sample must meet the criteria with all allowances."
    yield Table("Chance of failing a criterion", columns, rows, note=note, terminal=True)


def _why(result: RiskResult, display: Display) -> Iterator[Block]:
    own, best = result.candidates[0], result.ranked[0]
    low, high = (display.about(result.spread[mark], Kind.MONEY) for mark in ("p5", "p95"))
    text = f"In 90 % of the samples, the life-cycle cost of design A is between {low} and {high}."
    if failing := [f"{rule_title(rule).lower()} ({_percent(chance)})" for rule, chance in result.rule_chances.items()]:
        text += f" It fails on {abridged(failing)}."
    yield Paragraph(text, terminal=True)
    if best is not own:
        changes = "; ".join(design_changes(own.design, best.design, (result.study, result.study)))
        extra = more_or_less(float(best.totals.mean() - own.totals.mean()), display)
        name = letter(result.candidates.index(best))
        yield Paragraph(f"From A to {name}: {changes}. On average, {name} costs {extra} over its life.", terminal=True)


def _candidates(result: RiskResult) -> Iterator[Block]:
    own, best = result.candidates[0], result.ranked[0]
    names = {each: letter(index) for index, each in enumerate(result.candidates)}
    yield Table(
        "Candidates",
        [
            Column("Design"),
            Column("Best for", terminal=False),
            Column("Investment", Kind.MONEY),
            Column("Mean cost", Kind.MONEY),
            Column("Chance of failure", Kind.RATIO, decimals=1),
            Column("Mean extra cost", Kind.MONEY, terminal=False),
            Column("Worst extra cost", Kind.MONEY),
        ],
        [
            (
                Marked(names[each], "strong" if each in (own, best) else ""),
                _plain(each.best_for),
                each.investment,
                float(each.totals.mean()),
                each.break_chance,
                each.mean_regret,
                each.max_regret,
            )
            for each in result.ranked
        ],
        note=net_note(
            "The extra cost is over the cheapest of these designs that meets all design criteria in the same sample. "
            "It counts only where the design itself meets them. Designs are ranked by chance of failure, and then "
            "by their worst extra cost. (Method: minimax regret.)",
            result.study,
        ),
        terminal=True,
        terminal_rows=_TERMINAL_CANDIDATES,
    )
    yield design_table({name: each.design for each, name in names.items()}, result.study, in_terminal=False)


def _plain(best_for: str) -> str:
    """Such as "high electricity price", for "high economics.electricity_price"."""
    side, _, key = best_for.partition(" ")
    return f"{side} {key_phrase(key)}" if side in ("low", "high") else best_for


def _ranges(result: RiskResult) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (
            key_title(each.key),
            *(Value(value, each.kind, 4) for value in (each.low, each.likeliest, each.high)),
            "uniform" if each.likeliest is None else "triangular",
            Marked("assumed", "warn") if each.assumed else "stated",
        )
        for each in result.ranges
    ]
    columns = [Column("Input"), *(Column(title, Kind.NUMBER) for title in ("Low", "Most likely", "High"))]
    columns += [Column("Distribution", terminal=False), Column("Source", terminal=False)]
    note = f"The inputs are taken as independent, and drawn from a quasi-random sequence with seed {result.seed}."
    return Table("Ranges", columns, rows, note=note, terminal=any(each.assumed for each in result.ranges))


def _samples(result: RiskResult) -> Table:
    columns = [Column(each.key, each.kind) for each in result.ranges]
    columns += [Column("Life-cycle cost", Kind.MONEY), Column("Criteria not met")]
    rows: list[tuple[Cell, ...]] = [
        (*row, each.total, ", ".join(each.broken)) for row, each in zip(result.inputs, result.outcomes, strict=True)
    ]
    return Table("Samples", columns, rows, page=False)
