"""Inline SVG with no script, and enough of typesetting to keep labels apart."""

import unicodedata
from collections.abc import Iterable
from html import escape

from optdesign.reports.display import printable

INK, MUTED, GRID, BAD, PAPER = "#1c2733", "#5d6b79", "#e2e7ec", "#b3261e", "#ffffff"
PALETTE = ("#1f5f8b", "#e0a03c", "#4fa39a", "#8a6fae", "#8fb8d8", "#c2694f", "#7f9c4c", "#98a3ae", "#d79ab5", "#54463a")
FONT_PX = 12.0

# Upper bounds on the widths of Arial's letters, in ems.
_EMS = dict.fromkeys("ijl'|", 0.23) | dict.fromkeys(" .,:;!/ftI[]", 0.28) | dict.fromkeys("()-r³", 0.34)
_EMS |= dict.fromkeys("mwM%", 0.89) | dict.fromkeys("W@…—→", 1.02) | dict.fromkeys("cksvxyz", 0.5)

Point = tuple[float, float]


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def text_width(text: str, size: float = FONT_PX) -> float:
    return size * sum(_EMS.get(letter) or _em(letter) for letter in text)


def clipped(text: str, width: float, size: float = FONT_PX) -> str:
    """
    >>> clipped("cleaning room", 50)
    'cleani…'
    """
    if text_width(text, size) <= width:
        return text
    text = text[: int(width / size / min(_EMS.values()))]
    while text and text_width(text + "…", size) > width:
        text = text[:-1]
    return text.rstrip() + "…"


def wrapped(text: str, width: float, most_lines: int = 2, size: float = FONT_PX) -> list[str]:
    lines: list[str] = []
    for word in text.replace("-", "-\n").replace(" ", " \n").split("\n"):
        if lines and (len(lines) == most_lines or text_width((lines[-1] + word).rstrip(), size) <= width):
            lines[-1] += word
        else:
            lines.append(word)
    return [clipped(line.rstrip(), width, size) for line in lines]


class Canvas:
    """Shapes take SVG's attributes as keywords, with `_` for `-`. `tip` is shown on hovering."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._parts: list[str] = []

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str = INK, **style: float | str) -> None:
        self._add("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **style)

    def rect(self, x: float, y: float, width: float, height: float, fill: str, **style: float | str) -> None:
        """Its width and height may be negative."""
        x, y = min(x, x + width), min(y, y + height)
        self._add("rect", x=x, y=y, width=abs(width), height=abs(height), fill=fill, **style)

    def circle(self, x: float, y: float, radius: float, fill: str, **style: float | str) -> None:
        self._add("circle", cx=x, cy=y, r=radius, fill=fill, **style)

    def path(self, points: Iterable[Point], stroke: str = INK, fill: str = "none", **style: float | str) -> None:
        steps = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        self._add("polyline" if fill == "none" else "polygon", points=steps, stroke=stroke, fill=fill, **style)

    def text(self, x: float, y: float, text: str, anchor: str = "start", fill: str = INK, **style: float | str) -> None:
        """`y` is the middle of the line."""
        baseline = y + 0.35 * float(style.get("font_size", FONT_PX))
        self._add("text", escape(printable(text)), x=x, y=baseline, text_anchor=anchor, fill=fill, **style)

    def svg(self, label: str) -> str:
        return (
            f'<svg viewBox="0 0 {self.width:.0f} {self.height:.0f}" width="{self.width:.0f}" role="img" '
            f'aria-label="{escape(printable(label))}" font-size="{FONT_PX:g}">{"".join(self._parts)}</svg>'
        )

    def _add(self, tag: str, content: str = "", /, **attributes: float | str) -> None:
        if tip := attributes.pop("tip", ""):
            content += f"<title>{escape(printable(str(tip)))}</title>"
        written = " ".join(
            f'{name.replace("_", "-")}="{escape(value) if isinstance(value, str) else f"{round(value, 2):g}"}"'
            for name, value in attributes.items()
        )
        self._parts.append(f"<{tag} {written}>{content}</{tag}>")


def _em(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.78 if letter.isupper() else 0.57 if letter.isascii() else 0.7
