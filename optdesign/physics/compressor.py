"""A compressor's power, by pressure, load and storage."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optdesign.physics.air import HEAT_CAPACITY_RATIO, Array
from optdesign.physics.storage import usable_air_m3

_EXPONENT = (HEAT_CAPACITY_RATIO - 1) / HEAT_CAPACITY_RATIO
BLOWDOWN_TIME_CONSTANTS = 4.4
"""Time constants of the power's decay in a stated blowdown time. Fitted to DOE MEASUR's curves."""
FLOW_TOLERANCE = 1e-9
"""Flows this close, relatively, are equal: a unit rated at the demand must not cycle for rounding's sake."""
THROTTLE_STEPS = 8
"""A unit that throttles as the pressure rises is taken to do so in this many equal parts of its band."""
_CHORDS = 16
_CHORD_ENDS = 1 - np.linspace(1, 0, _CHORDS + 1) ** 2
"""Shares of the min flow at which such a unit's cycle is tabulated. They crowd where its power bends most."""


def isentropic_power_w(
    flow_m3_s: Any, discharge_pag: Any, ambient_paa: float, stages: int = 1, inlet_pag: float = 0.0
) -> Any:
    """Power to compress free air in loss-free stages of equal ratio, cooled to the intake's temperature between them.

    A booster starts from `inlet_pag`.

    >>> round(isentropic_power_w(0.05, 600e3, 101_325) / 1e3, 1)
    13.1
    """
    exponent, ratio = _EXPONENT / stages, (discharge_pag + ambient_paa) / (inlet_pag + ambient_paa)
    return ambient_paa * flow_m3_s * (ratio**exponent - 1) / exponent


def isothermal_power_w(flow_m3_s: float, discharge_pag: float, ambient_paa: float, inlet_pag: float = 0.0) -> float:
    """The least power that any compressor could need, however well cooled."""
    return ambient_paa * flow_m3_s * math.log((discharge_pag + ambient_paa) / (inlet_pag + ambient_paa))


def usual_stages(discharge_pag: float, ambient_paa: float, inlet_pag: float = 0.0) -> int:
    """The fewest that such a machine has. One oil-injected stage reaches 16 bar; beyond that, each has a ratio of 4.

    >>> usual_stages(13e5, 1e5), usual_stages(40e5, 1e5), usual_stages(40e5, 1e5, inlet_pag=7e5)
    (1, 3, 1)
    """
    ratio = (discharge_pag + ambient_paa) / (inlet_pag + ambient_paa)
    return 1 if ratio <= 17.5 else math.ceil(math.log(ratio, 4))


def pressure_factor(discharge_pag: Any, rated_pag: Any, ambient_paa: float, inlet_pag: float = 0.0) -> Any:
    """Power at one discharge pressure over that at another: about 7 % a bar.

    >>> round(200 * pressure_factor(620_528, 689_476, 101_353), 1)
    188.4
    """
    working_w, rated_w = (
        isentropic_power_w(1.0, each, ambient_paa, 1, inlet_pag) for each in (discharge_pag, rated_pag)
    )
    return working_w / rated_w


@dataclass(frozen=True)
class Curve:
    """Power against flow at the rated pressure, for any type of control.

    From its first point to its last the unit follows the demand and holds the pressure. Below the first
    it cycles between that point and `idle_w`. A load/unload unit thus has a single point.
    """

    flows_m3_s: tuple[float, ...]
    powers_w: tuple[float, ...]
    rated_pag: float
    idle_w: float = 0.0
    blowdown_s: float = 0.0
    duty: float = 1.0
    """The greatest share of the time that a unit which cycles may be loaded."""
    shutdown_s: float = math.inf
    """How long it runs unloaded before it stops."""
    throttles: bool = False
    """Whether it turns down in proportion across its pressure band, and so reloads at full flow."""
    inlet_pag: float = 0.0

    def power_factor(self, discharge_pag: Any, ambient_paa: float) -> Any:
        return pressure_factor(np.maximum(discharge_pag, self.inlet_pag), self.rated_pag, ambient_paa, self.inlet_pag)

    @cached_property
    def loading_m3_s(self) -> tuple[float, ...]:
        """What it delivers in a load cycle, in equal parts of the band from cut-in up."""
        least, most = self.flows_m3_s[0], self.flows_m3_s[-1]
        if not (self.throttles and 0 < least < most):
            return (least,)
        return tuple(most - (most - least) * (step + 0.5) / THROTTLE_STEPS for step in range(THROTTLE_STEPS))

    def load_cycle(self, flow_m3_s: Any) -> tuple[Any, Any]:
        """The share of the time that it is loaded at a demand below its first point, and its mean power meanwhile."""
        # The time to fill each part of the band, for a unit of usable air; to draw that down takes 1 / flow.
        filling = 1 / (len(self.loading_m3_s) * (np.array(self.loading_m3_s) - np.expand_dims(flow_m3_s, -1)))
        loaded = filling.sum(axis=-1)
        power_w = filling @ np.interp(self.loading_m3_s, self.flows_m3_s, self.powers_w) / loaded
        return loaded * flow_m3_s / (1 + loaded * flow_m3_s), power_w


class Fleet:
    """Many curves at one inlet and one pressure setting, as arrays indexed by model."""

    def __init__(self, curves: Sequence[Curve], cut_in_pag: float, band_pa: float, ambient_paa: float) -> None:
        width = max(2, *(len(curve.flows_m3_s) for curve in curves))

        def padded(rows: list[tuple[float, ...]]) -> Array:
            return np.array([row + row[-1:] * (width - len(row)) for row in rows])

        rated_pag, intake = np.array([curve.rated_pag for curve in curves]), (ambient_paa, curves[0].inlet_pag)
        self.flows_m3_s = padded([curve.flows_m3_s for curve in curves])
        self.powers_w = padded([curve.powers_w for curve in curves])
        at_cut_in = pressure_factor(cut_in_pag, rated_pag, *intake)
        self.powers_w = self.powers_w * at_cut_in[:, None]
        self.loaded_m3_s, self.min_flow_m3_s = self.flows_m3_s[:, -1], self.flows_m3_s[:, 0]
        self.mid_band_factor = pressure_factor(cut_in_pag + band_pa / 2, cut_in_pag, *intake)
        self._cut_out_factor = pressure_factor(cut_in_pag + band_pa, cut_in_pag, *intake)
        self._idle_w = np.minimum([curve.idle_w for curve in curves], self.powers_w[:, 0])
        duty = np.array([curve.duty for curve in curves])
        self.capacity_m3_s = duty * self.loaded_m3_s
        """What each can sustain."""
        self.full_power_w = duty * self.powers_w[:, -1] + (1 - duty) * self._idle_w
        """At that flow, and at cut-in, as all of `powers_w` is."""
        self._decay_s = np.array([curve.blowdown_s for curve in curves]) / BLOWDOWN_TIME_CONSTANTS
        self._shutdown_s = np.array([curve.shutdown_s for curve in curves])
        self.usable_share = usable_air_m3(1.0, band_pa, ambient_paa)
        runs = np.diff(self.flows_m3_s)
        self._slopes = np.diff(self.powers_w) / np.where(runs > 0, runs, np.inf)
        self._reloads = np.array([len(curve.loading_m3_s) > 1 for curve in curves])
        self.corners_m3_s = self.flows_m3_s
        """The flows at which each one's power bends or jumps."""
        # A throttled cycle's power is convex in the flow. Its chords can be bounded, and are quicker to look up.
        self._chords = np.zeros((2, len(curves), _CHORDS + 1))
        if self._reloads.any():
            ends_m3_s = np.outer(self.min_flow_m3_s, _CHORD_ENDS)
            for model in np.flatnonzero(self._reloads).tolist():
                loaded, power_w = curves[model].load_cycle(ends_m3_s[model])
                self._chords[:, model] = loaded, loaded * power_w * at_cut_in[model]
            ends_m3_s[:, -1] *= 1 - 2 * FLOW_TOLERANCE
            self.corners_m3_s = np.c_[ends_m3_s[:, 1:], self.flows_m3_s]

    def overworked(self) -> "Fleet":
        """The same units, loaded for as long as the demand makes them."""
        fleet = copy(self)
        fleet.capacity_m3_s, fleet.full_power_w = self.loaded_m3_s, self.powers_w[:, -1]
        return fleet

    def cycles(self, model: Array, flow_m3_s: Array) -> Array:
        """Whether a unit must cycle to deliver this flow."""
        return flow_m3_s < self.min_flow_m3_s[model] * (1 - FLOW_TOLERANCE)

    def power_w(self, model: Array, flow_m3_s: Array, volume_m3: Any) -> Array:
        """Mean power of a unit that delivers a flow above zero and up to its capacity. Arguments broadcast.

        It never rises with the volume, and with unlimited volume it is concave in the flow between `corners_m3_s`.
        While it compresses, its specific power is no better than at the best of the curve's points, at a pressure
        no higher than the middle of the band. The optimiser's bounds rest on all three.
        """
        model, flow_m3_s, volume_m3 = np.broadcast_arrays(model, flow_m3_s, volume_m3)
        cycles, power_w = self.cycles(model, flow_m3_s), np.empty(model.shape)
        power_w[cycles] = self._cycling_w(model[cycles], flow_m3_s[cycles], volume_m3[cycles])
        power_w[~cycles] = self._holding_w(model[~cycles], flow_m3_s[~cycles])
        return power_w

    def _holding_w(self, model: Array, flow_m3_s: Array) -> Array:
        power_w = self.powers_w[:, 0][model]
        for starts, ends, slopes in zip(self.flows_m3_s.T, self.flows_m3_s.T[1:], self._slopes.T, strict=False):
            start = starts[model]
            power_w += slopes[model] * (np.clip(flow_m3_s, start, ends[model]) - start)
        return power_w

    def _cycling_w(self, model: Array, flow_m3_s: Array, volume_m3: Array) -> Array:
        lowest_w, loaded = self.powers_w[:, 0][model], flow_m3_s / self.min_flow_m3_s[model]
        working_w = loaded * lowest_w
        if self._reloads.any():
            reloads = self._reloads[model]
            loaded[reloads], working_w[reloads] = self._throttled_cycle(model[reloads], loaded[reloads])
        idle_w, decay_s = self._idle_w[model], self._decay_s[model]
        # After unloading, power decays from its value at cut-out, so short cycles save little.
        rest_s = np.clip(volume_m3 * self.usable_share / flow_m3_s, 1e-12, 1e30)
        idling_s = np.minimum(rest_s, self._shutdown_s[model])
        venting_s = -np.expm1(-idling_s / np.maximum(decay_s, 1e-30)) * decay_s
        unloaded_w = (idle_w * idling_s + np.maximum(lowest_w * self._cut_out_factor - idle_w, 0) * venting_s) / rest_s
        return working_w * self.mid_band_factor + (1 - loaded) * unloaded_w

    def _throttled_cycle(self, model: Array, share: Array) -> Array:
        """At a share of the min flow: the share of the time loaded, and what that adds to the mean power."""
        chord = np.searchsorted(_CHORD_ENDS[1:-1], share)
        along = (share - _CHORD_ENDS[chord]) / (_CHORD_ENDS[chord + 1] - _CHORD_ENDS[chord])
        return (1 - along) * self._chords[:, model, chord] + along * self._chords[:, model, chord + 1]
