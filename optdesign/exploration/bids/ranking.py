"""A whole tender, from its files to its ranking."""

from optdesign.exploration.bids import negotiation
from optdesign.exploration.bids.cures import cheapest_cure
from optdesign.exploration.bids.flags import flags_of
from optdesign.exploration.bids.layout import layout_of
from optdesign.exploration.bids.mix import best_mix
from optdesign.exploration.bids.placing import placed
from optdesign.exploration.bids.pricing import Priced, price_bid
from optdesign.exploration.bids.result import Ranked, Ranking
from optdesign.exploration.bids.searches import Searches
from optdesign.exploration.running.monitor import Monitor
from optdesign.inputs.bids.tender import Bids, read_tender
from optdesign.inputs.text.names import natural
from optdesign.study.bid import Tender
from optdesign.study.study import Study

_PRICING = "Pricing the bids"


def rank_bids(study: Study, bids: Bids | Tender, gap: float, time_limit: float, monitor: Monitor) -> Ranking:
    """See `optdesign.rank_bids`. `gap` is that of the catalog optimum and the best mix."""
    tender = bids if isinstance(bids, Tender) else read_tender(bids, study)
    searches = Searches(gap, time_limit, monitor)
    monitor.begin("Searching for the catalog optimum")
    optimum = searches.run(study, gap)
    layout = layout_of(searches, study, optimum.evaluation, tender.bids)
    tender = placed(tender, study, layout)
    needs_compressors = any(offer.table == "compressors" for bid in tender.bids for offer in bid.in_zone(""))
    priced, out_of_time = [], set()
    monitor.begin(_PRICING, len(tender.bids))
    for bid in tender.bids:
        cut_short = searches.cut_short
        priced.append(price_bid(searches, study, layout, bid, needs_compressors))
        out_of_time |= {bid.name} if searches.cut_short > cut_short else set()
        monitor.count(_PRICING, len(priced), len(tender.bids))
    priced.sort(key=_place)
    compliant = [each for each in priced if each.compliant]

    monitor.begin("Finding questions and costs to comply")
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
    monitor.begin("Trying other electricity prices")
    switches = negotiation.electricity_switches(searches, study, compliant)
    monitor.begin("Searching for the best mix")
    mix = best_mix(searches, study, layout, tender.bids)
    return Ranking(
        study=study,
        tender=tender,
        layout=layout,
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
