"""Receivers and pipes hold what each `StorageRule` takes, and what the chosen column is priced for."""

from pyomo.core import NonNegativeReals, Var

from optdesign.evaluation.rules import rules_of
from optdesign.evaluation.rules.rule import StorageRule
from optdesign.optimisation.model.variables import LITRES, Milp, dot, total


def add(milp: Milp) -> None:
    columns, storage = milp.shortlist.columns, Var(domain=NonNegativeReals)
    milp.model.storage, in_receivers = storage, dot(milp.shortlist.receivers.volume_m3 * LITRES, milp.receivers)
    in_pipes = total((each.volume_m3 * LITRES, picks) for each, picks in milp.pipes)
    milp.constrain("volume", {0: storage <= in_receivers + in_pipes})
    milp.constrain("storage_range", {0: storage >= dot(columns.low_m3 * LITRES, milp.station)})
    counted = storage if milp.plant.study.rules.count_pipe_storage else in_receivers
    for rule, needs_m3 in zip(rules_of(StorageRule), columns.needs_m3.T, strict=True):
        milp.constrain(rule.id, {0: counted >= dot((needs_m3 - columns.tank_m3) * LITRES, milp.station)})
