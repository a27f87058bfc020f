"""The mean of independent readings and its interval."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.statistics.series import as_series

_NORMAL_95 = 1.96
_MOST_REPEATS = 10**9


@dataclass(frozen=True)
class Summary:
    """`half_width` joins the scatter (`sem`) and the instrument's error (`instrument_sd`)."""

    n: int
    mean: float
    sd: float
    sem: float
    half_width: float
    instrument_sd: float = 0.0


def student_t(degrees_of_freedom: float) -> float:
    """The factor from a standard error to a two-sided 95 % half-width."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, 0.975))


def half_width(sem: float, degrees_of_freedom: float, instrument_sd: float) -> float:
    return math.hypot(student_t(degrees_of_freedom) * sem, _NORMAL_95 * instrument_sd)


def summarize(values: ArrayLike, instrument_error_percent: float = 0.0) -> Summary:
    """Mean and interval. The instrument's limit of error counts as three standard deviations."""
    series = as_series(values, 2)
    if not 0 <= instrument_error_percent <= 100:
        raise InputError(
            f"the instrument error must be from 0 to 100 %, not {instrument_error_percent:g}"
        )
    n = len(series)
    # The second pass removes the first one's rounding: equal readings get no scatter.
    mean = float(series.mean())
    mean += float(np.mean(series - mean))
    sd = math.sqrt(float(np.sum((series - mean) ** 2)) / (n - 1))
    sem = sd / math.sqrt(n)
    instrument_sd = abs(mean) * instrument_error_percent / 100 / 3
    return Summary(n, mean, sd, sem, half_width(sem, n - 1, instrument_sd), instrument_sd)


def repeats_needed(pilot: Summary, precision_percent: float) -> int:
    """The fewest readings whose half-width is within this share of the mean, at the same sd."""
    if not 0 < precision_percent < math.inf:
        raise InputError(f"the precision must be above 0 %, not {precision_percent:g}")
    if pilot.mean == 0:
        raise InputError("the mean is zero, so a precision in percent of it has no meaning")
    target = abs(pilot.mean) * precision_percent / 100

    def enough(n: int) -> bool:
        return half_width(pilot.sd / math.sqrt(n), n - 1, pilot.instrument_sd) <= target

    if not enough(_MOST_REPEATS):
        floor_percent = 100 * _NORMAL_95 * pilot.instrument_sd / abs(pilot.mean)
        cause = (
            f"the instrument error alone gives {floor_percent:.3g} %"
            if floor_percent >= precision_percent
            else "the scatter is too large"
        )
        raise InputError(f"no number of repeats reaches {precision_percent:g} %: {cause}")
    return bisect_left(range(_MOST_REPEATS), True, lo=2, key=enough)
