"""Tabu search over a mesh's sizes, one group by one size at a time.

Each step solves the mesh once. Every neighbour is then estimated from that solution, with the changed pipe
kept nonlinear and the rest of the mesh taken as linear.
"""

from dataclasses import dataclass

import numpy as np

from optdesign.optimisation.network.meshes.mesh import Mesh, Scenario
from optdesign.physics.air import Array
from optdesign.physics.pipe import Resistance
from optdesign.runtime.clock import Clock

_MARGIN = 1 + 2e-4
"""Kept on every limit, for what the solution here leaves out."""
_MOST_NEWTON_STEPS = 40
_SHUT = 1e6
_PENALTY_GROWTH = 1.25
_TENURES = 2, 9
"""For how many steps a move may not be undone."""


@dataclass(frozen=True)
class Found:
    cost: float
    choices: Array
    flow_kg_s: Array
    """`[scenario, pipe]`."""


class TabuSearch:
    def __init__(self, mesh: Mesh, scenarios: list[Scenario], rng: np.random.Generator) -> None:
        self._mesh, self._rng, sizer = mesh, rng, mesh.sizer
        cases, self._pipes = [each.case for each in scenarios], np.arange(len(sizer.slot))
        self._is_shut = np.array([each.shut for each in scenarios])[:, None] == self._pipes
        self._has_limit = ~self._is_shut.any(axis=1)[:, None]
        self._entry_pa2, self._slack_pa2 = mesh.entry_pa2[cases, None], mesh.slack_pa2[cases] / _MARGIN
        self._lowest_pa2 = np.maximum(self._entry_pa2 - self._slack_pa2.max(axis=1, keepdims=True), 1.0)
        self._shut_slope = _SHUT * self._slack_pa2.max() / mesh.total_kg_s
        self._paths = sizer.topology.falls(np.eye(len(self._pipes)))
        self.first_kg_s = sizer.topology.tree_flows(mesh.draws_kg_s[cases])
        self._members = np.equal.outer(np.arange(len(mesh.allowed)), sizer.slot) * 1.0
        self._weight = np.sqrt(sizer.cost[:, -1] / max(sizer.cost[:, -1].mean(), 1e-9)).clip(0.3) * mesh.step_cost
        options = np.arange(mesh.allowed.shape[1])
        below = np.maximum.accumulate(np.where(mesh.allowed, options, -1), axis=1)
        above = np.minimum.accumulate(np.where(mesh.allowed, options, len(options))[:, ::-1], axis=1)[:, ::-1]
        below, above = np.c_[below[:, 0] * 0 - 1, below[:, :-1]], np.c_[above[:, 1:], above[:, 0] * 0 + len(options)]
        self._next = np.stack([np.where(below < 0, options, below), np.where(above == len(options), options, above)])
        """`[way, group, option]`: the next allowed option down and up, or the same if there is none."""

    def run(self, choices: Array, flow_kg_s: Array, patience: int, clock: Clock) -> tuple[Found | None, int]:
        """The cheapest sound sizing met until `patience` steps have brought none better, and the steps taken."""
        mesh, choices, groups = self._mesh, choices.copy(), np.arange(len(choices))
        best, penalty, step, last = None, 3.0, 0, patience
        barred_until = np.zeros((2, len(choices)))
        while step < last:
            clock.check()
            step += 1
            flow_kg_s, excess, moved_kg_s, moved_excess = self._neighbours(choices, flow_kg_s)
            cost = mesh.cost[groups, choices]
            if not excess and (best is None or cost.sum() < best.cost * (1 - 1e-12)):
                best, last = Found(float(cost.sum()), choices.copy(), flow_kg_s), step + patience
            penalty = min(penalty * _PENALTY_GROWTH, 1e4) if excess else max(min(penalty, 10) / _PENALTY_GROWTH, 0.1)
            options = self._next[:, groups, choices]
            change = mesh.cost[groups, options] - cost
            is_record = (moved_excess == 0) & (cost.sum() + change < (best.cost * (1 - 1e-12) if best else np.inf))
            is_open = (options != choices) & ((barred_until < step) | is_record)
            if not is_open.any():
                barred_until[:] = 0
                continue
            score = np.where(is_open, change + penalty * moved_excess, np.inf)
            way, group = np.unravel_index(score.argmin(), score.shape)
            if best is None and excess and moved_excess[way, group] < 0.98 * excess and step < 20 * len(choices):
                last += 1
            choices[group], flow_kg_s = options[way, group], moved_kg_s[way, :, group]
            barred_until[1 - way, group] = step + self._rng.integers(*_TENURES)
        return best, step

    def _loss(self, resistance: Resistance, flow_kg_s: Array) -> tuple[Array, Array]:
        loss_pa2, slope = resistance.loss(flow_kg_s)
        stretch = 1 / (1 - np.minimum(resistance.sonic_pa2 * flow_kg_s**2 / self._lowest_pa2, 0.5))
        loss_pa2 = np.where(self._is_shut, self._shut_slope * flow_kg_s, loss_pa2 * stretch)
        return loss_pa2, np.where(self._is_shut, self._shut_slope, slope * stretch)

    def _neighbours(self, choices: Array, flow_kg_s: Array) -> tuple[Array, float, Array, Array]:
        """The flows and the excess over the limits, of this sizing and of each move `[way, (scenario,) group]`."""
        sizer, pipes, loops = self._mesh.sizer, self._pipes, self._mesh.sizer.topology.loops
        here = pipes, choices[sizer.slot]
        resistance = sizer.resistance[here]
        for _ in range(_MOST_NEWTON_STEPS):
            loss_pa2, slope = self._loss(resistance, flow_kg_s)
            compliance = np.linalg.inv((loops * slope[:, None]) @ loops.T)
            step = -((loss_pa2 @ loops.T)[:, None] @ compliance)[:, 0] @ loops
            flow_kg_s, loss_pa2 = flow_kg_s + step, loss_pa2 + slope * step
            if np.abs(step).max() < 1e-3 * self._mesh.total_kg_s / len(pipes) ** 0.5:
                break
        fall_pa2 = loss_pa2 @ self._paths
        pressure_paa = np.sqrt(np.maximum(self._entry_pa2 - fall_pa2, self._lowest_pa2) / sizer.column)
        per_paa = self._has_limit * _MARGIN / np.minimum(pressure_paa[:, sizer.starts], pressure_paa[:, sizer.ends])
        per_kg_s = per_paa * sizer.least_paa_per_kg_s[here]
        excess = self._excess(flow_kg_s[:, None] * per_kg_s[:, None], fall_pa2[:, None])

        # Seen from one pipe, the rest of the mesh is a source behind a resistance.
        transfer = loops.T @ compliance @ loops
        own = np.maximum(transfer[:, pipes, pipes], 1e-3 / self._shut_slope)
        rest = np.maximum(1 / own - slope, 1e-9 * slope)
        drive_pa2 = loss_pa2 + rest * flow_kg_s
        there = pipes, self._next[:, sizer.slot, here[1]][:, None]
        trial_kg_s = np.abs(flow_kg_s) + 1e-3 * self._mesh.total_kg_s / len(pipes)
        square = self._loss(sizer.resistance[there], trial_kg_s)[0] / trial_kg_s**2
        change_kg_s = 2 * drive_pa2 / (rest + np.sqrt(rest**2 + 4 * square * np.abs(drive_pa2))) - flow_kg_s
        push_pa2 = (change_kg_s / own * ~self._is_shut)[..., None]
        moved_kg_s = push_pa2 * transfer
        moved_pa2 = push_pa2 * ((transfer * slope[:, None]) @ self._paths - self._paths)
        if len(self._members) < len(pipes):
            moved_kg_s, moved_pa2 = self._members @ moved_kg_s, self._members @ moved_pa2
        moved_kg_s += flow_kg_s[:, None]
        use = moved_kg_s * per_kg_s[:, None]
        use[:, :, sizer.slot, pipes] = moved_kg_s[:, :, sizer.slot, pipes] * per_paa * sizer.least_paa_per_kg_s[there]
        return flow_kg_s, float(excess[0]), moved_kg_s, self._excess(use, moved_pa2 + fall_pa2[:, None])

    def _excess(self, use: Array, fall_pa2: Array) -> Array:
        """Roughly what it would cost to mend, from shares of capacity and falls `[scenario, move, place]`."""
        too_fast = np.sqrt(np.maximum(np.abs(use).max(axis=-3) - 1, 0)) @ self._weight
        too_low = np.maximum((fall_pa2 / self._slack_pa2[:, None]).max(axis=(-3, -1)) - 1, 0)
        return too_fast + too_low * 0.5 * self._mesh.step_cost * len(self._pipes) ** 0.5
