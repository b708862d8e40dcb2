"""The station as a schematic: left to right on a page, and top to bottom on a phone."""

from collections import Counter
from dataclasses import dataclass, replace

from optdesign.evaluation.evaluator import Evaluation, Item
from optdesign.evaluation.schedule.sizes import Receivers
from optdesign.reports.design.basis import cut_in_name
from optdesign.reports.display import Display
from optdesign.reports.svg import INK, MUTED, PALETTE, PAPER, Canvas, wrapped
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import FILTER_KINDS, Dryer, Filter, Receiver
from optdesign.study.units import Kind
from optdesign.study.zones import Feed

_RADIUS = 17
_MOST_DRAWN_APART = 6
_NARROW = 500
_TEXT_PX = 11.5
_LINE_PX = 14
_FILL = "#e8f0f6"


@dataclass(frozen=True)
class _Symbol:
    shape: str
    name: str
    detail: str
    owned: bool = False


def schematic(evaluation: Evaluation, display: Display, width: int) -> str:
    stages = _stages(evaluation, display, apart=width > _NARROW)
    canvas = _across(stages, width) if width > _NARROW else _down(stages, width)
    return canvas.svg("Schematic of the station")


def _stages(evaluation: Evaluation, display: Display, apart: bool) -> list[list[_Symbol]]:
    """In the order that the air meets them. The symbols of one stage stand side by side."""

    def stage(table: str, kind: str = "") -> list[_Symbol]:
        return symbols([i for i in evaluation.items if i.table == table and (not kind or _kind(i) == kind)])

    def symbols(items: list[Item]) -> list[_Symbol]:
        singly = apart and sum(item.count for item in items) <= _MOST_DRAWN_APART
        return [
            _symbol(item, 1 if singly else item.count, display)
            for item in items
            for _ in range(item.count if singly else 1)
        ]

    filters = [stage("filters", kind) for kind in FILTER_KINDS]
    if not any(filters) and (drop_pa := evaluation.treatment.filter_drop_pa):
        filters[-1] = [_Symbol("filters", "Filters", f"allowance of {display.text(drop_pa, Kind.PRESSURE_DIFFERENCE)}")]
    network = evaluation.study.network
    pressure = display.text(evaluation.header_pag, Kind.GAUGE_PRESSURE)
    pressure += "" if evaluation.is_regulated else f" at {cut_in_name(evaluation)}"
    header = [_Symbol("header", network.source if network and not evaluation.zone else "Header", pressure)]
    wet, dry = map(symbols, _wet_and_dry(evaluation))
    inlet = (
        [_Symbol("header", "From the main", _kept_at(feed, display))]
        if (feed := evaluation.study.feed) and feed.inlet_pag
        else []
    )
    zones = [
        _Symbol("zone", f"To {each.feed.zone}", f"{each.feed.supply}, {_kept_at(each.feed, display)}")
        for each in evaluation.study.demand.offtakes
    ]
    supply = stage("compressors") + stage("regulators")
    stages = [inlet, supply, wet, *filters[:2], stage("dryers"), *filters[2:], dry, header, zones]
    return list(filter(None, stages))


def _kept_at(feed: Feed, display: Display) -> str:
    return f"at least {display.text(feed.inlet_pag or 0.0, Kind.GAUGE_PRESSURE)}"


def _kind(item: Item) -> str:
    return getattr(item.equipment, "kind", "")


def _wet_and_dry(evaluation: Evaluation) -> tuple[list[Item], list[Item]]:
    """The receivers before the treatment and after it, as the schedule places them."""
    left, wet, dry = Counter(Receivers.of(evaluation).wet), [], []
    for item in (item for item in evaluation.items if item.table == "receivers"):
        count = min(left[item.equipment.id], item.count)
        left[item.equipment.id] -= count
        wet.append(replace(item, count=count))
        dry.append(replace(item, count=item.count - count))
    return [item for item in wet if item.count], [item for item in dry if item.count]


def _symbol(item: Item, count: int, display: Display) -> _Symbol:
    equipment = item.equipment
    if isinstance(equipment, Receiver):
        detail = display.text(equipment.volume_m3, Kind.VOLUME)
    else:
        assert isinstance(equipment, Compressor | Dryer | Filter)
        detail = display.text(equipment.capacity_m3_s, Kind.FLOW)
    detail += ", existing" if item.owned else f", after year {item.year}" if item.year else ""
    return _Symbol(item.table, equipment.id if count == 1 else f"{count} × {equipment.id}", detail, item.owned)


def _across(stages: list[list[_Symbol]], width: int) -> Canvas:
    column = width / len(stages)
    labels = {symbol: _label(symbol, column - 22) for stage in stages for symbol in stage}
    row = 2 * _RADIUS + 24 + _LINE_PX * max(map(len, labels.values()))
    tallest = max(map(len, stages))
    canvas = Canvas(width, row * tallest)
    middle = _RADIUS + 8 + row * (tallest - 1) / 2
    for index, stage in enumerate(stages):
        x = column * (index + 0.5)
        ys = [middle + row * (place - (len(stage) - 1) / 2) for place in range(len(stage))]
        for side in [-1] * (index > 0) + [1] * (index < len(stages) - 1):
            manifold = x + side * (column / 2 - 6)
            _pipe(canvas, manifold, middle, x + side * column / 2, middle)
            _pipe(canvas, manifold, ys[0], manifold, ys[-1])
            for y in ys:
                _pipe(canvas, x, y, manifold, y)
        for symbol, y in zip(stage, ys, strict=True):
            _draw(canvas, symbol, x, y)
            for line, (text, fill) in enumerate(labels[symbol]):
                canvas.text(x, y + _RADIUS + 16 + _LINE_PX * line, text, "middle", fill, font_size=_TEXT_PX)
    return canvas


def _down(stages: list[list[_Symbol]], width: int) -> Canvas:
    row, main, side = 58, 24, 76
    symbols = [(symbol, len(stage) > 1 or index == 0) for index, stage in enumerate(stages) for symbol in stage]
    canvas = Canvas(width, row * len(symbols))
    _pipe(canvas, main, row / 2, main, canvas.height - row / 2)
    for place, (symbol, is_branch) in enumerate(symbols):
        x, y = side if is_branch else main, row * (place + 0.5)
        _pipe(canvas, main, y, x, y)
        _draw(canvas, symbol, x, y)
        lines = _label(symbol, width - side - 32)
        for line, (text, fill) in enumerate(lines):
            canvas.text(side + 30, y + _LINE_PX * (line - (len(lines) - 1) / 2), text, fill=fill, font_size=_TEXT_PX)
    return canvas


def _label(symbol: _Symbol, width: float) -> list[tuple[str, str]]:
    parts = (symbol.name, INK), (symbol.detail, MUTED)
    return [(line, fill) for text, fill in parts for line in wrapped(text, width, 2, _TEXT_PX)]


def _pipe(canvas: Canvas, x1: float, y1: float, x2: float, y2: float) -> None:
    if (x1, y1) != (x2, y2):
        canvas.line(x1, y1, x2, y2, MUTED, stroke_width=2, stroke_linecap="round")


def _draw(canvas: Canvas, symbol: _Symbol, x: float, y: float) -> None:
    """After the symbols of ISO 1219."""
    r, stroke, fill = _RADIUS, *((MUTED, PAPER) if symbol.owned else (PALETTE[0], _FILL))
    if symbol.shape == "compressors":
        canvas.circle(x, y, r, fill, stroke=stroke, stroke_width=1.6)
        canvas.path([(x + r - 1, y), (x + 3, y - 8), (x + 3, y + 8)], stroke, PAPER, stroke_width=1.4)
    elif symbol.shape == "receivers":
        canvas.rect(x - 13, y - r - 5, 26, 2 * r + 10, fill, stroke=stroke, stroke_width=1.6, rx=13)
    elif symbol.shape in ("header", "zone"):
        canvas.rect(x - 8, y - 8, 16, 16, INK if symbol.shape == "header" else PALETTE[3])
    elif symbol.shape == "regulators":
        canvas.rect(x - 14, y - 14, 28, 28, fill, stroke=stroke, stroke_width=1.6)
        canvas.line(x - 14, y, x + 6, y, stroke, stroke_width=1.4)
        canvas.path([(x + 13, y), (x + 5, y - 4), (x + 5, y + 4)], stroke, stroke, stroke_width=1.2)
    else:
        canvas.path([(x - r, y), (x, y - r), (x + r, y), (x, y + r)], stroke, fill, stroke_width=1.6)
        if symbol.shape == "filters":
            canvas.line(x, y - r, x, y + r, stroke, stroke_dasharray="3 2.5", stroke_width=1.4)
        else:
            for level in (y - 7, y + 7):
                canvas.line(x - 10, level, x + 10, level, stroke, stroke_width=1.4)
