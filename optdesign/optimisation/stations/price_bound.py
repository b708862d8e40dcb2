"""The least that the units of any station drawn from given families could cost."""

from functools import cache

import numpy as np

from optdesign.evaluation.station import first_short_year
from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.stations.families import NO_UNIT
from optdesign.optimisation.stations.lineup import Lineup
from optdesign.physics.air import Array

_RATE_FACTORS = np.geomspace(0.6, 1.6, 6)
"""Of the least price for each unit of capacity."""
_MOST_UNITS_LISTED = 9
"""A station of more has too many subsets to try."""


class PriceBound:
    def __init__(self, lineup: Lineup, needed_by_year_m3_s: Array, may_defer: bool) -> None:
        """With `may_defer`, a unit may be bought in the first year whose firm capacity needs it."""
        self._lineup, self._needed_m3_s, self._may_defer = lineup, needed_by_year_m3_s * LEEWAY, may_defer
        self._spares = lineup.plant.study.rules.spare_compressors
        prices, most_units = lineup.prices.copy(), lineup.prices.shape[1]
        if may_defer:
            later = lineup.later_prices
            # A worn copy that the plant owns may cost more than a new one, and a unit bought later is always new.
            prices[..., 0] = np.minimum(prices[..., 0], later[:, :1])
            worth = np.divide(later, later[:, :1], out=np.ones_like(later), where=later[:, :1] > 0).min(axis=0)
            self._worth = np.minimum.accumulate(worth)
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

    def of(self, stations: Array, copies: Array) -> tuple[Array, Array]:
        """Each station's present value and investment."""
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
        if not self._may_defer:
            return cost, investment

        # What is there in each year must meet that year's need, and each unit's price falls with every year's delay.
        in_all_m3_s = self._needed_m3_s * (1 + self._spares / duty_units)
        gains = np.minimum(net_prices, 0).sum(axis=1)
        there = np.maximum((gains[:, None] + in_all_m3_s[..., None] * self._rates).max(axis=2), 0)
        investment = np.zeros(len(stations))
        if stations.shape[1] <= _MOST_UNITS_LISTED:
            by_year, investment = self._cheapest_subsets(stations, prices)
            there = np.maximum(there, by_year)
        return np.minimum(there[:, :-1], cost[:, None]) @ -np.diff(self._worth) + cost * self._worth[-1], investment

    def _cheapest_subsets(self, stations: Array, prices: Array) -> tuple[Array, Array]:
        """The least price of some units that meet each year's need, and the least investment that meets the first."""
        rows, years = np.arange(len(stations))[:, None], len(self._needed_m3_s)
        order = rows, np.argsort(-self._lineup.most_m3_s[stations], axis=1)
        members, duty = _subsets(stations.shape[1], self._spares)
        short_year = first_short_year(self._lineup.most_m3_s[stations[order]] @ duty, self._needed_m3_s)
        least = np.full((len(stations), years + 1), np.inf)
        np.minimum.at(
            least.ravel(), (rows * (years + 1) + short_year).ravel(), (prices[order][..., 0] @ members).ravel()
        )
        investment = (prices[order][..., 1] @ members).min(axis=1, where=short_year > 0, initial=np.inf)
        return np.minimum.accumulate(least[:, :0:-1], axis=1)[:, ::-1], investment


@cache
def _subsets(units: int, spares: int) -> tuple[Array, Array]:
    """`[unit, subset]`, for units in falling order of size: which are in each subset, and which are no spare."""
    members = (np.arange(2**units) >> np.arange(units)[:, None] & 1).astype(float)
    return members, members * (members.cumsum(axis=0) > spares)
