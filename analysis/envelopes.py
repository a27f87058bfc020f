"""Cached lows and highs of a channel, to draw any stretch of it in a time set by the screen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from analysis.records import Channel, Floats

Indices = NDArray[np.int64]

_FAN = 16  # entries of one level in each entry of the next; a power of two
_CHUNK = _FAN * 2**13  # small enough to stay in the processor's cache
_RAW_PER_COLUMN = 2


@dataclass(frozen=True, eq=False)
class Extremes:
    """Of stretches of samples. `low` and `high` are NaN where all are missing, and `gapped` is
    true where any is."""

    low: Floats
    high: Floats
    gapped: NDArray[np.bool_]


class Envelope:
    """Takes about 15 % more memory than the samples. One that is not finite counts as missing.

    Where the channel has no time base, times are in samples. `progress` is told the share done.
    """

    def __init__(self, channel: Channel, progress: Callable[[float], object] | None = None) -> None:
        self.channel = _in_time_order(channel)
        self._levels: list[Extremes] = []
        count = len(self.channel.values)
        while count := count // _FAN:
            self._levels.append(self._next_level(count, None if self._levels else progress))

    @property
    def span_s(self) -> tuple[float, float]:
        """The times of the first and the last sample."""
        if not (count := len(self.channel.values)):
            return self.channel.start_s, self.channel.start_s
        first_s, last_s = self._times_s(np.array([0, count - 1])).tolist()
        return first_s, last_s

    def extremes(self, edges: Indices) -> Extremes:
        """Of the samples from each edge up to the next."""
        starts, stops = edges[:-1], edges[1:]
        low, high = np.full((2, len(starts)), np.nan)
        gapped = np.zeros(len(starts), bool)
        for level in range(len(self._levels) + 1):
            # Each level gives the ragged ends of a stretch, and leaves whole blocks to the next.
            whole_starts, whole_stops = -(-starts // _FAN), stops // _FAN
            head_stops = np.minimum(stops, whole_starts * _FAN)
            tail_starts = np.maximum(head_stops, whole_stops * _FAN)
            for first, stop in ((starts, head_stops), (tail_starts, stops)):
                if len(rows := np.flatnonzero(stop > first)):
                    steps = np.arange((stop - first).max())[:, None]
                    part = self._entries(level, np.minimum(first[rows] + steps, stop[rows] - 1))
                    low[rows] = np.fmin(low[rows], np.fmin.reduce(part.low))
                    high[rows] = np.fmax(high[rows], np.fmax.reduce(part.high))
                    gapped[rows] |= part.gapped.any(axis=0)
            starts, stops = whole_starts, np.maximum(whole_starts, whole_stops)
        return Extremes(low, high, gapped)

    def curve(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        """Times and values of a line that looks like the samples on a plot `columns` wide.

        It reaches a little beyond each end. It is the samples themselves where they are few. A NaN
        breaks it wherever samples are missing.
        """
        count = len(self.channel.values)
        first, stop = self._indices(start_s, end_s)
        before, after = max(first - 1, 0), min(stop + 1, count)
        if stop - first <= _RAW_PER_COLUMN * columns:
            values = self._entries(0, slice(before, after)).low
            return self._times_s(np.arange(before, after)), values.astype(np.float64)
        if (times_s := self.channel.uneven_times_s) is not None:
            inner = np.searchsorted(times_s, np.linspace(start_s, end_s, columns + 1)[:-1])
        else:
            # Round steps from sample 0: they fit the cache, and hold still while the view pans.
            step = (stop - first) // columns
            spare_bits = max(0, step.bit_length() - 3)
            step = step >> spare_bits << spare_bits
            inner = np.arange(-(-first // step) * step, stop, step)
        edges = np.unique(np.concatenate([[before, first], inner, [stop, after]]))
        found, firsts, lasts = self.extremes(edges), edges[:-1], edges[1:] - 1
        falling = self.channel.values[firsts] > self.channel.values[lasts]
        ends = np.where(falling, [found.high, found.low], [found.low, found.high])
        values = np.column_stack([*ends, np.full(len(firsts), np.nan)])
        times = self._times_s(np.column_stack([firsts, lasts, lasts]))
        kept = np.ones(values.shape, bool)
        kept[:, 2] = found.gapped
        return times[kept], values[kept]

    def between(self, start_s: float, end_s: float) -> Channel:
        """The samples of this time, ends included. They are not copied."""
        first, stop = self._indices(start_s, end_s)
        channel = replace(self.channel, values=self.channel.values[first:stop])
        if channel.uneven_times_s is not None:
            return replace(channel, uneven_times_s=channel.uneven_times_s[first:stop])
        return replace(channel, start_s=channel.start_s + first * (channel.dt_s or 1.0))

    def nearest(self, time_s: float) -> float | None:
        """The value of the nearest sample; None if that is missing, or outside the record."""
        first_s, last_s = self.span_s
        slack_s = (self.channel.dt_s or 0.0) / 2
        if not (len(self.channel.values) and first_s - slack_s <= time_s <= last_s + slack_s):
            return None
        after = self._indices(time_s, time_s)[0]
        near = np.clip([after - 1, after], 0, len(self.channel.values) - 1)
        value = float(self.channel.values[near[np.abs(self._times_s(near) - time_s).argmin()]])
        return value if math.isfinite(value) else None

    def _indices(self, start_s: float, end_s: float) -> tuple[int, int]:
        channel = self.channel
        if (times_s := channel.uneven_times_s) is not None:
            return int(times_s.searchsorted(start_s)), int(times_s.searchsorted(end_s, "right"))
        count = len(channel.values)
        first, last = (
            min(max((t - channel.start_s) / (channel.dt_s or 1.0), -1.0), count)
            for t in (start_s, end_s)
        )
        # The slack keeps a sample whose own time, after rounding, is the bound.
        return max(math.ceil(first - 1e-6), 0), min(math.floor(last + 1e-6) + 1, count)

    def _times_s(self, indices: Indices) -> Floats:
        if self.channel.uneven_times_s is not None:
            return self.channel.uneven_times_s[indices]
        return self.channel.start_s + indices * float(self.channel.dt_s or 1.0)

    def _entries(self, level: int, where: Indices | slice) -> Extremes:
        if level:
            cached = self._levels[level - 1]
            return Extremes(cached.low[where], cached.high[where], cached.gapped[where])
        values = self.channel.values[where]
        missing = ~np.isfinite(values)
        if missing.any():
            values = np.where(missing, np.nan, values)
        return Extremes(values, values, missing)

    def _next_level(self, count: int, progress: Callable[[float], object] | None) -> Extremes:
        lows, highs = np.empty((2, count), np.result_type(self.channel.values, np.float32))
        gapped = np.zeros(count, bool)
        for first in range(0, count * _FAN, _CHUNK):
            if progress:
                progress(first / (count * _FAN))
            stop = min(first + _CHUNK, count * _FAN)
            part = self._entries(len(self._levels), slice(first, stop))
            low, high, into = part.low, part.high, slice(first // _FAN, stop // _FAN)
            for _ in range(_FAN.bit_length() - 1):  # far faster than reducing short rows
                low, high = np.fmin(low[::2], low[1::2]), np.fmax(high[::2], high[1::2])
            lows[into], highs[into] = low, high
            if part.gapped.any():
                gapped[into] = part.gapped.reshape(-1, _FAN).any(axis=1)
        return Extremes(lows, highs, gapped)


def _in_time_order(channel: Channel) -> Channel:
    """Less any sample that has no time."""
    times_s = channel.uneven_times_s
    if times_s is None or (np.isfinite(times_s).all() and np.all(times_s[1:] >= times_s[:-1])):
        return channel
    order = np.argsort(times_s, kind="stable")
    order = order[np.isfinite(times_s[order])]
    return replace(channel, values=channel.values[order], uneven_times_s=times_s[order])
