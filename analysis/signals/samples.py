"""Small measures on a run of samples, on which the others are built."""

import math
from bisect import bisect, bisect_left
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.errors import InputError
from analysis.plots import extreme_places
from analysis.records import Channel, Floats
from analysis.streams import Signal, spans

Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_LARGEST = 1e100  # beyond any measurement; squares of larger numbers overflow
_NOISE_SAMPLES = 100_000
_MOST_DRAWN = 2**20
_OUTLINE_BINS = 20_000


def interpolated_peak(values: ArrayLike, index: int) -> tuple[float, float]:
    """Position and value of the crest or trough at `index`, by a parabola through three samples.

    A flat top gives its middle. At an edge, beside a gap or on a slope the sample stands as it is.
    """
    samples = np.asarray(values)
    if not 0 <= index < len(samples):
        raise InputError(f"sample {index} is outside a record of {len(samples)} samples")
    top = float(samples[index])
    first = last = int(index)
    while first > 0 and samples[first - 1] == top:
        first -= 1
    while last < len(samples) - 1 and samples[last + 1] == top:
        last += 1
    if last - first >= 2 or first == 0 or last == len(samples) - 1:
        return (first + last) / 2, top
    before, after = top - float(samples[first - 1]), top - float(samples[last + 1])
    if not 0 < before * after < math.inf:
        return float(index), top
    if last > first:
        # Two equal samples straddle a crest; the gentler side limits how high it can be.
        return first + 0.5, top + min(before, after, key=abs) / 8
    shift = (before - after) / (2 * (before + after))
    return index + shift, top + shift * (before - after) / 4


def first_crossing_s(
    channel: Channel, level: float, *, rising: bool, after_s: float = -math.inf
) -> float | None:
    """When the signal first passes from one side of `level` to it or beyond, or None.

    A signal that is already beyond the level has not crossed it. A gap hides a crossing.
    """
    times_s = time_at(channel, crossings(channel.values, level, rising=rising))
    later_s = times_s[times_s >= after_s]
    return float(later_s[0]) if len(later_s) else None


def crossings(values: Floats, level: float, *, rising: bool) -> Floats:
    """Fractional positions of all crossings of `level` in one direction."""
    excess = (readable(values) - level) * (1 if rising else -1)
    before = np.flatnonzero((excess[:-1] < 0) & (excess[1:] >= 0))
    return np.asarray(before + excess[before] / (excess[before] - excess[before + 1]))


def noise_sd(values: ArrayLike) -> float:
    """The sd of broadband noise, little moved by trends, slow waves, steps, pulses and gaps."""
    samples = np.asarray(values).ravel()
    at, lag = noise_probes(len(samples))
    return noise_of_triples(*(readable(samples[at + step * lag]) for step in range(3)))


def noise_probes(count: int) -> tuple[Indices, int]:
    """The first sample of each triple from which noise is judged, and the step within a triple."""
    # Samples three apart are nearly independent behind an anti-alias filter; neighbours are not.
    lag = 3 if count >= 64 else 1
    return spread_indices(max(0, count - 2 * lag), _NOISE_SAMPLES), lag


def noise_of_triples(left: Floats, middle: Floats, right: Floats) -> float:
    bends = np.abs(left - 2 * middle + right) / math.sqrt(6)
    bends = bends[np.isfinite(bends)]
    bends[bends < 1 / _LARGEST] = 0.0  # their squares would vanish
    if not len(bends):
        return 0.0
    # Coarse quantisation makes most bends exactly zero; an upper quantile still sees the rest.
    sd = float(np.median(bends)) / 0.6745 or float(np.quantile(bends, 0.8)) / 1.2816
    for _ in range(3):
        # Cutting a normal distribution at 2.5 sd leaves 0.9546 of its sd.
        sd = math.sqrt(float(np.mean(bends[bends <= 2.5 * sd] ** 2))) / 0.9546
    return sd


def spread_indices(count: int, most: int) -> Indices:
    """At most `most` ascending positions, jittered so that they cannot lock on to a pulse train."""
    if count <= most:
        return np.arange(count)
    steps = np.arange(most)
    jitter = (steps * (math.sqrt(5) - 1) / 2) % 1
    return np.asarray((steps + jitter) * (count / most), dtype=np.int64)


def readable(values: ArrayLike) -> Floats:
    """The values in double precision, with NaN for each that is not a usable number."""
    samples = np.asarray(values, dtype=np.float64)
    return samples if all_usable(samples) else np.where(np.abs(samples) < _LARGEST, samples, np.nan)


def all_usable(samples: Floats) -> bool:
    return not samples.size or bool(samples.min() > -_LARGEST and samples.max() < _LARGEST)


def bridged(values: ArrayLike) -> tuple[Floats, Mask]:
    """The values with straight lines across their gaps, and which of them were missing."""
    samples = readable(values)
    missing = np.isnan(samples)
    if missing.all():
        return np.zeros(len(samples)), missing
    if missing.any():
        present = np.flatnonzero(~missing)
        samples[missing] = np.interp(np.flatnonzero(missing), present, samples[present])
    return samples, missing


def despiked(values: Floats, at: Indices | None = None) -> Floats:
    """The median of each three neighbours: one-sample spikes go, edges stay where they are."""
    if len(values) < 3:
        return values if at is None else values[at]
    if at is None:
        return np.pad(_middle(values[:-2], values[1:-1], values[2:]), 1, mode="edge")
    inner = np.clip(at, 1, len(values) - 2)
    return _middle(values[inner - 1], values[inner], values[inner + 1])


def _middle(before: Floats, own: Floats, after: Floats) -> Floats:
    return np.minimum(np.maximum(own, np.minimum(before, after)), np.maximum(before, after))


def runs_of(mask: Mask) -> tuple[Indices, Indices]:
    """Start and stop (exclusive) of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def time_at(channel: Signal, positions: Floats | Indices) -> Floats:
    """The times of fractional sample positions."""
    if channel.uneven_times_s is None or not len(positions):
        return channel.start_s + positions * float(channel.dt_s or 1.0)
    last = len(channel.uneven_times_s) - 1
    first = min(max(int(positions.min()), 0), last)
    near_s = channel.uneven_times_s[first : max(int(positions.max()), first) + 2]
    return np.interp(positions, first + np.arange(len(near_s)), near_s)


def samples_between(channel: Signal, from_s: float, to_s: float) -> range:
    """The samples whose times lie there, bounds included."""
    if (times_s := channel.uneven_times_s) is not None:
        return range(times_s.searchsorted(from_s), times_s.searchsorted(to_s, "right"))
    everywhere = range(len(channel.values))

    def time_s(at: int) -> float:
        return channel.start_s + at * (channel.dt_s or 1.0)

    return range(bisect_left(everywhere, from_s, key=time_s), bisect(everywhere, to_s, key=time_s))


def outline(channel: Signal, samples: range) -> tuple[Floats, Floats]:
    """Times and values to draw. Of a long stretch, only each bin's lowest and highest sample."""
    first, end = samples.start, samples.stop
    if len(samples) <= _MOST_DRAWN:
        return time_at(channel, np.arange(first, end)), channel.values[first:end]
    width, positions, values = -(-len(samples) // _OUTLINE_BINS), [], []
    for start, stop in spans(end, first, width):
        part = channel.values[start:stop]
        kept = extreme_places(part, width)
        positions.append(start + kept)
        values.append(part[kept])
    return time_at(channel, np.concatenate(positions)), np.concatenate(values)
