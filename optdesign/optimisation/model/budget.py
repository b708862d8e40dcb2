"""All that is paid at the start is within the budget."""

from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.model.variables import Milp, total


def add(milp: Milp) -> None:
    if (budget := milp.plant.study.economics.budget) is not None:
        unit = max(budget, 1.0) / 1e3
        spent = total((options.investment / unit, picks) for options, picks in milp.priced)
        milp.constrain("budget", {0: spent <= budget / LEEWAY / unit})
