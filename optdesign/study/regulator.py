"""A pressure regulator, or a pressure/flow controller."""

from dataclasses import dataclass, fields

from optdesign.physics.dryer import vessel_capacity_factor
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Equipment
from optdesign.study.fields import declare
from optdesign.study.units import Kind

FLOW_CONTROLLER = "flow controller"
BAND_PA = 1e-5
"""It holds its outlet steady."""


@dataclass(frozen=True, kw_only=True)
class RegulatedSource(Compressor):
    """A regulator as its zone sees it: a source that follows any load up to its capacity, and takes no power."""


@dataclass(frozen=True, kw_only=True)
class Regulator(Equipment):
    kind: str = declare(
        "kind",
        Kind.TEXT,
        "Only a flow controller may carry all the air of a plant",
        "regulator",
        choices=("regulator", FLOW_CONTROLLER),
    )
    capacity_m3_s: float = declare("capacity", Kind.FLOW, "Rated at an inlet of 100 psig", above=0)
    drop_pa: float = declare(
        "pressure drop", Kind.PRESSURE_DIFFERENCE, "The least that it needs at that flow", at_least=0, at_most=5e5
    )
    max_pressure_pag: float = declare("max pressure", Kind.GAUGE_PRESSURE, "The highest at its inlet", above=0)

    def as_source(self, inlet_pag: float, ambient_paa: float) -> RegulatedSource:
        highest_pag = max(inlet_pag - self.drop_pa, 0.0) + BAND_PA
        return RegulatedSource(
            **{each.name: getattr(self, each.name) for each in fields(Equipment)},
            kind=self.kind,
            control="vsd",
            capacity_m3_s=self.capacity_m3_s * float(vessel_capacity_factor(inlet_pag + ambient_paa)),
            pressure_pag=highest_pag,
            power_w=0.0,
            min_flow_m3_s=0.0,
            min_flow_power_w=0.0,
            oil_free=True,
        )
