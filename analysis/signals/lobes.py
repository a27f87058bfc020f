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
    `excess` keeps its spikes, for ringing near half the sampling rate looks like them.
    """
    mains: list[int] = []
    ends: list[int] = []
    top, top_width, first = 0.0, 0, 0
    rows = zip(lobes.starts.tolist(), lobes.stops.tolist(), lobes.peaks.tolist(), strict=True)
    for index, (start, stop, peak) in enumerate(rows):
        width = max(stop - start, top_width, 8)
        before, age = excess[:start], start - first
        if not mains or (
            (
                _after_calm(before, width, peak, top, noise_ceiling)
                or _after_pause(before[ends[-1] :], width, ends[-1] - first, abs(peak) / 3)
            )
            and not _still_swinging(before, age, width, peak, top, noise_ceiling)
        ):
            mains.append(index)
            ends.append(stop)
            top, first = 0.0, start
        ends[-1] = stop
        if abs(peak) > abs(top):
            mains[-1], top, top_width = index, peak, stop - start
    return lobes[np.array(mains, dtype=np.int64)], np.array(ends, dtype=np.int64)


def join_forerunners(blows: Lobes, ends: Indices, excess: Floats) -> tuple[Lobes, Indices]:
    """Far from where it is struck, a structure's ringing builds up in beats. An early beat
    belongs to the blow that rings ten times as long as the wait for it, if no calm parts them."""
    ends = ends.copy()
    kept = np.ones(len(blows), bool)
    waits = blows.starts[1:] - ends[:-1]
    ringing = ends[1:] - blows.stops[1:]
    for at in np.flatnonzero(10 * (blows.starts[1:] - blows.starts[:-1]) < ringing).tolist():
        between = np.abs(excess[ends[at] : ends[at] + max(waits[at], 1)])
        if between.mean() > 0.1 * abs(blows.peaks[at]):
            weaker = at if abs(blows.peaks[at]) <= abs(blows.peaks[at + 1]) else at + 1
            kept[weaker], ends[at] = False, ends[at + 1]
    return blows[kept], ends[kept]


def _after_calm(before: Floats, width: int, peak: float, top: float, noise_ceiling: float) -> bool:
    """Does a lobe stand clear of what precedes it, in a blow whose highest lobe is `top`?"""
    if abs(peak) < _STRONG_SHARE * abs(top):
        # It may be a beat in the ringing, so the calm must be long and deep.
        return bool(_reach(np.abs(before[-width:])) < max(abs(peak) / 3, noise_ceiling))
    height = min(abs(peak), abs(top))
    stir = _reach(np.abs(before[-(width // 2) :]))
    if peak * top < 0:
        return bool(stir < max(height / 4, noise_ceiling))
    # Ringing can return to the same side only by way of a swing to the other.
    recent = before[-(3 * width // 2) :]
    swing = _reach(-recent if peak > 0 else recent)
    return bool(max(stir, swing) < max(height / 2, noise_ceiling))


def _still_swinging(
    before: Floats, age: int, width: int, peak: float, top: float, noise_ceiling: float
) -> bool:
    """Several modes together have brief lulls, so look back over a third of the blow's life.

    Only the side away from its highest lobe counts: a train of one-sided pulses has little there.
    """
    if age > 30 * width and abs(peak) > 0.8 * abs(top):
        return False  # ringing would have lost more by now
    recent = before[-(age // 3 + 1) :]
    return _reach(-recent if top > 0 else recent) > max(abs(peak) / 2, noise_ceiling)


def _reach(values: Floats) -> float:
    """The largest value, but for one in a hundred, which may be spikes."""
    rank = len(values) - 1 - len(values) // 100
    return float(values.max() if len(values) < 100 else np.partition(values, rank)[rank])


def _after_pause(gap: Floats, width: int, blow_length: int, calm: float) -> bool:
    """A blow that builds up over several swings still follows a long gap with some calm in it."""
    if len(gap) <= max(10 * width, blow_length):
        return False
    stretches = np.abs(gap[: len(gap) - len(gap) % (5 * width)]).reshape(-1, 5 * width)
    return bool(stretches.max(axis=1).min() < calm)
