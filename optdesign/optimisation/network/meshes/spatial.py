"""Spatial branch and bound over the flows in the meshes, with the whole MILP at each node."""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from optdesign.optimisation.highs import Program
from optdesign.optimisation.network.meshes.boxes import Box, MeshColumns
from optdesign.optimisation.network.meshes.mesh import Mesh
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

_NARROW = 1 / 32
"""Sizes are branched on once every range is within this share of its mesh's flow, or the ranges have been halved
`_DEEPEST` times, or no more than `_FEW_SIZINGS` are left."""
_DEEPEST, _FEW_SIZINGS = 14, 30
_FIRST_MIP_NODES = 100
_UNSPLIT = 1e-4


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    number: int
    boxes: dict[int, Box] = field(compare=False)
    """By block."""
    depth: int = 0
    tries: int = 0


class SpatialBranchAndBound:
    """It holds for any model that is no looser than those that it has been given."""

    def __init__(self, meshes: Mapping[int, Mesh]) -> None:
        self._numbers = count()
        self._open = [_Node(0.0, next(self._numbers), {block: Box.whole(mesh) for block, mesh in meshes.items()})]
        self._proposer: _Node | None = None
        self._closed_bound = math.inf
        self.work_left = 0.0

    @property
    def bound(self) -> float:
        return min([self._closed_bound, *(node.bound for node in (*self._open[:1], self._proposer) if node)])

    def next_solution(
        self, program: Program, places: Mapping[int, MeshColumns], cutoff: float, gap: float, clock: Clock
    ) -> Array | None:
        """A solution of the model that may cost less than `cutoff`. None if there is none, or the work is done."""
        if self._proposer:
            heapq.heappush(self._open, self._proposer)
            self._proposer = None
        while self._open and self._open[0].bound < cutoff and self.work_left > 0:
            node, values = self._solved(self._open[0], program.copy(), places, cutoff, gap, clock)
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
        self, node: _Node, program: Program, places: Mapping[int, MeshColumns], cutoff: float, gap: float, clock: Clock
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
        outcome = program.minimise_relaxed(cutoff, clock, is_barred)
        self.work_left -= outcome.work
        node = replace(node, bound=max(node.bound, outcome.bound), boxes=boxes)
        if outcome.reduced_costs is None or outcome.bound >= cutoff:
            return node, None
        is_barred |= outcome.bound + outcome.reduced_costs >= cutoff
        self._closed_bound = min(self._closed_bound, cutoff)
        for block, box in boxes.items():
            boxes[block] = replace(box, allowed=box.allowed & ~is_barred[places[block].option])
        sizings = math.prod(count for box in boxes.values() for count in box.allowed.sum(axis=1).tolist())
        if node.depth < _DEEPEST and sizings > _FEW_SIZINGS and any(box.width > _NARROW for box in boxes.values()):
            return node, None
        outcome = program.minimise(gap, cutoff, clock, is_barred, _FIRST_MIP_NODES * 2**node.tries)
        self.work_left -= outcome.work
        return replace(node, bound=max(node.bound, outcome.bound), tries=node.tries + 1), outcome.values

    def _split(self, node: _Node) -> None:
        parts = [node.boxes]
        if wide := [block for block, box in node.boxes.items() if box.width > _UNSPLIT]:
            block = max(wide, key=lambda block: node.boxes[block].width)
            parts = [node.boxes | {block: half} for half in node.boxes[block].halves()]
        for boxes in parts:
            heapq.heappush(self._open, _Node(node.bound, -next(self._numbers), boxes, node.depth + 1, node.tries))
