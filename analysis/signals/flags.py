"""Doubts about a channel's data that the data itself reveals."""

import math

import numpy as np

from analysis.records import Flag, Floats
from analysis.signals.baseline import Baseline
from analysis.signals.clipping import clipping_flag
from analysis.signals.excess import Excess
from analysis.signals.impacts import Impacts, excess_of, impacts_above
from analysis.signals.overview import Overview, overview_of
from analysis.signals.samples import Indices, despiked, spread_indices, time_at
from analysis.signals.time_base import time_gaps
from analysis.signals.transients import transient_of
from analysis.streams import Signal, spans

_SAMPLES_PER_PULSE = 10


def channel_flags(channel: Signal) -> tuple[Flag, ...]:
    """Clipping, gaps and an empty channel are blocking; the rest are warnings."""
    excess = excess_of(channel)
    steps = transient_of(channel, excess.overview) is not None
    return flags_of(channel, excess, impacts_above(channel, excess, None), steps=steps)


def blocking_flags(channel: Signal, overview: Overview | None = None) -> tuple[Flag, ...]:
    overview = overview or overview_of(channel.values)
    if overview.missing_count == overview.count:
        return (Flag("empty", "The channel holds no numbers.", blocking=True),)
    found = _gaps(channel, overview), clipping_flag(channel.values, overview)
    return tuple(flag for flag in found if flag)


def flags_of(channel: Signal, excess: Excess, impacts: Impacts, *, steps: bool) -> tuple[Flag, ...]:
    """All flags, from measures already taken. A signal that `steps` is not said to drift."""
    overview, baseline, noise = excess.overview, excess.baseline, excess.overview.noise
    blocking = blocking_flags(channel, overview)
    if overview.missing_count == overview.count:
        return blocking
    size = float(np.median(impacts.magnitudes)) if impacts.events else overview.high - overview.low
    found = (
        _constant(overview),
        _few_samples(channel, impacts),
        _cut_short(impacts),
        _near_threshold(impacts),
        None if steps or impacts.events else _never_at_rest(baseline, impacts, noise),
        _spikes(channel, excess, impacts),
        _hum(excess, channel.dt_s, max(0.005 * size, noise / 2)),
        None if steps else _drift(excess, max(0.02 * size, noise / 2)),
    )
    return blocking + tuple(flag for flag in found if flag)


def _between_blows(values: Floats, at: Indices, baseline: Baseline) -> Floats:
    rest, reach = baseline.at(at), 3 * baseline.spread
    return np.asarray(rest + np.clip(values - rest, -reach, reach))


def _gaps(channel: Signal, overview: Overview) -> Flag | None:
    causes = []
    if overview.missing_count:
        causes.append(f"{overview.missing_count} of {overview.count} samples are missing")
    if jumps := time_gaps(channel):
        first_s = time_at(channel, np.array(jumps[:1]))[0]
        causes.append(f"time jumps in {len(jumps)} place(s), first at {first_s:g} s")
    message = f"The record has gaps that may hide a peak: {'; '.join(causes)}."
    return Flag("gap", message, blocking=True) if causes else None


def _constant(overview: Overview) -> Flag | None:
    if overview.count < 2 or overview.high > overview.low:
        return None
    return Flag("constant", f"Every sample is {overview.low:g}; is the sensor connected?")


def _few_samples(channel: Signal, impacts: Impacts) -> Flag | None:
    if not impacts.events:
        return None
    uneven_s = channel.uneven_times_s
    dt_s = (channel.dt_s or 1.0) if uneven_s is None else float(np.mean(np.diff(uneven_s)))
    duration_s = float(np.median(impacts.events.column("duration_s")))
    if not 0 < duration_s < _SAMPLES_PER_PULSE * dt_s:
        return None
    loss = 1 - math.cos(math.pi / (2 * max(duration_s / dt_s, 1)))
    return Flag(
        "few-samples",
        f"A pulse spans {duration_s / dt_s:.1f} samples, so they can miss its peak by "
        f"{100 * loss:.2g} %; sample fast enough for {_SAMPLES_PER_PULSE}.",
    )


def _cut_short(impacts: Impacts) -> Flag | None:
    count = np.count_nonzero(impacts.events.column("complete") == 0)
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


def _spikes(channel: Signal, excess: Excess, impacts: Impacts) -> Flag | None:
    least, count = max(impacts.threshold, 8 * excess.overview.noise), 0
    starts_s, ends_s = (impacts.events.column(name).copy() for name in ("start_s", "settled_s"))
    for start, stop in spans(len(excess) - 1, 1):
        values = excess[start - 1 : stop + 1]
        smooth = despiked(values)
        lone = (np.abs(values - smooth) > least) & (np.abs(smooth) <= least / 2)
        spikes_s = time_at(channel, start + np.flatnonzero(lone[1:-1]))
        started = np.searchsorted(starts_s, spikes_s, side="right")
        count += int(np.count_nonzero(started == np.searchsorted(ends_s, spikes_s)))
    message = (
        f"{count} one-sample spike(s) are not counted as impacts: interference, "
        "or blows too short for this sampling rate."
    )
    return Flag("spikes", message) if count else None


def _hum(excess: Excess, dt_s: float | None, least: float) -> Flag | None:
    """A line at a mains frequency that keeps its amplitude, as a machine's vibration does not."""
    if dt_s is None or not 0 < dt_s < 1 / 150 or len(excess) * dt_s < 0.1:
        return None
    group = max(1, int(0.0005 / dt_s))
    step_s = group * dt_s
    used = min(len(excess) // group, int(20 / step_s))  # over longer, the mains frequency wanders
    parts = (
        _between_blows(excess.overview.read(*span)[0], np.arange(*span), excess.baseline)
        for span in spans(used * group, multiple=group)
    )
    slow = np.concatenate([part.reshape(-1, group).mean(axis=1) for part in parts])

    def amplitudes(part: Floats) -> Floats:
        window = np.hanning(len(part))
        return np.asarray(
            2 * np.abs(np.fft.rfft((part - part.mean()) * window, size)) / window.sum()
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


def _drift(excess: Excess, least: float) -> Flag | None:
    probes = excess.overview.probes
    if len(excess) < 100:
        return None
    picked = spread_indices(len(probes.at), 100_000)
    values = _between_blows(probes.values[picked], probes.at[picked], excess.baseline)
    parts = np.array_split(values, 20)
    levels = np.array([part.mean() for part in parts])
    position = (np.arange(20) + 0.5) / 20
    curve = np.polynomial.Polynomial.fit(position, levels, 3)(position)
    change = float(np.ptp(curve))
    # An F ratio of 10 on 3 and 16 degrees of freedom comes by chance less than once in 1000.
    if change <= least or curve.var() / 3 <= 10 * np.var(levels - curve) / 16:
        return None
    return Flag("drift", f"The level drifts by {change:.2g} over the record.")
