"""The sets of receivers worth buying, and the least that any amount of storage can cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.evaluation.rules import rules_of
from optdesign.evaluation.rules.rule import DipRule
from optdesign.optimisation.arrays import LEEWAY, Table, undominated
from optdesign.optimisation.network.distribution import Distribution
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock
from optdesign.study.equipment import Receiver

_GRID_POINTS, _GRID_SPAN, _LIKE_VOLUME = 200, 1e-4, 0.03


@dataclass(frozen=True, eq=False)
class ReceiverSets(Table):
    """More storage never hurts, so only the sets that no cheaper one outdoes are kept."""

    number: Array
    table: Array
    """Each as a design's `[receivers]`."""
    volume_m3: Array
    cost: Array
    investment: Array

    def in_steps(self) -> tuple[Array, ...]:
        """For bounds: the most volume, and the least cost and investment, of each run of sets of like volume."""
        sets = self[np.argsort(self.volume_m3)]
        firsts = np.unique(np.log(sets.volume_m3 + 1e-9) // _LIKE_VOLUME, return_index=True)[1]
        least = np.minimum.reduceat([sets.cost, sets.investment], firsts, axis=1)
        return np.maximum.reduceat(sets.volume_m3, firsts), *least


def receiver_sets(
    plant: Plant, models: Sequence[Receiver], given: Mapping[str, int] | None, clock: Clock
) -> ReceiverSets:
    """The sets of up to `max_receivers` of `models`, or the one given if it is among them."""
    most, has_budget = plant.study.rules.max_receivers, plant.study.economics.budget is not None
    owned = np.array([plant.owned("receivers", item.id) for item in models], dtype=int)
    volumes_m3 = np.array([item.volume_m3 for item in models])
    is_for_sale = np.array([item.for_sale for item in models], dtype=bool)
    old, new = (np.reshape([plant.unit_price(item, is_old) for item in models], (-1, 2)) for is_old in (True, False))

    def figures(counts: Array) -> tuple[Array, ...]:
        kept = np.minimum(counts[:, owned > 0], owned[owned > 0])
        totals = counts.astype(float) @ np.c_[volumes_m3, new]
        return totals[:, 0], *(totals[:, 1:] + kept @ (old - new)[owned > 0]).T

    def front(parts: list[Array]) -> Array:
        clock.check()
        volume_m3, cost, investment = figures(counts := np.concatenate(parts))
        return counts[undominated(cost, -volume_m3.round(9), investment * has_budget)]

    if given is not None:
        counts = np.array([[given.get(item.id, 0) for item in models]], dtype=int)
        found = [counts if counts.sum() == sum(given.values()) <= most else counts[:0]]
    else:
        # The best sets of each number of vessels. What an owned model costs depends on how many of it are there.
        one = np.eye(len(models), dtype=int)
        found = [np.zeros((int(not n), len(models)), dtype=int) for n in range(most + 1)]
        for model in np.flatnonzero(owned):
            counts = np.arange((most if is_for_sale[model] else owned[model]) + 1)
            found = [front([found[n - k] + k * one[model] for k in counts[: n + 1]]) for n in range(most + 1)]
        singles = front([found[0], one[is_for_sale & (owned == 0)]])
        for n in range(1, most + 1):
            found[n] = front([found[n], *(found[n - 1] + each for each in singles if each.any())])
    best = front(found)
    tables = [{item.id: count for item, count in zip(models, row, strict=True) if count} for row in best.tolist()]
    return ReceiverSets(np.arange(len(best)), np.array(tables, dtype=object), *figures(best))


class StorageBound:
    """Lower bounds on what pipes and receivers cost together when they must hold a volume."""

    def __init__(self, receivers: ReceiverSets, distribution: Distribution, counts_pipes: bool = True) -> None:
        plant, self.is_feasible = distribution.piping.plant, distribution.feasible
        self.most_falls_pa = np.array([rule.most_fall_pa(plant, distribution.header_pag) for rule in rules_of(DipRule)])
        pipes_m3 = distribution.most_volume_m3 if distribution.feasible and counts_pipes else 0.0
        self.most_m3 = float(receivers.volume_m3.max()) + pipes_m3
        steps = np.geomspace(_GRID_SPAN, 1, _GRID_POINTS) * self.most_m3
        sets_m3, cost, investment = receivers.in_steps()
        # Just past each set's volume, where the cost steps up when the pipes hold little.
        self._grid_m3 = np.unique(np.r_[0.0, steps, sets_m3 / LEEWAY**2, self.most_m3 / LEEWAY**2 + 1e-12])
        left_m3 = self._grid_m3[:, None] * LEEWAY - sets_m3
        left_m3[left_m3 > pipes_m3] = np.inf
        self._cost = (cost + distribution.cost_bound_by_volume(left_m3)).min(axis=1)
        self._investment = np.zeros(len(self._grid_m3))
        if plant.study.economics.budget is not None:
            least = np.where(left_m3 <= pipes_m3, investment, np.inf).min(axis=1)
            self._investment = least + distribution.investment_bound
        is_alike = plant.study.rules.count_pipe_storage or not counts_pipes
        self.counted: StorageBound = self if is_alike else StorageBound(receivers, distribution, counts_pipes=False)
        """The same for the volume that the rules count."""

    def cost(self, volume_m3: Array) -> Array:
        return self._cost[np.searchsorted(self._grid_m3, volume_m3, side="right") - 1]

    def investment(self, volume_m3: Array) -> Array:
        return self._investment[np.searchsorted(self._grid_m3, volume_m3, side="right") - 1]
