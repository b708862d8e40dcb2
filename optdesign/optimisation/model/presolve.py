"""Reduced-cost fixing: options that could be in no design below the cutoff never reach the model."""

from dataclasses import replace

import numpy as np

from optdesign.optimisation.model.variables import Shortlist


def presolved(shortlist: Shortlist, cutoff: float) -> Shortlist | None:
    """With the storage that a column takes priced instead of required, every decision can be made alone.

    `None` if that leaves some decision no option.
    """
    columns, receivers, distribution = shortlist.columns, shortlist.receivers, shortlist.distribution
    net_cost, prices_per_m3 = distribution.piping.tree.net_cost, distribution.piping.tree.prices_per_m3
    costs = [
        (columns.cost + shortlist.points.cost[columns.point])[:, None] + columns.low_m3[:, None] * prices_per_m3,
        net_cost(receivers),
        *map(net_cost, shortlist.rows.values()),
    ]
    if not all(map(len, costs)):
        return None
    least = [each.min(axis=0) for each in costs]
    others = [net_cost(distribution.piping.bounding[b])[0] for b in distribution.meshes if b not in shortlist.rows]
    room = cutoff - np.sum([*least, *others], axis=0) - sum(local.cost.min() for local in distribution.locals)
    kept = [(each - bound < room).all(axis=1) for each, bound in zip(costs, least, strict=True)]
    if not all(each.any() for each in kept):
        return None
    rows = {block: rows[each] for (block, rows), each in zip(shortlist.rows.items(), kept[2:], strict=True)}
    return replace(shortlist, columns=columns[kept[0]], receivers=receivers[kept[1]], rows=rows)
