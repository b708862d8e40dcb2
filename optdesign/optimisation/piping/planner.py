"""Floors on the cost of the pipes at one header pressure, and sizings that come near them, for a given effort."""

import math
from dataclasses import replace

import numpy as np

from optdesign.optimisation.effort import Effort
from optdesign.optimisation.piping.blocks import OUTAGE
from optdesign.optimisation.piping.cheapest_first import CheapestFirst
from optdesign.optimisation.piping.distribution import Distribution
from optdesign.optimisation.piping.flow_bound import FlowBound
from optdesign.optimisation.piping.local_search import LocalSearch, thinned
from optdesign.optimisation.piping.mesh import Mesh, Scenario
from optdesign.optimisation.piping.tree import PRICES, Candidate, TreeCosts, bare_candidates
from optdesign.physics.air import Array

_BOUND_ROUNDS = ((0, 2), 150, 8), ((0, 2, 4), 500, 16)
"""For a first bound on a mesh and for a better one: the prices on volume, the steps, and the ranges of flow."""
_SMALL_MESH = 20
"""With fewer pipes, fewer steps do."""
_FEW_GROUPS = 8
_STEPS_PER_GROUP, _MOST_STEPS = 6, 400
_FIRST_WORK = 0.6
_GROWTH = 3
"""Each round does this many times the work of the one before."""
_MOST_SEARCHED_PIPES = 500
_KEPT = 6
_LARGE_PIPES = 50
_SURROUNDINGS = 1.0, 0.5, 0.15
"""Of the pressure that the blocks round a mesh take at their cheapest, the shares that they are granted."""
_MOST_ADDED_OUTAGES = 4


def work_in(round_: int) -> float:
    """What a proof may take in a round, in about seconds."""
    return _FIRST_WORK * _GROWTH**round_


class Planner:
    """Raises the floors of a distribution, and keeps its candidates."""

    def __init__(self, distribution: Distribution, effort: Effort) -> None:
        self.distribution, self._effort = distribution, effort
        self.candidates: list[Candidate] = []
        self._searched = self._bounded = self.modelled = -1
        """The last round in which each was done."""
        self._is_sketched = False
        self._tree: TreeCosts | None = None
        self._apart = distribution.floors.copy()
        """The floors with every mesh at its ideal row."""
        if distribution.feasible:
            distribution.floors += sum(
                self._mesh_gain(block, _BOUND_ROUNDS[0][0], 0, _BOUND_ROUNDS[0][2]) for block in distribution.meshes
            )

    @property
    def least_cost(self) -> float:
        return min((each.cost for each in self.candidates), default=math.inf)

    @property
    def is_large(self) -> bool:
        """Whether the model would be slow enough to put off until the best points are known."""
        piping = self.distribution.piping
        return bool(piping.meshes) or len(piping.plant.layout.pipes) > _LARGE_PIPES

    def bound(self, round_: int) -> None:
        """Raise the floors, as is worth doing at a single operating point."""
        distribution, piping = self.distribution, self.distribution.piping
        if (round_ := min(round_, len(_BOUND_ROUNDS) - 1)) <= self._bounded or not piping.sizers:
            return
        if self._bounded < 0:
            blocks = range(len(piping.sizers))
            rows = [piping.bounding[block] if block in piping.meshes else distribution.rows(block) for block in blocks]
            self._tree = TreeCosts(distribution, rows, self._effort)
            self._apart[PRICES] = np.maximum(self._apart[PRICES], self._tree.floors)
        gains = sum(self._mesh_gain(block, *_BOUND_ROUNDS[round_]) for block in piping.meshes)
        distribution.floors, self._bounded = np.maximum(distribution.floors, self._apart + gains), round_

    def sketch(self) -> None:
        """Find quickly some candidates that may be far from the best."""
        if not self._is_sketched:
            for block, mesh in self.distribution.meshes.items():
                self.distribution.piping.add(block, thinned(mesh, self._effort), self._effort)
            self._is_sketched = True
            self.gather()

    def search(self, round_: int) -> None:
        """Look for candidates with the work of one round. Without a mesh, the first finds all."""
        distribution, piping = self.distribution, self.distribution.piping
        if round_ <= self._searched or (self._searched >= 0 and not piping.meshes):
            return
        self._searched = round_
        for block in piping.meshes:
            if (partial := distribution.partial_lists.get(block)) and partial.rows:
                piping.add(block, partial.rows.choices[: _KEPT * _GROWTH], self._effort)
                if distribution.sizings(block):
                    continue
            meshes = self._surrounded(block)
            steps = min(_STEPS_PER_GROUP * len(piping.sizers[block].option_counts), _MOST_STEPS) * _GROWTH**round_
            for mesh in meshes:
                self._search_mesh(block, mesh, steps // len(meshes) + 1, round_)
        self.gather()

    def gather(self) -> None:
        """Put candidates together from the sizings that are listed now."""
        distribution, piping = self.distribution, self.distribution.piping
        if not piping.sizers:
            self.candidates = bare_candidates(distribution)
            return
        tree, self._tree = self._tree, None
        if tree is None or piping.meshes:
            tree = TreeCosts(distribution, [distribution.rows(b) for b in range(len(piping.sizers))], self._effort)
        self.candidates = tree.candidates(self._effort)

    def _mesh_gain(self, block: int, prices: tuple[int, ...], steps: int, ranges: int) -> Array:
        """For each price on volume, what a mesh must cost beyond its ideal row."""
        distribution, piping = self.distribution, self.distribution.piping
        mesh, prices_per_m3, header_pa2 = distribution.meshes[block], piping.prices_per_m3, distribution.header_pa2
        volume_m3 = mesh.sizer.by_group(mesh.sizer.volume_m3)
        floors = (mesh.cost - prices_per_m3[:, None, None] * volume_m3).min(axis=2).sum(axis=1)
        start, steps = None, steps * min(len(mesh.sizer.slot) + 2, _SMALL_MESH) // _SMALL_MESH
        for price in prices:
            known = piping.flow_prices.setdefault((block, price), {})
            if known:
                start = known[min(known, key=lambda other: abs(other - header_pa2))]
            bound, start = FlowBound(mesh, prices_per_m3[price], ranges).ascend(start, steps, self._effort)
            floors[price] = max(floors[price], bound)
            if steps:
                known[header_pa2] = start
        if steps and len(mesh.sizer.topology.chords) > 1 and len(mesh.allowed) <= _FEW_GROUPS:
            if block not in distribution.partial_lists:
                distribution.partial_lists[block] = CheapestFirst(mesh, piping.solved[block], floors[0])
            partial = distribution.partial_lists[block]
            partial.grant(work_in(self._bounded + 1))
            while not partial.rows and partial.extend(self._effort):
                pass
            floors[0] = max(floors[0], partial.floor)
        # The least net cost is concave in the price.
        between = np.interp(
            prices_per_m3, prices_per_m3[[*prices]], np.nan_to_num(floors[[*prices]], posinf=0), right=-np.inf
        )
        return np.maximum(floors, between) - piping.net_cost(piping.bounding[block])[0]

    def _surrounded(self, block: int) -> list[Mesh]:
        """A mesh with less pressure to use than the best of all other blocks would leave it."""
        distribution, piping = self.distribution, self.distribution.piping
        best = distribution.meshes[block]
        rows = [distribution.sizings(other)[:1] or ideal for other, ideal in enumerate(piping.bounding)]
        top_pa2 = distribution.top_pa2.copy()
        for other in reversed(piping.upstream_blocks(best.sizer.block.nodes[0])):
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
        if not round_ and not (self._is_sketched and mesh is self.distribution.meshes[block]):
            piping.add(block, thinned(mesh, self._effort), self._effort)
        if len(mesh.sizer.slot) > _MOST_SEARCHED_PIPES:
            return
        listing = piping.listings[block]
        allowed = listing[mesh.allowed[np.arange(len(mesh.allowed)), listing.choices].all(axis=1)]
        starts = list(allowed.choices[mesh.might_pass(allowed)][:1])
        for _ in range(_MOST_ADDED_OUTAGES):
            found = LocalSearch(mesh, scenarios, round_).run(starts, steps, self._effort)
            if not found:
                return
            starts = [found[0].choices]
            piping.add(block, np.array([each.choices for each in found[:_KEPT]]), self._effort)
            if piping.cases[-1] != OUTAGE:
                return
            broken = [Scenario(len(piping.cases) - 1, pipe) for pipe in mesh.worst_outages(starts[0], self._effort)]
            if not (broken := [each for each in broken if each not in scenarios]):
                return
            scenarios += broken[:3]
