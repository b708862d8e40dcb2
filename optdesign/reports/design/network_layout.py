"""Where to draw each node."""

from collections.abc import Sequence

import numpy as np

from optdesign.physics.air import Array

_WORK = 6e6
"""Pairs of nodes times rounds, which keeps a large network to a fraction of a second."""


def positions(count: int, links: Sequence[tuple[int, int]], source: int, surveyed: Array | None) -> Array:
    """Each node as x + iy. `surveyed` has NaN for the nodes without coordinates."""
    if surveyed is None:
        hops = _hops(count, links)
        return _turned(_relaxed(_spread(hops), hops, np.zeros(count, dtype=bool)), links, source)
    known = ~np.isnan(surveyed)
    spans = [abs(surveyed[a] - surveyed[b]) for a, b in links if known[a] and known[b] and surveyed[a] != surveyed[b]]
    step = float(np.median(spans)) if spans else float(np.abs(surveyed[known] - surveyed[known][0]).max())
    places = surveyed / step
    if not known.all():
        hops = _hops(count, links)
        nearest = np.flatnonzero(known)[hops[:, known].argmin(axis=1)]
        places = _relaxed(places[nearest] + ~known * _jitter(count), hops, known)
    # Nodes above one another, such as the ends of a drop, are drawn a little apart.
    seen: dict[complex, int] = {}
    for node, place in enumerate(places.tolist()):
        seen[place] = seen.get(place, -1) + 1
        places[node] += seen[place] * (0.25 - 0.25j)
    return places


def _hops(count: int, links: Sequence[tuple[int, int]]) -> Array:
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for start, end in links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    hops = np.empty((count, count))
    for origin in range(count):
        found, queue = {origin: 0}, [origin]
        for node in queue:
            for other in neighbours[node]:
                if other not in found:
                    found[other] = found[node] + 1
                    queue.append(other)
        hops[origin, list(found)] = list(found.values())
    return hops


def _spread(hops: Array) -> Array:
    """Classical scaling: the plane that best keeps the distances."""
    squares = hops**2
    centred = squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares
    values, vectors = np.linalg.eigh(centred / 2)
    second, first = (vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))).T
    return first + 1j * second + 0.3 * _jitter(len(hops))


def _jitter(count: int) -> Array:
    return 0.3 * np.exp(2.4j * np.arange(count))


def _relaxed(places: Array, hops: Array, pinned: Array) -> Array:
    """Stress majorisation: each node moves to where the others, the near ones most, would have it."""
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    pulls, totals = weights * hops, weights.sum(axis=1)
    for _ in range(int(np.clip(_WORK / hops.size, 15, 200))):
        apart = places[:, None] - places
        wanted = (weights @ places + (pulls * apart / (np.abs(apart) + 1e-9)).sum(axis=1)) / totals
        places = np.where(pinned, places, 0.2 * places + 0.8 * wanted)
    return places


def _turned(places: Array, links: Sequence[tuple[int, int]], source: int) -> Array:
    """A grid lies square to the page, and anything else lengthwise, with the source on the left."""
    places = places - places.mean()
    runs = np.array([places[end] - places[start] for start, end in links])
    squareness, length = np.mean(np.exp(4j * np.angle(runs))), np.mean(places**2)
    if abs(squareness) > 0.8:
        places = places * np.exp(-0.25j * np.angle(squareness))
        places = places * (1j if np.ptp(places.imag) > 1.05 * np.ptp(places.real) else 1)
    elif abs(length) > 0.15 * np.mean(np.abs(places) ** 2):
        places = places * np.exp(-0.5j * np.angle(length))
    else:
        places = places * np.exp(-1j * np.angle(places[source]))
    return -places if places[source].real > 0 else places
