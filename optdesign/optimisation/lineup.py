"""The compressor models that a region may use, with their prices and their families."""

from functools import cached_property

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.optimisation.effort import LEEWAY
from optdesign.optimisation.families import Families
from optdesign.optimisation.regions import Conditions
from optdesign.optimisation.scope import Scope
from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet
from optdesign.study.compressor import Compressor
from optdesign.study.study import Study


def allowed_models(study: Study, scope: Scope, cut_out_pag: float, set_pressure_pag: float) -> list[Compressor]:
    most_motor_w = study.rules.max_motor_power_w or np.inf
    return [
        unit
        for unit in study.catalogs.compressors.values()
        if (scope.compressors is None or unit.id in scope.compressors)
        and unit.highest_cut_out_pag >= cut_out_pag * LEEWAY
        and unit.min_pressure_pag * LEEWAY <= set_pressure_pag
        and unit.nameplate_w * LEEWAY <= most_motor_w
        and (unit.is_oil_free or not study.air.oil_free)
    ]


class Lineup:
    def __init__(self, plant: Plant, models: list[Compressor], conditions: Conditions) -> None:
        """`conditions` only shape the families, so a line-up serves any region that allows the same models."""
        self._plant, self.models = plant, models
        copies = np.arange(plant.study.rules.max_compressors)[:, None]
        self.prices = np.array(
            [
                np.where(copies < owned, plant.unit_price(unit, owned=bool(owned)), plant.unit_price(unit))
                for unit in models
                for owned in [plant.owned("compressors", unit.id)]
            ]
        )
        """`[model, copy]`: the present value and the investment of each further unit, owned ones first."""
        fleet = self.fleet_at(conditions.lowest_set_pag)
        self.families = families = Families(self._traits(fleet, conditions))
        self.least_m3_s = families.gather(fleet.capacity_m3_s, np.minimum)
        self.most_m3_s = families.gather(fleet.capacity_m3_s, np.maximum)
        self.least_min_flow_m3_s = families.gather(fleet.min_flow_m3_s, np.minimum)
        self.least_prices = families.gather(
            np.sort(self.prices, axis=1), lambda a, b: np.sort(np.hstack([a, b]), axis=1)[:, : len(copies)]
        )
        """`[family, copy]`: the cheapest unit of the family, the next cheapest, and so on."""

    def fleet_at(self, set_pressure_pag: float) -> Fleet:
        study = self._plant.study
        curves = [unit.curve for unit in self.models]
        return Fleet(curves, set_pressure_pag, study.rules.control_band_pa, study.site.pressure_paa)

    @cached_property
    def later_prices(self) -> Array:
        """`[model, year]`: the present value of a unit bought later."""
        years = range(self._plant.study.economics.life_years)
        return np.array([[self._plant.unit_price(unit, year=year)[0] for year in years] for unit in self.models])

    def _traits(self, fleet: Fleet, conditions: Conditions) -> Array:
        """Price, size, and power at full and at part load, each as roughly what it adds to a station's cost.

        The weights only steer the branching. Those on power are low because a poor unit is seldom run.
        """
        load_m3_s, value_per_w = conditions.most_load_m3_s, self._plant.ledger.compressor_value_per_w
        capacity_m3_s, every = fleet.capacity_m3_s, np.arange(len(self.models))
        useful_m3_s = np.minimum(capacity_m3_s, max(load_m3_s.max(), 1e-9))
        price = self.prices[:, 0, 0]
        sized_m3_s = np.minimum(capacity_m3_s, 2 * conditions.needed_by_year_m3_s[-1])
        carried = np.minimum(capacity_m3_s[:, None], load_m3_s) @ value_per_w
        full_j_m3 = fleet.power_w(every, useful_m3_s, np.inf) / useful_m3_s
        part_j_m3 = fleet.power_w(every, 0.4 * useful_m3_s, np.inf) / (0.4 * useful_m3_s)
        return np.column_stack(
            [
                price,
                0.6 * sized_m3_s * np.median(price / capacity_m3_s),
                0.12 * carried * (full_j_m3 - full_j_m3.min()),
                0.025 * carried * (part_j_m3 - full_j_m3),
            ]
        )
