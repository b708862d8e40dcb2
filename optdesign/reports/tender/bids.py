"""The bid tabulation. The award comes first, then what could change it, and then the evidence."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from optdesign.evaluation.checks import Check
from optdesign.exploration.bids.flags import DOUBTS_OF_POWER
from optdesign.exploration.bids.negotiation import TOO_CLOSE, WIDEST_PRICE_FACTOR
from optdesign.exploration.bids.result import Ranked, Ranking
from optdesign.reports.design import assumptions
from optdesign.reports.design.wording import listed, rule_title
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Bullets, Column, Document, Fact, Paragraph, Section, Table, Value
from optdesign.reports.tender import bids_tables as tables
from optdesign.study.units import Kind


def bids_document(ranking: Ranking) -> Document:
    study, display = ranking.study, Display.of(ranking.study)
    digest = hashlib.sha256(f"{study.origin.digest}{ranking.tender.bids!r}".encode()).hexdigest()
    unread = [f"{e.bid}: {problem}" if e.bid else problem for e in ranking.unreadable for problem in e.problems]
    failures = [_failure(each, display) for each in ranking.ranked if not each.priced.compliant]
    doubts = list(_doubts(ranking, display))
    return Document(
        study=replace(study, origin=replace(study.origin, digest=digest)),
        title="Compressed air: tabulation of bids",
        verdict=" ".join(_verdict(ranking, display)),
        tone="bad" if not ranking.winner else "warn" if unread or any(_cautions(ranking)) else "good",
        advisories=[f"{ranking.winner}: {advisory}" for advisory in ranking.advisories],
        facts=list(_facts(ranking, display)),
        sections=[
            Section("Not ranked: these cannot be read", [Bullets(unread, terminal=True)]),
            Section("Ranking", [tables.ranks(ranking), *tables.cost_chart(ranking)]),
            Section("Why some do not comply", [Bullets(failures, terminal=True)]),
            Section("How sure the award is", [Bullets(doubts, terminal=True)]),
            Section("For negotiating", [tables.negotiation(ranking), *tables.mix(ranking, display)]),
            Section("Priced in", [tables.adjustments(ranking, display)]),
            Section("Questions for the bidders", [_questions(ranking)]),
            Section("The bids on one basis", [*tables.one_basis(ranking, display)]),
            Section("Costs and rules", [tables.costs(ranking), tables.rules(ranking)]),
            Section("Method", [Paragraph(text) for text in _method(ranking)]),
            assumptions.section(study),
        ],
        warnings=[typeset(warning) for warning in ranking.warnings],
    )


def _verdict(ranking: Ranking, display: Display) -> Iterator[str]:
    first, *others = ranking.ranked
    if not ranking.winner:
        is_open = any(each.out_of_time and not each.priced.evaluation for each in ranking.ranked)
        yield (
            "No bid was shown to comply in the time allowed." if is_open else "No bid complies with the study's rules."
        )
    else:
        cost = display.about(first.priced.total, Kind.MONEY, 4)
        if others and others[0].priced.compliant:
            lead = display.about(others[0].priced.total - first.priced.total, Kind.MONEY)
            yield f"{first.name} has the least life-cycle cost: {cost}, which is {lead} less than {others[0].name}."
        else:
            yield f"{first.name} is the only compliant bid, at {cost} over its life."
        yield from _cautions(ranking)
    if count := len(ranking.unreadable):
        names = listed([each.bid or each.file for each in ranking.unreadable])
        yield f"The ranking is incomplete: {names} cannot be read, and {'is' if count == 1 else 'are'} left out."


def _cautions(ranking: Ranking) -> Iterator[str]:
    if any(ahead == ranking.winner for ahead, _ in ranking.close_calls):
        yield "That is too close to call."
    if any(flag.flag in DOUBTS_OF_POWER for flag in ranking.ranked[0].flags):
        yield "Its figures for power are in doubt: settle the questions on them first."


def _facts(ranking: Ranking, display: Display) -> Iterator[Fact]:
    first, ranked = ranking.ranked[0], ranking.ranked
    if ranking.winner:
        years = ranking.study.economics.life_years
        yield Fact("Life-cycle cost", Value(first.priced.total, Kind.MONEY, 4), f"{first.name}, over {years} years")
        yield Fact("Its price", Value(first.priced.bid.price, Kind.MONEY, 4), "before installation and pipes")
        whole = [each for each in ranked if not any(check.rule == "scope" for check in each.priced.broken)]
        cheapest = min(whole, key=lambda each: each.priced.bid.price)
        if cheapest.priced.bid.price < first.priced.bid.price:
            fault = "which does not comply"
            if cheapest.priced.compliant:
                fault = f"{display.about(cheapest.priced.total - first.priced.total, Kind.MONEY)} dearer to own"
            yield Fact("Lowest price", Value(cheapest.priced.bid.price, Kind.MONEY, 4), f"{cheapest.name}, {fault}")
    unread = f"and {len(ranking.unreadable)} unreadable" if ranking.unreadable else ""
    yield Fact("Compliant", f"{sum(each.priced.compliant for each in ranked)} of {len(ranked)}", unread)


def _failure(each: Ranked, display: Display) -> str:
    if each.priced.evaluation is None:
        cause = "The time limit passed" if each.out_of_time else "No design works with its equipment"
        return f"{each.name}. {cause}, so it has no cost."
    sentences = [f"{each.name}.", *(_breach(check, display) for check in each.priced.broken)]
    if each.cure and each.cure_cost:
        now, in_all = (_more(amount, display) for amount in each.cure_cost)
        total = display.about(each.cure.evaluation.cost.total, Kind.MONEY, 4)
        sentences.append(
            f"Cure: {each.cure.text}. That is {now} at the start and {in_all} over its life, {total} in all."
        )
    elif not any(check.rule in ("physics", "scope") for check in each.priced.broken):
        sentences.append("No added or swapped item was found that cures this.")
    return " ".join(sentences)


def _breach(check: Check, display: Display) -> str:
    if check.rule == "scope":
        return "It offers no compressors, so it counts only toward the best mix."
    for digits in range(3, 9):
        value, limit = (display.text(number, check.kind, digits) for number in (check.value, check.limit))
        if value != limit:
            break
    if check.rule == "physics":
        return f"Beyond physics: {check.where} claims {value}, and no machine could take less than {limit}."
    if check.rule == "oil_free":
        return f"The study needs oil-free compressors, which {listed(check.failing)} is not."
    place = "" if check.where in ("station", "storage", "investment") else f" ({check.where})"
    by = ""
    if check.kind not in (Kind.COUNT, Kind.TEMPERATURE) and check.margin > -10:
        by = f", {display.text(-check.margin, Kind.RATIO, 2)} {'over' if check.is_ceiling else 'short'}"
    bound = f"at most {limit} is allowed" if check.is_ceiling else f"{limit} is needed"
    return f"{rule_title(check.rule)}{place}: {value} where {bound}{by}."


def _more(amount: float, display: Display) -> str:
    return f"{display.about(abs(amount), Kind.MONEY)} {'more' if amount >= 0 else 'less'}"


def _doubts(ranking: Ranking, display: Display) -> Iterator[str]:
    if not (tolerance := ranking.tolerance):
        return
    winner, share = ranking.ranked[0], display.text(TOO_CLOSE, Kind.RATIO)
    for ahead, behind in ranking.close_calls:
        yield f"{ahead} and {behind} are within {share} of each other, which is too close to call on cost alone."
    worst = tolerance.worst
    outcome = "It still wins." if tolerance.survives else ""
    if tolerance.passed_by:
        outcome = f"{listed(tolerance.passed_by)} would then cost less, as bid, so ask for guaranteed figures."
    yield " ".join(
        [
            f"With the least flow and the most power that pass an acceptance test, {winner.name} costs "
            f"{_more(worst.total - winner.priced.total, display)}.",
            *(_breach(check, display) for check in worst.broken),
            outcome,
        ]
    ).strip()

    now = ranking.study.economics.electricity_price_per_j
    stated = display.text(now, Kind.ENERGY_PRICE).split()[0]
    for switch in ranking.switches:
        side, price = (
            "above" if switch.price_per_j > now else "below",
            display.text(switch.price_per_j, Kind.ENERGY_PRICE),
        )
        what = "and wins" if switch.passes == winner.name else "but the winner stays"
        yield (
            f"With electricity {side} {price} (the study has {stated}), {switch.bid} costs less than {switch.passes}, "
            f"{what}."
        )
    if now and not ranking.switches and sum(each.priced.compliant for each in ranking.ranked) > 1:
        low, high = (display.text(now * WIDEST_PRICE_FACTOR**power, Kind.ENERGY_PRICE) for power in (-1, 1))
        yield f"No change of order was found at electricity prices from {low} to {high}."
    for each in ranking.ranked:
        if each.cure and each.cure.keeps_compressors and each.cure.evaluation.cost.total < winner.priced.total:
            yield f"Once cured, {each.name} would cost less than {winner.name}. Consider asking it to bid again."


def _questions(ranking: Ranking) -> Table:
    """One question that holds for several items of a bid is asked once."""
    items: dict[tuple[str, str], list[str]] = {}
    for each in ranking.ranked:
        for flag in each.flags:
            items.setdefault((each.name, flag.text), []).append(flag.item)
    rows = [(bid, ", ".join(names), text) for (bid, text), names in items.items()]
    columns = [Column("Bid"), Column("Item"), Column("Question")]
    return Table("Questions for the bidders", columns, rows, grouped=True, terminal=True)


def _method(ranking: Ranking) -> Iterator[str]:
    economics = ranking.study.economics
    yield (
        "Each bid's equipment runs as offered, at the set pressure and with the pipe sizes that suit it best. Flows "
        "are restated as free air at the site, power is scaled from its rating pressure, and dryers are derated to "
        "the hottest day. A bid that breaks a rule is priced at its best design with only that rule eased."
    )
    yield (
        "Installation is the study's share of the equipment's price. Maintenance is the bid's own figure or service "
        "contract, or else the study's share, and starts when the warranty ends. Other lines count at their price."
    )
    for code in sorted({code for bid in ranking.tender.bids for code in bid.currencies}):
        names = listed([bid.name for bid in ranking.tender.bids if code in bid.currencies], 12)
        yield f"Prices of {names} are converted at 1 {code} = {economics.exchange_rates[code]:g} {economics.currency}."
