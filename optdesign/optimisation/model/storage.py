"""Receivers and pipes hold what each `StorageRule` takes, and what the chosen column is priced for."""

from pyomo.core import NonNegativeReals, Var

from optdesign.evaluation.rules import rules_of
from optdesign.evaluation.rules.rule import StorageRule
from optdesign.optimisation.model.variables import LITRES, Milp, dot, total


def add(milp: Milp) -> None:
    columns, stores = milp.shortlist.columns, [(milp.shortlist.receivers, milp.receivers), *milp.pipes]
    storage = milp.model.storage = Var(domain=NonNegativeReals)
    milp.constrain("volume", {0: storage <= total((each.volume_m3 * LITRES, picks) for each, picks in stores)})
    for rule, needs_m3 in zip(rules_of(StorageRule), columns.needs_m3.T, strict=True):
        milp.constrain(rule.id, {0: storage >= dot(needs_m3 * LITRES, milp.station)})
    milp.constrain("storage_range", {0: storage >= dot(columns.low_m3 * LITRES, milp.station)})
