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
    size = np.abs(excess)
    mains: list[int] = []
    ends: list[int] = []
    top, top_width, first = 0.0, 0, 0
    rows = zip(
        lobes.starts.tolist(), lobes.stops.tolist(), np.abs(lobes.peaks).tolist(), strict=True
    )
    for index, (start, stop, height) in enumerate(rows):
        width = max(stop - start, top_width, 4)
        if not mains or start - ends[-1] > max(10 * width, ends[-1] - first):
            fresh = True
        else:
            # A weak lobe may be a beat in the ringing, so it needs a longer and deeper calm.
            strong = height >= _STRONG_SHARE * top
            look, calm = (width // 2, min(height, top) / 2) if strong else (width, height / 3)
            fresh = size[max(0, start - look) : start].max() < max(calm, noise_ceiling)
        if fresh:
            mains.append(index)
            ends.append(stop)
            top, first = 0.0, start
        ends[-1] = stop
        if height > top:
            mains[-1], top, top_width = index, height, stop - start
    return lobes[np.array(mains, dtype=np.int64)], np.array(ends, dtype=np.int64)
