"""Consumers keep their pressure while the header dips in the event of each `DipRule`."""

import numpy as np
from pyomo.core import NonNegativeReals, Var

from optdesign.evaluation.rules import rules_of
from optdesign.evaluation.rules.rule import DipRule
from optdesign.optimisation.model.consumer_pressure import supplied
from optdesign.optimisation.model.variables import HEADER, Milp, dot
from optdesign.physics.storage import pressure_fall_pa


def add(milp: Milp) -> None:
    study, columns, receivers = milp.plant.study, milp.shortlist.columns, milp.shortlist.receivers
    # Where the pipes do not count, the dip is known exactly for each set of receivers.
    volumes_m3 = columns.high_m3[:, None] if study.rules.count_pipe_storage else receivers.volume_m3
    volumes_m3, ambient_paa = np.maximum(volumes_m3 + columns.tank_m3[:, None], 1e-12), study.site.pressure_paa
    header_paa = np.maximum(milp.shortlist.points.header_pag[columns.point], 0)[:, None] + ambient_paa
    for rule, drawn_m3 in zip(rules_of(DipRule), columns.drawn_m3.T, strict=True):
        if not drawn_m3.any():
            continue
        fall_pa = pressure_fall_pa(drawn_m3[:, None], volumes_m3, ambient_paa) - rule.head_start_pa(study)
        lost = (header_paa**2 - (header_paa - fall_pa.clip(0, header_paa)) ** 2) * milp.per_pa2
        milp.model.add_component(f"{rule.id}_dip", dip := Var(domain=NonNegativeReals))
        if study.rules.count_pipe_storage:
            events = [dot(lost[:, 0], milp.station)]
        else:
            events = [dot(each, milp.receivers) - HEADER * (1 - z) for each, z in zip(lost, milp.station, strict=True)]
        milp.constrain(f"{rule.id}_event", {number: dip >= event for number, event in enumerate(events)})
        case = milp.piping.cases.index(rule.case) if rule.case in milp.piping.cases else 0
        milp.constrain(rule.id, dict(supplied(milp, case, dip, rule.consumers(milp.plant))))
