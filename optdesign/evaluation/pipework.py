"""A design's network at the flows that size it, and the rules on pressure and velocity."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.demand import needed_pressure_pag
from optdesign.evaluation.plant import Plant
from optdesign.physics.air import Array
from optdesign.physics.network import Topology, solve_network
from optdesign.physics.pipe import velocity_m_s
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
        every = range(len(self.sizes))
        self._resistance = self._layout.resistance(every, self.sizes)
        self._diameter_m = np.array([size.inner_diameter_m for size in self.sizes])
        self.volume_m3 = float(self._layout.volume_m3(every, self.sizes).sum())
        local = {name: study.catalogs.receivers[receiver] for name, receiver in design.local_receivers.items()}
        self.needed_pag = np.array(
            [needed_pressure_pag(user, local.get(user.name), self._ambient_paa) for user in study.demand.consumers]
        )
        """What each consumer needs at its node."""
        cases = plant.draws_kg_s(local)
        self.draws_kg_s = cases["design"]
        states = {name: self._solve(self._layout.topology, draws, header_pag) for name, draws in cases.items()}
        self.design_state = states["design"]
        self.lowest_pressure_paa = np.min([state.pressure_paa for state in states.values()], axis=0)
        self.highest_velocity_m_s = np.max([state.velocity_m_s for state in states.values()], axis=0)
        self.choked = np.any([state.choked for state in states.values()], axis=0)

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

    def checks(self, dip_pa: float) -> list[Check]:
        """`dip_pa` is how far the header falls in the event that consumers are to ride through."""
        study, layout = self._plant.study, self._layout
        rules, pipe_ids = study.rules, [pipe.id for pipe in layout.pipes]
        nodes = [layout.node_ids[node] for node in layout.consumer_nodes]
        users = [user.name for user in study.demand.consumers]
        if study.network:
            users = [name if name == node else f"{name} ({node})" for name, node in zip(users, nodes, strict=True)]

        def supplied(rule: str, pressure_paa: Array, places: list[str] = users) -> Check:
            pressure_pag = self.at_consumers_pag(pressure_paa)
            return worst_of(rule, places, pressure_pag, self.needed_pag, Kind.GAUGE_PRESSURE, False)

        checks = [supplied("consumer_pressure", self.lowest_pressure_paa)]
        if pipe_ids:
            limit = rules.max_pressure_drop
            drops = self.header_pag - self.at_consumers_pag(self.lowest_pressure_paa)
            drops /= max(self.header_pag, 1.0) if limit.kind is Kind.RATIO else 1.0
            checks.insert(0, worst_of("pressure_drop", nodes, drops, limit.value, limit.kind, True))
            limits_m_s = layout.max_velocity_m_s
            checks.append(worst_of("velocity", pipe_ids, self.highest_velocity_m_s, limits_m_s, Kind.VELOCITY, True))
        if self.choked.any():
            checks.append(worst_of("choked_flow", pipe_ids, self.choked, 0, Kind.COUNT, True))
        if rules.ride_through:
            checks.append(supplied("ride_through", self.with_header_at(self.header_pag - dip_pa).pressure_paa))
        if rules.ring_outage and len(layout.topology.chords):
            lowest_paa, culprit = self.outage
            shut = zip(users, culprit[layout.consumer_nodes], strict=True)
            places = [user if pipe < 0 else f"{user}, with {pipe_ids[pipe]} shut" for user, pipe in shut]
            checks.append(supplied("ring_outage", lowest_paa, places))
        return checks

    def _solve(self, topology: Topology, draws_kg_s: Array, header_pag: float) -> State:
        layout, header_paa = self._layout, max(header_pag, 0.0) + self._ambient_paa
        if not self.sizes:
            return State(np.array([header_paa]), np.empty(0), np.empty(0), np.empty(0, dtype=bool))
        floor_pa2 = self._ambient_paa**2 * layout.column
        flow = solve_network(topology, self._resistance, draws_kg_s, header_paa**2, floor_pa2)
        pressure_paa = np.sqrt(flow.potential_pa2 / layout.column)
        low_end_paa = np.minimum(pressure_paa[topology.starts], pressure_paa[topology.ends])
        speed_m_s = velocity_m_s(flow.flow_kg_s, self._diameter_m, low_end_paa, layout.temperature_k)
        return State(pressure_paa, flow.flow_kg_s, speed_m_s, flow.choked)
