"""The flows that size the system, and the flows that it runs at."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from optdesign.evaluation.references import own_references_pag
from optdesign.physics.air import Array
from optdesign.physics.dryer import dryer_duty
from optdesign.physics.moisture import saturation_pressure_pa
from optdesign.physics.storage import pressure_fall_pa
from optdesign.study.demand import Consumer
from optdesign.study.equipment import Receiver
from optdesign.study.log import Series
from optdesign.study.site import Site
from optdesign.study.study import Study


class Flows:
    """A study's demand as free air: without the purge of its own dryers, but with that of any zones that it feeds.

    A level is one row of the profile in one year; without growth, one level stands for all the years.
    `buffered` names the intermittent consumers that have a receiver of their own. A column of header pressures
    gives a row of figures for each.
    """

    def __init__(self, study: Study, reference_pag: float | None) -> None:
        """Leaks and unregulated users draw what is stated at `reference_pag`; with none, at any pressure."""
        self._demand = demand = study.demand
        self._ambient_paa, self.reference_pag = study.site.pressure_paa, reference_pag
        self.connected_m3_s = math.fsum(user.connected_m3_s for user in demand.consumers)
        self.coincident_m3_s = math.fsum(user.mean_m3_s for user in demand.consumers)
        self._growth = (1 + demand.growth) ** np.arange(study.economics.life_years)
        self._pipe_factor = (1 + demand.leakage) * (1 + demand.omission) * (1 + demand.expansion)
        self.leak_m3_s = demand.leakage * self.coincident_m3_s
        fed = {name for offtake in demand.offtakes for name in offtake.consumers}
        self._own = _Group.of(study, {user.name for user in demand.consumers} - fed, reference_pag)
        self._fed = [(each, _Group.of(study, each.consumers, each.reference_pag)) for each in demand.offtakes]
        self._peak_purge_m3_s = sum(offtake.peak_purge_m3_s for offtake in demand.offtakes)
        """Of the dryers in the zones that it feeds."""

        highest_m3_s = (self.coincident_m3_s + self.leak_m3_s) * float(self._growth.max())
        self.highest_mean_m3_s = highest_m3_s + self._peak_purge_m3_s
        """The consumers at their mean, and the leaks, in the highest year."""
        heat_factor, vapour_factor = _hot_day_factors(study.site)
        self.hot_day_factor = heat_factor * vapour_factor
        """The intake volume that a mass of air takes on the hottest day, over that on the usual one."""
        self.sizing_intake_factor = heat_factor * max(vapour_factor / (1 + demand.condensation), 1.0)
        """The same for the consumers' sizing flow, whose allowance for condensation covers some of the vapour."""

        self.rows_m3_s = np.array(
            [
                (load.flow_m3_s or 0.0) if load.share is None else load.share * self.coincident_m3_s + self.leak_m3_s
                for load in demand.profile
            ]
        )
        rows, stages = len(demand.profile), len(self._growth) if demand.growth else 1
        self.level_row = np.tile(np.arange(rows), stages)
        self.level_year = np.repeat(np.arange(stages), rows)
        """Counted from 0."""
        self.level_hours = np.array([load.hours for load in demand.profile])[self.level_row]
        self.level_in_year = (self.level_year[:, None] == np.arange(len(self._growth))) | (stages == 1)
        self.level_is_peak = self.level_row == np.argmax(self.rows_m3_s * (self.level_hours[:rows] > 0))

    def at_pressure(self, stated_m3_s: Array, mean_header_pag: Any, growth: Any = 1.0) -> Array:
        """What the plant draws, by default in year 1."""
        drawn_m3_s = self._consumed_m3_s(stated_m3_s, mean_header_pag) * growth
        for offtake, group in self._fed:
            zone_m3_s = self._drawn_by(group, stated_m3_s, offtake.orifice_factor) * growth
            drawn_m3_s = drawn_m3_s + offtake.purge_m3_s * dryer_duty(zone_m3_s, offtake.full_duty_m3_s)
        return drawn_m3_s

    def _consumed_m3_s(self, stated_m3_s: Array, mean_header_pag: Any) -> Array:
        fed_m3_s = sum(self._drawn_by(group, stated_m3_s, offtake.orifice_factor) for offtake, group in self._fed)
        return self._drawn_by(self._own, stated_m3_s, self.orifice_factor(mean_header_pag)) + fed_m3_s

    def _drawn_by(self, group: "_Group", stated_m3_s: Array, orifice_factor: Any) -> Array:
        """An open orifice passes air in step with absolute pressure."""
        leak_m3_s = np.minimum(stated_m3_s, self.leak_m3_s)
        open_m3_s = leak_m3_s * group.leaking + (stated_m3_s - leak_m3_s) * group.unregulated
        stated_open_m3_s = leak_m3_s + (stated_m3_s - leak_m3_s) * (1 - group.regulated)
        return group.share * (stated_m3_s + (open_m3_s * orifice_factor - stated_open_m3_s))

    def weights_by_row(self, series: Series) -> Array:
        """`[row, step]`, to take the mean of the steps that each row of the profile stands for."""
        order = np.argsort(-series.flows_m3_s, kind="stable")
        middles_h = np.cumsum(series.hours[order]) - series.hours[order] / 2
        row = np.searchsorted(np.cumsum([load.hours for load in self._demand.profile]), middles_h)[np.argsort(order)]
        weights = (row == np.arange(len(self.rows_m3_s))[:, None]) * series.hours
        return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)

    def rise_per_pa(self, drawn_m3_s: Array, mean_header_pag: float) -> Array:
        """How much more the plant draws for each pascal more, where it draws this much."""
        own, factor = self._own, self.orifice_factor(mean_header_pag)
        leak_m3_s = np.minimum(drawn_m3_s, self.leak_m3_s * own.leaking * factor)
        open_share = own.unregulated * factor / (own.regulated + own.unregulated * factor)
        open_m3_s = (leak_m3_s + (drawn_m3_s - leak_m3_s) * open_share) * own.share
        return open_m3_s / (mean_header_pag + self._ambient_paa) * (self.reference_pag is not None)

    def levels_m3_s(self, mean_header_pag: Any) -> Array:
        return self.at_pressure(self.rows_m3_s[self.level_row], mean_header_pag, self._growth[self.level_year])

    def leaks_m3_s(self, mean_header_pag: Any) -> Array:
        """The part of each row of the profile that leaks, in year 1."""
        factors = [
            (self._own, self.orifice_factor(mean_header_pag)),
            *((g, each.orifice_factor) for each, g in self._fed),
        ]
        return np.minimum(self.rows_m3_s, self.leak_m3_s) * sum(g.share * g.leaking * factor for g, factor in factors)

    def design_by_year_m3_s(self, buffered: Collection[str], mean_header_pag: Any) -> Array:
        """The greatest design flow up to each year. The last one sizes the system."""
        peak_m3_s = self._consumed_m3_s(self.rows_m3_s.max(keepdims=True), mean_header_pag)
        most_m3_s = np.maximum(self.sizing_m3_s(buffered), peak_m3_s)
        return most_m3_s * np.maximum.accumulate(self._growth) + self._peak_purge_m3_s

    def intake_by_year_m3_s(self, buffered: Collection[str], mean_header_pag: Any, purge_m3_s: Any) -> Array:
        """What the compressors must take in on the hottest day to deliver each year's design flow, and a purge."""
        peak_m3_s = self._consumed_m3_s(self.rows_m3_s.max(keepdims=True), mean_header_pag)
        most_m3_s = np.maximum(self.sizing_m3_s(buffered) * self.sizing_intake_factor, peak_m3_s * self.hot_day_factor)
        return (
            most_m3_s * np.maximum.accumulate(self._growth) + (purge_m3_s + self._peak_purge_m3_s) * self.hot_day_factor
        )

    def sizing_m3_s(self, buffered: Collection[str]) -> float:
        """The consumers' flow in year 1 with every design factor."""
        factor = self._pipe_factor * (1 + self._demand.condensation) * (1 + self._demand.test_tolerance)
        return float(self._shares_m3_s(buffered).sum() * factor)

    def pipe_draws_m3_s(self, buffered: Collection[str], scaled_as: Collection[str]) -> Array:
        """Each consumer's part of the flow that the pipes are sized for.

        Where the profile's peak is the larger, all parts are scaled up to it, as they would be with `scaled_as`
        buffered. For a design the two sets are the same; the search bounds the draws by others.
        """
        shares_m3_s, whole_m3_s = self._shares_m3_s(buffered), self._shares_m3_s(scaled_as).sum()
        total_m3_s = max(whole_m3_s * self._pipe_factor, self.rows_m3_s.max()) * self._growth.max()
        if not whole_m3_s:
            shares_m3_s = np.array([user.connected_m3_s for user in self._demand.consumers])
        draws_m3_s = shares_m3_s * total_m3_s / (whole_m3_s or shares_m3_s.sum() or 1.0)
        for offtake, group in self._fed:
            draws_m3_s[group.first] += offtake.peak_purge_m3_s
        return draws_m3_s

    def surges_m3_s(self) -> Array:
        """What one of each consumer draws above its share when it works flat out."""
        return np.array(
            [
                0.0 if user.event_s or not user.count else user.flow_m3_s * (1 - user.load_factor)
                for user in self._demand.consumers
            ]
        )

    def _shares_m3_s(self, buffered: Collection[str]) -> Array:
        return np.array(
            [
                user.connected_m3_s if user.event_s and user.name not in buffered else user.mean_m3_s
                for user in self._demand.consumers
            ]
        )

    def orifice_factor(self, mean_header_pag: Any) -> Any:
        """What leaks and unregulated users draw, over what is stated."""
        if self.reference_pag is None:
            return 1.0
        return (np.maximum(mean_header_pag, 0) + self._ambient_paa) / (self.reference_pag + self._ambient_paa)


class _Group(NamedTuple):
    """Consumers at one pressure."""

    share: float
    """Of every flow that is stated for the whole plant."""
    regulated: float
    unregulated: float
    """Of their own flow. Each counts as at the group's reference pressure, so the two need not add up to 1."""
    leaking: float
    """What their leaks pass at that pressure, over what is stated."""
    first: int

    @classmethod
    def of(cls, study: Study, names: Collection[str], reference_pag: float | None) -> "_Group":
        users, ambient_paa, own_pag = study.demand.consumers, study.site.pressure_paa, own_references_pag(study)
        members = [user for user in users if user.name in names]
        share, first = flow_share(users, names), users.index(members[0]) if members else 0
        if not (whole_m3_s := math.fsum(user.mean_m3_s for user in members)):
            return cls(share, 1.0, 0.0, 1.0, first)

        def restated_m3_s(user: Consumer) -> float:
            if reference_pag is None or user.name not in own_pag:
                return user.mean_m3_s
            return user.mean_m3_s * (reference_pag + ambient_paa) / (own_pag[user.name] + ambient_paa)

        regulated_m3_s = math.fsum(user.mean_m3_s for user in members if user.regulated)
        open_m3_s = math.fsum(restated_m3_s(user) for user in members if not user.regulated)
        leaking = math.fsum(map(restated_m3_s, members)) / whole_m3_s
        return cls(share, regulated_m3_s / whole_m3_s, open_m3_s / whole_m3_s, leaking, first)


def flow_share(users: Sequence[Consumer], names: Collection[str]) -> float:
    """Some consumers' part of a flow that is known only for all: by their mean flows, if they have any."""
    weights = [user.mean_m3_s for user in users]
    weights = weights if any(weights) else [1.0] * len(users)
    return math.fsum(w for w, user in zip(weights, users, strict=True) if user.name in names) / math.fsum(weights)


def _hot_day_factors(site: Site) -> tuple[float, float]:
    """Hot air is thinner, and its vapour takes up intake volume and then condenses. None without a stated day."""
    if (hottest_k := site.max_temperature_k) is None:
        return 1.0, 1.0
    dry_paa = site.pressure_paa - site.humidity * saturation_pressure_pa(hottest_k)
    return hottest_k / site.temperature_k, site.pressure_paa / dry_paa


def needed_pressure_pag(user: Consumer, receiver: Receiver | None, ambient_paa: float) -> float:
    """What a consumer needs at its node.

    A local receiver is refilled at the consumer's mean flow, so it must start an event high enough to end
    it at the consumer's pressure.
    """
    if receiver is None:
        return user.pressure_pag
    drawn_m3 = (user.connected_m3_s - user.mean_m3_s) * (user.event_s or 0.0)
    return user.pressure_pag + pressure_fall_pa(drawn_m3, receiver.volume_m3, ambient_paa)
