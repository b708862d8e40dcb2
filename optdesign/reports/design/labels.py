"""Placing labels on a drawing so that none covers another."""

from collections.abc import Iterable, Sequence

import numpy as np

from optdesign.physics.air import Array

_CELL_PX = 2
_TURNS = np.exp(2j * np.pi * np.arange(16) / 16)


class Labels:
    """Which parts of a drawing are taken: by labels and symbols, and by lines. Points are x + iy, in pixels."""

    def __init__(self, width: float, height: float) -> None:
        shape = int(height / _CELL_PX), int(width / _CELL_PX)
        self._solid = np.zeros(shape, dtype=bool)
        self._lines = np.zeros(shape, dtype=np.int32)

    def add_line(self, start: complex, end: complex, number: int) -> None:
        points: Array = np.linspace(start, end, int(abs(end - start)) + 2) / _CELL_PX
        for edge in (0, 0.7, -0.7, 0.7j, -0.7j):
            self._lines[(points + edge).imag.astype(int), (points + edge).real.astype(int)] = number + 1

    def take(self, centre: complex, size: complex) -> None:
        self._solid[self._cells(centre, size) or np.s_[:0]] = True

    def place(self, choices: Iterable[complex], size: complex, over: Sequence[int] = ()) -> complex | None:
        """Take the first of these centres at which a box is clear of everything but the lines numbered `over`."""
        allowed = {0, *(number + 1 for number in over)}
        for centre in choices:
            cells = self._cells(centre, size)
            if cells and not self._solid[cells].any() and allowed.issuperset(self._lines[cells].ravel().tolist()):
                self._solid[cells] = True
                return centre
        return None

    def _cells(self, centre: complex, size: complex) -> tuple[slice, slice] | None:
        low, high = (centre - size / 2) / _CELL_PX, (centre + size / 2) / _CELL_PX
        rows, columns = self._solid.shape
        if min(low.real, low.imag) < 0 or high.real >= columns or high.imag >= rows:
            return None
        return slice(int(low.imag), int(high.imag) + 1), slice(int(low.real), int(high.real) + 1)


def around(point: complex, size: complex, towards: complex, gap: float) -> list[complex]:
    """Centres for a box beside a point, those in the direction `towards` first."""
    turns = _TURNS[np.argsort(-(_TURNS * towards.conjugate()).real, kind="stable")]
    reach = (1.6 * turns.real).clip(-1, 1) * size.real + 1j * (1.6 * turns.imag).clip(-1, 1) * size.imag
    return (point + gap * turns + reach / 2).tolist()
