"""Signals whose truth is known by construction."""

import numpy as np

from analysis.records import Channel


def channel_of(values, rate_hz=1000.0, **fields):
    return Channel("test", np.asarray(values, dtype=float), dt_s=1 / rate_hz, **fields)


def times_of(length_s, rate_hz):
    return np.arange(round(length_s * rate_hz)) / rate_hz


def half_sines(times_s, starts_s, peaks, width_s, ringing=0.0, ring_hz=20e3, damping_ratio=0.05):
    """Each pulse is followed by a decaying wave of `ringing` times its peak."""
    values = np.zeros(len(times_s))
    rate = 2 * np.pi * ring_hz
    length_s = width_s + (10 / (damping_ratio * rate) if ringing else 0)
    for start_s, peak in zip(starts_s, np.broadcast_to(peaks, len(starts_s)), strict=True):
        part = slice(*np.searchsorted(times_s, [start_s, start_s + length_s]))
        since_s = times_s[part] - start_s
        after_s = np.maximum(since_s - width_s, 0)
        wave = -ringing * np.exp(-damping_ratio * rate * after_s) * np.sin(rate * after_s)
        values[part] += peak * np.where(after_s > 0, wave, np.sin(np.pi * since_s / width_s))
    return values


def needle_train(
    rng, count, width_s, period_s, rate_hz=250e3, noise=0.0, hum=0.0, drift=0.0, ringing=0.0
):
    """Blows of about 80 N, and their true peaks. Disturbances are shares of 80 N."""
    times_s = times_of((count + 1) * period_s, rate_hz)
    starts_s = (np.arange(count) + 0.5 + rng.uniform(-0.02, 0.02, count)) * period_s
    peaks = rng.normal(80, 6, count)
    progress = times_s / times_s[-1]
    disturbance = (
        rng.normal(0, noise, len(times_s))
        + hum * np.sin(2 * np.pi * 50 * times_s + rng.uniform(0, 2 * np.pi))
        + drift * (progress + 0.3 * np.sin(5 * progress))
    )
    values = half_sines(times_s, starts_s, peaks, width_s, ringing) + 80 * disturbance + 12
    return channel_of(values, rate_hz), peaks
