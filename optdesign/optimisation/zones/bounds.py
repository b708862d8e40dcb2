"""A lower bound on the cost of a plant of one pressure that takes no search."""

import math

import numpy as np

from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.rules.redundancy import intake_by_year_m3_s, with_margin
from optdesign.optimisation.offer import compressors_on_offer
from optdesign.optimisation.scope import Scope
from optdesign.study.study import Study


def quick_bound(study: Study, scope: Scope) -> float:
    """All its air at the best specific power, and its capacity at the least price, with nothing else."""
    plant, rules, ambient_paa = plant_of(study), study.rules, study.site.pressure_paa
    header_pag = float(plant.least_headers_pag.max())
    units = [
        u
        for u in compressors_on_offer(study, scope.compressors)
        if u.highest_cut_out_pag * (1 + 1e-8) >= header_pag + rules.control_band_pa
    ]
    if not units or rules.spare_compressors >= rules.max_compressors:
        return math.inf
    best_j_m3 = min(
        min(
            power_w / flow_m3_s
            for flow_m3_s, power_w in zip(unit.curve.flows_m3_s, unit.curve.powers_w, strict=True)
            if flow_m3_s
        )
        * unit.curve.power_factor(max(header_pag, unit.min_pressure_pag), ambient_paa)
        for unit in units
    )
    energy = best_j_m3 * plant.flows.levels_m3_s(header_pag) @ plant.ledger.compressor_value_per_w

    bursts = [user.name for user in study.demand.consumers if user.event_s]
    firm_m3_s = with_margin(study, intake_by_year_m3_s(plant, bursts, header_pag, 0.0))[0]
    installed_m3_s = firm_m3_s * rules.max_compressors / (rules.max_compressors - rules.spare_compressors)
    prices = np.array([plant.price("compressors", unit, 1)[0] for unit in units])
    prices = np.minimum(prices, [plant.unit_price(unit)[0] for unit in units])
    by_capacity = installed_m3_s * (prices / [unit.sustained_m3_s for unit in units]).min()
    return float(energy + max(by_capacity, (1 + rules.spare_compressors * (firm_m3_s > 0)) * prices.min()))
