"""What every design of one study has in common, worked out once."""

from collections.abc import Collection
from functools import cached_property, lru_cache

import numpy as np

from optdesign.evaluation.cost import Ledger
from optdesign.evaluation.demand import Flows
from optdesign.evaluation.layout import Layout
from optdesign.evaluation.references import reference_pressure_pag
from optdesign.physics.air import Array
from optdesign.study.equipment import Equipment, PipeSize
from optdesign.study.study import Study


class Plant:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.layout = Layout(study)
        self.flows = Flows(study, reference_pressure_pag(study))
        self.ledger = Ledger(study, self.flows)
        self._draws: dict[tuple[frozenset[str], frozenset[str]], dict[str, Array]] = {}
        self._prices: dict[tuple[int, bool, int], Array] = {}

    @cached_property
    def existing_sizes(self) -> list[PipeSize | None]:
        """The size that each pipe has already, if it is built."""
        study = self.study
        return [study.size_in(study.existing, pipe) if study.existing else None for pipe in study.pipes]

    @cached_property
    def pipe_price_factors(self) -> Array:
        """The `Price` of pipe worth one unit of money: new, and already built."""
        return np.array([self.ledger.price(self.ledger.pipes(1.0, owned)) for owned in (False, True)])

    @cached_property
    def lowest_need_pag(self) -> float:
        return min(user.pressure_pag for user in self.study.demand.consumers)

    @cached_property
    def consumer_places(self) -> list[str]:
        """Each consumer's name, with its node where that says more."""
        demand, places = self.study.demand, []
        for user, node in zip(demand.consumers, self.layout.consumer_nodes, strict=True):
            name, node_id = demand.name_of(user), self.layout.node_ids[node]
            places.append(f"{name} ({node_id})" if self.study.network and node_id != name else name)
        return places

    @cached_property
    def station_bursts_s(self) -> dict[str, float]:
        """The intermittent consumers that the station's own storage can serve, with how long each draws.

        Under growth there are none, since storage is checked only against the station of the last year.
        """
        users = zip(self.study.demand.consumers, self.layout.consumer_nodes, strict=True)
        at_source = {user.name: user.event_s for user, node in users if user.event_s and node == self.layout.source}
        return {} if self.study.demand.growth > 0 else at_source

    @cached_property
    def least_headers_pag(self) -> Array:
        """The header's pressure that each consumer needs, were the pipes free of loss."""
        ambient_paa, layout = self.study.site.pressure_paa, self.layout
        needs_paa = np.array([user.pressure_pag for user in self.study.demand.consumers]) + ambient_paa
        return needs_paa * np.sqrt(layout.column[layout.consumer_nodes]) - ambient_paa

    def controller_year(self, unit_years: Array) -> Array:
        """When a master controller is bought, which is with the second duty compressor; the study's life for never.

        The last axis holds each unit's year of purchase. Only a cascade lacks one that it needs today.
        """
        existing, never = self.study.existing, self.study.economics.life_years
        first_needing = self.study.rules.spare_compressors + 1
        has_one = existing and not existing.is_cascade and sum(existing.compressors.values()) > first_needing
        if unit_years.shape[-1] <= first_needing or has_one:
            return np.full(unit_years.shape[:-1], never)
        return np.sort(unit_years, axis=-1)[..., first_needing]

    def price(self, table: str, item: Equipment, count: int) -> Array:
        """The `Price` of `count` of an item, those that the existing plant has coming first."""
        owned = min(count, self.owned(table, item.id))
        return (count - owned) * self.unit_price(item) + (owned and owned * self.unit_price(item, owned=True))

    def unit_price(self, item: Equipment, owned: bool = False, year: int = 0) -> Array:
        key = id(item), owned, year
        if key not in self._prices:
            self._prices[key] = np.array(self.ledger.price(self.ledger.equipment(item, owned, year)))
        return self._prices[key]

    def owned(self, table: str, name: str) -> int:
        """How many of an item the existing plant has in a table of its design."""
        return getattr(self.study.existing, table, {}).get(name, 0)

    def owns_local(self, consumer: str, receiver: str) -> bool:
        return getattr(self.study.existing, "local_receivers", {}).get(consumer) == receiver

    def draws_kg_s(self, buffered: Collection[str], scaled_as: Collection[str] | None = None) -> dict[str, Array]:
        """The nodes' draws in each case that sizes the pipes: "design" and, if it differs, "peak"."""
        key = frozenset(buffered), frozenset(buffered if scaled_as is None else scaled_as)
        if key not in self._draws:
            layout, density = self.layout, self.study.site.density_kg_m3
            design, surges = np.zeros((2, len(layout.node_ids)))
            np.add.at(design, layout.consumer_nodes, self.flows.pipe_draws_m3_s(*key) * density)
            np.maximum.at(surges, layout.consumer_nodes, self.flows.surges_m3_s() * density)
            self._draws[key] = {"design": design}
            if surges.any() and layout.pipes:
                self._draws[key]["peak"] = layout.with_surges(design, surges)
        return self._draws[key]


@lru_cache(maxsize=12)
def plant_of(study: Study) -> Plant:
    return Plant(study)
