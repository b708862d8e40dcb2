"""The network as it is being typed: before it has sizes, and while it may still be in pieces."""

import networkx
import numpy as np

from optdesign.app.sheet import Sheet
from optdesign.inputs.text.names import folded
from optdesign.reports.design.labels import Labels, around
from optdesign.reports.design.network_layout import positions
from optdesign.reports.document import Block, Drawing, Paragraph
from optdesign.reports.svg import BAD, INK, MUTED, PALETTE, PAPER, Canvas, clipped, text_width

_MOST_NODES = 300
"""More would take too long to lay out after every edit."""
_HEIGHT, _MARGIN = 280, 70 + 30j


def sketch(pipes: Sheet, source: str, consumers_at: list[str]) -> Block:
    ends = [pair for pair in zip(pipes.column("from"), pipes.column("to"), strict=True) if all(pair)]
    names = {folded(name): name for pair in reversed(ends) for name in pair}
    if len(names) < 2:
        return Paragraph("The network is drawn here as you type its pipes.", tone="muted")
    if len(names) > _MOST_NODES:
        return Paragraph(f"With {len(names):,} nodes, the network is too large to draw as you type.", tone="muted")
    numbers = {name: number for number, name in enumerate(sorted(names))}
    links = [(numbers[folded(start)], numbers[folded(end)]) for start, end in ends]
    graph, station = networkx.Graph(links), numbers.get(folded(source))
    root = links[0][0] if station is None else station
    fed = networkx.node_connected_component(graph, root)
    # The layout needs one piece, so the others hang on the station by links that are not drawn.
    ties = [(root, min(piece)) for piece in networkx.connected_components(graph) if root not in piece]
    places = positions(len(numbers), links + ties, root, None).conjugate()
    drawing = {numbers.get(folded(name)) for name in consumers_at}

    def draw(width: int) -> str:
        spans = complex(max(np.ptp(places.real), 1e-9), max(np.ptp(places.imag), 1e-9))
        room, centred = (
            complex(width, _HEIGHT) - 2 * _MARGIN,
            places - complex(places.real.min(), places.imag.min()) - spans / 2,
        )
        across, down = min(room.real / spans.real, 200), min(room.imag / spans.imag, 120)
        points = centred.real * across + 1j * centred.imag * down + complex(width, _HEIGHT) / 2
        canvas, labels = Canvas(width, _HEIGHT), Labels(width, _HEIGHT)
        for number, (start, end) in enumerate(links):
            a, b = points[start], points[end]
            canvas.line(a.real, a.imag, b.real, b.imag, PALETTE[0] if start in fed else BAD, stroke_width=2.5)
            labels.add_line(a, b, number)
        for name, node in numbers.items():
            x, y, ink = points[node].real, points[node].imag, INK if node in fed else BAD
            if node == station:
                canvas.rect(x - 7, y - 7, 14, 14, ink, stroke=PAPER, tip=names[name])
            else:
                canvas.circle(x, y, 4.5, ink if node in drawing else PAPER, stroke=MUTED, tip=names[name])
            labels.take(points[node], 10 + 10j)
        for name, node in numbers.items():
            box = complex(text_width(text := clipped(names[name], 120)) + 2, 14)
            choices = around(points[node], box, points[node] - points.mean(), 11)
            if (centre := labels.place(choices, box)) is not None:
                canvas.text(centre.real, centre.imag, text, "middle", INK if node in fed else BAD)
        return canvas.svg("The network as typed")

    note = "The square is the station, and solid dots have consumers. Not to scale."
    return Drawing("", draw, note=note + " Red pipes are not joined to the station." * bool(ties))
