"""The tables of consumers and of timed events."""

import re
from dataclasses import astuple, dataclass, replace
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.cache import cached
from optdesign.inputs.cells.files import Source
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.tables.catalogs import read_tools
from optdesign.inputs.tables.reader import Row, Table, form_of, read_table
from optdesign.inputs.text.names import Names, folded, natural
from optdesign.inputs.text.values import Basis
from optdesign.physics.demand import altitude_factor, cylinder_swept_m3, free_air, outlets_in_use
from optdesign.study.demand import Consumer, Event
from optdesign.study.errors import InputError
from optdesign.study.fields import declare
from optdesign.study.units import Kind

LABORATORY = "laboratory"
_NOTABLE_ALTITUDE = 1.05
_SHARE = re.compile(r"%|\b(?:percent|factor|usage|use|diversity|simultane|duty)", re.IGNORECASE)
_CYLINDER = ("action", "bore", "stroke", "cycle rate")


@dataclass(frozen=True, kw_only=True)
class ConsumerRow:
    name: str = declare("name", Kind.TEXT, "What uses the air")
    node: str | None = declare("node", Kind.TEXT, "Where it draws; by default the source", None)
    count: int = declare(
        "count", Kind.COUNT, "Identical consumers; with 0 the row is left out", 1, at_least=0, at_most=1e6
    )
    flow_m3_s: float | None = declare(
        "flow", Kind.FLOW, "Of each, while it works. Give this, a tool or a cylinder", None, at_least=0, at_most=1e4
    )
    basis: str | None = declare(
        "basis", Kind.TEXT, "The flow is free air, or a volume at line pressure", None, choices=("free", "line")
    )
    pressure_pag: float = declare("pressure", Kind.GAUGE_PRESSURE, "The least that it needs", above=0, at_most=5e6)
    load_factor: float | str = declare(
        "load factor",
        Kind.RATIO,
        'Share of the time that each works; "laboratory" sets it by the number of outlets',
        1.0,
        at_least=0,
        at_most=1,
        choices=(LABORATORY,),
    )
    tool: str | None = declare(
        "tool", Kind.TEXT, "A name from the built-in tools, which gives the flow at the site's altitude", None
    )
    action: str | None = declare("action", Kind.TEXT, "Of a cylinder", None, choices=("single", "double"))
    bore_m: float | None = declare("bore", Kind.DIAMETER, "Of a cylinder", None, above=0, at_most=3)
    stroke_m: float | None = declare("stroke", Kind.DIAMETER, "Of a cylinder", None, above=0, at_most=50)
    rod_m: float = declare("rod", Kind.DIAMETER, "Of a double-acting cylinder", 0.0, at_least=0)
    cycles_per_s: float | None = declare("cycle rate", Kind.RATE, "Of a cylinder: out and back", None, at_least=0)
    duration_s: float | None = declare(
        "duration", Kind.TIME, "Of each draw by an intermittent user, which may get its own receiver", None, above=0
    )
    repeats_per_s: float | None = declare(
        "repeat rate", Kind.RATE, "Of those draws; the load factor is duration × repeat rate", None, above=0
    )
    regulated: bool = declare("regulated", Kind.FLAG, "If not, its flow grows with the pressure", True)
    zone: str = declare("zone", Kind.TEXT, "The pressure zone that it belongs to; by default the main", "")


CONSUMERS = form_of("consumers", ConsumerRow)
EVENTS = form_of("events", Event)

Nodes = tuple[str, ...] | None
"""The source and then the other nodes; `None` where there is no network."""


def read_consumers(file: Source, nodes: Nodes, basis: Basis, findings: Findings) -> tuple[Consumer, ...]:
    table = read_table(file, CONSUMERS, basis, findings)
    _name_by_tool(table)
    known = Names("node", nodes or ())
    read, left_out = [], []
    for row in table.rows:
        node = _node(row, nodes, known)
        written = row.read(ConsumerRow)
        if written and (consumer := _consumer(row, written, node)) and consumer.count:
            read.append((row, consumer))
        elif written and not written.count:
            left_out.append(written.name)
    if left_out:
        findings.warn(file.label, f"left out, as their count is 0: {listed(sorted(left_out, key=natural))}.")
    _check_intermittent(read, table)
    _note_altitude(read, table)
    _doubt_full_load(table)
    if not read and not findings.errors:
        findings.error(file.label, "no consumers. Add a row for each user of air.")
    if nodes and (unplaced := sum("node" not in row.cells for row, _ in read)):
        findings.warn(file.label, f"consumers with no node ({unplaced}) are put at the source, {quoted(nodes[0])}.")
    return tuple(sorted((consumer for _, consumer in read), key=_order))


def read_events(file: Source, nodes: Nodes, basis: Basis, findings: Findings) -> tuple[Event, ...]:
    known = Names("node", nodes or ())
    events = []
    for row in read_table(file, EVENTS, basis, findings).rows:
        node = _node(row, nodes, known)
        if event := row.read(Event):
            if event.period_s is not None and event.period_s < event.duration_s:
                row.error("repeat period", "shorter than the duration. It runs from one start to the next.")
            events.append(replace(event, node=node))
    return tuple(sorted(events, key=_order))


def _order(user: Consumer | Event) -> tuple[Any, ...]:
    return natural(user.name), natural(user.node), [value or 0 for value in astuple(user) if not isinstance(value, str)]


def _name_by_tool(table: Table) -> None:
    """A tool list often has no other name than the tool's, and its own flows beside it."""
    if "name" in table.headings or "tool" not in table.headings:
        return
    table.headings["name"] = table.headings["tool"]
    for row in table.rows:
        if "tool" in row.cells:
            row.cells["name"] = row.cells.pop("tool") if "flow" in row.cells else row.cells["tool"]


def _node(row: Row, nodes: Nodes, known: Names) -> str:
    if not nodes:
        return ""
    try:
        return known.find(row.value(row.table.form.spec("node")) or nodes[0])
    except InputError as error:
        row.error("node", str(error))
        return ""


def _consumer(row: Row, written: ConsumerRow, node: str) -> Consumer | None:
    flow_m3_s, load_factor = _flow_m3_s(row, written), _load_factor(row, written)
    if not row.ok:
        return None
    return Consumer(
        name=written.name,
        node=node,
        count=written.count,
        flow_m3_s=flow_m3_s,
        pressure_pag=written.pressure_pag,
        load_factor=load_factor,
        event_s=written.duration_s,
        regulated=written.regulated,
        zone=written.zone,
    )


def _flow_m3_s(row: Row, written: ConsumerRow) -> float:
    basis = row.table.basis
    is_cylinder = any(key in row.cells for key in _CYLINDER)
    if (ways := is_cylinder + ("flow" in row.cells) + ("tool" in row.cells)) != 1:
        cause = "its air use is given in more than one way" if ways else "no air use"
        row.error("", f"{cause}. Give one of: a flow; a tool; a cylinder's {', '.join(_CYLINDER)}.")
    elif written.flow_m3_s is not None:
        quantity = row.quantities["flow"]
        if quantity.unit == "acfm" and written.basis is None:
            row.error("flow", 'acfm may be free air or a volume at line pressure. Set "basis" to free or line.')
        elif written.basis != "line":
            return written.flow_m3_s
        elif quantity.is_mass:
            row.error("basis", f'a flow in {quantity.unit} is not a volume at line pressure. Clear the "basis".')
        return free_air(written.flow_m3_s, written.pressure_pag, basis.pressure_paa)
    elif written.tool:
        tools = cached(read_tools, basis, findings=row.table.findings)
        if written.basis == "line":
            row.error("basis", 'the flows of built-in tools are free air. Clear the "basis".')
        try:
            rated_m3_s = tools[Names("built-in tool", tools).find(written.tool)]
            return rated_m3_s * altitude_factor(written.pressure_pag, basis.pressure_paa)
        except InputError as error:
            row.error("tool", f"{error} `optdesign catalog tools` lists them.")
    elif not (written.action and written.bore_m and written.stroke_m) or written.cycles_per_s is None:
        for key in (key for key in _CYLINDER if key not in row.cells):
            row.error(key, f"empty. A cylinder needs its {', '.join(_CYLINDER)}.")
    elif written.rod_m >= written.bore_m:
        row.error("rod", "not thinner than the bore. Check both.")
    else:
        swept_m3 = cylinder_swept_m3(written.bore_m, written.stroke_m, written.rod_m, written.action == "double")
        return free_air(swept_m3 * written.cycles_per_s, written.pressure_pag, basis.pressure_paa)
    return 0.0


def _load_factor(row: Row, written: ConsumerRow) -> float:
    stated = written.load_factor
    if isinstance(stated, str):
        stated = outlets_in_use(written.count) / max(written.count, 1)
    if written.duration_s is None and written.repeats_per_s is None:
        return stated
    if written.duration_s is None or written.repeats_per_s is None:
        row.error("", 'an intermittent user needs both "duration" and "repeat rate". Fill in both, or neither.')
        return stated
    share = written.duration_s * written.repeats_per_s
    if share >= 1 - 1e-12:
        row.error("duration", "each draw lasts until the next begins. Shorten it, or give a steady flow.")
    elif "load factor" in row.cells and abs(stated - share) > 0.01 * share:
        row.error("load factor", f"duration × repeat rate makes it {share:.3g}. Leave it empty.")
    return share


def _doubt_full_load(table: Table) -> None:
    """A share under a name that is not known would otherwise be lost among harmless columns, and double the plant."""
    shares = [name for name in table.unused if _SHARE.search(name)]
    if shares and "load factor" not in table.headings:
        table.findings.warn(
            table.label,
            f"every consumer is taken to work all the time. If {quoted(shares[0])} gives the share of the time that "
            'each works, name that column "load factor".',
        )


def _note_altitude(read: list[tuple[Row, Consumer]], table: Table) -> None:
    """A flow from a tool's data sheet is a sea-level figure, but plain free air is taken as at the site."""
    typed = [
        user
        for row, user in read
        if "flow" in row.cells and "basis" not in row.cells and not row.quantities["flow"].is_mass
    ]
    factor = max((altitude_factor(user.pressure_pag, table.basis.pressure_paa) for user in typed), default=1.0)
    if factor > _NOTABLE_ALTITUDE:
        table.findings.warn(
            table.label,
            f"flows are taken as free air at this altitude. Tools that are rated at sea level draw "
            f"{100 * (factor - 1):.0f} % more here: give such ratings in scfm or Nm3/h. "
            'If the flows are right as they are, set "basis" to free.',
        )


def _check_intermittent(read: list[tuple[Row, Consumer]], table: Table) -> None:
    intermittent = [(row, consumer) for row, consumer in read if consumer.event_s]
    with table.findings.at(table.label):
        mend = "Give the smaller ones a load factor instead."
        limits.refuse_above(len(intermittent), limits.INTERMITTENT_CONSUMERS, "intermittent consumers", mend)
        for row, consumer in intermittent:
            name = folded(consumer.name)
            if twins := [other.number for other, like in read if other is not row and folded(like.name) == name]:
                row.error("name", f"also in row {twins[0]}. An intermittent consumer needs a name of its own.")
