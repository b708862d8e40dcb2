"""The pipes and local receivers that could serve the plant at a given header pressure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optdesign.evaluation.demand import needed_pressure_pag
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.pareto import undominated
from optdesign.optimisation.piping.blocks import OUTAGE, Sizings
from optdesign.optimisation.piping.cheapest_first import UNLISTED, CheapestFirst
from optdesign.optimisation.piping.listing import Piping
from optdesign.optimisation.piping.mesh import Mesh
from optdesign.physics.air import Array

_FIRST_SHOWN = 48

Options = tuple[int, ...]
"""The option of each of a block's groups."""


@dataclass(frozen=True)
class LocalOptions:
    """The receivers open to one intermittent consumer."""

    consumer: str
    node: int
    receivers: list[str]
    cost: Array
    investment: Array
    need_pa2: Array


class Distribution:
    """What is left of the sizings at any header pressure in a range, and what they cost at least."""

    def __init__(
        self, piping: Piping, lowest_header_pag: float, header_pag: float, cut_out_pag: float, effort: Effort
    ) -> None:
        self.piping, self.header_pag, self._cut_out_pag = piping, header_pag, cut_out_pag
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

        is_outage = np.array([case == OUTAGE for case in piping.cases])[:, None]
        self.least_pa2 = np.maximum(self.need_pa2, np.where(is_outage, 0.0, self.drop_limit_pa2))
        """`[case, node]`: what both of those ask."""
        self.top_pa2 = np.full(self.least_pa2.shape, self.header_pa2)
        """`[case, node]`: the potential with the best of everything upstream."""
        self._shown = [_FIRST_SHOWN] * len(piping.sizers)
        """How many of each block's cheapest sizings enter the model one by one."""
        self.cuts: list[tuple[dict[int, Options], dict[int, int]]] = []
        """Choices that the evaluator has refused together: a sizing by block, and a receiver by local."""
        self.meshes: dict[int, Mesh] = {}
        self.partial_lists: dict[int, CheapestFirst] = {}
        self._fits: list[Array] = []
        self._kept: dict[int, Sizings] = {}
        self._allowed = {group: np.ones(len(piping.groups[group].options), dtype=bool) for group in piping.spanning}
        self.floors = np.full(len(piping.prices_per_m3), math.inf)
        """For each of the prices on volume, the least that the cost can be, less the volume at that price."""
        self.investment_floor = self.most_volume_m3 = math.inf
        if self._narrow(effort) and self._agree_on_groups() and self._pose_meshes():
            self._find_floors()

    @property
    def cost_floor(self) -> float:
        return float(self.floors[0])

    @property
    def feasible(self) -> bool:
        return self.cost_floor < math.inf

    @property
    def open_meshes(self) -> dict[int, Mesh]:
        """Those that only a search over their flows can prove."""
        return {block: mesh for block, mesh in self.meshes.items() if block not in self.partial_lists}

    @property
    def most_dip_pa(self) -> float:
        """How far the header could fall before a consumer lacked pressure, were the pipes free of loss."""
        return math.sqrt(self.header_pa2) - math.sqrt(self.need_pa2.max())

    def cost_floor_by_volume(self, volume_m3: Array) -> Array:
        """The least cost of pipes that hold each volume."""
        floor = np.where(volume_m3 * LEEWAY > self.most_volume_m3, np.inf, 0.0)
        for price_per_m3, net in zip(self.piping.prices_per_m3, self.floors, strict=True):
            floor = np.maximum(floor, net + price_per_m3 * volume_m3)
        return floor

    def sizings(self, block: int) -> Sizings:
        """Those of a block that might do, cheapest first. For a mesh, those that have been found so far."""
        listing = self.piping.listings[block]
        if block in self.meshes:
            allowed = self.meshes[block].allowed[np.arange(listing.choices.shape[1]), listing.choices].all(axis=1)
            return listing[allowed & self._passes(block, listing)[0]]
        if block not in self._kept:
            self._kept[block] = self._stretched(block, listing[self._fits[block]])
        return self._kept[block]

    def rows(self, block: int, as_bounds: bool = False) -> Sizings:
        """A block's rows in the model: the cheapest sizings, then ever larger tiers that each stand for many.

        A mesh has those found so far, or `as_bounds`, its cheapest and one row for the rest.
        """
        if block in self.meshes and not as_bounds:
            return self.sizings(block)
        partial = self.partial_lists.get(block)
        sizings, start = partial.rows if partial else self.sizings(block), self._shown[block]
        parts = [sizings[:start]]
        while start < len(sizings):
            parts.append(sizings[start : 2 * start].best_of())
            start *= 2
        parts += [partial.unlisted] if partial else []
        return Sizings.joined(parts) if len(parts) > 1 else sizings

    def show(self, block: int, row: int, mark: int, effort: Effort) -> bool:
        """List one by one the sizings that a row with this mark stands for. False if there is no work left for it."""
        if mark == UNLISTED:
            return self.partial_lists[block].extend(effort)
        self._shown[block] *= 2 ** (row - self._shown[block] + 1)
        return True

    def needs_pa2(self, rows: Sequence[Sizings]) -> Array:
        """`[case, node]`: the potential that it takes to serve all beyond each node, with the best of these rows."""
        needs_pa2 = self.least_pa2.copy()
        for sizer, each in zip(reversed(self.piping.sizers), reversed(rows), strict=True):
            taken_pa2 = self.piping.taken_pa2(each, needs_pa2[:, sizer.nodes])
            needs_pa2[:, sizer.nodes[0]] = taken_pa2.min(axis=0, initial=math.inf)
        return needs_pa2

    def _stretched(self, block: int, sizings: Sizings) -> Sizings:
        """A branch's air accelerates at least as it would at the highest pressure that it can see."""
        entry_pa2 = np.maximum(self.top_pa2[:, self.piping.sizers[block].nodes[0]], 1.0)
        stretch = 1 / (1 - np.minimum(sizings.sonic_pa2 / entry_pa2, 0.9))
        return replace(sizings, fall_pa2=sizings.fall_pa2 * stretch[..., None])

    def _passes(self, block: int, sizings: Sizings) -> tuple[Array, Array]:
        """Which sizings do with the best of everything upstream, and the potentials that they leave."""
        nodes = self.piping.sizers[block].nodes
        left_pa2 = self.piping.left_pa2(self.top_pa2[:, nodes[0]], self._stretched(block, sizings).fall_pa2)
        fits = (left_pa2 >= np.maximum(sizings.floor_pa2, self.least_pa2[:, nodes])).all(axis=(1, 2))
        return fits & (sizings.rating_pag >= self._cut_out_pag * LEEWAY), left_pa2

    def _narrow(self, effort: Effort) -> bool:
        piping = self.piping
        if (self.top_pa2 < self.least_pa2).any():
            return False
        for block, (sizer, rows) in enumerate(zip(piping.sizers, piping.bounding, strict=True)):
            effort.check_time()
            fits, left_pa2 = self._passes(block, rows)
            if not fits.any():
                return False
            self._fits.append(fits)
            self.top_pa2[:, sizer.nodes[1:]] = left_pa2[fits].max(axis=0)[:, 1:]
        return True

    def _agree_on_groups(self) -> bool:
        """Drop each option of a group that any of its blocks cannot take."""
        piping = self.piping
        seats = [
            (self._fits[block], piping.listings[block].choices[:, slot], self._allowed[group])
            for group, places in piping.spanning.items()
            for block, slot in places
            if piping.sizers[block].is_listable
        ]
        for fits, options, allowed in seats:
            allowed &= np.bincount(options[fits], minlength=len(allowed)) > 0
        for fits, options, allowed in seats:
            fits &= allowed[options]
        return all(fits.any() for fits, _, _ in seats)

    def _pose_meshes(self) -> bool:
        piping = self.piping
        if not piping.meshes:
            return True
        blocks = range(len(piping.sizers))
        needs_pa2 = self.needs_pa2([piping.bounding[b] if b in piping.meshes else self.sizings(b) for b in blocks])
        for block in piping.meshes:
            sizer = piping.sizers[block]
            allowed = sizer.by_group(sizer.rating_pag < self._cut_out_pag * LEEWAY) == 0
            allowed &= np.arange(allowed.shape[1]) < np.array(sizer.option_counts)[:, None]
            for slot, group in enumerate(sizer.group_numbers):
                if group in self._allowed:
                    allowed[slot, : sizer.option_counts[slot]] &= self._allowed[group]
            self.meshes[block] = Mesh.of(sizer, self.top_pa2, needs_pa2, allowed)
        return all(mesh.is_possible for mesh in self.meshes.values())

    def _find_floors(self) -> None:
        """Each block and local receiver at its own best."""
        piping = self.piping
        self.floors[:] = math.fsum(local.cost.min() for local in self.locals)
        self.investment_floor = math.fsum(local.investment.min() for local in self.locals)
        self.most_volume_m3 = 0.0
        if piping.sizers:
            fits = np.concatenate(self._fits)[:, None]
            least = np.minimum.reduceat(np.where(fits, piping.figures, np.inf), piping.first_rows).sum(axis=0)
            self.floors += least[2:]
            self.investment_floor += least[0]
            self.most_volume_m3 = -least[1]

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
