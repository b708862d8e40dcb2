"""Whether desiccant beds are wide and deep enough, and what must stand round them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.schedule.line import Line, Part
from optdesign.evaluation.treatment import dryer_inlet_k
from optdesign.physics.dryer import MAX_BED_VELOCITY_M_S, MIN_BED_CONTACT_S
from optdesign.physics.pipe import velocity_m_s
from optdesign.study.units import Kind, quantity_text

_GUARDS = {"coalescing": "a coalescing filter before it", "dust": "a dust filter after it"}


@dataclass(frozen=True)
class Bed:
    """One tower, at the design flow, at cut-in and on the hottest day. `None` is for want of its size."""

    dryer: str
    flow_m3_s: float
    velocity_m_s: float | None
    contact_s: float | None

    @property
    def too_fast(self) -> bool:
        return (self.velocity_m_s or 0.0) > MAX_BED_VELOCITY_M_S

    @property
    def too_brief(self) -> bool:
        return (self.contact_s or math.inf) < MIN_BED_CONTACT_S

    @property
    def ok(self) -> bool | None:
        if self.too_fast or self.too_brief:
            return False
        return None if self.contact_s is None else True


@dataclass(frozen=True)
class Beds(Part):
    each: tuple[Bed, ...]
    missing_filters: tuple[str, ...]

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Beds":
        study, treatment, each = evaluation.study, evaluation.treatment, []
        inlet = evaluation.design.set_pressure_pag + study.site.pressure_paa, dryer_inlet_k(study)
        for dryer in (dryer for dryer, _ in treatment.dryers if dryer.is_desiccant):
            share = dryer.capacity_m3_s / treatment.rated_m3_s
            flow_m3_s = share * (evaluation.design_m3_s + evaluation.purge_m3_s)
            speed_m_s = contact_s = None
            if dryer.bed_diameter_m:
                speed_m_s = velocity_m_s(flow_m3_s * study.site.density_kg_m3, dryer.bed_diameter_m, *inlet)
            if dryer.bed_depth_m and speed_m_s:
                contact_s = dryer.bed_depth_m / speed_m_s
            each.append(Bed(dryer.id, flow_m3_s, speed_m_s, contact_s))
        fitted = {item.kind for item, _ in treatment.filters}
        return cls(tuple(each), tuple(kind for kind in _GUARDS if each and kind not in fitted))

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {"dryer": bed.dryer, "velocity_m_s": bed.velocity_m_s, "contact_s": bed.contact_s, "ok": bed.ok}
            for bed in self.each
        ]

    def lines(self, units: str) -> Iterator[Line]:
        fastest, briefest = _limits(units)
        for bed in self.each:
            line = partial(Line, f"Desiccant bed of {bed.dryer}")
            note = f"Fit {', '.join(_GUARDS.values())}, and a bypass"
            if bed.ok is None:
                note += ". Give its bed diameter and bed depth in the catalog to have them checked"
            yield line("Inlet flow", bed.flow_m3_s, Kind.FLOW, note)
            if bed.velocity_m_s is not None:
                yield line("Velocity", bed.velocity_m_s, Kind.VELOCITY, f"At most {fastest}")
            if bed.contact_s is not None:
                yield line("Contact time", bed.contact_s, Kind.TIME, f"At least {briefest}")

    def warnings(self, units: str) -> Iterator[str]:
        fastest, briefest = _limits(units)
        for bed in self.each:
            if bed.ok is None:
                unchecked = "contact time is" if bed.velocity_m_s is not None else "velocity and contact time are"
                yield (
                    f'The size of the desiccant bed of "{bed.dryer}" is unknown, so its {unchecked} not checked. '
                    'Enter "bed diameter" and "bed depth" in the catalog.'
                )
            if bed.too_fast:
                speed = quantity_text(bed.velocity_m_s or 0.0, Kind.VELOCITY, units)
                yield (
                    f'Air crosses the bed of "{bed.dryer}" at {speed}; above {fastest} it grinds the desiccant. '
                    "Choose a dryer with wider towers."
                )
            if bed.too_brief:
                contact = quantity_text(bed.contact_s or 0.0, Kind.TIME, units)
                yield (
                    f'Air stays in the bed of "{bed.dryer}" for {contact}; under {briefest} it may not reach its '
                    "dew point. Choose a dryer with more desiccant."
                )
        if self.missing_filters:
            missing = " and ".join(_GUARDS[kind] for kind in self.missing_filters)
            yield (
                f"A desiccant dryer needs {missing}, which this design does not list. Unless the dryer's price "
                "covers that, set air.quality to have filters chosen and priced."
            )


def _limits(units: str) -> tuple[str, str]:
    return (
        quantity_text(MAX_BED_VELOCITY_M_S, Kind.VELOCITY, units),
        quantity_text(MIN_BED_CONTACT_S, Kind.TIME, units),
    )
