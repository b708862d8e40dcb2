"""Every consumer has its pressure: with all pipes open, and for `ring_outage` with any one of a ring's shut."""

from collections.abc import Iterator, Sequence
from typing import Any

from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.model.variables import HEADER, Milp, dot
from optdesign.optimisation.network.blocks import OUTAGE


def add(milp: Milp) -> None:
    every = range(len(milp.plant.study.demand.consumers))
    for rule, is_outage in (("consumer_pressure", False), ("ring_outage", True)):
        cases = [case for case, name in enumerate(milp.piping.cases) if (name == OUTAGE) == is_outage]
        milp.constrain(rule, {key: limit for case in cases for key, limit in supplied(milp, case, 0, every)})


def supplied(milp: Milp, case: int, dip: Any, consumers: Sequence[int]) -> Iterator[tuple[tuple[int, int, int], Any]]:
    """The limits that give these consumers their need, with the header a further `dip` down."""
    fall, plant, users = milp.model.fall, milp.plant, milp.plant.study.demand.consumers
    nodes, needs = plant.layout.consumer_nodes.tolist(), plant.least_headers_pag + plant.study.site.pressure_paa
    locals_ = {local.consumer: number for number, local in enumerate(milp.distribution.locals)}
    for user in consumers:
        need = needs[user] ** 2 * LEEWAY * milp.per_pa2
        if users[user].event_s and (number := locals_.get(users[user].name)) is not None:
            need = dot(milp.distribution.locals[number].need_pa2 * milp.per_pa2, milp.local[number])
        yield (case, nodes[user], user), fall[case, nodes[user]] + dip + need <= HEADER
