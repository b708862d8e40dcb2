"""The network as a tree of blocks, each with its sizings. Nothing here depends on the pressure."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.evaluation.rules import rules_of
from optdesign.evaluation.rules.rule import DipRule
from optdesign.evaluation.size_groups import size_groups
from optdesign.optimisation.network.blocks import OUTAGE, BlockSizer, Sizings
from optdesign.optimisation.network.meshes.lagrangian import Multipliers
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

_LARGE_PIPES = 50
_PRICE_SHARES = np.array([0, 0.15, 0.4, 0.6, 0.8, 1, 1.3, 2, 4, 10])
"""Prices on volume, as shares of what it costs to go from the cheapest pipes to the widest."""


@dataclass(frozen=True)
class Buffering:
    """Which intermittent consumers have a local receiver, and which may yet have one."""

    buffered: frozenset[str]
    undecided: frozenset[str]

    @property
    def at_most(self) -> frozenset[str]:
        return self.buffered | self.undecided

    def decided(self, consumer: str) -> tuple["Buffering", "Buffering"]:
        """With a receiver for this consumer, and without."""
        rest = self.undecided - {consumer}
        return Buffering(self.buffered | {consumer}, rest), Buffering(self.buffered, rest)


class BlockTree:
    """The blocks and the groups of pipes that share a size, whatever air is drawn."""

    def __init__(self, plant: Plant, clock: Clock) -> None:
        self.plant, self.groups, self._clock = plant, size_groups(plant), clock
        group_of = {pipe: number for number, group in enumerate(self.groups) for pipe in group.pipes}
        self._sizers: list[BlockSizer] = []
        seats: dict[int, list[tuple[int, int]]] = {}
        for number, block in enumerate(plant.layout.blocks):
            clock.check()
            self._sizers.append(BlockSizer(plant, block, self.groups, [group_of[pipe] for pipe in block.pipes]))
            for slot, group in enumerate(self._sizers[-1].group_numbers):
                seats.setdefault(group, []).append((number, slot))
        self.spanning = {group: places for group, places in sorted(seats.items()) if len(places) > 1}
        """Each group that runs through several blocks, with those blocks and its place in each."""
        cost = sum(np.ptp(each.cost, axis=1).sum() for each in self._sizers)
        volume_m3 = sum(np.ptp(each.volume_m3, axis=1).sum() for each in self._sizers)
        self.prices_per_m3 = _PRICE_SHARES * (cost / volume_m3 if volume_m3 else 0.0)
        self._feeder = {node: block for block, sizer in enumerate(self._sizers) for node in sizer.block.nodes[1:]}
        self._listed: dict[tuple[int, bytes, float], tuple[BlockSizer, Sizings]] = {}

    def listed(self, block: int, draws_kg_s: dict[str, Array], unknown_kg_s: float) -> tuple[BlockSizer, Sizings]:
        """A block under some draws, with its sizings. Most are the same whichever consumers are buffered."""
        key = block, np.array([*draws_kg_s.values()]).round(13).tobytes(), unknown_kg_s
        if key not in self._listed:
            sizer = self._sizers[block].loaded(draws_kg_s, unknown_kg_s)
            self._listed[key] = sizer, sizer.listed(self._clock)
        return self._listed[key]

    def upstream_blocks(self, node: int) -> list[int]:
        path = []
        while node in self._feeder:
            path.append(self._feeder[node])
            node = self._sizers[path[-1]].block.nodes[0]
        return path

    def net_cost(self, rows: Any) -> Array:
        """`[row, price]`, for sizings or for sets of receivers: the cost, less the volume at each price."""
        return rows.cost[:, None] - rows.volume_m3[:, None] * self.prices_per_m3


class Piping:
    """The blocks under the least draws that a buffering allows."""

    def __init__(self, tree: BlockTree, buffering: Buffering) -> None:
        self.tree, self.plant, self.buffering = tree, tree.plant, buffering
        least_kg_s = _through_kg_s(tree.plant, buffering.at_most, buffering.buffered)
        most_kg_s = _through_kg_s(tree.plant, buffering.buffered, buffering.at_most)
        self.cases = list(least_kg_s)
        self.sizers: list[BlockSizer] = []
        self.listings: list[Sizings] = []
        """All of a block's sizings, or for a mesh, those found so far."""
        for number, block in enumerate(tree.plant.layout.blocks):
            outlets = list(block.nodes[1:])
            leaving_kg_s = {case: np.append(0.0, draws[outlets]) for case, draws in least_kg_s.items()}
            unknown_kg_s = block.looped and (most_kg_s[self.cases[0]] - least_kg_s[self.cases[0]])[outlets].sum()
            sizer, rows = tree.listed(number, leaving_kg_s, float(unknown_kg_s))
            self.sizers.append(sizer)
            self.listings.append(rows)
        self.meshes = [block for block, sizer in enumerate(self.sizers) if not sizer.is_listable]
        self.is_large = bool(self.meshes) or len(tree.plant.layout.pipes) > _LARGE_PIPES
        """Whether the exact model is slow enough to be worth avoiding."""
        self.bounding = [self.sizers[b].ideal() if b in self.meshes else rows for b, rows in enumerate(self.listings)]
        """For each block, rows that between them are as good as any sizing."""
        self.multipliers: dict[tuple[int, int], dict[float, Multipliers]] = {}
        """Those that have bounded a mesh: by block and price on volume, and then by header potential."""

    def add(self, block: int, choices: Array, clock: Clock) -> None:
        """List some more sizings of a mesh."""
        known = set(map(tuple, self.listings[block].choices.tolist()))
        if new := [each for each in dict.fromkeys(map(tuple, choices.tolist())) if each not in known]:
            solved = self.sizers[block].solved(np.array(new), clock, as_bounds=False)
            rows = Sizings.joined([self.listings[block], solved])
            self.listings[block] = rows[np.argsort(rows.cost, kind="stable")]

    def left_pa2(self, entry_pa2: Array, fall_pa2: Array) -> Array:
        """`[…, case, node]`: the potentials within a block, from those at its entry `[…, case]`."""
        left_pa2 = entry_pa2[..., None] - fall_pa2
        if self.cases[-1] == OUTAGE:  # one pipe is shut at a time: either upstream of the block, or within it
            upstream_pa2 = entry_pa2[..., -1, None] - fall_pa2[..., 0, :]
            left_pa2[..., -1, :] = np.minimum(upstream_pa2, entry_pa2[..., 0, None] - fall_pa2[..., -1, :])
        return left_pa2

    def taken_pa2(self, rows: Sizings, needs_pa2: Array) -> Array:
        """`[sizing, case]`: the potential that a block takes at its entry, to leave `needs_pa2` at its nodes."""
        taken_pa2 = (np.maximum(needs_pa2, rows.floor_pa2) + rows.fall_pa2).max(axis=2)
        if self.cases[-1] == OUTAGE:
            within_pa2 = (needs_pa2[-1, 1:] + rows.fall_pa2[:, -1, 1:]).max(axis=1)
            taken_pa2[:, 0] = np.maximum(taken_pa2[:, 0], within_pa2)
            taken_pa2[:, -1] = (needs_pa2[-1] + rows.fall_pa2[:, 0]).max(axis=1)
        return taken_pa2


def _through_kg_s(plant: Plant, buffered: Collection[str], scaled_as: Collection[str]) -> dict[str, Array]:
    """All that is drawn at or beyond each node, in each case that can bind. The design case, if it is one, is first."""
    cases, rules = dict(plant.draws_kg_s(buffered, scaled_as)), plant.study.rules
    has_loops = bool(len(plant.layout.topology.chords))
    if rules.ring_outage and has_loops:
        cases[OUTAGE] = cases["design"]
    if "peak" in cases and not (has_loops or any(r.case == "design" and r.consumers(plant) for r in rules_of(DipRule))):
        del cases["design"]  # in a tree the peak is worse everywhere
    through_kg_s = np.array([*cases.values()])
    for block in reversed(plant.layout.blocks):
        through_kg_s[:, block.nodes[0]] += through_kg_s[:, block.nodes[1:]].sum(axis=1)
    return dict(zip(cases, through_kg_s, strict=True))
