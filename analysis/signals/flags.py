"""Doubts about a channel's data that the data itself reveals."""

import math

import numpy as np

from analysis.records import Channel, Flag, Floats
from analysis.signals.baseline import Baseline, find_baseline
from analysis.signals.impacts import Impacts, impacts_above
from analysis.signals.samples import (
    Mask,
    bridged,
    despiked,
    noise_sd,
    runs_of,
    spread_indices,
    time_at,
)
from analysis.signals.time_base import time_gaps
from analysis.signals.transients import measure_transient

_SAMPLES_PER_PULSE = 10


def channel_flags(channel: Channel) -> tuple[Flag, ...]:
    """Clipping, gaps and an empty channel are blocking; the rest are warnings."""
    baseline = find_baseline(*bridged(channel.values))
    impacts = impacts_above(channel, baseline, None)
    return flags_of(channel, baseline, impacts, steps=measure_transient(channel) is not None)


def flags_of(
    channel: Channel, baseline: Baseline, impacts: Impacts, *, steps: bool
) -> tuple[Flag, ...]:
    """The same, from measures already taken. A signal that `steps` is not said to drift."""
    values, missing = bridged(channel.values)
    if missing.all():
        return (Flag("empty", "The channel holds no numbers.", blocking=True),)
    noise = noise_sd(channel.values)
    rest = baseline.at(np.arange(len(values)))
    reach = 3 * baseline.spread
    between_blows = rest + np.clip(values - rest, -reach, reach)
    size = float(np.median(impacts.magnitudes)) if impacts.events else float(np.ptp(values))
    found = (
        _gaps(channel, missing),
        _clipping(values[~missing], noise),
        _constant(values),
        _few_samples(channel, impacts),
        _cut_short(impacts),
        _near_threshold(impacts),
        None if steps or impacts.events else _never_at_rest(baseline, impacts, noise),
        _spikes(channel, values - rest, impacts, noise),
        _hum(between_blows, channel.dt_s, max(0.005 * size, noise / 2)),
        None if steps else _drift(between_blows, max(0.02 * size, noise / 2)),
    )
    return tuple(flag for flag in found if flag)


def _gaps(channel: Channel, missing: Mask) -> Flag | None:
    causes = []
    if missing.any():
        causes.append(f"{missing.sum()} of {len(missing)} samples are missing")
    if jumps := time_gaps(channel):
        first_s = channel.times_s()[jumps[0]]
        causes.append(f"time jumps in {len(jumps)} place(s), first at {first_s:g} s")
    message = f"The record has gaps that may hide a peak: {'; '.join(causes)}."
    return Flag("gap", message, blocking=True) if causes else None


def _clipping(values: Floats, noise: float) -> Flag | None:
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) <= 3:
        return None  # a digital or switched signal
    quantum = float(np.diff(levels).min())
    opening = np.median(values[: max(5, len(values) // 200)])
    rails = []
    for end, inner in ((-1, slice(-4, -1)), (0, slice(1, 4))):
        level = levels[end]
        # A signal may rest at its extreme: at zero, or anywhere if it has no noise.
        if level == 0 or (noise < 1e-4 * np.ptp(levels) and level in (opening, values[-1])):
            continue
        starts, stops = runs_of(values == level)
        flat = (stops - starts >= 3) & (starts > 0) & (stops < len(values))
        if level == opening and noise < quantum:
            continue
        # A rounded crest enters its top code gently, and fills it at most 2.4 times the next.
        entries = np.abs(values[[starts[flat] - 1, stops[flat]]] - level).min(axis=0)
        abrupt = np.any(entries > 4.5 * quantum) and counts[end] >= 3 * counts[inner].min()
        if abrupt or counts[end] > 4 * counts[inner].max() + 10:
            rails.append(f"{counts[end]} samples at {level:.6g}")
    message = f"The signal is clipped ({', '.join(rails)}); its true peak is larger."
    return Flag("clipped", message, blocking=True) if rails else None


def _constant(values: Floats) -> Flag | None:
    if len(values) < 2 or np.ptp(values) > 0:
        return None
    return Flag("constant", f"Every sample is {values[0]:g}; is the sensor connected?")


def _few_samples(channel: Channel, impacts: Impacts) -> Flag | None:
    if not impacts.events:
        return None
    uneven_s = channel.uneven_times_s
    dt_s = (channel.dt_s or 1.0) if uneven_s is None else float(np.mean(np.diff(uneven_s)))
    duration_s = float(np.median([event.duration_s for event in impacts.events]))
    if not 0 < duration_s < _SAMPLES_PER_PULSE * dt_s:
        return None
    loss = 1 - math.cos(math.pi / (2 * max(duration_s / dt_s, 1)))
    return Flag(
        "few-samples",
        f"A pulse spans {duration_s / dt_s:.1f} samples, so they can miss its peak by "
        f"{100 * loss:.2g} %; sample fast enough for {_SAMPLES_PER_PULSE}.",
    )


def _cut_short(impacts: Impacts) -> Flag | None:
    count = sum(not event.complete for event in impacts.events)
    message = f"{count} impact(s) run into a gap or an end of the record and may read low."
    return Flag("cut-impact", message) if count else None


def _near_threshold(impacts: Impacts) -> Flag | None:
    count = np.count_nonzero(impacts.magnitudes < 1.15 * impacts.threshold)
    message = (
        f"{count} impact(s) barely pass the threshold of {impacts.threshold:.3g}, so weaker ones "
        "may be missed; filter the channel or give a threshold."
    )
    return Flag("near-threshold", message) if count > len(impacts.events) / 20 else None


def _never_at_rest(baseline: Baseline, impacts: Impacts, noise: float) -> Flag | None:
    message = (
        "The signal never comes to rest, so no impacts can be told apart. If it holds blows that "
        "ring into each other, correct for the sensor's resonance or give a threshold."
    )
    return Flag("no-rest", message) if impacts.restless or baseline.spread > 2 * noise > 0 else None


def _spikes(channel: Channel, excess: Floats, impacts: Impacts, noise: float) -> Flag | None:
    smooth, least = despiked(excess), max(impacts.threshold, 8 * noise)
    lone = (np.abs(excess - smooth) > least) & (np.abs(smooth) <= least / 2)
    spikes_s = time_at(channel, 1 + np.flatnonzero(lone[1:-1]))
    started = np.searchsorted([event.start_s for event in impacts.events], spikes_s, side="right")
    ended = np.searchsorted([event.settled_s for event in impacts.events], spikes_s)
    count = np.count_nonzero(started == ended)
    message = (
        f"{count} one-sample spike(s) are not counted as impacts: interference, "
        "or blows too short for this sampling rate."
    )
    return Flag("spikes", message) if count else None


def _hum(values: Floats, dt_s: float | None, least: float) -> Flag | None:
    """A line at a mains frequency that keeps its amplitude, as a machine's vibration does not."""
    if dt_s is None or not 0 < dt_s < 1 / 150 or len(values) * dt_s < 0.1:
        return None
    group = max(1, int(0.0005 / dt_s))
    slow = values[: len(values) // group * group].reshape(-1, group).mean(axis=1)
    step_s = group * dt_s
    slow = slow[: int(20 / step_s)]  # over longer, the mains frequency itself wanders

    def amplitudes(part: Floats) -> Floats:
        window = np.hanning(len(part))
        return np.asarray(
            2 * np.abs(np.fft.rfft((part - part.mean()) * window, size)) / sum(window)
        )

    size = round(100 / step_s)
    frequencies_hz = np.fft.rfftfreq(size, step_s)
    whole, halves = amplitudes(slow), [amplitudes(half) for half in np.array_split(slow, 2)]
    floor = np.median(whole[frequencies_hz < 50 + max(50, 25 / (len(slow) * step_s))])
    for mains_hz in (50, 60):
        near = np.flatnonzero(np.abs(frequencies_hz - mains_hz) < 4)
        line = near[np.argmax(whole[near])]
        weaker, stronger = sorted(half[line] for half in halves)
        on_mains = abs(frequencies_hz[line] - mains_hz) <= 0.5
        if on_mains and whole[line] > max(least, 6 * floor) and weaker > 0.7 * stronger:
            return Flag(
                "mains-hum",
                f"There is {mains_hz} Hz hum of amplitude {whole[line]:.2g}; "
                "check the shielding, or use the notch.",
            )
    return None


def _drift(values: Floats, least: float) -> Flag | None:
    if len(values) < 100:
        return None
    parts = np.array_split(values[spread_indices(len(values), 100_000)], 20)
    levels = np.array([part.mean() for part in parts])
    position = (np.arange(20) + 0.5) / 20
    curve = np.polynomial.Polynomial.fit(position, levels, 3)(position)
    change = float(np.ptp(curve))
    # An F ratio of 10 on 3 and 16 degrees of freedom comes by chance less than once in 1000.
    if change <= least or curve.var() / 3 <= 10 * np.var(levels - curve) / 16:
        return None
    return Flag("drift", f"The level drifts by {change:.2g} over the record.")
