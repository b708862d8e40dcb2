"""Where a zone's pipes leave the main's, and which pipes are whose."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from optdesign.evaluation.layout import Layout
from optdesign.study.demand import Consumer
from optdesign.study.errors import InputError
from optdesign.study.network import Network, Pipe
from optdesign.study.study import Study


class Branch(NamedTuple):
    """A node, and pipes beyond it."""

    source: str
    pipes: frozenset[str]


class _Link(NamedTuple):
    """The block of pipes through which air reaches a node."""

    entry: str
    pipes: tuple[Pipe, ...]

    @property
    def id(self) -> str:
        return self.pipes[0].id


class Routes:
    """The way from its source to each node. A zone with a station of its own may have pipes that stand apart."""

    def __init__(self, study: Study) -> None:
        assert study.network
        self._study, self._network = study, study.network
        self._links: dict[str, _Link] = {}
        self._reached: set[str] = set()
        for root in (self._network.source, *(keys.source for keys in study.zones.values() if keys.source)):
            if root not in self._reached:
                self._add(root)

    def branch(self, zone: str, names: Collection[str]) -> Branch:
        """The pipes that lead only to these consumers, and the node that they start from."""
        members, others = self._split(names)
        stated = self._study.zones[zone].source if zone in self._study.zones else None
        starts = self._starts(members, others, stated)
        if len(starts) > 1 or (stated and stated not in starts):
            raise InputError(self._joined(zone, starts, others, stated))
        (source,) = starts
        used = {self._links[node].id for user in members for node in self._way(user.node, {source})}
        # A dead end belongs to the zone that it leaves from.
        inner = [node for node in self._links if any(self._links[each].id in used for each in self._way(node))]
        if source != self._network.source and source not in self._links:
            if not stated:
                raise InputError(f'the pipes of zone "{zone}" start from "{source}", the source of another zone.')
            inner = [node for node in self._links if self._root(node) == source]
        return Branch(source, frozenset(pipe.id for node in inner for pipe in self._links[node].pipes))

    def groups(self, names: Collection[str]) -> list[frozenset[str]]:
        """These consumers, in the fewest groups that can each be fed at one node."""
        starts = self._starts(*self._split(names), None)
        return [frozenset(user.name for user in users) for users in starts.values()]

    def passing(self, branch: Branch, names: Collection[str]) -> list[str]:
        """The main's pipes through a node that serves only a zone with none of its own. They may be meant as its."""
        is_shared = any(user.node == branch.source for user in self._split(names)[1])
        if branch.pipes or is_shared or branch.source == self._network.source:
            return []
        return [pipe.id for pipe in self._network.pipes if branch.source in (pipe.from_node, pipe.to_node)]

    def is_on_main(self, node: str) -> bool:
        return self._root(node) == self._network.source

    def _add(self, root: str) -> None:
        import networkx

        pipes = self._network.pipes
        graph = networkx.Graph([(root, root), *((pipe.from_node, pipe.to_node) for pipe in pipes)])
        nodes = networkx.node_connected_component(graph, root)
        self._reached |= nodes
        joined = only(self._network, Branch(root, frozenset(pipe.id for pipe in pipes if pipe.from_node in nodes)))
        layout = Layout(replace(self._study, network=joined))
        for block in layout.blocks:
            entry, *beyond = (layout.node_ids[node] for node in block.nodes)
            self._links |= dict.fromkeys(beyond, _Link(entry, tuple(layout.pipes[pipe] for pipe in block.pipes)))

    def _split(self, names: Collection[str]) -> tuple[list[Consumer], list[Consumer]]:
        users = self._study.demand.consumers
        return [user for user in users if user.name in names], [user for user in users if user.name not in names]

    def _way(self, node: str, until: Collection[str] = ()) -> Iterator[str]:
        """From a node toward its source, each node that a link ends at."""
        while node in self._links and node not in until:
            yield node
            node = self._links[node].entry

    def _root(self, node: str) -> str:
        return self._links[way[-1]].entry if (way := [*self._way(node)]) else node

    def _starts(self, members: list[Consumer], others: list[Consumer], stated: str | None) -> dict[str, list[Consumer]]:
        """The nodes at which consumers' own pipes begin."""
        shared = {self._links[node].id for user in others for node in self._way(user.node)}
        starts = defaultdict(list)
        for user in members:
            node = user.node
            while node != stated and node in self._links and self._links[node].id not in shared:
                node = self._links[node].entry
            starts[node].append(user)
        return starts

    def _joined(
        self, zone: str, starts: Mapping[str, Sequence[Consumer]], others: list[Consumer], stated: str | None
    ) -> str:
        ways = {node: [*self._way(node, {stated or ""})] for node in starts}
        apart = [n for way in ways.values() for n in way if stated or not all(n in each for each in ways.values())]
        for node in apart:
            pipes = self._links[node].pipes
            if other := next(
                (u for u in others if any(self._links[n].pipes is pipes for n in self._way(u.node))), None
            ):
                member = next(starts[start][0] for start, way in ways.items() if node in way)
                if stated is None or stated in (self._links[n].entry for n in self._way(member.node)):
                    pipe = next(pipe for pipe in pipes if node in (pipe.from_node, pipe.to_node))
                    return (
                        f'pipe "{pipe.id}" joins two zones: it carries air to "{member.name}", in zone "{zone}", and '
                        f'to "{other.name}", which is not. Give the zone pipes of its own, or change who is in it.'
                    )
        astray = next(users[0] for start, users in reversed([*starts.items()]) if start != stated)
        origin = f'its source, "{stated}"' if stated else "the rest of it"
        return f'no pipes of zone "{zone}" lead to "{astray.name}" from {origin}. Check the pipes, and who is in it.'


@lru_cache(maxsize=4)
def routes_of(study: Study) -> Routes:
    return Routes(study)


def only(network: Network, branch: Branch) -> Network | None:
    """The network of a branch; none if it has no pipes."""
    pipes = tuple(pipe for pipe in network.pipes if pipe.id in branch.pipes)
    ends = {node for pipe in pipes for node in (pipe.from_node, pipe.to_node)}
    nodes = tuple(node for node in network.nodes if node.id in ends)
    return replace(network, source=branch.source, pipes=pipes, nodes=nodes) if pipes else None
