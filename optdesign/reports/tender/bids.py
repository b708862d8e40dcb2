"""The bid tabulation. The award comes first, then what to settle with the bidders, and then the evidence."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from optdesign.exploration.bids.negotiation import TOO_CLOSE
from optdesign.exploration.bids.result import Ranking
from optdesign.reports.design import assumptions
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Bullets, Column, Document, Paragraph, Section, Table
from optdesign.reports.tender import bids_summary as summary
from optdesign.reports.tender import bids_tables as tables
from optdesign.reports.tender.bids_wording import failure
from optdesign.reports.tender.spec_wording import MAINTENANCE_TERMS
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind


def bids_document(ranking: Ranking) -> Document:
    study, display = ranking.study, Display.of(ranking.study)
    zones = [offer.zone for bid in ranking.tender.bids for offer in bid.offers] if ranking.layout else ""
    digest = hashlib.sha256(f"{study.origin.digest}{ranking.tender.bids!r}{zones}".encode()).hexdigest()
    unread = [f"{e.bid}: {problem}" if e.bid else problem for e in ranking.unreadable for problem in e.problems]
    failures = [failure(each, display) for each in ranking.ranked if not each.priced.compliant]
    order = Bullets(list(_order_behind_the_winner(ranking, display)), terminal=True)
    return Document(
        study=replace(study, origin=replace(study.origin, digest=digest)),
        title="Compressed air: bid tabulation",
        verdict=" ".join(summary.verdict(ranking, display)),
        tone=summary.tone(ranking),
        advisories=[f"{ranking.winner}: {typeset(advisory)}" for advisory in ranking.advisories],
        facts=list(summary.facts(ranking)),
        sections=[
            Section("Ranking", [tables.ranks(ranking)], "summary"),
            Section("Why", [Bullets(list(summary.reasons(ranking, display)), terminal=True)], "summary"),
            Section("Not ranked: these cannot be read", [Bullets(unread, terminal=True)]),
            Section(
                "Bids that do not comply", [Bullets(failures, terminal=True)], "detail" if ranking.winner else "summary"
            ),
            Section("Pressure zones", list(tables.zones(ranking))),
            Section("Scope adjustments", [tables.adjustments(ranking, display)]),
            Section("Questions for the bidders", [_questions(ranking)]),
            Section("For negotiating", [tables.negotiation(ranking), order, *tables.mix(ranking, display)]),
            Section("Costs", [*tables.cost_chart(ranking), tables.costs(ranking)]),
            Section("The bids on one basis", [*tables.one_basis(ranking, display), tables.criteria(ranking)]),
            Section("Method", [Paragraph(text) for text in _method(ranking)], "appendix"),
            assumptions.section(study),
        ],
        warnings=[*summary.checks(ranking, display), *map(typeset, ranking.warnings)],
    )


def _order_behind_the_winner(ranking: Ranking, display: Display) -> Iterator[str]:
    share = display.text(TOO_CLOSE, Kind.RATIO)
    for ahead, behind in ranking.close_calls:
        if ahead != ranking.winner:
            yield f"{ahead} and {behind} are within {share} of each other, which is too close to call on cost alone."
    yield from summary.electricity(ranking, display, of_winner=False)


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
        "the hottest day. A bid that fails a design criterion is priced at its best design with only that "
        "criterion relaxed, and ranks behind those that comply."
    )
    if ranking.layout:
        yield (
            "Every figure is for the whole plant, on one layout of pressure zones. Each zone is designed first, for "
            "its own least cost, and then the main for what the zones take from it."
        )
    share = Display.of(ranking.study).text
    yield (
        f"Installation is {share(economics.installation, Kind.RATIO)} of the equipment's price, and the maintenance "
        f"allowance is {share(economics.maintenance, Kind.RATIO)} of it a year. {MAINTENANCE_TERMS} Other lines count "
        "at their price."
    )
    for code in sorted({code for bid in ranking.tender.bids for code in bid.currencies}):
        names = abridged([bid.name for bid in ranking.tender.bids if code in bid.currencies], 12)
        yield f"Prices of {names} are converted at 1 {code} = {economics.exchange_rates[code]:g} {economics.currency}."
