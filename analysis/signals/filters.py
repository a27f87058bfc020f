"""Zero-phase filters and the inverse of a resonant sensor, on even samples with no gaps."""

import math
from typing import Literal

import numpy as np

from analysis.records import Floats

NOTCH_WIDTH_HZ = 5.0
ROLL_OFF = 1.4  # a sensor correction fades out between its band and this multiple of it


def butterworth(
    values: Floats, dt_s: float, kind: Literal["lowpass", "highpass"], corner_hz: float, order: int
) -> Floats:
    """Forwards and backwards, so the gain is the filter's squared: one half at the corner."""
    from scipy import signal

    sections = signal.butter(order, corner_hz, kind, fs=1 / dt_s, output="sos")
    padding = min(len(values) - 1, math.ceil(order / (corner_hz * dt_s)))
    # A mirror image keeps the level at an end, where a high-pass would ring on one noisy sample.
    mirror: Literal["odd", "even"] = "odd" if kind == "lowpass" else "even"
    return np.asarray(signal.sosfiltfilt(sections, values, padtype=mirror, padlen=padding))


def notch(values: Floats, dt_s: float, lines_hz: list[float]) -> Floats:
    """Remove a mains frequency, first in `lines_hz`, and its harmonics."""
    from scipy import signal

    sections = np.array(
        [np.concatenate(signal.iirnotch(f, f / NOTCH_WIDTH_HZ, fs=1 / dt_s)) for f in lines_hz]
    )
    # The notch takes several cycles to settle. Let it do so on hum continued past each end.
    padding = math.ceil(2 / (NOTCH_WIDTH_HZ * dt_s))
    lead = _continued_hum(values[::-1], dt_s, lines_hz, padding)[::-1]
    tail = _continued_hum(values, dt_s, lines_hz, padding)
    filtered = signal.sosfiltfilt(sections, np.concatenate([lead, values, tail]), padlen=0)
    return np.asarray(filtered[padding:-padding])


def _continued_hum(values: Floats, dt_s: float, lines_hz: list[float], count: int) -> Floats:
    recent = values[-round(4 / (lines_hz[0] * dt_s)) :]
    past_s, future_s = np.arange(-len(recent), 0) * dt_s, np.arange(count) * dt_s
    waves = [(wave, 2 * math.pi * line_hz) for line_hz in lines_hz for wave in (np.cos, np.sin)]
    terms = np.column_stack([past_s**0, *(wave(rate * past_s) for wave, rate in waves)])
    # Each term may change linearly, so hum a little off its frequency is met in phase at the end.
    basis = np.hstack([terms, terms * past_s[:, None] * lines_hz[0]])
    (level, *weights), changes = np.linalg.lstsq(basis, recent)[0].reshape(2, -1)
    slope = changes[0] * lines_hz[0]
    continued = level + slope * future_s
    for weight, (wave, rate) in zip(weights, waves, strict=True):
        continued += weight * wave(rate * future_s)
    return np.asarray(continued)


def undo_resonance(
    values: Floats, dt_s: float, natural_hz: float, damping_ratio: float, band_hz: float
) -> Floats:
    """The input of a second-order sensor from its output, exact up to `band_hz`."""
    from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

    padding = min(len(values) - 1, math.ceil(30 / (band_hz * dt_s)))
    padded = np.pad(values, padding, mode="reflect", reflect_type="odd")
    # The transform joins the two ends; take out the line between them so that they meet.
    line = np.linspace(padded[0], padded[-1], len(padded))
    size = next_fast_len(len(padded), real=True)
    frequencies_hz = rfftfreq(size, dt_s)
    ratio = frequencies_hz / natural_hz
    beyond = np.clip((frequencies_hz / band_hz - 1) / (ROLL_OFF - 1), 0, 1)
    gain = (1 - ratio**2 + 2j * damping_ratio * ratio) * np.cos(beyond * math.pi / 2) ** 2
    restored = irfft(rfft(padded - line, size) * gain, size)[: len(padded)] + line
    lag_s = damping_ratio / (math.pi * natural_hz)
    return np.asarray(restored[padding:-padding] + lag_s * (line[1] - line[0]) / dt_s)
