"""A plant's logs: as they were read, and as one series of what the plant drew."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from optdesign.physics.air import Array
from optdesign.study.units import DAY_S, YEAR_H

IDLING_M3_S = 1e-6
"""Stands for no flow while the compressors are on, since a flow of 0 is a plant that is switched off."""
_COVERED = 0.5


@dataclass(frozen=True, eq=False)
class Channel:
    """One column's readings in time order, without its gaps. Times are seconds from the start of year 1."""

    starts_s: Array
    durations_s: Array
    values: Array
    label: str = ""

    def over(self, starts_s: Array, durations_s: Array) -> Array:
        """Its mean in each of other steps; NaN where it covers too little of one."""
        edges_s = np.c_[self.starts_s, self.starts_s + self.durations_s].ravel()

        def total(rates: Array) -> Array:
            sums = np.repeat(np.append(0.0, np.cumsum(rates * self.durations_s)), 2)[1:-1]
            return np.interp(starts_s + durations_s, edges_s, sums) - np.interp(starts_s, edges_s, sums)

        if np.array_equal(starts_s, self.starts_s):
            return self.values
        covered_s = total(np.ones(len(self.values)))
        return np.where(covered_s >= _COVERED * durations_s, total(self.values) / np.maximum(covered_s, 1e-9), np.nan)


class Windows:
    """Steps merged until each is about `window_s` long."""

    def __init__(self, starts_s: Array, durations_s: Array, window_s: float) -> None:
        elapsed_s, self._steps_s = np.cumsum(durations_s) - durations_s, durations_s
        _, firsts, self._window = np.unique((elapsed_s + 1e-6) // window_s, return_index=True, return_inverse=True)
        self.starts_s, self.durations_s = starts_s[firsts], np.bincount(self._window, durations_s)

    def mean(self, values: Array) -> Array:
        return np.bincount(self._window, self._steps_s * values) / self.durations_s


@dataclass(frozen=True, kw_only=True, eq=False)
class Log:
    """Every column that is used, in SI."""

    is_dated: bool
    flow: Channel | None = None
    flow_unit: tuple[str, float] | None = None
    """The one that it was logged in, and its size."""
    header: Channel | None = None
    station_power: Channel | None = None
    unit_power: Mapping[str, Channel] = field(default_factory=dict)
    """By the compressor's name."""
    from_amps: frozenset[str] = frozenset()
    """The units for which that is apparent power, from a current."""


@dataclass(frozen=True, eq=False)
class UnitSeries:
    """One logged compressor, in each step of a `Series`."""

    name: str
    power_w: Array
    flow_m3_s: Array
    """Inferred from the power."""
    loaded: Array
    running: Array
    """The shares of the step for which it delivers air, and for which its motor turns."""


@dataclass(frozen=True, eq=False)
class Series:
    """All that the plant drew, step by step, in time order and without the log's gaps.

    It stands for a year of 8,760 h. Steps at zero flow are here, but not in the profile: the plant is off.
    """

    durations_s: Array
    flows_m3_s: Array
    starts_s: Array
    is_dated: bool = False
    header_pag: Array | None = None
    metered_w: Array | None = None
    """Either is NaN in a step that it was not logged in."""
    meters_dryers: bool = False
    """Whether the meter is the whole station's, and not the compressors' alone."""
    units: tuple[UnitSeries, ...] = ()
    measured: tuple[str, ...] = ()
    inferred: tuple[str, ...] = ()
    """What was, as phrases."""
    flow_is_inferred: bool = False

    @property
    def hours(self) -> Array:
        """Of a year, that each step stands for."""
        return self.durations_s * YEAR_H / self.durations_s.sum()

    @property
    def misweights_weekends(self) -> bool:
        days = self.durations_s.sum() / DAY_S
        return bool(days < 28 and (days < 6.5 or abs(days / 7 - round(days / 7)) > 0.1))

    @property
    def working_header_pag(self) -> float | None:
        """What the logged pressure falls to for a twentieth of the time in which the plant draws air."""
        if self.header_pag is None or not (is_known := (self.flows_m3_s > IDLING_M3_S) & (self.header_pag > 0)).any():
            return None
        return float(np.quantile(self.header_pag[is_known], 0.05))
