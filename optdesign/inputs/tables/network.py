"""The tables of pipes and nodes, joined into a network."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from optdesign.inputs import limits
from optdesign.inputs.cells.files import Source
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.tables.reader import Row, form_of, read_table, refuse_repeats
from optdesign.inputs.text.names import Names, folded, natural, tidy
from optdesign.inputs.text.sizes import find_size
from optdesign.inputs.text.values import Basis
from optdesign.physics.pipe import FITTING_DIAMETERS
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import declare
from optdesign.study.network import Network, Node, Pipe
from optdesign.study.units import Kind

Sizes = tuple[tuple[str, tuple[str, ...]], ...]
"""The catalog's materials, each with the names of its sizes."""

_OTHER_FITTING_NAMES = {"90 elbow": "elbow", "bend": "long elbow", "long radius elbow": "long elbow"}
_FITTINGS = {frozenset(name.split()): name for name in FITTING_DIAMETERS}
_FITTINGS |= {frozenset(other.split()): name for other, name in _OTHER_FITTING_NAMES.items()}
_SURVEY_TOLERANCE = 1.01
_VALVE_POSITIONS = {"closed": "yes", "shut": "yes", "open": "no"}

ONE_SOURCE = (
    "a network has one source, and several compressor rooms on one shared network are not supported. Name the main "
    "room. A separate network with its own station is a pressure zone: give it [zones.NAME] with "
    'supply = "station".'
)


@dataclass(frozen=True, kw_only=True)
class PipeRow:
    id: str = declare("id", Kind.TEXT, "The name that designs use")
    from_node: str = declare("from", Kind.TEXT, "The node at one end")
    to_node: str = declare("to", Kind.TEXT, "The node at the other; air may flow either way")
    length_m: float = declare("length", Kind.LENGTH, "Of the pipe itself", above=0, at_most=1e5)
    fittings: str | None = declare(
        "fittings",
        Kind.TEXT,
        'Such as "2 elbow, 1 ball valve", or "none"; by default they add 50 % to the length',
        None,
    )
    equivalent_length_m: float | None = declare(
        "equivalent length",
        Kind.LENGTH,
        "The total of pipe and fittings, in place of a list",
        None,
        above=0,
        at_most=1e6,
    )
    group: str | None = declare("group", Kind.TEXT, "The pipes of a group share a size", None)
    material: str | None = declare("material", Kind.TEXT, "By default `network.material`", None)
    size: str | None = declare("size", Kind.TEXT, "Fixes the size", None)
    max_velocity_m_s: float | None = declare(
        "max velocity", Kind.VELOCITY, "By default `rules.max_velocity`", None, above=0
    )
    closed: bool = declare(
        "closed", Kind.FLAG, "Its valve is shut, so it is left out, with all that it cuts off", False
    )


PIPES = form_of("pipes", PipeRow)
NODES = form_of("nodes", Node)


def fittings_diameters(text: str) -> float:
    """The equivalent length of a list of fittings, in diameters.

    >>> fittings_diameters("2 elbows, 1 ball valve"), fittings_diameters("3 x 45° elbow; reducer")
    (45.0, 67.0)
    """
    total = 0.0
    for entry in filter(None, map(str.strip, re.split(r"[,;+&]|\band\b", text.casefold()))):
        if entry in ("none", "0"):
            continue
        if re.search(r"\d[.,]\d|(^|\s)-\d", text):
            raise InputError(f'{quoted(text)} needs whole counts, as in "2 elbow, 1 ball valve".')
        # In "45 elbow" the number is an angle.
        parts = re.fullmatch(
            r"(?:(?!(?:45|90)\W*(?:deg\w* )?elbow)(\d{1,6}) ?[x×*]? ?)?(.*?)(?: ?[x×*] ?(\d{1,6}))?", entry
        )
        assert parts
        words = frozenset(word.removesuffix("s") for word in re.findall(r"[a-z]+|\d+", parts[2])) - {"deg", "degree"}
        if words not in _FITTINGS or (parts[1] and parts[3]):
            raise InputError(f"no fitting {quoted(parts[2])}.{suggestion(parts[2], FITTING_DIAMETERS)}")
        total += int(parts[1] or parts[3] or 1) * FITTING_DIAMETERS[_FITTINGS[words]]
    return total


def read_network(
    layout: Network,
    pipes_file: Source,
    nodes_file: Source | None,
    sizes: Sizes,
    zone_sources: tuple[str, ...],
    basis: Basis,
    findings: Findings,
) -> tuple[Network | None, tuple[str, ...]]:
    """`layout` with its pipes and nodes, unless it has faults; and the names of its nodes, the source first.

    `sizes` is empty when the catalog could not be read. Pipes may stand apart if they start from one of `zone_sources`.
    """
    rows = read_table(pipes_file, PIPES, basis, findings).rows
    with findings.at(pipes_file.label):
        limits.refuse_above(len(rows), limits.PIPES, "pipes", "Merge runs, or leave out the smallest drops.")
    if not rows and not findings.errors:
        findings.error(pipes_file.label, "no pipes. Add some, or delete [network] to design the station alone.")
    if findings.errors and not 0 < len(rows) <= limits.PIPES:
        return None, ()
    # Even a faulty row joins its nodes, so that one fault is not reported as many.
    ends = [(row, tidy(row.cells.get("from", "")), tidy(row.cells.get("to", ""))) for row in rows]
    nodes = Names("node", _usual_spellings(name for _, *both in ends for name in both if name))
    groups = Names("group", _usual_spellings(tidy(row.cells["group"]) for row in rows if "group" in row.cells))
    catalog = dict(sizes)
    materials = Names("material", catalog)
    read = [(row, pipe) for row in rows if (pipe := _pipe(row, layout, nodes, groups, materials, catalog))]
    refuse_repeats(((row, tidy(row.cells["id"])) for row in rows if "id" in row.cells), "id")
    _check_groups(read, catalog)

    source = nodes.get(layout.source)
    if not all(start and end for _, start, end in ends):
        return None, ()
    names = sorted({nodes.find(name) for _, *both in ends for name in both}, key=natural)
    if source is None:
        rooms = [name for name in re.split(r"[,;+&/]|\band\b", layout.source.strip("[]")) if nodes.get(name)]
        cause = f"no pipe touches {quoted(layout.source)}.{suggestion(layout.source, names)}"
        findings.error("network.source", ONE_SOURCE if len(rooms) > 1 else cause)
        return None, tuple(names)
    _check_joined(
        [(row, nodes.find(start), nodes.find(end)) for row, start, end in ends],
        source,
        [*filter(None, map(nodes.get, zone_sources))],
    )
    placed = _read_nodes(nodes_file, nodes, basis, findings) if nodes_file else {}
    all_nodes = {name: placed.get(name) or Node(id=name) for name in names}
    _check_rises(read, all_nodes)
    pipes = tuple(sorted((pipe for _, pipe in read), key=lambda pipe: natural(pipe.id)))
    material = materials.get(layout.material or "")
    network = replace(layout, source=source, material=material, pipes=pipes, nodes=tuple(all_nodes.values()))
    closed = {pipe.id for row, pipe in read if row.value(PIPES.specs["closed"])}
    if closed and not findings.errors:
        with findings.at(pipes_file.label):
            network = _without_closed(network, closed, [*filter(None, map(nodes.get, zone_sources))])
            left_out = listed(pipe.id for pipe in network.shut_off)
            findings.warn(pipes_file.label, f"left out, as closed or cut off by a closed pipe: {left_out}.")
    return None if findings.errors else network, (source, *names)


def _without_closed(network: Network, closed: set[str], zone_sources: list[str]) -> Network:
    open_pipes = [pipe for pipe in network.pipes if pipe.id not in closed]
    neighbours = _neighbours((pipe.from_node, pipe.to_node) for pipe in open_pipes)
    supplied = {node for origin in (network.source, *zone_sources) for node in _reached(origin, neighbours)}
    live = {pipe.id: pipe for pipe in open_pipes if pipe.from_node in supplied}
    if not live:
        raise InputError(f"every pipe from the source, {quoted(network.source)}, is closed. Open one.")
    return replace(
        network,
        pipes=tuple(live.values()),
        nodes=tuple(node for node in network.nodes if node.id in supplied),
        shut_off=tuple(pipe for pipe in network.pipes if pipe.id not in live),
    )


def _usual_spellings(names: Iterable[str]) -> list[str]:
    """The names with the commonest spelling of each last, whatever the order of the rows."""
    counts = Counter(names)
    return sorted(counts, key=lambda name: (counts[name], name))


def _pipe(
    row: Row, layout: Network, nodes: Names, groups: Names, materials: Names, catalog: dict[str, tuple[str, ...]]
) -> Pipe | None:
    if position := _VALVE_POSITIONS.get(folded(tidy(row.cells.get("closed", "")))):
        row.cells["closed"] = position
    written = row.read(PipeRow)
    if written is None:
        return None
    findings = row.table.findings
    start, end = nodes.find(written.from_node), nodes.find(written.to_node)
    if start == end:
        row.error("to", f"the pipe runs from {quoted(start)} to itself. A ring needs a node on the way round.")
    diameters = None
    if written.fittings and written.equivalent_length_m:
        row.error("fittings", "the equivalent length already includes the fittings. Give one or the other.")
    elif written.fittings:
        with findings.at(row.place("fittings")):
            diameters = fittings_diameters(written.fittings)
    elif (written.equivalent_length_m or written.length_m) < written.length_m:
        row.error("equivalent length", "less than the length. It is the total: the length plus the fittings.")
    material, size = "", None
    if not (named := written.material or layout.material):
        findings.error(row.table.label, f"pipes have no material. Give network.material.{suggestion('', catalog)}")
    elif catalog:
        with findings.at(row.place("material") if written.material else "network.material"):
            material = materials.find(named)
    if material and written.size:
        with findings.at(row.place("size")):
            size = find_size(_with_system(written.size, row), catalog[material], material)
    return Pipe(
        id=written.id,
        from_node=start,
        to_node=end,
        length_m=written.length_m,
        material=material,
        fittings_diameters=diameters,
        stated_equivalent_length_m=written.equivalent_length_m,
        group=groups.get(written.group or ""),
        size=size,
        max_velocity_m_s=written.max_velocity_m_s,
    )


def _with_system(size: str, row: Row) -> str:
    """A bare number under "size (mm)" or "DN", with that put beside it."""
    system = re.search(r"\b(dn|mm|in|nps)\b", row.table.headings["size"].text.casefold())
    return f"{size} {system[1]}" if system and re.fullmatch(r"\d{1,3}", size) else size


def _check_groups(read: list[tuple[Row, Pipe]], catalog: dict[str, tuple[str, ...]]) -> None:
    members = defaultdict(list)
    for row, pipe in read:
        if pipe.group:
            members[pipe.group].append((row, pipe))
    by_id = {folded(pipe.id): pipe for _, pipe in read}
    by_letters: dict[str, str] = {}
    for group, rows in sorted(members.items()):
        row, namesake = rows[0][0], by_id.get(folded(group))
        if (twin := by_letters.setdefault(re.sub(r"[\W_]", "", folded(group)), group)) != group:
            row.table.findings.warn(row.table.label, f"{listed([twin, group])} are two groups. Is one a misspelling?")
        if namesake and (namesake.group != group or len(rows) > 1):
            row.error("group", f"{quoted(group)} is also a pipe's id, and a design could mean either. Rename one.")
        materials = sorted({pipe.material for _, pipe in rows if pipe.material and not pipe.size})
        if materials and not set.intersection(*(set(catalog[material]) for material in materials)):
            row.error("group", f"the materials of {quoted(group)}, {listed(materials)}, share no size. Split it.")


def _neighbours(links: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    neighbours = defaultdict(list)
    for start, end in links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    return neighbours


def _reached(origin: str, neighbours: dict[str, list[str]]) -> list[str]:
    found, seen = [origin], {origin}
    for node in found:
        found += [other for other in dict.fromkeys(neighbours[node]) if other not in seen]
        seen.update(neighbours[node])
    return found


def _check_joined(links: list[tuple[Row, str, str]], source: str, zone_sources: list[str]) -> None:
    neighbours = _neighbours((start, end) for _, start, end in links)
    joined = [node for origin in (source, *zone_sources) for node in _reached(origin, neighbours)]
    seen = set(joined)
    islands = 0
    for row, start, _ in links:
        if start not in seen and (islands := islands + 1) <= limits.PROBLEMS_SHOWN:
            seen.update(island := _reached(start, neighbours))
            near = (mend for name in island[:3] if "Did you" in (mend := suggestion(name, joined)))
            cause = f"no pipes join {listed(island, 4)} to the source, {quoted(source)}."
            row.error(
                "",
                cause + next(near, " Add the missing pipe; or, for a zone with a station of its own, give its source."),
            )


def _read_nodes(file: Source, names: Names, basis: Basis, findings: Findings) -> dict[str, Node]:
    read = [(row, node) for row in read_table(file, NODES, basis, findings).rows if (node := row.read(Node))]
    refuse_repeats(((row, node.id) for row, node in read), "id")
    placed = {}
    for row, node in read:
        if (node.x_m is None) != (node.y_m is None):
            row.error("", 'a position needs both "x" and "y". Fill in both, or neither.')
        with findings.at(row.place("id")):
            name = names.find(node.id)
            placed[name] = replace(node, id=name)
    return placed


def _check_rises(read: list[tuple[Row, Pipe]], nodes: dict[str, Node]) -> None:
    steep = [
        pipe.id
        for _, pipe in read
        if abs(nodes[pipe.from_node].elevation_m - nodes[pipe.to_node].elevation_m) > pipe.length_m * _SURVEY_TOLERANCE
    ]
    if steep:
        table = read[0][0].table
        table.findings.warn(
            table.label,
            f"these rise or fall by more than their length: {listed(sorted(steep, key=natural))}. "
            "Check the elevations; a node without one is at 0.",
        )
