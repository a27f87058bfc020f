"""Height and flanks of a pulse, in samples, compiled. Each needs only its own surroundings."""

import math

from analysis.records import Floats
from analysis.signals.compiled import compiled
from analysis.signals.samples import Indices

SHAPE_COLUMNS = 7
_TOP_DEPTH = 8  # noise deviations below the highest sample that still count as the top


@compiled
def measure_shapes(
    excess: Floats, smooth: Floats, times: Floats, places: Indices, noise: float, shapes: Floats
) -> None:
    """`excess` is the signal above its baseline; `smooth` is the same without spikes.

    A row of `places` has the bounds of a pulse's surroundings, and between them those of its lobe.
    A row of `shapes` gets the signed peak, the area, and the positions within those surroundings
    of crest, start, end, and the 10 and 90 % points of the rise. Without `times`, steps count 1.
    """
    for row in range(len(places)):
        first, start, stop, end = places[row, 0], places[row, 1], places[row, 2], places[row, 3]
        near, shape = excess[first:end], shapes[row]
        _measure(near, smooth[first:end], start - first, stop - first, noise, shape)
        area = 0.0
        for at in range(math.floor(shape[3]), math.ceil(shape[4])):
            step = times[first + at + 1] - times[first + at] if len(times) else 1.0
            area += (near[at] + near[at + 1]) * step / 2
        shape[1] = area


@compiled
def _measure(
    excess: Floats, smooth: Floats, start: int, stop: int, noise: float, shape: Floats
) -> None:
    highest = start
    for at in range(start, stop):
        if abs(smooth[at]) > abs(smooth[highest]):
            highest = at
    sign, top = math.copysign(1.0, smooth[highest]), abs(smooth[highest])
    margin = (stop - start) // 2 + 2
    low, high = max(start - margin, 0), min(stop + margin, len(excess)) - 1
    floor = max(top - _TOP_DEPTH * noise, top / 2)
    first, last = _around(smooth, sign, floor, highest, low, high)
    crest, peak = _fit_top(excess, sign, first, last)

    left, right = _around(smooth, sign, 0.1 * peak, highest, low, high)
    rise_start = _passing(smooth, sign, 1, 0.1 * peak, left, left)
    fall_end = _passing(smooth, sign, -1, 0.1 * peak, right, right)
    # Noise hides the feet, so each flank is carried to zero through its 50 and 10 % points.
    begins = rise_start - (_passing(smooth, sign, 1, 0.5 * peak, left, highest) - rise_start) / 4
    ends = fall_end + (fall_end - _passing(smooth, sign, -1, 0.5 * peak, right, highest)) / 4
    shape[0], shape[2] = peak * sign, crest
    shape[3], shape[4] = min(max(begins, 0.0), crest), min(max(ends, crest), len(excess) - 1.0)
    shape[5], shape[6] = rise_start, _passing(smooth, sign, 1, 0.9 * peak, left, highest)


@compiled
def _around(
    smooth: Floats, sign: float, level: float, centre: int, low: int, high: int
) -> tuple[int, int]:
    """First and last position of the stretch about `centre` that is not below `level`."""
    first = last = centre
    while first > low and smooth[first - 1] * sign >= level:
        first -= 1
    while last < high and smooth[last + 1] * sign >= level:
        last += 1
    return first, last


@compiled
def _passing(smooth: Floats, sign: float, step: int, level: float, foot: int, top: int) -> float:
    """Where a flank first reaches `level`, going by `step` from its foot towards its top."""
    inner = foot
    while inner != top and smooth[inner] * sign < level:
        inner += step
    high, low = smooth[inner] * sign, smooth[min(max(inner - step, 0), len(smooth) - 1)] * sign
    part = (high - level) / (high - low) if high > low else 0.0
    return float(inner - step * min(max(part, 0.0), 1.0))


@compiled
def _fit_top(excess: Floats, sign: float, first: int, last: int) -> tuple[float, float]:
    """Position and height of a least-squares parabola's crest over the top.

    The highest sample of a noisy top overstates it; that of a clean one falls between samples.
    """
    if last - first < 2:
        highest = last if excess[last] * sign > excess[first] * sign else first
        first = min(max(highest, 1), len(excess) - 2) - 1
        last, sampled = first + 2, excess[highest] * sign
        for at in range(first, last + 1):
            if excess[at] * sign < sampled / 3:
                return float(highest), sampled  # beside a jump a parabola invents height
    size, middle, reach = last - first + 1.0, (first + last) / 2, (last - first) / 2
    mean_square = (size * size - 1) / 12
    # On an even grid 1, line and bow are orthogonal, so each coefficient is one quotient.
    mean = slope = bend = bows = 0.0
    for at in range(first, last + 1):
        height, line = excess[at] * sign, at - middle
        bow = line * line - mean_square
        mean, slope, bend = mean + height, slope + height * line, bend + height * bow
        bows += bow * bow
    mean, slope, bend = mean / size, slope / (size * mean_square), bend / bows
    shift = -slope / (2 * bend) if bend < 0 else math.copysign(reach, slope) if slope else 0.0
    shift = min(max(shift, -reach), reach)
    return middle + shift, mean + slope * shift + bend * (shift * shift - mean_square)
