"""Sets of operating points, and the most favourable conditions within each.

An operating point is a set pressure, a choice of dryers and filters, and the set of consumers that have a
local receiver. It fixes the header pressure and every flow, and leaves a linear problem.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from optdesign.evaluation.plant import Plant
from optdesign.evaluation.treatment import dryer_derating
from optdesign.optimisation.effort import LEEWAY
from optdesign.optimisation.treatments import TreatmentOption, with_filters
from optdesign.physics.air import Array
from optdesign.physics.compressor import isentropic_power_w

_WIDE_STEPS = 4
_USUAL_EFFICIENCY = 0.7


@dataclass(frozen=True)
class Region:
    steps: range
    """Set pressures, in pressure steps."""
    options: tuple[TreatmentOption, ...]
    buffered: frozenset[str]
    is_scouted: bool = False

    @property
    def is_point(self) -> bool:
        return len(self.steps) == 1 and len(self.options) == 1 and self.options[0].filters is not None

    def parts(self, plant: Plant) -> list["Region"]:
        """Smaller regions that cover this one, the most promising first."""
        steps, options = self.steps, self.options
        if len(steps) > (_WIDE_STEPS if len(options) > 1 else 1):
            return [replace(self, steps=half) for half in (steps[: len(steps) // 2], steps[len(steps) // 2 :])]
        if len(options) > 1:
            return [
                replace(self, options=half) for half in (options[: len(options) // 2], options[len(options) // 2 :])
            ]
        chosen = with_filters(plant, options[0], self.buffered, set_pressure_pag(plant, steps[0]))
        return [replace(self, options=tuple(chosen))]


def set_pressure_pag(plant: Plant, step: int) -> float:
    return round(step * plant.study.rules.pressure_step_pa, 6)


def pressure_steps(plant: Plant, options: list[TreatmentOption]) -> range:
    """From the pressure that the most demanding consumer needs to the highest that any compressor gives."""
    study, layout = plant.study, plant.layout
    ambient_paa, rules = study.site.pressure_paa, study.rules
    needs_paa = np.array([user.pressure_pag for user in study.demand.consumers]) + ambient_paa
    header_pag = (needs_paa * np.sqrt(layout.column[layout.consumer_nodes])).max() - ambient_paa
    lowest_pag = header_pag + min((option.least_drop_pa for option in options), default=0.0)
    cut_out_pag = max((unit.highest_cut_out_pag for unit in study.catalogs.compressors.values()), default=0.0)
    highest_pag = cut_out_pag / LEEWAY - rules.control_band_pa
    first = max(math.ceil(lowest_pag * LEEWAY / rules.pressure_step_pa), 1)
    return range(first, math.floor(highest_pag / rules.pressure_step_pa) + 1)


class Conditions:
    """The range of every figure that a region's points set. At a single point, the figures themselves."""

    def __init__(self, plant: Plant, region: Region) -> None:
        study, flows = plant.study, plant.flows
        band_pa = study.rules.control_band_pa
        self.lowest_set_pag = set_pressure_pag(plant, region.steps[0])
        self.highest_set_pag = set_pressure_pag(plant, region.steps[-1])
        self.cut_out_pag = self.lowest_set_pag + band_pa
        self.lowest_header_pag = self.lowest_set_pag - max(option.most_drop_pa for option in region.options)
        self.header_pag = self.highest_set_pag - min(option.least_drop_pa for option in region.options)
        means_pag = self.lowest_header_pag + band_pa / 2, self.header_pag + band_pa / 2
        least_by_year, most_by_year = (flows.design_by_year_m3_s(region.buffered, mean) for mean in means_pag)
        self.design_m3_s = float(least_by_year[-1])
        options = [o for o in region.options if o.suffices(self.design_m3_s, self.highest_set_pag, self.cut_out_pag)]
        self.region = replace(region, options=())
        """The region without the options that cannot win, and with the rest in order of promise."""
        if not options:
            return

        least_m3_s, most_m3_s = (flows.levels_m3_s(mean) for mean in means_pag)
        best, worst = (dryer_derating(study, pag) for pag in (self.highest_set_pag, self.lowest_set_pag))
        purge_m3_s, dryers_w = np.array([o.treatment.consumption(least_m3_s, best) for o in options]).transpose(1, 0, 2)
        extras = sum(plant.ledger.price(plant.ledger.extra(extra.once, extra.yearly))[0] for extra in study.extras)
        cost = np.array([option.price[0] for option in options]) + dryers_w @ plant.ledger.dryer_value_per_w + extras
        rough_j_m3 = isentropic_power_w(1.0, self.lowest_set_pag, study.site.pressure_paa) / _USUAL_EFFICIENCY
        order = np.argsort(cost + rough_j_m3 * purge_m3_s @ plant.ledger.compressor_value_per_w, kind="stable")
        order = self._undominated(plant, options, order, float(most_by_year[-1]))
        options = [options[index] for index in order]

        self.region = replace(region, options=tuple(options))
        drops_pa = [drop_pa for option in options for drop_pa in (option.least_drop_pa, option.most_drop_pa)]
        headers_pag = self.lowest_set_pag - max(drops_pa), self.highest_set_pag - min(drops_pa)
        self.is_loose = headers_pag != (self.lowest_header_pag, self.header_pag)
        """Whether options that have been dropped still widen these figures."""
        self.option_cost = cost[order]
        """For each option, the cost of everything but the compressors, the pipes and the receivers."""
        self.option_load_m3_s = least_m3_s + purge_m3_s[order]
        """For each option, the least that the compressors deliver at each level."""
        self.investment = min(option.price[1] for option in options) + sum(extra.once for extra in study.extras)
        self.least_load_m3_s = self.option_load_m3_s.min(axis=0)
        self.most_load_m3_s = most_m3_s + np.max(
            [o.treatment.consumption(most_m3_s, worst)[0] for o in options], axis=0
        )
        self.purge_m3_s = min(option.treatment.peak_purge_m3_s for option in options)
        self.needed_by_year_m3_s: Array = least_by_year + self.purge_m3_s

    def _undominated(self, plant: Plant, options: list[TreatmentOption], order: Array, most_m3_s: float) -> Array:
        """Of dryers that take no air and the same pressure, the cheapest that always suffices beats the rest."""
        study, kept = plant.study, []
        least_investment: dict[tuple[float, float], float] = {}
        for index in order.tolist():
            option = options[index]
            if not option.treatment.has_desiccant and not option.treatment.peak_purge_m3_s:
                key, investment = (option.least_drop_pa, option.most_drop_pa), option.price[1]
                if key in least_investment and (study.economics.budget is None or investment >= least_investment[key]):
                    continue
                if option.suffices(most_m3_s, self.lowest_set_pag, self.highest_set_pag + study.rules.control_band_pa):
                    least_investment[key] = investment
            kept.append(index)
        return np.array(kept)
