"""Excursions from the baseline."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.records import Floats
from analysis.signals.samples import Indices, Mask

_HEIGHT_STEPS = 2**13  # in a power of two
_MOST_UNTALLIED = 2**18


@dataclass(frozen=True, eq=False)
class Lobes:
    """Runs of one sign, in order: first sample, one past the last, and signed extreme."""

    starts: Indices
    stops: Indices
    peaks: Floats

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Indices | Mask) -> "Lobes":
        return Lobes(self.starts[which], self.stops[which], self.peaks[which])

    def typical_height(self, power: int = 2) -> float:
        """The median weighted by a power of the height: neither ripples nor one giant set it."""
        return _weighted_median(np.sort(np.abs(self.peaks)), 1.0, power)

    def typical_width(self) -> float:
        high = np.abs(self.peaks) >= self.typical_height() / 2
        return float(np.median((self.stops - self.starts)[high])) if len(self) else 0.0

    def inside(self, count: int) -> Mask:
        """Which lobes touch neither end of a record of `count` samples."""
        return (self.starts > 0) & (self.stops < count)


class LobeTracer:
    """The runs beyond `release`, on either side of zero, that somewhere pass `threshold`, in a
    record of `count` samples that comes in chunks."""

    def __init__(self, threshold: float, release: float, count: int) -> None:
        self._levels, self._count = (float(threshold), float(release)), count
        self._seen, self._start, self._peak = 0, 0, 0.0
        self._bounds, self._peaks = np.empty((0, 2), np.int64), np.empty(0)

    def ending_in(self, chunk: Floats) -> Lobes:
        from analysis.signals.scanning import trace_lobes

        if len(self._peaks) <= len(chunk):
            self._bounds = np.empty((len(chunk) + 1, 2), np.int64)
            self._peaks = np.empty(len(chunk) + 1)
        found, self._start, self._peak = trace_lobes(
            chunk, self._seen, *self._levels, self._start, self._peak, self._bounds, self._peaks
        )
        self._seen += len(chunk)
        if self._seen == self._count and abs(self._peak) > self._levels[0]:
            self._bounds[found], self._peaks[found] = (self._start, self._count), self._peak
            found += 1
        starts, stops = self._bounds[:found].T.copy()
        return Lobes(starts, stops, self._peaks[:found].copy())


def find_lobes(excess: Floats, threshold: float, release: float) -> Lobes:
    return LobeTracer(threshold, release, len(excess)).ending_in(excess)


def typical_height(batches: Iterable[Lobes]) -> float:
    """That of all the lobes together, to four digits, so that a tally can stand for them."""
    heights: Floats = np.empty(0)
    counts: Floats = np.empty(0)
    untallied = bytearray()

    def tallied() -> tuple[Floats, Floats]:
        fractions, powers = np.frexp(np.abs(np.frombuffer(untallied)))
        new = np.ldexp(np.round(fractions * 2 * _HEIGHT_STEPS) / (2 * _HEIGHT_STEPS), powers)
        distinct, which = np.unique(np.concatenate([heights, new]), return_inverse=True)
        return distinct, np.bincount(which, np.append(counts, np.ones(len(new)))).astype(float)

    for lobes in batches:
        untallied += lobes.peaks.tobytes()
        if len(untallied) > 8 * _MOST_UNTALLIED:
            (heights, counts), untallied = tallied(), bytearray()
    return _weighted_median(*tallied(), 2)


def _weighted_median(ascending: Floats, counts: Floats | float, power: int) -> float:
    if not len(ascending):
        return 0.0
    weights = np.cumsum(counts * (ascending / ascending[-1]) ** power)
    return float(ascending[np.searchsorted(weights, weights[-1] / 2)])
