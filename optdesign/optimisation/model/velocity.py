"""Each sizing keeps the velocity limit only down to some potential at each of its nodes."""

import numpy as np

from optdesign.optimisation.model.variables import HEADER, Milp, dot


def add(milp: Milp) -> None:
    limits = {}
    for block, rows in milp.shortlist.rows.items():
        nodes = milp.piping.sizers[block].nodes
        for case, place in np.argwhere(rows.floor_pa2.max(axis=0) > milp.distribution.need_pa2[nodes]).tolist():
            least = dot(rows.floor_pa2[:, case, place] * milp.per_pa2, milp.sizing[block])
            limits[case, int(nodes[place]), block] = milp.model.fall[case, nodes[place]] + least <= HEADER
    milp.constrain("velocity", limits)
