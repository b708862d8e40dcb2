"""Decisions that must agree."""

from itertools import compress, product

from optdesign.optimisation.model.variables import Milp


def add(milp: Milp) -> None:
    at = [milp.shortlist.columns.point == point for point in range(len(milp.point))]
    milp.constrain("station_at_point", {n: sum(compress(milp.station, at[n])) == x for n, x in enumerate(milp.point)})

    # A group that runs through several blocks has the same size in all of them.
    tree, shared = milp.piping.tree, {}
    sizes = milp.choose_one("group_size", {group: len(tree.groups[group].options) for group in tree.spanning})
    for group, places in tree.spanning.items():
        for (block, slot), (option, size) in product(places, enumerate(sizes[group])):
            if block in milp.mesh_size:
                shared[group, block, option] = milp.mesh_size[block][slot][option] <= size
            elif picks := list(compress(milp.sizing[block], milp.shortlist.rows[block].choices[:, slot] == option)):
                shared[group, block, option] = sum(picks) <= size
    milp.constrain("shared_size", shared)
