"""The pipes and local receivers that could serve the plant at a given header pressure."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from optdesign.evaluation.demand import needed_pressure_pag
from optdesign.evaluation.plant import Plant
from optdesign.optimisation.blocks import OUTAGE, Sizings, block_sizers, sizing_cases
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.groups import SizeGroup
from optdesign.optimisation.pareto import undominated
from optdesign.physics.air import Array

_FIRST_SHOWN = 48


@dataclass(frozen=True)
class LocalOptions:
    """The receivers open to one intermittent consumer."""

    consumer: str
    node: int
    receivers: list[str]
    cost: Array
    investment: Array
    need_pa2: Array


class Piping:
    """Every block's sizings, for one set of consumers with a local receiver. None depends on the pressure."""

    def __init__(self, plant: Plant, groups: list[SizeGroup], buffered: frozenset[str], effort: Effort) -> None:
        self.plant, self.groups, self.buffered = plant, groups, buffered
        self.cases = list(sizing_cases(plant, buffered))
        self.sizers = list(block_sizers(plant, groups, buffered))
        self.listings = [sizer.listed(effort) for sizer in self.sizers]
        uses = Counter(group for sizer in self.sizers for group in sizer.group_numbers)
        self.spanning_groups = {group for group, blocks in uses.items() if blocks > 1}
        self.feeder = {node: number for number, sizer in enumerate(self.sizers) for node in sizer.block.nodes[1:]}
        """The block that feeds each node."""

    def upstream_blocks(self, node: int) -> list[int]:
        path = []
        while node in self.feeder:
            path.append(self.feeder[node])
            node = self.sizers[path[-1]].block.nodes[0]
        return path


class Distribution:
    """What is left of the sizings at any header pressure in a range, and what they cost at least."""

    def __init__(self, piping: Piping, lowest_header_pag: float, header_pag: float, cut_out_pag: float) -> None:
        self.piping, self.header_pag = piping, header_pag
        study, layout = piping.plant.study, piping.plant.layout
        self.header_pa2 = (max(header_pag, 0.0) + study.site.pressure_paa) ** 2
        self.locals = [self._local_options(name, cut_out_pag) for name in sorted(piping.buffered)]

        self.need_pa2 = np.zeros(len(layout.node_ids))
        """The potential that each node's consumers need, each with its largest local receiver."""
        plain = np.array([user.pressure_pag for user in study.demand.consumers]) + study.site.pressure_paa
        nodes = layout.consumer_nodes
        np.maximum.at(self.need_pa2, nodes, plain**2 * layout.column[nodes] * LEEWAY)
        for local in self.locals:
            self.need_pa2[local.node] = max(self.need_pa2[local.node], local.need_pa2.min(initial=math.inf))

        self.drop_limit_pa2 = np.zeros(len(layout.node_ids))
        """The potential that keeps the limit on the pressure drop, at each node with a consumer."""
        least_paa = max(header_pag - study.rules.max_pressure_drop.of(header_pag), 0.0) + study.site.pressure_paa
        # Height takes less from a lower header, so over a range of pressures the limit is eased by that much.
        span_pa2 = self.header_pa2 - (max(lowest_header_pag, 0.0) + study.site.pressure_paa) ** 2
        eased_pa2 = least_paa**2 * layout.column * LEEWAY - span_pa2 * np.maximum(layout.column - 1, 0)
        self.drop_limit_pa2[nodes] = eased_pa2[nodes]

        self.sizings: list[Sizings] = []
        self.feasible = self._narrow(cut_out_pag)
        self.shown = [_FIRST_SHOWN] * len(self.sizings)
        """How many of each block's cheapest sizings enter the model one by one."""
        self.cuts: list[tuple[dict[int, int], dict[int, int]]] = []
        """Choices that the evaluator has refused together: a sizing by block, and a receiver by local."""
        self.cost_floor = self.investment_floor = math.inf
        if self.feasible:
            parts: list[Sizings | LocalOptions] = [*self._with_unlisted(), *self.locals]
            self.cost_floor = math.fsum(part.cost.min() for part in parts)
            self.investment_floor = math.fsum(part.investment.min() for part in parts)
        self.floor_is_solved = False

    def rows(self, block: int, unlisted: bool) -> Sizings:
        """A block's rows in the model: the cheapest sizings, then ever larger tiers that each stand for many."""
        sizings, start = self.sizings[block], self.shown[block]
        parts, rest = [sizings[:start]], self.piping.listings[block][1]
        while start < len(sizings):
            parts.append(sizings[start : 2 * start].best_of())
            start *= 2
        return Sizings.joined([*parts, rest] if rest and unlisted else parts) if len(parts) > 1 or rest else parts[0]

    def cost_floor_by_volume(self, volume_m3: Array) -> Array:
        """The least cost of pipes that hold each volume: the best of several prices put on volume."""
        if not (parts := self._with_unlisted()):
            return np.where(volume_m3 > 0, np.inf, self.cost_floor)
        cost, held_m3 = (np.concatenate([getattr(part, name) for part in parts]) for name in ("cost", "volume_m3"))
        first = np.cumsum([0, *map(len, parts[:-1])])
        local_cost = math.fsum(local.cost.min() for local in self.locals)
        floor = np.full(volume_m3.shape, self.cost_floor)
        for price_per_m3 in cost.sum() / held_m3.sum() * np.geomspace(0.05, 20, 12):
            net = np.minimum.reduceat(cost - price_per_m3 * held_m3, first).sum() + local_cost
            floor = np.maximum(floor, net + price_per_m3 * volume_m3)
        return np.where(volume_m3 * LEEWAY > self.most_volume_m3, np.inf, floor)

    @property
    def most_volume_m3(self) -> float:
        return math.fsum(part.volume_m3.max() for part in self._with_unlisted())

    @property
    def most_dip_pa(self) -> float:
        """How far the header could fall before a consumer lacked pressure, were the pipes free of loss."""
        return math.sqrt(self.header_pa2) - math.sqrt(self.need_pa2.max())

    def _with_unlisted(self) -> list[Sizings]:
        rests = (rest for _, rest in self.piping.listings)
        return [Sizings.joined([kept, rest]) if rest else kept for kept, rest in zip(self.sizings, rests, strict=True)]

    def _narrow(self, cut_out_pag: float) -> bool:
        """Drop each sizing that fails even with the best of everything upstream."""
        piping = self.piping
        is_outage = np.array([case == OUTAGE for case in piping.cases])[:, None]
        least_pa2 = np.maximum(self.need_pa2, np.where(is_outage, 0.0, self.drop_limit_pa2))
        top_pa2 = np.full(least_pa2.shape, self.header_pa2)
        if (top_pa2 < least_pa2).any():
            return False
        for sizer, (sizings, rest) in zip(piping.sizers, piping.listings, strict=True):
            nodes = list(sizer.block.nodes)
            entry_pa2 = top_pa2[:, nodes[0]]
            # A branch's air accelerates at least as it would at the highest pressure that it can see.
            stretch = 1 / (1 - np.minimum(sizings.sonic_pa2 / np.maximum(entry_pa2, 1.0), 0.9))
            sizings = replace(sizings, fall_pa2=sizings.fall_pa2 * stretch[..., None])
            left_pa2 = entry_pa2[:, None] - sizings.fall_pa2
            fits = (left_pa2 >= np.maximum(sizings.floor_pa2, least_pa2[:, nodes])).all(axis=(1, 2))
            fits &= sizings.rating_pag >= cut_out_pag * LEEWAY
            self.sizings.append(sizings[fits])
            if rest:
                top_pa2[:, nodes] = entry_pa2[:, None]
            elif fits.any():
                top_pa2[:, nodes] = left_pa2[fits].max(axis=0)
            else:
                return False
        return self._agree_on_groups()

    def _agree_on_groups(self) -> bool:
        """Drop each option of a group that any of its blocks cannot take."""
        piping = self.piping
        seats = [
            (block, slot, group)
            for block, sizer in enumerate(piping.sizers)
            for slot, group in enumerate(sizer.group_numbers)
            if group in piping.spanning_groups
        ]
        allowed = {group: np.arange(len(piping.groups[group].options)) for group in piping.spanning_groups}
        for block, slot, group in seats:
            if not piping.listings[block][1]:
                allowed[group] = np.intersect1d(allowed[group], self.sizings[block].choices[:, slot])
        for block, slot, group in seats:
            self.sizings[block] = self.sizings[block][np.isin(self.sizings[block].choices[:, slot], allowed[group])]
        return all(len(part) for part in self._with_unlisted())

    def _local_options(self, consumer: str, cut_out_pag: float) -> LocalOptions:
        plant = self.piping.plant
        study, ambient_paa = plant.study, plant.study.site.pressure_paa
        index, user = next(each for each in enumerate(study.demand.consumers) if each[1].name == consumer)
        node = int(plant.layout.consumer_nodes[index])
        fit = [item for item in study.catalogs.receivers.values() if item.max_pressure_pag >= cut_out_pag * LEEWAY]
        prices = [plant.unit_price(item, plant.owns_local(consumer, item.id)) for item in fit]
        cost, investment = np.array(prices).reshape(-1, 2).T
        need_paa = np.array([needed_pressure_pag(user, item, ambient_paa) + ambient_paa for item in fit])
        need_pa2 = need_paa**2 * plant.layout.column[node] * LEEWAY
        best = undominated(cost, need_pa2, investment)
        best = best[need_pa2[best] <= self.header_pa2]
        return LocalOptions(
            consumer, node, [fit[each].id for each in best], cost[best], investment[best], need_pa2[best]
        )
