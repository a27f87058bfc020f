"""Finding and measuring blows in a channel."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel, Floats
from analysis.signals.baseline import Baseline, find_baseline
from analysis.signals.lobes import Lobes, find_lobes, group_lobes
from analysis.signals.pulse_shapes import measure_shapes
from analysis.signals.samples import Indices, Mask, bridged, despiked, noise_sd, time_at

_LEAST_SHARE = 0.1  # of a typical blow; anything lower is an echo or a ripple
_SPIKE_SHARE = 0.01  # of a typical blow's width


@dataclass(frozen=True)
class Impact:
    """One blow, measured on its highest pulse. `peak` is signed and above the baseline.

    Its ringing stays above the threshold until `settled_s`. It is not `complete` if it runs
    into a gap or an end of the record.
    """

    time_s: float
    start_s: float
    end_s: float
    peak: float
    duration_s: float
    rise_s: float
    impulse: float
    settled_s: float
    complete: bool = True


@dataclass(frozen=True)
class Impacts:
    """`baseline` is the median level at rest; each peak is measured from the level beside it."""

    baseline: float
    threshold: float
    events: tuple[Impact, ...]

    @property
    def magnitudes(self) -> Floats:
        return np.array([abs(event.peak) for event in self.events])


def find_impacts(channel: Channel, threshold: float | None = None) -> Impacts:
    """Blows of either sign that pass `threshold`, a distance from the baseline.

    Where the channel has no time base, times are in samples.
    """
    values, missing = bridged(channel.values)
    return impacts_above(channel, find_baseline(values, missing), threshold)


def impacts_above(channel: Channel, baseline: Baseline, threshold: float | None) -> Impacts:
    """The same, for a baseline already found."""
    if threshold is not None and not 0 < threshold < math.inf:
        raise InputError(
            f"the threshold is a distance from the baseline and must be above 0, not {threshold:g}"
        )
    values, missing = bridged(channel.values)
    level = baseline.level
    if len(values) < 4:
        return Impacts(level, threshold or baseline.noise_limit, ())
    excess = values - baseline.at(np.arange(len(values)))
    smooth = despiked(excess)

    limit = threshold or baseline.noise_limit
    lobes = find_lobes(smooth, limit, limit / 2)
    if threshold is None and (raised := _LEAST_SHARE * lobes.typical_height()) > limit:
        limit = raised
        lobes = find_lobes(smooth, limit, limit / 2)
    blows, settled = group_lobes(lobes, smooth, min(baseline.noise_limit, limit) / 2)
    if threshold is None:
        limit = max(limit, _LEAST_SHARE * blows.typical_height(power=1))
        wide = blows.stops - blows.starts > _SPIKE_SHARE * blows.typical_width()
        real = wide & (np.abs(blows.peaks) >= limit)
        blows, settled = blows[real], settled[real]

    # A rise that never comes back is a step, unless whole blows show it to be one cut short.
    whole = blows.inside(len(values))
    if not whole.any():
        return Impacts(level, limit, ())
    crest_seen = whole | ((blows.peaks != smooth[0]) & (blows.peaks != smooth[-1]))
    events = _measure(channel, excess, smooth, missing, blows[crest_seen], settled[crest_seen])
    return Impacts(level, limit, events)


def _measure(
    channel: Channel, excess: Floats, smooth: Floats, missing: Mask, blows: Lobes, settled: Indices
) -> tuple[Impact, ...]:
    shapes = measure_shapes(excess, smooth, blows, noise_sd(channel.values))
    start_s, end_s = time_at(channel, shapes.starts), time_at(channel, shapes.ends)
    firsts, lasts = np.floor(shapes.starts).astype(int), np.ceil(shapes.ends).astype(int)
    steps_s = (
        (channel.dt_s or 1.0) if channel.uneven_times_s is None else np.diff(channel.uneven_times_s)
    )
    areas = np.append((excess[1:] + excess[:-1]) * (steps_s / 2), 0.0)
    impulses = np.add.reduceat(areas, np.column_stack([firsts, lasts]).ravel())[::2]
    gaps = np.flatnonzero(missing)
    unbroken = np.searchsorted(gaps, firsts) == np.searchsorted(gaps, lasts, side="right")
    columns = (
        time_at(channel, shapes.crests),
        start_s,
        end_s,
        shapes.peaks,
        end_s - start_s,
        time_at(channel, shapes.rise_ends) - time_at(channel, shapes.rise_starts),
        impulses,
        np.maximum(end_s, time_at(channel, settled - 1)),
        unbroken & blows.inside(len(excess)),
    )
    return tuple(map(Impact, *(column.tolist() for column in columns)))
