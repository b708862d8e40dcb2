"""A whole tender, from its files to its ranking."""

from collections.abc import Callable

from optdesign.exploration.bids import negotiation
from optdesign.exploration.bids.cures import cheapest_cure
from optdesign.exploration.bids.flags import flags_of
from optdesign.exploration.bids.pricing import Priced, price_bid
from optdesign.exploration.bids.result import Ranked, Ranking
from optdesign.exploration.bids.searches import Searches
from optdesign.inputs.bids.tender import Bids, read_tender
from optdesign.inputs.text.names import natural
from optdesign.study.bid import Tender
from optdesign.study.study import Study


def rank_bids(
    study: Study,
    bids: Bids | Tender,
    gap: float = 0.001,
    time_limit: float = 60,
    progress: Callable[[str], None] = lambda _: None,
) -> Ranking:
    """Rank a table of bids, or several tables and returned forms: compliant ones first, by life-cycle cost.

    `gap` is that of the catalog optimum and the best mix, and `time_limit` holds for each search. A bid that
    cannot be read is listed in the result's `unreadable`. If none can be, `InputError` is raised.
    """
    tender = bids if isinstance(bids, Tender) else read_tender(bids, study)
    searches = Searches(gap, time_limit)
    progress("the catalog optimum")
    optimum = searches.run(study, gap)
    needs_compressors = any(bid.of("compressors") for bid in tender.bids)
    priced, out_of_time = [], set()
    for number, bid in enumerate(tender.bids, 1):
        progress(f"bid {number} of {len(tender.bids)}")
        cut_short = searches.cut_short
        priced.append(price_bid(searches, study, bid, needs_compressors))
        out_of_time |= {bid.name} if searches.cut_short > cut_short else set()
    priced.sort(key=_place)
    compliant = [each for each in priced if each.compliant]

    progress("cures and questions")
    ranked = tuple(
        Ranked(
            rank=rank,
            priced=each,
            flags=tuple(flags_of(searches, study, each, optimum.evaluation)),
            cure=None if each.compliant else cheapest_cure(searches, each),
            winning_price=negotiation.winning_price(study, each, priced),
            out_of_time=each.bid.name in out_of_time,
        )
        for rank, each in enumerate(priced, 1)
    )
    progress("other prices of electricity")
    switches = negotiation.electricity_switches(searches, study, compliant)
    progress("the best mix")
    mix = negotiation.best_mix(searches, study, tender.bids)
    return Ranking(
        study=study,
        tender=tender,
        ranked=ranked,
        optimum=optimum,
        close_calls=tuple(negotiation.close_calls(compliant)),
        switches=tuple(switches),
        tolerance=negotiation.at_tolerance(study, compliant) if compliant else None,
        mix=mix,
        searches_cut_short=searches.cut_short,
    )


def _place(priced: Priced) -> tuple[object, ...]:
    """A part's cost is mostly the catalog's, and a cost that rests on an impossible claim means nothing."""
    broken = {check.rule for check in priced.broken}
    doubts = not priced.compliant, "physics" in broken, "scope" in broken
    return *doubts, round(priced.total, 2), natural(priced.bid.name)
