"""A tree of ever smaller families of like compressors."""

from collections.abc import Callable

import numpy as np

from optdesign.physics.air import Array

NO_UNIT = -1


class Families:
    """Families are numbered with the single models first, and each after both of its halves.

    A station is a sorted row of families, one for each unit, with `NO_UNIT` in the places that it leaves empty.
    """

    def __init__(self, traits: Array) -> None:
        """`traits[model, trait]` are each in money, so that the widest spread is the one that matters most."""
        self.model_count = count = len(traits)
        self.halves = np.zeros((2 * count - 1, 2), dtype=np.int32)
        self.spread = np.full(2 * count, -1.0)
        """What could be lost by taking a family's members for one. Negative for a single model."""
        self.root = 2 * count - 2
        depth = np.zeros(2 * count - 1, dtype=int)
        pending, number = [(np.arange(count), self.root)], self.root
        while pending and count > 1:
            members, family = pending.pop()
            spreads = np.ptp(traits[members], axis=0)
            members = members[np.argsort(traits[members, spreads.argmax()], kind="stable")]
            values = traits[members, spreads.argmax()]
            middle = int(np.searchsorted(values, (values[0] + values[-1]) / 2)) or len(members) // 2
            self.spread[family] = spreads.sum()
            for side, half in enumerate((members[:middle], members[middle:])):
                if len(half) > 1:
                    number -= 1
                    depth[number] = depth[family] + 1
                    pending.append((half, number))
                self.halves[family, side] = number if len(half) > 1 else half[0]
        self._tiers = [count + np.flatnonzero(depth[count:] == tier) for tier in range(depth.max(), -1, -1)]

    def gather(self, values: Array, combine: Callable[[Array, Array], Array]) -> Array:
        """A value for each family, from those of the models, and last a zero for `NO_UNIT`."""
        gathered = np.zeros((len(self.spread), *values.shape[1:]), dtype=values.dtype)
        gathered[: self.model_count] = values
        for tier in self._tiers:
            gathered[tier] = combine(gathered[self.halves[tier, 0]], gathered[self.halves[tier, 1]])
        return gathered

    def split(self, stations: Array) -> tuple[Array, Array]:
        """Each station's widest family halved, in every way that its units can fall, and each child's parent.

        All units of one family are split at once. So two units' families are always the same or apart, and no
        set of models turns up twice.
        """
        widest = stations[np.arange(len(stations)), self.spread[stations].argmax(axis=1)]
        splitting = stations == widest[:, None]
        rank = splitting.cumsum(axis=1)
        parent, lefts = np.nonzero(np.arange(stations.shape[1] + 1) <= rank[:, -1:])
        halves = self.halves[widest[parent]]
        chosen = np.where(rank[parent] <= lefts[:, None], halves[:, :1], halves[:, 1:])
        return np.sort(np.where(splitting[parent], chosen, stations[parent]), axis=1), parent


def copy_numbers(stations: Array) -> Array:
    """For each unit of sorted stations, how many like it come before it."""
    numbers = np.zeros_like(stations)
    for slot in range(1, stations.shape[1]):
        numbers[:, slot] = (numbers[:, slot - 1] + 1) * (stations[:, slot] == stations[:, slot - 1])
    return numbers


def running_combinations(stations: Array, copies: Array) -> Array:
    """The product of count + 1 over each station's families."""
    return np.prod(1 + (stations != NO_UNIT) / (copies + 1), axis=1).round()


def trimmed(stations: Array) -> Array:
    """Without the places that all of them leave empty."""
    return stations[:, int((stations != NO_UNIT).any(axis=0).argmax()) :]
