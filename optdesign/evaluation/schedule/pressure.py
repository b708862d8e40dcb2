"""The pressure budget."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.schedule.line import Line, Part
from optdesign.study.units import BAR_PA, Kind, quantity_text

_USUAL_PIPES_PA = 0.2 * BAR_PA
"""What a handbook's budget allows for the pipes."""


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
    has_pipes: bool
    has_filters: bool
    is_cascade: bool = False
    has_network: bool = True
    """False if no pipes are known between the header and that consumer, so that their drop is unallowed for."""

    @classmethod
    def of(cls, evaluation: Evaluation) -> "PressureBudget":
        pipework, treatment = evaluation.pipework, evaluation.treatment
        supplied_pag = pipework.at_consumers_pag(pipework.lowest_pressure_paa)
        margins_pa = supplied_pag - pipework.needed_pag
        worst = int(np.argmin(margins_pa))
        user = evaluation.study.demand.consumers[worst]
        return cls(
            evaluation.study.demand.name_of(user),
            user.pressure_pag,
            float(pipework.needed_pag[worst]) - user.pressure_pag,
            float(margins_pa[worst]),
            evaluation.header_pag - float(supplied_pag[worst]),
            treatment.filter_drop_pa,
            treatment.dryer_drop_pa,
            evaluation.design.set_pressure_pag,
            evaluation.cut_out_pag - evaluation.design.set_pressure_pag,
            bool(pipework.sizes),
            bool(treatment.filters),
            evaluation.design.is_cascade,
            bool(pipework.sizes or evaluation.study.demand.offtake_of(user)),
        )

    @property
    def switch_labels(self) -> tuple[str, str, str]:
        if self.is_cascade:
            return "Lowest cut-in", "Span of the cascade", "Highest cut-out"
        return "Cut-in", "Control band", "Cut-out"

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
        yield line(self.consumer, self.needed_pag, level, "The critical user")
        if self.local_receiver_pa:
            yield line("Pressure range of its local receiver", self.local_receiver_pa, step)
        yield line("Margin", self.margin_pa, step, "Its pressure is too low" if self.margin_pa < -1 else "")
        piped = "With fittings and elevation, at the flows that size them"
        yield line("Pipes", self.pipes_pa, step, piped if self.has_pipes else "Not counted: the study has no pipes")
        allowance = "An allowance: the design lists none" if self.filters_pa and not self.has_filters else ""
        yield line("Filters", self.filters_pa, step, allowance)
        if self.dryer_pa:
            yield line("Dryer", self.dryer_pa, step)
        cut_in, band, cut_out = self.switch_labels
        yield line(cut_in, self.cut_in_pag, level)
        yield line(band, self.band_pa, step)
        yield line(cut_out, self.cut_in_pag + self.band_pa, level)

    def warnings(self, units: str) -> Iterator[str]:
        if not self.has_network and -1 <= self.margin_pa < _USUAL_PIPES_PA:
            margin, usual = (
                quantity_text(pa, Kind.PRESSURE_DIFFERENCE, units, 2)
                for pa in (max(round(self.margin_pa), 0), _USUAL_PIPES_PA)
            )
            yield (
                f'No pipes are given, so no pressure drop is allowed for them. "{self.consumer}" has {margin} to '
                f"spare, and pipes usually take {usual}. Add them to [network], or include their drop in its pressure."
            )
