"""The sets of receivers worth buying, and the least that any amount of storage can cost."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.optimisation.distribution import Distribution
from optdesign.optimisation.effort import LEEWAY
from optdesign.optimisation.pareto import undominated
from optdesign.physics.air import Array
from optdesign.study.equipment import Receiver

_GRID_POINTS = 600
_GRID_SPAN = 1e-4


@dataclass(frozen=True)
class ReceiverSets:
    """More storage never hurts, so only the sets that no cheaper one outdoes are kept."""

    models: list[Receiver]
    counts: Array
    volume_m3: Array
    cost: Array
    investment: Array

    def table(self, index: int) -> dict[str, int]:
        """One set as a design's `[receivers]`."""
        return {item.id: count for item, count in zip(self.models, self.counts[index].tolist(), strict=True) if count}


def receiver_sets(plant: Plant, models: list[Receiver], given: Mapping[str, int] | None) -> ReceiverSets:
    """The sets of up to `max_receivers` of `models`, or the one given if it is among them."""
    most = plant.study.rules.max_receivers
    has_budget = plant.study.economics.budget is not None
    counts = np.zeros((1, len(models)), dtype=int)
    totals = np.zeros((1, 4))  # cost, investment, volume, count
    wanted = Counter(given)
    for index, item in enumerate(models):
        numbers = list(range(most + 1)) if given is None else [wanted.pop(item.id, 0)]
        added = np.array([[*plant.price("receivers", item, n), n * item.volume_m3, n] for n in numbers])
        counts = np.tile(counts, (len(numbers), 1))
        counts[:, index] = np.repeat(numbers, len(totals))
        totals = (added[:, None] + totals).reshape(-1, 4)
        counts, totals = counts[totals[:, 3] <= most], totals[totals[:, 3] <= most]
        keep = undominated(totals[:, 0], -totals[:, 2], totals[:, 1] * has_budget, totals[:, 3])
        counts, totals = counts[keep], totals[keep]
    cost, investment, volume_m3, _ = totals.T
    keep = undominated(cost, -volume_m3, investment * has_budget)[: 0 if +wanted else None]
    return ReceiverSets(models, counts[keep], volume_m3[keep], cost[keep], investment[keep])


class StorageFloor:
    """Lower bounds on what pipes and receivers cost together when they must hold a volume."""

    def __init__(self, receivers: ReceiverSets, distribution: Distribution) -> None:
        pipes_m3 = distribution.most_volume_m3
        self.most_m3 = float(receivers.volume_m3.max()) + pipes_m3
        steps = np.geomspace(_GRID_SPAN, 1, _GRID_POINTS) * self.most_m3
        # Just past each set's volume, where the cost steps up when the pipes hold little.
        self._grid_m3 = np.unique(np.r_[0.0, steps, receivers.volume_m3 / LEEWAY**2, self.most_m3 / LEEWAY**2 + 1e-12])
        left_m3 = self._grid_m3[:, None] * LEEWAY - receivers.volume_m3
        self._cost = (receivers.cost + distribution.cost_floor_by_volume(left_m3)).min(axis=1)
        self._investment = np.where(left_m3 <= pipes_m3, receivers.investment, np.inf).min(axis=1)
        self._investment += distribution.investment_floor

    def cost(self, volume_m3: Array) -> Array:
        return self._cost[np.searchsorted(self._grid_m3, volume_m3, side="right") - 1]

    def investment(self, volume_m3: Array) -> Array:
        return self._investment[np.searchsorted(self._grid_m3, volume_m3, side="right") - 1]
