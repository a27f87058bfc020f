"""Clock times and dates as seconds."""

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.readers.cells import CLOCK, DATE
from analysis.records import Floats

_DAY_S = 86400.0


def elapsed_s(cells: "pd.Series[str]") -> Floats:
    """Seconds since the first stamp, and NaN where a cell holds none."""
    if cells.head(5).str.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d").all():
        moments = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True)
        if moments.notna().all():
            return (moments - moments.iloc[0]).dt.total_seconds().to_numpy(dtype=float)
    parts = cells.str.strip().str.extract(f"^(?:{CLOCK.pattern}|(?P<day>{DATE}))$")
    dates = parts["date"].fillna(parts["day"])
    first, second, third = (
        parts[name].astype(float).to_numpy() for name in ("first", "second", "third")
    )
    fraction = ("0." + parts["fraction"].fillna("0")).astype(float).to_numpy()
    half = parts["half"].fillna("").str.lower().to_numpy()
    first = np.where(half == "", first, first % 12 + 12 * (half == "pm"))
    # Two fields are hours and minutes, unless a fraction shows them to be minutes and seconds.
    if np.isnan(third).all() and parts["fraction"].notna().any():
        whole_s, period_s = first * 60 + second, 3600.0
    else:
        whole_s, period_s = first * 3600 + second * 60 + np.nan_to_num(third), _DAY_S
    if dates.notna().any():
        whole_s = np.nan_to_num(whole_s) + _days(dates) * _DAY_S
    known = np.flatnonzero(~np.isnan(whole_s))
    if not len(known):
        return whole_s
    if dates.isna().all():
        wraps = np.diff(whole_s[known], prepend=whole_s[known[0]]) < -period_s / 2
        whole_s[known] += np.cumsum(wraps) * period_s
    return np.asarray((whole_s - whole_s[known[0]]) + (fraction - fraction[known[0]]))


def _days(dates: "pd.Series[str]") -> Floats:
    """Of the possible orders of day and month, the one that keeps the record shortest."""
    uniform = dates.str.replace(r"[/. ]", "-", regex=True)
    readings: list[Floats] = []
    for pattern in ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%b-%Y", "%d-%m-%y", "%m-%d-%y"):
        days = pd.to_datetime(uniform, format=pattern, errors="coerce")
        if days.notna().sum() == dates.notna().sum():
            readings.append(np.asarray((days - days.min()).dt.days, dtype=float))
    if not readings:
        raise InputError(f"the dates from {dates.dropna().iloc[0]!r} on are not all valid dates")
    return min(readings, key=lambda days: float(np.nanmax(days)))
