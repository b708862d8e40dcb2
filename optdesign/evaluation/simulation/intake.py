"""What a zone takes from the main through one run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.controls.history import History
from optdesign.evaluation.simulation import pulses
from optdesign.physics.air import Array
from optdesign.study.demand import Event

_DIGITS = 12
"""Flows that differ by less are one."""


@dataclass(frozen=True, kw_only=True)
class Intake:
    """The other arrays hold between each two of `times_s`."""

    zone: str
    times_s: Array
    flows_m3_s: Array
    means_m3_s: Array
    """What the main's sequencer plans for."""
    surges_m3_s: Array
    """How far above that it expects the flow to rise, as a booster loads or a burst begins."""
    surge_m3: float
    """The most that such a rise takes."""
    unforeseen_m3_s: float
    """The part of the first mean that events draw."""

    @classmethod
    def of(
        cls,
        zone: str,
        history: History,
        times_s: Array,
        means_m3_s: Array,
        bursts: Sequence[Event] = (),
        unforeseen_m3_s: float = 0.0,
    ) -> "Intake":
        """From the zone's own run, and its mean load between each two of `times_s`."""
        room, lasts = history.room, history.span_s > 0
        starts_s = history.time_s[:-1][lasts]
        flows_m3_s = history.delivered_m3_s[lasts].round(_DIGITS)
        means_m3_s = means_m3_s[np.searchsorted(times_s, starts_s, side="right") - 1].round(_DIGITS)
        burst_m3_s, burst_m3 = pulses.excess(bursts)
        # Boosters meet a load by taking the next flow above it that they have, for a part of the time.
        levels_m3_s = np.unique(flows_m3_s)
        level = np.searchsorted(levels_m3_s, means_m3_s + burst_m3_s - 10.0 ** (1 - _DIGITS))
        peaks_m3_s = levels_m3_s[np.minimum(level, len(levels_m3_s) - 1)]
        surges_m3_s = np.maximum(peaks_m3_s - means_m3_s, 0.0).round(_DIGITS - 2)
        # More than that, as when they recover from an event, is a new load to the sequencer.
        means_m3_s = np.minimum(means_m3_s, peaks_m3_s) + np.maximum(flows_m3_s - peaks_m3_s, 0.0)
        is_new = np.append(True, np.diff([flows_m3_s, means_m3_s, surges_m3_s]).any(axis=0))
        return cls(
            zone=zone,
            times_s=np.append(starts_s[is_new], history.duration_s),
            flows_m3_s=flows_m3_s[is_new],
            means_m3_s=means_m3_s[is_new],
            surges_m3_s=surges_m3_s[is_new],
            surge_m3=burst_m3 + room.usable_m3,
            unforeseen_m3_s=unforeseen_m3_s,
        )

    def spans_at(self, times_s: Array) -> Array:
        """Which of its own spans holds each of those between `times_s`."""
        return np.minimum(np.searchsorted(self.times_s, times_s[:-1], side="right"), len(self.flows_m3_s)) - 1


def with_changes(times_s: Array, intakes: Sequence[Intake]) -> Array:
    """These times, and those among them at which an intake changes."""
    return np.unique(np.minimum(np.concatenate([times_s, *(each.times_s for each in intakes)]), times_s[-1]))


def taken_m3_s(intakes: Sequence[Intake], times_s: Array) -> tuple[Array, Array]:
    """The flow and the mean of all together, between each two of `times_s`."""
    flows_m3_s, means_m3_s = np.zeros((2, len(times_s) - 1))
    for intake in intakes:
        flows_m3_s += intake.flows_m3_s[spans := intake.spans_at(times_s)]
        means_m3_s += intake.means_m3_s[spans]
    return flows_m3_s, means_m3_s


def headrooms_m3_s(intakes: Sequence[Intake], bursts: Sequence[Event], times_s: Array, stored_m3: float) -> list[float]:
    """The capacity to keep ready for them and for a station's own bursts, between each two of `times_s`."""
    surges = [(each.surges_m3_s[each.spans_at(times_s)], each.surge_m3) for each in intakes]
    return np.broadcast_to(pulses.headroom_m3_s([pulses.excess(bursts), *surges], stored_m3), len(times_s) - 1).tolist()
