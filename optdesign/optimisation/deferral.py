"""Buying compressors in the year that a growing demand needs them."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from optdesign.evaluation.station import firm_capacity_m3_s, first_short_year
from optdesign.physics.air import Array


def least_deferred_price(price: Array, most_m3_s: Array, needed_m3_s: Array, spares: int, worth: Array) -> Array:
    """The least that each station's units can cost over every order of purchase.

    `price[station, unit]` is that of buying now, `worth[year]` the least share of it that buying later costs,
    and `needed_m3_s` the firm capacity that each year needs.
    """
    worth = np.minimum.accumulate(np.r_[worth, worth[-1]])
    slots = range(price.shape[1])
    best: dict[tuple[int, ...], Array] = {}
    next_worth: dict[tuple[int, ...], Array] = {}
    for bought in (each for count in range(len(slots) + 1) for each in combinations(slots, count)):
        best[bought] = price[:, bought].sum(axis=1)
        for place, last in enumerate(bought):
            before = bought[:place] + bought[place + 1 :]
            best[bought] = np.minimum(best[bought], best[before] + price[:, last] * next_worth[before])
        next_worth[bought] = worth[first_short_year(firm_capacity_m3_s(most_m3_s[:, bought], spares), needed_m3_s)]
    return best[tuple(slots)]


def purchase_plans(
    station: tuple[int, ...], capacity_m3_s: Array, needed_m3_s: Array, spares: int
) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each way to buy a station, as (model, year) in the order of purchase. Later units come only when needed."""
    yield tuple((model, 0) for model in station)
    for place, last in enumerate(station):
        if place and station[place - 1] == last:
            continue
        before = station[:place] + station[place + 1 :]
        year = int(first_short_year(firm_capacity_m3_s(capacity_m3_s[list(before)], spares), needed_m3_s))
        if before and 0 < year < len(needed_m3_s):
            yield from ((*plan, (last, year)) for plan in purchase_plans(before, capacity_m3_s, needed_m3_s, spares))
