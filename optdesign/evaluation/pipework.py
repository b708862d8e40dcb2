"""A design's network at the flows that size it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.demand import needed_pressure_pag
from optdesign.evaluation.plant import Plant
from optdesign.physics.air import Array
from optdesign.physics.network import Topology, solve_network
from optdesign.physics.pipe import Resistance, velocity_m_s
from optdesign.study.design import Design
from optdesign.study.equipment import PipeSize
from optdesign.study.errors import InputError
from optdesign.study.units import Kind


@dataclass(frozen=True)
class State:
    """One solution of the network. A flow is positive from the pipe's `from` node to its `to` node."""

    pressure_paa: Array
    flow_kg_s: Array
    velocity_m_s: Array
    choked: Array


class Pipework:
    """Pressures and velocities, with the header at cut-in less the treatment's drop."""

    def __init__(self, plant: Plant, design: Design, header_pag: float) -> None:
        self._plant, self._layout = plant, plant.layout
        study = plant.study
        self._ambient_paa = study.site.pressure_paa
        self.header_pag = header_pag
        self.sizes: list[PipeSize] = []
        for pipe in study.pipes:
            if (size := study.size_in(design, pipe)) is None:
                raise InputError(f'The design gives no size for pipe "{pipe.id}". Add it under [pipes].')
            self.sizes.append(size)
        self.volume_m3 = float(self._layout.volume_m3(range(len(self.sizes)), self.sizes).sum())
        self._local = {name: study.catalogs.receivers[item] for name, item in design.local_receivers.items()}
        self.draws_kg_s = plant.draws_kg_s(self._local)["design"]

    @cached_property
    def needed_pag(self) -> Array:
        """What each consumer needs at its node."""
        users = self._plant.study.demand.consumers
        return np.array([needed_pressure_pag(user, self._local.get(user.name), self._ambient_paa) for user in users])

    @property
    def design_state(self) -> State:
        return self._states["design"]

    @cached_property
    def lowest_pressure_paa(self) -> Array:
        return np.min([state.pressure_paa for state in self._states.values()], axis=0)

    @cached_property
    def highest_velocity_m_s(self) -> Array:
        return np.max([state.velocity_m_s for state in self._states.values()], axis=0)

    @cached_property
    def choked(self) -> Array:
        return np.any([state.choked for state in self._states.values()], axis=0)

    def at_consumers_pag(self, pressure_paa: Array) -> Array:
        return pressure_paa[self._layout.consumer_nodes] - self._ambient_paa

    def with_header_at(self, header_pag: float) -> State:
        """The network at the design flow and another pressure."""
        return self._solve(self._layout.topology, self.draws_kg_s, header_pag)

    @cached_property
    def outage(self) -> tuple[Array, Array]:
        """Each node's lowest pressure with one ring pipe shut, and which pipe that is (−1 for none)."""
        layout = self._layout
        lowest_paa, culprit = self.design_state.pressure_paa, np.full(len(layout.node_ids), -1)
        for pipe in (pipe for block in layout.blocks if block.looped for pipe in block.pipes):
            pressure_paa = self._solve(layout.with_pipe_shut(pipe), self.draws_kg_s, self.header_pag).pressure_paa
            culprit = np.where(pressure_paa < lowest_paa, pipe, culprit)
            lowest_paa = np.minimum(lowest_paa, pressure_paa)
        return lowest_paa, culprit

    def supply_check(self, rule: str, pressure_paa: Array, places: list[str] | None = None) -> Check:
        """The verdict on whether these pressures at the nodes give every consumer what it needs."""
        pressure_pag, places = self.at_consumers_pag(pressure_paa), places or self._plant.consumer_places
        return worst_of(rule, places, pressure_pag, self.needed_pag, Kind.GAUGE_PRESSURE, is_ceiling=False)

    def spare_header_pa(self, consumer: int) -> float:
        """How far the header could fall before a consumer lacked pressure, with the pipes at their fullest."""
        node, header_paa = self._layout.consumer_nodes[consumer], self.header_pag + self._ambient_paa
        pressure_paa = [*self._states.values()][-1].pressure_paa[node]
        spare_pa2 = (pressure_paa**2 - (self.needed_pag[consumer] + self._ambient_paa) ** 2) * self._layout.column[node]
        return float(header_paa - np.sqrt(max(header_paa**2 - spare_pa2, 0.0)))

    def least_bore_m(self, pipe: int) -> float:
        """The bore at which a pipe's present flow would keep its velocity limit, once the consumers have pressure."""
        layout = self._layout
        low_end_paa = self.lowest_pressure_paa[[layout.starts[pipe], layout.ends[pipe]]].min()
        needed_paa = self.needed_pag.max() + self._ambient_paa
        pressure_paa = needed_paa if self.choked.any() else max(low_end_paa, needed_paa)
        flow_kg_s = max(abs(state.flow_kg_s[pipe]) for state in self._states.values())
        in_one_metre_m_s = velocity_m_s(flow_kg_s, 1.0, pressure_paa, layout.temperature_k)
        return float(np.sqrt(in_one_metre_m_s / layout.max_velocity_m_s[pipe]))

    @cached_property
    def _states(self) -> dict[str, State]:
        cases = self._plant.draws_kg_s(self._local)
        return {name: self._solve(self._layout.topology, draws, self.header_pag) for name, draws in cases.items()}

    @cached_property
    def _resistance(self) -> Resistance:
        return self._layout.resistance(range(len(self.sizes)), self.sizes)

    def _solve(self, topology: Topology, draws_kg_s: Array, header_pag: float) -> State:
        layout, header_paa = self._layout, max(header_pag, 0.0) + self._ambient_paa
        if not self.sizes:
            return State(np.array([header_paa]), np.empty(0), np.empty(0), np.empty(0, dtype=bool))
        floor_pa2 = self._ambient_paa**2 * layout.column
        flow = solve_network(topology, self._resistance, draws_kg_s, header_paa**2, floor_pa2)
        pressure_paa = np.sqrt(flow.potential_pa2 / layout.column)
        low_end_paa = np.minimum(pressure_paa[topology.starts], pressure_paa[topology.ends])
        diameter_m = np.array([size.inner_diameter_m for size in self.sizes])
        speed_m_s = velocity_m_s(flow.flow_kg_s, diameter_m, low_end_paa, layout.temperature_k)
        return State(pressure_paa, flow.flow_kg_s, speed_m_s, flow.choked)
