"""The ways to size each block of the network, with the cost and the pressure that each takes.

Flows within a block do not depend on the rest of the network, and falls of potential add up along a path.
So once each block's sizings are solved, the whole network is linear in the choice among them.
"""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from optdesign.evaluation.layout import Block
from optdesign.evaluation.plant import Plant
from optdesign.evaluation.size_groups import SizeGroup
from optdesign.optimisation.arrays import LEEWAY, Table
from optdesign.physics.air import GAS_CONSTANT_J_KG_K, Array
from optdesign.physics.network import Topology, friction_flows, solve_network
from optdesign.physics.pipe import velocity_m_s
from optdesign.runtime.clock import Clock

OUTAGE = "outage"
"""The case of the design flow with whichever ring pipe shut is worst for each node."""
_MOST_CELLS = 40_000
"""Sizings times pipes, beyond which a block's sizings are not all listed."""
_BATCH_CELLS = 1_000_000
_BRANCHES = Topology(2, [0], [1]), Topology(2, [1], [0])


@dataclass(frozen=True)
class Sizings(Table):
    """Ways to size one block, along the first axis. No figure overstates what its sizing takes."""

    choices: Array
    """The option of each of the block's groups; −1 in a row that stands for many sizings."""
    cost: Array
    investment: Array
    volume_m3: Array
    rating_pag: Array
    fall_pa2: Array
    """`[sizing, case, node]`: the fall of potential from the block's entry."""
    floor_pa2: Array
    """`[sizing, case, node]`: the least potential that keeps the velocity limit in the pipes at the node."""
    sonic_pa2: Array
    """`[sizing, case]`: the potential at which its fastest pipe would choke."""


class BlockSizer:
    """Solves one block for any choice of its groups' options.

    Its tables are `[pipe, option]`, and a pipe with fewer options than the rest repeats its last.
    """

    def __init__(self, plant: Plant, block: Block, groups: Sequence[SizeGroup], seats: list[int]) -> None:
        """`seats` holds each pipe's group."""
        self.block, self.group_numbers = block, list(dict.fromkeys(seats))
        self.draws_kg_s: dict[str, Array] = {}
        """By case, all that leaves the block at each node."""
        self._unknown_kg_s = 0.0
        layout, study = plant.layout, plant.study
        self._temperature_k = layout.temperature_k
        self.nodes = np.array(block.nodes)
        local = {node: place for place, node in enumerate(block.nodes)}
        self.starts = [local[layout.starts[pipe]] for pipe in block.pipes]
        self.ends = [local[layout.ends[pipe]] for pipe in block.pipes]
        self.column = layout.column[self.nodes]
        self._max_velocity_m_s = layout.max_velocity_m_s[list(block.pipes)]
        self._lowest_paa = study.site.pressure_paa + plant.lowest_need_pag
        self.option_counts = [len(groups[number].options) for number in self.group_numbers]

        slots = {number: slot for slot, number in enumerate(self.group_numbers)}
        self.slot = np.array([slots[number] for number in seats])
        """The group of each pipe, by its place among the block's."""
        shape = len(block.pipes), max(self.option_counts)
        pipes, sizes = [], []
        for pipe, number in zip(block.pipes, seats, strict=True):
            own = [option[groups[number].places[pipe]] for option in groups[number].options]
            pipes += [pipe] * shape[1]
            sizes += own + own[-1:] * (shape[1] - len(own))
        self.resistance = layout.resistance(pipes, sizes)[np.arange(len(pipes)).reshape(shape)]
        self._diameter_m = np.reshape([size.inner_diameter_m for size in sizes], shape)
        self.volume_m3 = layout.volume_m3(pipes, sizes).reshape(shape)
        self.rating_pag = np.reshape([size.max_pressure_pag for size in sizes], shape)
        kept = [size is plant.existing_sizes[pipe] for pipe, size in zip(pipes, sizes, strict=True)]
        price = np.array([size.price_per_m for size in sizes]) * layout.length_m[pipes]
        prices = plant.pipe_price_factors[np.array(kept, dtype=int)] * price[:, None]
        self.cost, self.investment = prices.T.reshape(2, *shape)
        unit_m_s = velocity_m_s(1.0, self._diameter_m, 1.0, self._temperature_k)
        self.least_paa_per_kg_s = unit_m_s / self._max_velocity_m_s[:, None]
        """The pressure at which a flow just keeps the velocity limit."""

    def loaded(self, draws_kg_s: dict[str, Array], unknown_kg_s: float) -> "BlockSizer":
        """The same block under these draws, to which up to `unknown_kg_s` in all may yet be added."""
        sizer = copy(self)
        sizer.draws_kg_s, sizer._unknown_kg_s = draws_kg_s, unknown_kg_s
        return sizer

    @cached_property
    def is_listable(self) -> bool:
        counts = self.option_counts
        return len(counts) == 1 or math.prod(counts) * len(self.block.pipes) <= _MOST_CELLS

    def listed(self, clock: Clock) -> Sizings:
        """Every sizing, or if there are too many, those that give all the pipes one size."""
        counts = self.option_counts
        if self.is_listable:
            return self.solved(np.array(list(product(*map(range, counts)))), clock)
        return self.solved(np.minimum(np.arange(max(counts))[:, None], np.array(counts) - 1), clock, as_bounds=False)

    def solved(self, choices: Array, clock: Clock, as_bounds: bool = True) -> Sizings:
        """These sizings, cheapest first. `choices[sizing, group]` holds an option of each group.

        Unless they are to serve `as_bounds`, the figures are the likeliest and not the least.
        """
        loops = len(self.block.pipes) - len(self.nodes) + 1
        step = max(1, _BATCH_CELLS // (len(self.block.pipes) * (loops + 10)))
        batches = (choices[first : first + step] for first in range(0, len(choices), step))
        found = Sizings.joined([self._sizings(batch, as_bounds, clock) for batch in batches])
        return found[np.argsort(found.cost, kind="stable")]

    def exact_falls_pa2(self, options: Array, case: int, entry_pa2: float, slack_pa2: float) -> Array:
        """The least falls of a sizing, acceleration included, when it is fed at `entry_pa2` or up to `slack_pa2` less.

        A lower entry stretches each loss a little more, which moves no fall by more than the sum of what is added.
        """
        resistance = self.resistance[np.arange(len(self.slot)), options[self.slot]]
        flow = solve_network(self.topology, resistance, [*self.draws_kg_s.values()][case], entry_pa2, 1.0)
        if flow.choked.any():
            return np.full(len(self.nodes), entry_pa2)
        losses_pa2 = flow.potential_pa2[self.starts] - flow.potential_pa2[self.ends]
        lowest_pa2, sonic_pa2 = flow.potential_pa2.min(), resistance.sonic_pa2 * flow.flow_kg_s**2
        stretched = (lowest_pa2 - sonic_pa2) / np.maximum(lowest_pa2 - slack_pa2 - sonic_pa2, 1.0) - 1
        return entry_pa2 - flow.potential_pa2 - 2 * np.abs(losses_pa2 * stretched * sonic_pa2 / lowest_pa2).sum()

    def ideal(self) -> Sizings:
        """One row that is as good as any sizing in every respect."""
        no_fall = np.zeros((1, len(self.draws_kg_s), len(self.nodes)))
        return Sizings(
            np.full((1, len(self.option_counts)), -1),
            self.by_group(self.cost).min(axis=1).sum(keepdims=True),
            self.by_group(self.investment).min(axis=1).sum(keepdims=True),
            self.by_group(self.volume_m3).max(axis=1).sum(keepdims=True),
            np.array([math.inf]),
            no_fall,
            no_fall,
            no_fall[..., 0],
        )

    def cost_of(self, options: Sequence[int]) -> float:
        return float(self.cost[np.arange(len(self.slot)), np.array(options)[self.slot]].sum())

    def by_group(self, table: Array) -> Array:
        """A table of the pipes' figures, summed over each group."""
        total = np.zeros((len(self.option_counts), table.shape[1]))
        np.add.at(total, self.slot, table)
        return total

    def _sizings(self, choices: Array, as_bounds: bool, clock: Clock) -> Sizings:
        pairs = np.arange(len(self.slot)), choices[:, self.slot]
        resistance, diameter_m = self.resistance[pairs], self._diameter_m[pairs]
        shape = len(choices), len(self.draws_kg_s), len(self.block.nodes)
        fall_pa2, floor_pa2, sonic_pa2 = np.zeros(shape), np.zeros(shape), np.zeros(shape[:2])
        for case, (name, draws_kg_s) in enumerate(self.draws_kg_s.items()):
            for topology in self.topologies(name):
                clock.check()
                flow_kg_s = friction_flows(topology, resistance, draws_kg_s)
                losses_pa2 = resistance.loss(flow_kg_s)[0]
                falls_pa2, flow_kg_s = topology.falls(losses_pa2), np.abs(flow_kg_s)
                sonic_pa2[:, case] = np.maximum(sonic_pa2[:, case], (resistance.sonic_pa2 * flow_kg_s**2).max(axis=1))
                if self.block.looped and as_bounds:
                    falls_pa2, flow_kg_s = self._less_doubt(falls_pa2, flow_kg_s, losses_pa2, diameter_m)
                fall_pa2[:, case] = np.maximum(fall_pa2[:, case], falls_pa2)
            if name != OUTAGE:
                least_paa = flow_kg_s * self.least_paa_per_kg_s[pairs]
                for ends in (self.starts, self.ends):
                    np.maximum.at(floor_pa2[:, case].T, ends, least_paa.T**2)
        return Sizings(
            choices,
            self.cost[pairs].sum(axis=1),
            self.investment[pairs].sum(axis=1),
            self.volume_m3[pairs].sum(axis=1),
            self.rating_pag[pairs].min(axis=1),
            fall_pa2,
            floor_pa2 * self.column * LEEWAY,
            sonic_pa2,
        )

    @cached_property
    def topology(self) -> Topology:
        if not self.block.looped:
            return _BRANCHES[self.starts[0]]
        return Topology(len(self.block.nodes), self.starts, self.ends)

    def topologies(self, case: str) -> Iterator[Topology]:
        if case == OUTAGE and self.block.looped:
            for pipe in range(len(self.block.pipes)):
                yield Topology(len(self.block.nodes), self.starts, self.ends, shut=pipe)
        else:
            yield self.topology

    def _less_doubt(self, falls_pa2: Array, flow_kg_s: Array, losses_pa2: Array, diameter_m: Array) -> Any:
        """Falls and flows, less the most that the air's acceleration could take from them.

        It stretches each pipe's loss by a share v²/RT. That moves no fall by more than the sum of the added
        losses, and no flow by more than the sum of the same shares of the flows.
        """
        squared_m2_s2 = 2 * velocity_m_s(flow_kg_s, diameter_m, self._lowest_paa, self._temperature_k) ** 2
        sound_m2_s2 = GAS_CONSTANT_J_KG_K * self._temperature_k
        added_pa2 = (squared_m2_s2 / sound_m2_s2 * np.abs(losses_pa2)).sum(axis=1, keepdims=True)
        within_limit = np.minimum(squared_m2_s2, 1.1 * self._max_velocity_m_s**2) / sound_m2_s2
        moved_kg_s = (within_limit * flow_kg_s).sum(axis=1, keepdims=True)
        # A further draw raises every fall, and so the flows beside the entry. It may lower any other by its own size.
        moved_kg_s = moved_kg_s + self._unknown_kg_s * (np.multiply(self.starts, self.ends) > 0)
        return falls_pa2 - added_pa2, np.maximum(flow_kg_s - moved_kg_s, 0)
