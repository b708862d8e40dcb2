"""Listing a mesh of few groups in order of cost, as far as is needed. Most sizings fail on a cut, unsolved."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.clock import Clock
from optdesign.optimisation.network.blocks import Sizings
from optdesign.optimisation.network.meshes.mesh import Mesh
from optdesign.physics.air import Array

UNLISTED = -2
"""The choices in the row that stands for all the dearer sizings."""
_RISE = 1.02
_MOST_CUTS = 50
"""Of each kind."""
_BATCH_CELLS = 500_000
_WORK_PER_CELL, _WORK_PER_PIPE = 4e-9, 4e-7


class CheapestFirst:
    """Every sound sizing that costs less than `ceiling` is among `rows`."""

    def __init__(self, mesh: Mesh, solved: dict[bytes, Sizings], floor: float) -> None:
        """No sound sizing costs less than `floor`. `solved` is shared between pressures."""
        self._mesh, self._solved, self.ceiling, sizer = mesh, solved, floor * LEEWAY, mesh.sizer
        self.rows = sizer.ideal()[:0]
        self._work_left = 0.0
        self._dearest = np.where(mesh.allowed, mesh.cost, 0).max(axis=1).sum()

        # Each cut parts some nodes from the entry: one node, or all beyond some distance or some fall.
        topology, draws_kg_s, ones = sizer.topology, mesh.draws_kg_s[mesh.heaviest], np.ones(len(sizer.slot))
        flow_kg_s = topology.tree_flows(draws_kg_s)
        measures = topology.falls(ones, signed=False), topology.falls(flow_kg_s + topology.circulation(flow_kg_s, ones))
        some = np.arange(1, len(draws_kg_s))[:: len(draws_kg_s) // _MOST_CUTS + 1, None]
        beyond = [np.arange(1, len(draws_kg_s)) == some, *(each[1:] >= each[some] for each in measures)]
        cuts = np.unique(np.concatenate(beyond), axis=0) * 1.0
        self._needed_kg_s = cuts @ draws_kg_s[1:]
        crossing = np.abs(cuts @ mesh.incidence[1:])
        self._passed_kg_s = np.stack(
            [sizer.by_group(mesh.capacity_kg_s[mesh.heaviest] * each[:, None]) for each in crossing], axis=2
        )
        """`[group, option, cut]`."""

    @property
    def floor(self) -> float:
        return float(self.rows.cost.min(initial=self.ceiling))

    @property
    def unlisted(self) -> Sizings:
        ideal = self._mesh.sizer.ideal()
        ideal = replace(ideal, choices=np.full_like(ideal.choices, UNLISTED), cost=np.array([self.ceiling]))
        return ideal if self.ceiling < math.inf else ideal[:0]

    def grant(self, work: float) -> None:
        self._work_left = work

    def extend(self, clock: Clock) -> bool:
        """Raise the ceiling by a step, unless that would take more than the work that is left."""
        mesh = self._mesh
        if self.ceiling == math.inf or self._work_left <= 0:
            return False
        ceiling, found = max(self.ceiling * _RISE, self.ceiling + mesh.step_cost), [self.rows]
        ceiling = ceiling if ceiling <= self._dearest else math.inf
        start = np.zeros((1, 0), dtype=int), np.zeros(1), self._needed_kg_s[None]
        for choices in self._below(ceiling, *start, clock):
            if self._work_left <= 0:
                return False
            if len(choices):
                rows = self._rows(choices, clock)
                found.append(rows[mesh.might_pass(rows)])
        rows = Sizings.joined(found)
        self.rows, self.ceiling = rows[np.argsort(rows.cost, kind="stable")], ceiling
        return True

    def _below(self, ceiling: float, choices: Array, cost: Array, short_kg_s: Array, clock: Clock) -> Iterator[Array]:
        """The ways to complete some choices that cost from the last ceiling up to this one, and pass every cut."""
        mesh, group = self._mesh, choices.shape[1]
        if group == len(mesh.cost):
            yield choices[(self.ceiling <= cost) & (cost < ceiling)]
            return
        least_later = mesh.cost[group + 1 :].min(axis=1).sum()
        most_later_kg_s = (self._passed_kg_s * mesh.allowed[..., None])[group + 1 :].max(axis=1).sum(axis=0)
        step = max(_BATCH_CELLS // self._passed_kg_s[group].size, 1)
        for first in range(0, len(cost), step):
            clock.check()
            row, option = np.nonzero(
                cost[first : first + step, None] + mesh.cost[group] + least_later < ceiling * (1 + 1e-12)
            )
            row += first
            left_kg_s = short_kg_s[row] - self._passed_kg_s[group, option]
            self._work_left -= _WORK_PER_CELL * (left_kg_s.size + 30_000)
            passes = (left_kg_s <= most_later_kg_s).all(axis=1)
            row, option = row[passes], option[passes]
            more = np.c_[choices[row], option], cost[row] + mesh.cost[group, option], left_kg_s[passes]
            yield choices[:0]  # so that the caller can stop
            yield from self._below(ceiling, *more, clock)

    def _rows(self, choices: Array, clock: Clock) -> Sizings:
        sizer, solved = self._mesh.sizer, self._solved
        if new := [each for each in choices if each.tobytes() not in solved]:
            rows = sizer.solved(np.array(new), clock)
            solved |= {each.tobytes(): rows[row : row + 1] for row, each in enumerate(rows.choices)}
            states = len(sizer.draws_kg_s) + len(sizer.slot) * (len(self._mesh.scenarios) > len(sizer.draws_kg_s))
            self._work_left -= (
                _WORK_PER_PIPE * len(new) * len(sizer.slot) * states * (4 + len(sizer.topology.chords) / 5)
            )
        return Sizings.joined([solved[each.tobytes()] for each in choices])
