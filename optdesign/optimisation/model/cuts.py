"""No-good cuts: not all the parts of a choice that the evaluator has judged."""

from collections.abc import Iterator
from itertools import compress

from optdesign.optimisation.model.variables import Milp, NoGood, Picks


def add(milp: Milp) -> None:
    cuts = {}
    for number, choice in enumerate(milp.shortlist.no_goods):
        if all(parts := list(_parts(milp, choice))):  # else the model lacks some part anyway
            cuts[number] = sum(pick for picks in parts for pick in picks) <= len(parts) - 1
    milp.constrain("no_good", cuts)


def _parts(milp: Milp, choice: NoGood) -> Iterator[Picks]:
    """For each part, the binaries of which any would take it."""
    shortlist = milp.shortlist
    if choice.header_pag is not None:
        yield list(compress(milp.point, shortlist.points.header_pag == choice.header_pag))
    if choice.column is not None:
        yield list(compress(milp.station, shortlist.columns.like(choice.column)))
    if choice.receivers is not None:
        yield list(compress(milp.receivers, shortlist.receivers.number == choice.receivers))
    for block, options in choice.sizings.items():
        if block in milp.mesh_size:
            yield from ([milp.mesh_size[block][slot][option]] for slot, option in enumerate(options))
        else:
            yield list(compress(milp.sizing[block], (shortlist.rows[block].choices == options).all(axis=1)))
    for local, picks in zip(milp.distribution.locals, milp.local.values(), strict=True):
        if chosen := choice.local_receivers.get(local.consumer):
            yield [pick for pick, receiver in zip(picks, local.receivers, strict=True) if receiver == chosen]
