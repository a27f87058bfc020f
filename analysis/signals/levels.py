"""The steps of finding a baseline: levels of rest, and the pulses to leave out of them."""

import numpy as np

from analysis.records import Floats
from analysis.signals.lobes import Lobes, find_lobes
from analysis.signals.samples import Indices, Mask


def rest_cluster(values: Floats, noise: float) -> tuple[float, float]:
    """Centre and sd of the cluster at rest, grown from a seed until it takes in no more."""
    ranked = np.sort(values)
    part = len(ranked) // (4 if len(ranked) >= 400 else 2)
    widths = ranked[part:] - ranked[: len(ranked) - part]
    densest = int(np.argmin(widths))
    level, spread = float(ranked[densest + part // 2]), max(float(widths[densest]), noise)
    # No noise or wave has an sd above this; more would be dense pulses joining the cluster.
    widest = 2.5 * spread

    # A flat top can outlast the rest, but then the record opens at rest.
    edge = max(8, len(values) // 50)
    opening, closing = float(np.median(values[:edge])), float(np.median(values[-edge:]))
    if float(np.std(values[:edge])) <= 2 * spread and abs(opening - level) > 10 * spread:
        returns = abs(opening - closing) <= 4 * spread
        if returns or abs(opening) < abs(level) / 4:
            level = opening

    bounds = (0, 0)
    for _ in range(100):
        low = int(np.searchsorted(ranked, level - 3 * spread))
        high = int(np.searchsorted(ranked, level + 3 * spread, side="right"))
        if (low, high) == bounds or high <= low:
            break
        bounds = (low, high)
        cluster = ranked[low:high]
        level, spread = float(cluster.mean()), float(np.clip(cluster.std(), noise, widest))
    return (float(np.median(ranked[slice(*bounds)])) if bounds[1] else level), spread


def converter_step(values: Floats, smooth: Floats) -> float:
    """The converter's step, where the signal shows it; a few clean levels do not."""
    codes = np.unique(values)
    if len(codes) >= 12:
        return float(np.diff(codes).min())
    # Noise finer than a step shows as lone samples beside the usual code.
    steps = np.abs(values - smooth)[smooth == np.median(smooth)]
    steps = steps[steps > 0]
    return float(steps.min()) if len(steps) >= 5 else 0.0


def typical_pulses(excess: Floats, limit: float) -> Lobes:
    """Only what is as high as a typical pulse.

    Anything lower may be hum or drift, which the line could never follow once it was left out.
    """
    # Blows that ring into each other swell the spread, but still pass half the limit often.
    if np.mean(np.abs(excess) > limit / 2) > 0.1:
        limit /= 2
    typical = find_lobes(excess, limit, limit / 2).typical_height()
    return find_lobes(excess, max(limit, typical / 2), typical / 3)


def in_pulses(excess: Floats, lobes: Lobes) -> Mask:
    changes = np.zeros(len(excess) + 1, dtype=np.int8)
    changes[lobes.starts] += 1
    changes[lobes.stops] -= 1
    inside = np.cumsum(changes[:-1], dtype=np.int8) > 0
    # An excursion that creeps out to an end of the record is drift, such as warming up.
    if len(lobes) and lobes.starts[0] == 0 and _creeps(excess[: lobes.stops[0]][::-1]):
        inside[: lobes.stops[0]] = False
    if len(lobes) and lobes.stops[-1] == len(excess) and _creeps(excess[lobes.starts[-1] :]):
        inside[lobes.starts[-1] :] = False
    return inside


def _creeps(excursion: Floats) -> bool:
    size = np.abs(excursion)
    fifths = [float(np.median(part)) for part in np.array_split(size, min(5, len(size)))]
    return len(size) >= 10 and fifths[0] < 0.7 * fifths[2] and fifths[2] < 0.9 * fifths[4]


def block_levels(
    at: Indices, values: Floats, excess: Floats, quiet: Mask, blocks: int
) -> tuple[Floats, Floats] | None:
    """Mean position and value of the ordinary quiet samples in each block that has enough."""
    size = len(at) // blocks
    shape, used = (len(at) // size, size), len(at) // size * size
    counts = quiet[:used].reshape(shape).sum(axis=1)
    rows = np.flatnonzero(counts >= size / 3)
    if len(rows) < 2:
        return None

    def medians(table: Floats) -> Floats:
        middles = (counts[rows, None] - 1) // 2
        return np.take_along_axis(np.sort(table, axis=1), middles, axis=1)

    table = np.where(quiet, excess, np.inf)[:used].reshape(shape)[rows]
    distances = np.abs(table - medians(table))
    ordinary = distances <= 4 * medians(distances)
    positions = np.mean(at[:used].reshape(shape)[rows], axis=1, where=ordinary)
    levels = np.mean(values[:used].reshape(shape)[rows], axis=1, where=ordinary)
    # Carry the end slopes on for a block and a half, which reaches the ends of the record.
    reach = 1.5 * (at[-1] - at[0]) / shape[0]
    slopes = np.diff(levels)[[0, -1]] / np.diff(positions)[[0, -1]]
    return (
        np.concatenate([[positions[0] - reach], positions, [positions[-1] + reach]]),
        np.concatenate([[levels[0] - slopes[0] * reach], levels, [levels[-1] + slopes[1] * reach]]),
    )
