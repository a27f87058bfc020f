"""The compiled loops that visit every sample."""

import numpy as np

from analysis.records import Floats
from analysis.signals.compiled import compiled
from analysis.signals.samples import Indices


@compiled
def subtract_line(
    values: Floats, first: int, positions: Floats, levels: Floats, knot: int, excess: Floats
) -> None:
    """`values` start at sample `first`, and `knot` is the first of `positions` beyond that."""
    done = 0
    while done < len(values):
        left, end, slope = max(knot - 1, 0), len(values), 0.0
        if knot < len(positions):
            end = min(end, int(np.ceil(positions[knot])) - first)
            if knot:
                slope = (levels[knot] - levels[left]) / (positions[knot] - positions[left])
        origin, level = positions[left], levels[left]
        part, result, start = values[done:end], excess[done:end], float(first + done)
        for at in range(len(part)):
            result[at] = part[at] - (level + slope * (start + np.int32(at) - origin))
        done, knot = end, knot + 1


@compiled
def drop_lone_spikes(excess: Floats, least: float, smooth: Floats) -> None:
    """A median of three, except where spikes come close together: that is fast ringing."""
    before, own, after, inner = excess[:-2], excess[1:-1], excess[2:], smooth[1:-1]
    spikes = 0
    for at in range(len(own)):
        a, b, c = before[at], own[at], after[at]
        low, high = (a if a < c else c), (c if a < c else a)
        median = low if b < low else b
        median = high if median > high else median
        inner[at] = median
        spikes += abs(b - median) > least
    smooth[0], smooth[-1] = smooth[1], smooth[-2]
    if not spikes:
        return
    previous = -4
    for at in range(len(excess)):
        if abs(excess[at] - smooth[at]) > least:
            if at - previous <= 3:
                smooth[previous], smooth[at] = excess[previous], excess[at]
            previous = at


@compiled
def trace_lobes(
    excess: Floats,
    first: int,
    threshold: float,
    release: float,
    start: int,
    peak: float,
    bounds: Indices,
    peaks: Floats,
) -> tuple[int, int, float]:
    """Lists the lobes that end here, and gives their count and the `start` and `peak` of the
    run that is still open. With a `peak` of zero none is."""
    count = 0
    for at in range(len(excess)):
        value = excess[at]
        if peak > 0 and value > release:
            peak = max(peak, value)
        elif peak < 0 and value < -release:
            peak = min(peak, value)
        elif peak != 0 or abs(value) > release:
            if abs(peak) > threshold:
                bounds[count, 0], bounds[count, 1], peaks[count] = start, first + at, peak
                count += 1
            start, peak = first + at, value if abs(value) > release else 0.0
    return count, start, peak


@compiled
def filter_in_place(values: Floats, pair: Floats, backwards: bool) -> None:
    """Two second-order sections at once, from the steady state for the first value they meet."""
    b0, b1, b2, a1, a2 = pair[0, 0], pair[0, 1], pair[0, 2], pair[0, 4], pair[0, 5]
    d0, d1, d2, c1, c2 = pair[1, 0], pair[1, 1], pair[1, 2], pair[1, 4], pair[1, 5]
    last = len(values) - 1
    x1 = x2 = values[last if backwards else 0]
    y1 = y2 = x1 * (b0 + b1 + b2) / (1 + a1 + a2)
    z1 = z2 = y1 * (d0 + d1 + d2) / (1 + c1 + c2)
    for step in range(len(values)):
        at = np.uint64(last - step if backwards else step)
        x = values[at]
        # The newest output comes last, so the next sample waits for one operation only.
        y = b0 * x + b1 * x1 + b2 * x2 - a2 * y2 - a1 * y1
        z = d2 * y2 + d1 * y1 + d0 * y - c2 * z2 - c1 * z1
        values[at] = z
        x1, x2, y1, y2, z1, z2 = x, x1, y, y1, z, z1
