"""A scale and a standing load that bring the model's power to the meters', and how well they foretell other days."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.physics.air import Array
from optdesign.study.log import Windows
from optdesign.study.study import Calibration
from optdesign.study.units import DAY_S, HOUR_S, YEAR_H

_LEAST_SPREAD = 0.05
"""A load that varies less cannot tell a scale from a standing load."""
_LEAST_SCALE = 0.5
"""Below this the standing load would be explaining what the model should."""
_FEWEST_DAYS, _MOST_FOLDS = 3, 14


@dataclass(frozen=True)
class Fit:
    """Hourly means of the metered hours, since the model knows the mean of a load cycle and not its phase."""

    hours: Array
    day: Array
    flow_m3_s: Array
    on: Array
    """The share of the hour in which the plant is on."""
    compressors_w: Array
    dryers_w: Array
    """As modelled, and only if the meter sees them."""
    metered_w: Array

    @classmethod
    def of(cls, existing: Evaluation) -> "Fit | None":
        series = existing.study.demand.series
        if series is None or series.metered_w is None or not (is_metered := np.isfinite(series.metered_w)).any():
            return None
        model = Evaluation(replace(existing.study, calibration=None), existing.design)
        run, hourly = (
            model.run_through(series),
            Windows(series.starts_s[is_metered], series.durations_s[is_metered], HOUR_S),
        )
        parts = series.flows_m3_s, series.flows_m3_s > 0, run.compressors_w, run.dryers_w * series.meters_dryers
        means = (hourly.mean(each[is_metered]) for each in (*parts, series.metered_w))
        return cls(hourly.durations_s / HOUR_S, hourly.starts_s // DAY_S, *means)

    @cached_property
    def calibration(self) -> Calibration:
        metered_j, model_j = (self._mean(each) * YEAR_H * HOUR_S for each in (self.metered_w, self.model_w))
        return Calibration(*self._fitted(np.ones(len(self.hours), dtype=bool)), metered_j, model_j)

    @property
    def model_w(self) -> Array:
        return self.compressors_w + self.dryers_w

    @property
    def calibrated_w(self) -> Array:
        return self._power_w(self.calibration.scale, self.calibration.standing_w)

    @property
    def error(self) -> float:
        """Of the calibrated model, on the hours that it was fitted to."""
        return self._error(self.calibrated_w)

    @cached_property
    def held_out_errors(self) -> tuple[float, float] | None:
        """Of the calibrated model and of a straight line of power on flow, each day foretold from the other days."""
        days, day = np.unique(self.day, return_inverse=True)
        if len(days) < _FEWEST_DAYS:
            return None
        foretold_w, line = np.zeros((2, len(self.hours))), np.c_[self.flow_m3_s, self.on]
        for fold in range(min(len(days), _MOST_FOLDS)):
            is_out = day % _MOST_FOLDS == fold
            weights = np.sqrt(self.hours * ~is_out)
            slopes = np.linalg.lstsq(line * weights[:, None], self.metered_w * weights, rcond=None)[0]
            foretold_w[:, is_out] = self._power_w(*self._fitted(~is_out))[is_out], line[is_out] @ slopes
        return self._error(foretold_w[0]), self._error(foretold_w[1])

    def _power_w(self, scale: float, standing_w: float) -> Array:
        return scale * self.compressors_w + standing_w * self.on + self.dryers_w

    def _fitted(self, is_used: Array) -> tuple[float, float]:
        """By least squares, and then scaled so that the total is the meters'."""
        weights, terms = self.hours * is_used, np.c_[self.compressors_w, self.on]
        target_w, totals = self.metered_w - self.dryers_w, weights @ terms
        if totals[0] <= 0 or weights @ target_w <= 0:
            return 1.0, 0.0
        mean_w, factors = totals[0] / totals[1], np.array([1.0, 0.0])
        if weights @ (self.compressors_w - mean_w * self.on) ** 2 > (_LEAST_SPREAD * mean_w) ** 2 * weights.sum():
            from scipy.optimize import nnls

            found = nnls(terms * np.sqrt(weights)[:, None], target_w * np.sqrt(weights))[0]
            factors = found if found[0] >= _LEAST_SCALE else factors
        scale, standing_w = factors * (weights @ target_w) / (factors @ totals)
        return float(scale), float(standing_w)

    def _mean(self, values: Array) -> float:
        return float(np.average(values, weights=self.hours))

    def _error(self, foretold_w: Array) -> float:
        """The root mean square error over the mean, which ASHRAE Guideline 14 calls CV(RMSE)."""
        return self._mean((foretold_w - self.metered_w) ** 2) ** 0.5 / (self._mean(self.metered_w) or 1.0)
