"""The pipes and local receivers that could serve the plant at a given header pressure."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optdesign.evaluation.checks import is_within
from optdesign.evaluation.demand import needed_pressure_pag
from optdesign.evaluation.plant import Plant
from optdesign.optimisation.arrays import LEEWAY, undominated
from optdesign.optimisation.network.blocks import OUTAGE, Sizings
from optdesign.optimisation.network.listing import Piping
from optdesign.optimisation.network.meshes.cheapest_first import CheapestFirst
from optdesign.optimisation.network.meshes.mesh import Mesh
from optdesign.optimisation.offer import items_on_offer
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

_MOST_SOLVED_AGAIN = 96
_FAST = 0.001
"""The square of a speed over that of sound: about 9 m/s."""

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
        self, piping: Piping, lowest_header_pag: float, header_pag: float, cut_out_pag: float, clock: Clock
    ) -> None:
        self.piping, self.header_pag, self.cut_out_pag = piping, header_pag, cut_out_pag
        plant, study, layout, tree = piping.plant, piping.plant.study, piping.plant.layout, piping.tree
        self.header_pa2 = (max(header_pag, 0.0) + study.site.pressure_paa) ** 2
        self.locals = [
            local_options(plant, name, header_pag, cut_out_pag) for name in sorted(piping.buffering.buffered)
        ]

        self.need_pa2 = np.zeros(len(layout.node_ids))
        """The potential that each node's consumers need, each with its largest local receiver."""
        plain = np.array([user.pressure_pag for user in study.demand.consumers]) + study.site.pressure_paa
        nodes = layout.consumer_nodes
        np.maximum.at(self.need_pa2, nodes, plain**2 * layout.column[nodes] * LEEWAY)
        for local in self.locals:
            self.need_pa2[local.node] = max(self.need_pa2[local.node], local.need_pa2.min(initial=math.inf))

        # Height takes less from a lower header, so over a range of pressures the limit is eased by that much.
        span_pa2 = self.header_pa2 - (max(lowest_header_pag, 0.0) + study.site.pressure_paa) ** 2
        limit_pa2 = drop_limit_pa2(piping.plant, np.array(header_pag)) - span_pa2 * np.maximum(layout.column - 1, 0)

        is_outage = np.array([case == OUTAGE for case in piping.cases])[:, None]
        self.least_pa2 = np.maximum(self.need_pa2, np.where(is_outage, 0.0, limit_pa2))
        """`[case, node]`: what they and the limit on the drop ask."""
        self.top_pa2 = np.full(self.least_pa2.shape, self.header_pa2)
        """`[case, node]`: the potential with the best of everything upstream."""
        self.meshes: dict[int, Mesh] = {}
        self.partial_lists: dict[int, CheapestFirst] = {}
        self._rows: list[Sizings] = []
        self._fits: list[Array] = []
        self._kept: dict[int, Sizings] = {}
        self._allowed = {group: np.ones(len(tree.groups[group].options), dtype=bool) for group in tree.spanning}
        self.bounds = np.full(len(piping.tree.prices_per_m3), math.inf)
        """For each of the prices on volume, the least that the cost can be, less the volume at that price."""
        self.investment_bound = self.most_volume_m3 = math.inf
        if self._narrow(clock) and self._agree_on_groups() and self._pose_meshes():
            self._find_bounds()

    @property
    def cost_bound(self) -> float:
        return float(self.bounds[0])

    @property
    def feasible(self) -> bool:
        return self.cost_bound < math.inf

    @property
    def open_meshes(self) -> dict[int, Mesh]:
        """Those that only a search over their flows can prove."""
        return {block: mesh for block, mesh in self.meshes.items() if block not in self.partial_lists}

    def cost_bound_by_volume(self, volume_m3: Array) -> Array:
        """The least cost of pipes that hold each volume."""
        prices_per_m3, most_m3 = self.piping.tree.prices_per_m3, self.most_volume_m3 / LEEWAY
        if not self.feasible:
            return np.full(volume_m3.shape, np.inf)
        # Each price gives a line below the cost. The highest of them changes only where two cross.
        rise = prices_per_m3[:, None] - prices_per_m3
        corners_m3 = (self.bounds - self.bounds[:, None])[rise > 0] / rise[rise > 0]
        corners_m3 = np.unique(np.clip(np.append(corners_m3, [0, most_m3]), 0, most_m3))
        heights = (self.bounds + corners_m3[:, None] * prices_per_m3).max(axis=1)
        return np.interp(volume_m3, corners_m3, heights, right=np.inf)

    def sizings(self, block: int) -> Sizings:
        """Those of a block that might do, cheapest first. For a mesh, those that have been found so far."""
        listing = self.piping.listings[block]
        if block in self.meshes:
            allowed = self.meshes[block].allowed[np.arange(listing.choices.shape[1]), listing.choices].all(axis=1)
            return listing[allowed & self._passes(block, listing)[0]]
        if block not in self._kept:
            self._kept[block] = self._rows[block][self._fits[block]]
        return self._kept[block]

    def listed_rows(self, within: Collection[tuple[Options, ...]] | None = None) -> dict[int, Sizings]:
        """The sizings of each block; but for the meshes, only those taken by some sizings of the whole, if given."""
        rows = {block: self.sizings(block) for block in range(len(self.piping.sizers))}
        for block in rows.keys() - self.meshes.keys() if within is not None else ():
            taken = {sizing[block] for sizing in within or ()}
            rows[block] = rows[block][[tuple(row) in taken for row in rows[block].choices.tolist()]]
        return rows

    def relaxed_rows(self) -> dict[int, Sizings]:
        """Rows that stand for every sizing of each block, but for the open meshes."""
        listed = {block: self.sizings(block) for block in range(len(self.piping.sizers)) if block not in self.meshes}
        return listed | {b: Sizings.joined([each.rows, each.unlisted]) for b, each in self.partial_lists.items()}

    def needs_pa2(self, rows: Sequence[Sizings]) -> Array:
        """`[case, node]`: the potential that it takes to serve all beyond each node, with the best of these rows."""
        needs_pa2 = self.least_pa2.copy()
        for sizer, each in zip(reversed(self.piping.sizers), reversed(rows), strict=True):
            taken_pa2 = self.piping.taken_pa2(each, needs_pa2[:, sizer.nodes])
            needs_pa2[:, sizer.nodes[0]] = taken_pa2.min(axis=0, initial=math.inf)
        return needs_pa2

    def _stretched(self, block: int, sizings: Sizings) -> Sizings:
        """A branch's air accelerates at least as it would at the highest pressure that it can see."""
        sizer = self.piping.sizers[block]
        if sizer.block.looped:
            return sizings
        mean_pa2 = np.maximum(self.top_pa2[:, sizer.nodes[0]] - sizings.fall_pa2[..., 1] / 2, 1.0)
        stretch = 1 / (1 - np.minimum(sizings.sonic_pa2 / mean_pa2, 0.9))
        return replace(sizings, fall_pa2=sizings.fall_pa2 * stretch[..., None])

    def _solved_where_fast(self, block: int, sizings: Sizings, fits: Array, left_pa2: Array) -> Sizings:
        """Fast air leaves a loop's listed falls well short of the truth, so its cheapest sizings are solved again."""
        sizer, fall_pa2 = self.piping.sizers[block], sizings.fall_pa2.copy()
        is_fast = (sizings.sonic_pa2 > _FAST * self.header_pa2) & np.not_equal(self.piping.cases, OUTAGE)
        lowest_pa2 = self.least_pa2.min(axis=1, where=self.least_pa2 > 0, initial=self.header_pa2)
        for row, case in np.argwhere(is_fast & fits[:, None])[:_MOST_SOLVED_AGAIN]:
            # Its lowest potential is at a node that passes air on to some consumer.
            is_outlet = [*sizer.draws_kg_s.values()][case] > 0
            slack_pa2 = left_pa2[row, case].min(where=is_outlet, initial=self.header_pa2) - lowest_pa2[case]
            exact_pa2 = sizer.exact_falls_pa2(sizings.choices[row], case, left_pa2[row, case, 0], max(slack_pa2, 0.0))
            fall_pa2[row, case, 1:] = np.maximum(fall_pa2[row, case], exact_pa2)[1:]
        return replace(sizings, fall_pa2=fall_pa2)

    def _passes(self, block: int, sizings: Sizings) -> tuple[Array, Array]:
        """Which sizings do with the best of everything upstream, and the potentials that they leave."""
        nodes = self.piping.sizers[block].nodes
        left_pa2 = self.piping.left_pa2(self.top_pa2[:, nodes[0]], sizings.fall_pa2)
        fits = (left_pa2 >= np.maximum(sizings.floor_pa2, self.least_pa2[:, nodes])).all(axis=(1, 2))
        return fits & is_within(self.cut_out_pag, sizings.rating_pag), left_pa2

    def _narrow(self, clock: Clock) -> bool:
        piping = self.piping
        if (self.top_pa2 < self.least_pa2).any():
            return False
        for block, sizer in enumerate(piping.sizers):
            clock.check()
            rows = self._stretched(block, piping.bounding[block])
            fits, left_pa2 = self._passes(block, rows)
            if sizer.block.looped and sizer.is_listable and not piping.buffering.undecided:
                rows = self._solved_where_fast(block, rows, fits, left_pa2)
                fits, left_pa2 = self._passes(block, rows)
            if not fits.any():
                return False
            self._rows.append(rows)
            self._fits.append(fits)
            self.top_pa2[:, sizer.nodes[1:]] = left_pa2[fits].max(axis=0)[:, 1:]
        return True

    def _agree_on_groups(self) -> bool:
        """Drop each option of a group that any of its blocks cannot take."""
        piping = self.piping
        seats = [
            (self._fits[block], piping.listings[block].choices[:, slot], self._allowed[group])
            for group, places in piping.tree.spanning.items()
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
            allowed = sizer.by_group(sizer.rating_pag < self.cut_out_pag * LEEWAY) == 0
            allowed &= np.arange(allowed.shape[1]) < np.array(sizer.option_counts)[:, None]
            for slot, group in enumerate(sizer.group_numbers):
                if group in self._allowed:
                    allowed[slot, : sizer.option_counts[slot]] &= self._allowed[group]
            self.meshes[block] = Mesh.of(sizer, self.top_pa2, needs_pa2, allowed)
        return all(mesh.is_possible for mesh in self.meshes.values())

    def _find_bounds(self) -> None:
        """Each block and local receiver at its own best."""
        piping = self.piping
        self.bounds[:] = math.fsum(local.cost.min() for local in self.locals)
        self.investment_bound = math.fsum(local.investment.min() for local in self.locals)
        self.most_volume_m3 = 0.0
        if piping.sizers:
            parts = [(rows.cost, rows.investment, rows.volume_m3) for rows in piping.bounding]
            cost, investment, volume_m3 = np.concatenate(parts, axis=1)[..., None]
            figures = np.hstack([investment, -volume_m3, cost - volume_m3 * piping.tree.prices_per_m3])
            figures[~np.concatenate(self._fits)] = np.inf
            least = np.minimum.reduceat(figures, np.cumsum([0, *map(len, piping.bounding[:-1])])).sum(axis=0)
            self.bounds += least[2:]
            self.investment_bound += least[0]
            self.most_volume_m3 = -least[1]


def drop_limit_pa2(plant: Plant, header_pag: Array) -> Array:
    """`[…, node]`: the potential that keeps the limit on the pressure drop, at each node with a consumer."""
    study, layout = plant.study, plant.layout
    least_paa = np.maximum(header_pag - study.rules.max_pressure_drop.of(header_pag), 0.0) + study.site.pressure_paa
    has_consumer = np.bincount(layout.consumer_nodes, minlength=len(layout.node_ids)) > 0
    return least_paa[..., None] ** 2 * layout.column * has_consumer * LEEWAY


def local_options(plant: Plant, consumer: str, header_pag: float, cut_out_pag: float) -> LocalOptions:
    study, ambient_paa = plant.study, plant.study.site.pressure_paa
    index, user = next(each for each in enumerate(study.demand.consumers) if each[1].name == consumer)
    node = int(plant.layout.consumer_nodes[index])
    fit = [
        item
        for item in items_on_offer(study, study.catalogs.receivers)
        if is_within(cut_out_pag, item.max_pressure_pag)
    ]
    fit = [item for item in fit if item.for_sale or plant.owns_local(consumer, item.id)]
    prices = [plant.unit_price(item, plant.owns_local(consumer, item.id)) for item in fit]
    cost, investment = np.array(prices).reshape(-1, 2).T
    need_paa = np.array([needed_pressure_pag(user, item, ambient_paa) + ambient_paa for item in fit])
    need_pa2 = need_paa**2 * plant.layout.column[node] * LEEWAY
    best = undominated(cost, need_pa2, investment)
    best = best[need_pa2[best] <= (max(header_pag, 0.0) + ambient_paa) ** 2]
    return LocalOptions(consumer, node, [fit[each].id for each in best], cost[best], investment[best], need_pa2[best])
