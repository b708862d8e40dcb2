"""What would change the award: a price, the price of electricity, or the acceptance tolerances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

from optdesign.exploration.bids.pricing import Priced, price_bid
from optdesign.exploration.bids.searches import Searches
from optdesign.exploration.variants import with_electricity_times
from optdesign.study.bid import acceptance_tolerances
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Equipment
from optdesign.study.study import Study

TOO_CLOSE = 0.01
"""Of the life-cycle cost. A load profile and a part-load curve are not known better than this."""
WIDEST_PRICE_FACTOR = 5.0
"""Electricity prices are tried from the study's divided by this to the study's times this."""
_SETTLED = 1e-5
_MOST_ROUNDS = 6


def winning_price(study: Study, priced: Priced, rivals: Sequence[Priced]) -> float | None:
    """The highest price at which a bid is first, with all its prices changed alike. `None` if there is none.

    Installation, upkeep at the study's rate, replacement and residual value all follow the price, and the best
    design does not depend on it. So the cost is a straight line in the price, and two points give it exactly.
    """
    to_beat = min((rival.total for rival in rivals if rival.compliant and rival is not priced), default=None)
    if priced.cost is None or priced.bid.price <= 0 or {check.rule for check in priced.broken} - {"budget"}:
        return None
    doubled = priced.with_design_in(study, priced.bid.repriced(2.0)).cost
    assert doubled
    limits = [
        (to_beat, priced.cost.total, doubled.total),
        (study.economics.budget, priced.cost.investment, doubled.investment),
    ]
    factors = [1 + (limit - now) / (then - now) for limit, now, then in limits if limit is not None and then > now]
    return min(factors) * priced.bid.price if factors and min(factors) > 0 else None


def close_calls(compliant: Sequence[Priced]) -> list[tuple[str, str]]:
    return [(a.bid.name, b.bid.name) for a, b in pairwise(compliant) if b.total - a.total < TOO_CLOSE * a.total]


@dataclass(frozen=True)
class Switch:
    """Beyond this price of electricity, seen from the study's, `bid` costs less than `passes`."""

    price_per_j: float
    bid: str
    passes: str


def electricity_switches(searches: Searches, study: Study, compliant: Sequence[Priced]) -> list[Switch]:
    """Above and below the study's price: the nearest change of order, and the nearest change of winner."""
    crossings = [(factor, a, b) for a, b in combinations(compliant, 2) if (factor := _crossing(a, b, 1.0))]
    crossings.sort(key=lambda crossing: abs(crossing[0] - 1))
    switches = []
    for side in ([c for c in crossings if c[0] < 1], [c for c in crossings if c[0] > 1]):
        has_one = False
        for factor, ahead, behind in side:
            is_for_first = ahead is compliant[0]
            if (is_for_first or not has_one) and (settled := _settled(searches, study, ahead, behind, factor)):
                switches.append(
                    Switch(settled * study.economics.electricity_price_per_j, behind.bid.name, ahead.bid.name)
                )
                has_one = True
                if is_for_first:
                    break
    return sorted(switches, key=lambda switch: switch.price_per_j)


def _crossing(a: Priced, b: Priced, factor: float) -> float | None:
    """The multiple of the study's price at which two designs, priced at `factor` times it, cost the same."""
    if not (a.cost and b.cost) or not (more_energy := a.cost.lines["energy"] - b.cost.lines["energy"]):
        return None
    crossing = factor * (1 + (b.total - a.total) / more_energy)
    return crossing if 1 / WIDEST_PRICE_FACTOR <= crossing <= WIDEST_PRICE_FACTOR else None


def _settled(searches: Searches, study: Study, ahead: Priced, behind: Priced, factor: float) -> float | None:
    """Price both bids afresh at the crossing, where other pressures and receivers may be best, until it stays put."""
    for _ in range(_MOST_ROUNDS):
        repriced = with_electricity_times(study, factor)
        first, second = (price_bid(searches, repriced, each.layout, each.bid) for each in (ahead, behind))
        crossing = _crossing(first, second, factor)
        if crossing is None or abs(crossing - factor) <= _SETTLED * factor:
            return crossing
        factor = crossing
    return factor


@dataclass(frozen=True)
class Tolerance:
    """The winner with the least flow and the most power that pass an acceptance test, and its rivals as bid."""

    worst: Priced
    passed_by: tuple[str, ...]

    @property
    def survives(self) -> bool:
        return self.worst.compliant and not self.passed_by


def at_tolerance(study: Study, compliant: Sequence[Priced]) -> Tolerance:
    def at_worst(item: Equipment) -> Equipment:
        if not isinstance(item, Compressor):
            return item
        flow, specific_power = acceptance_tolerances(item.capacity_m3_s)
        return item.scaled(1 - flow, (1 - flow) * (1 + specific_power))

    winner, *rivals = compliant
    bid = replace(winner.bid, offers=tuple(replace(o, equipment=at_worst(o.equipment)) for o in winner.bid.offers))
    # The design flow's allowance for this very shortfall is now used, and must not count twice.
    worst = winner.with_design_in(replace(study, demand=replace(study.demand, test_tolerance=0.0)), bid)
    return Tolerance(worst, tuple(rival.bid.name for rival in rivals if rival.total < worst.total))
