"""Service contracts. Each year of an item's maintenance is paid once: by warranty, contract or allowance."""

import math
from collections.abc import Sequence
from dataclasses import replace

from optdesign.study.bid import KINDS, Bid, Offer, ServiceContract
from optdesign.study.economics import Economics
from optdesign.study.equipment import Cover, Equipment


def serviced(bid: Bid, economics: Economics) -> list[Equipment]:
    """A bid's items, each with its share of the contracts that cover it.

    So each item's warranty counts, and a further unit bears its share.
    """
    items = {offer: offer.equipment for offer in bid.offers}
    for contract in sorted(bid.contracts, key=lambda contract: contract.is_advance):
        offers = covered(bid, contract)
        for offer in offers:
            if items[offer].maintenance == 0:  # "in the contract", which is no promise for the years after it
                items[offer] = replace(items[offer], maintenance=None)
        left = _left_by_advance(contract, [(items[o], o.count) for o in offers], economics)
        for offer in offers:
            item, share = items[offer], share_of(offer, offers)
            rates = dict(item.cover.rates)
            for year in contract.years or range(1, economics.life_years + 1):
                if contract.is_advance:
                    rates.setdefault(year, left * item.upkeep(economics.maintenance))
                else:
                    rates[year] = rates.get(year, 0.0) + contract.yearly * share
            prepaid = item.cover.prepaid + contract.prepaid * share
            items[offer] = replace(item, cover=Cover(prepaid, tuple(sorted(rates.items()))))
    return list(items.values())


def covered(bid: Bid, contract: ServiceContract) -> list[Offer]:
    """The items that price no maintenance of their own. If no machine is among them, it is a second price for all."""
    offers = [offer for offer in bid.offers if offer.kind in (contract.covers or KINDS)]
    unpriced = [offer for offer in offers if not offer.equipment.maintenance]
    has_machine = any(offer.table not in ("receivers", "regulators") for offer in unpriced)
    return unpriced if has_machine else offers


def share_of(offer: Offer, offers: Sequence[Offer]) -> float:
    """One unit's share of some offers, by price."""
    whole = math.fsum(each.equipment.price * each.count for each in offers)
    return offer.equipment.price / whole if whole else 1 / sum(each.count for each in offers)


def _left_by_advance(contract: ServiceContract, items: list[tuple[Equipment, int]], economics: Economics) -> float:
    """The share of the allowance that is still to pay, once a sum with no term is set against its present value."""
    allowance = math.fsum(
        count * item.upkeep(economics.maintenance) * economics.discount_factor(year)
        for item, count in items
        for year in range(item.warranty_years + 1, economics.life_years + 1)
        if year not in dict(item.cover.rates)
    )
    return max(1 - contract.prepaid / allowance, 0.0) if allowance else 0.0
