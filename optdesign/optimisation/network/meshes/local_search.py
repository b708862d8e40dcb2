"""Cheap sizings of a mesh. Those are nearly trees, so the search moves among trees and then mends the sizes."""

import numpy as np

from optdesign.optimisation.network.meshes.mesh import Mesh, Scenario
from optdesign.optimisation.network.meshes.tabu import Found, TabuSearch
from optdesign.physics.air import Array
from optdesign.physics.network import friction_flows
from optdesign.runtime.clock import Clock

_FLOW_LEVELS = 200
_PATIENCE = 12
_FRESH_SHARE = 0.2
"""Of the work, what goes to new trees before the best is varied."""
_SWEEPS = 30
_MARGINS = 1.03, 1.3, 1.8
_THINNINGS = 10
"""After these turns pipes may only grow, so that the sizes settle."""


class LocalSearch:
    def __init__(self, mesh: Mesh, scenarios: list[Scenario], seed: int) -> None:
        self._mesh, self._rng, sizer = mesh, np.random.default_rng(seed), mesh.sizer
        self._tabu = TabuSearch(mesh, scenarios, self._rng)
        self._pipes = np.arange(len(sizer.slot))
        levels_kg_s = np.linspace(0, 1, _FLOW_LEVELS + 1) ** 2 * mesh.total_kg_s
        self._power = sizer.resistance[..., None].loss(levels_kg_s)[0] * levels_kg_s
        self._power /= mesh.total_kg_s * mesh.slack_pa2[mesh.heaviest].mean()
        too_fast = np.maximum(levels_kg_s / np.maximum(mesh.capacity_kg_s[mesh.heaviest], 1e-12)[..., None] - 1, 0)
        self._price = np.where(mesh.allowed[sizer.slot], sizer.cost, np.inf)[..., None] + 50 * mesh.step_cost * too_fast
        self._set_weight(0.0)

    def run(self, starts: list[Array], steps: int, clock: Clock) -> list[Found]:
        """The sound sizings met in about `steps` steps, cheapest first."""
        mesh, rng, found = self._mesh, self._rng, []
        current: Found | None = None
        left, starts = steps, list(starts)
        while left > 0:
            flow_kg_s = self._tabu.first_kg_s
            if starts:
                choices = starts.pop()
            elif current is None or left > (1 - _FRESH_SHARE) * steps:
                self._set_weight(mesh.step_cost * len(self._pipes) * 10 ** rng.uniform(-2, 0.3))
                choices, left = self._annealed(clock), left - _SWEEPS * len(mesh.sizer.topology.chords) // 10
            else:
                choices, flow_kg_s = self._kicked(current), current.flow_kg_s
            new, taken = self._tabu.run(choices, flow_kg_s, _PATIENCE, clock)
            left -= taken
            if new:
                found.append(new)
                if current is None or new.cost < current.cost + 0.2 * mesh.step_cost * rng.exponential():
                    current = new
        return sorted(found, key=lambda each: each.cost)

    def _set_weight(self, weight: float) -> None:
        """Tabulate each pipe's best size and its cost at each flow, with a price on the power that it loses."""
        table = self._price + weight * self._power
        self._size, self._cost = table.argmin(axis=1), table.min(axis=1)

    def _level(self, flow_kg_s: Array) -> Array:
        share = np.minimum(np.abs(flow_kg_s) / self._mesh.total_kg_s, 1)
        return (np.sqrt(share) * _FLOW_LEVELS + 0.5).astype(int)

    def _choices(self, options: Array) -> Array:
        choices = np.zeros(len(self._mesh.allowed), dtype=int)
        np.maximum.at(choices, self._mesh.sizer.slot, options)
        return choices

    def _annealed(self, clock: Clock) -> Array:
        """The sizes for a spanning tree, found by simulated annealing."""
        mesh = self._mesh
        loops, flow_kg_s = mesh.sizer.topology.loops.copy(), self._tabu.first_kg_s[mesh.heaviest].copy()
        for heat in np.geomspace(1, 0.05, _SWEEPS) * mesh.step_cost:
            clock.check()
            for loop in range(len(loops)):
                self._reroute(loops, flow_kg_s, loop, heat)
        return self._choices(self._size[self._pipes, self._level(flow_kg_s)])

    def _kicked(self, found: Found) -> Array:
        """The same sizes, but for those round a few neighbouring loops whose air goes another way."""
        mesh, rng = self._mesh, self._rng
        loops, before_kg_s = mesh.sizer.topology.loops.copy(), found.flow_kg_s[mesh.heaviest]
        for _ in range(3):  # make each loop's chord its idlest pipe
            for loop in range(len(loops)):
                _pivot(loops, loop, int(np.where(loops[loop], np.abs(before_kg_s), np.inf).argmin()))
        self._set_weight(mesh.step_cost * len(self._pipes) * 10 ** rng.uniform(-2, 0))
        flow_kg_s, loop = before_kg_s.copy(), int(rng.integers(len(loops)))
        for turn in range(rng.integers(1, 6)):
            self._reroute(loops, flow_kg_s, loop, mesh.step_cost * (0.3 if turn else 3))
            loop = int(rng.choice(np.flatnonzero(np.abs(loops) @ np.abs(loops[loop]))))
        options = self._size[self._pipes, self._level(flow_kg_s)]
        return self._choices(np.where(flow_kg_s == before_kg_s, found.choices[mesh.sizer.slot], options))

    def _reroute(self, loops: Array, flow_kg_s: Array, loop: int, heat: float) -> None:
        """Send air round a loop until one of its pipes is idle. The cheaper a way, the likelier it is."""
        pipes = np.flatnonzero(loops[loop])
        sign = loops[loop, pipes]
        ways_kg_s = flow_kg_s[pipes] - np.outer(flow_kg_s[pipes] * sign, sign)
        cost = self._cost[pipes, self._level(ways_kg_s)].sum(axis=1)
        way = (cost - heat * self._rng.gumbel(size=len(pipes))).argmin()
        flow_kg_s[pipes] = ways_kg_s[way]
        _pivot(loops, loop, pipes[way])


def _pivot(loops: Array, loop: int, pipe: int) -> None:
    """Make a pipe the chord of a loop, by taking it out of every other."""
    others = np.flatnonzero(loops[:, pipe])
    if len(others := others[others != loop]):
        loops[others] -= np.outer(loops[others, pipe] * loops[loop, pipe], loops[loop])


def thinned(mesh: Mesh, clock: Clock) -> Array:
    """`[sizing, group]`: sizings that come of fitting each pipe to its flow, again and again, with some margins."""
    sizer, cases, found = mesh.sizer, slice(mesh.heaviest + 1), []
    options = np.arange(mesh.allowed.shape[1])
    widest = np.where(mesh.allowed, options, -1).max(axis=1)
    for margin in _MARGINS:
        choices = widest
        for turn in range(2 * _THINNINGS):
            clock.check()
            resistance = sizer.resistance[np.arange(len(sizer.slot)), choices[sizer.slot]]
            flow_kg_s = np.array([friction_flows(sizer.topology, resistance, each) for each in mesh.draws_kg_s[cases]])
            too_narrow = (margin * np.abs(flow_kg_s)[..., None] > mesh.capacity_kg_s[cases]).any(axis=0)
            least = np.where(mesh.allowed & (sizer.by_group(too_narrow) == 0), options, widest[:, None]).min(axis=1)
            before, choices = choices, least if turn < _THINNINGS else np.maximum(choices, least)
            if (choices == before).all():
                break
        found.append(choices)
    return np.array(found)
