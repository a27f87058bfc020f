"""Finding and measuring blows in a channel."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel, Floats
from analysis.signals.baseline import Baseline, find_baseline
from analysis.signals.lobes import Lobes, find_lobes, group_lobes, join_forerunners
from analysis.signals.pulse_shapes import measure_shapes
from analysis.signals.samples import (
    Indices,
    Mask,
    bridged,
    despiked,
    noise_sd,
    spread_indices,
    time_at,
)

_LEAST_SHARE = 0.1  # of a typical blow; anything lower is an echo or a ripple
_SPIKE_SHARE = 0.01  # of a typical blow's width
_MOST_SWEEP = 0.5  # of a blow's height, within three widths of it
_MOST_STIR = 0.15  # of a blow's height; trains that ring strongly stay under 0.1


@dataclass(frozen=True)
class Impact:
    """One blow, measured on its highest pulse. `peak` is signed and above its own `baseline`.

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
    baseline: float
    complete: bool = True


@dataclass(frozen=True)
class Impacts:
    """`baseline` is the median level at rest; each peak is measured from the level beside it.

    A `restless` signal passes the threshold, but has no level of rest to measure blows from.
    """

    baseline: float
    threshold: float
    events: tuple[Impact, ...]
    restless: bool = False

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
    smooth = _without_lone_spikes(excess, 1.5 * baseline.noise_limit)

    limit = threshold or baseline.noise_limit
    lobes = find_lobes(smooth, limit, limit / 2)
    if threshold is None and (raised := _LEAST_SHARE * lobes.typical_height()) > limit:
        limit = raised
        lobes = find_lobes(smooth, limit, limit / 2)
    blows, settled = group_lobes(lobes, excess, 0.75 * min(baseline.noise_limit, limit))
    blows, settled = join_forerunners(blows, settled, excess)
    if threshold is None:
        limit = max(limit, _LEAST_SHARE * blows.typical_height(power=1))
        widths, heights = blows.stops - blows.starts, np.abs(blows.peaks)
        # Where the baseline cuts a sharp corner of a slow signal, the remainder is no blow.
        bend = np.abs(baseline.at(blows.stops + widths) - baseline.at(blows.starts - widths))
        real = (heights >= np.maximum(limit, bend)) & (
            widths > _SPIKE_SHARE * blows.typical_width()
        )
        blows, settled = blows[real], settled[real]
        if _restless(blows, settled, baseline, excess):
            return Impacts(level, limit, (), restless=True)

    heights, whole = np.abs(blows.peaks), blows.inside(len(values))
    at_edge = np.abs(np.where(blows.starts == 0, excess[0], excess[-1]))
    crest_seen = whole | (at_edge < heights)
    # A rise that never comes back is a step, unless it is brief or whole blows stand beside it.
    brief = (blows.stops - blows.starts < 0.02 * len(values)) & (at_edge < 0.7 * heights)
    if not np.any(whole | brief):
        return Impacts(level, limit, ())
    events = _measure(
        channel, baseline, excess, smooth, missing, blows[crest_seen], settled[crest_seen]
    )
    return Impacts(level, limit, events)


def _restless(blows: Lobes, settled: Indices, baseline: Baseline, excess: Floats) -> bool:
    """Whether most of these are only the highest swings of a signal that has no level of rest:
    the baseline itself sweeps past them, or the signal swings widely before they come."""
    sweeps, stirs = [], []
    for at in spread_indices(len(blows), 200).tolist():
        start, stop, height = int(blows.starts[at]), int(blows.stops[at]), abs(blows.peaks[at])
        reach = max(3 * (stop - start), 16)
        sweeps.append(np.ptp(baseline.at(np.linspace(start - reach, stop + reach, 30))) / height)
        previous = int(settled[at - 1]) if at else 0
        before = excess[max(previous, start - 4 * reach) : start]
        if at and len(before) > stop - start:
            stirs.append(float(np.median(np.abs(before))) / height)
    if len(stirs) > 3 and np.median(stirs) > _MOST_STIR:
        return True
    return bool(sweeps and np.median(sweeps) > _MOST_SWEEP)


def _without_lone_spikes(excess: Floats, least: float) -> Floats:
    """Despiked, except where spikes come close together: that is fast ringing."""
    smooth = despiked(excess)
    spikes = np.flatnonzero(np.abs(excess - smooth) > least)
    close = np.diff(spikes) <= 3
    ringing = np.concatenate([spikes[:-1][close], spikes[1:][close]])
    smooth[ringing] = excess[ringing]
    return smooth


def _measure(
    channel: Channel,
    baseline: Baseline,
    excess: Floats,
    smooth: Floats,
    missing: Mask,
    blows: Lobes,
    settled: Indices,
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
        baseline.at(shapes.crests),
        unbroken & blows.inside(len(excess)),
    )
    return tuple(map(Impact, *(column.tolist() for column in columns)))
