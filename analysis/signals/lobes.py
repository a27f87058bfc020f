"""Excursions from the baseline, and which of them belong to one blow."""

from dataclasses import dataclass

import numpy as np

from analysis.records import Floats
from analysis.signals.samples import Indices, Mask, runs_of

_STRONG_SHARE = 0.4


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
        if not len(self):
            return 0.0
        heights = np.sort(np.abs(self.peaks))
        weights = np.cumsum((heights / heights[-1]) ** power)
        return float(heights[np.searchsorted(weights, weights[-1] / 2)])

    def typical_width(self) -> float:
        high = np.abs(self.peaks) >= self.typical_height() / 2
        return float(np.median((self.stops - self.starts)[high])) if len(self) else 0.0

    def inside(self, count: int) -> Mask:
        """Which lobes touch neither end of a record of `count` samples."""
        return (self.starts > 0) & (self.stops < count)


def find_lobes(excess: Floats, threshold: float, release: float) -> Lobes:
    """The runs beyond `release`, on either side of zero, that somewhere pass `threshold`."""
    parts = []
    for sign, extreme in ((1, np.maximum), (-1, np.minimum)):
        starts, stops = runs_of(excess > release if sign > 0 else excess < -release)
        # Up to the next start, since nothing between two runs can outdo either.
        peaks = extreme.reduceat(excess, starts) if len(starts) else excess[:0]
        parts.append(Lobes(starts, stops, peaks)[sign * peaks > threshold])
    above, below = parts
    both = Lobes(
        np.concatenate([above.starts, below.starts]),
        np.concatenate([above.stops, below.stops]),
        np.concatenate([above.peaks, below.peaks]),
    )
    return both[np.argsort(both.starts)]


def group_lobes(lobes: Lobes, excess: Floats, noise_ceiling: float) -> tuple[Lobes, Indices]:
    """The highest lobe of each blow, and the sample at which its ringing ends.

    A new blow rises out of calm. Ringing does not: the swing before it is about as large.
    """
    mains: list[int] = []
    ends: list[int] = []
    top, top_width, first = 0.0, 0, 0
    rows = zip(lobes.starts.tolist(), lobes.stops.tolist(), lobes.peaks.tolist(), strict=True)
    for index, (start, stop, peak) in enumerate(rows):
        width = max(stop - start, top_width, 4)
        if (
            not mains
            or start - ends[-1] > max(10 * width, ends[-1] - first)
            or _after_calm(excess[:start], width, peak, top, noise_ceiling)
        ):
            mains.append(index)
            ends.append(stop)
            top, first = 0.0, start
        ends[-1] = stop
        if abs(peak) > abs(top):
            mains[-1], top, top_width = index, peak, stop - start
    return lobes[np.array(mains, dtype=np.int64)], np.array(ends, dtype=np.int64)


def _after_calm(before: Floats, width: int, peak: float, top: float, noise_ceiling: float) -> bool:
    """Does a lobe stand clear of what precedes it, in a blow whose highest lobe is `top`?"""
    if abs(peak) < _STRONG_SHARE * abs(top):
        # It may be a beat in the ringing, so the calm must be long and deep.
        return bool(np.abs(before[-width:]).max() < max(abs(peak) / 3, noise_ceiling))
    height = min(abs(peak), abs(top))
    stir = np.abs(before[-(width // 2) :]).max()
    if peak * top < 0:
        return bool(stir < max(height / 4, noise_ceiling))
    # Ringing can return to the same side only by way of a swing to the other.
    recent = before[-(3 * width // 2) :]
    swing = -recent.min() if peak > 0 else recent.max()
    return bool(max(stir, swing) < max(height / 2, noise_ceiling))
