"""Spatial branch and bound over the flows in the meshes, with the whole MILP at each node."""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from optdesign.optimisation.clock import Clock
from optdesign.optimisation.highs import Program
from optdesign.optimisation.network.meshes.boxes import Box, MeshColumns
from optdesign.optimisation.network.meshes.depth_first import DepthFirstSearch
from optdesign.optimisation.network.meshes.mesh import Mesh
from optdesign.physics.air import Array

_NARROW = 1 / 32
"""Sizes are branched on once every range is within this share of its mesh's flow, or the ranges have been halved
`_DEEPEST` times, or no more than `_FEW_SIZINGS` are left."""
_DEEPEST, _FEW_SIZINGS = 14, 30
_FIRST_DIVE_NODES = 200
_LEAST_DIVE_WORK = 0.5
_UNSPLIT = 1e-4


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    number: int
    boxes: dict[int, Box] = field(compare=False)
    """By block."""
    depth: int = 0
    dives: int = 0


class SpatialBranchAndBound:
    """It holds for any model that is no looser than those that it has been given."""

    def __init__(self, meshes: Mapping[int, Mesh]) -> None:
        self._numbers = count()
        self._open = [_Node(0.0, next(self._numbers), {block: Box.whole(mesh) for block, mesh in meshes.items()})]
        self._proposer: _Node | None = None
        self._closed_bound = math.inf
        self._work_left = 0.0

    @property
    def bound(self) -> float:
        return min([self._closed_bound, *(node.bound for node in (*self._open[:1], self._proposer) if node)])

    def grant(self, work: float) -> None:
        self._work_left = work

    def next_solution(
        self, program: Program, places: Mapping[int, MeshColumns], cutoff: float, gap: float, clock: Clock
    ) -> Array | None:
        """A solution of the model that may cost less than `cutoff`. None if there is none, or the work is done."""
        if self._proposer:
            heapq.heappush(self._open, self._proposer)
            self._proposer = None
        dives = DepthFirstSearch(program.decisions, program.cost)
        while self._open and self._open[0].bound < cutoff and self._work_left > 0:
            node, values = self._solved(self._open[0], program.copy(), places, dives, cutoff, gap, clock)
            heapq.heappop(self._open)
            if node is None or (node.bound >= cutoff and values is None):
                self._closed_bound = min(self._closed_bound, node.bound if node else math.inf)
            elif values is not None:
                self._proposer = node
                return values
            else:
                self._split(node)
        return None

    def narrow(self) -> None:
        """The last solution has failed, so its ranges of flow were too wide."""
        if self._proposer:
            self._split(self._proposer)
            self._proposer = None

    def _solved(
        self,
        node: _Node,
        program: Program,
        places: Mapping[int, MeshColumns],
        dives: DepthFirstSearch,
        cutoff: float,
        gap: float,
        clock: Clock,
    ) -> tuple[_Node | None, Array | None]:
        clock.check()
        boxes = {block: narrowed for block, box in node.boxes.items() if (narrowed := box.narrowed())}
        if len(boxes) < len(node.boxes):
            return None, None
        barred = []
        for block, box in boxes.items():
            box.add_rows(program, columns := places[block])
            barred += columns.option[~box.allowed & (columns.option >= 0)].tolist()
        is_barred = np.isin(np.arange(len(program.cost)), barred)
        relaxation = program.relaxation(is_barred)
        root = relaxation.minimise(is_barred, cutoff, clock)
        bound, values = root.bound, None
        if root.reduced_costs is not None and bound < cutoff:
            too_dear = bound + root.reduced_costs >= cutoff
            self._closed_bound = min(self._closed_bound, cutoff)
            for block, box in boxes.items():
                boxes[block] = replace(box, allowed=box.allowed & ~too_dear[places[block].option])
            sizings = math.prod(count for box in boxes.values() for count in box.allowed.sum(axis=1).tolist())
            if node.depth >= _DEEPEST or sizings <= _FEW_SIZINGS or all(box.width <= _NARROW for box in boxes.values()):
                most_nodes, node = _FIRST_DIVE_NODES * 2**node.dives, replace(node, dives=node.dives + 1)
                last_work = relaxation.work + max(self._work_left, _LEAST_DIVE_WORK)
                bound, values = dives.search(relaxation, is_barred, cutoff, gap, most_nodes, last_work, clock)
        self._work_left -= relaxation.work
        node = replace(node, bound=max(node.bound, bound), boxes=boxes)
        return node, values

    def _split(self, node: _Node) -> None:
        parts = [node.boxes]
        if wide := [block for block, box in node.boxes.items() if box.width > _UNSPLIT]:
            block = max(wide, key=lambda block: node.boxes[block].width)
            parts = [node.boxes | {block: half} for half in node.boxes[block].halves()]
        for boxes in parts:
            heapq.heappush(self._open, _Node(node.bound, -next(self._numbers), boxes, node.depth + 1, node.dives))
