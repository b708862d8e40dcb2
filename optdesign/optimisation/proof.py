"""Branch and bound over the flows in the meshes, with the model of the operating point at each node."""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from optdesign.optimisation.dives import Dives
from optdesign.optimisation.effort import Effort
from optdesign.optimisation.model import Choice, DesignModel
from optdesign.optimisation.piping.boxes import Box
from optdesign.optimisation.piping.mesh import Mesh
from optdesign.optimisation.piping.planner import Planner, work_in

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


class Proof:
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

    def next_choice(self, model: DesignModel, cutoff: float, gap: float, effort: Effort) -> Choice | None:
        """A solution of the model that may cost less than `cutoff`. None if there is none, or the work is done."""
        if self._proposer:
            heapq.heappush(self._open, self._proposer)
            self._proposer = None
        dives = Dives([model.program.columns(each) for each in model.decisions], model.program.cost)
        while self._open and self._open[0].bound < cutoff and self._work_left > 0:
            node, choice = self._solved(self._open[0], model, dives, cutoff, gap, effort)
            heapq.heappop(self._open)
            if node is None or (node.bound >= cutoff and not choice):
                self._closed_bound = min(self._closed_bound, node.bound if node else math.inf)
            elif choice:
                self._proposer = node
                return choice
            else:
                self._split(node)
        return None

    def narrow(self) -> None:
        """The last choice has failed, so its ranges of flow were too wide."""
        if self._proposer:
            self._split(self._proposer)
            self._proposer = None

    def _solved(
        self, node: _Node, model: DesignModel, dives: Dives, cutoff: float, gap: float, effort: Effort
    ) -> tuple[_Node | None, Choice | None]:
        effort.check_time()
        boxes = {block: narrowed for block, box in node.boxes.items() if (narrowed := box.narrowed())}
        if len(boxes) < len(node.boxes):
            return None, None
        program, barred = model.program.copy(), []
        for block, box in boxes.items():
            box.add_rows(program, columns := model.mesh_columns[block])
            barred += columns.option[~box.allowed & (columns.option >= 0)].tolist()
        is_barred, most = np.isin(np.arange(len(program.cost)), barred), model.objective(cutoff)
        relaxation = program.relaxation(is_barred)
        root = relaxation.minimise(is_barred, most, effort)
        bound, values = root.bound, None
        if root.reduced_costs is not None and bound < most:
            too_dear = bound + root.reduced_costs >= most
            self._closed_bound = min(self._closed_bound, cutoff)
            for block, box in boxes.items():
                boxes[block] = replace(box, allowed=box.allowed & ~too_dear[model.mesh_columns[block].option])
            sizings = math.prod(count for box in boxes.values() for count in box.allowed.sum(axis=1).tolist())
            if node.depth >= _DEEPEST or sizings <= _FEW_SIZINGS or all(box.width <= _NARROW for box in boxes.values()):
                most_nodes, node = _FIRST_DIVE_NODES * 2**node.dives, replace(node, dives=node.dives + 1)
                last_work = relaxation.work + max(self._work_left, _LEAST_DIVE_WORK)
                bound, values = dives.search(
                    relaxation, is_barred, most, gap / model.money_unit, most_nodes, last_work, effort
                )
        self._work_left -= relaxation.work
        node = replace(node, bound=max(node.bound, model.money(bound, cutoff)), boxes=boxes)
        return node, None if values is None else model.choice(values)

    def _split(self, node: _Node) -> None:
        parts = [node.boxes]
        if wide := [block for block, box in node.boxes.items() if box.width > _UNSPLIT]:
            block = max(wide, key=lambda block: node.boxes[block].width)
            parts = [node.boxes | {block: half} for half in node.boxes[block].halves()]
        for boxes in parts:
            heapq.heappush(self._open, _Node(node.bound, -next(self._numbers), boxes, node.depth + 1, node.dives))


def find_any_pipes(planner: Planner, round_: int, effort: Effort) -> None:
    """Where no candidate is known, ask the model for any sizing at all, or for a proof that there is none."""
    distribution, piping = planner.distribution, planner.distribution.piping
    if planner.modelled >= round_:
        return
    planner.modelled, proof = round_, Proof(distribution.open_meshes)
    proof.grant(work_in(round_))
    for partial in distribution.partial_lists.values():
        partial.grant(work_in(round_))
    while all(distribution.rows(block, as_bounds=True) for block in distribution.partial_lists):
        model, gap = DesignModel(distribution, None, True, effort), 0.01 * distribution.cost_floor
        if distribution.open_meshes:
            choice, least = proof.next_choice(model, math.inf, gap, effort), proof.bound
        else:
            least, choice = model.solve(math.inf, gap)
        distribution.floors[0] = max(distribution.cost_floor, least)
        effort.check_time()
        if choice is None or not all(distribution.show(*each, effort) for each in choice.tiers):
            return
        if not choice.tiers:
            for block in distribution.meshes:
                piping.add(block, np.array([choice.options[block]]), effort)
            if all(distribution.sizings(block) for block in distribution.meshes) or not distribution.open_meshes:
                planner.gather()
                return
            proof.narrow()
    distribution.floors[0] = math.inf
