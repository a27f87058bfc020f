"""Even sampling from uneven times, and time itself from a marker channel."""

import math
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel, Floats
from analysis.signals.samples import bridged, despiked, readable, runs_of
from analysis.streams import Signal, loaded

_MOST_GROWTH = 20  # of the sample count, by resampling
_EVEN_WITHIN = 0.02  # of the interval between marks


@dataclass(frozen=True, eq=False)
class TimeBase:
    """The time of each sample from the first. `dt_s` is None if the record ran unevenly."""

    times_s: Floats
    dt_s: float | None
    marks: int

    def applied_to(self, channel: Channel) -> Channel:
        if len(channel.values) != len(self.times_s):
            raise InputError(
                f"channel {channel.name!r} has {len(channel.values)} samples and the marker has "
                f"{len(self.times_s)}; they must have been sampled together"
            )
        uneven_s = self.times_s if self.dt_s is None else None
        return replace(channel, dt_s=self.dt_s, start_s=0.0, uneven_times_s=uneven_s)


def evenly_streamed(channel: Signal) -> tuple[Signal, float]:
    """As `evenly_sampled`, but a stream that is even already stays a stream."""
    if channel.uneven_times_s is None:
        return channel, _interval_s(channel)
    return evenly_sampled(loaded(channel))


def _interval_s(channel: Signal) -> float:
    if channel.dt_s is None or not 0 < channel.dt_s < math.inf:
        raise InputError(f"channel {channel.name!r} has no time base; give its sampling rate")
    return float(channel.dt_s)


def evenly_sampled(channel: Channel) -> tuple[Channel, float]:
    """The channel and its interval; uneven times are resampled at their median step."""
    times_s = channel.uneven_times_s
    if times_s is None:
        return channel, _interval_s(channel)
    steps_s = np.diff(readable(times_s))
    if not (np.all(steps_s >= 0) and np.any(steps_s > 0)):
        raise InputError(f"the times of channel {channel.name!r} do not run forwards")
    dt_s = float(np.median(steps_s[steps_s > 0]))
    span_s = float(times_s[-1] - times_s[0])
    if span_s > _MOST_GROWTH * len(times_s) * dt_s:
        raise InputError(
            f"channel {channel.name!r} is mostly gaps and cannot be resampled; "
            "take a time window within one stretch of it"
        )
    grid_s = times_s[0] + dt_s * np.arange(int(span_s / dt_s + 1e-6) + 1)
    values = np.interp(grid_s, times_s, readable(channel.values))
    for step in time_gaps(channel):
        inside_s = (times_s[step] + dt_s / 2, times_s[step + 1] - dt_s / 2)
        values[slice(*np.searchsorted(grid_s, inside_s))] = np.nan
    start_s = float(times_s[0])
    return replace(channel, values=values, dt_s=dt_s, start_s=start_s, uneven_times_s=None), dt_s


def time_gaps(channel: Signal) -> list[int]:
    """The samples after which uneven times jump further than their own scatter explains."""
    if channel.uneven_times_s is None:
        return []
    steps_s = np.diff(readable(channel.uneven_times_s))
    if not np.any(steps_s > 0):
        return []
    usual_s, long_s = np.quantile(steps_s[steps_s > 0], [0.5, 0.9], method="lower")
    return list(np.flatnonzero(steps_s > 1.75 * usual_s + 10 * (long_s - usual_s)).tolist())


def rising_edges(marker: Channel) -> Floats:
    """Fractional positions at which a marker rises through the middle of its range.

    It must travel from the lowest quarter to the highest, so noise on an edge counts once.
    """
    values = bridged(marker.values)[0]
    if len(values) < 3:
        return np.empty(0)
    # A mark may be one sample wide; only where wider ones exist can spikes be ignored.
    smooth = despiked(values)
    if np.ptp(smooth) > np.ptp(values) / 3:
        values = smooth
    low, span = float(values.min()), float(np.ptp(values))
    highs, lows = runs_of(values > low + 0.75 * span)[0], runs_of(values < low + 0.25 * span)[0]
    arrivals = highs[np.diff(np.searchsorted(lows, highs), prepend=0) > 0]
    middle = low + span / 2
    passes = np.flatnonzero((values[:-1] < middle) & (values[1:] >= middle))
    before = passes[np.searchsorted(passes, arrivals) - 1]
    return np.asarray(before + (middle - values[before]) / (values[before + 1] - values[before]))


def count_periods(positions: Floats) -> tuple[Floats, Floats]:
    """For events on a slowly changing beat, some missed: each interval in beats, and the beat."""
    from scipy.ndimage import median_filter

    intervals = np.diff(positions)
    beats = np.asarray(median_filter(intervals, min(15, len(intervals)), mode="mirror"))
    return intervals / beats, beats


def time_base_from_marker(marker: Channel, mark_hz: float = 50.0) -> TimeBase:
    """Time from a channel with `mark_hz` marks a second, such as the mains voltage."""
    if not 0 < mark_hz < math.inf:
        raise InputError(f"the marker frequency must be above 0 Hz, not {mark_hz:g}")
    edges = rising_edges(marker)
    if len(edges) < 3:
        raise InputError(
            f"marker channel {marker.name!r} shows {len(edges)} marks; at least 3 are needed"
        )
    periods = count_periods(edges)[0]
    whole = np.round(periods)
    if np.any(whole < 1) or np.any(np.abs(periods - whole) > 0.25):
        raise InputError(f"channel {marker.name!r} has no regular marks; is it the time marker?")
    marks_s = np.concatenate([[0.0], np.cumsum(whole)]) / mark_hz
    samples = np.arange(len(marker.values))
    dt_s, offset_s = np.polyfit(edges, marks_s, 1)
    if np.abs(dt_s * edges + offset_s - marks_s).max() <= max(_EVEN_WITHIN / mark_hz, dt_s):
        return TimeBase(samples * dt_s, float(dt_s), len(edges))
    # Outside the marks the record is taken to run at the nearest known speed.
    steps_s = np.diff(marks_s) / np.diff(edges)
    first_s = marks_s[0] - edges[0] * steps_s[0]
    last_s = marks_s[-1] + (len(samples) - edges[-1]) * steps_s[-1]
    times_s = np.interp(samples, [0, *edges, len(samples)], [first_s, *marks_s, last_s])
    return TimeBase(times_s - first_s, None, len(edges))
