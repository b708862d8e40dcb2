"""A looped block with too many sizings to list, and what it must do at one header pressure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.network.blocks import OUTAGE, BlockSizer, Sizings
from optdesign.physics.air import Array
from optdesign.physics.network import MOST_MACH_SQUARED, friction_flows
from optdesign.runtime.clock import Clock


@dataclass(frozen=True)
class Scenario:
    """One state of flow: a sizing case, and for an outage the pipe that is shut."""

    case: int
    shut: int = -1


@dataclass(frozen=True, eq=False)
class Mesh:
    sizer: BlockSizer
    entry_pa2: Array
    """`[case]`: the potential at which air enters."""
    least_pa2: Array
    """`[case, node]`: the potential that each node must keep."""
    allowed: Array
    """`[group, option]`."""

    @classmethod
    def of(cls, sizer: BlockSizer, top_pa2: Array, needs_pa2: Array, allowed: Array) -> "Mesh":
        """From the potentials `[case, node]` that reach the whole network's nodes, and that they need."""
        # While one of its own pipes is shut, none is upstream.
        cases = [0 if name == OUTAGE else case for case, name in enumerate(sizer.draws_kg_s)]
        return cls(sizer, top_pa2[cases, sizer.nodes[0]], needs_pa2[:, sizer.nodes], allowed)

    @property
    def is_possible(self) -> bool:
        """Whether every node could have its pressure, and pipes wide enough for its own air."""
        if not self.allowed.any(axis=1).all() or (self.least_pa2[:, 1:] > self.entry_pa2[:, None]).any():
            return False
        widest_kg_s = (self.capacity_kg_s * self.allowed[self.sizer.slot]).max(axis=2)
        passing_kg_s = np.c_[self.draws_kg_s.sum(axis=1), self.draws_kg_s[:, 1:]]
        return bool((widest_kg_s @ np.abs(self.incidence).T >= passing_kg_s).all())

    @cached_property
    def draws_kg_s(self) -> Array:
        """`[case, node]`."""
        return np.array([*self.sizer.draws_kg_s.values()])

    @cached_property
    def total_kg_s(self) -> float:
        return float(self.draws_kg_s.sum(axis=1).max()) or 1.0

    @cached_property
    def slack_pa2(self) -> Array:
        """`[case, node]`: the most that the potential may fall. It is lowest at some node that draws air."""
        lowest_pa2 = np.where(self.draws_kg_s > 0, self.least_pa2, self.entry_pa2[:, None]).min(axis=1, keepdims=True)
        return np.maximum(self.entry_pa2[:, None] - np.maximum(self.least_pa2, lowest_pa2), 1.0)

    @cached_property
    def heaviest(self) -> int:
        """The case that draws the most with every pipe open."""
        return sum(name != OUTAGE for name in self.sizer.draws_kg_s) - 1

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """Of the outages, only those beside the entry. In a ring they are the worst."""
        sizer, found = self.sizer, [Scenario(case) for case in range(self.heaviest + 1)]
        if OUTAGE in sizer.draws_kg_s:
            feeds = [pipe for pipe, ends in enumerate(zip(sizer.starts, sizer.ends, strict=True)) if 0 in ends]
            found += [Scenario(self.heaviest + 1, pipe) for pipe in feeds]
        return found

    @cached_property
    def cost(self) -> Array:
        """`[group, option]`, and infinite where it is not allowed."""
        return np.where(self.allowed, self.sizer.by_group(self.sizer.cost), np.inf)

    @cached_property
    def capacity_kg_s(self) -> Array:
        """`[case, pipe, option]`: no sound design has more flow, for its velocity or for its loss."""
        sizer = self.sizer
        slack_pa2 = self.slack_pa2.max(axis=1)[:, None, None]
        most_kg_s = self.draws_kg_s.sum(axis=1)[:, None, None] + np.zeros_like(sizer.cost)
        column = np.maximum(sizer.column[sizer.starts], sizer.column[sizer.ends])[:, None]
        cases = slice(self.heaviest + 1)
        by_velocity = np.sqrt(self.entry_pa2[cases, None, None] / column) / sizer.least_paa_per_kg_s
        most_kg_s[cases] = np.minimum(most_kg_s[cases], by_velocity)
        for _ in range(4):  # loss grows more slowly than the cube of the flow, so no step goes too far
            most_kg_s /= np.maximum(sizer.resistance.loss(most_kg_s)[0] / slack_pa2, 1) ** (1 / 3)
        return most_kg_s / LEEWAY**10

    def might_pass(self, rows: Sizings) -> Array:
        left_pa2 = self.entry_pa2[:, None] - rows.fall_pa2
        return np.asarray((left_pa2 >= np.maximum(rows.floor_pa2, self.least_pa2))[..., 1:].all(axis=(1, 2)))

    def worst_outages(self, choices: Array, clock: Clock) -> list[int]:
        """The pipes that a sizing cannot do without, the most needed first."""
        sizer, use = self.sizer, []
        resistance = sizer.resistance[np.arange(len(sizer.slot)), choices[sizer.slot]]
        for topology in sizer.topologies(OUTAGE):
            clock.check()
            losses_pa2 = resistance.loss(friction_flows(topology, resistance, self.draws_kg_s[-1]))[0]
            use.append((topology.falls(losses_pa2) / self.slack_pa2[-1]).max())
        return [int(pipe) for pipe in np.argsort(use, kind="stable")[::-1] if use[pipe] > 1]

    def most_stretch(self, case: int, sonic_pa2: Array) -> Array:
        """The most that the air's acceleration can multiply a loss by, in a pipe that chokes at `sonic_pa2`."""
        lowest_pa2 = max(self.entry_pa2[case] - self.slack_pa2[case].max(), 1.0)
        return 1 / (1 - np.minimum(sonic_pa2 / lowest_pa2, MOST_MACH_SQUARED))

    @cached_property
    def incidence(self) -> Array:
        """`[node, pipe]`: 1 where a pipe ends and −1 where it starts."""
        nodes = np.arange(len(self.sizer.nodes))[:, None]
        return (nodes == self.sizer.ends) * 1.0 - (nodes == self.sizer.starts)

    @cached_property
    def series(self) -> tuple[Array, Array]:
        """For each pipe, the first that lies on just the same loops, and which way it points along them."""
        loops = self.sizer.topology.loops
        sign = loops[np.abs(loops).argmax(axis=0), np.arange(loops.shape[1])]
        _, first, each = np.unique((loops * sign).astype(int), axis=1, return_index=True, return_inverse=True)
        return first[each.ravel()], sign

    @cached_property
    def step_cost(self) -> float:
        """A usual price of one size more on one pipe, which sets the scale of penalties and multipliers."""
        steps = np.abs(np.diff(self.sizer.cost, axis=1))
        return float(np.median(steps[steps > 0])) if steps.any() else 1.0
