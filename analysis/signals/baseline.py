"""The level at which a signal rests between its pulses, and the noise about it."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.records import Floats
from analysis.signals.lobes import Lobes, find_lobes
from analysis.signals.samples import Indices, Mask, despiked, noise_sd, spread_indices

_SHORTEST_BLOCK = 32
_PER_BLOCK = 128  # samples that stand for a longer block
_LEVEL_SAMPLES = 30_000
_TOO_SMALL_TO_SQUARE = 1e-100
_DESPIKED_NOISE = 0.67  # a median of three leaves this much of white noise


@dataclass(frozen=True, eq=False)
class Baseline:
    """A broken line through `levels` at sample `positions`, and the despiked scatter about it.

    Noise alone does not reach `noise_limit` anywhere in the record.
    """

    positions: Floats
    levels: Floats
    spread: float
    noise_limit: float

    def at(self, positions: Indices | Floats) -> Floats:
        return np.interp(positions, self.positions, self.levels)

    @property
    def level(self) -> float:
        return float(np.median(self.levels))

    def trend(self, values: Floats, missing: Mask) -> Floats:
        """The slow part at each sample: a cubic at most, so hum and vibration are not in it."""
        everywhere = np.arange(len(values))
        at = spread_indices(len(values), _LEVEL_SAMPLES)
        at = at[~missing[at] & (np.abs(values[at] - self.at(at)) <= self.noise_limit)]
        if len(at) < 20:
            return self.at(everywhere)
        # Bends are trusted only where the signal is at rest for most of the record.
        degree = 3 if len(at) > min(len(values), _LEVEL_SAMPLES) / 2 else 1
        curve = np.polynomial.Polynomial.fit(at, values[at], degree)
        reach = len(values) // 10  # beyond this a curve is not to be extrapolated
        return np.asarray(curve(np.clip(everywhere, at[0] - reach, at[-1] + reach)))


def find_baseline(values: Floats, missing: Mask) -> Baseline:
    """Start from one level and halve the blocks for as long as that takes out drift or hum.

    The pulses seen at each step are left out of the next, so that the line cannot climb them.
    """
    smooth = despiked(values)
    present = np.flatnonzero(~missing)
    if not len(present):
        return Baseline(np.zeros(1), np.zeros(1), 0.0, 0.0)
    count = len(values)
    probes = present[spread_indices(len(present), _LEVEL_SAMPLES)]
    noise = _DESPIKED_NOISE * noise_sd(values[present] if missing.any() else values)
    # The largest of n normal values, with more margin where few values fix the spread.
    factor = (math.sqrt(2 * math.log(count)) + 1.5) * (1 + 20 / len(present))
    rounding = max(1e-9 * float(np.abs(smooth).max()), _TOO_SMALL_TO_SQUARE)
    least_limit = max(2.5 * _quantum(values[probes], smooth[probes]), rounding)

    def through(positions: Floats, levels: Floats) -> Baseline:
        offset, spread = _rest(smooth[probes] - np.interp(probes, positions, levels), noise)
        return Baseline(positions, levels + offset, spread, max(factor * spread, least_limit))

    best = through(np.zeros(1), np.zeros(1))
    good_enough = max(
        1.15 * noise, 1e-3 * float(np.ptp(np.quantile(smooth[probes], [1e-3, 0.999])))
    )
    blocks = 2
    while count // blocks >= _SHORTEST_BLOCK and best.spread > good_enough:
        at = spread_indices(count, blocks * _PER_BLOCK)
        excess = smooth[at] - best.at(at)
        pulses = _pulses(excess, best)
        # Blocks as short as the pulses would follow their tails and ringing.
        if blocks > 4 and 4 * pulses[pulses.inside(len(at))].typical_width() > len(at) / blocks:
            break
        quiet = ~missing[at] & ~_in_pulses(excess, pulses)
        knots = _block_levels(at, smooth[at], excess, quiet, blocks)
        if knots is not None and (finer := through(*knots)).spread < 0.9 * best.spread:
            best = finer
        blocks *= 2
    return best


def _rest(values: Floats, noise: float) -> tuple[float, float]:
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


def _quantum(values: Floats, smooth: Floats) -> float:
    """The converter's step, where the signal shows it; a few clean levels do not."""
    codes = np.unique(values)
    if len(codes) >= 12:
        return float(np.diff(codes).min())
    # Noise finer than a step shows as lone samples beside the usual code.
    steps = np.abs(values - smooth)[smooth == np.median(smooth)]
    steps = steps[steps > 0]
    return float(steps.min()) if len(steps) >= 5 else 0.0


def _pulses(excess: Floats, baseline: Baseline) -> Lobes:
    """Only what is as high as a typical pulse.

    Anything lower may be hum or drift, which the line could never follow once it was left out.
    """
    limit = baseline.noise_limit
    # Blows that ring into each other swell the spread, but still pass half the limit often.
    if np.mean(np.abs(excess) > limit / 2) > 0.1:
        limit /= 2
    typical = find_lobes(excess, limit, limit / 2).typical_height()
    return find_lobes(excess, max(limit, typical / 2), typical / 3)


def _in_pulses(excess: Floats, lobes: Lobes) -> Mask:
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


def _block_levels(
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
