"""Lower bounds on the cost of the pipes at one header pressure, and sizings that come near them.

A tree is done with at once. A mesh gets rounds of ever more work, which is counted in steps and not in seconds,
so that no result depends on the machine's speed.
"""

import math
from dataclasses import replace

import numpy as np

from optdesign.optimisation.network.blocks import OUTAGE
from optdesign.optimisation.network.distribution import Distribution, Options
from optdesign.optimisation.network.meshes.cheapest_first import MOST_SIZINGS, CheapestFirst
from optdesign.optimisation.network.meshes.lagrangian import LagrangianBound
from optdesign.optimisation.network.meshes.local_search import LocalSearch, thinned
from optdesign.optimisation.network.meshes.mesh import Mesh, Scenario
from optdesign.optimisation.network.tree import PRICES, TreeCosts
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

_BOUND_ROUNDS = ((0, 2), 0, 8), ((0, 2), 150, 8), ((0, 2, 4), 500, 16)
"""For each round of bounding a mesh: the prices on volume, the steps, and the ranges of flow."""
_SMALL_MESH = 20
"""With fewer pipes, fewer steps do."""
_STEPS_PER_GROUP, _MOST_STEPS = 6, 400
_FIRST_WORK = 0.2
_GROWTH = 3
"""Each round does this many times the work of the one before."""
_MOST_SEARCHED_PIPES = 500
_KEPT = 6
_SURROUNDINGS = 1.0, 0.5, 0.15
"""Of the pressure that the blocks round a mesh take at their cheapest, the shares that they are granted."""
_MOST_ADDED_OUTAGES = 4


def work_in(round_: int) -> float:
    """What a proof may take in a round, in about seconds."""
    return _FIRST_WORK * _GROWTH**round_


class Planner:
    """Raises the bounds of a distribution, and keeps the sizings that it finds."""

    def __init__(self, distribution: Distribution, clock: Clock) -> None:
        self.distribution, self._clock = distribution, clock
        self.sizings: dict[tuple[Options, ...], float] = {}
        """Of the whole network, with their costs."""
        self.searched = self.bounded = -1
        """The last round in which each was done."""
        self._tree: TreeCosts | None = None
        self._apart = distribution.bounds.copy()
        """The bounds with every mesh at its ideal row."""
        if distribution.feasible:
            distribution.bounds += sum(self._mesh_gain(block, *_BOUND_ROUNDS[0]) for block in distribution.meshes)

    def bound(self, round_: int) -> None:
        """Raise the bounds. The first round is the dynamic programme, and later ones are for meshes."""
        distribution, piping = self.distribution, self.distribution.piping
        if (round_ := min(round_, len(_BOUND_ROUNDS) - 1)) <= self.bounded:
            return
        if piping.sizers and distribution.feasible:
            if self.bounded < 0:
                blocks = range(len(piping.sizers))
                rows = [piping.bounding[b] if b in piping.meshes else distribution.sizings(b) for b in blocks]
                self._tree = TreeCosts(distribution, rows, self._clock)
                self._apart[PRICES] = np.maximum(self._apart[PRICES], self._tree.bounds)
            gains = sum(self._mesh_gain(block, *_BOUND_ROUNDS[round_]) for block in piping.meshes)
            distribution.bounds = np.maximum(distribution.bounds, self._apart + gains)
        self.bounded = round_

    def search(self, round_: int) -> None:
        """Look for sizings. The first round only fits a mesh's pipes to their flows, so that a design comes soon."""
        distribution, piping = self.distribution, self.distribution.piping
        if round_ <= self.searched or not distribution.feasible:
            return
        self.searched = round_
        for block, mesh in distribution.meshes.items():
            if not round_:
                piping.add(block, thinned(mesh, self._clock), self._clock)
                continue
            if (partial := distribution.partial_lists.get(block)) and partial.rows:
                piping.add(block, partial.rows.choices[: _KEPT * _GROWTH], self._clock)
                if distribution.sizings(block):
                    continue
            meshes = self._surrounded(block)
            steps = min(_STEPS_PER_GROUP * len(mesh.allowed), _MOST_STEPS) * _GROWTH ** (round_ - 1)
            for each in meshes:
                self._search_mesh(block, each, steps // len(meshes) + 1, round_)
        if piping.sizers:
            tree, self._tree = self._tree, None
            if tree is None or piping.meshes:
                rows = [distribution.sizings(block) for block in range(len(piping.sizers))]
                tree = TreeCosts(distribution, rows, self._clock)
            self.sizings = tree.sizings(self._clock)

    def _mesh_gain(self, block: int, prices: tuple[int, ...], steps: int, ranges: int) -> Array:
        """For each price on volume, what a mesh must cost beyond its ideal row."""
        distribution, piping = self.distribution, self.distribution.piping
        mesh, prices_per_m3, header_pa2 = distribution.meshes[block], piping.tree.prices_per_m3, distribution.header_pa2
        volume_m3 = mesh.sizer.by_group(mesh.sizer.volume_m3)
        bounds = (mesh.cost - prices_per_m3[:, None, None] * volume_m3).min(axis=2).sum(axis=1)
        start, steps = None, steps * min(len(mesh.sizer.slot) + 2, _SMALL_MESH) // _SMALL_MESH
        for price in prices:
            known = piping.multipliers.setdefault((block, price), {})
            if known:
                start = known[min(known, key=lambda other: abs(other - header_pa2))]
            bound, start = LagrangianBound(mesh, prices_per_m3[price], ranges).ascend(start, steps, self._clock)
            bounds[price] = max(bounds[price], bound)
            if steps:
                known[header_pa2] = start
        if steps and len(mesh.sizer.topology.chords) > 1 and math.prod(mesh.sizer.option_counts) <= MOST_SIZINGS:
            partial = distribution.partial_lists.get(block) or CheapestFirst(mesh, self._clock)
            distribution.partial_lists[block], partial.work_left = partial, work_in(self.bounded + 1)
            while not partial.rows and partial.extend(self._clock):
                pass
            bounds[0] = max(bounds[0], partial.bound)
        # The least net cost is concave in the price.
        known_bounds = np.nan_to_num(bounds[[*prices]], posinf=0)
        between = np.interp(prices_per_m3, prices_per_m3[[*prices]], known_bounds, right=-np.inf)
        return np.maximum(bounds, between) - piping.tree.net_cost(piping.bounding[block])[0]

    def _surrounded(self, block: int) -> list[Mesh]:
        """A mesh with less pressure to use than the best of all other blocks would leave it."""
        distribution, piping = self.distribution, self.distribution.piping
        best = distribution.meshes[block]
        rows = [distribution.sizings(other)[:1] or ideal for other, ideal in enumerate(piping.bounding)]
        top_pa2 = distribution.top_pa2.copy()
        for other in reversed(piping.tree.upstream_blocks(best.sizer.block.nodes[0])):
            nodes = piping.sizers[other].nodes
            top_pa2[:, nodes] = piping.left_pa2(top_pa2[:, nodes[0]], rows[other].fall_pa2[0])
        cheap = Mesh.of(best.sizer, top_pa2, distribution.needs_pa2(rows), best.allowed)
        less_pa2, more_pa2 = best.entry_pa2 - cheap.entry_pa2, cheap.least_pa2 - best.least_pa2
        if not (less_pa2.any() or more_pa2[:, 1:].any()):
            return [best]
        meshes = (
            replace(best, entry_pa2=best.entry_pa2 - share * less_pa2, least_pa2=best.least_pa2 + share * more_pa2)
            for share in _SURROUNDINGS
        )
        return [mesh for mesh in meshes if mesh.is_possible] or [best]

    def _search_mesh(self, block: int, mesh: Mesh, steps: int, round_: int) -> None:
        piping, scenarios = self.distribution.piping, list(mesh.scenarios)
        if round_ == 1 and mesh is not self.distribution.meshes[block]:
            piping.add(block, thinned(mesh, self._clock), self._clock)
        if len(mesh.sizer.slot) > _MOST_SEARCHED_PIPES:
            return
        listing = piping.listings[block]
        allowed = listing[mesh.allowed[np.arange(len(mesh.allowed)), listing.choices].all(axis=1)]
        starts = list(allowed.choices[mesh.might_pass(allowed)][:1])
        for _ in range(_MOST_ADDED_OUTAGES):
            found = LocalSearch(mesh, scenarios, round_ - 1).run(starts, steps, self._clock)
            if not found:
                return
            starts = [found[0].choices]
            piping.add(block, np.array([each.choices for each in found[:_KEPT]]), self._clock)
            if piping.cases[-1] != OUTAGE:
                return
            broken = [Scenario(len(piping.cases) - 1, pipe) for pipe in mesh.worst_outages(starts[0], self._clock)]
            if not (broken := [each for each in broken if each not in scenarios]):
                return
            scenarios += broken[:3]
