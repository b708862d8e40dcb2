"""Uncertain inputs: their ranges, samples of them, and each one's share in the variance of an outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optdesign.inputs.findings import Findings
from optdesign.inputs.studies.keys import key_spec
from optdesign.inputs.text.values import Basis, read_value
from optdesign.physics.air import Array
from optdesign.study.repricing import factors_in_use
from optdesign.study.study import Study
from optdesign.study.units import Kind, in_unit, quantity_text, shown_unit

_RESAMPLES = 100
PRICE_DOUBT = 0.3


@dataclass(frozen=True)
class Range:
    """In SI. Every value is as likely as any other, or with `likeliest` the distribution is triangular."""

    key: str
    kind: Kind
    low: float
    high: float
    likeliest: float | None = None
    assumed: bool = False

    def values(self, shares: Array) -> Array:
        """The values below which these shares of the samples fall.

        >>> Range("", Kind.COUNT, 10, 12).values(np.array([0.3, 0.4, 0.7])).tolist()
        [10.0, 11.0, 12.0]
        """
        from scipy.stats import triang

        # Each whole number stands for the half step on either side of it.
        half = 0.5 * (self.kind is Kind.COUNT)
        start, width = self.low - half, self.high - self.low + 2 * half
        if self.likeliest is not None and width:
            shares = triang.ppf(shares, (self.likeliest - start) / width)
        values = start + width * shares
        return np.clip(np.round(values) if half else values, self.low, self.high)

    def override(self, value: float) -> str:
        """A value as it would be typed, with no doubt about its decimal mark."""
        unit = shown_unit(self.kind)
        return f"{in_unit(value, self.kind, unit):.12g} {unit}".strip()

    def text(self, value: float, units: str) -> str:
        return quantity_text(value, self.kind, units, 4)


def stated_ranges(study: Study) -> list[Range]:
    """`[uncertainty]`, which `load_study` has checked."""
    economics = study.economics
    basis = Basis.of(study.site, economics.currency, economics.exchange_rates)

    def read(key: str, written: Any) -> tuple[Kind, float]:
        _, quantity = read_value(written, key_spec(key), basis)
        assert quantity
        return quantity.kind, quantity.value * basis.exchange_rate(quantity.currency, key, Findings())

    ranges = []
    for key, written in study.uncertainty.items():
        kinds, (low, *middle, high) = zip(*(read(key, end) for end in written), strict=True)
        ranges.append(Range(key, kinds[0], low, high, *middle))
    return ranges


def assumed_ranges(study: Study) -> list[Range]:
    """For a study that states none: triangles that peak at its own values."""
    economics, demand = study.economics, study.demand
    spans = (
        ("economics.electricity_price", economics.electricity_price_per_j, 0.7, 1.3),
        ("economics.discount_rate", economics.discount_rate, 0.75, 1.25),
        ("demand.scale", demand.scale, 0.85, 1.15),
        ("demand.leakage", demand.leakage, 0.5, 2.0),
    )
    return [_about(key, value, low, high) for key, value, low, high in spans if value]


def assumed_price_ranges(study: Study) -> list[Range]:
    """For the indicative prices in use that the study gives no range. `compressors` covers variable speed too."""
    return [
        _about(f"prices.{key}", getattr(study.prices, key), 1 - PRICE_DOUBT, 1 + PRICE_DOUBT)
        for key in factors_in_use(study)
        if key != "vsd" and f"prices.{key}" not in study.uncertainty
    ]


def _about(key: str, value: float, low: float, high: float) -> Range:
    spec = key_spec(key)
    return Range(key, spec.kind, low * value, min(high * value, spec.at_most or np.inf), value, assumed=True)


def sobol_samples(ranges: Sequence[Range], count: int, seed: int) -> Array:
    """`[sample, matrix, key]`, for the first power of two from `count` up.

    The matrices are Saltelli's: A, B, and for each key A with that key's values from B. A alone is a plain sample.
    """
    from scipy.stats import qmc

    size = len(ranges)
    shares = qmc.Sobol(2 * size, rng=seed).random_base2((count - 1).bit_length())
    a, b = (
        np.column_stack([each.values(column) for each, column in zip(ranges, half.T, strict=True)])
        for half in (shares[:, :size], shares[:, size:])
    )
    return np.stack([a, b, *(np.where(np.arange(size) == key, b, a) for key in range(size))], axis=1)


def sobol_indices(outcomes: Array, seed: int) -> Array:
    """From `outcomes[sample, matrix]`: each key's first-order index, its total index, and the margin of that total.

    The margin is half of a 95 % bootstrap interval, which is cautious for samples as even as Sobol's.
    """
    count, size = len(outcomes), outcomes.shape[1] - 2
    if np.ptp(outcomes) <= 1e-12 * np.abs(outcomes).max():
        return np.zeros((3, size))
    redrawn = np.random.default_rng(seed).integers(count, size=(_RESAMPLES, count))
    totals = [_estimate(outcomes[rows])[1] for rows in redrawn]
    margin = np.ptp(np.percentile(totals, [2.5, 97.5], axis=0), axis=0) / 2
    # Sampling error may carry an estimate just outside what is possible.
    return np.array([*np.clip(_estimate(outcomes), 0, 1), margin])


def _estimate(outcomes: Array) -> Array:
    from scipy import stats

    a, b, *mixed = outcomes.T.copy()
    # scipy fails on one key and one outcome, so the outcome is given twice.
    twice = {"f_A": np.array([a, a]), "f_B": np.array([b, b]), "f_AB": np.stack([mixed, mixed], axis=1)}
    with np.errstate(invalid="ignore", divide="ignore"):
        found = stats.sobol_indices(func=twice, n=len(a))
    return np.array([np.reshape(each, (2, -1))[0] for each in (found.first_order, found.total_order)])
