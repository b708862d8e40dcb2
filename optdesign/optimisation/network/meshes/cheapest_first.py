"""Listing a mesh of few groups in order of cost, as far as is needed. Most sizings fail on a cut, unsolved."""

import math
from dataclasses import replace

import numpy as np

from optdesign.optimisation.network.blocks import Sizings
from optdesign.optimisation.network.meshes.mesh import Mesh
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

MOST_SIZINGS = 6_000_000
_MOST_CUTS = 50
"""Of each kind."""
_FIRST_BATCH, _WORK_PER_PIPE = 100, 4e-7


class CheapestFirst:
    """Every sound sizing is among `rows`, or costs at least what `unlisted` does."""

    def __init__(self, mesh: Mesh, clock: Clock) -> None:
        self._mesh, self.rows, self.work_left, self._batch = mesh, mesh.sizer.ideal()[:0], 0.0, _FIRST_BATCH
        passed_kg_s, needed_kg_s = _cuts(mesh)
        choices = np.zeros((1, 0), dtype=np.int8)
        for group, allowed in enumerate(mesh.allowed):
            options = np.flatnonzero(allowed).astype(np.int8)
            choices = np.c_[np.repeat(choices, len(options), axis=0), np.tile(options, len(choices))]
            for passed, needed in zip(passed_kg_s, needed_kg_s, strict=True):
                clock.check()
                so_far = sum(passed[each][choices[:, each]] for each in range(group + 1))
                choices = choices[so_far + passed[group + 1 :].max(axis=1).sum() >= needed]
        cost = mesh.cost[np.arange(len(mesh.cost)), choices].sum(axis=1)
        self._waiting, self._costs = choices[order := np.argsort(cost, kind="stable")], cost[order]

    @property
    def bound(self) -> float:
        return float(np.append(self.rows.cost, self._costs[:1]).min(initial=math.inf))

    @property
    def unlisted(self) -> Sizings:
        """One row that stands for all the dearer sizings, if there are any."""
        return replace(self._mesh.sizer.ideal(), cost=self._costs[:1])[: len(self._costs[:1])]

    def extend(self, clock: Clock) -> bool:
        """Solve the next sizings, half as many again as last time. False if none are left, or no work is."""
        mesh, sizer, count = self._mesh, self._mesh.sizer, self._batch
        if self.work_left <= 0 or not len(self._waiting):
            return False
        rows = sizer.solved(self._waiting[:count].astype(int), clock)
        self.rows = Sizings.joined([self.rows, rows[mesh.might_pass(rows)]])
        self._waiting, self._costs, self._batch = self._waiting[count:], self._costs[count:], count * 3 // 2
        states = len(sizer.draws_kg_s) + len(sizer.slot) * (len(mesh.scenarios) > len(sizer.draws_kg_s))
        self.work_left -= _WORK_PER_PIPE * len(rows) * len(sizer.slot) * states * (4 + len(sizer.topology.chords) / 5)
        return True


def _cuts(mesh: Mesh) -> tuple[Array, Array]:
    """`[cut, group, option]`: what can cross each cut; and what must. A cut parts one node from the entry, or all
    that are beyond some distance or some fall."""
    sizer, draws_kg_s, ones = mesh.sizer, mesh.draws_kg_s[mesh.heaviest], np.ones(len(mesh.sizer.slot))
    topology, flow_kg_s = sizer.topology, sizer.topology.tree_flows(draws_kg_s)
    measures = topology.falls(ones, signed=False), topology.falls(flow_kg_s + topology.circulation(flow_kg_s, ones))
    some = np.arange(1, len(draws_kg_s))[:: len(draws_kg_s) // _MOST_CUTS + 1, None]
    beyond = [np.arange(1, len(draws_kg_s)) == some, *(each[1:] >= each[some] for each in measures)]
    cuts = np.unique(np.concatenate(beyond), axis=0)[::-1] * 1.0
    crossing = np.abs(cuts @ mesh.incidence[1:])[..., None] * mesh.capacity_kg_s[mesh.heaviest]
    return np.array([sizer.by_group(each) for each in crossing]), cuts @ draws_kg_s[1:]
