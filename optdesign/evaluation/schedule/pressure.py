"""The pressure budget, and the relief valve that caps it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.schedule.line import Line, Part
from optdesign.physics.handbook import RELIEF_MARGIN
from optdesign.study.units import BAR_PA, Kind, quantity_text

_RELIEF_HEADROOM = 1.1
"""A relief valve set closer than this to the working pressure is apt to weep."""


@dataclass(frozen=True)
class PressureBudget(Part):
    """From the consumer with the least to spare up to cut-out. The steps add up."""

    consumer: str
    needed_pag: float
    local_receiver_pa: float
    margin_pa: float
    pipes_pa: float
    filters_pa: float
    dryer_pa: float
    cut_in_pag: float
    band_pa: float

    @classmethod
    def of(cls, evaluation: Evaluation) -> "PressureBudget":
        pipework, treatment = evaluation.pipework, evaluation.treatment
        supplied_pag = pipework.at_consumers_pag(pipework.lowest_pressure_paa)
        margins_pa = supplied_pag - pipework.needed_pag
        worst = int(np.argmin(margins_pa))
        user = evaluation.study.demand.consumers[worst]
        return cls(
            user.name,
            user.pressure_pag,
            float(pipework.needed_pag[worst]) - user.pressure_pag,
            float(margins_pa[worst]),
            evaluation.header_pag - float(supplied_pag[worst]),
            treatment.filter_drop_pa,
            treatment.dryer_drop_pa,
            evaluation.design.set_pressure_pag,
            evaluation.band_pa,
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "consumer": self.consumer,
            "needed_barg": self.needed_pag / BAR_PA,
            "local_receiver_bar": self.local_receiver_pa / BAR_PA,
            "margin_bar": self.margin_pa / BAR_PA,
            "pipes_bar": self.pipes_pa / BAR_PA,
            "filters_bar": self.filters_pa / BAR_PA,
            "dryer_bar": self.dryer_pa / BAR_PA,
            "cut_in_barg": self.cut_in_pag / BAR_PA,
            "control_band_bar": self.band_pa / BAR_PA,
            "cut_out_barg": (self.cut_in_pag + self.band_pa) / BAR_PA,
        }

    def lines(self, units: str) -> Iterator[Line]:
        line = partial(Line, "Pressure budget")
        level, step = Kind.GAUGE_PRESSURE, Kind.PRESSURE_DIFFERENCE
        yield line(self.consumer, self.needed_pag, level, "The consumer with the least to spare")
        if self.local_receiver_pa:
            yield line("Swing of its receiver", self.local_receiver_pa, step)
        yield line("Margin", self.margin_pa, step, "It is short of pressure" if self.margin_pa < -1 else "")
        yield line("Pipes", self.pipes_pa, step, "With fittings and elevation, at the flows that size them")
        yield line("Filters", self.filters_pa, step)
        if self.dryer_pa:
            yield line("Dryer", self.dryer_pa, step)
        yield line("Cut-in", self.cut_in_pag, level)
        yield line("Control band", self.band_pa, step)
        yield line("Cut-out", self.cut_in_pag + self.band_pa, level)


@dataclass(frozen=True)
class ReliefValve(Part):
    flow_m3_s: float
    highest_setting_pag: float | None
    """The lowest rating of any vessel or pipe; `None` if no catalog row gives one."""
    weakest: str | None
    cut_out_pag: float

    @classmethod
    def of(cls, evaluation: Evaluation) -> "ReliefValve":
        ratings = [
            (getattr(item.equipment, "max_pressure_pag", math.inf), item.equipment.id)
            for item in evaluation.items
            if item.table != "compressors"
        ]
        ratings += [(size.max_pressure_pag, f"{size.material} pipe") for size in evaluation.pipework.sizes]
        rated = [rating for rating in ratings if math.isfinite(rating[0])]
        rating_pag, weakest = min(rated) if rated else (None, None)
        delivery_m3_s = sum(unit.capacity_m3_s for unit in evaluation.units)
        return cls(RELIEF_MARGIN * delivery_m3_s, rating_pag, weakest, evaluation.cut_out_pag)

    def to_json(self) -> dict[str, Any]:
        return {
            "flow_m3_min": self.flow_m3_s * 60,
            "highest_setting_barg": self.highest_setting_pag and self.highest_setting_pag / BAR_PA,
            "weakest": self.weakest,
        }

    def lines(self, units: str) -> Iterator[Line]:
        note = f"{RELIEF_MARGIN * 100:.0f} % of all the compressors, spares included"
        if self.highest_setting_pag is None:
            note += ". Set it at or below the lowest rating of any vessel or pipe"
        yield Line("Relief valve", "Least capacity", self.flow_m3_s, Kind.FLOW, note)
        if self.highest_setting_pag is not None:
            note = f"The rating of {self.weakest}. Go by the nameplates of what is bought"
            yield Line("Relief valve", "Highest setting", self.highest_setting_pag, Kind.GAUGE_PRESSURE, note)

    def warnings(self, units: str) -> Iterator[str]:
        setting_pag = self.highest_setting_pag or math.inf
        if setting_pag < _RELIEF_HEADROOM * self.cut_out_pag * (1 - 1e-9):
            rating, cut_out = (quantity_text(p, Kind.GAUGE_PRESSURE, units) for p in (setting_pag, self.cut_out_pag))
            yield (
                f"The relief valve must open by {rating}, the rating of {self.weakest}. That is not "
                f"{(_RELIEF_HEADROOM - 1) * 100:.0f} % above the cut-out of {cut_out}, so it may lift in service. "
                "Choose a higher rating."
            )
