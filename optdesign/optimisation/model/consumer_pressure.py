"""Every consumer has its pressure: with all pipes open, and for `ring_outage` with any one of a ring's shut."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optdesign.optimisation.model.variables import HEADER, Milp, dot
from optdesign.optimisation.network.blocks import OUTAGE


def add(milp: Milp) -> None:
    for rule, is_outage in (("consumer_pressure", False), ("ring_outage", True)):
        cases = [case for case, name in enumerate(milp.piping.cases) if (name == OUTAGE) == is_outage]
        milp.constrain(rule, {key: limit for case in cases for key, limit in supplied(milp, case, 0)})


def supplied(milp: Milp, case: int, dip: Any) -> Iterator[tuple[tuple[int, int, int], Any]]:
    """The limits that give each node its consumers' need, with the header a further `dip` down."""
    fall, need_pa2 = milp.model.fall, milp.distribution.need_pa2
    for node in np.flatnonzero(need_pa2).tolist():
        yield (case, node, 0), fall[case, node] + dip <= HEADER - need_pa2[node] * milp.per_pa2
    for number, local in enumerate(milp.distribution.locals):
        need = dot(local.need_pa2 * milp.per_pa2, milp.local[number])
        yield (case, local.node, number + 1), fall[case, local.node] + dip + need <= HEADER
