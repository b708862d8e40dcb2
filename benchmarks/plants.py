"""Seeded plants with rings, meshes and trees, at the built-in catalogs' prices and the default rules."""

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from optdesign.inputs.bundled import STUDIES
from optdesign.inputs.studies.loading import load_study
from optdesign.study.demand import Consumer, Demand
from optdesign.study.network import Network, Node, Pipe
from optdesign.study.rules import Rules
from optdesign.study.site import Site
from optdesign.study.study import Origin, Study

Link = tuple[int, int, float]
"""Two nodes and the length between them. Node 0 is the source."""


def ring(pipes: int, seed: int, loops: str = "free") -> Study:
    """A main of about 500 m, with a consumer at every joint."""
    rng = random.Random(seed)
    links = [(node, (node + 1) % pipes, rng.uniform(0.5, 1.5) * 500 / pipes) for node in range(pipes)]
    return _plant(f"Ring of {pipes}", links, loops, rng)


def mesh(side: int, seed: int, loops: str = "free") -> Study:
    """A grid of side × side nodes over a hall about 100 m square, fed at a corner."""
    rng, nodes = random.Random(seed), range(side**2)
    ends = [(node, node + 1) for node in nodes if (node + 1) % side] + [(node, node + side) for node in nodes[:-side]]
    links = [(start, end, rng.uniform(0.7, 1.3) * 100 / (side - 1)) for start, end in ends]
    return _plant(f"Mesh of {side} × {side}", links, loops, rng)


def tree(pipes: int, seed: int) -> Study:
    """Each node hangs from one in the later half of those before it, which gives long mains and short branches."""
    rng = random.Random(seed)
    links = [(rng.randrange(node // 2, node), node, rng.uniform(3, 15)) for node in range(1, pipes + 1)]
    return _plant(f"Tree of {pipes}", links, "uniform", rng)


def grouped(study: Study, groups: int) -> Study:
    """The same plant with its pipes in runs of about equal number, each of one size."""
    assert study.network is not None
    pipes = [replace(pipe, group=f"run {n * groups // len(study.pipes)}") for n, pipe in enumerate(study.pipes)]
    return replace(study, network=replace(study.network, pipes=tuple(pipes)))


def _plant(name: str, links: Sequence[Link], loops: str, rng: random.Random) -> Study:
    """About 25 m³/min of tools, most of which work part of the time, so that the peak case binds too."""
    base, count = _machine_plant(), max(max(start, end) for start, end, _ in links)
    users = []
    for node in range(1, count + 1):
        tools, load_factor = rng.randint(2, 6), rng.choice([0.4, 0.6, 0.8, 1.0])
        mean_m3_s = rng.uniform(0.3, 1.7) * 25 / 60 / count
        users.append(
            Consumer(
                name=f"user {node}",
                node=f"n{node}",
                count=tools,
                flow_m3_s=mean_m3_s / tools / load_factor,
                pressure_pag=rng.choice([5.5e5, 6e5, 6.2e5]),
                load_factor=load_factor,
            )
        )
    pipes = tuple(
        Pipe(id=f"p{number}", from_node=f"n{start}", to_node=f"n{end}", length_m=length_m, material="steel-sch40")
        for number, (start, end, length_m) in enumerate(links)
    )
    nodes = tuple(Node(id=f"n{node}") for node in range(count + 1))
    return replace(
        base,
        name=name,
        units="si",
        site=Site(),
        demand=Demand(consumers=tuple(users), profile=base.demand.profile),
        network=Network(source="n0", pipes=pipes, nodes=nodes, loops=loops),
        rules=Rules(),
        origin=Origin(),
    )


@cache
def _machine_plant() -> Study:
    """It lends its economics, its profile, its dew point and the built-in catalogs."""
    return load_study(STUDIES / "machine-plant")
