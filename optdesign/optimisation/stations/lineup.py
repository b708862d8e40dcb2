"""The compressor models that some operating points may use, with their prices and their families."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.evaluation.station import Stations
from optdesign.optimisation.stations.families import NO_UNIT, Families, copy_numbers
from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet
from optdesign.study.compressor import Compressor


class Lineup:
    def __init__(self, plant: Plant, models: list[Compressor], set_pag: float, may_defer: bool) -> None:
        """The pressure only shapes the families. With `may_defer`, a unit may wait for the year that needs it."""
        self.plant, self.models, self.may_defer = plant, models, may_defer
        self._fleets: dict[float, Fleet] = {}
        is_owned = np.arange(plant.study.rules.max_compressors) < [[plant.owned("compressors", u.id)] for u in models]
        old = [[plant.unit_price(unit, owned=bool(row[0]))] for unit, row in zip(models, is_owned, strict=True)]
        # What is not for sale may have no price. The rule `for_sale` refuses a further copy, so any figure will do.
        new = [[plant.unit_price(unit, owned=not unit.for_sale)] for unit in models]
        self.prices = np.where(is_owned[..., None], old, new)
        """`[model, copy]`: the present value and the investment of each further unit, owned ones first."""
        fleet = self.fleet_at(set_pag)
        self.families = families = Families(self._traits(fleet, set_pag))
        self.least_m3_s = families.gather(fleet.capacity_m3_s, np.minimum)
        self.most_m3_s = families.gather(fleet.capacity_m3_s, np.maximum)
        self._least_loaded_m3_s = families.gather(fleet.loaded_m3_s, np.minimum)
        self._most_loaded_m3_s = families.gather(fleet.loaded_m3_s, np.maximum)
        self._cycling_m3_s = families.gather(fleet.min_flow_m3_s, np.minimum)
        self._owned = families.gather(is_owned.sum(axis=1), np.add)
        self._is_for_sale = families.gather(np.array([unit.for_sale for unit in models]), np.maximum)
        self.tank_m3 = families.gather(np.array([unit.tank_m3 for unit in models]), np.maximum)
        years = range(plant.study.economics.life_years + 1)
        self._controller_prices = np.array([plant.ledger.price(plant.ledger.controller(year)) for year in years])

    def fleet_at(self, set_pag: float) -> Fleet:
        if set_pag not in self._fleets:
            study, curves = self.plant.study, [unit.curve for unit in self.models]
            self._fleets[set_pag] = Fleet(curves, set_pag, study.rules.control_band_pa, study.site.pressure_paa)
        return self._fleets[set_pag]

    def as_rules_see(self, stations: Array, years: Any, buffered: Collection[str], *conditions: Any) -> Stations:
        """`conditions` are the cut-in, the header's pressure, the design flow and the purge."""
        study, is_beyond_owned = self.plant.study, copy_numbers(stations) >= self._owned[stations]
        is_bought = (stations != NO_UNIT) & (is_beyond_owned | (years > 0))
        tables = self._is_for_sale, self._least_loaded_m3_s, self._most_loaded_m3_s, self.most_m3_s, self._cycling_m3_s
        figures: Any = *(table[stations] for table in tables), buffered, study.rules.control_band_pa, *conditions
        return Stations(study, stations, is_bought, *figures)

    def controller_price(self, stations: Array, years: Any) -> Array:
        """`[station]`: its present value and investment, for units that are bought in these years."""
        unit_years = np.where(stations == NO_UNIT, len(self._controller_prices) - 1, years)
        return self._controller_prices[self.plant.controller_year(unit_years)]

    @cached_property
    def later_prices(self) -> Array:
        """`[model, year]`: the present value of a unit bought later."""
        years = range(self.plant.study.economics.life_years)
        return np.array([[self.plant.unit_price(unit, year=year)[0] for year in years] for unit in self.models])

    def _traits(self, fleet: Fleet, set_pag: float) -> Array:
        """Price, size, and power at full and at part load, each as roughly what it adds to a station's cost.

        The weights only steer the branching. Those on power are low because a poor unit is seldom run.
        """
        flows, value_per_w = self.plant.flows, self.plant.ledger.compressor_value_per_w
        load_m3_s, capacity_m3_s, every = flows.levels_m3_s(set_pag), fleet.capacity_m3_s, np.arange(len(self.models))
        useful_m3_s = np.minimum(capacity_m3_s, max(load_m3_s.max(), 1e-9))
        price = self.prices[:, 0, 0]
        sized_m3_s = np.minimum(capacity_m3_s, 2 * flows.design_by_year_m3_s((), set_pag)[-1])
        carried = np.array([np.minimum(each, load_m3_s) @ value_per_w for each in capacity_m3_s])
        full_j_m3 = fleet.power_w(every, useful_m3_s, np.inf) / useful_m3_s
        part_j_m3 = fleet.power_w(every, 0.4 * useful_m3_s, np.inf) / (0.4 * useful_m3_s)
        size = 0.6 * sized_m3_s * np.median(price / capacity_m3_s)
        full_load, part_load = 0.12 * carried * (full_j_m3 - full_j_m3.min()), 0.025 * carried * (part_j_m3 - full_j_m3)
        return np.column_stack([price, size, full_load, part_load])
