"""Turning what a user gives into a checked series of readings."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.records import Floats

MAX_READINGS = 10_000_000
_LARGEST = 1e140  # squares of larger numbers cannot be summed


def as_series(values: ArrayLike, least: int, what: str = "reading") -> Floats:
    """One column of at least `least` finite numbers."""
    try:
        series = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"every {what} must be a number: {error}") from error
    if series.ndim != 1:
        raise InputError(f"the {what}s must form one column, not an array of shape {series.shape}")
    if len(series) < least:
        raise InputError(f"too few {what}s: at least {least} needed, {len(series)} given")
    bad = np.flatnonzero(~(np.abs(series) < _LARGEST))
    if len(bad):
        raise InputError(
            f"{what} {bad[0] + 1} is {series[bad[0]]:g}, which is not a usable finite number "
            f"({len(bad)} such in all); correct or remove it"
        )
    return series


def expand_counts(values: ArrayLike, counts: ArrayLike) -> Floats:
    """The single readings behind a table of value x count."""
    readings = as_series(values, 1)
    repeats = as_series(counts, 1, "count")
    if len(readings) != len(repeats):
        raise InputError(f"there are {len(readings)} values but {len(repeats)} counts")
    bad = np.flatnonzero((repeats < 0) | (repeats != np.round(repeats)))
    if len(bad):
        raise InputError(
            f"count {bad[0] + 1} is {repeats[bad[0]]:g}; a count is a whole number, zero or more"
        )
    if repeats.sum() > MAX_READINGS:
        raise InputError(
            f"the counts add up to {repeats.sum():.3g} readings, over the limit of "
            f"{MAX_READINGS:,}; check that this column holds the counts"
        )
    return np.repeat(readings, repeats.astype(np.int64))
