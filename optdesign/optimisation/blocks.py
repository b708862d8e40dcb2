"""The ways to size each block of the network, with the cost and the pressure that each takes.

Flows within a block do not depend on the rest of the network, and falls of potential add up along a path.
So once each block's sizings are solved, the whole network is linear in the choice among them.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from optdesign.evaluation.layout import Block
from optdesign.evaluation.plant import Plant
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.groups import SizeGroup
from optdesign.physics.air import GAS_CONSTANT_J_KG_K, Array
from optdesign.physics.network import Topology, friction_flows
from optdesign.physics.pipe import velocity_m_s

OUTAGE = "outage"
"""The case of the design flow with whichever ring pipe shut is worst for each node."""
_MOST_CELLS = 600_000
"""Sizings times pipes, beyond which a block's sizings are not all listed."""
_BATCH_CELLS = 200_000


@dataclass(frozen=True)
class Sizings:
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
    """`[sizing, case]`: for a branch, the potential at which it would choke. Nothing for a looped block."""

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, index: Any) -> "Sizings":
        return Sizings(*(values[index] for values in vars(self).values()))

    @classmethod
    def joined(cls, parts: Sequence["Sizings"]) -> "Sizings":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def best_of(self) -> "Sizings":
        """One row that is as good as any of these in every respect."""
        least = Sizings(*(values.min(axis=0, keepdims=True) for values in vars(self).values()))
        return replace(
            least,
            choices=np.full_like(least.choices, -1),
            volume_m3=self.volume_m3.max(keepdims=True),
            rating_pag=self.rating_pag.max(keepdims=True),
        )


class BlockSizer:
    """Solves one block for any choice of its groups' options."""

    def __init__(self, plant: Plant, block: Block, groups: dict[int, SizeGroup], draws_kg_s: dict[str, Array]) -> None:
        """`draws_kg_s` holds, by case, all that leaves the block at each of its nodes."""
        self.block, self.group_numbers, self._draws_kg_s = block, list(groups), draws_kg_s
        layout, study = plant.layout, plant.study
        self._temperature_k = layout.temperature_k
        local = {node: place for place, node in enumerate(block.nodes)}
        self._starts = [local[layout.starts[pipe]] for pipe in block.pipes]
        self._ends = [local[layout.ends[pipe]] for pipe in block.pipes]
        self._column = layout.column[list(block.nodes)]
        self._max_velocity_m_s = layout.max_velocity_m_s[list(block.pipes)]
        self._lowest_paa = study.site.pressure_paa + plant.lowest_need_pag
        self.option_counts = [len(group.options) for group in groups.values()]

        # Every (pipe, option) pair in one flat list, so that a sizing is one index for each pipe.
        seats = {pipe: (slot, group) for slot, group in enumerate(groups.values()) for pipe in group.pipes}
        places = {pipe: place for group in groups.values() for place, pipe in enumerate(group.pipes)}
        pairs = [(pipe, option[places[pipe]]) for pipe in block.pipes for option in seats[pipe][1].options]
        pipes, sizes = [pipe for pipe, _ in pairs], [size for _, size in pairs]
        self._slot = np.array([seats[pipe][0] for pipe in block.pipes])
        self._first = np.cumsum([0, *np.array(self.option_counts)[self._slot][:-1]])
        self._resistance = layout.resistance(pipes, sizes)
        self._diameter_m = np.array([size.inner_diameter_m for size in sizes])
        self._volume_m3 = layout.volume_m3(pipes, sizes)
        self._rating_pag = np.array([size.max_pressure_pag for size in sizes])
        kept = [size is plant.existing_sizes[pipe] for pipe, size in pairs]
        price = np.array([size.price_per_m for size in sizes]) * layout.length_m[pipes]
        self._cost, self._investment = (plant.pipe_price_factors[np.array(kept, dtype=int)] * price[:, None]).T

    def listed(self, effort: Effort) -> tuple[Sizings, Sizings | None]:
        """The sizings, cheapest first, and a row that stands for the rest if there are too many to list."""
        counts, unlisted = self.option_counts, None
        if len(counts) == 1 or math.prod(counts) * len(self.block.pipes) <= _MOST_CELLS:
            choices = np.array(list(product(*map(range, counts))))
        else:
            choices = np.minimum(np.arange(max(counts))[:, None], np.array(counts) - 1)
        step, parts = max(1, _BATCH_CELLS // len(self.block.pipes)), []
        for start in range(0, len(choices), step):
            effort.check_time()
            parts.append(self.sizings(choices[start : start + step]))
        found = Sizings.joined(parts)
        if len(found) < math.prod(counts):
            unlisted = replace(
                found.best_of(),
                cost=np.minimum.reduceat(self._cost, self._first).sum(keepdims=True),
                investment=np.minimum.reduceat(self._investment, self._first).sum(keepdims=True),
                volume_m3=np.maximum.reduceat(self._volume_m3, self._first).sum(keepdims=True),
                fall_pa2=np.zeros_like(found.fall_pa2[:1]),
                floor_pa2=np.zeros_like(found.floor_pa2[:1]),
            )
        return found[np.argsort(found.cost, kind="stable")], unlisted

    def sizings(self, choices: Array) -> Sizings:
        """`choices[sizing, group]` holds an option of each group."""
        pairs = self._first + choices[:, self._slot]
        resistance, diameter_m = self._resistance[pairs], self._diameter_m[pairs]
        shape = len(choices), len(self._draws_kg_s), len(self.block.nodes)
        fall_pa2, floor_pa2, sonic_pa2 = np.zeros(shape), np.zeros(shape), np.zeros(shape[:2])
        for case, (name, draws_kg_s) in enumerate(self._draws_kg_s.items()):
            for topology in self._topologies(name):
                flow_kg_s = friction_flows(topology, resistance, draws_kg_s)
                losses_pa2 = resistance.loss(flow_kg_s)[0]
                falls_pa2, flow_kg_s = topology.falls(losses_pa2), np.abs(flow_kg_s)
                if self.block.looped:
                    falls_pa2, flow_kg_s = self._less_doubt(falls_pa2, flow_kg_s, losses_pa2, diameter_m)
                else:
                    sonic_pa2[:, case] = (resistance.sonic_pa2 * flow_kg_s**2)[:, 0]
                fall_pa2[:, case] = np.maximum(fall_pa2[:, case], falls_pa2)
            if name != OUTAGE:
                least_paa = velocity_m_s(flow_kg_s, diameter_m, 1.0, self._temperature_k) / self._max_velocity_m_s
                for ends in (self._starts, self._ends):
                    np.maximum.at(floor_pa2[:, case].T, ends, least_paa.T**2)
        return Sizings(
            choices,
            self._cost[pairs].sum(axis=1),
            self._investment[pairs].sum(axis=1),
            self._volume_m3[pairs].sum(axis=1),
            self._rating_pag[pairs].min(axis=1),
            fall_pa2,
            floor_pa2 * self._column * LEEWAY,
            sonic_pa2,
        )

    @cached_property
    def _topology(self) -> Topology:
        return Topology(len(self.block.nodes), self._starts, self._ends)

    def _topologies(self, case: str) -> Iterator[Topology]:
        if case == OUTAGE and self.block.looped:
            for pipe in range(len(self.block.pipes)):
                yield Topology(len(self.block.nodes), self._starts, self._ends, shut=pipe)
        else:
            yield self._topology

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
        return falls_pa2 - added_pa2, np.maximum(flow_kg_s - moved_kg_s, 0)


def block_sizers(plant: Plant, groups: Sequence[SizeGroup], buffered: Collection[str]) -> Iterator[BlockSizer]:
    """One for each of the layout's blocks."""
    blocks = plant.layout.blocks
    through_kg_s = {name: draws.copy() for name, draws in sizing_cases(plant, buffered).items()}
    for draws in through_kg_s.values():
        for block in reversed(blocks):
            draws[block.nodes[0]] += draws[list(block.nodes[1:])].sum()
    group_of = {pipe: number for number, group in enumerate(groups) for pipe in group.pipes}
    for block in blocks:
        own_groups = {group_of[pipe]: groups[group_of[pipe]] for pipe in block.pipes}
        leaving_kg_s = {name: np.r_[0.0, draws[list(block.nodes[1:])]] for name, draws in through_kg_s.items()}
        yield BlockSizer(plant, block, own_groups, leaving_kg_s)


def sizing_cases(plant: Plant, buffered: Collection[str]) -> dict[str, Array]:
    """The nodes' draws in each case that can bind. Where the design case is among them, it is the first."""
    cases, rules = dict(plant.draws_kg_s(buffered)), plant.study.rules
    has_loops = bool(len(plant.layout.topology.chords))
    if rules.ring_outage and has_loops:
        cases[OUTAGE] = cases["design"]
    if "peak" in cases and not has_loops and not rules.ride_through:
        del cases["design"]  # in a tree the peak is worse everywhere
    return cases
