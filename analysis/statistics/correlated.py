"""The mean of successive readings that are not independent, such as blows in a row."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.statistics.series import as_series
from analysis.statistics.summary import half_width, summarize

LEAST_READINGS = 10


@dataclass(frozen=True)
class CorrelatedMean:
    """`effective_n` independent readings would fix the mean as well as these `n` do."""

    n: int
    mean: float
    sem: float
    half_width: float
    lag1_correlation: float
    effective_n: float


def correlated_mean(values: ArrayLike, instrument_error_percent: float = 0.0) -> CorrelatedMean:
    """The interval from the series' slowest cosine components, which scatter as its mean does."""
    from scipy.fft import dct

    series = as_series(values, LEAST_READINGS)
    plain = summarize(series, instrument_error_percent)
    n = plain.n
    if plain.sd == 0:
        return CorrelatedMean(n, plain.mean, 0.0, plain.half_width, 0.0, n)
    scaled = (series - plain.mean) / plain.sd
    lag1 = float(scaled[1:] @ scaled[:-1]) / (n - 1)
    terms = 0.4 * n ** (2 / 3)
    if lag1 > 0:
        # Stay where the spectrum of a first-order process is within 10 % of its value at zero.
        terms = min(terms, 0.1 * n * (1 - lag1) / math.sqrt(lag1))
    degrees = max(3, int(terms))
    inflation = float(np.mean(dct(scaled, norm="ortho")[1 : degrees + 1] ** 2))
    sem = plain.sem * math.sqrt(inflation)
    width = half_width(sem, degrees, plain.instrument_sd)
    return CorrelatedMean(n, plain.mean, sem, width, lag1, n / max(inflation, 1.0))
