"""The networks of the main and of every zone, as one graph to draw."""

from typing import NamedTuple

import numpy as np

from optdesign.evaluation.checks import RULE_TOLERANCE
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.zones.zoned import ZonedEvaluation
from optdesign.physics.air import Array
from optdesign.study.zones import STATION


class Supply(NamedTuple):
    """Where a zone's air comes from."""

    kind: str
    node: int
    inlet: int
    """The main's node that feeds it; for a station, the one that it is drawn beside."""


class Graph:
    """A node where a zone is fed comes twice: before the booster or regulator, and after it."""

    def __init__(self, whole: Evaluated) -> None:
        assert whole.study.network
        parts, self.source = whole.parts, whole.main.plant.layout.source
        firsts = np.cumsum([0, *(len(part.plant.layout.node_ids) for part in parts)]).tolist()
        ids = [_node_ids(part, whole) for part in parts]
        self.names = [name for own in ids for name in own]
        self.supplies = []
        for part, first in zip(parts[1:], firsts[1:], strict=False):
            node = first + part.plant.layout.source
            inlet = ids[0].index(self.names[node]) if self.names[node] in ids[0] else self.source
            self.supplies.append(Supply(whole.design.zones[part.zone].supply, node, inlet))
        places = {
            n.id: complex(n.x_m, n.y_m) for n in whole.study.network.nodes if n.x_m is not None and n.y_m is not None
        }
        surveyed = np.array([places.get(name, np.nan) for name in self.names], complex)
        known = surveyed[~np.isnan(surveyed)]
        self.surveyed = surveyed if 2 * len(known) >= len(surveyed) and len(set(known)) > 1 else None
        for part, supply in zip(parts[1:], self.supplies, strict=True):
            self.names[supply.node] = f"{part.zone} {supply.kind}"

        self.links = [
            (first + start, first + end)
            for part, first in zip(parts, firsts, strict=False)
            for start, end in zip(part.plant.layout.starts, part.plant.layout.ends, strict=True)
        ]
        self.pipe_ids = [pipe.id for part in parts for pipe in part.study.pipes]
        self.is_in_zone = [bool(part.zone) for part in parts for _ in part.study.pipes]
        self.sizes = [size for part in parts for size in part.pipework.sizes]
        self.velocity_m_s = np.concatenate([part.pipework.highest_velocity_m_s for part in parts])
        self.max_velocity_m_s = np.concatenate([part.plant.layout.max_velocity_m_s for part in parts])
        lowest_paa = np.concatenate([part.pipework.lowest_pressure_paa for part in parts])
        self.pressures_pag = lowest_paa - whole.study.site.pressure_paa
        self.spare_pa = np.concatenate([_spare_pa(part) for part in parts])
        """Of the consumers at each node; infinite where there are none."""

    @property
    def feeds(self) -> list[Supply]:
        return [supply for supply in self.supplies if supply.kind != STATION]


def _node_ids(part: Evaluation, whole: Evaluated) -> list[str]:
    """A part without pipes is the one node at which it is supplied."""
    assert whole.study.network
    if part.study.network:
        return part.plant.layout.node_ids
    return [
        whole.studies.source(part.zone)
        if part.zone and isinstance(whole, ZonedEvaluation)
        else whole.study.network.source
    ]


def _spare_pa(part: Evaluation) -> Array:
    pipework, layout = part.pipework, part.plant.layout
    spare_pa = np.full(len(layout.node_ids), np.inf)
    each_pa = pipework.at_consumers_pag(pipework.lowest_pressure_paa) - pipework.needed_pag * (1 - RULE_TOLERANCE)
    np.minimum.at(spare_pa, layout.consumer_nodes, each_pa)
    return spare_pa
