"""Dynamic programming over the tree of blocks: a bound on the way up, and whole sizings on the way down."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optdesign.evaluation.rules import rules_of
from optdesign.evaluation.rules.rule import DipRule
from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.network.blocks import OUTAGE, Sizings
from optdesign.optimisation.network.distribution import Distribution, Options
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

PRICES = np.array([0, 2, 4, 5])
"""Which of the prices on volume are tried."""
_LEVELS_PER_BLOCK, _MOST_LEVELS = 32, 2048
_DIP_SHARES = (1, 0.5, 0.25, 0.12, 0.06, 0.02)
"""How much of the spare pressure the pipes may use, where the rest lets the header dip."""


class TreeCosts:
    """For each node, the least net cost of all beyond it, by the price on volume and the fall down to the node.

    Falls are rounded down to levels, only the case that draws the most is kept, and blocks choose a shared
    group's size each for themselves. So no figure is too high.
    """

    def __init__(self, distribution: Distribution, rows: Sequence[Sizings], clock: Clock) -> None:
        self._distribution, piping = distribution, distribution.piping
        self._case = case = sum(name != OUTAGE for name in piping.cases) - 1
        depth = np.zeros(len(distribution.need_pa2), dtype=int)
        for sizer in piping.sizers:
            depth[sizer.nodes[1:]] = depth[sizer.nodes[0]] + 1
        levels = np.arange(min(_LEVELS_PER_BLOCK * int(depth.max()) + 1, _MOST_LEVELS))
        # Each node's levels span just the falls that could leave enough for all beyond it.
        least_pa2 = distribution.least_pa2[case]
        least_pa2 = np.maximum(distribution.needs_pa2(rows)[case] * LEEWAY, least_pa2[least_pa2 > 0].min())
        self._level_pa2 = np.maximum(distribution.header_pa2 - least_pa2, 1.0) / (len(levels) - 0.5)

        own: dict[int, Array] = {}
        for local in distribution.locals:
            left_pa2 = distribution.header_pa2 - levels * self._level_pa2[local.node]
            least = np.where(left_pa2 >= local.need_pa2[:, None], local.cost[:, None], np.inf).min(axis=0)
            own[local.node] = own.get(local.node, 0.0) + least
        self._tables: dict[int, Array] = {}

        def table(node: int) -> Array:
            """`[price, level]`, and infinite past the last level."""
            costs = np.full((len(PRICES), len(levels) + 1), np.inf)
            costs[:, :-1] = own.pop(node, 0.0)
            with np.errstate(invalid="ignore"):  # the way down needs only differences, and half the digits
                self._tables[node] = (costs[:, :-1] - costs[:, :1]).astype(np.float32)
            return costs

        for sizer, each in zip(reversed(piping.sizers), reversed(rows), strict=True):
            clock.check()
            entry, fall_pa2 = sizer.block.nodes[0], np.maximum(each.fall_pa2[:, case], 0)
            before_pa2 = levels * self._level_pa2[entry]
            too_fast = distribution.header_pa2 - before_pa2 < (each.floor_pa2[:, case] + fall_pa2).max(axis=1)[:, None]
            costs = piping.tree.net_cost(each).T[PRICES, :, None]
            for place, node in enumerate(sizer.block.nodes[1:], 1):
                level = np.minimum((before_pa2 + fall_pa2[:, place, None]) / self._level_pa2[node], len(levels))
                costs = costs + table(node).take(np.where(too_fast, len(levels), level.astype(int)), axis=1)
            own[entry] = own.get(entry, 0.0) + costs.min(axis=1, initial=np.inf)
        self.bounds = table(piping.plant.layout.source)[:, 0]
        """At each of `PRICES`."""

    def sizings(self, clock: Clock) -> dict[tuple[Options, ...], float]:
        """Whole sizings that should keep every rule on the pipes, with their costs.

        Block by block, each takes what the tables favour, of the rows that leave enough pressure in every case.
        """
        distribution, piping = self._distribution, self._distribution.piping
        rows = [_with_margin(distribution, block) for block in range(len(piping.sizers))]
        needs_pa2, header_pa2 = distribution.needs_pa2(rows), distribution.header_pa2
        if (spare_pa2 := header_pa2 - needs_pa2[:, piping.plant.layout.source].max()) < 0 or np.isinf(self.bounds[0]):
            return {}
        shares = _DIP_SHARES if any(rule.consumers(piping.plant) for rule in rules_of(DipRule)) else (1,)
        prices = np.tile(np.arange(len(PRICES)), len(shares))
        start_pa2 = header_pa2 - spare_pa2 * (1 - np.repeat(shares, len(PRICES)))
        potential_pa2 = np.zeros((len(prices), *needs_pa2.shape)) + start_pa2[:, None, None]
        agreed = {group: np.full(len(prices), -1) for group in piping.tree.spanning}
        cost, choices, sound = np.zeros(len(prices)), [], np.ones(len(prices), dtype=bool)
        for sizer, each in zip(piping.sizers, rows, strict=True):
            clock.check()
            entry_pa2 = potential_pa2[:, :, sizer.nodes[0]]
            fits = (entry_pa2[:, None] >= piping.taken_pa2(each, needs_pa2[:, sizer.nodes]) * LEEWAY**0.01).all(axis=2)
            shared = [(slot, agreed[group]) for slot, group in enumerate(sizer.group_numbers) if group in agreed]
            for slot, option in shared:
                fits &= (option[:, None] < 0) | (option[:, None] == each.choices[:, slot])
            score = piping.tree.net_cost(each).T[PRICES[prices]]
            for place, node in enumerate(sizer.block.nodes[1:], 1):
                fall_pa2 = header_pa2 - entry_pa2[:, self._case, None] + each.fall_pa2[:, self._case, place]
                level = np.clip(fall_pa2 / self._level_pa2[node], 0, self._tables[node].shape[1] - 1).astype(int)
                score = score + np.fmin(self._tables[node][prices[:, None], level], 1e30)
            sound &= fits.any(axis=1)
            row = np.where(fits, score, np.inf).argmin(axis=1)
            potential_pa2[:, :, sizer.nodes[1:]] = piping.left_pa2(entry_pa2, each.fall_pa2[row])[..., 1:]
            cost += each.cost[row]
            choices.append(each.choices[row].tolist())
            for slot, option in shared:
                option[:] = each.choices[row, slot]
        return {tuple(tuple(each[n]) for each in choices): float(cost[n]) for n in np.flatnonzero(sound)}


def _with_margin(distribution: Distribution, block: int) -> Sizings:
    """A branch's air accelerates at most as it would at the lowest pressure that anything needs."""
    rows = distribution.sizings(block)
    if not rows.sonic_pa2.any():
        return rows
    lowest_pa2 = (distribution.piping.plant.lowest_need_pag + distribution.piping.plant.study.site.pressure_paa) ** 2
    more = np.minimum(rows.sonic_pa2 * max(1 / lowest_pa2 - 1 / distribution.header_pa2, 0), 0.5)
    return replace(rows, fall_pa2=rows.fall_pa2 / (1 - more[..., None]))
