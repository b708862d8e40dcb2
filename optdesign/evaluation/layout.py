"""A study's network in arrays, and its division into blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optdesign.physics.air import Array, column_factor
from optdesign.physics.network import Topology
from optdesign.physics.pipe import Resistance, area_m2
from optdesign.study.equipment import PipeSize
from optdesign.study.study import Study

HEADER = "header"
"""The one node of a study without a network."""


@dataclass(frozen=True)
class Block:
    """One branch pipe, or all the pipes that share loops. Air enters it at the first of its `nodes` only."""

    nodes: tuple[int, ...]
    pipes: tuple[int, ...]

    @property
    def looped(self) -> bool:
        return len(self.pipes) > 1


class Layout:
    """Nodes and pipes by index, in the study's order. Potentials are referred to the source's height."""

    def __init__(self, study: Study) -> None:
        network = study.network
        self.pipes = study.pipes
        self.temperature_k = study.air_temperature_k
        self.node_ids = [node.id for node in network.nodes] if network else [HEADER]
        index = {name: number for number, name in enumerate(self.node_ids)}
        self.source = index[network.source] if network else 0
        self.starts = [index[pipe.from_node] for pipe in self.pipes]
        self.ends = [index[pipe.to_node] for pipe in self.pipes]
        self.topology = self.with_pipe_shut(-1)
        self.consumer_nodes = np.array([index.get(user.node, self.source) for user in study.demand.consumers])
        self.length_m = np.array([pipe.length_m for pipe in self.pipes])
        self.max_velocity_m_s = np.array([pipe.max_velocity_m_s or study.rules.max_velocity_m_s for pipe in self.pipes])
        elevation_m = np.array([node.elevation_m for node in network.nodes] if network else [0.0])
        self.column = column_factor(elevation_m - elevation_m[self.source], self.temperature_k)
        """Potential over squared pressure, at each node."""
        self._pipe_column = np.sqrt(self.column[self.starts] * self.column[self.ends])

    def with_pipe_shut(self, pipe: int) -> Topology:
        return Topology(len(self.node_ids), self.starts, self.ends, self.source, shut=pipe)

    def resistance(self, pipes: Sequence[int], sizes: Sequence[PipeSize]) -> Resistance:
        """The resistance of each of these pipes at the size beside it."""
        diameter_m = [size.inner_diameter_m for size in sizes]
        length_m = [self.pipes[pipe].equivalent_length_m(d) for pipe, d in zip(pipes, diameter_m, strict=True)]
        return Resistance.of(
            np.array(diameter_m),
            np.array([size.roughness_m for size in sizes]),
            np.array(length_m),
            self.temperature_k,
            self._pipe_column[list(pipes)],
        )

    def volume_m3(self, pipes: Sequence[int], sizes: Sequence[PipeSize]) -> Array:
        return self.length_m[list(pipes)] * area_m2(np.array([size.inner_diameter_m for size in sizes]))

    @cached_property
    def blocks(self) -> list[Block]:
        """The biconnected blocks, each after the one that feeds it."""
        if len(self.topology.chords):
            import networkx

            graph = networkx.Graph(zip(self.starts, self.ends, strict=True))
            parts = list(networkx.biconnected_component_edges(graph))
        else:
            parts = [[ends] for ends in zip(self.starts, self.ends, strict=True)]
        part_of = {frozenset(ends): number for number, part in enumerate(parts) for ends in part}
        members: list[list[int]] = [[] for _ in parts]
        for pipe, ends in enumerate(zip(self.starts, self.ends, strict=True)):
            members[part_of[frozenset(ends)]].append(pipe)

        depth = self.topology.falls(np.ones(len(self.pipes)), signed=False).tolist()
        blocks = []
        for pipes in members:
            nodes = {self.starts[pipe] for pipe in pipes} | {self.ends[pipe] for pipe in pipes}
            blocks.append(Block(tuple(sorted(nodes, key=lambda node: (depth[node], node))), tuple(pipes)))
        return sorted(blocks, key=lambda block: (depth[block.nodes[0]], block.pipes))

    def with_surges(self, draws: Array, surges: Array) -> Array:
        """The draws under which each block also carries the largest surge that is drawn through it.

        `surges` holds each node's largest. Each block's is drawn where it leaves the block and is given back
        where it enters, so that the blocks upstream carry their own largest and not the sum.
        """
        draws, largest = draws.copy(), surges.tolist()
        distance_m = self.topology.falls(self.length_m, signed=False).round(6).tolist()
        for block in reversed(self.blocks):
            entry, *outlets = block.nodes
            outlet = max(outlets, key=lambda node: (round(largest[node], 12), distance_m[node]))
            draws[outlet] += largest[outlet]
            draws[entry] -= largest[outlet]
            largest[entry] = max(largest[entry], largest[outlet])
        return draws
