"""The station's firm capacity meets the chosen point's need."""

from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.model.variables import Milp, dot


def add(milp: Milp) -> None:
    shortlist = milp.shortlist
    per_m3_s = 1 / max(shortlist.needed_m3_s.max(), 1e-12)
    firm = dot(shortlist.columns.firm_m3_s * per_m3_s, milp.station)
    milp.constrain("redundancy", {0: firm >= dot(shortlist.needed_m3_s * per_m3_s * LEEWAY, milp.point)})
