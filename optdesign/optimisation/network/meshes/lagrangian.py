"""A lower bound on a mesh's cost, by Lagrangian relaxation of its equations.

The air for each outlet is a commodity of its own. With a multiplier on each commodity at each node, on each pipe's
loss and on the power lost in friction, every pipe can be sized alone. Any multipliers give a true bound, and
ascent finds good ones.
"""

from dataclasses import dataclass

import numpy as np

from optdesign.optimisation.network.meshes.mesh import Mesh
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

_MOST_CELLS = 40_000
"""Pipes times commodities, beyond which outlets share a commodity."""
_FIRST_RATE, _WARM_RATE, _LAST_RATE = 0.7, 0.25, 0.01


@dataclass(frozen=True)
class Multipliers:
    """In money."""

    commodity: Array
    """`[node, commodity]`, for the whole of it."""
    loss: Array
    """`[pipe]`, and last that of the power lost, for the usual slack."""


class LagrangianBound:
    """Bounds the cost, less `price_per_m3` for the volume, in the case that draws the most."""

    def __init__(self, mesh: Mesh, price_per_m3: float, ranges: int) -> None:
        """Each size's capacity is cut into `ranges` of flow, and each range is priced at its most favourable."""
        self._mesh, sizer, case = mesh, mesh.sizer, mesh.heaviest
        self._draws = draws = mesh.draws_kg_s[case] / mesh.total_kg_s
        outlets = np.flatnonzero(draws > 0)
        count = max(min(len(outlets), _MOST_CELLS // len(sizer.slot)), 1)
        shares = np.zeros((len(draws), count))
        shares[outlets, np.arange(len(outlets)) * count // max(len(outlets), 1)] = draws[outlets]
        self._amounts = np.maximum(shares.sum(axis=0), 1e-12)
        self._shares = shares / self._amounts
        self._net_cost = mesh.cost - price_per_m3 * sizer.by_group(sizer.volume_m3)

        unit_pa2 = mesh.slack_pa2[case].mean()
        self._slack = np.r_[0.0, mesh.slack_pa2[case, 1:] / unit_pa2]
        edges_kg_s = mesh.capacity_kg_s[case][..., None] * np.linspace(0, 1, ranges + 1) ** 0.65
        resistance = sizer.resistance[..., None]
        loss = resistance.loss(edges_kg_s)[0] / unit_pa2
        self._low, self._high = edges_kg_s[..., :-1] / mesh.total_kg_s, edges_kg_s[..., 1:] / mesh.total_kg_s
        self._least_loss = loss[..., :-1]
        self._most_loss = (loss * mesh.most_stretch(case, resistance.sonic_pa2 * edges_kg_s**2))[..., 1:]
        self._power = self._low * self._least_loss

    def ascend(self, start: Multipliers | None, steps: int, clock: Clock) -> tuple[float, Multipliers]:
        """The best bound met in some steps of Adam's method, and its multipliers."""
        scale = self._mesh.step_cost
        multipliers = start or self._first_multipliers()
        values = np.r_[multipliers.commodity.ravel(), multipliers.loss]
        size, pipes = multipliers.commodity.size, len(multipliers.loss) - 1
        weights = np.broadcast_to(np.sqrt(self._amounts / self._amounts.mean()), multipliers.commodity.shape).ravel()
        rates = scale * np.r_[weights / np.sqrt(len(self._amounts)), np.full(pipes, 0.7), np.sqrt(pipes)]
        mean, square = np.zeros((2, len(values)))
        best = -np.inf, multipliers
        for step, rate in enumerate(np.geomspace(_WARM_RATE if start else _FIRST_RATE, _LAST_RATE, steps + 1), 1):
            clock.check()
            multipliers = Multipliers(values[:size].reshape(multipliers.commodity.shape), values[size:])
            bound, slope = self._bound(multipliers)
            if bound > best[0]:
                best = bound, multipliers
            mean += 0.15 * (slope - mean)
            square += 0.02 * (slope**2 - square)
            values = values + rate * rates * mean / (np.sqrt(square / (1 - 0.98**step)) + 0.02)
            values[-1] = max(values[-1], 0.0)
        return best

    def _first_multipliers(self) -> Multipliers:
        """Each commodity pays along the cheapest path, at the least price of capacity, until it is past its outlet."""
        sizer = self._mesh.sizer
        capacity = self._high[..., -1]
        full = np.arange(len(capacity)), capacity.argmax(axis=1)
        per_flow = (sizer.cost[full] - sizer.cost.min(axis=1)) / np.maximum(capacity[full], 0.01)
        distance = np.r_[0.0, np.full(len(self._draws) - 1, per_flow.sum())]
        for _ in range(int(sizer.topology.falls(np.ones(len(per_flow)), signed=False).max())):
            np.minimum.at(distance, sizer.ends, distance[sizer.starts] + per_flow)
            np.minimum.at(distance, sizer.starts, distance[sizer.ends] + per_flow)
        paid = np.minimum(distance[:, None], distance @ self._shares)
        return Multipliers(paid * self._amounts, np.zeros(len(per_flow) + 1))

    def _bound(self, multipliers: Multipliers) -> tuple[float, Array]:
        """The bound, and a direction in which it may rise."""
        mesh, sizer, pipes = self._mesh, self._mesh.sizer, np.arange(len(self._mesh.sizer.slot))
        gain = (multipliers.commodity[sizer.ends] - multipliers.commodity[sizer.starts]) / self._amounts
        order = np.argsort(-gain, axis=1, kind="stable")
        # Along the first axis, the two directions. A pipe takes the commodities that gain most by it first.
        gain = np.take_along_axis(gain, order, axis=1)
        gain, amounts = np.stack([gain, -gain[:, ::-1]]), self._amounts[np.stack([order, order[:, ::-1]])]
        carried, earned = np.zeros((2, 2, len(pipes), gain.shape[2] + 1))
        np.cumsum(amounts, axis=2, out=carried[..., 1:])
        np.cumsum(amounts * gain, axis=2, out=earned[..., 1:])
        wanted = (amounts * (gain > 0)).sum(axis=2)
        flow = np.minimum(np.clip(wanted[..., None, None], self._low, self._high), carried[..., -1:, None])
        offset = 2.0 * np.arange(2 * len(pipes)).reshape(2, -1, 1)
        value = -np.interp(flow + offset[..., None], (carried + offset).ravel(), earned.ravel())

        on_loss, on_power = multipliers.loss[:-1], multipliers.loss[-1]
        signed = np.stack([on_loss, -on_loss])[..., None, None]
        loss = np.where(signed > 0, self._least_loss, self._most_loss)
        value += signed * loss + on_power * self._power
        by_option = self._net_cost + sizer.by_group(value.min(axis=(0, 3)))
        option = by_option.argmin(axis=1)[sizer.slot]
        by_way_and_cell = value[:, pipes, option].transpose(1, 0, 2).reshape(len(pipes), -1)
        way, cell = np.divmod(by_way_and_cell.argmin(axis=1), value.shape[3])
        on_fall = mesh.incidence @ on_loss + on_power * self._draws
        fall = self._slack * (on_fall > 0)
        bound = by_option.min(axis=1).sum() + (multipliers.commodity * self._shares).sum() - on_fall @ fall

        sign, chosen = 1 - 2 * way, (way, pipes, option, cell)
        taken = np.clip((flow[chosen][:, None] - carried[way, pipes, :-1]) / amounts[way, pipes], 0, 1)
        moved = np.empty_like(taken)
        np.put_along_axis(moved, order, np.where(way[:, None], -taken[:, ::-1], taken), axis=1)
        unmet = self._shares - mesh.incidence @ moved
        unmet[0] = 0
        power = self._power[chosen[1:]].sum() - self._draws @ fall
        return float(bound), np.r_[unmet.ravel(), sign * loss[chosen] - fall @ mesh.incidence, power]
