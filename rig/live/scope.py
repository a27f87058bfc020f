"""The arithmetic of a live oscilloscope. Blocks are (channels, samples), and come in order under
the number of their first sample. What was skipped between two blocks stays a gap."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.runs.blocks import Samples

LONGEST_ROLL_S = 30.0
_BIN_S = 0.0005
# Of full scale: an automatic trigger level stays above a gauge's noise.
_LEAST_LEVEL = 0.02


@dataclass(frozen=True)
class Picture:
    """The lowest and highest value of each channel from each of the sample numbers `starts` up to
    the next. NaN where there was no sample."""

    starts: NDArray[np.int64]
    lows: Samples
    highs: Samples


def _gathered(lows: Samples, highs: Samples, starts: NDArray[np.int64]) -> tuple[Samples, Samples]:
    return np.fmin.reduceat(lows, starts, axis=1), np.fmax.reduceat(highs, starts, axis=1)


class Rolling:
    """The extremes of the latest `bins` stretches of `width` samples."""

    def __init__(self, channels: int, width: int, bins: int) -> None:
        self._width, self._bins, self._end = width, bins, 0
        self._lows, self._highs = np.full((2, channels, bins), np.nan, np.float32)

    def add(self, first: int, block: Samples) -> None:
        end = -(-(first + block.shape[1]) // self._width)
        fresh = np.arange(max(self._end, end - self._bins), end) % self._bins
        self._lows[:, fresh] = self._highs[:, fresh] = np.nan
        numbers = np.arange(max(first // self._width, end - self._bins), end)
        lows, highs = _gathered(block, block, np.maximum(numbers * self._width - first, 0))
        at, self._end = numbers % self._bins, end
        self._lows[:, at] = np.fmin(self._lows[:, at], lows)
        self._highs[:, at] = np.fmax(self._highs[:, at], highs)

    def picture(self, span: int, columns: int) -> Picture:
        """Of the latest `span` samples. A column keeps its samples as it moves along, so that a
        steady trace does not shimmer."""
        count = min(-(-span // self._width), self._bins)
        first, columns = max(0, self._end - count), min(columns, count)
        numbers = np.arange(first * columns // count, self._end * columns // count + 2)
        edges = np.unique(np.maximum(numbers * count // columns, first))
        edges = edges[edges < self._end]
        at = first % self._bins
        head = min(self._end - first, self._bins - at)
        lows, highs = (
            np.hstack([rows[:, at : at + head], rows[:, : self._end - first - head]])
            for rows in (self._lows, self._highs)
        )
        return Picture(edges * self._width, *_gathered(lows, highs, edges - first))


@dataclass(frozen=True)
class Sweep:
    """`values` begin at sample `first`, and sample `at` is the one that reached the level."""

    first: int
    at: int
    values: Samples

    def picture(self, columns: int) -> Picture:
        count = self.values.shape[1]
        starts = np.unique(np.arange(columns, dtype=np.int64) * count // columns)
        return Picture(self.first + starts, *_gathered(self.values, self.values, starts))


class Trigger:
    """Takes `span` samples, `before` of them ahead of the one at which a row rises to a level, or
    falls to a negative one. It does not trigger again until that sweep has ended."""

    def __init__(self, row: int, span: int, before: int) -> None:
        self.row = row
        self.sweep: Sweep | None = None
        self._before, self._after = before, span - before
        self._tail: list[Samples] = []
        self._first = self._end = self._ready = 0
        self._last = np.float32(np.nan)
        self._pending: list[int] = []

    def add(self, first: int, block: Samples, level: float) -> None:
        if first != self._end:  # no sweep spans a gap
            self._tail, self._pending, self._first = [], [], first
            self._last, self._ready = np.float32(np.nan), first
        self._tail.append(block)
        self._end = first + block.shape[1]
        values = np.append(self._last, block[self.row]) * (-1 if level < 0 else 1)
        self._last = block[self.row, -1]
        crossings = first + np.flatnonzero((values[:-1] < abs(level)) & (values[1:] >= abs(level)))
        self._ready = max(self._ready, self._first + self._before)
        while (index := np.searchsorted(crossings, self._ready)) < len(crossings):
            self._pending.append(int(crossings[index]))
            self._ready = self._pending[-1] + self._after
        if ended := [at for at in self._pending if at + self._after <= self._end]:
            self._pending = self._pending[len(ended) :]
            start, span = ended[-1] - self._before, self._before + self._after
            kept = np.hstack(self._tail)[:, start - self._first :]
            self.sweep = Sweep(start, ended[-1], kept[:, :span])
        needed = min([*self._pending, self._end]) - self._before
        while self._tail and self._first + self._tail[0].shape[1] <= needed:
            self._first += self._tail.pop(0).shape[1]


class PeakHold:
    """Each channel's extremes since the last reset. NaN until it has had a sample."""

    def __init__(self, channels: int) -> None:
        self.lows: NDArray[np.float64] = np.full(channels, np.nan)
        self.highs: NDArray[np.float64] = np.full(channels, np.nan)

    def add(self, block: Samples) -> None:
        self.lows = np.fmin(self.lows, np.fmin.reduce(block, axis=1))
        self.highs = np.fmax(self.highs, np.fmax.reduce(block, axis=1))

    def reset(self) -> None:
        self.lows, self.highs = np.full((2, len(self.lows)), np.nan)

    @property
    def peaks(self) -> NDArray[np.float64]:
        """The extreme of larger magnitude, with its sign."""
        return np.where(-self.lows > self.highs, self.lows, self.highs)


class Scope:
    """All that is kept of one run. `lost` counts the samples that never reached it."""

    def __init__(self, full_scales: list[float], rate_hz: float) -> None:
        width, channels = max(1, round(_BIN_S * rate_hz)), len(full_scales)
        self.rate_hz, self.end, self.lost = rate_hz, 0, 0
        self.rolling = Rolling(channels, width, round(LONGEST_ROLL_S * rate_hz / width) + 1)
        self.hold = PeakHold(channels)
        self.latest: Samples = np.full((channels, 1), np.nan, np.float32)
        self.trigger: Trigger | None = None
        self._full_scales = full_scales
        self._level: float | None = None

    def set_trigger(self, row: int, level: float | None, span_s: float, lead: float) -> None:
        """`lead` is the share of the span ahead of the trigger. With no level, it is half of the
        held peak."""
        span = max(2, round(span_s * self.rate_hz))
        self.trigger, self._level = Trigger(row, span, min(round(lead * span), span - 1)), level

    @property
    def level(self) -> float:
        if self._level is not None or self.trigger is None:
            return self._level or 0.0
        half = float(self.hold.peaks[self.trigger.row]) / 2
        least = _LEAST_LEVEL * self._full_scales[self.trigger.row]
        return half if abs(half) > least else least

    def add(self, first: int, block: Samples) -> None:
        self.lost += first - self.end
        self.end, self.latest = first + block.shape[1], block
        self.rolling.add(first, block)
        self.hold.add(block)
        if self.trigger:
            self.trigger.add(first, block, self.level)
