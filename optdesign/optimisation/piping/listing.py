"""The network as a tree of blocks, each with its sizings. Nothing here depends on the pressure."""

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.optimisation.effort import Effort
from optdesign.optimisation.piping.blocks import OUTAGE, BlockSizer, Sizings, block_sizers, sizing_cases
from optdesign.optimisation.piping.flow_bound import Prices
from optdesign.optimisation.piping.groups import size_groups
from optdesign.physics.air import Array

_PRICE_SHARES = np.array([0, 0.15, 0.4, 0.6, 0.8, 1, 1.3, 2, 4, 10])
"""Prices on volume, as shares of what it costs to go from the cheapest pipes to the widest."""


class Piping:
    """For one set of consumers with a local receiver."""

    def __init__(self, plant: Plant, buffered: frozenset[str], effort: Effort) -> None:
        self.plant, self.groups, self.buffered = plant, size_groups(plant), buffered
        self.cases = list(sizing_cases(plant, buffered))
        self.sizers: list[BlockSizer] = []
        self.listings: list[Sizings] = []
        """All of a block's sizings, or for a mesh, those found so far."""
        seats: dict[int, list[tuple[int, int]]] = {}
        for block, sizer in enumerate(block_sizers(plant, self.groups, buffered)):
            self.sizers.append(sizer)
            self.listings.append(sizer.listed(effort))
            for slot, group in enumerate(sizer.group_numbers):
                seats.setdefault(group, []).append((block, slot))
        self.spanning = {group: places for group, places in sorted(seats.items()) if len(places) > 1}
        """Each group that runs through several blocks, with those blocks and its place in each."""
        self.meshes = [block for block, sizer in enumerate(self.sizers) if not sizer.is_listable]
        self.bounding = [
            rows if sizer.is_listable else sizer.ideal() for sizer, rows in zip(self.sizers, self.listings, strict=True)
        ]
        """For each block, rows that between them are as good as any sizing."""
        self.flow_prices: dict[tuple[int, int], dict[float, Prices]] = {}
        """Multipliers that have bounded a mesh: by block and price on volume, and then by header potential."""
        self.solved: dict[int, dict[bytes, Sizings]] = {block: {} for block in self.meshes}
        """The sizings of each mesh that have been solved as bounds."""
        self._feeder = {node: block for block, sizer in enumerate(self.sizers) for node in sizer.block.nodes[1:]}

        self.prices_per_m3 = np.zeros(1)
        if self.sizers:
            cost, volume_m3 = (
                sum(np.ptp(getattr(each, name), axis=1).sum() for each in self.sizers) for name in ("cost", "volume_m3")
            )
            self.prices_per_m3 = _PRICE_SHARES * (cost / volume_m3 if volume_m3 else 0.0)
            self.figures = np.concatenate(
                [np.c_[each.investment, -each.volume_m3, self.net_cost(each)] for each in self.bounding]
            )
            """For every bounding row: its investment, minus its volume, and its net cost at each price."""
            self.first_rows = np.cumsum([0, *map(len, self.bounding[:-1])])

    def net_cost(self, rows: Sizings) -> Array:
        """`[sizing, price]`: the cost, less the volume at each price."""
        return rows.cost[:, None] - rows.volume_m3[:, None] * self.prices_per_m3

    def add(self, block: int, choices: Array, effort: Effort) -> None:
        """List some more sizings of a mesh."""
        known = set(map(tuple, self.listings[block].choices.tolist()))
        if new := [each for each in dict.fromkeys(map(tuple, choices.tolist())) if each not in known]:
            rows = Sizings.joined(
                [self.listings[block], self.sizers[block].solved(np.array(new), effort, as_bounds=False)]
            )
            self.listings[block] = rows[np.argsort(rows.cost, kind="stable")]

    def upstream_blocks(self, node: int) -> list[int]:
        path = []
        while node in self._feeder:
            path.append(self._feeder[node])
            node = self.sizers[path[-1]].block.nodes[0]
        return path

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
