"""Decides whether time stamps are evenly spaced, allowing for how they were rounded."""

import re
from dataclasses import dataclass

import numpy as np

from analysis.readers.units import seconds_per
from analysis.records import Channel, Floats
from analysis.streams import Signal, Values, with_values

_TIME_NAME = re.compile(
    r"(?:(?:elapsed|rel(?:ative|\.)?|abs(?:olute)?|test|date)[ _]?)?"
    r"(?:t|time(?:stamp)?s?|seconds?|millis|micros|elapsed|(?:mess|uhr|lauf)?zeit(?:stempel)?"
    r"|час|время|temps|tiempo|tempo|czas|čas|时间)(?![^\W\d_])",
    re.IGNORECASE,
)
_SLACK_STEPS = 0.01
_EPOCH_S = 1e8
_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class TimeBase:
    dt_s: float | None = None
    start_s: float = 0.0
    uneven_times_s: Floats | None = None

    def channel(
        self, name: str, values: Floats, unit: str | None = None, group: str | None = None
    ) -> Channel:
        times_s = None if self.uneven_times_s is None else self.uneven_times_s[: len(values)]
        return Channel(name, values, unit, group, self.dt_s, self.start_s, times_s)

    def signal(self, name: str, values: Values, unit: str | None, group: str | None) -> Signal:
        stand_in = np.broadcast_to(np.nan, len(values))
        return with_values(self.channel(name, stand_in, unit, group), values)


def is_time_name(name: str) -> bool:
    return _TIME_NAME.match(name) is not None


def time_qualifier(name: str) -> str:
    """What a name says beyond "time", a number and a unit: "of contact", but not "2 ms"."""
    words = re.findall(r"[^\W\d_]+", _TIME_NAME.sub("", name, count=1))
    return " ".join(word for word in words if not seconds_per(word))


def rises(values: Floats) -> bool:
    """Whether the values could be times: they grow and never fall."""
    known = values[~np.isnan(values)] if np.isnan(values).any() else values
    return len(known) > 1 and bool(known[-1] > known[0] and (known[1:] >= known[:-1]).all())


def time_base(times: Floats, seconds_per_unit: float, notes: list[str]) -> TimeBase:
    """`times` never fall. A missing one is NaN and is put between its neighbours."""
    if even := _plainly_even(times, seconds_per_unit):
        return even
    rows = np.arange(len(times), dtype=float)
    known = np.isfinite(times)
    if not known.all():
        notes.append(f"{np.count_nonzero(~known)} missing time stamp(s) were interpolated")
        rows, times = rows[known], times[known]
    if len(times) < 2 or times[-1] <= times[0]:
        return TimeBase()
    origin = float(times[0]) if times[0] * seconds_per_unit > _EPOCH_S else 0.0
    step = float(times[-1] - times[0]) / float(rows[-1] - rows[0])
    start = float(times[0]) - step * float(rows[0])
    error = rows * step
    error += start
    error -= times
    worst = float(np.abs(error, out=error).max())
    if worst <= _SLACK_STEPS * step or _is_rounding(times, rows, error, step):
        if worst > step / 2:
            notes.append(
                "the time stamps are rounded more coarsely than the sampling interval, which was "
                "taken from their whole span; give --rate if you know it"
            )
        return TimeBase(step * seconds_per_unit, (start - origin) * seconds_per_unit)
    notes.append("the samples are unevenly spaced in time")
    filled = times if known.all() else np.interp(np.arange(len(known)), rows, times)
    times_s = (filled - origin) * seconds_per_unit
    return TimeBase(None, float(times_s[0]), times_s)


def _plainly_even(times: Floats, seconds_per_unit: float) -> TimeBase | None:
    """The usual case, checked in blocks that stay in the processor's cache."""
    if len(times) < 2 or not times[-1] > times[0] or times[0] * seconds_per_unit > _EPOCH_S:
        return None
    step = float(times[-1] - times[0]) / (len(times) - 1)
    ramp = times[0] + np.arange(min(len(times), _BLOCK)) * step
    for at in range(0, len(times), _BLOCK):
        block = times[at : at + _BLOCK]
        if not np.abs(block - ramp[: len(block)] - at * step).max() <= _SLACK_STEPS * step:
            return None
    return TimeBase(step * seconds_per_unit, float(times[0]) * seconds_per_unit)


def _is_rounding(times: Floats, rows: Floats, error: Floats, step: float) -> bool:
    steps = np.diff(times) / np.diff(rows)
    # Rounding makes long steps again and again; one or two are lost samples.
    if steps.min() > 0 and 0 < np.count_nonzero(steps > 1.75 * np.median(steps)) < 3:
        return False
    quantum = _quantum(times)
    if len(times) < 10 and quantum.max() > step / 10 and steps.min() > 0:
        return False  # too few to tell rounding from times that were chosen
    ends = np.interp(rows, rows[[0, -1]], quantum[[0, -1]])
    return bool((error <= (quantum + ends) / 2 + _SLACK_STEPS * step).all())


def _quantum(times: Floats) -> Floats:
    """The last printed place of each stamp, under fixed decimals or fixed significant digits."""
    size = np.abs(times)
    decade = 10.0 ** np.floor(np.log10(np.where(size > 0, size, size[size > 0].min())))
    # Neighbouring stamps, because every thousandth one may be a round number.
    picked = np.unique(np.r_[:500, -500:0, : len(times) : len(times) // 499 + 1] % len(times))

    def coarsest(values: Floats, largest: float) -> float:
        for place in largest * 10.0 ** -np.arange(13):
            counts = values / place
            if np.abs(counts - np.round(counts)).max() < 1e-3:
                return float(place)
        return 0.0

    fixed = coarsest(times[picked], float(decade.max()))
    significant = coarsest(times[picked] / decade[picked], 1.0) * decade
    # Instruments keep times from the trigger in single precision, and wall clocks in double.
    kept_as = np.float32 if size.max() < 10 * (times[-1] - times[0]) else np.float64
    return np.asarray(np.maximum(significant, fixed) + 2 * size * float(np.finfo(kept_as).eps))
