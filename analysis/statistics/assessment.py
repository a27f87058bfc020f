"""All that can be said of one series: its mean, and how far the interval can be trusted."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.statistics.checks import Normality, check_normality, find_outliers
from analysis.statistics.correlated import LEAST_READINGS, CorrelatedMean, correlated_mean
from analysis.statistics.series import as_series
from analysis.statistics.summary import Summary, summarize


@dataclass(frozen=True)
class Outlier:
    """`number` counts the readings from 1."""

    number: int
    value: float


@dataclass(frozen=True)
class Assessment:
    """Outliers stay in every figure. A test that the series is too short for is None."""

    summary: Summary
    outliers: tuple[Outlier, ...]
    normality: Normality | None
    correlated: CorrelatedMean | None

    @property
    def is_correlated(self) -> bool:
        """Whether neighbours are more alike than independent readings would be, at 5 %."""
        found = self.correlated
        return found is not None and found.lag1_correlation > 1.645 / math.sqrt(found.n)

    def to_json(self) -> dict[str, Any]:
        normality = self.normality
        return asdict(self.summary) | {
            "outliers": [asdict(outlier) for outlier in self.outliers],
            "normality": normality and asdict(normality) | {"plausible": normality.plausible},
            "correlated": self.correlated and asdict(self.correlated),
        }


def assess(
    values: ArrayLike, instrument_error_percent: float = 0.0, *, in_order: bool = True
) -> Assessment:
    """`in_order` says that the readings stand as they were taken; else correlation is unknown."""
    series = as_series(values, 2)
    timed = in_order and len(series) >= LEAST_READINGS
    return Assessment(
        summarize(series, instrument_error_percent),
        tuple(Outlier(at + 1, float(series[at])) for at in find_outliers(series)),
        check_normality(series) if len(series) > 2 and np.ptp(series) > 0 else None,
        correlated_mean(series, instrument_error_percent) if timed else None,
    )
