"""The fall of potential to each node in each case, counted from the highest header on offer."""

from itertools import product

import numpy as np

from optdesign.optimisation.model.variables import HEADER, Milp, dot
from optdesign.optimisation.network.blocks import OUTAGE


def add(milp: Milp) -> None:
    fall, layout, cases = milp.model.fall, milp.plant.layout, milp.piping.cases
    header_paa = np.maximum(milp.shortlist.points.header_pag, 0) + milp.plant.study.site.pressure_paa
    lower = dot(np.maximum(HEADER - header_paa**2 * milp.per_pa2, 0), milp.point)
    milp.constrain("header", {case: fall[case, layout.source] == lower for case in range(len(cases))})

    normal, shut = {}, {}
    for (case, name), (block, sizer) in product(enumerate(cases), enumerate(milp.piping.sizers)):
        milp.clock.check()
        entry, *outlets = sizer.block.nodes
        for place, node in enumerate(outlets, 1):
            if name == OUTAGE:  # one pipe is shut at a time: either upstream of this block, or within it
                normal[case, node] = fall[case, node] >= fall[case, entry] + milp.fall_within(block, 0, place)
                shut[case, node] = fall[case, node] >= fall[0, entry] + milp.fall_within(block, case, place)
            else:
                normal[case, node] = fall[case, node] >= fall[case, entry] + milp.fall_within(block, case, place)
    milp.constrain("friction", normal)
    milp.constrain("friction_with_pipe_shut", shut)
