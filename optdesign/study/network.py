"""The layout of the pipes."""

from dataclasses import dataclass, field

from optdesign.study.fields import declare
from optdesign.study.units import Kind

_UNLISTED_FITTINGS_FACTOR = 1.5


@dataclass(frozen=True, kw_only=True)
class Pipe:
    id: str
    from_node: str
    to_node: str
    length_m: float
    material: str
    fittings_diameters: float | None = None
    """The listed fittings' equivalent length, in diameters."""
    stated_equivalent_length_m: float | None = None
    group: str | None = None
    size: str | None = None
    """A size that the study fixes."""
    max_velocity_m_s: float | None = None

    def equivalent_length_m(self, diameter_m: float) -> float:
        if self.stated_equivalent_length_m is not None:
            return self.stated_equivalent_length_m
        if self.fittings_diameters is not None:
            return self.length_m + self.fittings_diameters * diameter_m
        return self.length_m * _UNLISTED_FITTINGS_FACTOR


@dataclass(frozen=True, kw_only=True)
class Node:
    id: str = declare("id", Kind.TEXT, "The name that pipes and consumers use")
    elevation_m: float = declare(
        "elevation", Kind.LENGTH, "Height above a common reference level", 0.0, at_least=-5000, at_most=6000
    )
    x_m: float | None = declare("x", Kind.LENGTH, "Position on the drawing", None)
    y_m: float | None = declare("y", Kind.LENGTH, "Position on the drawing", None)


@dataclass(frozen=True, kw_only=True)
class Network:
    """`[network]`. `nodes` holds every node that a pipe touches, and all are joined to the source."""

    source: str = declare("source", Kind.TEXT, "The node of the station's header", label="Supply node")
    pipes: tuple[Pipe, ...] = declare("pipes", Kind.TABLE, "The pipe runs")
    nodes: tuple[Node, ...] = declare("nodes", Kind.TABLE, "Elevations and positions", ())
    material: str | None = declare(
        "material", Kind.TEXT, "Material of the pipes that have none of their own", None, label="Pipe material"
    )
    loops: str = declare(
        "loops",
        Kind.TEXT,
        'With "uniform" the ungrouped pipes of one looped block share a size; "free" sizes each alone',
        "uniform",
        choices=("uniform", "free"),
        label="Sizing of ring mains",
    )
    shut_off: tuple[Pipe, ...] = field(default=(), repr=False)
    """Closed, or cut off by a closed pipe. They are not among `pipes`, but a design may still name them."""
