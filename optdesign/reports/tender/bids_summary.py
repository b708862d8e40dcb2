"""Page one of the bid tabulation: the recommendation, its cost, why, and what to check."""

from collections.abc import Iterator

from optdesign.exploration.bids.commercial import DOUBTS_OF_PRICE
from optdesign.exploration.bids.flags import DOUBTS_OF_POWER
from optdesign.exploration.bids.negotiation import TOO_CLOSE, WIDEST_PRICE_FACTOR
from optdesign.exploration.bids.result import Ranked, Ranking
from optdesign.reports.design.wording import compressors_of, more_or_less
from optdesign.reports.display import Display
from optdesign.reports.document import Fact, Tone, Value
from optdesign.reports.tender.bids_wording import breach, cost_title, failed, lacking
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind

_MOST_NAMED = 3
_COSTS = {
    "equipment and installation": ("capital", "replacement", "residual"),
    "energy": ("energy", "demand_charge", "heat_recovery", "carbon"),
    "maintenance": ("maintenance",),
}


def verdict(ranking: Ranking, display: Display) -> Iterator[str]:
    first, runner_up = ranking.ranked[0], _runner_up(ranking)
    if not ranking.winner:
        is_open = any(each.is_undecided for each in ranking.ranked)
        yield (
            "No bid was shown to comply in the time allowed."
            if is_open
            else "No bid complies with the design criteria."
        )
        yield from _nearest_to_complying(ranking, display)
    else:
        price, cost = (display.about(amount, Kind.MONEY, 4) for amount in (first.priced.bid.price, first.priced.total))
        title = cost_title(ranking.study).lower()
        yield f"Recommended: {first.name}, at a price of {price}."
        if runner_up:
            lead = display.about(runner_up.priced.total - first.priced.total, Kind.MONEY)
            yield f"Of the bids that comply it has the lowest {title}: {cost}, or {lead} less than {runner_up.name}."
        else:
            yield f"It is the only bid that complies, with a {title} of {cost}."
        yield from _cautions(ranking)
    if count := len(ranking.unreadable):
        names = abridged([each.bid or each.file for each in ranking.unreadable])
        yield f"The ranking is incomplete: {names} cannot be read, and {'is' if count == 1 else 'are'} left out."


def tone(ranking: Ranking) -> Tone:
    return "bad" if not ranking.winner else "warn" if ranking.unreadable or any(_cautions(ranking)) else "good"


def facts(ranking: Ranking) -> Iterator[Fact]:
    first, ranked = ranking.ranked[0], ranking.ranked
    if ranking.winner and (cost := first.priced.cost):
        years = ranking.study.economics.life_years
        adjusted = ", scope adjustments" * bool(first.priced.adjustments)
        piping = " and piping" * bool(ranking.study.pipes)
        yield Fact("Bid price", Value(first.priced.bid.price, Kind.MONEY, 4), first.name)
        yield Fact("Investment", Value(cost.investment, Kind.MONEY, 4), f"with installation{adjusted}{piping}")
        yield Fact(cost_title(ranking.study), Value(cost.total, Kind.MONEY, 4), f"present value over {years} years")
    complying = [each for each in ranked if each.priced.compliant]
    notes = [f"{each.name} has {lacking(each.priced)}" for each in complying if each.priced.missing_scope]
    label, count = "Bids that comply" + " as offered" * bool(notes), len(complying) - len(notes)
    if len(notes) > _MOST_NAMED:
        notes[_MOST_NAMED - 1 :] = [f"{len(notes) - _MOST_NAMED + 1} more have incomplete scope"]
    notes += [f"{len(ranking.unreadable)} more cannot be read"] * bool(ranking.unreadable)
    yield Fact(label, f"{count} of {len(ranked)}", "; ".join(notes))


def reasons(ranking: Ranking, display: Display) -> Iterator[str]:
    """Why the winner wins."""
    winner = ranking.ranked[0]
    if not (ranking.winner and winner.priced.evaluation):
        return
    yield f"{winner.name} meets all design criteria with {compressors_of(winner.priced.evaluation)}."
    if runner_up := _runner_up(ranking):
        yield f"Compared with {runner_up.name}, the next best, it costs {_difference(winner, runner_up, display)}."
    whole = [each for each in ranking.ranked if not any(check.rule == "scope" for check in each.priced.broken)]
    cheapest = min(whole, key=lambda each: each.priced.bid.price)
    if (priced := cheapest.priced).bid.price < winner.priced.bid.price:
        faults = [f"has {lacking(priced)}"] if priced.missing_scope else []
        if priced.compliant:
            faults.append(f"costs {more_or_less(priced.total - winner.priced.total, display)} over its life")
        else:
            faults.append(f"fails on {failed(priced)}" if priced.broken else "could not be priced")
        price = display.about(priced.bid.price, Kind.MONEY, 4)
        yield f"{cheapest.name} has the lowest price, {price}, but {abridged(faults)}."
    if ranking.tolerance and ranking.tolerance.survives:
        yield f"{_at_tolerance(ranking, display)} It still wins."
    now = ranking.study.economics.electricity_price_per_j
    if now and runner_up and not any(switch.passes == winner.name for switch in ranking.switches):
        low, high = (display.text(now * WIDEST_PRICE_FACTOR**power, Kind.ENERGY_PRICE) for power in (-1, 1))
        yield f"No electricity price from {low} to {high} was found at which another bid wins."


def checks(ranking: Ranking, display: Display) -> Iterator[str]:
    """What could change the award, the most pressing first."""
    if not ranking.winner:
        return
    winner = ranking.ranked[0]
    yield from _questions_of_price(winner)
    if count := len({flag.text for flag in winner.flags if flag.flag not in DOUBTS_OF_PRICE}):
        questions = f"{count} technical questions" if count > 1 else "technical question"
        yield f"Settle the {questions} for {winner.name} before the award."
    if (tolerance := ranking.tolerance) and not tolerance.survives:
        passed = f"{abridged(tolerance.passed_by)} would then cost less, as bid. " * bool(tolerance.passed_by)
        yield f"{_at_tolerance(ranking, display)} {passed}Ask for guaranteed figures."
    yield from electricity(ranking, display, of_winner=True)
    for each in ranking.ranked:
        if each.cure and each.cure.keeps_compressors and each.cure.evaluation.cost.total < winner.priced.total:
            yield f"Made to comply, {each.name} would cost less than {winner.name}. Consider asking it to bid again."
    for each in ranking.ranked[1:]:
        if each.priced.compliant:
            yield from _questions_of_price(each)


def _questions_of_price(each: Ranked) -> Iterator[str]:
    items: dict[str, list[str]] = {}
    for flag in each.flags:
        if flag.flag in DOUBTS_OF_PRICE:
            items.setdefault(flag.text, []).append(flag.item)
    return (f"{', '.join(filter(None, [each.name, *names]))}: {text}" for text, names in items.items())


def electricity(ranking: Ranking, display: Display, of_winner: bool) -> Iterator[str]:
    """The prices of electricity that change the winner, or else those that change only the order behind it."""
    now = ranking.study.economics.electricity_price_per_j
    for switch in ranking.switches:
        if (switch.passes == ranking.winner) == of_winner:
            price, stated = (display.text(each, Kind.ENERGY_PRICE) for each in (switch.price_per_j, now))
            outcome = "wins" if of_winner else f"costs less than {switch.passes}"
            side = "above" if switch.price_per_j > now else "below"
            yield f"With electricity {side} {price}, {switch.bid} {outcome}. The study has {stated}."


def _runner_up(ranking: Ranking) -> Ranked | None:
    return next((each for each in ranking.ranked[1:2] if each.priced.compliant), None)


def _cautions(ranking: Ranking) -> Iterator[str]:
    winner = ranking.ranked[0]
    if any(ahead == winner.name for ahead, _ in ranking.close_calls):
        yield f"That is within {100 * TOO_CLOSE:g} %, and too close to call on cost alone."
    if winner.priced.missing_scope:
        rest = "the cost lacks what is excluded" if winner.priced.bid.exclusions else "the cost includes an estimate"
        yield f"Its scope is incomplete: it has {lacking(winner.priced)}, and {rest}."
    if items := list(dict.fromkeys(question.item for question in winner.priced.bid.questions)):
        questions = "questions" if items[1:] else "question"
        yield f"Its price is in doubt: settle the {questions} on {abridged(items)} first."
    if any(flag.flag in DOUBTS_OF_POWER for flag in winner.flags):
        yield "Its figures for power are in doubt: settle the questions on them first."


def _nearest_to_complying(ranking: Ranking, display: Display) -> Iterator[str]:
    costs = [(e.cure.evaluation.cost.total, e.name) for e in ranking.ranked if e.cure and e.cure.keeps_compressors]
    if costs:
        total, name = min(costs)
        yield f"Made to comply, {name} would cost the least: {display.about(total, Kind.MONEY, 4)} over its life."


def _difference(winner: Ranked, rival: Ranked, display: Display) -> str:
    assert winner.priced.cost and rival.priced.cost
    ours, theirs = winner.priced.cost.lines, rival.priced.cost.lines
    more = {what: sum(ours[line] - theirs[line] for line in lines) for what, lines in _COSTS.items()}
    parts = [
        f"{more_or_less(more[what], display)} in {what}"
        for what in sorted(more, key=more.__getitem__)
        if round(more[what])
    ]
    return abridged(parts) or "the same"


def _at_tolerance(ranking: Ranking, display: Display) -> str:
    assert ranking.tolerance
    winner, worst = ranking.ranked[0], ranking.tolerance.worst
    more = more_or_less(worst.total - winner.priced.total, display)
    opening = f"If its compressors only just pass their acceptance test, {winner.name} costs {more}"
    return " ".join([opening + (" and fails." if worst.broken else "."), *(breach(c, display) for c in worst.broken)])
