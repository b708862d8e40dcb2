"""Regulators, in the place of a station."""

from array import array

import numpy as np

from optdesign.evaluation.controls.history import History
from optdesign.evaluation.controls.machine import Room, State
from optdesign.evaluation.controls.station import Draw
from optdesign.physics.air import Array


class Regulators:
    """Driven as a `Station` is. They pass whatever is drawn, at their set pressure."""

    def __init__(self, room: Room, draw: Draw) -> None:
        self.room, self.draw = room, draw
        self.capacity_m3_s = sum(machine.capacity_m3_s for machine in room.machines)
        self._ends_s: list[float] = []
        self._flows_m3_s: list[float] = []

    def plan_for(self, load_m3_s: float, headroom_m3_s: float = 0.0, foreseen: bool = False) -> None:
        """They need no notice."""

    def run_until(self, end_s: float) -> None:
        self._ends_s.append(end_s)
        self._flows_m3_s.append(self.draw.load_m3_s)

    def history(self) -> History:
        time_s = np.append(0.0, self._ends_s)
        return regulated(self.room, time_s, np.full(len(time_s), self.room.cut_in_pag), np.array(self._flows_m3_s))


def regulated(room: Room, time_s: Array, pressure_pag: Array, flows_m3_s: Array) -> History:
    """Given the flow between each two times, which the regulators share by their capacity."""
    capacities_m3_s, none = np.array([machine.capacity_m3_s for machine in room.machines]), np.zeros(len(flows_m3_s))
    each_m3_s = np.outer(flows_m3_s, capacities_m3_s / capacities_m3_s.sum())
    steps = np.column_stack([time_s[1:], pressure_pag[1:], flows_m3_s, none, none, each_m3_s])
    return History(room, array("d", steps.ravel()), bytearray([State.MODULATING]) * each_m3_s.size, pressure_pag[0])
