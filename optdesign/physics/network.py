"""Steady isothermal flow in trees, rings and meshes.

The unknown at each node is its potential: the squared pressure, referred to the datum's height. Friction's
loss of potential depends on mass flow alone, so it adds up along a path whatever the pressure. The air's
acceleration as it expands stretches each loss by 1/(1 − v²/RT), which is 0.04 % at 6 m/s.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optdesign.physics.air import Array
from optdesign.physics.pipe import Resistance

_MOST_STEPS = 200
_UNDAMPED_STEPS = 25
_TOLERANCE = 1e-8
MOST_MACH_SQUARED = 0.95
_DENSE_LOOPS, _DENSE_ENTRIES = 100, 200_000


class Topology:
    """A connected network as a spanning tree from its source, plus the chords that close its loops.

    Arrays of nodes or pipes may have leading axes, to treat many cases at once.
    """

    def __init__(
        self, node_count: int, starts: Sequence[int], ends: Sequence[int], source: int = 0, shut: int = -1
    ) -> None:
        """`shut` is a pipe that carries nothing. Flows are positive from start to end."""
        self.node_count, self.source = node_count, source
        self.starts, self.ends = np.array(starts, dtype=int), np.array(ends, dtype=int)
        links: list[list[tuple[int, int]]] = [[] for _ in range(node_count)]
        for pipe, (start, end) in enumerate(zip(starts, ends, strict=True)):
            if pipe != shut:
                links[start].append((end, pipe))
                links[end].append((start, pipe))

        children: list[list[int]] = [[] for _ in range(node_count)]
        feed, reached = {source: -1}, [source]
        for node in reached:
            for neighbour, pipe in links[node]:
                if neighbour not in feed:
                    feed[neighbour] = pipe
                    children[node].append(neighbour)
                    reached.append(neighbour)
        if len(reached) < node_count:
            raise ValueError("the network is not connected")

        # In depth-first order each subtree is one slice, which turns sums over it into a cumulative sum.
        order, stack = [], [source]
        while stack:
            order.append(stack.pop())
            stack += children[order[-1]]
        sizes = [1] * node_count
        for node in reversed(reached):
            sizes[node] += sum(sizes[child] for child in children[node])
        self._order = np.array(order)
        self._position = np.argsort(self._order)
        self._subtree_last = np.arange(1, node_count) + np.array(sizes)[self._order[1:]] - 1
        self._by_last = np.argsort(self._subtree_last, kind="stable")
        self._closed_before = np.searchsorted(self._subtree_last[self._by_last], np.arange(node_count))
        self._feed = np.array([feed[node] for node in order[1:]], dtype=int)
        self._sign = np.where(self.ends[self._feed] == self._order[1:], 1.0, -1.0)
        self.chords = np.setdiff1d(np.arange(len(starts)), [*self._feed, shut])

    def tree_flows(self, draws: Array) -> Array:
        """The flows that meet the nodes' draws with every chord shut."""
        running = np.cumsum(draws[..., self._order], axis=-1)
        flows = np.zeros((*draws.shape[:-1], len(self.starts)))
        flows[..., self._feed] = self._sign * (running[..., self._subtree_last] - running[..., :-1])
        return flows

    def falls(self, losses: Array, signed: bool = True) -> Array:
        """The sum of the losses along the tree from the source to each node."""
        steps = losses[..., self._feed] * (self._sign if signed else 1.0)
        entered, left = np.zeros((2, *losses.shape[:-1], self.node_count))
        np.cumsum(steps, axis=-1, out=entered[..., 1:])
        np.cumsum(steps[..., self._by_last], axis=-1, out=left[..., 1:])
        return (entered - left[..., self._closed_before])[..., self._position]

    @cached_property
    def loops(self) -> Array:
        """For each chord, the flows of one unit sent round its loop."""
        each = np.arange(len(self.chords))
        draws = np.zeros((len(each), self.node_count))
        draws[each, self.starts[self.chords]] = 1
        draws[each, self.ends[self.chords]] = -1
        flows = self.tree_flows(draws)
        flows[each, self.chords] = 1
        return flows

    def circulation(self, losses: Array, slopes: Array) -> Array:
        """The flows round the loops that would balance the losses, were each linear with its slope."""
        count = len(self.chords)
        if count <= _DENSE_LOOPS and count * len(self.starts) <= _DENSE_ENTRIES:
            stiffness = (self.loops * slopes[..., None, :]) @ self.loops.T
            return -np.linalg.solve(stiffness, (losses @ self.loops.T)[..., None])[..., 0] @ self.loops
        rows = zip(losses.reshape(-1, len(self.starts)), slopes.reshape(-1, len(self.starts)), strict=True)
        return np.array([self._sparse_circulation(*row) for row in rows]).reshape(losses.shape)

    @cached_property
    def _incidence(self) -> tuple[Any, Array]:
        from scipy.sparse import csr_array

        pipes = np.concatenate([self._feed, self.chords])
        places = np.concatenate([self.ends[pipes], self.starts[pipes]]), np.tile(pipes, 2)
        shape = self.node_count, len(self.starts)
        return csr_array((np.repeat([1.0, -1.0], len(pipes)), places), shape=shape), self._order[1:]

    def _sparse_circulation(self, losses: Array, slopes: Array) -> Array:
        """The same step from the node equations, which stay sparse in a large mesh."""
        from scipy.sparse.linalg import splu

        incidence, unknown = self._incidence
        reduced = incidence[unknown]
        imbalance = np.zeros_like(losses)
        imbalance[self.chords] = (losses - incidence.T @ self.falls(losses))[self.chords]
        matrix = ((reduced * (1 / slopes)) @ reduced.T).tocsc()
        factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        step = np.zeros_like(losses)
        step[self.chords] = ((reduced.T @ factors.solve(reduced @ (imbalance / slopes)) - imbalance) / slopes)[
            self.chords
        ]
        # The tree's share comes from continuity, so that rounding never loses mass.
        return step + self.tree_flows(-(incidence @ step))


@dataclass(frozen=True)
class Flow:
    flow_kg_s: Array
    potential_pa2: Array
    choked: Array
    """The pipes that cannot pass their flow. Beyond them the potential is only a floor."""


def friction_flows(topology: Topology, resistance: Resistance, draws_kg_s: Array) -> Array:
    """Flows under friction alone, which do not depend on the pressure. `resistance` may hold many sizings."""
    flows = _first_guess(topology, resistance, draws_kg_s)
    least_step = _TOLERANCE * np.abs(draws_kg_s).sum()
    for count in range(_MOST_STEPS if len(topology.chords) else 0):
        step = topology.circulation(*resistance.loss(flows))
        flows = flows + _damping(count) * step
        if np.abs(step).max() <= least_step:
            break
    return flows


def solve_network(
    topology: Topology, resistance: Resistance, draws_kg_s: Array, source_pa2: float, floor_pa2: Any
) -> Flow:
    """Flows and potentials, with acceleration. No potential falls below `floor_pa2`, that of the atmosphere."""
    flows = _first_guess(topology, resistance, draws_kg_s)
    least_step = _TOLERANCE * np.abs(draws_kg_s).sum()
    losses, slopes = resistance.loss(flows)
    stretch = np.ones(len(flows))
    for count in range(_MOST_STEPS):
        step = np.zeros(1)
        if len(topology.chords):
            step = topology.circulation(losses * stretch, slopes * stretch)
            flows = flows + _damping(count) * step
            losses, slopes = resistance.loss(flows)
        potential = np.maximum(source_pa2 - topology.falls(losses * stretch), floor_pa2)
        at_start, at_end = potential[topology.starts], potential[topology.ends]
        log_mean = (at_start + at_end) / 6 + np.sqrt(at_start * at_end) / 1.5  # to 1 part in 10,000
        sonic = resistance.sonic_pa2 * flows**2
        previous, stretch = stretch, 1 / (1 - np.minimum(sonic / log_mean, MOST_MACH_SQUARED))
        settled = np.abs(step).max() <= least_step and np.abs(stretch - previous).max() <= _TOLERANCE
        if settled:
            break

    exhausted = potential <= floor_pa2
    mach_squared = sonic / np.minimum(at_start, at_end)
    choked = (mach_squared >= MOST_MACH_SQUARED) | (exhausted[topology.starts] != exhausted[topology.ends])
    if not settled:  # which happens only at the verge of choking
        choked[np.argmax(mach_squared)] = True
    return Flow(flows, potential, choked)


def _first_guess(topology: Topology, resistance: Resistance, draws_kg_s: Array) -> Array:
    flows = topology.tree_flows(draws_kg_s) + np.zeros_like(resistance.coefficient)
    if len(topology.chords):
        # Turbulent flow divides between parallel pipes inversely as the roots of their resistances.
        slopes = np.sqrt(resistance.coefficient * resistance.reynolds_per_kg_s)
        flows = flows + topology.circulation(slopes * flows, slopes)
    return flows


def _damping(step_count: int) -> float:
    return 1.0 if step_count < _UNDAMPED_STEPS else 0.5
