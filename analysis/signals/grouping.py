"""Which lobes belong to one blow, compiled.

A new blow rises out of calm. Ringing does not: the swing before it is about as large.
"""

from analysis.records import Floats
from analysis.signals.compiled import compiled
from analysis.signals.samples import Indices

# A blow's row: its highest lobe, its own bounds, and whether that lobe is yet to be measured.
START, STOP, PEAK, FIRST, END, FRESH = range(6)
_STRONG_SHARE = 0.4
_LONGEST_LOOK = 2**20  # samples back from a lobe


@compiled
def group_lobes(
    starts: Indices,
    stops: Indices,
    peaks: Floats,
    excess: Floats,
    offset: int,
    noise_ceiling: float,
    blows: Floats,
    count: int,
) -> tuple[int, int, int]:
    """Add lobes to the `count` rows of `blows`, for as long as `excess` reaches back far enough.

    `excess` starts at sample `offset`. It keeps its spikes, for ringing near half the sampling
    rate looks like them. Gives the lobes taken, the rows now filled, and the first sample that
    the next lobe needs.
    """
    for index in range(len(starts)):
        start, stop, peak = starts[index], stops[index], peaks[index]
        new = count == 0
        if count:
            blow = blows[count - 1]
            top, first, end = blow[PEAK], int(blow[FIRST]), int(blow[END])
            width = max(stop - start, int(blow[STOP] - blow[START]), 8)
            age, earliest = start - first, max(start - _LONGEST_LOOK, 0)
            needed = max(start - 3 * width // 2, earliest)
            if needed < offset or start > offset + len(excess):
                return index, count, needed
            before = excess[max(earliest - offset, 0) : start - offset]
            new = _after_calm(before, width, peak, top, noise_ceiling)
            if not new and start - end > max(10 * width, end - first):
                if max(end, earliest) < offset:
                    return index, count, max(end, earliest)
                new = _has_calm(before[-(start - end) :], 5 * width, abs(peak) / 3)
            # Several modes together have brief lulls, so look back over a third of the blow's
            # life, unless ringing would have lost more by now. Only the side away from its
            # highest lobe counts: a train of one-sided pulses has little there.
            if new and not (age > 30 * width and abs(peak) > 0.8 * abs(top)):
                look = age // 3 + 1
                if max(start - look, earliest) < offset:
                    return index, count, max(start - look, earliest)
                new = _stays_under(before[-look:], -top, max(abs(peak) / 2, noise_ceiling))
        if new:
            blows[count, PEAK], blows[count, FIRST] = 0.0, start
            count += 1
        blow = blows[count - 1]
        blow[END] = stop
        if abs(peak) > abs(blow[PEAK]):
            blow[START], blow[STOP], blow[PEAK], blow[FRESH] = start, stop, peak, 1.0
    return len(starts), count, 0


@compiled
def _after_calm(before: Floats, width: int, peak: float, top: float, noise_ceiling: float) -> bool:
    """Does a lobe stand clear of what precedes it, in a blow whose highest lobe is `top`?"""
    if abs(peak) < _STRONG_SHARE * abs(top):
        # It may be a beat in the ringing, so the calm must be long and deep.
        return _stays_under(before[-width:], 0.0, max(abs(peak) / 3, noise_ceiling))
    height, latest = min(abs(peak), abs(top)), before[-(width // 2) :]
    if peak * top < 0:
        return _stays_under(latest, 0.0, max(height / 4, noise_ceiling))
    # Ringing can return to the same side only by way of a swing to the other.
    calm, recent = max(height / 2, noise_ceiling), before[-(3 * width // 2) :]
    return _stays_under(latest, 0.0, calm) and _stays_under(recent, -peak, calm)


@compiled
def _stays_under(values: Floats, side: float, level: float) -> bool:
    """On the side of that sign, or on both for 0. One value in a hundred may be a spike."""
    beyond = 0
    for at in range(len(values)):
        beyond += (side >= 0 and values[at] >= level) or (side <= 0 and values[at] <= -level)
    return beyond <= len(values) // 100


@compiled
def _has_calm(gap: Floats, length: int, calm: float) -> bool:
    """A blow that builds up over several swings still follows a long gap with some calm in it."""
    for first in range(0, len(gap) - length + 1, length):
        at = first
        while at < first + length and abs(gap[at]) < calm:
            at += 1
        if at == first + length:
            return True
    return False
