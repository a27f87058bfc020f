"""Height and flanks of many pulses at once, in samples. Each needs only its own surroundings."""

from dataclasses import dataclass

import numpy as np

from analysis.records import Floats
from analysis.signals.lobes import Lobes
from analysis.signals.samples import Indices, Mask

_TOP_DEPTH = 8  # noise deviations below the highest sample that still count as the top


@dataclass(frozen=True, eq=False)
class Shapes:
    """Signed heights, and fractional sample positions of the landmarks of each pulse."""

    peaks: Floats
    crests: Floats
    starts: Floats
    ends: Floats
    rise_starts: Floats
    rise_ends: Floats


class _Windows:
    """Stretches of a record laid end to end, so that one array operation serves them all."""

    def __init__(self, starts: Indices, stops: Indices) -> None:
        self.starts, self.lasts, self.sizes = starts, stops - 1, stops - starts
        self.offsets = np.cumsum(self.sizes) - self.sizes
        self.at: Indices = np.arange(self.sizes.sum()) + np.repeat(
            starts - self.offsets, self.sizes
        )

    def each(self, per_window: Floats | Indices) -> Floats:
        return np.repeat(np.asarray(per_window), self.sizes)

    def first(self, where: Mask) -> Indices:
        """The first position at which `where` holds, or one past the window."""
        found = np.minimum.reduceat(np.where(where, self.at, self.lasts.max() + 1), self.offsets)
        return np.asarray(np.minimum(found, self.lasts + 1))

    def last(self, where: Mask) -> Indices:
        """The last position at which `where` holds, or one before the window."""
        found = np.maximum.reduceat(np.where(where, self.at, -1), self.offsets)
        return np.asarray(np.maximum(found, self.starts - 1))

    def around(self, centres: Indices, outside: Mask) -> tuple[Indices, Indices]:
        """First and last position of the unbroken stretch about each centre."""
        side = self.at - self.each(centres)
        return self.last(outside & (side < 0)) + 1, self.first(outside & (side > 0)) - 1


def measure_shapes(excess: Floats, smooth: Floats, lobes: Lobes, noise: float) -> Shapes:
    """`excess` is the signal above its baseline; `smooth` is the same without spikes."""
    signs, tops = np.sign(lobes.peaks), np.abs(lobes.peaks)
    margins = (lobes.stops - lobes.starts) // 2 + 2
    windows = _Windows(
        np.maximum(lobes.starts - margins, 0), np.minimum(lobes.stops + margins, len(excess))
    )
    height = smooth[windows.at] * windows.each(signs)
    own = windows.at >= windows.each(lobes.starts)
    highest = windows.first(own & (height == windows.each(tops)))
    floor = np.maximum(tops - _TOP_DEPTH * noise, tops / 2)
    crests, peaks = _fit_tops(excess, signs, *windows.around(highest, height < windows.each(floor)))

    def passing(inner: Indices, step: int, share: float) -> Floats:
        """Where the flank passes `share` of the peak, between `inner` and the next sample out."""
        outer = np.clip(inner + step, 0, len(excess) - 1)
        high, low = smooth[inner] * signs, smooth[outer] * signs
        part = np.divide(high - share * peaks, high - low, out=0 * high, where=high > low)
        return np.asarray(inner + step * np.clip(part, 0, 1))

    left, right = windows.around(highest, height < windows.each(0.1 * peaks))
    body = (windows.at >= windows.each(left)) & (windows.at <= windows.each(right))
    half, most = (body & (height >= windows.each(np.minimum(s * peaks, tops))) for s in (0.5, 0.9))
    rise_starts, fall_ends = passing(left, -1, 0.1), passing(right, 1, 0.1)
    # Noise hides the feet, so each flank is carried to zero through its 50 and 10 % points.
    starts = rise_starts - (passing(windows.first(half), -1, 0.5) - rise_starts) / 4
    ends = fall_ends + (fall_ends - passing(windows.last(half), 1, 0.5)) / 4
    return Shapes(
        peaks * signs,
        crests,
        np.clip(starts, 0, crests),
        np.clip(ends, crests, len(excess) - 1),
        rise_starts,
        passing(windows.first(most), -1, 0.9),
    )


def _fit_tops(
    excess: Floats, signs: Floats, firsts: Indices, lasts: Indices
) -> tuple[Floats, Floats]:
    """Position and height of a least-squares parabola's crest over each top.

    The highest sample of a noisy top overstates it; that of a clean one falls between samples.
    """
    highest = np.where(excess[lasts] * signs > excess[firsts] * signs, lasts, firsts)
    narrow = lasts - firsts < 2
    centres = np.clip(highest, 1, len(excess) - 2)
    top = _Windows(np.where(narrow, centres - 1, firsts), np.where(narrow, centres + 1, lasts) + 1)
    height = excess[top.at] * top.each(signs)
    middles, reach = (top.starts + top.lasts) / 2, (top.sizes - 1) / 2
    line = top.at - top.each(middles)
    mean_square = (top.sizes**2 - 1) / 12
    bow = line**2 - top.each(mean_square)
    # On an even grid 1, line and bow are orthogonal, so each coefficient is one quotient.
    mean, slope, bend = (
        np.add.reduceat(height * term, top.offsets) / np.add.reduceat(term**2, top.offsets)
        for term in (np.ones(len(line)), line, bow)
    )
    shift = np.divide(-slope, 2 * bend, out=np.sign(slope) * reach, where=bend < 0)
    shift = np.clip(shift, -reach, reach)
    peaks = mean + slope * shift + bend * (shift**2 - mean_square)
    # Beside a jump a parabola invents height that the signal never had.
    sampled = excess[highest] * signs
    jump = narrow & (np.minimum.reduceat(height, top.offsets) < sampled / 3)
    return np.where(jump, highest, middles + shift), np.where(jump, sampled, peaks)
