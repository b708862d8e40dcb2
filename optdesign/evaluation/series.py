"""A design priced on every reading of a log, to show the error of reducing the log to load levels."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.study.units import HOUR_S, KWH_J, YEAR_H

_DISTINCT_FLOWS = 20_000
"""Readings closer than this part of the peak are run as one, at their mean: far finer than any meter."""


@dataclass(frozen=True)
class FullSeries:
    energy_j: float
    """In year 1."""
    error: float
    """The energy on the load levels over this, less one."""

    def to_dict(self) -> dict[str, float]:
        return {"annual_kwh": self.energy_j / KWH_J, "reduction_error": self.error}


@lru_cache(maxsize=2)
def full_series(evaluation: Evaluation) -> FullSeries | None:
    """A cascade's levels are priced from their readings already."""
    series = evaluation.study.demand.series
    if series is None or not series.flows_m3_s.any() or evaluation.design.is_cascade:
        return None
    bins = np.ceil(series.flows_m3_s / series.flows_m3_s.max() * _DISTINCT_FLOWS).astype(int)
    seconds = np.bincount(bins, series.durations_s)
    air_m3 = np.bincount(bins, series.durations_s * series.flows_m3_s)[seconds > 0]
    seconds = seconds[seconds > 0]
    flows_m3_s = evaluation.plant.flows.at_pressure(air_m3 / seconds, evaluation.mean_header_pag)
    energy_j = float(np.average(evaluation.run_at(flows_m3_s).power_w, weights=seconds)) * YEAR_H * HOUR_S
    return FullSeries(energy_j, float(evaluation.yearly(evaluation.operation.power_w)[0]) / energy_j - 1)
