"""The commercial terms of a bid that deserve a question: prices, service, warranty, exclusions and remarks."""

import math
import re
from collections.abc import Iterator

from optdesign.exploration.bids.flag import Flag, money
from optdesign.exploration.bids.service import covered, serviced
from optdesign.inputs.findings import quoted
from optdesign.study.bid import Bid, ServiceContract
from optdesign.study.phrases import joined
from optdesign.study.study import Study

DOUBTS_OF_PRICE = ("price", "service", "exclusion", "remark")
"""The flags whose answers may change what the bidder is paid."""

_LEAST_SHARE_OF_USUAL_UPKEEP = 0.3
_LONGEST_USUAL_WARRANTY_YEARS = 5
_MAY_BE_UPKEEP = re.compile(r"servic|mainten|wartung|overhaul|\bparts\b|\bkits?\b|\bcare\b|warranty", re.IGNORECASE)


def commercial_flags(study: Study, bid: Bid) -> Iterator[Flag]:
    yield from (Flag("price", each.item, each.text) for each in bid.questions)
    for contract in bid.contracts:
        yield from (Flag("service", contract.name, text) for text in _contract_doubts(study, bid, contract))
    yield from _low_maintenance(study, bid)
    for offer in bid.of("compressors"):
        if (years := offer.equipment.warranty_years) > _LONGEST_USUAL_WARRANTY_YEARS:
            yield Flag(
                "service",
                offer.equipment.id,
                f"Its warranty is counted as {years} years of free maintenance. Ask whether it covers "
                "routine service. If it does not, take it out of the bid.",
            )
    for extra in bid.extras:
        if (extra.once > 0 or extra.yearly) and _MAY_BE_UPKEEP.search(extra.name):
            yield Flag(
                "service",
                extra.name,
                "This is counted on top of the maintenance. If it pays for routine maintenance, enter it as the "
                "service contract, so that it is counted once.",
            )
    for each in bid.exclusions:
        yield Flag("exclusion", each.name, "It is excluded, and no cost is counted for it. Add a price or an estimate.")
    for item, text in bid.remarks:
        yield Flag("remark", item, f'The bidder writes: "{text}". Check whether that changes the cost or the scope.')


def contract_text(study: Study, contract: ServiceContract) -> str:
    """Such as "2,400 USD a year for years 1 to 5"."""
    sums = [f"{money(study, contract.prepaid)} prepaid"] * bool(contract.prepaid)
    sums += [f"{money(study, contract.yearly)} a year"] * bool(contract.yearly)
    return f"{joined(sums) or 'no charge'}{f' for {years_text(contract.years)}' if contract.years else ', no term'}"


def years_text(years: range) -> str:
    return f"year {years[0]}" if len(years) == 1 else f"years {years[0]} to {years[-1]}"


def _contract_doubts(study: Study, bid: Bid, contract: ServiceContract) -> Iterator[str]:
    life, offers = study.economics.life_years, covered(bid, contract)
    if contract.wording:
        only = f" on the {joined(list(contract.covers))}" * bool(contract.covers)
        yield (
            f"From the words {quoted(contract.wording)}, this is read as a service contract{only}: "
            f"{contract_text(study, contract)}. Have the bidder confirm that."
        )
    if contract.is_advance and not contract.prepaid:
        yield "It is free but has no term, so the maintenance allowance applies. Ask how many years it covers."
    elif contract.is_advance:
        yield (
            f"The prepaid {money(study, contract.prepaid)} has no term, so it is set against the maintenance "
            "allowance, and counted once. Ask how many years it covers."
        )
    elif contract.years is None:
        yield (
            f"The contract has no term, so its {money(study, contract.yearly)} a year is counted to the end of year "
            f"{life}. Ask how long the price holds: after that the maintenance allowance applies."
        )
    if contract.prepaid and contract.yearly:
        yield "It has both a price at the start and a yearly price, and both are counted. Ask whether both are due."
    if contract.total:
        yield f"Its price of {money(study, contract.total)} is the sum of its yearly prices, and is counted once."
    if twice := [offer.equipment.id for offer in offers if offer.equipment.maintenance]:
        yield (
            f"Maintenance is priced both here and on {joined(twice)}. The contract is counted while it runs, and "
            "the items' own prices after it. Ask which applies."
        )
    elif not contract.covers and (own := [o.equipment.id for o in bid.offers if o.equipment.maintenance]):
        yield f"The maintenance priced on {joined(own)} is counted on top of this contract. Ask whether it is covered."
    for other in bid.contracts[: bid.contracts.index(contract)]:
        shared_years = set(other.years or range(1, life + 1)) & set(contract.years or range(1, life + 1))
        if shared_years and set(covered(bid, other)) & set(offers):
            yield f"It is added to {quoted(other.name)}, which runs at the same time. If it is an option, take it out."


def _low_maintenance(study: Study, bid: Bid) -> Iterator[Flag]:
    """What the compressors cost in a year that the bid prices, against the allowance."""
    economics, names, yearly, usual = study.economics, [], 0.0, 0.0
    for offer, unit in zip(bid.offers, serviced(bid, economics), strict=True):
        rates = [rate for year, rate in unit.cover.rates if year > unit.warranty_years]
        if offer.table == "compressors" and (rates or unit.maintenance is not None):
            mean = (unit.cover.prepaid + math.fsum(rates)) / len(rates) if rates else unit.maintenance or 0.0
            names.append(unit.id)
            yearly += offer.count * mean
            usual += offer.count * economics.maintenance * unit.price
    if yearly < _LEAST_SHARE_OF_USUAL_UPKEEP * usual:
        yield Flag(
            "service",
            ", ".join(names),
            f"Maintenance at {money(study, yearly)} a year is far below the allowance of {money(study, usual)}. "
            "Ask what it covers.",
        )
