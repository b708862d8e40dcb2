"""A compressor as the simulation sees it, and the room that it stands in."""

from bisect import bisect_left
from dataclasses import dataclass
from enum import IntEnum

from optdesign.physics.compressor import BLOWDOWN_TIME_CONSTANTS
from optdesign.physics.storage import usable_air_m3
from optdesign.study.compressor import Compressor


class State(IntEnum):
    """In the states from `LOADED` on, the unit compresses air."""

    TRIPPED = 0
    STOPPED = 1
    STARTING = 2
    UNLOADED = 3
    LOADED = 4
    MODULATING = 5
    """Throttled, or at part speed."""
    BLOWING_OFF = 6

    @property
    def text(self) -> str:
        return self.name.lower().replace("_", " ")


class Machine:
    """One unit's data. Its powers are those at the rated pressure."""

    def __init__(self, unit: Compressor, name: str) -> None:
        self.name, self.model, self.curve = name, unit.id, unit.curve
        self.min_pressure_pag = unit.min_pressure_pag
        self.min_flow_m3_s, self.capacity_m3_s = self.curve.flows_m3_s[0], self.curve.flows_m3_s[-1]
        self.decay_s = self.curve.blowdown_s / BLOWDOWN_TIME_CONSTANTS
        self.resting = State.UNLOADED if self.curve.idle_w or self.curve.blowdown_s else State.STOPPED
        """Its state between two load cycles, from which it delivers again at once."""
        turns_down = unit.control == "blow-off" and self.curve.powers_w[0] == self.curve.powers_w[1]
        self._blow_off_m3_s = self.curve.flows_m3_s[1] if turns_down else 0.0

    def state_at(self, flow_m3_s: float) -> State:
        if flow_m3_s == self.capacity_m3_s:
            return State.LOADED
        return State.BLOWING_OFF if flow_m3_s < self._blow_off_m3_s else State.MODULATING

    def rated_power_w(self, flow_m3_s: float) -> float:
        """While it delivers a flow within its range."""
        flows, powers = self.curve.flows_m3_s, self.curve.powers_w
        above = bisect_left(flows, flow_m3_s)
        if above in (0, len(flows)):
            return powers[-1 if above else 0]
        share = (flow_m3_s - flows[above - 1]) / (flows[above] - flows[above - 1])
        return powers[above - 1] + share * (powers[above] - powers[above - 1])


@dataclass(frozen=True)
class Room:
    """Compressors, largest first and like ones together, on one volume of storage."""

    machines: tuple[Machine, ...]
    cut_in_pag: float
    cut_out_pag: float
    volume_m3: float
    ambient_paa: float
    start_delay_s: float
    switches_pag: tuple[tuple[float, float], ...] = ()
    """Each unit's own cut-in and cut-out; none under a sequencer."""

    @property
    def usable_m3(self) -> float:
        """The free air that the storage holds within the band."""
        return usable_air_m3(self.volume_m3, self.cut_out_pag - self.cut_in_pag, self.ambient_paa)

    def capacity_m3_s(self, units: frozenset[int]) -> float:
        return sum(self.machines[unit].capacity_m3_s for unit in units)
