"""Consumers keep their pressure while the header dips in the event of each `DipRule`."""

import numpy as np
from pyomo.core import NonNegativeReals, Var

from optdesign.evaluation.rules import rules_of
from optdesign.evaluation.rules.rule import DipRule
from optdesign.optimisation.model.consumer_pressure import supplied
from optdesign.optimisation.model.variables import Milp, dot


def add(milp: Milp) -> None:
    columns, ambient_paa = milp.shortlist.columns, milp.plant.study.site.pressure_paa
    header_paa = np.maximum(milp.shortlist.points.header_pag[columns.point], 0) + ambient_paa
    for rule, dip_pa in zip(rules_of(DipRule), columns.dips_pa(ambient_paa).T, strict=True):
        if dip_pa.any():
            milp.model.add_component(f"{rule.id}_dip", dip := Var(domain=NonNegativeReals))
            lost_pa2 = header_paa**2 - np.maximum(header_paa - dip_pa, 0) ** 2
            milp.constrain(f"{rule.id}_event", {0: dip >= dot(lost_pa2 * milp.per_pa2, milp.station)})
            milp.constrain(rule.id, dict(supplied(milp, 0, dip)))
