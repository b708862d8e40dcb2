"""The flows that size the system, and the flows that it runs at."""

import math
from collections.abc import Collection

import numpy as np

from optdesign.physics.air import Array
from optdesign.physics.storage import pressure_fall_pa
from optdesign.study.demand import Consumer
from optdesign.study.equipment import Receiver
from optdesign.study.study import Study


class Flows:
    """A study's demand as free air, without the dryer's purge.

    A level is one row of the profile in one year; without growth, one level stands for all the years.
    `buffered` names the intermittent consumers that have a receiver of their own.
    """

    def __init__(self, study: Study, reference_pag: float | None) -> None:
        """Leaks and unregulated users draw what is stated at `reference_pag`; with none, at any pressure."""
        self._demand = demand = study.demand
        self._ambient_paa, self._reference_pag = study.site.pressure_paa, reference_pag
        self.connected_m3_s = math.fsum(user.connected_m3_s for user in demand.consumers)
        self.coincident_m3_s = math.fsum(user.mean_m3_s for user in demand.consumers)
        self._growth = (1 + demand.growth) ** np.arange(study.economics.life_years)
        self._pipe_factor = (1 + demand.leakage) * (1 + demand.omission) * (1 + demand.expansion)
        self._leak_m3_s = demand.leakage * self.coincident_m3_s
        unregulated_m3_s = math.fsum(user.mean_m3_s for user in demand.consumers if not user.regulated)
        self._unregulated_share = unregulated_m3_s / (self.coincident_m3_s or 1.0)

        self._row_m3_s = np.array(
            [
                (load.flow_m3_s or 0.0) if load.share is None else load.share * self.coincident_m3_s + self._leak_m3_s
                for load in demand.profile
            ]
        )
        rows, stages = len(demand.profile), len(self._growth) if demand.growth else 1
        self.level_row = np.tile(np.arange(rows), stages)
        self.level_year = np.repeat(np.arange(stages), rows)
        """Counted from 0."""
        self.level_hours = np.array([load.hours for load in demand.profile])[self.level_row]
        self.level_in_year = (self.level_year[:, None] == np.arange(len(self._growth))) | (stages == 1)
        self.level_is_peak = self.level_row == np.argmax(self._row_m3_s * (self.level_hours[:rows] > 0))

    def at_pressure(self, stated_m3_s: Array, mean_header_pag: float) -> Array:
        """What the plant draws in year 1, since an open orifice passes air in step with absolute pressure."""
        leak_m3_s = np.minimum(stated_m3_s, self._leak_m3_s)
        open_m3_s = leak_m3_s + (stated_m3_s - leak_m3_s) * self._unregulated_share
        return stated_m3_s + open_m3_s * (self._orifice_factor(mean_header_pag) - 1)

    def levels_m3_s(self, mean_header_pag: float) -> Array:
        return self.at_pressure(self._row_m3_s, mean_header_pag)[self.level_row] * self._growth[self.level_year]

    def leaks_m3_s(self, mean_header_pag: float) -> Array:
        """The part of each row of the profile that leaks, in year 1."""
        return np.minimum(self._row_m3_s, self._leak_m3_s) * self._orifice_factor(mean_header_pag)

    def design_by_year_m3_s(self, buffered: Collection[str], mean_header_pag: float) -> Array:
        """The greatest design flow up to each year. The last one sizes the system."""
        factor = self._pipe_factor * (1 + self._demand.condensation) * (1 + self._demand.test_tolerance)
        peak_m3_s = self.at_pressure(self._row_m3_s, mean_header_pag).max()
        return max(self._sizing_m3_s(buffered).sum() * factor, peak_m3_s) * np.maximum.accumulate(self._growth)

    def pipe_draws_m3_s(self, buffered: Collection[str]) -> Array:
        """Each consumer's part of the flow that the pipes are sized for."""
        shares = self._sizing_m3_s(buffered)
        total_m3_s = max(shares.sum() * self._pipe_factor, self._row_m3_s.max()) * self._growth.max()
        if not shares.any():
            shares = np.array([user.connected_m3_s for user in self._demand.consumers])
        return shares * total_m3_s / (shares.sum() or 1.0)

    def surges_m3_s(self) -> Array:
        """What one of each consumer draws above its share when it works flat out."""
        return np.array(
            [
                0.0 if user.event_s or not user.count else user.flow_m3_s * (1 - user.load_factor)
                for user in self._demand.consumers
            ]
        )

    def _sizing_m3_s(self, buffered: Collection[str]) -> Array:
        return np.array(
            [
                user.connected_m3_s if user.event_s and user.name not in buffered else user.mean_m3_s
                for user in self._demand.consumers
            ]
        )

    def _orifice_factor(self, mean_header_pag: float) -> float:
        if self._reference_pag is None:
            return 1.0
        return (max(mean_header_pag, 0) + self._ambient_paa) / (self._reference_pag + self._ambient_paa)


def needed_pressure_pag(user: Consumer, receiver: Receiver | None, ambient_paa: float) -> float:
    """What a consumer needs at its node.

    A local receiver is refilled at the consumer's mean flow, so it must start an event high enough to end
    it at the consumer's pressure.
    """
    if receiver is None:
        return user.pressure_pag
    drawn_m3 = (user.connected_m3_s - user.mean_m3_s) * (user.event_s or 0.0)
    return user.pressure_pag + pressure_fall_pa(drawn_m3, receiver.volume_m3, ambient_paa)
