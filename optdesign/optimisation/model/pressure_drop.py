"""No consumer is further below the chosen header than the study allows."""

import numpy as np

from optdesign.optimisation.model.variables import HEADER, Milp, dot
from optdesign.optimisation.network.blocks import OUTAGE
from optdesign.optimisation.network.distribution import drop_limit_pa2


def add(milp: Milp) -> None:
    least_pa2 = drop_limit_pa2(milp.plant, milp.shortlist.points.header_pag)
    cases = [case for case, name in enumerate(milp.piping.cases) if name != OUTAGE]
    # Elsewhere the consumers' own needs are the stricter.
    nodes = np.flatnonzero(least_pa2.max(axis=0) > milp.distribution.need_pa2).tolist()
    least = {node: dot(least_pa2[:, node] * milp.per_pa2, milp.point) for node in nodes}
    milp.constrain("pressure_drop", {(c, n): milp.model.fall[c, n] + least[n] <= HEADER for c in cases for n in nodes})
