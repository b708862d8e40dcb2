"""The network, drawn with its sizes, velocities and pressures."""

from collections import Counter
from functools import cached_property
from itertools import pairwise

import numpy as np

from optdesign.evaluation.checks import RULE_TOLERANCE
from optdesign.evaluation.evaluator import Evaluated
from optdesign.physics.air import Array
from optdesign.reports.design.labels import Labels, around
from optdesign.reports.design.network_graph import Graph
from optdesign.reports.design.network_layout import positions
from optdesign.reports.display import Display, fixed
from optdesign.reports.svg import BAD, INK, MUTED, PALETTE, PAPER, Canvas, clipped, text_width, wrapped
from optdesign.study.units import Kind

MOST_NODES = 1200
_MOST_NODE_LABELS = 200
_SPEEDS = (
    (0.5, PALETTE[4], "under half the velocity limit"),
    (0.9, PALETTE[0], "50 to 90 %"),
    (1 + RULE_TOLERANCE, PALETTE[1], "90 to 100 %"),
    (np.inf, BAD, "over the limit"),
)
_TEXT_PX, _LINE_PX = 10.5, 12.5
_NARROW = 500
_ZONE, _ZONE_SHADE = PALETTE[3], "#e6def0"
_FEW, _ROOM_PER_PIPE_PX2 = 12, 6000
_LONGEST_PIPE_PX, _TALLEST_PX = 230, 860


class NetworkDrawing:
    """Labels that would collide are shortened or left out, those that matter least first."""

    def __init__(self, evaluation: Evaluated, display: Display) -> None:
        self._display, self._graph = display, Graph(evaluation)
        self._links, self._surveyed = self._graph.links, self._graph.surveyed
        self._pressures_pag, self._spare_pa = self._graph.pressures_pag, self._graph.spare_pa
        self._speeds = self._graph.velocity_m_s / self._graph.max_velocity_m_s
        self._sources = [self._graph.source, *(supply.node for supply in self._graph.supplies)]

    @property
    def note(self) -> str:
        velocity, pressure = self._display.unit(Kind.VELOCITY), self._display.unit(Kind.GAUGE_PRESSURE)
        return (
            f"Each pipe shows its nominal size and its peak velocity in {velocity}, and each node its "
            f"lowest pressure in {pressure}. The square is the station, and solid dots are consumers. "
            + "A zone starts at a purple square, and its pipes are shaded. " * bool(self._graph.supplies)
            + "A dashed line shows where the main feeds it. " * bool(self._graph.feeds)
            + ("Laid out automatically, and not to scale." if self._surveyed is None else "Drawn from the coordinates.")
            + " Labels that do not fit are in the tables."
        )

    def svg(self, width: int) -> str:
        points, height = self._fitted(width)
        canvas, labels = Canvas(width, height), Labels(width, height)
        routes = self._draw_pipes(canvas, labels, points)
        self._draw_nodes(canvas, labels, points)
        nodes = sorted(range(len(points)), key=lambda node: (node not in self._sources, self._spare_pa[node]))
        pipes = np.argsort(-self._speeds, kind="stable").tolist()
        outwards = np.zeros(len(points), dtype=complex)
        for start, end in [*self._links, *((supply.inlet, supply.node) for supply in self._graph.feeds)]:
            outwards[[end, start]] += np.exp(1j * np.angle(points[end] - points[start])) * np.array([1, -1])
        is_crowded = len(pipes) > _FEW and len(pipes) * _ROOM_PER_PIPE_PX2 > width * height
        for node in nodes[: len(self._sources) + 1]:
            self._label_node(canvas, labels, node, points[node], outwards[node], briefly=False)
        # In a crowd, the commonest size is given once, in the legend.
        usual = Counter(map(self._size, pipes)).most_common(1)[0][0] if is_crowded else None
        are_all_marked = True
        for rank, pipe in enumerate(pipes):
            briefly = is_crowded and rank > 0 and self._speeds[pipe] <= 1 + RULE_TOLERANCE
            is_usual = self._size(pipe) == usual
            if not (briefly and is_usual):
                start, end = routes[pipe]
                are_all_marked &= self._label_pipe(canvas, labels, pipe, start, end, briefly) or is_usual
        has_few_consumers = np.isfinite(self._spare_pa).sum() <= _FEW
        for node in nodes[len(self._sources) + 1 : _MOST_NODE_LABELS]:
            briefly = is_crowded and not (has_few_consumers and np.isfinite(self._spare_pa[node]))
            self._label_node(canvas, labels, node, points[node], 1 - 1j if briefly else outwards[node], briefly)
        self._draw_legend(canvas)
        if usual:
            words = f"{'All' if are_all_marked else 'Most'} unmarked pipes are {usual}."
            canvas.text(0, canvas.height + 9, clipped(words, width), fill=MUTED)
            canvas.height += 19
        return canvas.svg("The network")

    @cached_property
    def _places(self) -> Array:
        links = [*self._links, *((supply.inlet, supply.node) for supply in self._graph.supplies)]
        return positions(len(self._pressures_pag), links, self._graph.source, self._surveyed)

    def _fitted(self, width: int) -> tuple[Array, float]:
        """The nodes in pixels, and the drawing's height."""
        places, is_free = self._places.conjugate(), self._surveyed is None
        if width < _NARROW and is_free:
            places = places * 1j
        margin = complex(min(90, 0.17 * width) if len(places) < 80 else 40, 50)
        spans = max(np.ptp(places.real), 1e-9), max(np.ptp(places.imag), 1e-9)
        across, down = (width - 2 * margin.real) / spans[0], (_TALLEST_PX - 2 * margin.imag) / spans[1]
        if is_free:
            # A made-up layout may be stretched, to give crowded labels room.
            across = min(across, _LONGEST_PIPE_PX)
            down = min(down, float(np.clip(110, 0.55 * across, 1.7 * across)))
        else:
            across = down = min(across, down)
        x = (places.real - places.real.min() - spans[0] / 2) * across + width / 2
        y = (places.imag - places.imag.min()) * down + margin.imag
        return x + 1j * y, float(y.max() + margin.imag)

    def _draw_pipes(self, canvas: Canvas, labels: Labels, points: Array) -> list[tuple[complex, complex]]:
        """Returns the stretch of each pipe that may bear its label."""
        bores_m = np.array([size.inner_diameter_m for size in self._graph.sizes])
        weights = 1.2 + (4.5 if len(bores_m) < 80 else 2.5) * bores_m / bores_m.max()
        parallel, drawn, routes = Counter(map(frozenset, self._links)), Counter[frozenset[int]](), []
        for supply in self._graph.feeds:
            one, other = points[supply.inlet], points[supply.node]
            canvas.line(one.real, one.imag, other.real, other.imag, _ZONE, stroke_width=2, stroke_dasharray="5 4")
            labels.add_line(one, other, len(self._links))
        for pipe, link in enumerate(self._links):
            start, end, pair = points[min(link)], points[max(link)], frozenset(link)
            aside = (
                20j * np.exp(1j * np.angle(end - start)) * np.clip(drawn[pair] - (parallel[pair] - 1) / 2, -1.9, 1.9)
            )
            drawn[pair] += 1
            bends = [start + share * (end - start) + aside for share in (0.15, 0.85)] if aside else []
            route = [start, *bends, end]
            stroke = next(stroke for below, stroke, _ in _SPEEDS if not self._speeds[pipe] > below)
            speed = self._display.text(self._graph.velocity_m_s[pipe], Kind.VELOCITY)
            tip = f"{self._graph.pipe_ids[pipe]}: {self._size(pipe)}, {speed}"
            if self._graph.is_in_zone[pipe]:
                canvas.path([(p.real, p.imag) for p in route], _ZONE_SHADE, stroke_width=weights[pipe] + 10)
            canvas.path([(p.real, p.imag) for p in route], stroke, stroke_width=weights[pipe], tip=tip)
            for one, other in pairwise(route):
                labels.add_line(one, other, pipe)
            routes.append((bends[0], bends[1]) if bends else (start, end))
        return routes

    def _size(self, pipe: int) -> str:
        return self._display.size(self._graph.sizes[pipe])

    def _draw_nodes(self, canvas: Canvas, labels: Labels, points: Array) -> None:
        radius = 4.5 if len(points) < 80 else 3.0
        for node, point in enumerate(points):
            pressure = self._display.text(self._pressures_pag[node], Kind.GAUGE_PRESSURE)
            tip = f"{self._graph.names[node]}: {pressure}"
            if node in self._sources:
                canvas.rect(
                    point.real - 7,
                    point.imag - 7,
                    14,
                    14,
                    INK if node == self._graph.source else _ZONE,
                    stroke=PAPER,
                    tip=tip,
                )
            elif np.isfinite(self._spare_pa[node]):
                canvas.circle(point.real, point.imag, radius, self._ink(node), stroke=PAPER, tip=tip)
            else:
                canvas.circle(point.real, point.imag, radius - 1.2, PAPER, stroke=MUTED, stroke_width=1.2, tip=tip)
            labels.take(point, (1 + 1j) * (12 if node in self._sources else 2 * radius - 2))

    def _label_pipe(
        self, canvas: Canvas, labels: Labels, pipe: int, start: complex, end: complex, briefly: bool
    ) -> bool:
        """Whether there was room."""
        size = self._size(pipe)
        speed = fixed(self._display.number(self._graph.velocity_m_s[pipe], Kind.VELOCITY), 1)
        fails = self._speeds[pipe] > 1 + RULE_TOLERANCE
        in_full = [[size, f"{speed} {self._display.unit(Kind.VELOCITY)}"], [f"{size} · {speed}"], [size, speed]]
        for lines in [[size]] if briefly else [*in_full, [size]]:
            box = complex(max(text_width(line, _TEXT_PX) for line in lines) + 4, _LINE_PX * len(lines))
            on_it = [start + share * (end - start) for share in (0.5, 0.42, 0.58)]
            beside = [
                centre for centre in around(on_it[0], box, 1j * (end - start), 5) if _is_abreast(centre, start, end)
            ]
            # A label must leave enough of its pipe to be seen.
            along = np.exp(1j * np.angle(end - start))
            covered = min(box.real / (abs(along.real) + 1e-9), box.imag / (abs(along.imag) + 1e-9))
            choices = on_it * bool(covered < 0.5 * abs(end - start)) + beside
            if (centre := labels.place(choices, box, over=[pipe])) is not None:
                corner = centre - box / 2
                canvas.rect(corner.real, corner.imag, box.real, box.imag, PAPER, rx=3)
                _write(canvas, centre, [(line, BAD if fails else PALETTE[0]) for line in lines])
                return True
        return False

    def _label_node(
        self, canvas: Canvas, labels: Labels, node: int, point: complex, outwards: complex, briefly: bool
    ) -> None:
        number = self._display.number(self._pressures_pag[node], Kind.GAUGE_PRESSURE)
        pressure = fixed(number, 1 if self._display.units == "us" else 2), BAD if self._spare_pa[node] < 0 else MUTED
        names = [] if briefly else [wrapped(self._graph.names[node], room, 3, _TEXT_PX) for room in (110, 72)]
        for name in [*names, []]:
            lines = [*((line, self._ink(node)) for line in name), pressure]
            box = complex(max(text_width(text, _TEXT_PX) for text, _ in lines) + 2, _LINE_PX * len(lines))
            gap = 12 if node in self._sources else 8
            choices = around(point, box, outwards, gap) + around(point, box, outwards, gap + (8 if name else 3))
            if (centre := labels.place(choices, box)) is not None:
                _write(canvas, centre, lines)
                return

    def _ink(self, node: int) -> str:
        return BAD if self._spare_pa[node] < 0 else INK

    def _draw_legend(self, canvas: Canvas) -> None:
        x, y = 0.0, canvas.height + 10
        for _, stroke, label in _SPEEDS:
            if x + 24 + text_width(label) > canvas.width:
                x, y = 0.0, y + 18
            canvas.line(x, y, x + 18, y, stroke, stroke_width=4)
            canvas.text(x + 24, y, label, fill=MUTED)
            x += text_width(label) + 42
        canvas.height = y + 10


def _is_abreast(centre: complex, start: complex, end: complex) -> bool:
    return abs(((centre - start) / ((end - start) or 1)).real - 0.5) < 0.2


def _write(canvas: Canvas, centre: complex, lines: list[tuple[str, str]]) -> None:
    for index, (text, fill) in enumerate(lines):
        y = centre.imag + _LINE_PX * (index - (len(lines) - 1) / 2)
        canvas.text(centre.real, y, text, "middle", fill, font_size=_TEXT_PX)
