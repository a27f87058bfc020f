"""Checks of what a Student interval assumes. They report and never alter a series."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.statistics.series import as_series

_SIGNIFICANCE = 0.05
_SHAPIRO_MOST = 5000


@dataclass(frozen=True)
class Normality:
    test: str
    statistic: float
    p_value: float

    @property
    def plausible(self) -> bool:
        return self.p_value >= _SIGNIFICANCE


def check_normality(values: ArrayLike) -> Normality:
    """Shapiro-Wilk, or D'Agostino-Pearson for more readings than its p-value is good for."""
    from scipy import stats

    series = as_series(values, 3)
    if np.ptp(series) == 0:
        raise InputError("all readings are equal, so their distribution cannot be tested")
    scaled = (series - np.median(series)) / np.ptp(series)
    if len(series) <= _SHAPIRO_MOST:
        shapiro = stats.shapiro(scaled)
        return Normality("Shapiro-Wilk", float(shapiro.statistic), float(shapiro.pvalue))
    moments = stats.normaltest(scaled)
    return Normality("D'Agostino-Pearson", float(moments.statistic), float(moments.pvalue))


def find_outliers(values: ArrayLike) -> tuple[int, ...]:
    """Ascending positions, from 0, of the outliers by Rosner's generalised ESD test at 5 %.

    It looks for up to a tenth of the readings at once, so outliers do not hide each other.
    """
    from scipy.special import stdtrit

    series = as_series(values, 0)
    if len(series) < 3:
        return ()
    order = np.argsort(series, kind="stable")
    ranked = series[order] - np.median(series)
    # Summed outwards from the middle, so a huge outlier leaves no rounding in the rest.
    middle = len(series) // 2
    sums, squares = (
        np.concatenate([-np.cumsum(p[:middle][::-1])[::-1], [0.0], np.cumsum(p[middle:])])
        for p in (ranked, ranked**2)
    )
    sizes = len(series) - np.arange(max(1, len(series) // 10))
    t = stdtrit(sizes - 2.0, _SIGNIFICANCE / (2 * sizes))
    limits = (sizes - 1) * np.abs(t) / np.sqrt((sizes - 2 + t**2) * sizes)

    low, high = 0, len(series)
    kept = (low, high)
    for size, limit in zip(sizes.tolist(), limits.tolist(), strict=True):
        mean = (sums[high] - sums[low]) / size
        variance = (squares[high] - squares[low] - size * mean**2) / (size - 1)
        if variance <= 0 or ranked[low] == ranked[high - 1]:
            break
        below, above = mean - ranked[low], ranked[high - 1] - mean
        low, high = (low + 1, high) if below > above else (low, high - 1)
        if max(below, above) > limit * math.sqrt(variance):
            kept = (low, high)
    return tuple(sorted([*order[: kept[0]].tolist(), *order[kept[1] :].tolist()]))
