"""The least that the units of any station drawn from given families could cost."""

from functools import cache
from typing import Any

import numpy as np

from optdesign.evaluation.station import first_short_year
from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.stations.families import NO_UNIT
from optdesign.optimisation.stations.lineup import Lineup
from optdesign.physics.air import Array

_RATE_FACTORS = np.geomspace(0.6, 1.6, 6)
"""Of the least price for each unit of capacity."""
_NEVER = 1e18
_MOST_UNITS_LISTED = 8
"""A station of more has too many subsets to try."""


class PriceBound:
    def __init__(self, lineup: Lineup, needed_by_year_m3_s: Array) -> None:
        self._lineup, self._needed_m3_s = lineup, needed_by_year_m3_s * LEEWAY
        self._spares = lineup.plant.study.rules.spare_compressors
        prices, most_units = lineup.prices.copy(), lineup.prices.shape[1]
        if lineup.may_defer:
            later = lineup.later_prices
            # A worn copy that the plant owns may cost more than a new one, and a unit bought later is always new.
            prices[..., 0] = np.minimum(prices[..., 0], later[:, :1])
            worth = np.divide(later, later[:, :1], out=np.ones_like(later), where=later[:, :1] > 0).min(axis=0)
            self._worth = np.minimum.accumulate(np.append(worth, worth[-1]))
            """The least share of its price that a unit costs if it is there by each year."""
        self._prices = lineup.families.gather(
            np.sort(prices, axis=1), lambda a, b: np.sort(np.hstack([a, b]), axis=1)[:, :most_units]
        )
        """`[family, copy]`: the cheapest unit of the family, the next cheapest, and so on."""
        # A duty unit as large as the need meets it alone, so more than that is not counted.
        counted_m3_s = np.minimum(lineup.most_m3_s[: len(prices)], self._needed_m3_s[-1])
        self._rates = np.min(prices[:, -1, 0] / np.maximum(counted_m3_s, 1e-12)) * _RATE_FACTORS
        net_prices = prices[..., 0].min(axis=1)[:, None] - counted_m3_s[:, None] * self._rates
        self._net_prices = lineup.families.gather(net_prices, np.minimum)

    def of(self, stations: Array, copies: Array) -> Array:
        """Each station's present value and investment, with its controller bought as late as any unit could be."""
        latest = (len(self._needed_m3_s) - 1) * self._lineup.may_defer
        return np.add(self._of_units(stations, copies), self._lineup.controller_price(stations, latest).T)

    def most_expensive(self, stations: Array, copies: Array) -> Array:
        """That unit's place in each station: of equals, the last."""
        return stations.shape[1] - 1 - self._prices[stations, copies, 0][:, ::-1].argmax(axis=1)

    def with_energy(self, stations: Array, copies: Array, late: Array, energy: Array) -> Array:
        """A bound on price and `energy[station, year]` together, where that is the year in which unit `late` comes."""
        if not self._lineup.may_defer or stations.shape[1] > _MOST_UNITS_LISTED:
            return np.zeros(len(stations))
        prices = self._prices[stations, copies]
        late_price = prices[np.arange(len(stations)), late, :1] * self._worth
        # A family's largest tells only the latest year, so any earlier one counts too. Of like units, the one that
        # comes last may be taken for the most expensive: any other order costs no less.
        extra = np.minimum.accumulate(late_price + np.minimum(energy, _NEVER), axis=1) - late_price
        return self._cheapest_order(stations, prices, late, extra)[0]

    def _of_units(self, stations: Array, copies: Array) -> tuple[Array, Array]:
        prices, net_prices = self._prices[stations, copies], self._net_prices[stations]
        cost, investment = prices.sum(axis=1).T
        duty_units = np.maximum((stations != NO_UNIT).sum(axis=1, keepdims=True) - self._spares, 1)
        least_m3_s = np.minimum(np.sort(self._lineup.least_m3_s[stations], axis=1), self._needed_m3_s[-1])
        spares_m3_s = least_m3_s[:, max(stations.shape[1] - self._spares, 0) :].sum(axis=1, keepdims=True)

        # A family's cheapest is not also its largest. So put any rate on capacity: the units cost at least that
        # much for the need and the spares, each as large as the mean duty unit, plus their least prices net of it.
        needed_m3_s = self._needed_m3_s[-1]
        in_all_m3_s = needed_m3_s + np.maximum(spares_m3_s, needed_m3_s * self._spares / duty_units)
        cost = np.maximum(cost, (net_prices.sum(axis=1) + in_all_m3_s * self._rates).max(axis=1))
        if not self._lineup.may_defer:
            return cost, investment

        # What is there in each year must meet that year's need, and each unit's price falls with every year's delay.
        there = np.minimum(self._cheapest_counts(stations, prices[..., 0], net_prices), cost[:, None])
        cost = there @ -np.diff(self._worth) + cost * self._worth[-1]
        if stations.shape[1] > _MOST_UNITS_LISTED:
            return cost, np.zeros(len(stations))
        in_best_order, investment = self._cheapest_order(stations, prices)
        return np.maximum(cost, in_best_order), investment

    def _cheapest_counts(self, stations: Array, prices: Array, net_prices: Array) -> Array:
        """The least price of some units that meet each year's need, by the same rates, for each number of them."""
        spares, is_unit = self._spares, stations != NO_UNIT
        firm_m3_s = -np.sort(-self._lineup.most_m3_s[stations], axis=1)[:, spares:].cumsum(axis=1)
        cheapest = np.sort(np.where(is_unit, prices, np.inf), axis=1).cumsum(axis=1)[:, spares:, None]
        net = np.sort(np.where(is_unit[..., None], net_prices, np.inf), axis=1).cumsum(axis=1)[:, spares:]
        in_all_m3_s = self._needed_m3_s * (1 + spares / np.arange(1, firm_m3_s.shape[1] + 1))[:, None]
        for rate, each in zip(self._rates, np.moveaxis(net, 2, 0), strict=True):
            cheapest = np.maximum(cheapest, each[..., None] + rate * in_all_m3_s)
        return np.where(firm_m3_s[..., None] >= self._needed_m3_s, cheapest, np.inf).min(axis=1, initial=np.inf)

    def _cheapest_order(
        self, stations: Array, prices: Array, late: Any = -1, extra: Array | None = None
    ) -> tuple[Array, Array]:
        """The least present value and investment over every order of purchase, by dynamic programming on subsets.

        The unit in the place `late` costs `extra[station, year]` more if it may wait until that year.
        """
        order = np.arange(len(stations))[:, None], np.argsort(-self._lineup.most_m3_s[stations], axis=1)
        members, duty, steps = _subsets(stations.shape[1], self._spares)
        short_year = first_short_year(duty @ self._lineup.most_m3_s[stations[order]].T, self._needed_m3_s)
        price, investment = prices[order].T
        least, next_worth, is_late = members @ price, self._worth[short_year], late == order[1].T
        if extra is not None:
            least, extra = least + (members @ is_late) * extra[:, 0], np.take_along_axis(extra.T, short_year, axis=0)
        for subsets, last, before in steps:
            after = least[before] + price[last] * next_worth[before]
            after += 0 if extra is None else is_late[last] * extra[before]
            least[subsets] = np.minimum(least[subsets], after.min(axis=1))
        return least[-1], (members @ investment).min(axis=0, where=short_year > 0, initial=np.inf)


@cache
def _subsets(units: int, spares: int) -> tuple[Array, Array, list[tuple[Array, Array, Array]]]:
    """`[subset, unit]`, for units in falling order of size: which are in each subset, and which are no spare.

    Then for each size of subset: those subsets, their members, and what is left of them without each member.
    """
    members, steps = np.arange(2**units)[:, None] >> np.arange(units) & 1, []
    for size in range(1, units + 1):
        subsets = np.flatnonzero(members.sum(axis=1) == size)
        last = np.nonzero(members[subsets])[1].reshape(-1, size)
        steps.append((subsets, last, subsets[:, None] - 2**last))
    return members * 1.0, members * (members.cumsum(axis=1) > spares) * 1.0, steps
